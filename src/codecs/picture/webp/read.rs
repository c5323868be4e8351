//! Reading WebP. A still picture goes through the decoder of animations too.

use std::{iter, ptr, slice};

use image::DynamicImage;
use libwebp_sys::*;

use super::{Owned, view};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::picture::read::admit;
use crate::codecs::picture::{Frames, ReadSettings, exif};
use crate::content::picture::{self as model, Frame, Metadata, Picture, Size, is_translucent};

/// `RIFF`, the file's size and `WEBP`.
const RIFF_HEADER_BYTES: usize = 12;
const RGBA_CHANNELS: usize = 4;

pub(crate) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    frames(context, bytes)?.into_picture()
}

/// `None` for a still picture.
pub(crate) fn open_animation<'a>(
    context: &'a Context<'a>,
    bytes: &'a [u8],
    _: &ReadSettings,
) -> Result<Option<Frames<'a>>> {
    if chunks(bytes, b"ANMF").nth(1).is_none() {
        return Ok(None);
    }
    frames(context, bytes).map(Some)
}

fn frames<'a>(context: &'a Context<'a>, bytes: &'a [u8]) -> Result<Frames<'a>> {
    // The decoder allocates its canvas as it is made.
    admit(context, stated_size(bytes)?, 1)?;
    let mut decoder = Decoder::new(bytes)?;

    let WebPAnimInfo { canvas_width, canvas_height, frame_count, loop_count, .. } = decoder.info;
    context.check_pixels(canvas_width.into(), canvas_height.into(), frame_count.into())?;

    let metadata = metadata(bytes);
    let mut start_ms = 0;
    let frames = (0..frame_count).map(move |_| {
        let (mut pixels, end_ms) = decoder.next_frame()?;
        if frame_count == 1 && !is_translucent(&pixels) {
            pixels = pixels.into_rgb8().into();
        }

        let delay_ms = end_ms.abs_diff(start_ms);
        start_ms = end_ms;
        Ok(Frame::new(pixels, metadata.clone()).lasting(delay_ms))
    });
    Ok(Frames::new(context, loop_count, frames))
}

fn damaged() -> Error {
    Error::damaged("the WebP data is cut off or corrupt")
}

fn stated_size(bytes: &[u8]) -> Result<Size> {
    let (mut width, mut height) = (0, 0);

    // SAFETY: the pointer and length are a slice's.
    match unsafe { WebPGetInfo(bytes.as_ptr(), bytes.len(), &mut width, &mut height) } {
        0 => Err(damaged()),
        _ => Ok((width as u32, height as u32)),
    }
}

fn metadata(file: &[u8]) -> Metadata {
    let mut metadata = Metadata {
        icc: chunks(file, b"ICCP").next().map(<[u8]>::to_vec),
        xmp: chunks(file, b"XMP ").next().map(<[u8]>::to_vec),
        ..Metadata::default()
    };

    exif::attach(&mut metadata, chunks(file, b"EXIF").next());
    metadata
}

/// The payloads of the chunks of this kind.
fn chunks<'a>(file: &'a [u8], wanted: &[u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    let mut rest = Fields::little_endian(file.get(RIFF_HEADER_BYTES..).unwrap_or_default());

    iter::from_fn(move || {
        loop {
            let four_cc: [u8; 4] = rest.array().ok()?;
            let payload = rest.block(4).ok()?.rest;

            // The last chunk may lack its padding.
            let _ = rest.skip(payload.len() % 2);
            if four_cc == *wanted {
                return Some(payload);
            }
        }
    })
}

struct Decoder<'a> {
    inner: Owned<WebPAnimDecoder>,
    info: WebPAnimInfo,
    /// The C object points into it.
    _file: &'a [u8],
}

impl<'a> Decoder<'a> {
    fn new(file: &'a [u8]) -> Result<Self> {
        // SAFETY: `file` outlives the decoder, and null options mean the defaults (straight RGBA).
        let pointer = unsafe {
            WebPAnimDecoderNewInternal(&view(file), ptr::null(), WebPGetDemuxABIVersion())
        };
        let inner = Owned { pointer, delete: WebPAnimDecoderDelete };

        let mut info = WebPAnimInfo::default();
        // SAFETY: a null decoder is reported as failure.
        if unsafe { WebPAnimDecoderGetInfo(inner.pointer, &mut info) } == 0 {
            return Err(damaged());
        }
        Ok(Self { inner, info, _file: file })
    }

    /// The whole canvas, and the time in milliseconds until which it is shown.
    fn next_frame(&mut self) -> Result<(DynamicImage, i32)> {
        let mut canvas = ptr::null_mut();
        let mut end_ms = 0;
        // SAFETY: the decoder is not null, and both other pointers are to locals.
        if unsafe { WebPAnimDecoderGetNext(self.inner.pointer, &mut canvas, &mut end_ms) } == 0 {
            return Err(damaged());
        }

        let WebPAnimInfo { canvas_width, canvas_height, .. } = self.info;
        let length = canvas_width as usize * canvas_height as usize * RGBA_CHANNELS;
        // SAFETY: `canvas` points to the whole RGBA canvas until the next call.
        let samples = unsafe { slice::from_raw_parts(canvas, length) }.to_vec();

        Ok((model::from_u8((canvas_width, canvas_height), RGBA_CHANNELS, samples)?, end_ms))
    }
}
