//! The job's limits, and our own, held before an engine sees the file.
//!
//! The engines open no file and no address that a document names, so there is none to forbid.

use std::io::Cursor;

use image::ImageReader;
use memchr::memmem;

use super::edits::Edits;
use super::working_copy::WorkingCopy;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::xml::Node;
use crate::codecs::document::resources;

const EMU_PER_INCH: f64 = 914_400.0;
const GZIP_SIGNATURE: &[u8] = b"\x1F\x8B";
/// The decoded pixels, a scaled copy and the encoder's own.
const WORKING_BYTES_PER_PIXEL: u64 = 10;

/// A number from which an engine takes the size of a list or a bitmap. Running out of memory would
/// end the whole process, so a file that states far more than Office allows is declined.
struct Bound {
    elements: &'static [&'static str],
    attributes: &'static [&'static str],
    most: f64,
}

const BOUNDS: &[Bound] = &[
    Bound { elements: &["extent", "ext"], attributes: &["cx", "cy"], most: 500.0 * EMU_PER_INCH },
    Bound {
        elements: &["outerShdw", "innerShdw", "glow", "softEdge", "reflection"],
        attributes: &["blurRad", "rad", "dist"],
        most: 10.0 * EMU_PER_INCH,
    },
    Bound { elements: &["pt", "ptCount"], attributes: &["idx", "val"], most: 1_048_576.0 },
    Bound { elements: &["gridSpan", "gridBefore", "gridAfter"], attributes: &["w:val"], most: 1e3 },
    Bound { elements: &["tc"], attributes: &["gridSpan", "rowSpan"], most: 1e3 },
    Bound { elements: &["cols"], attributes: &["w:num"], most: 100.0 },
    Bound { elements: &["bodyPr"], attributes: &["numCol"], most: 100.0 },
    Bound { elements: &["start", "startOverride"], attributes: &["w:val"], most: 1e6 },
    Bound { elements: &["col"], attributes: &["min", "max"], most: 16_385.0 },
];

pub(super) fn check(context: &Context, copy: &mut WorkingCopy) -> Result<()> {
    for (_, root) in copy.roots() {
        root.descendants().try_for_each(check_bounds)?;
    }

    let mut unmeasured = Vec::new();
    let mut most_pixels = 0;
    for (name, bytes) in copy.binaries() {
        if let Some((width, height)) = size_of_bitmap(bytes) {
            context.check_pixels(width, height, 1)?;
            most_pixels = most_pixels.max(width * height);
        } else if may_hide_bitmaps(name, bytes) {
            unmeasured.push(name.to_owned());
        }
    }
    context.reserve_memory(most_pixels * WORKING_BYTES_PER_PIXEL);

    // Office stores a bitmap beside each SVG drawing, which is then shown.
    for name in unmeasured {
        copy.set_bytes(&name, Vec::new());
    }

    if context.limits().safe {
        remove_script_links(copy)?;
    }
    Ok(())
}

fn check_bounds(element: Node) -> Result<()> {
    let name = element.local_name();
    for bound in BOUNDS.iter().filter(|bound| bound.elements.contains(&name)) {
        let mut values = bound.attributes.iter().filter_map(|key| element.attribute(key));
        if let Some(value) = values.find(|value| value.parse().is_ok_and(|n: f64| n > bound.most)) {
            return Err(Error::unsupported(format_args!("{name} is {value}, too much to lay out")));
        }
    }
    Ok(())
}

/// By its header alone.
pub(super) fn size_of_bitmap(bytes: &[u8]) -> Option<(u64, u64)> {
    let mut reader = ImageReader::new(Cursor::new(bytes)).with_guessed_format().ok()?;
    reader.no_limits();

    let (width, height) = reader.into_dimensions().ok()?;
    Some((width.into(), height.into()))
}

fn may_hide_bitmaps(name: &str, bytes: &[u8]) -> bool {
    let is_svg = name.to_lowercase().ends_with(".svg");
    bytes.starts_with(GZIP_SIGNATURE) || (is_svg && memmem::find(bytes, b"data:").is_some())
}

fn remove_script_links(copy: &mut WorkingCopy) -> Result<()> {
    let mut all_edits = Vec::new();
    for (name, root) in copy.roots().filter(|(name, _)| name.ends_with(".rels")) {
        let mut edits = Edits::default();
        for link in root.children() {
            if link.attribute("Target").is_some_and(resources::is_script) {
                edits.remove(link);
            }
        }
        all_edits.push((name.to_owned(), edits));
    }

    all_edits.into_iter().try_for_each(|(name, edits)| copy.apply(&name, edits))
}
