//! Results that are made of the input's own compressed data: a file optimized in its format, and
//! JPEG into and out of JPEG XL.

use std::fs;

use super::settings;
use crate::base::context::Savepoint;
use crate::base::error::Result;
use crate::base::format::{APNG, AVIF, BMP, JPEG, JXL, PNG, WEBP};
use crate::codecs::picture::optimize::{self, Fidelity, Original};
use crate::codecs::picture::{self as codec, jpeg};
use crate::content::picture::edit::Edit;
use crate::content::picture::{Frame, Picture};
use crate::engine::step::Step;

/// Whether [`write`] may have a better way than encoding the pixels.
pub(super) fn is_possible(step: &Step) -> bool {
    let [source] = step.inputs else { return false };
    let is_stored_otherwise =
        step.to == JPEG && (step.options.interlaces() || step.options.subsamples().is_some());
    if !step.is_last || is_stored_otherwise {
        return false;
    }

    match (source.format, step.to) {
        (JPEG, JXL) | (JXL, JPEG) => step.options.quality().is_none(),
        (from, to) => from == to && codec::can_optimize(to) && step.options.optimize(),
    }
}

/// A size such as `2000x>` leaves most files of a batch alone, and they are only optimized.
pub(super) fn has_idle_edits(step: &Step, picture: &Picture) -> bool {
    let [Edit::Resize(resize, _)] = settings::edits(step).get()[..] else { return false };
    let mut sizes = picture.frames.iter().map(Frame::shown_size);

    is_possible(step) && sizes.all(|size| resize.apply(size.0, size.1) == size)
}

/// For a picture that is to stay as it is. Returns false if it has to be encoded after all.
pub(super) fn write(step: &Step, picture: &Picture, before_decoding: Savepoint) -> Result<bool> {
    let Some(mut file) = carried_over(step, picture)? else { return Ok(false) };

    if step.options.optimize() {
        let is_read_whole = !step.has_lost_since(before_decoding);
        let original = Original { file, picture, is_read_whole };
        file = optimize::smallest(step, original, settings::encoding(step)?, fidelity(step)?)?;
    }
    if let Some(limit) = step.options.max_size()
        && file.len() as u64 > limit
    {
        // Encoding it again would make it fit by means that were ruled out.
        if step.options.lossless() {
            return Err(codec::too_large(step.to, limit, file.len()));
        }
        return Ok(false);
    }

    // What the decoder could not keep is still in the file.
    step.roll_back(before_decoding);
    fs::write(step.output()?, file)?;
    Ok(true)
}

fn fidelity(step: &Step) -> Result<Fidelity> {
    if step.options.lossless() {
        return Ok(Fidelity::Pixels);
    }

    let names_quality = codec::holds(step.to)?.quality && step.options.quality().is_some();
    Ok(if names_quality { Fidelity::Quality } else { Fidelity::Look })
}

/// The input in the step's format, with every pixel as it was.
fn carried_over(step: &Step, picture: &Picture) -> Result<Option<Vec<u8>>> {
    let Some(file) = input(step, picture)? else { return Ok(None) };

    match (step.input().format, step.to) {
        #[cfg(feature = "modern-pictures")]
        (JPEG, JXL) => Ok(super::jpeg_xl::from_jpeg(step, &file)),
        #[cfg(feature = "modern-pictures")]
        (JXL, JPEG) => Ok(super::jpeg_xl::to_jpeg(step, &file, picture)),
        _ => Ok(Some(file)),
    }
}

/// `None` if it is to be stripped, and that takes encoding it again.
fn input(step: &Step, picture: &Picture) -> Result<Option<Vec<u8>>> {
    let file = fs::read(&step.input().path)?;
    if !step.options.strip() {
        return Ok(Some(file));
    }

    let metadata = &picture.first().metadata;
    let is_bare = metadata.exif.is_none() && metadata.xmp.is_none();
    Ok(match step.input().format {
        JPEG if step.to == JPEG => Some(jpeg::stripped(&file, metadata.orientation)?),
        JPEG => jpeg::stripped(&file, metadata.orientation).ok(),
        PNG | APNG if metadata.orientation.is_none() => codec::stripped_png(&file).ok(),
        AVIF | BMP | WEBP if is_bare => Some(file),
        _ => None,
    })
}
