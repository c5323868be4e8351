//! The fields of a page that say something about its picture.

use image::metadata::Orientation;
use tiff::tags::Tag;

use super::directory::{Directory, TiffFile};
use super::{XMP, exif};
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::picture::ReadSettings;
use crate::codecs::picture::exif::CENTIMETRES_PER_INCH;
use crate::content::picture::Metadata;

/// Where Photoshop keeps the layers of a picture that it has also stored merged.
const IMAGE_SOURCE_DATA: Tag = Tag::Unknown(37724);

// Values of ResolutionUnit.
const INCH: u64 = 2;
const CENTIMETRE: u64 = 3;

/// Reports those that the model has no place for.
pub(super) fn read(
    context: &Context,
    file: &mut TiffFile,
    directory: &Directory,
    settings: &ReadSettings,
) -> Metadata {
    if directory.has(IMAGE_SOURCE_DATA) {
        context.lose(LossKind::Structure, "its Photoshop layers were merged");
    }
    if directory.has(Tag::GeoKeyDirectoryTag) {
        settings.lose_metadata(context, "its place on the map (GeoTIFF) is left out");
    }

    let exif = exif::extract(file, directory).unwrap_or_else(|_| {
        settings.lose_metadata(context, "its EXIF data is damaged, and left out");
        None
    });
    let orientation = file.integer(directory, Tag::Orientation);

    Metadata {
        icc: file.block(directory, Tag::IccProfile),
        exif,
        xmp: file.block(directory, XMP),
        dpi: dpi(file, directory, Tag::XResolution).zip(dpi(file, directory, Tag::YResolution)),
        orientation: orientation
            .and_then(|value| Orientation::from_exif(value as u8))
            .filter(|&turn| turn != Orientation::NoTransforms),
        ..Metadata::default()
    }
}

fn dpi(file: &mut TiffFile, directory: &Directory, tag: Tag) -> Option<f64> {
    let units_per_inch = match file.integer(directory, Tag::ResolutionUnit).unwrap_or(INCH) {
        INCH => 1.0,
        CENTIMETRE => CENTIMETRES_PER_INCH,
        _ => return None,
    };

    let dpi = file.reals(directory, tag).first()? * units_per_inch;
    (dpi.is_finite() && dpi > 1.0).then_some(dpi)
}
