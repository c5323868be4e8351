//! Scaling pixels. It goes band by band even for a picture in memory, so that threads share the
//! work and a streamed picture comes out the same.

use std::f64::consts::PI;
use std::ops::Range;
use std::sync::LazyLock;

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::{F32x4, U8x3, U8x4, U16x4};
use fast_image_resize::{Filter, FilterType, PixelTrait, ResizeAlg, ResizeOptions, Resizer};
use image::{DynamicImage, GenericImageView, ImageBuffer, Pixel, RgbaImage, imageops};

use super::stream::{Stage, split};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::content::picture::{Depth, Layout, Size};

/// The lobes of the Lanczos kernel on each side, each a pixel of the smaller picture wide.
const LOBES: usize = 3;
/// The kernel is looked up, since each band needs all its weights anew.
const STEPS_PER_LOBE: usize = 256;

/// A band, and the rows that it is made from, have about this size.
const BAND_BYTES: f64 = 3e6;
/// With fewer rows in a band, most of its window would be the margin that its neighbours read too.
const LEAST_BAND_ROWS: f64 = 2.0 * LOBES as f64;
/// Rows are narrowed first if their windows would otherwise be larger, although that is slower.
const MAX_WINDOW_BYTES: f64 = 6e6;

/// Lanczos, with alpha premultiplied so that hidden colours do not bleed.
pub(super) fn resized(
    context: &Context,
    mut pixels: DynamicImage,
    size: Size,
) -> Result<DynamicImage> {
    for stage in stages(context, Layout::of(&pixels), pixels.dimensions(), size)? {
        pixels = stage.apply(context, pixels)?;
    }
    Ok(pixels)
}

/// What brings a picture from one size to another.
pub(super) fn stages<'a>(
    context: &Context,
    layout: Layout,
    from: Size,
    to: Size,
) -> Result<Vec<Stage<'a>>> {
    if from == to {
        return Ok(Vec::new());
    }
    context.check_pixels(to.0.into(), to.1.into(), 1)?;

    // Grey is scaled as colour.
    let pixel_bytes = Layout { has_color: true, ..layout }.pixel_bytes() as f64;
    let band_pixels = BAND_BYTES / pixel_bytes;

    let least_window_rows = (2.0 * LEAST_BAND_ROWS * shrink(from, to)).min(from.1.into());
    if to.0 < from.0 && least_window_rows * f64::from(from.0) * pixel_bytes > MAX_WINDOW_BYTES {
        let narrow = (to.0, from.1);
        return Ok(vec![stage(from, narrow, band_pixels), stage(narrow, to, band_pixels)]);
    }
    Ok(vec![stage(from, to, band_pixels)])
}

/// The rows of the source for each row of the result.
fn shrink(from: Size, to: Size) -> f64 {
    f64::from(from.1) / f64::from(to.1)
}

fn stage<'a>(from: Size, to: Size, band_pixels: f64) -> Stage<'a> {
    let shrink = shrink(from, to);
    let margin = if from.1 == to.1 { 0.0 } else { LOBES as f64 * shrink.max(1.0) };
    let pixels_per_row = (f64::from(from.0) * shrink).max(to.0.into());
    let bands = split(0..to.1, (band_pixels / pixels_per_row).max(LEAST_BAND_ROWS) as u32);

    let window = move |band: &Range<u32>| {
        let top = (f64::from(band.start) * shrink - margin).floor();
        let bottom = (f64::from(band.end) * shrink + margin).ceil();
        top.max(0.0) as u32..from.1.min(bottom as u32)
    };

    Stage::new(bands.iter().map(window).collect(), move |index, pixels| {
        let band = &bands[index];
        let [top, bottom] = [band.start, band.end].map(|edge| {
            // In single precision, the difference of the two adds up to the bottom again.
            let within_window = f64::from(edge) * shrink - f64::from(window(band).start);
            f64::from(within_window as f32).min(pixels.height().into())
        });
        scaled(pixels, top..bottom, (to.0, band.end - band.start))
    })
}

/// The part between the two ends of `span` at this size.
fn scaled(pixels: DynamicImage, span: Range<f64>, size: Size) -> Result<DynamicImage> {
    let kernel = Filter::new("Lanczos", lanczos, LOBES as f64).or_failed("resizing")?;
    let how = ResizeOptions::new()
        .resize_alg(ResizeAlg::Convolution(FilterType::Custom(kernel)))
        .crop(0.0, span.start, pixels.width().into(), span.end - span.start);

    // Each kind of pixel takes the compiler many seconds, so the rarer ones become a common one.
    let layout = Layout::of(&pixels);
    let scaled: DynamicImage = match (layout.depth, layout.has_alpha) {
        (Depth::Float, _) => scale::<F32x4, _>(&pixels.into_rgba32f(), size, &how)?.into(),
        (Depth::Sixteen, _) => scale::<U16x4, _>(&pixels.into_rgba16(), size, &how)?.into(),
        (Depth::Eight, true) => scale::<U8x4, _>(&pixels.into_rgba8(), size, &how)?.into(),
        (Depth::Eight, false) => scale::<U8x3, _>(&pixels.into_rgb8(), size, &how)?.into(),
    };
    Ok(layout.recast(scaled))
}

/// `Same` is the resizer's name for the type of pixel `P`.
fn scale<Same: PixelTrait, P: Pixel<Subpixel: bytemuck::Pod>>(
    source: &ImageBuffer<P, Vec<P::Subpixel>>,
    (width, height): Size,
    how: &ResizeOptions,
) -> Result<ImageBuffer<P, Vec<P::Subpixel>>> {
    let mut scaled = ImageBuffer::<P, _>::new(width, height);

    let source_bytes = bytemuck::cast_slice(source.as_raw());
    let from = TypedImageRef::<Same>::from_buffer(source.width(), source.height(), source_bytes)
        .or_failed("resizing")?;
    let scaled_bytes = bytemuck::cast_slice_mut::<P::Subpixel, u8>(&mut scaled);
    let mut to =
        TypedImage::<Same>::from_buffer(width, height, scaled_bytes).or_failed("resizing")?;

    Resizer::new().resize_typed(&from, &mut to, how).or_failed("resizing")?;
    Ok(scaled)
}

fn lanczos(distance: f64) -> f64 {
    fn sinc(x: f64) -> f64 {
        if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
    }

    static KERNEL: LazyLock<Vec<f64>> = LazyLock::new(|| {
        let places = (0..=LOBES * STEPS_PER_LOBE).map(|step| step as f64 / STEPS_PER_LOBE as f64);
        places.map(|x| sinc(x) * sinc(x / LOBES as f64)).collect()
    });

    let place = distance.abs() * STEPS_PER_LOBE as f64;
    let step = place as u32;
    match KERNEL.get(step as usize..) {
        Some([before, after, ..]) => before + (after - before) * (place - f64::from(step)),
        _ => 0.0,
    }
}

/// The picture fitted inside a transparent canvas, in its middle.
pub(super) fn padded(
    context: &Context,
    pixels: &DynamicImage,
    (width, height): Size,
) -> Result<RgbaImage> {
    let own_width = f64::from(pixels.width());
    let own_height = f64::from(pixels.height());
    let factor = (f64::from(width) / own_width).min(f64::from(height) / own_height);

    let inner_size = [own_width, own_height].map(|side| (side * factor).round().max(1.0) as u32);
    let inner = resized(context, pixels.to_rgba8().into(), inner_size.into())?.into_rgba8();

    let mut canvas = RgbaImage::new(width, height);
    let left = (width - inner.width()) / 2;
    let top = (height - inner.height()) / 2;
    imageops::replace(&mut canvas, &inner, left.into(), top.into());
    Ok(canvas)
}
