//! Icon files: the usual sizes, each padded to a square.

use std::cmp::Reverse;
use std::io::Cursor;

use icns::{IconFamily, PixelFormat};
use image::ExtendedColorType;
use image::codecs::ico::{IcoDecoder, IcoEncoder, IcoFrame};

use super::resize::padded;
use super::{Encoding, ReadSettings, simple};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::loss::LossKind;
use crate::content::picture::{self as model, Metadata, Picture};

const ICO_LARGEST: u32 = 256;
const ICO_SMALLER_SIDES: [u32; 6] = [16, 24, 32, 48, 64, 128];
const ICNS_SMALLEST: u32 = 16;
const ICNS_LARGEST: u32 = 1024;

/// The largest picture in the file.
pub(super) fn decode_ico(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    simple::decode_with(context, IcoDecoder::new(Cursor::new(bytes)))
}

pub(super) fn encode_ico(context: &Context, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let pixels = &picture.first().pixels;
    let own_side = pixels.width().max(pixels.height());
    if own_side > ICO_LARGEST {
        context.note("the picture was scaled down to the icon sizes, 16 to 256 pixels");
    }

    let largest = own_side.min(ICO_LARGEST);
    let smaller = ICO_SMALLER_SIDES.into_iter().filter(|&side| side < largest);

    let mut sides = picture.first().metadata.icon_sides.clone();
    if sides.is_empty() {
        sides.extend(smaller.chain([largest]));
    }

    let mut entries = Vec::new();
    for side in sides {
        let square = padded(context, pixels, (side, side))?;
        let entry = IcoFrame::as_png(&square, side, side, ExtendedColorType::Rgba8);
        entries.push(entry.or_failed("encoding")?);
    }

    let mut file = Vec::new();
    IcoEncoder::new(&mut file).encode_images(&entries).or_failed("encoding")?;
    Ok(file)
}

/// The largest picture in the family that can be read.
pub(super) fn decode_icns(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let family = IconFamily::read(bytes).or_damaged()?;
    let mut kinds = family.available_icons();
    kinds.sort_by_key(|kind| Reverse(kind.pixel_width()));

    for &kind in &kinds {
        let Ok(icon) = family.get_icon_with_type(kind) else { continue };
        if kind.pixel_width() < kinds[0].pixel_width() {
            let detail = "the largest sizes are JPEG 2000 or damaged, so a smaller one was taken";
            context.lose(LossKind::Pages, detail);
        }

        let icon = icon.convert_to(PixelFormat::RGBA);
        let pixels = model::from_u8((icon.width(), icon.height()), 4, icon.data().to_vec())?;
        return Ok(Picture::still(pixels, Metadata::default()));
    }

    Err(Error::unsupported("none of its pictures is PNG or a bitmap"))
}

pub(super) fn encode_icns(context: &Context, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let pixels = &picture.first().pixels;
    let own_side = pixels.width().max(pixels.height());
    let largest = own_side.clamp(ICNS_SMALLEST, ICNS_LARGEST).next_power_of_two();

    let mut family = IconFamily::new();
    for power in ICNS_SMALLEST.ilog2()..=largest.ilog2() {
        let side = 1 << power;
        let square = padded(context, pixels, (side, side))?.into_raw();
        let icon = icns::Image::from_data(PixelFormat::RGBA, side, side, square);
        family.add_icon(&icon.or_failed("encoding")?).or_failed("encoding")?;
    }

    let mut file = Vec::new();
    family.write(&mut file)?;
    Ok(file)
}
