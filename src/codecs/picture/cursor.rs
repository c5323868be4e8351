//! Windows cursors: an icon with a hot spot, or in an ANI file several of them in turn.

use std::io::Cursor;

use image::codecs::ico::IcoDecoder;

use super::read::admit;
use super::{ReadSettings, simple};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::content::picture::{ENDLESS, Frame, Picture};

/// Of an icon file with one picture.
const ICON_HEADER: &[u8] = b"\0\0\x01\0\x01\0";
const ENTRY_BYTES: usize = 16;
/// Its place in a bitmap's header.
const BIT_COUNT: usize = 14;
/// With so many bits, a picture has alpha and does not use its mask.
const FULL_DEPTH: usize = 32;

// In the header of an animation.
const STEP_COUNT: usize = 8;
const DEFAULT_RATE: usize = 28;
/// Its times are counted in these.
const JIFFIES_PER_SECOND: u64 = 60;

struct Entry<'a> {
    /// Zero stands for 256.
    width: u8,
    height: u8,
    depth: usize,
    picture: &'a [u8],
}

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    if bytes.starts_with(b"RIFF") {
        return animation(context, bytes);
    }
    Ok(largest_picture(context, bytes)?.into())
}

fn largest_picture(context: &Context, bytes: &[u8]) -> Result<Frame> {
    let entries = entries(Fields::little_endian(bytes))?;
    let largest = entries.iter().max_by_key(|entry| (entry.width.wrapping_sub(1), entry.depth));
    let entry = largest.ok_or_else(|| Error::damaged("it has no picture"))?;

    // The decoder of icons would take the hot spot for the number of planes and bits.
    let mut icon = ICON_HEADER.to_vec();
    icon.extend([entry.width, entry.height, 0, 0, 0, 0, 0, 0]);
    icon.extend((entry.picture.len() as u32).to_le_bytes());
    icon.extend(((ICON_HEADER.len() + ENTRY_BYTES) as u32).to_le_bytes());
    icon.extend(entry.picture);

    let mut picture = simple::decode_with(context, IcoDecoder::new(Cursor::new(icon)))?;
    let mut frame = picture.frames.remove(0);
    if entry.depth < FULL_DEPTH {
        blacken_inverting_pixels(context, &mut frame);
    }
    Ok(frame)
}

fn entries(file: Fields) -> Result<Vec<Entry>> {
    let mut directory = file.at(4)?;

    let mut entries = Vec::new();
    for _ in 0..directory.u16()? {
        let [width, height] = directory.array()?;
        // The number of colours and the hot spot.
        directory.skip(6)?;
        let length = directory.number(4)?;
        let picture = file.at(directory.number(4)?)?.take(length)?;

        let is_png = picture.starts_with(b"\x89PNG");
        let depth = if is_png {
            FULL_DEPTH
        } else {
            Fields::little_endian(picture).number_at(BIT_COUNT, 2)?
        };
        entries.push(Entry { width, height, depth, picture });
    }
    Ok(entries)
}

/// A masked pixel that is not black inverts the screen. The text cursor has no others.
fn blacken_inverting_pixels(context: &Context, frame: &mut Frame) {
    let Some(pixels) = frame.pixels.as_mut_rgba8() else { return };

    let mut has_any = false;
    for pixel in pixels.pixels_mut().filter(|pixel| pixel[3] == 0 && pixel.0 != [0; 4]) {
        pixel.0 = [0, 0, 0, u8::MAX];
        has_any = true;
    }
    if has_any {
        context.lose(LossKind::Color, "the pixels that invert the screen became black");
    }
}

/// The chunks of an ANI file.
#[derive(Default)]
struct Script<'a> {
    header: &'a [u8],
    /// For each step, its time and the place of its icon. Both may be missing.
    rates: &'a [u8],
    sequence: &'a [u8],
    icons: Vec<&'a [u8]>,
}

fn animation(context: &Context, bytes: &[u8]) -> Result<Picture> {
    let script = Script::read(Fields::little_endian(bytes))?;
    let header = Fields::little_endian(script.header);
    let of_step = |list, step: usize| Fields::little_endian(list).number_at(4 * step, 4).ok();

    let mut frames = Vec::new();
    for step in 0..header.number_at(STEP_COUNT, 4)? {
        let icon = script.icons.get(of_step(script.sequence, step).unwrap_or(step));
        let icon = icon.ok_or_else(|| Error::damaged("a frame is missing"))?;
        let frame = largest_picture(&context.nested(), icon)?;
        admit(context, frame.size(), step + 1)?;

        if frames.first().is_some_and(|first: &Frame| first.size() != frame.size()) {
            return Err(Error::unsupported("its frames differ in size"));
        }
        let jiffies = of_step(script.rates, step).unwrap_or(header.number_at(DEFAULT_RATE, 4)?);
        let delay_ms = (jiffies as u64 * 1000 + JIFFIES_PER_SECOND / 2) / JIFFIES_PER_SECOND;
        frames.push(frame.lasting(delay_ms.try_into().unwrap_or(u32::MAX)));
    }
    Picture::animation(frames, ENDLESS)
}

impl<'a> Script<'a> {
    fn read(mut file: Fields<'a>) -> Result<Self> {
        let mut script = Self::default();

        while !file.is_empty() {
            let name = file.array()?;
            if matches!(&name, b"RIFF" | b"LIST") {
                // After its length and kind come the chunks that it holds.
                file.skip(8)?;
                continue;
            }

            let content = file.block(4)?.rest;
            file.skip((content.len() % 2).min(file.rest.len()))?;
            match &name {
                b"anih" => script.header = content,
                b"rate" => script.rates = content,
                b"seq " => script.sequence = content,
                b"icon" => script.icons.push(content),
                _ => {}
            }
        }
        Ok(script)
    }
}
