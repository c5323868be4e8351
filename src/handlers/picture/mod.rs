//! Native raster pictures: decode, prepare once for the target, encode.

mod animated;
#[cfg(feature = "modern-pictures")]
mod jpeg_xl;
mod output;
mod recompress;
pub(super) mod settings;
mod streamed;
mod turned;

use std::fs::{self, File};
use std::io;

use image::RgbaImage;

pub(super) use output::write_file;

use crate::base::error::Result;
use crate::base::format::{Category, JPEG};
use crate::codecs::picture::{self as codec, Holds, jpeg, prepare, sequence};
use crate::content::facts::Facts;
use crate::content::picture::{Metadata, Picture, Sequence};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(crate) struct Pictures;

impl Handler for Pictures {
    fn name(&self) -> &'static str {
        "image"
    }

    fn abilities(&self) -> Vec<Ability> {
        let readable = codec::readable();
        let (several, single): (Vec<_>, Vec<_>) = codec::writable()
            .into_iter()
            .partition(|&to| codec::holds(to).is_ok_and(|holds| holds.animation || holds.pages));

        vec![
            Ability::new(&readable, &single).edits(),
            Ability::new(&readable, &several).edits().joins(),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let holds = codec::holds(step.to)?;
        if turned::convert(step, holds)?
            || streamed::convert(step, holds)?
            || animated::convert(step, holds)?
        {
            return Ok(());
        }

        let before_decoding = step.savepoint();
        let picture = read_inputs(step, holds)?;

        if recompress::is_possible(step)
            && keeps_picture(step, &picture, holds)
            && recompress::write(step, &picture, before_decoding)?
        {
            return Ok(());
        }
        if keeps_encoding(step, holds) && keeps_picture(step, &picture, holds) {
            // What the decoder could not keep is still in the file.
            step.roll_back(before_decoding);
            return copy_input(step, &picture.first().metadata);
        }
        output::write_all(step, picture, holds)
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        let picture = codec::decode(step, step.input(), &settings::reading(step)).ok()?;
        let (width, height) = picture.first().shown_size();
        let count = picture.frames.len() as u64;

        let mut facts = Facts { width: Some(width), height: Some(height), ..Facts::default() };
        if picture.is_animation() {
            let delays_ms = picture.frames.iter().map(|frame| f64::from(frame.delay_ms));
            facts.frames = Some(count);
            facts.duration = Some(delays_ms.sum::<f64>() / 1000.0);
        } else if count > 1 {
            facts.pages = Some(count);
        }
        Some(facts)
    }
}

/// The first frame of the step's input: upright, sRGB, 8 bits.
pub(super) fn read_rgba(step: &Step) -> Result<RgbaImage> {
    let picture = codec::decode(step, step.input(), &settings::reading(step))?;
    prepare::first_as_rgba(step, picture, &settings::preparation(step))
}

/// All inputs as one picture, with the pages that were asked for.
fn read_inputs(step: &Step, holds: Holds) -> Result<Picture> {
    let mut picture = Picture { frames: Vec::new(), sequence: Sequence::Pages };

    for source in step.inputs {
        let next = streamed::decode(step, source)?;

        let (width, height) = next.first().size();
        picture.sequence = next.sequence;
        picture.frames.extend(next.frames);
        step.check_pixels(width.into(), height.into(), picture.frames.len() as u64)?;
    }

    if step.inputs.len() > 1 && holds.pages {
        picture.sequence = Sequence::Pages;
    } else if step.inputs.len() > 1 {
        picture = sequence::animated(picture.frames, step.options.fps());
    }

    if !picture.is_animation()
        && let Some(pages) = step.options.pages()
    {
        sequence::select_pages(&mut picture, &pages)?;
    }
    Ok(picture)
}

/// Compressing a checked file again could only lose quality.
fn keeps_encoding(step: &Step, holds: Holds) -> bool {
    let keeps_format = matches!(step.inputs, [source] if source.format == step.to);

    keeps_format
        && !asks_for_encoding(step, holds)
        && step.options.max_size().is_none_or(|limit| input_fits(step, limit))
}

/// Whether the result is the same picture, however it is encoded.
fn keeps_picture(step: &Step, picture: &Picture, holds: Holds) -> bool {
    let is_split = step.every_frame && picture.frames.len() > 1;

    !is_split
        && !codec::is_for_apple_only(step.input())
        && !asks_for_change(step, holds)
        && (settings::edits(step).get().is_empty() || recompress::has_idle_edits(step, picture))
}

/// Whether the input, if it stays one file, needs only to be checked and copied.
fn is_unchanged(step: &Step, holds: Holds) -> bool {
    keeps_encoding(step, holds)
        && !asks_for_change(step, holds)
        && settings::edits(step).get().is_empty()
}

fn asks_for_encoding(step: &Step, holds: Holds) -> bool {
    let options = &step.options;

    (options.strip() && step.to != JPEG)
        || (step.to == JPEG && (options.interlaces() || options.subsamples().is_some()))
        || (holds.quality && (options.quality().is_some() || options.lossless()))
}

/// An option that the format has no use for is not read, and so gets its note.
fn asks_for_change(step: &Step, holds: Holds) -> bool {
    let options = &step.options;

    step.target.medium() != Category::Image
        || options.background().is_some()
        || (holds.dpi && options.dpi().is_some())
        || (holds.pages && options.pages().is_some())
}

fn input_fits(step: &Step, limit: u64) -> bool {
    fs::metadata(&step.input().path).is_ok_and(|file| file.len() <= limit)
}

/// A JPEG file can be stripped without being compressed again.
fn copy_input(step: &Step, metadata: &Metadata) -> Result<()> {
    let input = &step.input().path;

    if step.options.strip() {
        fs::write(step.output()?, jpeg::stripped(&fs::read(input)?, metadata.orientation)?)?;
    } else {
        // `fs::copy` would pass on the input's permissions.
        io::copy(&mut File::open(input)?, &mut File::create(step.output()?)?)?;
    }
    Ok(())
}
