//! The one stage between decoders and encoders: it makes a frame fit its target, and says what
//! that cost.

use image::{DynamicImage, RgbaImage};
use memchr::memmem;

use super::flatten::flattened;
use super::{Holds, color, edit, exif, sequence};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Format, ICO};
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::values::Color;
use crate::content::picture::edit::Edit;
use crate::content::picture::{Depth, Frame, Layout, Metadata, Picture, is_translucent};

/// What stands before the digit of the orientation in XMP, in each of its spellings.
const XMP_ORIENTATION: [&[u8]; 3] =
    [b"tiff:Orientation=\"", b"tiff:Orientation='", b"<tiff:Orientation>"];
const XMP_UPRIGHT: u8 = b'1';

/// The changes that the user asked for, and what the result is for.
#[derive(Clone)]
pub(crate) struct Preparation {
    /// The format that messages name as the cause of a loss.
    pub format: Format,
    pub edits: Setting<Vec<Edit>>,
    pub background: Setting<Option<Color>>,
    pub strip: Setting<bool>,
    pub dpi: Setting<Option<f64>>,
    pub icon_sides: Setting<Vec<u32>>,
    /// Whatever shows the result applies an ICC profile. Video and text do not.
    pub honours_profile: bool,
    /// Colours beyond sRGB are worth a loss. For a picture on a page they are not.
    pub reports_clipping: bool,
}

impl Preparation {
    /// For a picture file, with no change asked for.
    pub fn plain(format: Format) -> Self {
        Self {
            format,
            edits: Setting::default(),
            background: Setting::default(),
            strip: Setting::default(),
            dpi: Setting::default(),
            icon_sides: Setting::default(),
            honours_profile: true,
            reports_clipping: true,
        }
    }

    /// Whether the profile travels with the pixels, rather than being applied to them.
    pub(super) fn keeps_profile(&self, icc: &[u8], holds: Holds) -> bool {
        holds.profile
            && (holds.grey || !color::is_grey_profile(icc))
            && self.honours_profile
            && self.background.get().is_none_or(is_same_in_every_space)
    }
}

/// A background is given in sRGB, and only these two need no conversion.
pub(super) fn is_same_in_every_space(color: Color) -> bool {
    color.rgb == [u8::MAX; 3] || color.rgb == [0; 3]
}

/// Comes before `frame`: it does the edits that need all frames at once, and leaves the others in
/// the preparation.
pub(crate) fn all_frames(
    context: &Context,
    picture: Picture,
    preparation: &mut Preparation,
) -> Result<Picture> {
    let edits = preparation.edits.get();
    let (picture, rest) = edit::together(context, picture, &edits)?;

    preparation.edits = Setting::fixed(rest.to_vec());
    Ok(picture)
}

/// The frame edited, upright, and with nothing in it that the target does not hold.
pub(crate) fn frame(
    context: &Context,
    frame: Frame,
    holds: Holds,
    preparation: &Preparation,
) -> Result<Frame> {
    context.checkpoint()?;
    let edited = edit::frame(context, frame, &preparation.edits.get())?;
    let Frame { mut pixels, delay_ms, mut metadata, .. } = edited;

    if let Some(icc) = metadata.icc.take()
        && color::describes(&icc, &pixels)
    {
        if preparation.keeps_profile(&icc, holds) {
            metadata.icc = Some(icc);
        } else {
            pixels = color::to_srgb(context, pixels, &icc, preparation.reports_clipping);
        }
    }

    fit_metadata(context, &mut metadata, holds, preparation);
    let pixels = fit_samples(context, pixels, holds, preparation);
    Ok(Frame::new(pixels, metadata).lasting(delay_ms))
}

/// The first frame as it looks: upright, sRGB, 8 bits.
pub(crate) fn first_as_rgba(
    context: &Context,
    picture: Picture,
    preparation: &Preparation,
) -> Result<RgbaImage> {
    let mut preparation = preparation.clone();
    let picture = all_frames(context, picture, &mut preparation)?;
    let mut first = sequence::first_frame(context, picture, None);

    // Nobody looks for these in what is made of the pixels alone.
    first.metadata.exif = None;
    first.metadata.xmp = None;

    Ok(frame(context, first, Holds::RGBA, &preparation)?.pixels.into_rgba8())
}

pub(super) fn fit_metadata(
    context: &Context,
    metadata: &mut Metadata,
    holds: Holds,
    preparation: &Preparation,
) {
    // The profile stays, because stripping must not change the look.
    if preparation.strip.get() {
        metadata.exif = None;
        metadata.xmp = None;
        metadata.dpi = None;
    }

    if holds.dpi
        && let Some(dpi) = preparation.dpi.get()
    {
        metadata.dpi = Some((dpi, dpi));
        if let Some(block) = &mut metadata.exif {
            exif::set_resolution(block, (dpi, dpi));
        }
    }

    let format = preparation.format;
    if format == ICO {
        metadata.icon_sides = preparation.icon_sides.get();
    }
    if !holds.exif && metadata.exif.take().is_some() {
        context.lose(LossKind::Metadata, format_args!("EXIF data is not written to {format}"));
    }
    if !holds.xmp && metadata.xmp.take().is_some() {
        context.lose(LossKind::Metadata, format_args!("XMP data is not written to {format}"));
    }

    if let Some(xmp) = &mut metadata.xmp {
        reset_orientation(xmp);
    }
}

/// The pixels are upright now, and some viewers believe the XMP copy of the tag.
fn reset_orientation(xmp: &mut [u8]) {
    for mark in XMP_ORIENTATION {
        if let Some(start) = memmem::find(xmp, mark)
            && let Some(digit) = xmp.get_mut(start + mark.len())
            && digit.is_ascii_digit()
        {
            *digit = XMP_UPRIGHT;
        }
    }
}

/// Depth, transparency and channels. Works on a band of rows as on a whole picture.
pub(super) fn fit_samples(
    context: &Context,
    mut pixels: DynamicImage,
    holds: Holds,
    preparation: &Preparation,
) -> DynamicImage {
    let loses_depth = holds.depth == Depth::Eight && has_deep_samples(&pixels);
    if Depth::of(&pixels) == Depth::Float && holds.depth != Depth::Float {
        pixels = color::from_linear(context, pixels);
    }
    if loses_depth {
        let format = preparation.format;
        let detail = format!("{format} holds 8 bits per sample, and the picture has more");
        context.lose(LossKind::Depth, detail);
    }

    let own = Layout::of(&pixels);
    let background = preparation.background.get().filter(|color| color.alpha > 0);
    let behind = background.unwrap_or(Color::WHITE).rgb;
    let keeps_alpha = holds.alpha && background.is_none();

    if !keeps_alpha && is_translucent(&pixels) {
        if background.is_none() {
            let detail = "transparency was put onto white; --background sets the colour";
            context.lose(LossKind::Alpha, detail);
        }
        pixels = flattened(pixels, behind);
    }

    let is_tinted = own.has_alpha && behind != [behind[0]; 3];
    let layout = Layout {
        has_color: own.has_color || is_tinted || !holds.grey,
        has_alpha: own.has_alpha && keeps_alpha,
        depth: own.depth.min(holds.depth),
    };
    let pixels = layout.recast(pixels);

    if holds.depth == Depth::Float && own.depth != Depth::Float {
        return color::to_linear(pixels);
    }
    pixels
}

/// 16-bit files often hold 8-bit values, with each byte repeated, and then nothing is lost.
fn has_deep_samples(pixels: &DynamicImage) -> bool {
    match pixels.as_flat_samples_u16() {
        Some(flat) => flat.samples.iter().any(|sample| sample >> 8 != sample & 0xFF),
        None => Depth::of(pixels) == Depth::Float,
    }
}

#[cfg(test)]
mod tests {
    use image::metadata::Orientation;
    use image::{ImageBuffer, Rgba};

    use super::*;
    use crate::base::environment::Environment;
    use crate::base::format::JPEG;
    use crate::codecs::picture::holds;
    use crate::content::picture::edit::Filter;

    fn for_jpeg(environment: &Environment, source: Frame, preparation: &Preparation) -> Frame {
        frame(&environment.context(), source, holds(JPEG).unwrap(), preparation).unwrap()
    }

    #[test]
    fn a_size_is_that_of_the_upright_picture() {
        let metadata = Metadata {
            orientation: Some(Orientation::Rotate90),
            xmp: Some(b"<tiff:Orientation>6<".to_vec()),
            ..Metadata::default()
        };
        let edits = Setting::fixed(vec![Edit::Resize("10x".parse().unwrap(), Filter::Lanczos)]);
        let preparation = Preparation { edits, ..Preparation::plain(JPEG) };

        let source = Frame::new(RgbaImage::new(40, 20), metadata);
        let prepared = for_jpeg(&Environment::default(), source, &preparation);

        assert_eq!(prepared.size(), (10, 20));
        assert_eq!(prepared.metadata.xmp.unwrap(), b"<tiff:Orientation>1<");
    }

    #[test]
    fn only_depth_and_transparency_that_are_used_are_losses() {
        let losses_of = |pixel: [u16; 4]| {
            let environment = Environment::default();
            let pixels = ImageBuffer::from_pixel(2, 2, Rgba(pixel));
            let source = Frame::new(pixels, Metadata::default());
            for_jpeg(&environment, source, &Preparation::plain(JPEG));
            environment.losses().iter().map(|loss| loss.kind).collect::<Vec<_>>()
        };

        assert_eq!(losses_of([0x1212, 0, 0, 0xFFFF]), []);
        assert_eq!(losses_of([0x1234, 0, 0, 0xFFFF]), [LossKind::Depth]);
        assert_eq!(losses_of([0x1212, 0, 0, 0x8080]), [LossKind::Alpha]);
    }
}
