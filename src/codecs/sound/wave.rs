//! The numbers by which WAV names how its samples are stored.

pub(super) const PCM: u16 = 1;
pub(super) const IEEE_FLOAT: u16 = 3;
/// The real format tag follows, as the start of a GUID.
pub(super) const EXTENSIBLE: u16 = 0xFFFE;
/// The rest of that GUID.
pub(super) const SUBFORMAT_TAIL: [u8; 14] =
    [0, 0, 0, 0, 0x10, 0, 0x80, 0, 0, 0xAA, 0, 0x38, 0x9B, 0x71];
