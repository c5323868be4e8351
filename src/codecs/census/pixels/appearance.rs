//! A frame as a viewer would show it.

use image::{DynamicImage, Rgba, RgbaImage};
use moxcms::{ColorProfile, DataColorSpace, Layout, TransformOptions};

use crate::content::picture::{Depth, Frame};

/// Near enough to sRGB's curve.
const GAMMA: f32 = 2.2;

/// Upright, in sRGB, with 8 bits.
pub(super) fn as_shown(frame: &Frame) -> RgbaImage {
    let mut shown = DynamicImage::from(match Depth::of(&frame.pixels) {
        Depth::Float => from_light(&frame.pixels),
        _ => through_profile(frame).unwrap_or_else(|| frame.pixels.to_rgba8()),
    });

    if let Some(turn) = frame.metadata.orientation {
        shown.apply_orientation(turn);
    }
    shown.into_rgba8()
}

/// What is brighter than white is cut off.
fn from_light(pixels: &DynamicImage) -> RgbaImage {
    let mut light = pixels.to_rgba32f();

    for Rgba([colors @ .., _]) in light.pixels_mut() {
        *colors = colors.map(|color| color.clamp(0.0, 1.0).powf(1.0 / GAMMA));
    }
    DynamicImage::from(light).into_rgba8()
}

/// `None` without a profile, and for one that is unreadable or meant for other pixels.
fn through_profile(frame: &Frame) -> Option<RgbaImage> {
    let profile = ColorProfile::new_from_slice(frame.metadata.icc.as_ref()?).ok()?;
    let (layout, stored) = match (profile.color_space, frame.pixels.color().has_color()) {
        (DataColorSpace::Rgb, true) => (Layout::Rgba, frame.pixels.to_rgba8().into_raw()),
        (DataColorSpace::Gray, false) => {
            (Layout::GrayAlpha, frame.pixels.to_luma_alpha8().into_raw())
        }
        _ => return None,
    };

    let srgb = ColorProfile::new_srgb();
    let options = TransformOptions::default();
    let transform = profile.create_transform_8bit(layout, &srgb, Layout::Rgba, options).ok()?;

    let mut shown = RgbaImage::new(frame.pixels.width(), frame.pixels.height());
    transform.transform(&stored, &mut shown).ok()?;
    Some(shown)
}
