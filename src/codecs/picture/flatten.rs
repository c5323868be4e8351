//! Putting transparency onto a colour.

use image::{DynamicImage, Rgba};

use crate::content::picture::Depth;

/// Times this, an 8-bit sample has the same level in 16 bits.
const WIDENING: u32 = 257;
/// Close enough to sRGB's curve for a background.
const GAMMA: f32 = 2.2;

/// The result has colour, and an alpha channel that no longer means anything.
pub(super) fn flattened(pixels: DynamicImage, background: [u8; 3]) -> DynamicImage {
    match Depth::of(&pixels) {
        Depth::Eight => flattened_8(pixels, background),
        Depth::Sixteen => flattened_16(pixels, background),
        Depth::Float => flattened_light(pixels, background),
    }
}

fn flattened_8(pixels: DynamicImage, background: [u8; 3]) -> DynamicImage {
    let mut rgba = pixels.into_rgba8();

    for Rgba([colors @ .., alpha]) in rgba.pixels_mut() {
        if *alpha == u8::MAX {
            continue;
        }
        for (color, behind) in colors.iter_mut().zip(background) {
            *color = blend((*color).into(), behind.into(), (*alpha).into(), u8::MAX.into()) as u8;
        }
    }
    rgba.into()
}

fn flattened_16(pixels: DynamicImage, background: [u8; 3]) -> DynamicImage {
    let background = background.map(|level| u32::from(level) * WIDENING);
    let mut rgba = pixels.into_rgba16();

    for Rgba([colors @ .., alpha]) in rgba.pixels_mut() {
        for (color, behind) in colors.iter_mut().zip(background) {
            *color = blend((*color).into(), behind, (*alpha).into(), u16::MAX.into()) as u16;
        }
    }
    rgba.into()
}

fn flattened_light(pixels: DynamicImage, background: [u8; 3]) -> DynamicImage {
    let background = background.map(|level| (f32::from(level) / 255.0).powf(GAMMA));
    let mut light = pixels.into_rgba32f();

    for Rgba([colors @ .., alpha]) in light.pixels_mut() {
        for (color, behind) in colors.iter_mut().zip(background) {
            *color = *color * *alpha + behind * (1.0 - *alpha);
        }
    }
    light.into()
}

fn blend(color: u32, behind: u32, alpha: u32, opaque: u32) -> u32 {
    (color * alpha + behind * (opaque - alpha) + opaque / 2) / opaque
}
