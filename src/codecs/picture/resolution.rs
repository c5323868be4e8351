//! The resolution that an EXIF block states beside the file's own.

use crate::base::fields::Fields;

const X_RESOLUTION: usize = 282;
const Y_RESOLUTION: usize = 283;
const UNIT: usize = 296;
const CENTIMETRES: usize = 3;
/// What the standard asks for when the resolution is not known.
const UNKNOWN_DPI: f64 = 72.0;

/// The value of a tag in the first directory, read as `size` bytes.
fn value(exif: Fields, tag: usize, size: usize) -> Option<usize> {
    let directory = exif.number_at(4, 4).ok()?;
    let mut entries =
        (0..exif.number_at(directory, 2).ok()?).map(|index| directory + 2 + index * 12);
    exif.number_at(entries.find(|&at| exif.number_at(at, 2).ok() == Some(tag))? + 8, size).ok()
}

fn units_per_inch(exif: Fields) -> f64 {
    if value(exif, UNIT, 2) == Some(CENTIMETRES) { 2.54 } else { 1.0 }
}

pub(crate) fn read(exif: &[u8]) -> Option<(f64, f64)> {
    let exif = Fields::of_tiff(exif);
    let dpi = |tag| {
        let at = value(exif, tag, 4)?;
        let ratio = exif.number_at(at, 4).ok()? as f64 / exif.number_at(at + 4, 4).ok()? as f64;
        Some(ratio * units_per_inch(exif))
            .filter(|dpi| dpi.is_finite() && *dpi > 1.0 && *dpi != UNKNOWN_DPI)
    };
    dpi(X_RESOLUTION).zip(dpi(Y_RESOLUTION))
}

/// Changes it where it is stated, since some programs believe it over the file's own.
pub(crate) fn write(exif: &mut [u8], dpi: f64) {
    let ratio = [(dpi / units_per_inch(Fields::of_tiff(exif)) * 1000.0).round() as u32, 1000];
    let bytes =
        ratio.map(if exif.starts_with(b"II") { u32::to_le_bytes } else { u32::to_be_bytes });
    for tag in [X_RESOLUTION, Y_RESOLUTION] {
        if let Some(stored) =
            value(Fields::of_tiff(exif), tag, 4).and_then(|at| exif.get_mut(at..at + 8))
        {
            stored.copy_from_slice(bytes.as_flattened());
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::base::random::Random;

    /// Both sides point to one ratio, 300/1.
    const BLOCK: &[u8] = b"MM\0*\0\0\0\x08\0\x02\x01\x1A\0\x05\0\0\0\x01\0\0\0\x26\x01\x1B\0\x05\0\0\0\x01\0\0\0\x26\0\0\0\0\0\0\x01\x2C\0\0\0\x01";

    #[test]
    fn it_is_read_and_changed_in_place() {
        let mut block = BLOCK.to_vec();
        assert_eq!(super::read(&block), Some((300.0, 300.0)));
        super::write(&mut block, 150.0);
        assert_eq!(super::read(&block), Some((150.0, 150.0)));
        let mut random = Random(2);
        for mut damaged in (0..5000).map(|_| random.mutate(BLOCK)) {
            super::write(&mut damaged, 150.0);
            assert!(super::read(&damaged).is_none_or(|(x, y)| x > 1.0 && y > 1.0));
        }
    }
}
