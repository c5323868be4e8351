//! Adding up the frame delays of animated pictures.

use super::scanner::Scanner;
use super::{Medium, Track};
use crate::base::error::{ErrorKind, Result};

/// A copy may round each delay to a millisecond.
const LEEWAY_PER_FRAME: f64 = 0.0005;
const MILLISECOND: f64 = 0.001;
const CENTISECOND: f64 = 0.01;

const GIF_EXTENSION: u8 = b'!';
const GIF_IMAGE: u8 = b',';
const GIF_GRAPHIC_CONTROL: u8 = 0xF9;
const GIF_HAS_COLOR_TABLE: u8 = 0x80;
const GIF_COLOR_TABLE_SIZE: u8 = 0x07;
/// In hundredths of a second. Browsers give a frame with less than the least delay the usual one.
const GIF_LEAST_DELAY: u64 = 2;
const GIF_USUAL_DELAY: u64 = 10;

const WEBP_HAS_ANIMATION: u8 = 0x02;

const ASEPRITE_HEADER_SIZE: u64 = 128;

#[derive(Default)]
struct Delays {
    frames: u32,
    seconds: f64,
}

impl Delays {
    fn add(&mut self, seconds: f64) {
        self.frames += 1;
        self.seconds += seconds;
    }
}

pub(super) fn gif(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    tracks(file, walk_gif)
}

pub(super) fn apng(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    tracks(file, walk_apng)
}

pub(super) fn webp(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    tracks(file, walk_webp)
}

pub(super) fn aseprite(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    tracks(file, walk_aseprite)
}

fn tracks(
    file: &mut Scanner,
    walk: fn(&mut Scanner, &mut Delays) -> Result<()>,
) -> Result<Option<Vec<Track>>> {
    let mut delays = Delays::default();

    // A file that is cut off plays as far as it goes.
    if let Err(error) = walk(file, &mut delays)
        && error.kind() != ErrorKind::Damaged
    {
        return Err(error);
    }

    if delays.frames < 2 {
        return Ok(Some(Vec::new()));
    }

    let leeway = f64::from(delays.frames) * LEEWAY_PER_FRAME;
    Ok(Some(vec![Track { leeway, ..Track::new(Medium::Picture, delays.seconds) }]))
}

fn walk_gif(file: &mut Scanner, delays: &mut Delays) -> Result<()> {
    file.skip(10)?; // The signature, the version, the width and the height.
    let flags = file.byte()?;
    file.skip(2)?; // The background colour and the pixel aspect ratio.
    skip_color_table(file, flags)?;

    let mut delay = 0;
    loop {
        file.context.checkpoint()?;

        match file.byte()? {
            GIF_EXTENSION => {
                if file.byte()? == GIF_GRAPHIC_CONTROL {
                    file.skip(2)?; // The block's size and its flags.
                    delay = file.little_endian(2)?;
                    file.skip(1)?; // The transparent colour.
                }
                skip_sub_blocks(file)?;
            }
            GIF_IMAGE => {
                skip_image(file)?;

                let shown = if delay < GIF_LEAST_DELAY { GIF_USUAL_DELAY } else { delay };
                delays.add(shown as f64 * CENTISECOND);
                delay = 0;
            }
            _ => return Ok(()),
        }
    }
}

fn skip_image(file: &mut Scanner) -> Result<()> {
    file.skip(8)?; // The left, the top, the width and the height.
    let flags = file.byte()?;
    skip_color_table(file, flags)?;

    file.skip(1)?; // The LZW minimum code size.
    skip_sub_blocks(file)
}

fn skip_color_table(file: &mut Scanner, flags: u8) -> Result<()> {
    if flags & GIF_HAS_COLOR_TABLE == 0 {
        return Ok(());
    }

    let colors = 2 << (flags & GIF_COLOR_TABLE_SIZE);
    file.skip(colors * 3)
}

fn skip_sub_blocks(file: &mut Scanner) -> Result<()> {
    loop {
        match file.byte()? {
            0 => return Ok(()),
            size => file.skip(size.into())?,
        }
    }
}

fn walk_apng(file: &mut Scanner, delays: &mut Delays) -> Result<()> {
    file.skip(8)?; // The signature.

    loop {
        file.context.checkpoint()?;

        let length = file.big_endian(4)?;
        let chunk_type = file.array()?;
        let data_and_checksum = file.next_bytes(length + 4)?;

        match &chunk_type {
            b"IEND" => return Ok(()),
            b"fcTL" => {
                file.skip(20)?; // The sequence number, the size and the offset.
                let numerator = file.big_endian(2)? as f64;

                delays.add(match file.big_endian(2)? {
                    0 => numerator * CENTISECOND,
                    denominator => numerator / denominator as f64,
                });
            }
            _ => {}
        }
        file.go_to(data_and_checksum.end)?;
    }
}

fn walk_webp(file: &mut Scanner, delays: &mut Delays) -> Result<()> {
    file.skip(12)?; // "RIFF", the file's size and "WEBP".

    while !file.is_at_end() {
        file.context.checkpoint()?;

        let chunk_type = file.array()?;
        let size = file.little_endian(4)?;
        let padded_payload = file.next_bytes(size.next_multiple_of(2))?;

        match &chunk_type {
            b"VP8 " | b"VP8L" => break,
            b"VP8X" if file.byte()? & WEBP_HAS_ANIMATION == 0 => break,
            b"ANMF" => {
                file.skip(12)?; // The offset and the size.
                delays.add(file.little_endian(3)? as f64 * MILLISECOND);
            }
            _ => {}
        }
        file.go_to(padded_payload.end)?;
    }
    Ok(())
}

fn walk_aseprite(file: &mut Scanner, delays: &mut Delays) -> Result<()> {
    file.skip(6)?; // The file's size and the magic number.
    let frames = file.little_endian(2)?;

    file.go_to(0)?;
    file.skip(ASEPRITE_HEADER_SIZE)?;

    for _ in 0..frames {
        // The size counts its own four bytes.
        let size = file.little_endian(4)?;
        let rest = file.next_bytes(size.saturating_sub(4))?;

        file.skip(4)?; // The magic number and the number of chunks.
        delays.add(file.little_endian(2)? as f64 * MILLISECOND);
        file.go_to(rest.end)?;
    }
    Ok(())
}
