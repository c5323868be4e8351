//! What an EXIF block says of the pixels: their orientation, resolution, number and look.

use image::metadata::Orientation;

use crate::base::fields::Fields;
use crate::content::picture::{Metadata, Size};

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

const IMAGE_WIDTH: u16 = 256;
const IMAGE_LENGTH: u16 = 257;
const EXIF_IFD: u16 = 34665;
const PIXEL_X_DIMENSION: u16 = 40962;
const PIXEL_Y_DIMENSION: u16 = 40963;
const TYPE_IN_ENTRY: usize = 2;
const TYPE_LONG: u16 = 4;

/// The tags of a thumbnail's offset and length: as JPEG, and as a strip of pixels.
const THUMBNAIL_TAGS: [(u16, u16); 2] = [(513, 514), (273, 279)];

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
pub(super) fn set_resolution(block: &mut [u8], (across, down): (f64, f64)) {
    for (tag, dpi) in [(X_RESOLUTION, across), (Y_RESOLUTION, down)] {
        let fields = Fields::of_tiff(block);
        let Some(start) = data_offset(fields, tag) else { continue };
        let numerator = (dpi / units_per_inch(fields) * f64::from(DENOMINATOR)).round() as u32;

        put(block, start, numerator.to_be_bytes());
        put(block, start + size_of::<u32>(), DENOMINATOR.to_be_bytes());
    }
}

/// Changes it where it is stated.
pub(super) fn set_size(block: &mut [u8], (width, height): Size) {
    let fields = Fields::of_tiff(block);
    let first = first_directory(fields);
    let private = data_offset(fields, EXIF_IFD);

    for (directory, tag, side) in [
        (first, IMAGE_WIDTH, width),
        (first, IMAGE_LENGTH, height),
        (private, PIXEL_X_DIMENSION, width),
        (private, PIXEL_Y_DIMENSION, height),
    ] {
        if let Some(directory) = directory
            && let Some(entry) = entry(Fields::of_tiff(block), directory, tag)
        {
            put(block, entry + TYPE_IN_ENTRY, TYPE_LONG.to_be_bytes());
            put(block, entry + VALUE_IN_ENTRY, side.to_be_bytes());
        }
    }
}

/// Unlinks the second directory, and wipes the picture that it describes.
pub(super) fn remove_thumbnail(block: &mut Vec<u8>) {
    let fields = Fields::of_tiff(block);
    let Some(link) = link_to_second_directory(fields) else { return };
    let Ok(second @ 1..) = fields.number_at(link, 4) else { return };

    let pieces = THUMBNAIL_TAGS.map(|(offset_tag, length_tag)| {
        let start =
            fields.number_at(entry(fields, second, offset_tag)? + VALUE_IN_ENTRY, 4).ok()?;
        let length =
            fields.number_at(entry(fields, second, length_tag)? + VALUE_IN_ENTRY, 4).ok()?;
        (start > link).then_some(start..start.saturating_add(length))
    });
    put(block, link, [0; 4]);

    for piece in pieces.into_iter().flatten() {
        match block.get_mut(piece.clone()) {
            Some(bytes) => bytes.fill(0),
            None => block.truncate(piece.start),
        }
        if piece.end == block.len() {
            block.truncate(piece.start);
        }
    }
}

fn link_to_second_directory(block: Fields) -> Option<usize> {
    let first = first_directory(block)?;
    Some(first + size_of::<u16>() + block.number_at(first, 2).ok()? * ENTRY_BYTES)
}

/// Writes a number in the block's byte order, if it has room for it there.
fn put<const N: usize>(block: &mut [u8], offset: usize, mut big_endian: [u8; N]) {
    if !Fields::of_tiff(block).is_big_endian() {
        big_endian.reverse();
    }
    if let Some(stored) = block.get_mut(offset..offset + N) {
        stored.copy_from_slice(&big_endian);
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
    block.at(entry(block, first_directory(block)?, tag)? + VALUE_IN_ENTRY).ok()
}

fn first_directory(block: Fields) -> Option<usize> {
    block.number_at(FIRST_IFD_OFFSET, 4).ok()
}

/// Where a tag's entry lies, in the directory at this offset.
fn entry(block: Fields, directory: usize, tag: u16) -> Option<usize> {
    let entry_count = block.number_at(directory, 2).ok()?;
    let mut entries = (directory + size_of::<u16>()..).step_by(ENTRY_BYTES).take(entry_count);

    entries.find(|&entry| block.number_at(entry, 2).is_ok_and(|found| found == usize::from(tag)))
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

        set_resolution(&mut block, (150.0, 150.0));
        assert_eq!(resolution(&block), Some((150.0, 150.0)));
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn a_damaged_block_gives_a_usable_resolution_or_none(mut block in mutations_of(&[BLOCK])) {
            set_resolution(&mut block, (150.0, 150.0));
            set_size(&mut block, (3, 2));
            remove_thumbnail(&mut block);
            prop_assert!(resolution(&block).is_none_or(|(x, y)| x > 1.0 && y > 1.0));
        }
    }
}
