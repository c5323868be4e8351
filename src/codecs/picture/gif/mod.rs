//! GIF.

mod write;

use std::io::Cursor;

use gif::Repeat;
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, ImageDecoder};

pub(super) use write::start_track;

use super::read::admit;
use super::{ReadSettings, simple};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::content::picture::{ENDLESS, Frame, Metadata, Picture};

/// Browsers show a frame with a shorter delay for `DEFAULT_DELAY_MS`.
const LEAST_DELAY_MS: u32 = 20;
const DEFAULT_DELAY_MS: u32 = 100;

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let decoder = GifDecoder::new(Cursor::new(bytes)).map_err(simple::classify)?;
    admit(context, decoder.dimensions(), 1)?;

    let mut frames = Vec::new();
    for frame in decoder.into_frames() {
        let frame = frame.map_err(simple::classify)?;
        admit(context, frame.buffer().dimensions(), frames.len() + 1)?;

        let delay_ms = match frame.delay().numer_denom_ms() {
            (..LEAST_DELAY_MS, _) => DEFAULT_DELAY_MS,
            (stated, _) => stated,
        };
        frames.push(Frame::new(frame.into_buffer(), Metadata::default()).lasting(delay_ms));
    }

    // GIF counts the repeats after the first play.
    let plays = match gif::Decoder::new(bytes).or_damaged()?.repeat() {
        Repeat::Infinite => ENDLESS,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    Picture::animation(frames, plays)
}
