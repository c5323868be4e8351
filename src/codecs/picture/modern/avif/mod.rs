//! AVIF: still pictures, grids and image sequences in, still pictures out.

mod av1;
mod container;
mod item;
mod planes;
mod track;
mod write;

use heifer::heifer_isobmff::HeifFile;
use image::DynamicImage;

pub(crate) use write::encode;

use super::heif;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::boxes;
use crate::codecs::picture::ReadSettings;
use crate::content::picture::{ENDLESS, Frame, Layout, Picture};
use track::Track;

pub(crate) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    match boxes::children(bytes, b"moov").next() {
        Some(movie) => sequence(context, bytes, movie),
        None => still(context, bytes),
    }
}

fn still(context: &Context, bytes: &[u8]) -> Result<Picture> {
    let (file, id) = heif::open(context, bytes)?;
    let decoded = item::decode_with_alpha(context, &file, id)?;

    let pixels = item::transformed(&file, id, decoded.pixels)?;
    Ok(heif::described(context, &file, id, pixels, Some(decoded.signalled))?.into())
}

fn sequence(context: &Context, bytes: &[u8], movie: &[u8]) -> Result<Picture> {
    let Some(colors) = Track::find(movie, b"pict") else {
        return Err(Error::damaged("it has no track of pictures"));
    };
    let mut frames = colors.frames(context, bytes)?;

    if let Some(alphas) = Track::find(movie, b"auxv") {
        for (frame, alpha) in frames.iter_mut().zip(alphas.frames(context, bytes)?) {
            frame.pixels = with_alpha(&frame.pixels, &alpha.pixels)?;
        }
    }

    // The metadata is on the still picture that stands in for the sequence.
    if let Ok(file) = HeifFile::parse(bytes)
        && let Ok(still) = file.primary_item()
    {
        for Frame { pixels, delay_ms, .. } in std::mem::take(&mut frames) {
            let pixels = item::transformed(&file, still.id, pixels)?;
            frames.push(heif::described(context, &file, still.id, pixels, None)?.lasting(delay_ms));
        }
    }

    Picture::animation(frames, if colors.plays_once() { 1 } else { ENDLESS })
}

/// Transparency is coded as a grey picture of its own.
fn with_alpha(colors: &DynamicImage, alpha: &DynamicImage) -> Result<DynamicImage> {
    if (colors.width(), colors.height()) != (alpha.width(), alpha.height()) {
        return Err(Error::unsupported("AVIF whose transparency has another size is not read"));
    }

    let mut rgba = colors.to_rgba16();
    for (pixel, &alpha) in rgba.pixels_mut().zip(alpha.to_luma16().iter()) {
        pixel[3] = alpha;
    }
    Ok(Layout { has_alpha: true, ..Layout::of(colors) }.recast(rgba.into()))
}
