//! Icon files: the usual sizes, each padded to a square.

use icns::{IconFamily, PixelFormat};
use image::ExtendedColorType;
use image::codecs::ico::{IcoEncoder, IcoFrame};

use super::Encoding;
use super::prepare::padded;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::content::picture as model;
use crate::content::picture::{Metadata, Picture};
use crate::engine::step::Step;

const ICO_SIDES: [u32; 7] = [16, 24, 32, 48, 64, 128, 256];

pub(crate) fn encode_ico(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let pixels = &picture.frames[0].pixels;
    let longest = pixels.width().max(pixels.height());
    if longest > 256 {
        step.note("the picture was scaled down to the icon sizes, 16 to 256 pixels");
    }
    let largest = longest.min(256);
    let sides = ICO_SIDES.into_iter().filter(|&side| side < largest).chain([largest]);
    let entry = |side| {
        let square = padded(step, pixels, (side, side))?;
        IcoFrame::as_png(square.as_bytes(), side, side, ExtendedColorType::Rgba8)
            .or_failed("encoding")
    };
    let mut bytes = Vec::new();
    IcoEncoder::new(&mut bytes)
        .encode_images(&sides.map(entry).collect::<Result<Vec<_>>>()?)
        .or_failed("encoding")?;
    Ok(bytes)
}

/// The largest picture in the family.
pub(crate) fn decode_icns(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let family = IconFamily::read(bytes).or_damaged()?;
    let mut kinds = family.available_icons();
    kinds.sort_by_key(|kind| std::cmp::Reverse(kind.pixel_width()));
    let (skipped, icon) = kinds
        .iter()
        .enumerate()
        .find_map(|(n, &kind)| Some((n, family.get_icon_with_type(kind).ok()?)))
        .ok_or_else(|| Error::unsupported("none of its pictures is PNG or a bitmap"))?;
    if kinds[skipped].pixel_width() < kinds[0].pixel_width() {
        step.lose(
            LossKind::Pages,
            "the largest sizes are JPEG 2000 or damaged, so a smaller one was taken",
        );
    }
    let icon = icon.convert_to(PixelFormat::RGBA);
    Ok(Picture::still(
        model::from_u8(icon.width(), icon.height(), 4, icon.data().to_vec())?,
        Metadata::default(),
    ))
}

pub(crate) fn encode_icns(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let pixels = &picture.frames[0].pixels;
    let largest = pixels.width().max(pixels.height()).min(1024).next_power_of_two().max(16);
    let (mut family, mut bytes) = (IconFamily::new(), Vec::new());
    for side in (4..=largest.ilog2()).map(|power| 1 << power) {
        let square = padded(step, pixels, (side, side))?.into_bytes();
        icns::Image::from_data(PixelFormat::RGBA, side, side, square)
            .and_then(|icon| family.add_icon(&icon))
            .or_failed("encoding")?;
    }
    family.write(&mut bytes)?;
    Ok(bytes)
}
