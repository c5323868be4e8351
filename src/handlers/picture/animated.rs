//! Converting an animation a frame at a time.

use std::fs;

use super::output::{how_to_keep_frames, write_each_frame};
use super::{copy_input, is_unchanged, settings, streamed};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::picture::animation::AnimationWriter;
use crate::codecs::picture::{self as codec, Frames, Holds, prepare, sequence};
use crate::content::picture::edit::Edit;
use crate::content::picture::{ENDLESS, Frame, Layout, Metadata};
use crate::engine::step::Step;

/// Returns false for a job that needs all frames at once, or has no animation.
pub(super) fn convert(step: &Step, holds: Holds) -> Result<bool> {
    let writes_animation = holds.animation && !step.every_frame;
    let needs_all_frames = settings::edits(step).peek().iter().any(Edit::needs_all_frames);
    if needs_all_frames || (writes_animation && streamed::takes_several_attempts(step)) {
        return Ok(false);
    }

    let before = step.savepoint();
    let is_done = match step.inputs {
        [source] => convert_one(step, source, holds)?,
        _ if writes_animation => write_animation(step, joined(step), holds)?,
        _ => false,
    };

    if !is_done {
        step.roll_back(before);
    }
    Ok(is_done)
}

fn convert_one(step: &Step, source: &Source, holds: Holds) -> Result<bool> {
    let before_decoding = step.savepoint();
    let mut bytes = Vec::new();
    let frames = codec::open_animation(step, source, &mut bytes, || settings::reading(step));
    let Some(frames) = frames.map_err(|error| error.in_file(&source.origin))? else {
        return Ok(false);
    };

    if step.every_frame {
        write_each_frame(step, frames, holds, &settings::preparation(step))?;
    } else if is_unchanged(step, holds) {
        count(frames)?;
        step.roll_back(before_decoding);
        copy_input(step, &Metadata::default())?;
    } else if holds.animation {
        return write_animation(step, frames, holds);
    } else {
        write_first_frame(step, frames, holds)?;
    }
    Ok(true)
}

/// Decodes them all, so that damage is found.
fn count(mut frames: Frames) -> Result<usize> {
    frames.try_fold(0, |count, frame| frame.map(|_| count + 1))
}

/// The frames of all inputs in a row.
fn joined<'a>(step: &'a Step) -> Frames<'a> {
    let fps = step.options.fps();

    let frames = step.inputs.iter().flat_map(move |source| match streamed::decode(step, source) {
        Ok(picture) => {
            picture.frames.into_iter().map(|frame| Ok(sequence::timed(frame, fps))).collect()
        }
        Err(error) => vec![Err(error)],
    });
    Frames::new(step, ENDLESS, frames)
}

fn write_first_frame(step: &Step, mut frames: Frames, holds: Holds) -> Result<()> {
    let first = frames.next().transpose()?;

    sequence::report_further_frames(step, 1 + count(frames)?, Some(how_to_keep_frames(step)));
    write_each_frame(step, first.map(Ok), holds, &settings::preparation(step))
}

/// Returns false, and writes nothing, if the frames have yet to be made alike.
fn write_animation(step: &Step, mut frames: Frames, holds: Holds) -> Result<bool> {
    let preparation = settings::preparation(step);
    let Some(first) = frames.next().transpose()? else { return Ok(false) };

    let profile = first.metadata.icc.clone();
    let first = prepare::frame(step, first, holds, &preparation)?;
    let canvas = canvas_of(&first);
    let mut writer = AnimationWriter::start(step, first, frames.plays, settings::encoding(step)?)?;

    for (count, frame) in (2..).zip(frames) {
        let frame = frame?;
        if frame.metadata.icc != profile {
            return Ok(false);
        }

        let frame = prepare::frame(step, frame, holds, &preparation)?;
        if canvas_of(&frame) != canvas {
            return Ok(false);
        }

        let (width, height) = frame.size();
        step.check_pixels(width.into(), height.into(), count)?;
        writer.push(frame)?;
    }

    fs::write(step.output()?, writer.finish()?)?;
    Ok(true)
}

fn canvas_of(frame: &Frame) -> impl PartialEq + use<> {
    (frame.size(), Layout::of(&frame.pixels))
}
