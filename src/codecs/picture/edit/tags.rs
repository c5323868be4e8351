//! Keeping the metadata true of a picture that was edited.

use std::ops::Range;

use memchr::memmem;

use crate::codecs::picture::exif;
use crate::content::picture::edit::Edit;
use crate::content::picture::{Metadata, Size};

const XMP_WIDTHS: [&str; 2] = ["exif:PixelXDimension", "tiff:ImageWidth"];
const XMP_HEIGHTS: [&str; 2] = ["exif:PixelYDimension", "tiff:ImageLength"];
/// The elements that hold small copies of the picture, under the present and the former prefix.
const XMP_PREVIEWS: [&str; 2] = ["xmp:Thumbnails", "xap:Thumbnails"];

/// For a picture that these edits have brought to this size.
pub(crate) fn update(metadata: &mut Metadata, size: Size, edits: &[Edit]) {
    if edits.iter().any(changes_look) {
        remove_previews(metadata);
    }
    set_size(metadata, size);
}

pub(super) fn set_size(metadata: &mut Metadata, (width, height): Size) {
    if let Some(block) = &mut metadata.exif {
        exif::set_size(block, (width, height));
    }
    if let Some(xmp) = &mut metadata.xmp {
        for (names, side) in [(XMP_WIDTHS, width), (XMP_HEIGHTS, height)] {
            for name in names {
                set_number(xmp, name, side);
            }
        }
    }
}

fn changes_look(edit: &Edit) -> bool {
    match edit {
        Edit::Resize(resize, _) => !resize.keeps_aspect(),
        Edit::Select(_) | Edit::Delay(_) | Edit::Plays(_) => false,
        _ => true,
    }
}

/// A preview would go on showing what was cut away.
pub(super) fn remove_previews(metadata: &mut Metadata) {
    if let Some(block) = &mut metadata.exif {
        exif::remove_thumbnail(block);
    }

    let Some(xmp) = &mut metadata.xmp else { return };
    for name in XMP_PREVIEWS {
        if let Some(element) = element(xmp, name) {
            xmp.drain(element);
        }
    }
}

/// For the turn that is due, after which across may be down.
pub(super) fn turn_resolution(metadata: &mut Metadata) {
    let Some((across, down)) = metadata.dpi else { return };
    let turned = metadata.turned((across, down));
    if turned == (across, down) {
        return;
    }

    metadata.dpi = Some(turned);
    if let Some(block) = &mut metadata.exif {
        exif::set_resolution(block, turned);
    }
}

fn element(xmp: &[u8], name: &str) -> Option<Range<usize>> {
    let end_tag = format!("</{name}>");
    let start = memmem::find(xmp, format!("<{name}").as_bytes())?;
    let length = memmem::find(&xmp[start..], end_tag.as_bytes())? + end_tag.len();
    Some(start..start + length)
}

/// Changes a property where it is stated, as an attribute or as an element.
fn set_number(xmp: &mut Vec<u8>, name: &str, number: u32) {
    for mark in [format!("{name}=\""), format!("{name}='"), format!("<{name}>")] {
        let Some(start) = memmem::find(xmp, mark.as_bytes()) else { continue };
        let start = start + mark.len();

        let digits = xmp[start..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        if digits > 0 {
            xmp.splice(start..start + digits, number.to_string().into_bytes());
        }
    }
}
