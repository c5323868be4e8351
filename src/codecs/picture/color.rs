//! Colour: ICC profiles, inks and linear light, each brought to sRGB.

use image::{DynamicImage, GenericImageView, Pixel, Rgb, RgbImage, Rgba32FImage};
use moxcms::{CmsError, ColorProfile, DataColorSpace, Layout, TransformOptions};

use crate::base::error::Result;
use crate::base::format::Category;
use crate::base::loss::LossKind;
use crate::content::picture as model;
use crate::content::picture::{bytes_per_sample, recast};
use crate::engine::step::Step;

/// Linear values below this pass through tone mapping unchanged.
const KNEE: f32 = 0.7;

pub(crate) fn is_grey_profile(icc: &[u8]) -> bool {
    icc.get(16..20) == Some(b"GRAY")
}

/// Whether a profile is for pixels like these; viewers ignore one that is not.
pub(crate) fn fits(icc: &[u8], pixels: &DynamicImage) -> bool {
    icc.get(16..20) == Some(if pixels.color().has_color() { b"RGB " } else { b"GRAY" })
}

pub(crate) fn to_srgb(step: &Step, pixels: DynamicImage, icc: &[u8]) -> DynamicImage {
    let srgb = ColorProfile::new_srgb();
    let converted = ColorProfile::new_from_slice(icc)
        .and_then(|profile| Ok((transform(&pixels, &profile, &srgb)?, profile)));
    let Ok((converted, profile)) = converted else {
        step.lose(LossKind::Color, "the colour profile cannot be read, so sRGB is assumed");
        return pixels;
    };
    if step.target.medium() != Category::Document && was_clipped(&pixels, &converted, &profile) {
        step.lose(LossKind::Color, "colours beyond sRGB became the nearest ones within it");
    }
    let kind = pixels.color();
    recast(converted, kind.has_color(), kind.has_alpha(), bytes_per_sample(&pixels) > 1)
}

/// Whether a colour among a grid of samples fails to find its way back from sRGB.
fn was_clipped(original: &DynamicImage, converted: &DynamicImage, profile: &ColorProfile) -> bool {
    /// Of 255; rounding moves a colour by less.
    const VISIBLE: u8 = 10;
    let (width, height) = (original.width(), original.height());
    let (across, down) = (width.min(128), height.min(128));
    let spread = |index: u32, side: u32, count: u32| {
        (u64::from(index) * u64::from(side) / u64::from(count)) as u32
    };
    let grid = |pixels: &DynamicImage| {
        RgbImage::from_fn(across, down, |x, y| {
            pixels.get_pixel(spread(x, width, across), spread(y, height, down)).to_rgb()
        })
    };
    let Ok(back) = transform(&grid(converted).into(), &ColorProfile::new_srgb(), profile) else {
        return false;
    };
    let has_moved = |(a, b): (&Rgb<u8>, &Rgb<u8>)| (0..3).any(|c| a[c].abs_diff(b[c]) > VISIBLE);
    grid(original).pixels().zip(back.into_rgb8().pixels()).any(has_moved)
}

fn transform(
    pixels: &DynamicImage,
    profile: &ColorProfile,
    target: &ColorProfile,
) -> Result<DynamicImage, CmsError> {
    let layouts = [Layout::Gray, Layout::GrayAlpha, Layout::Rgb, Layout::Rgba];
    let from = layouts[usize::from(pixels.color().channel_count()) - 1];
    let (to, channels) =
        if pixels.color().has_alpha() { (Layout::Rgba, 4) } else { (Layout::Rgb, 3) };
    let (width, height) = (pixels.width(), pixels.height());
    let length = width as usize * height as usize * channels;
    let options = TransformOptions::default();
    let converted = if let Some(deep) = pixels.as_flat_samples_u16() {
        let mut samples = vec![0; length];
        profile
            .create_transform_16bit(from, target, to, options)?
            .transform(deep.samples, &mut samples)?;
        model::from_u16(width, height, channels, samples)
    } else {
        let mut samples = vec![0; length];
        profile
            .create_transform_8bit(from, target, to, options)?
            .transform(pixels.as_bytes(), &mut samples)?;
        model::from_u8(width, height, channels, samples)
    };
    converted.map_err(|_| CmsError::LaneSizeMismatch)
}

/// `inks` holds cyan, magenta, yellow and black, where 255 is full coverage.
pub(crate) fn from_cmyk(
    step: &Step,
    size: (u32, u32),
    inks: &[u8],
    icc: Option<&[u8]>,
) -> Result<DynamicImage> {
    let mut rgb = vec![0; inks.len() / 4 * 3];
    let profile = icc.and_then(|icc| ColorProfile::new_from_slice(icc).ok());
    let managed =
        profile.filter(|profile| profile.color_space == DataColorSpace::Cmyk).and_then(|profile| {
            let srgb = ColorProfile::new_srgb();
            let transform = profile.create_transform_8bit(
                Layout::Rgba,
                &srgb,
                Layout::Rgb,
                TransformOptions::default(),
            );
            transform.ok()?.transform(inks, &mut rgb).ok()
        });
    if managed.is_none() {
        for (light, ink) in rgb.chunks_exact_mut(3).zip(inks.chunks_exact(4)) {
            for channel in 0..3 {
                light[channel] =
                    (u32::from(255 - ink[channel]) * u32::from(255 - ink[3]) / 255) as u8;
            }
        }
    }
    let how = if managed.is_some() {
        "through their profile"
    } else {
        "by estimate, for want of a profile"
    };
    step.lose(LossKind::Color, format_args!("CMYK inks became sRGB {how}"));
    model::from_u8(size.0, size.1, 3, rgb)
}

/// Linear light as 16-bit sRGB. Highlights above white are compressed, not cut off.
pub(crate) fn from_linear(step: &Step, pixels: DynamicImage) -> DynamicImage {
    let has_alpha = pixels.color().has_alpha();
    let mut light = pixels.into_rgba32f();
    let is_bright = light.pixels().any(|pixel| pixel.0[..3].iter().any(|&value| value > 1.01));
    if is_bright {
        step.lose(LossKind::Color, "high dynamic range was tone-mapped");
    }
    let compress = |value: f32| KNEE + (1.0 - KNEE) * (value - KNEE) / (value - KNEE + 1.0 - KNEE);
    map_colors(&mut light, |value| {
        let value =
            if is_bright && value > KNEE { compress(value.min(1e6)) } else { value.max(0.0) };
        if value <= 0.003_130_8 { value * 12.92 } else { 1.055 * value.powf(1.0 / 2.4) - 0.055 }
    });
    recast(light.into(), true, has_alpha, true)
}

pub(crate) fn to_linear(pixels: DynamicImage) -> DynamicImage {
    let has_alpha = pixels.color().has_alpha();
    let mut light = pixels.into_rgba32f();
    map_colors(&mut light, |value| {
        if value <= 0.040_45 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) }
    });
    let light = DynamicImage::from(light);
    if has_alpha { light } else { light.into_rgb32f().into() }
}

fn map_colors(pixels: &mut Rgba32FImage, map: impl Fn(f32) -> f32) {
    pixels.pixels_mut().flat_map(|pixel| &mut pixel.0[..3]).for_each(|value| *value = map(*value));
}
