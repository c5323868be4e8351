//! Which kind of JPEG a file is, by its frame header.

use super::segments::next_marker;
use super::{LENGTH_BYTES, marker};
use crate::base::error::Result;
use crate::base::fields::Fields;

const INK_COMPONENTS: u8 = 4;

pub(crate) struct Variant {
    /// Sequential or progressive, with Huffman codes and 8 bits: what every decoder reads.
    pub is_common: bool,
    /// CMYK or YCCK.
    pub has_inks: bool,
}

impl Variant {
    pub fn of(bytes: &[u8]) -> Result<Self> {
        let mut file = Fields::big_endian(bytes);
        file.expect(&[marker::PREFIX, marker::SOI])?;

        let frame_marker = loop {
            match next_marker(&mut file)? {
                found if starts_frame(found) => break found,
                _ => {
                    let length = file.number(LENGTH_BYTES)?;
                    file.skip(length.saturating_sub(LENGTH_BYTES))?;
                }
            }
        };

        let _length = file.u16()?;
        let precision = file.u8()?;
        let _lines = file.u16()?;
        let _samples_per_line = file.u16()?;
        let components = file.u8()?;

        Ok(Self {
            is_common: frame_marker <= marker::SOF2 && precision == 8,
            has_inks: components == INK_COMPONENTS,
        })
    }
}

/// Two markers of tables lie among the sixteen of frames.
fn starts_frame(found: u8) -> bool {
    (marker::SOF0..=marker::SOF15).contains(&found) && !matches!(found, marker::DHT | marker::DAC)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arithmetic_coding_and_inks_are_told_from_the_frame_header() {
        let baseline = Variant::of(b"\xFF\xD8\xFF\xC4\0\x02\xFF\xC0\0\x11\x08\0\x01\0\x01\x03");
        let arithmetic = Variant::of(b"\xFF\xD8\xFF\xFF\xC9\0\x14\x08\0\x01\0\x01\x04");

        assert!(matches!(baseline, Ok(Variant { is_common: true, has_inks: false })));
        assert!(matches!(arithmetic, Ok(Variant { is_common: false, has_inks: true })));
    }
}
