//! The table of decoders.

use std::fs;
use std::io::BufReader;

#[cfg(feature = "modern-pictures")]
use super::modern::{avif, heif, jxl};
use super::{
    Frames, aseprite, exr, gif, icon, jpeg, netpbm, png, psd, simple, texture, tiff, webp,
};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::*;
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::values::Resize;
use crate::content::picture::{self as model, Picture, Size};

/// The decoded pixels, a prepared copy and the encoder's own.
const WORKING_BYTES_PER_PIXEL: u64 = 10;

/// What a decoder may want to know of the picture's further use.
#[derive(Clone, Default)]
pub(crate) struct ReadSettings {
    /// The size that the picture will get, since a JPEG is decoded faster at a fraction of its own.
    pub resize: Setting<Option<Resize>>,
    /// Metadata is not wanted, so what cannot be read of it is no loss.
    pub strip: Setting<bool>,
    /// The result is a picture file, in which the user would look for a title or an author.
    pub wants_text_fields: bool,
    /// An animation's frames are wanted, rather than the still picture that stands in for them.
    pub wants_motion: bool,
}

impl ReadSettings {
    /// Reports metadata that the model has no place for, unless the user strips it anyway.
    pub(super) fn lose_metadata(&self, context: &Context, detail: &str) {
        if !self.strip.get() {
            context.lose(LossKind::Metadata, detail);
        }
    }
}

struct Reader {
    formats: &'static [Format],
    decode: fn(&Context, &[u8], &ReadSettings) -> Result<Picture>,
}

static READERS: &[Reader] = &[
    Reader { formats: &[PNG, APNG], decode: png::decode },
    Reader { formats: &[JPEG], decode: jpeg::decode },
    Reader { formats: &[WEBP], decode: webp::decode },
    Reader { formats: &[GIF], decode: gif::decode },
    Reader { formats: &[TIFF], decode: tiff::decode },
    Reader { formats: &[ICNS], decode: icon::decode_icns },
    Reader { formats: &[PSD], decode: psd::decode },
    Reader { formats: &[DDS], decode: texture::dds::decode },
    Reader { formats: &[VTF], decode: texture::vtf::decode },
    Reader { formats: &[ASEPRITE], decode: aseprite::decode },
    #[cfg(feature = "modern-pictures")]
    Reader { formats: &[HEIC], decode: heif::decode },
    #[cfg(feature = "modern-pictures")]
    Reader { formats: &[AVIF], decode: avif::decode },
    #[cfg(feature = "modern-pictures")]
    Reader { formats: &[JXL], decode: jxl::decode },
    Reader { formats: &[BMP], decode: simple::decode_bmp },
    Reader { formats: &[ICO], decode: icon::decode_ico },
    Reader { formats: &[QOI], decode: simple::decode_qoi },
    Reader { formats: &[TGA], decode: simple::decode_tga },
    Reader { formats: &[PNM, PPM, PGM, PBM, PAM], decode: netpbm::decode },
    Reader { formats: &[EXR], decode: exr::decode },
    Reader { formats: &[HDR], decode: simple::decode_hdr },
    #[cfg(feature = "camera-raw")]
    Reader { formats: &[CAMERA_RAW], decode: super::camera_raw::decode },
    Reader { formats: &[JPEG_2000], decode: super::jpeg_2000::decode },
    Reader { formats: &[CURSOR], decode: super::cursor::decode },
    Reader { formats: &[PCX], decode: super::pcx::decode },
    Reader { formats: &[XPM], decode: super::xpm::decode },
];

pub(crate) fn readable() -> Vec<Format> {
    READERS.iter().flat_map(|reader| reader.formats).copied().collect()
}

pub(crate) fn decode(
    context: &Context,
    source: &Source,
    settings: &ReadSettings,
) -> Result<Picture> {
    decode_bytes(context, source.format, &fs::read(&source.path)?, settings)
}

pub(crate) fn decode_bytes(
    context: &Context,
    format: Format,
    bytes: &[u8],
    settings: &ReadSettings,
) -> Result<Picture> {
    match READERS.iter().find(|reader| reader.formats.contains(&format)) {
        Some(reader) => (reader.decode)(context, bytes, settings),
        None => Err(Error::unsupported(format_args!("the format {format} is not read"))),
    }
}

/// `None` unless it is an animation that can be decoded a frame at a time. `bytes` is room for the
/// file, if its decoder needs all of it.
pub(crate) fn open_animation<'a>(
    context: &'a Context<'a>,
    source: &Source,
    bytes: &'a mut Vec<u8>,
    settings: impl FnOnce() -> ReadSettings,
) -> Result<Option<Frames<'a>>> {
    let open = match source.format {
        // One that was made of a video is huge.
        APNG => {
            let file = BufReader::new(fs::File::open(&source.path)?);
            return png::open_animation(context, file, &settings());
        }
        GIF => gif::open_animation,
        WEBP => webp::open_animation,
        _ => return Ok(None),
    };

    *bytes = fs::read(&source.path)?;
    open(context, bytes, &settings())
}

/// Whether any pixel of any frame is really transparent.
pub(crate) fn is_translucent(context: &Context, source: &Source) -> Result<bool> {
    let settings = ReadSettings { wants_motion: true, ..ReadSettings::default() };
    let picture = decode(context, source, &settings)?;

    Ok(picture.frames.iter().any(|frame| model::is_translucent(&frame.pixels)))
}

/// Checks the `count`th frame of this size against the limit, and announces its memory.
/// A decoder calls it before it allocates the frame.
pub(super) fn admit(context: &Context, (width, height): Size, count: usize) -> Result<()> {
    context.checkpoint()?;
    context.check_pixels(width.into(), height.into(), count as u64)?;
    context.reserve_memory(u64::from(width) * u64::from(height) * WORKING_BYTES_PER_PIXEL);
    Ok(())
}
