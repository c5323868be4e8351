//! Writing JPEG XL from pixels, through jixel.

use std::cmp;

use image::DynamicImage;
use jixel::{EncodeConfig, Speed};

use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::codecs::picture::Encoding;
use crate::codecs::picture::likeness::is_drawing;
use crate::content::picture::{Frame, Picture, is_translucent};

/// As in other encoders of this format, the highest quality is without loss.
const LOSSLESS_QUALITY: u8 = 100;
/// Brings the error at a quality down to what the reference encoder has at it.
const DISTANCE_SCALE: f32 = 0.75;

pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let Frame { pixels, metadata, .. } = picture.first();
    let is_lossless = encoding.lossless || encoding.quality == LOSSLESS_QUALITY;
    let is_drawing = is_drawing(pixels);

    // The letters of a screenshot repeat, which only patches make use of.
    let speed =
        if encoding.optimize || (is_drawing && !is_lossless) { Speed::Medium } else { Speed::Fast };
    let mut config = EncodeConfig::default()
        .with_speed(speed)
        .with_patches(is_drawing && speed == Speed::Medium)
        .with_ink_layer(false)
        .with_distance(jixel::distance_from_quality(encoding.quality.into()) * DISTANCE_SCALE)
        .with_alpha_distance(0.0)
        .with_lossless(is_lossless)
        .with_num_threads(context.threads);
    config.exif = metadata.exif.clone();
    config.xmp = metadata.xmp.clone();

    let opaque = without_idle_alpha(pixels);
    let pixels = opaque.as_ref().unwrap_or(pixels);
    let file = compressed(pixels, &config)?;

    let suits_lossless = encoding.keeps_palette || (encoding.optimize && is_drawing);
    if is_lossless || !suits_lossless {
        return Ok(file);
    }
    context.checkpoint()?;
    Ok(cmp::min_by_key(compressed(pixels, &config.with_lossless(true))?, file, Vec::len))
}

fn without_idle_alpha(pixels: &DynamicImage) -> Option<DynamicImage> {
    match pixels {
        _ if is_translucent(pixels) => None,
        DynamicImage::ImageRgba8(_) => Some(pixels.to_rgb8().into()),
        DynamicImage::ImageRgba16(_) => Some(pixels.to_rgb16().into()),
        _ => None,
    }
}

fn compressed(pixels: &DynamicImage, config: &EncodeConfig) -> Result<Vec<u8>> {
    let (width, height) = (pixels.width() as usize, pixels.height() as usize);

    let file = match pixels {
        DynamicImage::ImageRgb8(rgb) => jixel::encode_image(rgb, width, height, config),
        DynamicImage::ImageRgb16(rgb) => jixel::encode_image_16bit(rgb, width, height, config),
        DynamicImage::ImageRgba8(rgba) => {
            jixel::encode_image_with_alpha(rgba, width, height, config)
        }
        DynamicImage::ImageRgba16(rgba) => {
            jixel::encode_image_with_alpha_16bit(rgba, width, height, config)
        }
        _ => return Err(Error::failed("the picture was not prepared for JPEG XL")),
    };
    file.or_failed("encoding")
}
