//! Game textures, DDS and VTF: the largest level of the first picture.

use super::admit;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::content::picture as model;
use crate::content::picture::{Metadata, Picture};
use crate::engine::step::Step;

#[derive(Clone, Copy)]
enum Layout {
    /// Blocks of 4x4 pixels: their size in bytes, the channels that they decode to, and how.
    Blocks(usize, usize, fn(&[u8], &mut [u8], usize)),
    /// Pixels of so many bytes, with masks for red, green, blue and alpha.
    Masks(usize, [u32; 4]),
}

const BC1: Layout = Layout::Blocks(8, 4, bcdec_rs::bc1);
const BC2: Layout = Layout::Blocks(16, 4, bcdec_rs::bc2);
const BC3: Layout = Layout::Blocks(16, 4, bcdec_rs::bc3);
const BC4: Layout =
    Layout::Blocks(8, 1, |block, out, pitch| bcdec_rs::bc4(block, out, pitch, false));
const BC7: Layout = Layout::Blocks(16, 4, bcdec_rs::bc7);
const RGBA: Layout = Layout::Masks(4, [0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000]);
const BGRA: Layout = Layout::Masks(4, [0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000]);
const BGRX: Layout = Layout::Masks(4, [0xFF_0000, 0xFF00, 0xFF, 0]);

impl Layout {
    fn size(self, width: usize, height: usize) -> usize {
        match self {
            Self::Blocks(bytes, ..) => width.div_ceil(4) * height.div_ceil(4) * bytes,
            Self::Masks(bytes, _) => width * height * bytes,
        }
    }

    fn decode(
        self,
        step: &Step,
        (width, height): (usize, usize),
        mut data: Fields,
    ) -> Result<Picture> {
        admit(step, (width as u32, height as u32), 1)?;
        let data = data.take(self.size(width, height))?;
        let (channels, samples) = match self {
            Self::Blocks(bytes, channels, decode) => {
                let (across, pitch) = (width.div_ceil(4), width.div_ceil(4) * 4 * channels);
                let mut padded = vec![0; pitch * height.next_multiple_of(4)];
                for (index, block) in data.chunks_exact(bytes).enumerate() {
                    decode(
                        block,
                        &mut padded[index / across * 4 * pitch + index % across * 4 * channels..],
                        pitch,
                    );
                }
                (
                    channels,
                    padded
                        .chunks_exact(pitch.max(1))
                        .flat_map(|row| &row[..width * channels])
                        .copied()
                        .collect(),
                )
            }
            Self::Masks(bytes, masks) => {
                let masks = &masks[..if masks[3] == 0 { 3 } else { 4 }];
                let words = data.chunks_exact(bytes).map(|pixel| {
                    pixel.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte))
                });
                let scaled = |word: u32, mask: u32| {
                    (u64::from(word & mask) * 255 / u64::from(mask.max(1))) as u8
                };
                (
                    masks.len(),
                    words
                        .flat_map(|word| masks.iter().map(move |&mask| scaled(word, mask)))
                        .collect(),
                )
            }
        };
        Ok(Picture::still(
            model::from_u8(width as u32, height as u32, channels, samples)?,
            Metadata::default(),
        ))
    }
}

fn report_further_pictures(step: &Step, has_more: bool) {
    if has_more {
        step.lose(LossKind::Pages, "only the texture's first face, layer or frame was taken");
    }
}

pub(crate) fn decode_dds(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let mut file = Fields::little_endian(bytes);
    let header = file;
    let word = |offset| header.number_at(offset, 4);
    let (code, flags) = (&file.take(128)?[84..88], word(80)?);
    let extension =
        if code == b"DX10" { Some(Fields::little_endian(file.take(20)?)) } else { None };
    let layout = match (code, extension.map(|fields| fields.number_at(0, 4)).transpose()?) {
        (b"DXT1", _) | (_, Some(70..=72)) => BC1,
        (b"DXT3", _) | (_, Some(73..=75)) => BC2,
        (b"DXT5", _) | (_, Some(76..=78)) => BC3,
        (b"ATI1" | b"BC4U", _) | (_, Some(79 | 80)) => BC4,
        (_, Some(97..=99)) => BC7,
        (_, Some(27..=29)) => RGBA,
        (_, Some(87 | 90 | 91)) => BGRA,
        (_, Some(88 | 92 | 93)) => BGRX,
        _ if flags & 4 == 0 && matches!(word(88)?, 8 | 16 | 24 | 32) => {
            let (red, alpha) = (word(92)?, if flags & 3 == 0 { 0 } else { word(104)? });
            let is_grey = flags & 0x2_0000 != 0;
            let masks =
                if is_grey { [red, red, red, alpha] } else { [red, word(96)?, word(100)?, alpha] };
            Layout::Masks(word(88)? / 8, masks.map(|mask| mask as u32))
        }
        (_, number) => {
            let name =
                number.map_or(code.escape_ascii().to_string(), |number| format!("DXGI {number}"));
            return Err(Error::unsupported(format_args!(
                "DDS textures of the kind {name} are not read"
            )));
        }
    };
    report_further_pictures(step, word(112)? != 0 || (extension.is_some() && word(140)? > 1));
    layout.decode(step, (word(16)?, word(12)?), file)
}

pub(crate) fn decode_vtf(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    const CUBE_MAP: usize = 0x4000;
    const PICTURE_RESOURCE: usize = 0x30;
    let mut file = Fields::little_endian(bytes);
    let field = |offset, size| file.number_at(offset, size);
    let (minor_version, width, height, frames) =
        (field(8, 4)?, field(16, 2)?, field(18, 2)?, field(24, 2)?.max(1));
    let layout = match field(52, 4)? {
        0 => RGBA,
        1 => Layout::Masks(4, [0xFF00_0000, 0xFF_0000, 0xFF00, 0xFF]),
        2 => Layout::Masks(3, [0xFF, 0xFF00, 0xFF_0000, 0]),
        3 => Layout::Masks(3, [0xFF_0000, 0xFF00, 0xFF, 0]),
        5 => Layout::Masks(1, [0xFF, 0xFF, 0xFF, 0]),
        6 => Layout::Masks(2, [0xFF, 0xFF, 0xFF, 0xFF00]),
        8 => Layout::Masks(1, [0, 0, 0, 0xFF]),
        12 => BGRA,
        13 | 20 => BC1,
        14 => BC2,
        15 => BC3,
        16 => BGRX,
        17 => Layout::Masks(2, [0xF800, 0x7E0, 0x1F, 0]),
        other => {
            return Err(Error::unsupported(format_args!(
                "VTF textures of format {other} are not read"
            )));
        }
    };
    if field(20, 4)? & CUBE_MAP != 0 || (minor_version >= 2 && field(63, 2)? > 1) {
        return Err(Error::unsupported("VTF cube maps and volumes are not read"));
    }
    let start = if minor_version < 3 {
        field(12, 4)? + BC1.size(field(61, 1)?, field(62, 1)?)
    } else {
        let mut entries = (0..field(68, 4)?.min(32)).map(|index| 80 + index * 8);
        let entry = entries.find(|&at| field(at, 3).is_ok_and(|tag| tag == PICTURE_RESOURCE));
        field(entry.ok_or_else(|| Error::damaged("it holds no picture"))? + 4, 4)?
    };
    // The levels are stored from the smallest up.
    let smaller: usize = (1..field(56, 1)?.min(17))
        .map(|level| layout.size((width >> level).max(1), (height >> level).max(1)) * frames)
        .sum();
    report_further_pictures(step, frames > 1);
    layout.decode(step, (width, height), *file.skip(start + smaller)?)
}
