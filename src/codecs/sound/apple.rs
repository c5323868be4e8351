//! Channel layouts as AIFF and QuickTime state them.

use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::content::sound::Speakers;

/// The tag of a layout whose speakers follow as a mask like WAV's.
const USE_BITMAP: u32 = 1;
const DISCRETE_IN_ORDER: u32 = 147;

/// The layouts whose channels come in the order of WAV's, by the upper half of their tags.
const LAYOUTS: [(u32, Speakers); 8] = [
    (108, Speakers(0x33)),  // Quadraphonic
    (113, Speakers(0x7)),   // MPEG 3.0 A
    (115, Speakers(0x107)), // MPEG 4.0 A
    (117, Speakers(0x607)), // MPEG 5.0 A
    (121, Speakers(0x60F)), // MPEG 5.1 A
    (131, Speakers(0x103)), // ITU 2.1
    (132, Speakers(0x603)), // ITU 2.2
    (133, Speakers(0xB)),   // DVD 4
];

/// Declines a layout whose channels would have to be put in another order.
pub(super) fn read_layout(layout: &[u8], channels: u16) -> Result<Speakers> {
    if channels <= 2 {
        return Ok(Speakers::UNSTATED);
    }

    let mut fields = Fields::big_endian(layout);
    match fields.u32()? >> u16::BITS {
        USE_BITMAP => Ok(Speakers(fields.u32()?)),
        DISCRETE_IN_ORDER => Ok(Speakers::UNSTATED),
        tag => match LAYOUTS.iter().find(|(known, _)| *known == tag) {
            Some(&(_, speakers)) => Ok(speakers),
            None => Err(Error::unsupported("its speakers come in a rare order")),
        },
    }
}

pub(super) fn layout(speakers: Speakers) -> Vec<u8> {
    let description_count = 0;
    [USE_BITMAP << u16::BITS, speakers.0, description_count].map(u32::to_be_bytes).concat()
}
