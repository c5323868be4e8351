//! A picture on a page as a file of its own.

use hayro::hayro_interpret::{ImageData, LumaData, RasterImage};
use hayro::hayro_syntax::object::Name;
use image::codecs::png::PngEncoder;
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, RgbImage};
use kurbo::Affine;

const JPEG_SIGNATURE: &[u8] = b"\xFF\xD8\xFF";

/// The JPEG data as it is where a viewer would show it the same, or else a PNG file.
pub(super) fn of(raster: &RasterImage, transform: Affine) -> Option<Vec<u8>> {
    let [a, b, c, d, ..] = transform.as_coeffs();
    let is_upright = a > b.abs() && d > c.abs();
    if is_upright && is_plain_jpeg(raster) {
        return Some(raster.stream().raw_data().into_owned());
    }

    let mut pixels = None;
    raster.with_rgba(|color, alpha| pixels = combined(color, alpha), None);
    let mut pixels = pixels?;
    pixels.apply_orientation(orientation(transform));

    let mut file = Vec::new();
    pixels.write_with_encoder(PngEncoder::new(&mut file)).ok()?;
    Some(file)
}

/// With no mask and no colours of the PDF's own.
fn is_plain_jpeg(raster: &RasterImage) -> bool {
    let stream = raster.stream();
    let space = stream.dict().get::<Name>("ColorSpace");
    let is_altered = ["SMask", "Mask", "Decode"].iter().any(|key| stream.dict().contains_key(key));

    space.is_some_and(|space| matches!(space.as_str(), "DeviceRGB" | "DeviceGray"))
        && !is_altered
        && stream.raw_data().starts_with(JPEG_SIGNATURE)
}

fn combined(color: ImageData, alpha: Option<LumaData>) -> Option<DynamicImage> {
    let opaque: DynamicImage = match color {
        ImageData::Rgb(rgb) => RgbImage::from_raw(rgb.width, rgb.height, rgb.data)?.into(),
        ImageData::Luma(luma) => GrayImage::from_raw(luma.width, luma.height, luma.data)?.into(),
    };
    let Some(mask) = alpha else { return Some(opaque) };

    // A mask has a resolution of its own.
    let mut masked = opaque.into_rgba8();
    let (width, height) = masked.dimensions();
    for (x, y, pixel) in masked.enumerate_pixels_mut() {
        let row = y as usize * mask.height as usize / height as usize;
        let column = x as usize * mask.width as usize / width as usize;
        pixel[3] = mask.data.get(row * mask.width as usize + column).copied().unwrap_or(u8::MAX);
    }
    Some(masked.into())
}

/// The turn and flip that are nearest to what the page does to the picture.
fn orientation(transform: Affine) -> Orientation {
    let [a, b, c, d, ..] = transform.as_coeffs();
    if a.abs() >= b.abs() {
        match (a > 0.0, d > 0.0) {
            (true, true) => Orientation::NoTransforms,
            (true, false) => Orientation::FlipVertical,
            (false, true) => Orientation::FlipHorizontal,
            (false, false) => Orientation::Rotate180,
        }
    } else {
        match (c > 0.0, b > 0.0) {
            (true, true) => Orientation::Rotate90FlipH,
            (true, false) => Orientation::Rotate270,
            (false, true) => Orientation::Rotate90,
            (false, false) => Orientation::Rotate270FlipH,
        }
    }
}
