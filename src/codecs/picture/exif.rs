//! The two things in an EXIF block that bear on the pixels: their orientation and resolution.

use image::metadata::Orientation;

use crate::base::fields::Fields;
use crate::content::picture::Metadata;

/// What JPEG puts before the block, and some programs do in other formats too.
pub(super) const IDENTIFIER: &[u8] = b"Exif\0\0";
pub(super) const CENTIMETRES_PER_INCH: f64 = 2.54;

// The layout of an image file directory (IFD).
pub(super) const FIRST_IFD_OFFSET: usize = 4;
pub(super) const ENTRY_BYTES: usize = 12;
pub(super) const VALUE_IN_ENTRY: usize = 8;

const X_RESOLUTION: u16 = 282;
const Y_RESOLUTION: u16 = 283;
const RESOLUTION_UNIT: u16 = 296;
const UNIT_CENTIMETRE: u16 = 3;

/// What the standard asks for when the resolution is not known.
const UNKNOWN_DPI: f64 = 72.0;
/// Of a resolution that is written.
const DENOMINATOR: u32 = 1000;

/// Takes the orientation out of the block, so that it is applied exactly once.
pub(super) fn attach(metadata: &mut Metadata, block: Option<&[u8]>) {
    let Some(block) = block else { return };
    let mut block = block.strip_prefix(IDENTIFIER).unwrap_or(block).to_vec();

    let orientation = Orientation::remove_from_exif_chunk(&mut block);
    metadata.orientation = orientation.filter(|&turn| turn != Orientation::NoTransforms);
    metadata.dpi = metadata.dpi.or_else(|| resolution(&block));
    metadata.exif = Some(block);
}

fn resolution(block: &[u8]) -> Option<(f64, f64)> {
    let block = Fields::of_tiff(block);
    Some((dpi(block, X_RESOLUTION)?, dpi(block, Y_RESOLUTION)?))
}

fn dpi(block: Fields, tag: u16) -> Option<f64> {
    let mut rational = block.at(data_offset(block, tag)?).ok()?;
    let numerator = rational.u32().ok()?;
    let denominator = rational.u32().ok()?;

    let dpi = f64::from(numerator) / f64::from(denominator) * units_per_inch(block);
    (dpi.is_finite() && dpi > 1.0 && dpi != UNKNOWN_DPI).then_some(dpi)
}

/// Changes it where it is stated, since some programs believe it over the file's own.
pub(super) fn set_resolution(block: &mut [u8], dpi: f64) {
    let fields = Fields::of_tiff(block);
    let numerator = (dpi / units_per_inch(fields) * f64::from(DENOMINATOR)).round() as u32;
    let to_bytes = if fields.is_big_endian() { u32::to_be_bytes } else { u32::to_le_bytes };
    let rational = [numerator, DENOMINATOR].map(to_bytes);
    let rational = rational.as_flattened();

    for tag in [X_RESOLUTION, Y_RESOLUTION] {
        if let Some(start) = data_offset(Fields::of_tiff(block), tag)
            && let Some(stored) = block.get_mut(start..start + rational.len())
        {
            stored.copy_from_slice(rational);
        }
    }
}

fn units_per_inch(block: Fields) -> f64 {
    let unit = value(block, RESOLUTION_UNIT).and_then(|mut value| value.u16().ok());
    if unit == Some(UNIT_CENTIMETRE) { CENTIMETRES_PER_INCH } else { 1.0 }
}

/// Where the value of a tag lies that is too large for its entry.
fn data_offset(block: Fields, tag: u16) -> Option<usize> {
    value(block, tag)?.number(4).ok()
}

/// The value field of a tag's entry in the first directory.
fn value(block: Fields, tag: u16) -> Option<Fields> {
    let mut directory = block.at(block.number_at(FIRST_IFD_OFFSET, 4).ok()?).ok()?;
    let entry_count = directory.u16().ok()?;

    for _ in 0..entry_count {
        let entry = directory;
        if directory.u16().ok()? == tag {
            return entry.at(VALUE_IN_ENTRY).ok();
        }
        directory = entry.at(ENTRY_BYTES).ok()?;
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{mutations_of, seeded};

    /// Both sides point to one ratio, 300/1.
    const BLOCK: &[u8] = b"MM\0*\0\0\0\x08\0\x02\
        \x01\x1A\0\x05\0\0\0\x01\0\0\0\x26\
        \x01\x1B\0\x05\0\0\0\x01\0\0\0\x26\
        \0\0\0\0\0\0\x01\x2C\0\0\0\x01";

    #[test]
    fn the_resolution_is_read_and_changed_in_place() {
        let mut block = BLOCK.to_vec();
        assert_eq!(resolution(&block), Some((300.0, 300.0)));

        set_resolution(&mut block, 150.0);
        assert_eq!(resolution(&block), Some((150.0, 150.0)));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_damaged_block_gives_a_usable_resolution_or_none(mut block in mutations_of(&[BLOCK])) {
            set_resolution(&mut block, 150.0);
            prop_assert!(resolution(&block).is_none_or(|(x, y)| x > 1.0 && y > 1.0));
        }
    }
}
