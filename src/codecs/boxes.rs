//! The boxes of ISO media files, as far as AVIF, JPEG XL and the sound of MP4 need them.

use std::iter;

use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

/// A box's size and type.
pub(super) const HEADER_BYTES: usize = 8;
/// With which the content of a full box begins.
pub(super) const VERSION_AND_FLAGS_BYTES: usize = 4;

// Sizes with a meaning of their own.
const TO_THE_END: usize = 0;
const SIZE_FOLLOWS: usize = 1;

pub(super) type BoxType = [u8; 4];

/// A box around these parts.
#[cfg(feature = "modern-pictures")]
pub(super) fn framed(box_type: &BoxType, parts: &[&[u8]]) -> Vec<u8> {
    let content = parts.concat();
    let size = (HEADER_BYTES + content.len()) as u32;

    [&size.to_be_bytes(), box_type, content.as_slice()].concat()
}

/// The type and content of each box, up to the first that is not whole.
pub(super) fn each(boxes: &[u8]) -> impl Iterator<Item = (BoxType, &[u8])> {
    let mut rest = Fields::big_endian(boxes);

    iter::from_fn(move || {
        let size = rest.number(4).ok()?;
        let box_type = rest.array().ok()?;
        let length = match size {
            TO_THE_END => rest.rest.len(),
            SIZE_FOLLOWS => rest.number(8).ok()?.checked_sub(HEADER_BYTES + 8)?,
            _ => size.checked_sub(HEADER_BYTES)?,
        };
        Some((box_type, rest.take(length).ok()?))
    })
}

/// The contents of the boxes of one type among these.
pub(super) fn children<'a>(boxes: &'a [u8], wanted: &BoxType) -> impl Iterator<Item = &'a [u8]> {
    each(boxes).filter(move |(box_type, _)| box_type == wanted).map(|(_, content)| content)
}

/// The content of the box at the end of a path, taking the first of each type.
pub(super) fn descend<'a>(mut boxes: &'a [u8], path: &[&BoxType]) -> Result<Fields<'a>> {
    for box_type in path {
        let child = children(boxes, box_type).next();
        boxes = child.ok_or_else(|| Error::damaged("a box of its container is missing"))?;
    }
    Ok(Fields::big_endian(boxes))
}
