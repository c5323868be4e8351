//! HEIC, and the container that it shares with AVIF.

use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use image::DynamicImage;

use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::boxes::{self, BoxType};
use crate::codecs::picture::hdr::{self, CodePoints};
use crate::codecs::picture::read::admit;
use crate::codecs::picture::{ReadSettings, exif};
use crate::content::picture::{self as model, Frame, Layout, Metadata, Picture};

/// The reference from a grid, or another derived picture, to those that it is made of.
pub(super) const DERIVED_IMAGE: &BoxType = b"dimg";

pub(crate) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let is_sequence = boxes::children(bytes, b"moov").next().is_some();
    if is_sequence && boxes::children(bytes, b"meta").next().is_none() {
        return Err(Error::unsupported("a HEIF sequence without a still picture is not read"));
    }
    if is_sequence {
        context.lose(LossKind::Animation, "its still picture was taken, not its sequence");
    }

    let (file, id) = open(context, bytes)?;
    let options =
        heifer::Options { max_threads: context.threads, max_pixels: context.limits().max_pixels };

    let pixels = if has_8_bits(&file, id) {
        pixels_of_8_bits(bytes, &options)?
    } else {
        pixels_of_16_bits(bytes, &options)?
    };
    Ok(described(context, &file, id, pixels, None)?.into())
}

/// The container and its primary item, whose size has been admitted.
pub(super) fn open<'a>(context: &Context, bytes: &'a [u8]) -> Result<(HeifFile<'a>, ItemId)> {
    let file = HeifFile::parse(bytes).or_damaged()?;
    let id = file.primary_item().or_damaged()?.id;

    admit(context, file.image_size(id).or_damaged()?.unwrap_or_default(), 1)?;
    Ok((file, id))
}

fn classify(error: heifer::Error) -> Error {
    match error {
        heifer::Error::Unsupported(_) => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

/// A grid has the depth of its first tile.
fn has_8_bits(file: &HeifFile, id: ItemId) -> bool {
    let coded = *file.referenced_items(id, DERIVED_IMAGE).first().unwrap_or(&id);
    matches!(file.hevc_config(coded), Ok(Some(config)) if config.bit_depth_luma == 8)
}

fn pixels_of_8_bits(bytes: &[u8], options: &heifer::Options) -> Result<DynamicImage> {
    let mut image = heifer::decode_rgba8(bytes, options).map_err(classify)?;
    let size = (image.width, image.height);
    if image.has_alpha {
        return model::from_u8(size, 4, image.data);
    }

    // In place: a second buffer of a photograph's size costs more than the copying.
    for pixel in 0..image.data.len() / 4 {
        image.data.copy_within(pixel * 4..pixel * 4 + 3, pixel * 3);
    }
    model::from_u8(size, 3, image.data)
}

fn pixels_of_16_bits(bytes: &[u8], options: &heifer::Options) -> Result<DynamicImage> {
    let image = heifer::decode_with_options(bytes, options).map_err(classify)?;

    let white = u32::from(image.max_value());
    let samples = image.data.iter().map(|&sample| (u32::from(sample) * 0xFFFF / white) as u16);
    let rgba = model::from_u16((image.width, image.height), 4, samples.collect())?;

    Ok(Layout { has_alpha: image.has_alpha, ..Layout::of(&rgba) }.recast(rgba))
}

/// Adds an item's metadata and colour space to its pixels. `signalled` is what the bitstream
/// says of the latter, which counts only where the container says nothing.
pub(super) fn described(
    context: &Context,
    file: &HeifFile,
    id: ItemId,
    pixels: DynamicImage,
    signalled: Option<CodePoints>,
) -> Result<Frame> {
    report_other_pictures(context, file, id);
    super::auxiliary::report(context, file, id);

    let found = heifer::item_metadata(file, id).or_damaged()?;
    let mut metadata = Metadata { icc: found.icc_profile, xmp: found.xmp, ..Metadata::default() };
    exif::attach(&mut metadata, found.exif.as_deref());
    // The container's own rotation has made the pixels upright already.
    metadata.orientation = None;

    let stated = file.item_properties(id).or_damaged()?.find_map(|property| match *property {
        Property::Color(ColorInfo::Nclx { primaries, transfer, .. }) => {
            Some(CodePoints { primaries, transfer })
        }
        _ => None,
    });

    let mut frame = Frame::new(pixels, metadata);
    if let Some(points) = stated.or(signalled) {
        hdr::interpret(&mut frame, points);
    }
    Ok(frame)
}

/// One that is derived from the main picture is only another rendition of it.
fn report_other_pictures(context: &Context, file: &HeifFile, main: ItemId) {
    let mut others = file.top_level_image_ids();
    others.retain(|&other| {
        other != main && file.referenced_items(other, DERIVED_IMAGE).first() != Some(&main)
    });

    if !others.is_empty() {
        let count = others.len();
        let detail = format!("only the main picture was taken, and {count} more left out");
        context.lose(LossKind::Pages, detail);
    }
}
