//! Turning a JPEG file, or making it progressive, without compressing it again.

use image::metadata::Orientation;
use libjpeg_turbo_rs::{
    MarkerCopyMode, TransformOp, TransformOptions, transform_jpeg_with_options,
};

use super::segments::{Layout, is_metadata};
use super::write::preamble;
use super::{Variant, marker, without_stray_bytes};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::content::picture::Metadata;

const ADOBE_IDENTIFIER: &[u8] = b"Adobe";

/// The file's coefficients under this metadata. It fails for a rare variant, and where a turn would
/// move an edge that cuts through blocks.
pub(crate) fn transformed(
    context: &Context,
    file: &[u8],
    turn: Orientation,
    is_progressive: bool,
    metadata: &Metadata,
) -> Result<Vec<u8>> {
    let file = without_stray_bytes(file);
    let variant = Variant::of(&file)?;
    if !variant.is_common || variant.has_inks {
        return Err(Error::unsupported("this variant of JPEG is turned only as pixels"));
    }

    let options = TransformOptions {
        op: TransformOp::from_exif_orientation(turn.to_exif()).unwrap_or(TransformOp::None),
        perfect: true,
        progressive: is_progressive,
        optimize: true,
        copy_markers: MarkerCopyMode::None,
        ..TransformOptions::default()
    };
    let coded = transform_jpeg_with_options(&file, &options).or_failed("turning")?;
    context.checkpoint()?;

    let mut transformed = preamble(context, metadata);
    for segment in Layout::of(&coded)?.segments {
        if !is_metadata(segment.marker) {
            segment.append_to(&mut transformed);
        } else if segment.body.starts_with(ADOBE_IDENTIFIER) {
            // The JFIF header that is written would call its colours YCbCr.
            return Err(Error::unsupported("a JPEG file in RGB is turned only as pixels"));
        }
    }
    transformed.extend([marker::PREFIX, marker::EOI]);
    Ok(transformed)
}
