//! The table of picture codecs, and what each target holds.

mod aseprite;
pub(crate) mod color;
pub(crate) mod embed;
mod exr_chroma;
mod gif;
pub(crate) mod hdr;
mod icon;
pub(crate) mod jpeg;
mod jpeg_small;
pub(crate) mod jpeg_strip;
#[cfg(feature = "modern-pictures")]
mod modern;
mod pixel_deflate;
pub(crate) mod png;
pub(crate) mod png_inflate;
pub(crate) mod png_to_jpeg;
pub(crate) mod prepare;
mod psd;
pub(crate) mod resolution;
mod simple;
mod texture;
mod tiff;
mod tiff_exif;
mod webp;

use std::fs;

use rayon::prelude::*;

use crate::base::error::{Error, Result};
use crate::base::format::*;
use crate::base::source::Source;
use crate::content::picture::Picture;
use crate::engine::step::Step;
#[cfg(feature = "modern-pictures")]
pub(crate) use modern::jxl::CJXL;

const DEFAULT_QUALITY: u8 = 85;

/// What a target can take; `prepare` removes the rest before its encoder runs.
#[derive(Clone, Copy)]
pub(crate) struct Holds {
    pub alpha: bool,
    pub grey: bool,
    /// 4 means linear floating point, and nothing else.
    pub bytes_per_sample: u8,
    pub profile: bool,
    pub exif: bool,
    pub xmp: bool,
    pub dpi: bool,
    pub animation: bool,
    pub pages: bool,
    pub quality: bool,
}

impl Holds {
    pub const LEAST: Self = Self {
        alpha: false,
        grey: false,
        bytes_per_sample: 1,
        profile: false,
        exif: false,
        xmp: false,
        dpi: false,
        animation: false,
        pages: false,
        quality: false,
    };
    const ALPHA: Self = Self { alpha: true, ..Self::LEAST };
    const TAGGED: Self = Self { profile: true, exif: true, xmp: true, ..Self::ALPHA };
    const PNG: Self = Self { grey: true, bytes_per_sample: 2, dpi: true, ..Self::TAGGED };
    const NETPBM: Self = Self { grey: true, bytes_per_sample: 2, ..Self::LEAST };
}

#[derive(Clone, Copy)]
pub(crate) struct Encoding {
    pub quality: u8,
    pub lossless: bool,
}

impl Encoding {
    pub fn of(step: &Step, holds: Holds) -> Self {
        // JPEG has no lossless form, and GIF and icons no choice; for the rest it is true anyway.
        let lossless = (matches!(step.to, WEBP | JXL) || step.to.has(Trait::Lossless))
            && (step.options.lossless() || !step.is_last);
        let quality = holds.quality.then(|| step.options.quality()).flatten();
        Self { quality: quality.unwrap_or(DEFAULT_QUALITY), lossless }
    }
}

pub(crate) struct Writer {
    formats: &'static [Format],
    pub holds: Holds,
    pub encode: fn(&Step, &Picture, Encoding) -> Result<Vec<u8>>,
}

type Decode = fn(&Step, Format, &[u8]) -> Result<Picture>;

static READERS: &[(&[Format], Decode)] = &[
    (&[PNG, APNG], png::decode),
    (&[JPEG], jpeg::decode),
    (&[WEBP], webp::decode),
    (&[GIF], gif::decode),
    (&[TIFF], tiff::decode),
    (&[ICNS], icon::decode_icns),
    (&[PSD], psd::decode),
    (&[DDS], texture::decode_dds),
    (&[VTF], texture::decode_vtf),
    (&[ASEPRITE], aseprite::decode),
    #[cfg(feature = "modern-pictures")]
    (&[HEIC], modern::heif::decode),
    #[cfg(feature = "modern-pictures")]
    (&[AVIF], modern::avif::decode),
    #[cfg(feature = "modern-pictures")]
    (&[JXL], modern::jxl::decode),
    (&[BMP, ICO, QOI, TGA, PNM, PPM, PGM, PBM, PAM, EXR, HDR], simple::decode),
];

static WRITERS: &[Writer] = &[
    Writer { formats: &[PNG], holds: Holds::PNG, encode: png::encode },
    Writer {
        formats: &[APNG],
        holds: Holds { animation: true, ..Holds::PNG },
        encode: png::encode,
    },
    Writer {
        formats: &[JPEG],
        holds: Holds { alpha: false, bytes_per_sample: 1, quality: true, ..Holds::PNG },
        encode: jpeg::encode,
    },
    Writer {
        formats: &[WEBP],
        holds: Holds { animation: true, quality: true, ..Holds::TAGGED },
        encode: webp::encode,
    },
    Writer {
        formats: &[GIF],
        holds: Holds { animation: true, ..Holds::ALPHA },
        encode: gif::encode,
    },
    Writer { formats: &[TIFF], holds: Holds { pages: true, ..Holds::PNG }, encode: tiff::encode },
    Writer { formats: &[ICNS], holds: Holds::ALPHA, encode: icon::encode_icns },
    #[cfg(feature = "modern-pictures")]
    Writer {
        formats: &[AVIF],
        holds: Holds { quality: true, ..Holds::TAGGED },
        encode: modern::avif::encode,
    },
    #[cfg(feature = "modern-pictures")]
    Writer {
        formats: &[JXL],
        holds: Holds { bytes_per_sample: 2, profile: false, quality: true, ..Holds::TAGGED },
        encode: modern::jxl::encode,
    },
    Writer { formats: &[ICO], holds: Holds::ALPHA, encode: icon::encode_ico },
    Writer { formats: &[BMP, QOI, TGA], holds: Holds::ALPHA, encode: simple::encode },
    Writer { formats: &[PNM, PPM, PGM, PBM], holds: Holds::NETPBM, encode: simple::encode_netpbm },
    Writer {
        formats: &[PAM],
        holds: Holds { alpha: true, ..Holds::NETPBM },
        encode: simple::encode_netpbm,
    },
    Writer {
        formats: &[EXR],
        holds: Holds { bytes_per_sample: 4, ..Holds::ALPHA },
        encode: simple::encode,
    },
    Writer {
        formats: &[HDR],
        holds: Holds { bytes_per_sample: 4, ..Holds::LEAST },
        encode: simple::encode,
    },
];

pub(crate) fn readable() -> impl Iterator<Item = Format> {
    READERS.iter().flat_map(|(formats, _)| formats.iter().copied())
}

pub(crate) fn writable() -> impl Iterator<Item = Format> {
    WRITERS.iter().flat_map(|writer| writer.formats.iter().copied())
}

pub(crate) fn writer(format: Format) -> Result<&'static Writer> {
    let found = WRITERS.iter().find(|writer| writer.formats.contains(&format));
    found.ok_or_else(|| Error::unsupported(format_args!("{format} is not written")))
}

pub(crate) fn decode(step: &Step, source: &Source) -> Result<Picture> {
    decode_bytes(step, source.format, &fs::read(&source.path)?)
}

pub(crate) fn decode_bytes(step: &Step, format: Format, bytes: &[u8]) -> Result<Picture> {
    let found = READERS.iter().find(|(formats, _)| formats.contains(&format));
    let (_, decode) =
        found.ok_or_else(|| Error::unsupported(format_args!("the format {format} is not read")))?;
    decode(step, format, bytes)
}

/// Checks the `count`th frame of this size against the limit, and announces its memory.
fn admit(step: &Step, (width, height): (u32, u32), count: usize) -> Result<()> {
    /// The decoded pixels, a prepared copy and the encoder's own.
    const BYTES_PER_PIXEL: u64 = 10;
    step.checkpoint()?;
    step.check_pixels(width.into(), height.into(), count as u64)?;
    step.reserve_memory(u64::from(width) * u64::from(height) * BYTES_PER_PIXEL);
    Ok(())
}

/// Refuses a picture whose sides the target's header cannot state.
fn check_sides(step: &Step, (width, height): (u32, u32), longest: u32) -> Result<()> {
    if width.max(height) <= longest {
        return Ok(());
    }
    let cause =
        format!("{} holds {longest} pixels a side at most, and this is {width}x{height}", step.to);
    Err(Error::limit(cause, format!("add --resize {longest}x{longest}, or choose png")))
}

/// Maps in order. The pieces never depend on the threads, so neither do the bytes written.
fn map_pieces<T: Sync, R: Send>(
    step: &Step,
    pieces: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let checked = |piece| step.checkpoint().and_then(|()| work(piece));
    match step.threads > 1 && pieces.len() > 2 {
        true => pieces.par_iter().map(checked).collect(),
        false => pieces.iter().map(checked).collect(),
    }
}
