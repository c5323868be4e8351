//! Icon files: the usual sizes, each padded to a square.

use image::ExtendedColorType;
use image::codecs::ico::{IcoEncoder, IcoFrame};

use super::Encoding;
use crate::error::{Classify, Result};
use crate::handlers::picture::model::Picture;
use crate::handlers::picture::prepare::padded;
use crate::step::Step;

const ICO_SIDES: [u32; 7] = [16, 24, 32, 48, 64, 128, 256];

pub(super) fn encode_ico(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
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
