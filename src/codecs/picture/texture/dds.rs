//! DirectDraw Surface.

use std::fmt::Display;

use super::{BC1, BC2, BC3, BC4, BC7, BGRA, BGRX, RGBA, Storage, report_further_pictures};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::picture::ReadSettings;
use crate::content::picture::Picture;

// The flags of a pixel format.
const DDPF_ALPHAPIXELS: u32 = 0x1;
const DDPF_ALPHA: u32 = 0x2;
const DDPF_FOURCC: u32 = 0x4;
const DDPF_LUMINANCE: u32 = 0x2_0000;

/// The four-character code that announces a second header.
const DX10: [u8; 4] = *b"DX10";

pub(crate) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let mut file = Fields::little_endian(bytes);
    file.expect(b"DDS ")?;

    let _size_and_flags = file.take(8)?;
    let height = file.u32()?;
    let width = file.u32()?;
    let _pitch_depth_and_mipmap_count = file.take(12)?;
    let _reserved = file.take(44)?;
    let pixel_format = PixelFormat::read(&mut file)?;
    let _caps = file.u32()?;
    let is_cube_map_or_volume = file.u32()? != 0;
    let _unused = file.take(12)?;

    let mut array_size = 1;
    let storage = if pixel_format.four_cc == DX10 {
        let dxgi_format = file.u32()?;
        let _dimension_and_flags = file.take(8)?;
        array_size = file.u32()?;
        let _alpha_mode = file.u32()?;
        dxgi_storage(dxgi_format)?
    } else {
        pixel_format.storage()?
    };

    if is_cube_map_or_volume || array_size > 1 {
        report_further_pictures(context);
    }
    storage.decode(context, (width, height), file)
}

struct PixelFormat {
    flags: u32,
    four_cc: [u8; 4],
    bit_count: u32,
    masks: [u32; 4],
}

impl PixelFormat {
    fn read(file: &mut Fields) -> Result<Self> {
        let _size = file.u32()?;

        Ok(Self {
            flags: file.u32()?,
            four_cc: file.array()?,
            bit_count: file.u32()?,
            masks: [file.u32()?, file.u32()?, file.u32()?, file.u32()?],
        })
    }

    fn storage(&self) -> Result<Storage> {
        let is_packed = self.flags & DDPF_FOURCC == 0 && matches!(self.bit_count, 8 | 16 | 24 | 32);

        match &self.four_cc {
            b"DXT1" => Ok(BC1),
            b"DXT3" => Ok(BC2),
            b"DXT5" => Ok(BC3),
            b"ATI1" | b"BC4U" => Ok(BC4),
            _ if is_packed => Ok(Storage::packed(self.bit_count as usize / 8, self.used_masks())),
            other => Err(unsupported(other.escape_ascii())),
        }
    }

    fn used_masks(&self) -> [u32; 4] {
        let [red, green, blue, alpha] = self.masks;
        let has_alpha = self.flags & (DDPF_ALPHAPIXELS | DDPF_ALPHA) != 0;
        let alpha = if has_alpha { alpha } else { 0 };

        if self.flags & DDPF_LUMINANCE != 0 {
            return [red, red, red, alpha];
        }
        [red, green, blue, alpha]
    }
}

/// Each layout has a typeless, a normalized and mostly an sRGB number in `DXGI_FORMAT`.
fn dxgi_storage(dxgi_format: u32) -> Result<Storage> {
    match dxgi_format {
        27..=29 => Ok(RGBA),
        70..=72 => Ok(BC1),
        73..=75 => Ok(BC2),
        76..=78 => Ok(BC3),
        79 | 80 => Ok(BC4),
        87 | 90 | 91 => Ok(BGRA),
        88 | 92 | 93 => Ok(BGRX),
        97..=99 => Ok(BC7),
        other => Err(unsupported(format_args!("DXGI {other}"))),
    }
}

fn unsupported(kind: impl Display) -> Error {
    Error::unsupported(format_args!("DDS textures of the kind {kind} are not read"))
}
