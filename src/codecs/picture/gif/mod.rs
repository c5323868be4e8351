//! GIF.

mod palette;

use std::io::Cursor;

use gif::{DisposalMethod, Repeat};
use image::codecs::gif::GifDecoder;
use image::{AnimationDecoder, ImageDecoder};

use super::read::admit;
use super::sequence::Patch;
use super::write::{check_sides, map_pieces};
use super::{Encoding, ReadSettings, simple};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::content::picture::{ENDLESS, Frame, Metadata, Picture, is_translucent};

/// Browsers show a frame with a shorter delay for `DEFAULT_DELAY_MS`.
const LEAST_DELAY_MS: u32 = 20;
const DEFAULT_DELAY_MS: u32 = 100;
/// The unit of a delay.
const TICK_MS: u64 = 10;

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

pub(super) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let (width, height) = picture.first().size();
    check_sides(encoding.format, (width, height), u16::MAX.into())?;
    let images = compressed_images(context, &picture.frames)?;

    let mut encoder =
        gif::Encoder::new(Vec::new(), width as u16, height as u16, &[]).or_failed("encoding")?;
    if let Some(repeat) = repeat(picture) {
        encoder.set_repeat(repeat).or_failed("encoding")?;
    }

    for (mut image, delay) in images.into_iter().zip(delays(context, &picture.frames)) {
        image.delay = delay;
        encoder.write_lzw_pre_encoded_frame(&image).or_failed("encoding")?;
    }
    encoder.into_inner().or_failed("encoding")
}

fn compressed_images(context: &Context, frames: &[Frame]) -> Result<Vec<gif::Frame<'static>>> {
    let shows_through = frames.iter().any(|frame| is_translucent(&frame.pixels));
    let indexes: Vec<usize> = (0..frames.len()).collect();

    map_pieces(context, &indexes, |&index| {
        // A frame cannot make a pixel transparent again, so then each is drawn on a cleared canvas.
        let (patch, dispose) = if shows_through {
            (Patch::whole(&frames[index]), DisposalMethod::Background)
        } else {
            (Patch::of_change(frames, index), DisposalMethod::Keep)
        };

        let mut image = palette::indexed(context, &patch.pixels.into_rgba8(), shows_through)?;
        image.make_lzw_pre_encoded();
        Ok(gif::Frame { left: patch.left as u16, top: patch.top as u16, dispose, ..image })
    })
}

/// `None` for what plays once, which needs no extension.
fn repeat(picture: &Picture) -> Option<Repeat> {
    match picture.plays() {
        _ if picture.frames.len() == 1 => None,
        1 => None,
        ENDLESS => Some(Repeat::Infinite),
        plays => Some(Repeat::Finite(u16::try_from(plays - 1).unwrap_or(u16::MAX))),
    }
}

/// In ticks. Rounding the running total keeps the whole as long as it was.
fn delays(context: &Context, frames: &[Frame]) -> Vec<u16> {
    if frames.len() > 1 && frames.iter().any(|frame| frame.delay_ms < LEAST_DELAY_MS) {
        let detail = "GIF shows 50 frames a second at most, so it plays slower";
        context.lose(LossKind::Animation, detail);
    }

    let mut delays = Vec::with_capacity(frames.len());
    let mut elapsed_ms = 0;
    let mut start = 0;
    for frame in frames {
        elapsed_ms += u64::from(frame.delay_ms.max(LEAST_DELAY_MS));
        let end = (elapsed_ms + TICK_MS / 2) / TICK_MS;
        delays.push(u16::try_from(end - start).unwrap_or(u16::MAX));
        start = end;
    }
    delays
}
