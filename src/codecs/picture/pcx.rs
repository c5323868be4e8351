//! PC Paintbrush pictures, and DCX files, which hold several as the pages of a fax.

use super::ReadSettings;
use super::read::admit;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::content::picture::{self as model, Frame, Metadata, Picture, Sequence};

const MANUFACTURER: &[u8] = b"\x0A";
const DCX_SIGNATURE: &[u8] = b"\xB1\x68\xDE\x3A";
const HEADER_BYTES: usize = 128;
/// The versions whose header has no palette.
const VERSIONS_WITHOUT_PALETTE: [u8; 2] = [0, 3];
/// A byte with both of these bits counts the repeats of the next.
const RUN_FLAGS: u8 = 0xC0;
const LONGEST_RUN: usize = 63;
/// Stands before the 256 colours that follow the pixels.
const PALETTE_MARK: u8 = 12;
const PALETTE_BYTES: usize = 256 * 3;

const BLACK_AND_WHITE: [[u8; 3]; 2] = [[0; 3], [255; 3]];

struct Header {
    version: u8,
    is_compressed: bool,
    bits: usize,
    width: u32,
    height: u32,
    dpi: (u16, u16),
    palette: [u8; 48],
    planes: usize,
    bytes_per_line: usize,
}

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let Some(directory) = bytes.strip_prefix(DCX_SIGNATURE) else {
        return Ok(page(context, bytes, 1)?.into());
    };

    let mut directory = Fields::little_endian(directory);
    let mut frames = Vec::new();
    while let offset @ 1.. = directory.number(4)? {
        let content = Fields::little_endian(bytes).at(offset)?.rest;
        frames.push(page(context, content, frames.len() + 1)?);
    }

    if frames.is_empty() {
        return Err(Error::damaged("it has no page"));
    }
    Ok(Picture { frames, sequence: Sequence::Pages })
}

fn page(context: &Context, bytes: &[u8], count: usize) -> Result<Frame> {
    let mut file = Fields::little_endian(bytes);
    let header = Header::read(Fields::little_endian(file.take(HEADER_BYTES)?))?;
    let size = (header.width, header.height);
    admit(context, size, count)?;

    let lines = scan_lines(&mut file, &header)?;
    let rows = lines.chunks(header.planes * header.bytes_per_line);
    let mut samples = Vec::new();

    let pixels = match (header.bits, header.planes) {
        (8, channels @ (3 | 4)) => {
            for row in rows {
                for column in 0..header.width as usize {
                    samples.extend(row[column..].iter().step_by(header.bytes_per_line));
                }
            }
            model::from_u8(size, channels, samples)?
        }
        _ => {
            let palette = header.colors(file.rest);
            let channels = if palette.iter().all(|color| *color == [color[0]; 3]) { 1 } else { 3 };
            for row in rows {
                for column in 0..header.width as usize {
                    samples.extend(&palette[header.index(row, column)][..channels]);
                }
            }
            model::from_u8(size, channels, samples)?
        }
    };
    Ok(Frame::new(pixels, Metadata { dpi: header.resolution(), ..Metadata::default() }))
}

impl Header {
    fn read(mut fields: Fields) -> Result<Self> {
        fields.expect(MANUFACTURER)?;
        let version = fields.u8()?;
        let is_compressed = fields.u8()? != 0;
        let bits = fields.number(1)?;
        let [left, top] = [fields.u16()?, fields.u16()?].map(u32::from);
        let [right, bottom] = [fields.u16()?, fields.u16()?].map(u32::from);

        let header = Self {
            version,
            is_compressed,
            bits,
            width: (right + 1).saturating_sub(left),
            height: (bottom + 1).saturating_sub(top),
            dpi: (fields.u16()?, fields.u16()?),
            palette: fields.array()?,
            planes: fields.skip(1)?.number(1)?,
            bytes_per_line: fields.number(2)?,
        };

        let Self { width, height, planes, bytes_per_line, .. } = header;
        if !matches!((bits, planes), (1, 1..=4) | (2 | 4, 1) | (8, 1 | 3 | 4)) {
            let cause = format!("PCX of {planes} planes with {bits} bits is not read");
            return Err(Error::unsupported(cause));
        }
        if width == 0 || height == 0 || bytes_per_line * 8 < width as usize * bits {
            return Err(Error::damaged("its size does not fit its lines"));
        }
        Ok(header)
    }

    /// Each plane gives further bits of it.
    fn index(&self, row: &[u8], column: usize) -> usize {
        let first_bit = column * self.bits;
        let shift = 8 - self.bits - first_bit % 8;

        let planes = row.chunks(self.bytes_per_line).rev();
        planes.fold(0, |index, plane| {
            index << self.bits
                | (usize::from(plane[first_bit / 8]) >> shift) & ((1 << self.bits) - 1)
        })
    }

    /// `after_pixels` is the rest of the file.
    fn colors(&self, after_pixels: &[u8]) -> Vec<[u8; 3]> {
        if self.bits == 8 {
            let last = after_pixels.len().saturating_sub(1 + PALETTE_BYTES);
            let stored = [after_pixels, &after_pixels[last..]]
                .into_iter()
                .find_map(|place| place.strip_prefix(&[PALETTE_MARK])?.get(..PALETTE_BYTES));

            return match stored {
                Some(palette) => palette.as_chunks().0.to_vec(),
                None => (0..=u8::MAX).map(|grey| [grey; 3]).collect(),
            };
        }

        let own: &[[u8; 3]] = &self.palette.as_chunks().0[..1 << (self.bits * self.planes)];
        let is_unset = own.iter().all(|color| *color == own[0]);
        match (is_unset || VERSIONS_WITHOUT_PALETTE.contains(&self.version), own.len()) {
            (false, _) => own.to_vec(),
            (true, 2) => BLACK_AND_WHITE.into(),
            (true, _) => (0..16).map(ega_color).collect(),
        }
    }

    /// Many programs write the size of the screen or of the picture there.
    fn resolution(&self) -> Option<(f64, f64)> {
        let (across, down) = (u32::from(self.dpi.0), u32::from(self.dpi.1));
        let is_size = (across, down) == (self.width, self.height) || across.is_multiple_of(320);

        (!is_size && down > 0).then_some((across.into(), down.into()))
    }
}

/// The bits of an index are blue, green, red and brightness.
fn ega_color(index: u8) -> [u8; 3] {
    const BROWN: u8 = 6;

    if index == BROWN {
        return [0xAA, 0x55, 0];
    }
    [2, 1, 0].map(|bit| (index >> bit & 1) * 0xAA + (index >> 3) * 0x55)
}

/// A run may go on from one line into the next.
fn scan_lines(file: &mut Fields, header: &Header) -> Result<Vec<u8>> {
    let length = header.planes * header.bytes_per_line * header.height as usize;
    if !header.is_compressed {
        return Ok(file.take(length)?.to_vec());
    }

    let mut lines = Vec::with_capacity(length.min(file.rest.len() * LONGEST_RUN));
    while lines.len() < length {
        match file.u8()? {
            count @ RUN_FLAGS.. => {
                lines.resize(lines.len() + usize::from(count & !RUN_FLAGS), file.u8()?);
            }
            byte => lines.push(byte),
        }
    }

    lines.truncate(length);
    Ok(lines)
}
