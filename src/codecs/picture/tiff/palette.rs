//! Pages of one channel with up to 8 bits: grey levels, or indexes into a colour map.

use std::collections::HashSet;

use image::DynamicImage;
use tiff::tags::Tag;

use super::{BIG_TIFF, BLACK_IS_ZERO, PALETTE_COLOR};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::content::picture::{self as model, Size};

/// The `tiff` crate refuses palette pages, but reads their indexes once they are labelled grey.
pub(super) fn relabelled_as_grey(original: &[u8]) -> Vec<u8> {
    let mut copy = original.to_vec();
    // Damage ends the search. The decoder comes upon it too, and names it.
    let _ = relabel(Fields::of_tiff(original), &mut copy);
    copy
}

fn relabel(file: Fields, copy: &mut [u8]) -> Result<()> {
    let is_big_tiff = file.at(2)?.u16()? == BIG_TIFF;
    let offset_size = if is_big_tiff { 8 } else { 4 };
    let entry_count_size = if is_big_tiff { 8 } else { 2 };
    let low_byte = usize::from(file.is_big_endian());

    // The header is as long as the offset that follows it.
    let mut offset = file.number_at(offset_size, offset_size)?;
    let mut visited = HashSet::new();
    while offset != 0 && visited.insert(offset) {
        let mut directory = file.at(offset)?;
        let entry_count = directory.number(entry_count_size)?.min(u16::MAX.into());

        for _ in 0..entry_count {
            let tag = directory.u16()?;
            let _field_type = directory.u16()?;
            let _count = directory.take(offset_size)?;
            let value_offset = copy.len() - directory.rest.len();
            let value = file.at(value_offset)?.u16()?;
            directory.skip(offset_size)?;

            if tag == Tag::PhotometricInterpretation.to_u16() && value == u16::from(PALETTE_COLOR) {
                copy[value_offset + low_byte] = BLACK_IS_ZERO;
            }
        }
        offset = directory.number(offset_size)?;
    }
    Ok(())
}

/// A colour map lists all reds, then all greens, then all blues, in 16 bits.
pub(super) fn from_indexes(
    size: Size,
    bits: usize,
    packed: &[u8],
    color_map: Option<Vec<u16>>,
) -> Result<DynamicImage> {
    let width = size.0 as usize;
    let levels = 1_usize << bits;

    let rows = packed.chunks_exact((width * bits).div_ceil(8).max(1));
    let indexes = rows.flat_map(|row| (0..width).map(move |x| index_at(row, x, bits)));

    match color_map {
        Some(map) if map.len() == 3 * levels => {
            let colors = indexes.flat_map(|index| {
                [0, 1, 2].map(|channel| (map[channel * levels + index] >> 8) as u8)
            });
            model::from_u8(size, 3, colors.collect())
        }
        _ => {
            let greys = indexes.map(|level| (level * 255 / (levels - 1)) as u8);
            model::from_u8(size, 1, greys.collect())
        }
    }
}

/// The first pixel of a byte is in its highest bits.
fn index_at(row: &[u8], x: usize, bits: usize) -> usize {
    let first_bit = x * bits;
    let shifted = row[first_bit / 8] >> (8 - bits - first_bit % 8);
    usize::from(shifted) % (1 << bits)
}
