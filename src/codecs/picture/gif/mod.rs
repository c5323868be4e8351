//! GIF.

mod write;

use std::io::Cursor;

use gif::Repeat;
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, ImageDecoder};

pub(super) use write::start_track;

use super::read::admit;
use super::{Frames, ReadSettings, simple};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::content::picture::{ENDLESS, Frame, Metadata, Picture};

/// Browsers show a frame with a shorter delay for `DEFAULT_DELAY_MS`.
const LEAST_DELAY_MS: u32 = 20;
const DEFAULT_DELAY_MS: u32 = 100;

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    frames(context, bytes)?.into_picture()
}

/// `None` for a still picture.
pub(super) fn open_animation<'a>(
    context: &'a Context<'a>,
    bytes: &'a [u8],
    _: &ReadSettings,
) -> Result<Option<Frames<'a>>> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let Ok(mut headers) = options.read_info(bytes) else { return Ok(None) };

    if !(0..2).all(|_| matches!(headers.next_frame_info(), Ok(Some(_)))) {
        return Ok(None);
    }
    frames(context, bytes).map(Some)
}

fn frames<'a>(context: &'a Context<'a>, bytes: &'a [u8]) -> Result<Frames<'a>> {
    let decoder = GifDecoder::new(Cursor::new(bytes)).map_err(simple::classify)?;
    admit(context, decoder.dimensions(), 1)?;

    let frames = decoder.into_frames().map(|frame| {
        let frame = frame.map_err(simple::classify)?;
        let delay_ms = match frame.delay().numer_denom_ms() {
            (..LEAST_DELAY_MS, _) => DEFAULT_DELAY_MS,
            (stated, _) => stated,
        };
        Ok(Frame::new(frame.into_buffer(), Metadata::default()).lasting(delay_ms))
    });

    // GIF counts the repeats after the first play.
    let plays = match gif::Decoder::new(bytes).or_damaged()?.repeat() {
        Repeat::Infinite => ENDLESS,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    Ok(Frames::new(context, plays, frames))
}
