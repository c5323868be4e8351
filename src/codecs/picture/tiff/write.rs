//! Writing TIFF. Pages of many colours are compressed with Deflate.

use std::io::Cursor;

use image::DynamicImage;
use tiff::TiffResult;
use tiff::encoder::colortype::{ColorType, Gray8, Gray16, RGB8, RGB16, RGBA8, RGBA16};
use tiff::encoder::{
    Compression, DeflateLevel, DirectoryEncoder, Predictor, Rational, TiffEncoder,
    TiffKindStandard, TiffValue,
};
use tiff::tags::{ResolutionUnit, Tag};

use super::{XMP, exif, write_indexed};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::palette::Indexed;
use crate::codecs::picture::{Encoding, color};
use crate::content::picture::{Frame, Metadata, Picture};

/// A value of ExtraSamples.
pub(super) const UNASSOCIATED_ALPHA: u16 = 2;
const RESOLUTION_DENOMINATOR: u32 = 100;

type Encoder<'a> = TiffEncoder<&'a mut Cursor<Vec<u8>>>;

pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let level = if encoding.optimize { DeflateLevel::Best } else { DeflateLevel::Balanced };
    let mut file = Cursor::new(Vec::new());
    let mut encoder = TiffEncoder::new(&mut file)
        .or_failed("encoding")?
        .with_compression(Compression::Deflate(level))
        .with_predictor(Predictor::Horizontal);

    for frame in &picture.frames {
        context.checkpoint()?;
        if let Some(indexed) = Indexed::kept(frame, encoding).filter(Indexed::is_opaque) {
            write_indexed_page(&mut encoder, indexed, &frame.metadata).or_failed("encoding")?;
            continue;
        }

        let converted = without_misfit_profile(context, frame);
        write_page(&mut encoder, converted.as_ref().unwrap_or(frame)).or_failed("encoding")?;
    }

    let mut file = file.into_inner();
    for (index, frame) in picture.frames.iter().enumerate() {
        if let Some(block) = &frame.metadata.exif
            && (index > 0 || exif::embed(&mut file, block).is_err())
        {
            let detail = "EXIF data is written only for the first page, and only if it is sound";
            context.lose(LossKind::Metadata, detail);
        }
    }
    Ok(file)
}

/// The encoder has no grey with alpha, and a grey profile does not fit the RGBA written instead.
fn without_misfit_profile(context: &Context, frame: &Frame) -> Option<Frame> {
    let icc = frame.metadata.icc.as_ref()?;
    if frame.pixels.color().channel_count() != 2 {
        return None;
    }

    let pixels = color::to_srgb(context, frame.pixels.clone(), icc, true);
    Some(Frame::new(pixels, Metadata { icc: None, ..frame.metadata.clone() }))
}

fn write_page(encoder: &mut Encoder, frame: &Frame) -> TiffResult<()> {
    match &frame.pixels {
        DynamicImage::ImageLuma8(grey) => write_samples::<Gray8>(encoder, frame, grey),
        DynamicImage::ImageLuma16(grey) => write_samples::<Gray16>(encoder, frame, grey),
        DynamicImage::ImageRgb8(rgb) => write_samples::<RGB8>(encoder, frame, rgb),
        DynamicImage::ImageRgb16(rgb) => write_samples::<RGB16>(encoder, frame, rgb),
        DynamicImage::ImageRgba8(rgba) => write_samples::<RGBA8>(encoder, frame, rgba),
        DynamicImage::ImageLumaA8(_) => {
            write_samples::<RGBA8>(encoder, frame, &frame.pixels.to_rgba8())
        }
        _ => write_samples::<RGBA16>(encoder, frame, &frame.pixels.to_rgba16()),
    }
}

fn write_samples<C: ColorType>(
    encoder: &mut Encoder,
    Frame { pixels, metadata, .. }: &Frame,
    samples: &[C::Inner],
) -> TiffResult<()>
where
    [C::Inner]: TiffValue,
{
    let mut page = encoder.new_image::<C>(pixels.width(), pixels.height())?;

    if pixels.color().has_alpha() {
        page.encoder().write_tag(Tag::ExtraSamples, UNASSOCIATED_ALPHA)?;
    }
    write_metadata(page.encoder(), metadata)?;

    page.write_data(samples)
}

fn write_indexed_page(
    encoder: &mut Encoder,
    indexed: Indexed,
    metadata: &Metadata,
) -> TiffResult<()> {
    let mut page = encoder.image_directory()?;

    write_indexed::write_pixels(&mut page, indexed, metadata.icc.is_some())?;
    write_metadata(&mut page, metadata)?;
    page.finish()
}

pub(super) fn write_metadata(
    page: &mut DirectoryEncoder<&mut Cursor<Vec<u8>>, TiffKindStandard>,
    metadata: &Metadata,
) -> TiffResult<()> {
    for (tag, block) in [(Tag::IccProfile, &metadata.icc), (XMP, &metadata.xmp)] {
        if let Some(block) = block {
            page.write_tag(tag, block.as_slice())?;
        }
    }

    if let Some((across, down)) = metadata.dpi {
        page.write_tag(Tag::ResolutionUnit, ResolutionUnit::Inch.to_u16())?;
        page.write_tag(Tag::XResolution, rational(across))?;
        page.write_tag(Tag::YResolution, rational(down))?;
    }
    Ok(())
}

fn rational(dpi: f64) -> Rational {
    let numerator = (dpi * f64::from(RESOLUTION_DENOMINATOR)).round() as u32;
    Rational { n: numerator, d: RESOLUTION_DENOMINATOR }
}
