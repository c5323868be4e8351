//! What DOC and PPT share: the compound file, and the shapes and pictures of [MS-ODRAW].

mod blip;
mod compound;
mod embedded;
mod record;
mod shape;

use encoding_rs::UTF_16LE;

pub(super) use blip::{BlipStore, Pictures};
pub(super) use compound::{Compound, encrypted};
pub(super) use embedded::Embedded;
pub(super) use record::{Record, Records};
pub(super) use shape::{Rectangle, Shape};

/// Little-endian UTF-16, up to the first null.
pub(super) fn utf16(bytes: &[u8]) -> String {
    let text = UTF_16LE.decode_without_bom_handling(bytes).0;
    text.split('\0').next().unwrap_or_default().into()
}

pub(super) fn code_units(bytes: &[u8]) -> impl Iterator<Item = u16> {
    bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair))
}

/// The little-endian number of `size` bytes at `offset`, if the bytes reach that far.
pub(super) fn number_at(bytes: &[u8], offset: usize, size: usize) -> Option<usize> {
    let field = bytes.get(offset..)?.get(..size)?;
    Some(field.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
}
