//! Writing a picture as one file, or as one for each of its frames.

use std::fs;
use std::path::Path;

use super::settings;
use crate::base::error::Result;
use crate::base::format::PNG;
use crate::codecs::picture::prepare::{self, Preparation};
use crate::codecs::picture::{self as codec, Encoding, Holds, sequence};
use crate::content::picture::{Frame, Picture};
use crate::engine::step::{Part, Step};

pub(super) fn write_all(step: &Step, mut picture: Picture, mut holds: Holds) -> Result<()> {
    let mut preparation = settings::preparation(step);
    picture = prepare::all_frames(step, picture, &mut preparation)?;

    if picture.is_animation() && !holds.animation && !step.every_frame {
        let first = sequence::first_frame(step, picture, Some(how_to_keep_frames(step)));
        return write_each_frame(step, [Ok(first)], holds, &preparation);
    }

    // One profile serves a whole animation.
    if picture.is_animation() && !has_one_profile(&picture) {
        holds.profile = false;
    }

    let is_one_file = !step.every_frame && (picture.is_animation() || holds.pages);
    if is_one_file {
        write_together(step, picture, holds, &preparation)
    } else {
        write_each_frame(step, picture.frames.into_iter().map(Ok), holds, &preparation)
    }
}

pub(super) fn how_to_keep_frames(step: &Step) -> &'static str {
    match step.target {
        PNG => "--to apng keeps them, and %03d in the output's name writes each",
        _ => "%03d in the output's name writes all",
    }
}

fn has_one_profile(picture: &Picture) -> bool {
    picture.frames.iter().all(|frame| frame.metadata.icc == picture.first().metadata.icc)
}

fn write_together(
    step: &Step,
    mut picture: Picture,
    holds: Holds,
    preparation: &Preparation,
) -> Result<()> {
    let frames = picture.frames.into_iter();
    picture.frames = frames
        .map(|frame| prepare::frame(step, frame, holds, preparation))
        .collect::<Result<_>>()?;

    if picture.is_animation() {
        sequence::share_one_canvas(step, &mut picture.frames)?;
    }
    write_file(step, &picture, &step.output()?)
}

pub(super) fn write_each_frame(
    step: &Step,
    frames: impl IntoIterator<Item = Result<Frame>>,
    holds: Holds,
    preparation: &Preparation,
) -> Result<()> {
    for (number, frame) in (1..).zip(frames) {
        let frame = prepare::frame(step, frame?, holds, preparation)?;

        let (width, height) = frame.size();
        step.check_pixels(width.into(), height.into(), number as u64)?;
        write_file(step, &frame.into(), &step.part(Part::Number(number))?)?;
    }
    Ok(())
}

/// Writes a picture that fits the step's format already, within `--max-size`.
pub(crate) fn write_file(step: &Step, picture: &Picture, path: &Path) -> Result<()> {
    let encoding = settings::encoding(step)?;

    let bytes = match step.options.max_size() {
        Some(limit) => {
            codec::best_within(step, limit, encoding, |how| codec::encode(step, picture, how))?
        }
        None if encoding.optimize => optimized(step, picture, encoding)?,
        None => codec::encode(step, picture, encoding)?,
    };
    Ok(fs::write(path, bytes)?)
}

/// A picture that was changed cannot fall back on its file, so its quality gives way if need be.
fn optimized(step: &Step, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let own_format =
        matches!(step.inputs, [source] if source.is_original && source.format == step.to);
    if !own_format {
        return codec::encode(step, picture, encoding);
    }

    let limit = fs::metadata(&step.input().path)?.len();
    let bytes =
        codec::decent_within(step, limit, encoding, |how| codec::encode(step, picture, how))?;
    if bytes.len() as u64 > limit {
        step.note("with the changes asked for, it is larger than its input even when optimized");
    }
    Ok(bytes)
}
