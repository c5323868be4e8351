//! HEIC, and the container that it shares with AVIF.

use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use image::DynamicImage;

use crate::base::error::{Classify, Error, Result};
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::codecs::picture::admit;
use crate::codecs::picture::hdr;
use crate::content::picture as model;
use crate::content::picture::{Frame, Metadata, Picture, Sequence, recast};
use crate::engine::step::Step;

pub fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let classify = |error| match error {
        heifer::Error::Unsupported(_) => Error::unsupported(error),
        _ => Error::damaged(error),
    };
    let file = HeifFile::parse(bytes).or_damaged()?;
    let id = file.primary_item().or_damaged()?.id;
    admit(step, file.image_size(id).or_damaged()?.unwrap_or_default(), 1)?;
    let options =
        heifer::Options { max_threads: step.threads, max_pixels: step.limits().max_pixels };
    let is_shallow = |item: &ItemId| {
        file.hevc_config(*item).is_ok_and(|config| config.is_some_and(|c| c.bit_depth_luma == 8))
    };
    let pixels = if is_shallow(file.referenced_items(id, b"dimg").first().unwrap_or(&id)) {
        let mut image = heifer::decode_rgba8(bytes, &options).map_err(classify)?;
        if !image.has_alpha {
            drop_alpha(&mut image.data);
        }
        model::from_u8(image.width, image.height, if image.has_alpha { 4 } else { 3 }, image.data)?
    } else {
        let image = heifer::decode_with_options(bytes, &options).map_err(classify)?;
        let white = u32::from(image.max_value());
        let samples =
            image.data.iter().map(|&sample| (u32::from(sample) * 65535 / white) as u16).collect();
        recast(model::from_u16(image.width, image.height, 4, samples)?, true, image.has_alpha, true)
    };
    Ok(Picture {
        frames: vec![described(step, &file, id, pixels, None)?],
        sequence: Sequence::Pages,
    })
}

/// In place: a second buffer of a photograph's size costs more than the copying.
fn drop_alpha(samples: &mut Vec<u8>) {
    let count = samples.len() / 4;
    for pixel in 0..count {
        samples.copy_within(pixel * 4..pixel * 4 + 3, pixel * 3);
    }
    samples.truncate(count * 3);
}

/// Adds an item's metadata and colour space to its pixels, which the container's own rotation
/// has made upright already. `signalled` holds the bitstream's primaries and transfer.
pub(super) fn described(
    step: &Step,
    file: &HeifFile,
    id: ItemId,
    pixels: DynamicImage,
    signalled: Option<(u16, u16)>,
) -> Result<Frame> {
    let others = file
        .top_level_image_ids()
        .into_iter()
        .filter(|&other| other != id && file.referenced_items(other, b"dimg").first() != Some(&id))
        .count();
    if others > 0 {
        step.lose(
            LossKind::Pages,
            format_args!("only the main picture was taken, and {others} more left out"),
        );
    }
    let found = heifer::item_metadata(file, id).or_damaged()?;
    let metadata = Metadata { icc: found.icc_profile, xmp: found.xmp, ..Metadata::default() }
        .with_exif(found.exif.as_deref());
    let stated = file.item_properties(id).or_damaged()?.find_map(|property| match *property {
        Property::Color(ColorInfo::Nclx { primaries, transfer, .. }) => Some((primaries, transfer)),
        _ => None,
    });
    let mut frame = Frame::new(pixels, Metadata { orientation: None, ..metadata });
    if let Some((primaries, transfer)) = stated.or(signalled) {
        hdr::interpret(&mut frame, primaries, transfer);
    }
    Ok(frame)
}
