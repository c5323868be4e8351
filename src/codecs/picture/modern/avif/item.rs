//! The image items of an AVIF file: coded pictures, grids of them, and their transformations.

use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use image::{DynamicImage, ImageBuffer, imageops};

use super::av1::Decoder;
use super::with_alpha;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::codecs::picture::hdr::CodePoints;
use crate::codecs::picture::modern::heif::DERIVED_IMAGE;
use crate::content::picture::{Layout, divide_by_alpha};

pub(super) struct Decoded {
    pub pixels: DynamicImage,
    /// What the bitstream says of its colours.
    pub signalled: CodePoints,
}

pub(super) fn decode_with_alpha(context: &Context, file: &HeifFile, id: ItemId) -> Result<Decoded> {
    let mut decoded = decode(context, file, id)?;

    let auxiliaries = file.referencing_items(id, b"auxl");
    if let Some(alpha) = auxiliaries.into_iter().find(|&other| is_alpha(file, other)) {
        decoded.pixels = with_alpha(&decoded.pixels, &decode(context, file, alpha)?.pixels)?;

        let is_premultiplied = !file.referenced_items(id, b"prem").is_empty();
        if is_premultiplied {
            decoded.pixels = divide_by_alpha(decoded.pixels);
        }
    }
    Ok(decoded)
}

fn is_alpha(file: &HeifFile, id: ItemId) -> bool {
    let Ok(mut properties) = file.item_properties(id) else { return false };
    properties.any(|found| matches!(found, Property::AuxiliaryType(urn) if urn.ends_with("alpha")))
}

fn decode(context: &Context, file: &HeifFile, id: ItemId) -> Result<Decoded> {
    match file.referenced_items(id, DERIVED_IMAGE) {
        [] => coded(context, file, id, id),
        tiles => grid(context, file, id, tiles),
    }
}

/// The colour properties are those of `owner`, which for a tile is its grid.
fn coded(context: &Context, file: &HeifFile, id: ItemId, owner: ItemId) -> Result<Decoded> {
    context.checkpoint()?;
    let frame = Decoder::new(context)?.decode(&file.item_data(id).or_damaged()?)?;
    let mut planes = frame.planes()?;

    for property in file.item_properties(owner).or_damaged()? {
        if let Property::Color(ColorInfo::Nclx { matrix, full_range, .. }) = *property {
            planes.matrix = matrix;
            planes.is_full_range = full_range;
        }
    }
    Ok(Decoded { pixels: planes.pixels(context)?, signalled: planes.signalled })
}

fn grid(context: &Context, file: &HeifFile, id: ItemId, tiles: &[ItemId]) -> Result<Decoded> {
    let grid = file.grid(id).or_damaged()?;
    context.check_pixels(grid.output_width.into(), grid.output_height.into(), 1)?;

    let columns = grid.columns as usize;
    if tiles.len() < columns * grid.rows as usize {
        return Err(Error::damaged("tiles are missing"));
    }

    // All tiles are like the first.
    let first = coded(context, file, tiles[0], id)?;
    let mut canvas = ImageBuffer::new(grid.output_width, grid.output_height);
    imageops::replace(&mut canvas, &first.pixels.to_rgb16(), 0, 0);

    for (index, &tile) in tiles.iter().enumerate().skip(1) {
        let left = (index % columns) as i64 * i64::from(first.pixels.width());
        let top = (index / columns) as i64 * i64::from(first.pixels.height());
        let pixels = coded(context, file, tile, id)?.pixels.into_rgb16();
        imageops::replace(&mut canvas, &pixels, left, top);
    }

    let pixels = Layout::of(&first.pixels).recast(canvas.into());
    Ok(Decoded { pixels, ..first })
}

/// Cropped, rotated and mirrored, in the order of the item's properties.
pub(super) fn transformed(
    file: &HeifFile,
    id: ItemId,
    mut pixels: DynamicImage,
) -> Result<DynamicImage> {
    for property in file.item_properties(id).or_damaged()? {
        pixels = match *property {
            // In quarter turns, anticlockwise.
            Property::Rotation(1) => pixels.rotate270(),
            Property::Rotation(2) => pixels.rotate180(),
            Property::Rotation(3) => pixels.rotate90(),
            Property::Mirror(true) => pixels.flipv(),
            Property::Mirror(false) => pixels.fliph(),
            Property::CleanAperture { width, height, horiz_offset, vert_offset } => {
                let (left, width) = aperture(pixels.width(), width, horiz_offset);
                let (top, height) = aperture(pixels.height(), height, vert_offset);
                pixels.crop_imm(left, top, width, height)
            }
            _ => pixels,
        };
    }
    Ok(pixels)
}

/// Its start and length along one side. The box gives fractions, and an offset from the centre.
fn aperture(side: u32, length: (u32, u32), offset: (i32, u32)) -> (u32, u32) {
    let length = (length.0 / length.1.max(1)).clamp(1, side);
    let offset = f64::from(offset.0) / f64::from(offset.1.max(1));

    let margin = side - length;
    let start = (f64::from(margin) / 2.0 + offset) as u32;
    (start.min(margin), length)
}
