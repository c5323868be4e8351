//! Scaling pixels.

use fast_image_resize::images::{TypedImage, TypedImageRef};
use fast_image_resize::pixels::{F32x4, U8x3, U8x4, U16x4};
use fast_image_resize::{PixelTrait, Resizer};
use image::{DynamicImage, GenericImageView, ImageBuffer, Pixel, RgbaImage, imageops};

use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::content::picture::{Depth, Layout, Size};

/// Lanczos, with alpha premultiplied so that hidden colours do not bleed.
pub(super) fn resized(context: &Context, pixels: DynamicImage, size: Size) -> Result<DynamicImage> {
    if size == pixels.dimensions() {
        return Ok(pixels);
    }
    context.check_pixels(size.0.into(), size.1.into(), 1)?;

    // Each kind of pixel takes the compiler many seconds, so the rarer ones become a common one.
    let layout = Layout::of(&pixels);
    let scaled: DynamicImage = match layout.depth {
        Depth::Float => scale::<F32x4, _>(&pixels.into_rgba32f(), size)?.into(),
        Depth::Sixteen => scale::<U16x4, _>(&pixels.into_rgba16(), size)?.into(),
        Depth::Eight if layout.has_alpha => scale::<U8x4, _>(&pixels.into_rgba8(), size)?.into(),
        Depth::Eight => scale::<U8x3, _>(&pixels.into_rgb8(), size)?.into(),
    };
    Ok(layout.recast(scaled))
}

/// `Same` is the resizer's name for the type of pixel `P`.
fn scale<Same: PixelTrait, P: Pixel<Subpixel: bytemuck::Pod>>(
    source: &ImageBuffer<P, Vec<P::Subpixel>>,
    (width, height): Size,
) -> Result<ImageBuffer<P, Vec<P::Subpixel>>> {
    let mut scaled = ImageBuffer::<P, _>::new(width, height);

    let source_bytes = bytemuck::cast_slice(source.as_raw());
    let from = TypedImageRef::<Same>::from_buffer(source.width(), source.height(), source_bytes)
        .or_failed("resizing")?;
    let scaled_bytes = bytemuck::cast_slice_mut::<P::Subpixel, u8>(&mut scaled);
    let mut to =
        TypedImage::<Same>::from_buffer(width, height, scaled_bytes).or_failed("resizing")?;

    Resizer::new().resize_typed(&from, &mut to, None).or_failed("resizing")?;
    Ok(scaled)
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
