//! Telling a camera's raw file from the TIFF picture that it looks like.
//!
//! Its first directory describes a small preview, which must not be taken for the photograph.

use super::{field, has_at};
use crate::base::format::{CAMERA_RAW, Format, TIFF};

const NEW_SUBFILE_TYPE: u16 = 254;
const MAKE: u16 = 271;
const SUB_IFDS: u16 = 330;
const DNG_VERSION: u16 = 50_706;
/// In `NewSubfileType`.
const REDUCED_RESOLUTION: u32 = 1;

const FIRST_IFD_OFFSET: usize = 4;
const ENTRY_COUNT_SIZE: usize = 2;
const ENTRY_SIZE: usize = 12;
const ENTRY_VALUE_OFFSET: usize = 8;

pub(super) fn has_signature(head: &[u8]) -> bool {
    head.starts_with(b"II*\0") || head.starts_with(b"MM\0*")
}

pub(super) fn examine(head: &[u8]) -> Format {
    let tiff = Tiff { head, is_big_endian: head.starts_with(b"MM") };

    let is_canon = has_at(head, 8, b"CR\x02");
    let is_dng = tiff.value_of(DNG_VERSION).is_some();
    let hides_photograph = tiff.value_of(NEW_SUBFILE_TYPE) == Some(REDUCED_RESOLUTION)
        && tiff.value_of(SUB_IFDS).is_some()
        && tiff.value_of(MAKE).is_some();

    if is_canon || is_dng || hides_photograph { CAMERA_RAW } else { TIFF }
}

struct Tiff<'a> {
    head: &'a [u8],
    is_big_endian: bool,
}

impl Tiff<'_> {
    /// The value field of a tag in the first image file directory.
    fn value_of(&self, tag: u16) -> Option<u32> {
        let directory = self.long(FIRST_IFD_OFFSET)? as usize;
        let count = usize::from(self.short(directory)?);

        for index in 0..count {
            let entry = directory + ENTRY_COUNT_SIZE + index * ENTRY_SIZE;
            if self.short(entry)? == tag {
                return self.long(entry + ENTRY_VALUE_OFFSET);
            }
        }
        None
    }

    fn short(&self, offset: usize) -> Option<u16> {
        let bytes = field(self.head, offset)?;
        Some(if self.is_big_endian { u16::from_be_bytes(bytes) } else { u16::from_le_bytes(bytes) })
    }

    fn long(&self, offset: usize) -> Option<u32> {
        let bytes = field(self.head, offset)?;
        Some(if self.is_big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
    }
}
