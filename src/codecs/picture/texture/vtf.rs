//! Valve Texture Format, version 7.

use super::{BC1, BC2, BC3, BGRA, BGRX, RGBA, Storage, report_further_pictures};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::picture::ReadSettings;
use crate::content::picture::{Picture, Size};

// The minor versions that brought each.
const WITH_DEPTH: u32 = 2;
const WITH_RESOURCES: u32 = 3;

/// The flag of a cube map.
const ENVMAP: u32 = 0x4000;
const HIGH_RES_IMAGE_TAG: [u8; 3] = [0x30, 0, 0];
const MAX_RESOURCES: u32 = 32;
/// A side has 16 bits.
const MAX_MIPMAPS: u8 = 17;

const ABGR: Storage = Storage::packed(4, [0xFF00_0000, 0xFF_0000, 0xFF00, 0xFF]);
const RGB: Storage = Storage::packed(3, [0xFF, 0xFF00, 0xFF_0000, 0]);
const BGR: Storage = Storage::packed(3, [0xFF_0000, 0xFF00, 0xFF, 0]);
const I8: Storage = Storage::packed(1, [0xFF, 0xFF, 0xFF, 0]);
const IA88: Storage = Storage::packed(2, [0xFF, 0xFF, 0xFF, 0xFF00]);
const A8: Storage = Storage::packed(1, [0, 0, 0, 0xFF]);
const BGR565: Storage = Storage::packed(2, [0xF800, 0x7E0, 0x1F, 0]);

struct Header {
    size: Size,
    frames: u16,
    storage: Storage,
    mipmap_count: u8,
    /// The offset of the mipmaps.
    image_data: usize,
}

pub(crate) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let file = Fields::little_endian(bytes);
    let Header { size, frames, storage, mipmap_count, image_data } = Header::read(file)?;
    if frames > 1 {
        report_further_pictures(context);
    }

    // The levels are stored from the smallest up, each with all its frames.
    let (width, height) = size;
    let mut start = image_data;
    for level in 1..mipmap_count.min(MAX_MIPMAPS) {
        let level_size = ((width >> level).max(1), (height >> level).max(1));
        start += storage.byte_count(level_size) * usize::from(frames);
    }

    storage.decode(context, size, file.at(start)?)
}

impl Header {
    fn read(mut file: Fields) -> Result<Self> {
        file.expect(b"VTF\0")?;
        let _major_version = file.u32()?;
        let minor_version = file.u32()?;
        let header_size = file.number(4)?;
        let size = (file.u16()?.into(), file.u16()?.into());
        let flags = file.u32()?;
        let frames = file.u16()?.max(1);
        let _first_frame = file.u16()?;
        let _reflectivity_and_bump_scale = file.take(24)?;
        let storage = storage(file.u32()?)?;
        let mipmap_count = file.u8()?;
        let _thumbnail_format = file.u32()?;
        let thumbnail_size = (file.u8()?.into(), file.u8()?.into());
        let depth = if minor_version >= WITH_DEPTH { file.u16()? } else { 1 };

        if flags & ENVMAP != 0 || depth > 1 {
            return Err(Error::unsupported("VTF cube maps and volumes are not read"));
        }

        let image_data = if minor_version >= WITH_RESOURCES {
            image_resource(file)?
        } else {
            header_size + BC1.byte_count(thumbnail_size)
        };
        Ok(Self { size, frames, storage, mipmap_count, image_data })
    }
}

/// The offset that the list of resources, at the end of the header, gives for the picture.
fn image_resource(mut header: Fields) -> Result<usize> {
    let _padding = header.take(3)?;
    let resource_count = header.u32()?;
    let _padding = header.take(8)?;

    for _ in 0..resource_count.min(MAX_RESOURCES) {
        let tag: [u8; 3] = header.array()?;
        let _flags = header.u8()?;
        let offset = header.number(4)?;

        if tag == HIGH_RES_IMAGE_TAG {
            return Ok(offset);
        }
    }
    Err(Error::damaged("it holds no picture"))
}

fn storage(image_format: u32) -> Result<Storage> {
    match image_format {
        0 => Ok(RGBA),
        1 => Ok(ABGR),
        2 => Ok(RGB),
        3 => Ok(BGR),
        5 => Ok(I8),
        6 => Ok(IA88),
        8 => Ok(A8),
        12 => Ok(BGRA),
        13 | 20 => Ok(BC1),
        14 => Ok(BC2),
        15 => Ok(BC3),
        16 => Ok(BGRX),
        17 => Ok(BGR565),
        other => {
            Err(Error::unsupported(format_args!("VTF textures of format {other} are not read")))
        }
    }
}
