//! Keeping the Multi-Picture Format's index true when the first picture changes its size.

use super::marker;
use super::multi_picture::{IDENTIFIER, MP_ENTRY};
use super::segments::Layout;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::picture::exif::{ENTRY_BYTES, FIRST_IFD_OFFSET, VALUE_IN_ENTRY};

const COUNT_IN_ENTRY: usize = 4;

// An item of that list.
const ITEM_BYTES: usize = 16;
const SIZE_IN_ITEM: usize = 4;
const OFFSET_IN_ITEM: usize = 8;

/// Corrects the index in a first picture that takes the place of `old`.
pub(super) fn relocate(new: &mut [u8], old: &[u8]) -> Result<()> {
    let (Some(old_start), Some(new_start)) = (index_start(old)?, index_start(new)?) else {
        return Ok(());
    };

    // Offsets count from the start of the index, and the first picture has none.
    let old_distance = old.len() - old_start;
    let new_distance = new.len() - new_start;

    let index = Fields::of_tiff(&old[old_start..]);
    for item in items(index)? {
        let (field, value) = match index.number_at(item + OFFSET_IN_ITEM, 4)? {
            0 => (SIZE_IN_ITEM, new.len()),
            offset => (OFFSET_IN_ITEM, (offset + new_distance).saturating_sub(old_distance)),
        };

        let value = value as u32;
        let bytes = if index.is_big_endian() { value.to_be_bytes() } else { value.to_le_bytes() };
        let place = new.get_mut(new_start + item + field..).and_then(<[u8]>::first_chunk_mut);
        *place.ok_or_else(|| Error::damaged("its list of pictures is cut off"))? = bytes;
    }
    Ok(())
}

fn index_start(file: &[u8]) -> Result<Option<usize>> {
    let mut segments = Layout::of(file)?.segments.into_iter();
    let found = segments
        .find(|segment| segment.marker == marker::APP2 && segment.body.starts_with(IDENTIFIER));

    Ok(found.map(|segment| segment.body_start + IDENTIFIER.len()))
}

/// Where each item of the list of pictures begins.
fn items(index: Fields) -> Result<impl Iterator<Item = usize>> {
    let mut directory = index.at(index.number_at(FIRST_IFD_OFFSET, 4)?)?;
    let mut list = 0..0;

    for _ in 0..directory.u16()? {
        if directory.number_at(0, 2)? == usize::from(MP_ENTRY) {
            let start = directory.number_at(VALUE_IN_ENTRY, 4)?;
            list = start..start + directory.number_at(COUNT_IN_ENTRY, 4)?;
        }
        directory.skip(ENTRY_BYTES)?;
    }
    Ok(list.step_by(ITEM_BYTES))
}
