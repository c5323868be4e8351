//! A picture on a page as a file of its own.

use hayro::hayro_interpret::{ImageData, LumaData, RasterImage};
use hayro::hayro_syntax::object::Name;
use image::{DynamicImage, GrayImage, RgbImage};
use kurbo::Affine;

/// The JPEG data as it is where a viewer would show it the same, or else a PNG file.
pub(super) fn of(raster: &RasterImage, transform: Affine) -> Option<Vec<u8>> {
    let [a, b, c, d, ..] = transform.as_coeffs();
    let (stream, is_upright) = (raster.stream(), a > b.abs() && d > c.abs());
    let space = stream.dict().get::<Name>("ColorSpace");
    let is_plain = space.is_some_and(|space| matches!(space.as_str(), "DeviceRGB" | "DeviceGray"))
        && !["SMask", "Mask", "Decode"].iter().any(|key| stream.dict().contains_key(key));
    if is_upright && is_plain && stream.raw_data().starts_with(b"\xFF\xD8\xFF") {
        return Some(stream.raw_data().into_owned());
    }
    let mut pixels: Option<DynamicImage> = None;
    let decode = |color: ImageData, alpha: Option<LumaData>| {
        let opaque = match color {
            ImageData::Rgb(rgb) => {
                RgbImage::from_raw(rgb.width, rgb.height, rgb.data).map(DynamicImage::from)
            }
            ImageData::Luma(luma) => {
                GrayImage::from_raw(luma.width, luma.height, luma.data).map(DynamicImage::from)
            }
        };
        pixels = match (opaque, alpha) {
            (Some(opaque), Some(alpha)) => {
                let mut masked = opaque.into_rgba8();
                let (width, height) = masked.dimensions();
                for (x, y, pixel) in masked.enumerate_pixels_mut() {
                    let scaled =
                        |at: u32, mask: u32, own: u32| at as usize * mask as usize / own as usize;
                    let index = scaled(y, alpha.height, height) * alpha.width as usize
                        + scaled(x, alpha.width, width);
                    pixel[3] = alpha.data.get(index).copied().unwrap_or(u8::MAX);
                }
                Some(masked.into())
            }
            (opaque, _) => opaque,
        };
    };
    raster.with_rgba(decode, None);
    let mut pixels = pixels?;
    let exif_turn = match a.abs() >= b.abs() {
        true => [[3, 2], [4, 1]][usize::from(a > 0.0)][usize::from(d > 0.0)],
        false => [[7, 6], [8, 5]][usize::from(c > 0.0)][usize::from(b > 0.0)],
    };
    pixels.apply_orientation(image::metadata::Orientation::from_exif(exif_turn)?);
    let mut file = Vec::new();
    pixels.write_with_encoder(image::codecs::png::PngEncoder::new(&mut file)).ok()?;
    Some(file)
}
