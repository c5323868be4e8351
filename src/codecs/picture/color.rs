//! Colour: ICC profiles, inks and linear light, each brought to sRGB.

use std::ops::Range;
use std::sync::Arc;

use image::{DynamicImage, GenericImageView, Pixel, RgbImage, Rgba32FImage};
use moxcms::{
    CmsError, ColorProfile, DataColorSpace, Layout as Channels, ToneReprCurve,
    Transform8BitExecutor, TransformOptions,
};

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::picture::{self as model, Depth, Layout, Size};

/// The data colour space in a profile's header.
const COLOR_SPACE_FIELD: Range<usize> = 16..20;

/// The gamut is tested on a grid of this many pixels a side.
const GRID_SIDE: u32 = 128;
/// Of 255; rounding moves a colour by less.
const VISIBLE_SHIFT: u8 = 10;

/// Linear light above this is brighter than white, and not just rounded up.
const ABOVE_WHITE: f32 = 1.01;
/// Linear values below this pass through tone mapping unchanged.
const KNEE: f32 = 0.7;
/// Keeps infinity out of the tone curve.
const BRIGHTEST: f32 = 1e6;

pub(super) const CLIPPED_TO_SRGB: &str = "colours beyond sRGB became the nearest ones within it";

/// Whether a profile is for samples that are proportional to light.
pub(super) fn is_linear_profile(icc: &[u8]) -> bool {
    let curve = ColorProfile::new_from_slice(icc).ok().and_then(|profile| profile.green_trc);
    let curve = curve.as_ref().map(ToneReprCurve::make_linear_evaluator);

    matches!(curve, Some(Ok(curve)) if (curve.evaluate_value(0.5) - 0.5).abs() < 0.01)
}

pub(super) fn is_grey_profile(icc: &[u8]) -> bool {
    icc.get(COLOR_SPACE_FIELD) == Some(b"GRAY")
}

/// Whether a profile is for pixels like these; viewers ignore one that is not.
pub(super) fn describes(icc: &[u8], pixels: &DynamicImage) -> bool {
    let space = if pixels.color().has_color() { b"RGB " } else { b"GRAY" };
    icc.get(COLOR_SPACE_FIELD) == Some(space) && Depth::of(pixels) != Depth::Float
}

pub(super) fn to_srgb(
    context: &Context,
    pixels: DynamicImage,
    icc: &[u8],
    reports_clipping: bool,
) -> DynamicImage {
    if let Ok(profile) = ColorProfile::new_from_slice(icc)
        && let Ok(converted) = transform(&pixels, &profile, &ColorProfile::new_srgb())
    {
        if reports_clipping && was_clipped(&pixels, &converted, &profile) {
            context.lose(LossKind::Color, CLIPPED_TO_SRGB);
        }
        return Layout::of(&pixels).recast(converted);
    }

    context.lose(LossKind::Color, "the colour profile cannot be read, so sRGB is assumed");
    pixels
}

/// Whether a colour among a grid of samples fails to find its way back from sRGB.
fn was_clipped(original: &DynamicImage, converted: &DynamicImage, profile: &ColorProfile) -> bool {
    let Ok(back) = transform(&grid(converted).into(), &ColorProfile::new_srgb(), profile) else {
        return false;
    };

    let before = grid(original);
    let after = back.into_rgb8();
    before.iter().zip(after.iter()).any(|(before, after)| before.abs_diff(*after) > VISIBLE_SHIFT)
}

/// Single pixels from all over the picture.
fn grid(pixels: &DynamicImage) -> RgbImage {
    fn spread(index: u32, count: u32, side: u32) -> u32 {
        (u64::from(index) * u64::from(side) / u64::from(count)) as u32
    }

    let (width, height) = pixels.dimensions();
    let columns = width.min(GRID_SIDE);
    let rows = height.min(GRID_SIDE);

    RgbImage::from_fn(columns, rows, |x, y| {
        pixels.get_pixel(spread(x, columns, width), spread(y, rows, height)).to_rgb()
    })
}

/// The result has colour, even for grey pixels.
fn transform(
    pixels: &DynamicImage,
    profile: &ColorProfile,
    target: &ColorProfile,
) -> Result<DynamicImage, CmsError> {
    let (from, to) = match pixels.color().channel_count() {
        1 => (Channels::Gray, Channels::Rgb),
        2 => (Channels::GrayAlpha, Channels::Rgba),
        3 => (Channels::Rgb, Channels::Rgb),
        _ => (Channels::Rgba, Channels::Rgba),
    };
    let length = pixels.width() as usize * pixels.height() as usize * to.channels();
    let options = TransformOptions::default();

    let converted = if let Some(deep) = pixels.as_flat_samples_u16() {
        let mut samples = vec![0; length];
        let executor = profile.create_transform_16bit(from, target, to, options)?;
        executor.transform(deep.samples, &mut samples)?;
        model::from_u16(pixels.dimensions(), to.channels(), samples)
    } else {
        let mut samples = vec![0; length];
        let executor = profile.create_transform_8bit(from, target, to, options)?;
        executor.transform(pixels.as_bytes(), &mut samples)?;
        model::from_u8(pixels.dimensions(), to.channels(), samples)
    };
    converted.map_err(|_| CmsError::LaneSizeMismatch)
}

/// `inks` holds cyan, magenta, yellow and black, where 255 is full coverage.
pub(super) fn from_cmyk(
    context: &Context,
    size: Size,
    inks: &[u8],
    icc: Option<Vec<u8>>,
) -> Result<DynamicImage> {
    Inks::new(context, icc).print(size, 4, inks)
}

/// The way from one picture's CMYK to sRGB.
pub(super) struct Inks {
    transform: Option<Arc<Transform8BitExecutor>>,
}

impl Inks {
    pub fn new(context: &Context, icc: Option<Vec<u8>>) -> Self {
        let transform = icc.and_then(|icc| ink_transform(&icc).ok());

        let detail = match transform {
            Some(_) => "CMYK inks became sRGB through their profile",
            None => "CMYK inks became sRGB by estimate, for want of a profile",
        };
        context.lose(LossKind::Color, detail);
        Self { transform }
    }

    /// Each pixel has four inks, and with five channels alpha too.
    pub fn print(&self, size: Size, channels: usize, samples: &[u8]) -> Result<DynamicImage> {
        if channels == 4 {
            return model::from_u8(size, 3, self.to_rgb(samples));
        }

        let (pixels, _) = samples.as_chunks::<5>();
        let inks: Vec<u8> = pixels.iter().flat_map(|&[inks @ .., _]| inks).collect();
        let rgb = self.to_rgb(&inks);

        let colors = rgb.as_chunks().0.iter().zip(pixels);
        let rgba = colors.flat_map(|(&[red, green, blue], &[.., alpha])| [red, green, blue, alpha]);
        model::from_u8(size, 4, rgba.collect())
    }

    fn to_rgb(&self, inks: &[u8]) -> Vec<u8> {
        let mut rgb = vec![0; inks.len() / 4 * 3];

        let transform = self.transform.as_ref();
        if transform.is_none_or(|transform| transform.transform(inks, &mut rgb).is_err()) {
            estimate_inks(inks, &mut rgb);
        }
        rgb
    }
}

fn ink_transform(icc: &[u8]) -> Result<Arc<Transform8BitExecutor>, CmsError> {
    let profile = ColorProfile::new_from_slice(icc)?;
    if profile.color_space != DataColorSpace::Cmyk {
        return Err(CmsError::InvalidProfile);
    }

    // The crate takes four inks under the name of RGBA.
    let srgb = ColorProfile::new_srgb();
    profile.create_transform_8bit(Channels::Rgba, &srgb, Channels::Rgb, TransformOptions::default())
}

/// As if each ink took away one primary, and black all three.
fn estimate_inks(inks: &[u8], rgb: &mut [u8]) {
    let (lights, _) = rgb.as_chunks_mut();
    let (inks, _) = inks.as_chunks();

    for (light, &[cyan, magenta, yellow, black]) in lights.iter_mut().zip(inks) {
        let paper = u32::from(!black);
        *light = [cyan, magenta, yellow].map(|ink| (u32::from(!ink) * paper / 255) as u8);
    }
}

/// Linear light as 16-bit sRGB. Highlights above white are compressed, not cut off.
pub(super) fn from_linear(context: &Context, pixels: DynamicImage) -> DynamicImage {
    let layout = Layout { depth: Depth::Sixteen, ..Layout::of(&pixels) };
    let mut light = pixels.into_rgba32f();

    let has_highlights =
        light.pixels().any(|pixel| pixel.0[..3].iter().any(|&value| value > ABOVE_WHITE));
    if has_highlights {
        context.lose(LossKind::Color, "high dynamic range was tone-mapped");
    }

    map_colors(&mut light, |value| {
        let is_compressed = has_highlights && value > KNEE;
        srgb_encoded(if is_compressed { tone_mapped(value.min(BRIGHTEST)) } else { value.max(0.0) })
    });
    layout.recast(light.into())
}

pub(super) fn to_linear(pixels: DynamicImage) -> DynamicImage {
    let layout = Layout { depth: Depth::Float, ..Layout::of(&pixels) };
    let mut light = pixels.into_rgba32f();

    map_colors(&mut light, srgb_decoded);
    layout.recast(light.into())
}

/// Reinhard's curve, fitted between the knee and white.
fn tone_mapped(light: f32) -> f32 {
    let excess = light - KNEE;
    KNEE + (1.0 - KNEE) * excess / (excess + 1.0 - KNEE)
}

/// The transfer function of IEC 61966-2-1.
pub(super) fn srgb_encoded(light: f32) -> f32 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 }
}

pub(super) fn srgb_decoded(signal: f32) -> f32 {
    if signal <= 0.040_45 { signal / 12.92 } else { ((signal + 0.055) / 1.055).powf(2.4) }
}

fn map_colors(pixels: &mut Rgba32FImage, map: impl Fn(f32) -> f32) {
    for pixel in pixels.pixels_mut() {
        for value in &mut pixel.0[..3] {
            *value = map(*value);
        }
    }
}
