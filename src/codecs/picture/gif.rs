//! GIF. Each frame gets its exact colours when they fit, or else a palette of its own, dithered.

use std::collections::HashMap;
use std::io::Cursor;

use gif::{DisposalMethod, Repeat};
use image::{AnimationDecoder, ImageDecoder, RgbaImage};
use quantette::deps::palette::Srgb;
use quantette::{ImageRef, PaletteSize, Pipeline};

use super::prepare::is_translucent;
use super::{Encoding, admit, check_sides, map_pieces, simple};
use crate::base::error::{Classify, Result};
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::content::picture::{Frame, Metadata, Picture, changed_part};
use crate::engine::step::Step;

/// Browsers show a frame with a shorter delay for a tenth of a second.
const LEAST_DELAY_MS: u32 = 20;
const HIDDEN_BELOW: u8 = 128;

pub(crate) fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let decoder =
        image::codecs::gif::GifDecoder::new(Cursor::new(bytes)).map_err(simple::classify)?;
    admit(step, decoder.dimensions(), 1)?;
    let mut frames = Vec::new();
    for frame in decoder.into_frames() {
        let frame = frame.map_err(simple::classify)?;
        admit(step, frame.buffer().dimensions(), frames.len() + 1)?;
        let delay_ms = Some(frame.delay().numer_denom_ms().0)
            .filter(|&delay| delay >= LEAST_DELAY_MS)
            .unwrap_or(100);
        frames.push(Frame { delay_ms, ..Frame::new(frame.into_buffer(), Metadata::default()) });
    }
    // GIF counts the repeats after the first play.
    let plays = match gif::Decoder::new(bytes).or_damaged()?.repeat() {
        Repeat::Infinite => 0,
        Repeat::Finite(repeats) => u32::from(repeats) + 1,
    };
    Picture::animation(frames, plays)
}

pub(crate) fn encode(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let size = (picture.frames[0].pixels.width(), picture.frames[0].pixels.height());
    check_sides(step, size, u16::MAX.into())?;
    let shows_through = picture.frames.iter().any(|frame| is_translucent(&frame.pixels));
    let indexes: Vec<usize> = (0..picture.frames.len()).collect();
    let indexed = map_pieces(step, &indexes, |&index| {
        // A frame cannot make a pixel transparent again, so then each is drawn on a cleared canvas.
        let (left, top, pixels) = if shows_through {
            (0, 0, picture.frames[index].pixels.clone())
        } else {
            changed_part(&picture.frames, index)
        };
        Ok(gif::Frame {
            left: left as u16,
            top: top as u16,
            ..indexed(step, &pixels.into_rgba8(), shows_through)?
        })
    })?;

    let mut encoder =
        gif::Encoder::new(Vec::new(), size.0 as u16, size.1 as u16, &[]).or_failed("encoding")?;
    if indexed.len() > 1 && picture.plays() != 1 {
        let repeats =
            picture.plays().checked_sub(1).map(|repeats| repeats.min(u16::MAX.into()) as u16);
        encoder
            .set_repeat(repeats.map_or(Repeat::Infinite, Repeat::Finite))
            .or_failed("encoding")?;
    }
    // Rounding the running total keeps the whole as long as it was.
    let (mut elapsed_ms, mut written_ticks) = (0_u64, 0);
    for (mut frame, source) in indexed.into_iter().zip(&picture.frames) {
        if picture.frames.len() > 1 && source.delay_ms < LEAST_DELAY_MS {
            step.lose(
                LossKind::Animation,
                "GIF shows 50 frames a second at most, so it plays slower",
            );
        }
        elapsed_ms += u64::from(source.delay_ms.max(LEAST_DELAY_MS));
        let ticks = (elapsed_ms + 5) / 10;
        frame.delay =
            (ticks - std::mem::replace(&mut written_ticks, ticks)).min(u16::MAX.into()) as u16;
        frame.dispose =
            if shows_through { DisposalMethod::Background } else { DisposalMethod::Keep };
        encoder.write_lzw_pre_encoded_frame(&frame).or_failed("encoding")?;
    }
    encoder.into_inner().or_failed("encoding")
}

fn indexed(step: &Step, pixels: &RgbaImage, shows_through: bool) -> Result<gif::Frame<'static>> {
    if pixels.pixels().any(|pixel| !matches!(pixel[3], 0 | 255)) {
        step.lose(LossKind::Alpha, "GIF has no partial transparency, so soft edges became hard");
    }
    let visible = |pixel: &image::Rgba<u8>| {
        if pixel[3] < HIDDEN_BELOW { [0; 3] } else { [pixel[0], pixel[1], pixel[2]] }
    };
    let colors: Vec<[u8; 3]> = pixels.pixels().map(visible).collect();
    let room = 256 - usize::from(shows_through);
    let (mut palette, mut indices) = match exact_palette(&colors, room) {
        Some(exact) => exact,
        None => dithered_palette(&colors, pixels.dimensions(), room)?,
    };
    let transparent = shows_through.then_some(palette.len() as u8);
    if let Some(hidden) = transparent {
        palette.push([0; 3]);
        indices
            .iter_mut()
            .zip(pixels.pixels())
            .filter(|(_, pixel)| pixel[3] < HIDDEN_BELOW)
            .for_each(|(index, _)| *index = hidden);
    }
    let (width, height) = (pixels.width() as u16, pixels.height() as u16);
    let mut frame =
        gif::Frame::from_palette_pixels(width, height, indices, palette.concat(), transparent);
    frame.make_lzw_pre_encoded();
    Ok(frame)
}

fn exact_palette(colors: &[[u8; 3]], room: usize) -> Option<(Vec<[u8; 3]>, Vec<u8>)> {
    let (mut palette, mut known) = (Vec::new(), HashMap::new());
    let mut indices = Vec::with_capacity(colors.len());
    for run in colors.chunk_by(|a, b| a == b) {
        let index = *known.entry(run[0]).or_insert_with(|| {
            palette.push(run[0]);
            palette.len() - 1
        });
        indices.extend(std::iter::repeat_n((index < room).then_some(index as u8)?, run.len()));
    }
    Some((palette, indices))
}

fn dithered_palette(
    colors: &[[u8; 3]],
    (width, height): (u32, u32),
    room: usize,
) -> Result<(Vec<[u8; 3]>, Vec<u8>)> {
    let colors: Vec<Srgb<u8>> = colors.iter().map(|&rgb| rgb.into()).collect();
    let image = ImageRef::new(width, height, &colors).or_failed("choosing a palette")?;
    let pipeline = Pipeline::new().palette_size(PaletteSize::from_usize_clamped(room));
    let pipeline = pipeline.quantize_method(quantette::QuantizeMethod::kmeans());
    let (palette, indices) = pipeline.input_image(image).output_srgb8_indexed_image().into_parts();
    Ok((palette.into_iter().map(Into::into).collect(), indices))
}
