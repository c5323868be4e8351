//! Covers. Their bytes stay as they are wherever the target takes their format.

use std::io::Cursor;
use std::path::Path;

use image::{ImageFormat, ImageReader};
use lofty::picture::{MimeType, Picture, PictureInformation, PictureType};

use crate::base::context::Context;
use crate::base::error::{Classify, Result, contain_panic};
use crate::base::fields::Fields;
use crate::base::format;

/// Its media type comes from its bytes, since the stated one is often wrong.
pub(crate) fn cover(bytes: Vec<u8>, kind: PictureType, description: &str) -> Picture {
    let mime = format::detect_head(&bytes, Path::new("")).format.mime();

    let picture = Picture::unchecked(bytes).pic_type(kind).mime_type(MimeType::from_str(mime));
    if description.is_empty() {
        picture.build()
    } else {
        picture.description(description.to_owned()).build()
    }
}

/// Where a format gives covers no kinds, the first is the one that players show.
pub(super) fn kind_at(position: usize) -> PictureType {
    if position == 0 { PictureType::CoverFront } else { PictureType::Other }
}

/// FLAC's picture block, which Ogg has in a comment.
pub(super) fn from_block(block: &[u8]) -> Result<Picture> {
    let mut fields = Fields::big_endian(block);
    let kind = PictureType::from_u8(fields.u32()?.try_into().unwrap_or(0));
    let _media_type = fields.block(4)?;
    let description = String::from_utf8_lossy(fields.block(4)?.rest);

    // The width, the height, the colour depth and the number of colours.
    fields.skip(4 * size_of::<u32>())?;
    Ok(cover(fields.block(4)?.rest.to_vec(), kind, &description))
}

pub(super) fn to_block(picture: &Picture) -> Vec<u8> {
    let size = contain_panic(|| PictureInformation::from_picture(picture).or_damaged());
    picture.as_flac_bytes(size.unwrap_or_default(), false)
}

/// For a target that takes few picture formats.
pub(super) fn to_png(context: &Context, picture: &Picture) -> Result<Picture> {
    let open = || ImageReader::new(Cursor::new(picture.data())).with_guessed_format();

    contain_panic(|| {
        let (width, height) = open()?.into_dimensions().or_damaged()?;
        context.check_pixels(width.into(), height.into(), 1)?;

        let mut png = Cursor::new(Vec::new());
        open()?.decode().or_damaged()?.write_to(&mut png, ImageFormat::Png).or_damaged()?;
        Ok(cover(png.into_inner(), picture.pic_type(), ""))
    })
}
