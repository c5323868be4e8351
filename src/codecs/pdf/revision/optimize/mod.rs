//! Making a file small. Only pictures ever change; all else is just stored in fewer bytes.

mod color_space;
mod jpeg;
mod lossless;
mod pictures;
mod placement;
mod samples;
mod sharing;
mod streams;

use lopdf::{Document, Object};
use pictures::Reduction;
use placement::Placements;

use super::{Key, Revision};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::sync::map_in_parallel;

/// As fine as a sharp screen or an office printer shows a photograph.
const DEFAULT_DPI: f64 = 200.0;
const DEFAULT_QUALITY: u8 = 80;
/// Below this, small print in a scan is hard to read.
const LEGIBLE_DPI: f64 = 100.0;

/// What is tried to meet a size, from the best down: dots per inch, and the quality of JPEG.
const LADDER: [(f64, u8); 23] = [
    (600.0, 94),
    (600.0, 90),
    (450.0, 87),
    (375.0, 84),
    (300.0, 80),
    (270.0, 77),
    (240.0, 75),
    (220.0, 72),
    (200.0, 70),
    (180.0, 67),
    (165.0, 64),
    (150.0, 60),
    (135.0, 56),
    (120.0, 52),
    (110.0, 48),
    (100.0, 44),
    (90.0, 40),
    (80.0, 40),
    (72.0, 36),
    (64.0, 36),
    (56.0, 32),
    (48.0, 30),
    (36.0, 25),
];

/// What may happen to pictures.
#[derive(Clone, Copy)]
pub(crate) enum Compression {
    /// No pixel changes.
    Lossless,
    /// Each is the most that the user wants.
    Lossy { dpi: Option<f64>, quality: Option<u8> },
}

pub(super) fn optimize(
    context: &Context,
    Revision { document, pages, .. }: &mut Revision,
    compression: Compression,
) -> Result<()> {
    streams::repack(context, document)?;
    sharing::share_equal_objects(context, document)?;

    let placements = Placements::of(context, document, pages)?;
    placements.remove_undrawn(context, document, pages)?;

    let reduction = match compression {
        Compression::Lossless => None,
        Compression::Lossy { dpi, quality } => Some(Reduction {
            dpi: dpi.unwrap_or(DEFAULT_DPI),
            quality: quality.unwrap_or(DEFAULT_QUALITY),
            is_pressing: false,
        }),
    };
    replace_pictures(context, document, &placements, reduction)?;
    Ok(())
}

/// Returns whether any picture has been scaled down.
fn replace_pictures(
    context: &Context,
    document: &mut Document,
    placements: &Placements,
    reduction: Option<Reduction>,
) -> Result<bool> {
    let pictures = pictures::all(document, placements);
    let replacements = map_in_parallel(&pictures, context.threads, |picture, _| {
        context.checkpoint()?;
        // A context of its own gives the picture's memory back when it is done.
        Ok((picture.id, picture.recompressed(&context.nested(), reduction)?))
    })?;

    let mut is_scaled = false;
    for (id, replacement) in replacements {
        let Some(replacement) = replacement else { continue };
        is_scaled |= replacement.is_scaled;
        document.objects.insert(id, Object::Stream(replacement.stream));
    }
    Ok(is_scaled)
}

/// The best file of at most `limit` bytes.
pub(crate) fn fit(
    context: &Context,
    mut revision: Revision,
    limit: u64,
    compression: Compression,
    key: Option<&Key>,
) -> Result<Vec<u8>> {
    revision.optimize(context, Compression::Lossless)?;
    let unchanged = revision.to_bytes(context, key)?;
    if unchanged.len() as u64 <= limit {
        return Ok(unchanged);
    }

    let mut smallest = unchanged.len();
    drop(unchanged);
    let Compression::Lossy { dpi: most_dpi, quality: most_quality } = compression else {
        return Err(too_large(limit, smallest, "raise --max-size, or leave out --lossless"));
    };

    let placements = Placements::of(context, &revision.document, &revision.pages)?;
    let mut rungs = &LADDER[..];
    let mut best = None;
    while !rungs.is_empty() {
        let middle = rungs.len() / 2;
        let (dpi, quality) = rungs[middle];
        let reduction = Reduction {
            dpi: dpi.min(most_dpi.unwrap_or(dpi)),
            quality: quality.min(most_quality.unwrap_or(quality)),
            is_pressing: true,
        };

        let mut attempt = revision.clone();
        let is_scaled =
            replace_pictures(context, &mut attempt.document, &placements, Some(reduction))?;
        let bytes = attempt.to_bytes(context, key)?;
        context.trace(format_args!("{dpi} dpi at quality {quality}: {} bytes", bytes.len()));
        smallest = smallest.min(bytes.len());

        if bytes.len() as u64 <= limit {
            best = Some((bytes, is_scaled.then_some(dpi)));
            rungs = &rungs[..middle];
        } else {
            rungs = &rungs[middle + 1..];
        }
    }

    let (bytes, scaled_to) = best.ok_or_else(|| {
        too_large(limit, smallest, "raise --max-size, or take fewer pages with --pages")
    })?;
    if let Some(dpi) = scaled_to.filter(|&dpi| dpi < LEGIBLE_DPI) {
        context.note(format_args!("to fit, pictures were scaled down to {dpi} dpi"));
    }
    Ok(bytes)
}

fn too_large(limit: u64, smallest: usize, hint: &str) -> Error {
    let cause = format!("it does not fit in {limit} bytes: the smallest pdf is {smallest} bytes");
    Error::limit(cause, hint)
}
