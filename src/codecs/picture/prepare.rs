//! The one stage between decoders and encoders: it makes a frame fit its target, and says what
//! that cost.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::{F32x4, U8x3, U8x4, U16x4};
use fast_image_resize::{PixelTrait, Resizer};
use image::DynamicImage;

use super::Holds;
use super::color;
use crate::base::error::{Classify, Result};
use crate::base::format::Category;
use crate::base::loss::LossKind;
use crate::base::values::Color;
use crate::content::picture::{Frame, Metadata, bytes_per_sample, recast};
use crate::engine::step::Step;

pub(crate) fn frame(step: &Step, frame: Frame, holds: Holds) -> Result<Frame> {
    step.checkpoint()?;
    let Frame { mut pixels, delay_ms, mut metadata, full_size } = frame;
    let stored_size = full_size.unwrap_or((pixels.width(), pixels.height()));
    if let Some(resize) = step.options.resize() {
        let turned = |(a, b)| if metadata.swaps_sides() { (b, a) } else { (a, b) };
        let (width, height) = turned(stored_size);
        pixels = resized(step, pixels, turned(resize.apply(width, height)))?;
    }
    if let Some(turn) = metadata.orientation.take() {
        pixels.apply_orientation(turn);
    }
    if let Some(icc) =
        metadata.icc.take().filter(|icc| color::fits(icc, &pixels) && bytes_per_sample(&pixels) < 4)
    {
        if keeps_profile(step, &icc, holds) {
            metadata.icc = Some(icc);
        } else {
            pixels = color::to_srgb(step, pixels, &icc);
        }
    }
    fit_metadata(step, &mut metadata, holds);
    Ok(Frame { pixels: fit_samples(step, pixels, holds), delay_ms, metadata, full_size: None })
}

/// Video and text take no notice of a profile, and `--strip` must not change the look.
pub(crate) fn keeps_profile(step: &Step, icc: &[u8], holds: Holds) -> bool {
    let is_plain = |color: Color| color.rgb == [255; 3] || color.rgb == [0; 3];
    holds.profile
        && (holds.grey || !color::is_grey_profile(icc))
        && step.target.medium() == Category::Image
        && step.options.background().is_none_or(is_plain)
}

pub(crate) fn fit_metadata(step: &Step, metadata: &mut Metadata, holds: Holds) {
    if step.options.strip() {
        (metadata.exif, metadata.xmp, metadata.dpi) = (None, None, None);
    }
    if holds.dpi
        && let Some(dpi) = step.options.dpi()
    {
        metadata.dpi = Some((dpi, dpi));
        metadata.exif.iter_mut().for_each(|exif| super::resolution::write(exif, dpi));
    }
    for (name, block, is_held) in
        [("EXIF", &mut metadata.exif, holds.exif), ("XMP", &mut metadata.xmp, holds.xmp)]
    {
        if block.take_if(|_| !is_held).is_some() {
            step.lose(
                LossKind::Metadata,
                format_args!("{name} data is not written to {}", step.to),
            );
        }
    }
    metadata.xmp.iter_mut().for_each(|xmp| reset_orientation(xmp));
}

/// The pixels are upright now, and some viewers believe the XMP copy of the tag.
fn reset_orientation(xmp: &mut [u8]) {
    for mark in [b"tiff:Orientation=\"".as_slice(), b"tiff:Orientation='", b"<tiff:Orientation>"] {
        let digit = memchr::memmem::find(xmp, mark).and_then(|at| xmp.get_mut(at + mark.len()));
        digit.filter(|digit| digit.is_ascii_digit()).into_iter().for_each(|digit| *digit = b'1');
    }
}

/// Depth, transparency and channels. Works on a band of rows as on a whole picture.
pub(crate) fn fit_samples(step: &Step, mut pixels: DynamicImage, holds: Holds) -> DynamicImage {
    let was_deep = has_deep_samples(&pixels);
    if bytes_per_sample(&pixels) == 4 && holds.bytes_per_sample < 4 {
        pixels = color::from_linear(step, pixels);
    }
    if was_deep && holds.bytes_per_sample == 1 {
        step.lose(
            LossKind::Depth,
            format_args!("{} holds 8 bits per sample, and the picture has more", step.to),
        );
    }
    let background = step.options.background().filter(|color| color.alpha > 0);
    let is_flattened = !holds.alpha || background.is_some();
    let background_rgb = background.unwrap_or(Color::WHITE).rgb;
    let is_tinted = pixels.color().has_alpha()
        && background_rgb.iter().any(|&value| value != background_rgb[0]);
    let has_color = pixels.color().has_color() || !holds.grey || is_tinted;
    let has_alpha = pixels.color().has_alpha() && !is_flattened;
    if is_flattened && is_translucent(&pixels) {
        if background.is_none() {
            step.lose(
                LossKind::Alpha,
                "transparency was put onto white; --background sets the colour",
            );
        }
        pixels = flattened(pixels, background_rgb);
    }
    match (holds.bytes_per_sample, bytes_per_sample(&pixels)) {
        (4, 4) if has_alpha => pixels,
        (4, 4) => pixels.into_rgb32f().into(),
        (4, own) => color::to_linear(recast(pixels, true, has_alpha, own > 1)),
        (held, own) => recast(pixels, has_color, has_alpha, held > 1 && own > 1),
    }
}

/// 16-bit files often hold 8-bit values, and then nothing is lost.
fn has_deep_samples(pixels: &DynamicImage) -> bool {
    let is_widened = |sample: &u16| sample >> 8 == sample & 0xFF;
    bytes_per_sample(pixels) > 1
        && !pixels.as_flat_samples_u16().is_some_and(|flat| flat.samples.iter().all(is_widened))
}

pub(crate) fn is_translucent(pixels: &DynamicImage) -> bool {
    if let DynamicImage::ImageRgba32F(light) = pixels {
        return light.pixels().any(|pixel| pixel[3] < 1.0);
    }
    let (size, sample) =
        (usize::from(pixels.color().bytes_per_pixel()), usize::from(bytes_per_sample(pixels)));
    pixels.color().has_alpha()
        && pixels
            .as_bytes()
            .chunks_exact(size)
            .any(|pixel| pixel[size - 1] & pixel[size - sample] != 255)
}

fn flattened(pixels: DynamicImage, background: [u8; 3]) -> DynamicImage {
    let blend = |value: u32, alpha: u32, behind: u32, full: u32| {
        (value * alpha + behind * (full - alpha) + full / 2) / full
    };
    match bytes_per_sample(&pixels) {
        1 => {
            let mut rgba = pixels.into_rgba8();
            for pixel in rgba.pixels_mut().filter(|pixel| pixel[3] < 255) {
                (0..3).for_each(|c| {
                    pixel[c] =
                        blend(pixel[c].into(), pixel[3].into(), background[c].into(), 255) as u8
                });
            }
            rgba.into()
        }
        2 => {
            let mut rgba = pixels.into_rgba16();
            for pixel in rgba.pixels_mut() {
                (0..3).for_each(|c| {
                    pixel[c] = blend(
                        pixel[c].into(),
                        pixel[3].into(),
                        u32::from(background[c]) * 257,
                        65535,
                    ) as u16
                });
            }
            rgba.into()
        }
        _ => {
            let (mut light, behind) = (
                pixels.into_rgba32f(),
                background.map(|value| (f32::from(value) / 255.0).powf(2.2)),
            );
            for pixel in light.pixels_mut() {
                (0..3).for_each(|c| pixel[c] = pixel[c] * pixel[3] + behind[c] * (1.0 - pixel[3]));
            }
            light.into()
        }
    }
}

/// Lanczos, with alpha premultiplied so that hidden colours do not bleed.
pub(crate) fn resized(
    step: &Step,
    pixels: DynamicImage,
    (width, height): (u32, u32),
) -> Result<DynamicImage> {
    fn resize<P: PixelTrait>(
        source: &DynamicImage,
        target: &mut [u8],
        (width, height): (u32, u32),
    ) -> Result<()> {
        let source =
            TypedImageRef::<P>::from_buffer(source.width(), source.height(), source.as_bytes())
                .or_failed("resizing")?;
        let mut target =
            TypedImage::<P>::from_buffer(width, height, target).or_failed("resizing")?;
        Resizer::new().resize_typed(&source, &mut target, None).or_failed("resizing")
    }
    if (width, height) == (pixels.width(), pixels.height()) {
        return Ok(pixels);
    }
    step.check_pixels(width.into(), height.into(), 1)?;
    let (size, kind, depth) = ((width, height), pixels.color(), bytes_per_sample(&pixels));
    // Each kind of pixel takes the compiler many seconds, so the rarer ones become a common one.
    let result: DynamicImage = match (depth, kind.has_alpha()) {
        (4, has_alpha) => {
            let mut light = image::Rgba32FImage::new(width, height);
            resize::<F32x4>(
                &pixels.into_rgba32f().into(),
                bytemuck::cast_slice_mut(&mut light),
                size,
            )?;
            return Ok(if has_alpha {
                light.into()
            } else {
                DynamicImage::from(light).into_rgb32f().into()
            });
        }
        (2, _) => {
            let mut deep = image::ImageBuffer::<image::Rgba<u16>, _>::new(width, height);
            resize::<U16x4>(
                &pixels.into_rgba16().into(),
                bytemuck::cast_slice_mut(&mut deep),
                size,
            )?;
            deep.into()
        }
        (_, true) => {
            let mut rgba = image::RgbaImage::new(width, height);
            resize::<U8x4>(&pixels.into_rgba8().into(), &mut rgba, size)?;
            rgba.into()
        }
        (_, false) => {
            let mut rgb = image::RgbImage::new(width, height);
            resize::<U8x3>(&pixels.into_rgb8().into(), &mut rgb, size)?;
            rgb.into()
        }
    };
    Ok(recast(result, kind.has_color(), kind.has_alpha(), depth == 2))
}

/// The picture fitted inside a transparent canvas, in its middle.
pub(crate) fn padded(
    step: &Step,
    pixels: &DynamicImage,
    (width, height): (u32, u32),
) -> Result<DynamicImage> {
    let (own_width, own_height) = (f64::from(pixels.width()), f64::from(pixels.height()));
    let factor = (f64::from(width) / own_width).min(f64::from(height) / own_height);
    let scaled = |side: f64| (side * factor).round().max(1.0) as u32;
    let inner = resized(step, pixels.to_rgba8().into(), (scaled(own_width), scaled(own_height)))?
        .into_rgba8();
    let mut canvas = image::RgbaImage::new(width, height);
    let (left, top) = ((width - inner.width()) / 2, (height - inner.height()) / 2);
    image::imageops::replace(&mut canvas, &inner, left.into(), top.into());
    Ok(canvas.into())
}
