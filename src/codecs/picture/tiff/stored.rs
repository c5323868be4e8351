//! Telling from the first page whether a file has a palette, or fewer than 8 bits a pixel.

use std::fs::File;
use std::path::Path;

use tiff::tags::{PhotometricInterpretation, Tag};

use super::directory::TiffFile;
use crate::base::error::Result;

pub(crate) fn is_stored_with_palette(path: &Path) -> Result<bool> {
    let mut file = TiffFile::open(File::open(path)?)?;
    let page = file.directory(file.first_directory)?;

    let photometric = file.integer(&page, Tag::PhotometricInterpretation);
    // Without the field, a sample has one bit.
    let bits = file.integer(&page, Tag::BitsPerSample).unwrap_or(1);

    Ok(bits < 8 || photometric == Some(PhotometricInterpretation::RGBPalette.to_u16().into()))
}
