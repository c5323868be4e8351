//! Which way is taken where several lead to the same place, and why.
//!
//! Each row adds to the cost of one ability. For scale, a native step costs 10, a step by an outside
//! program 25, a lossy middle format 100, and dropping motion, sound, alpha or depth 1,000.

use crate::engine::handler::Penalty;
use crate::engine::options::Options;

/// An archive is repacked; it is put whole into another only when nothing reads it.
pub(super) const PACKING: Penalty = Penalty(1);

/// Only a PDF of the user's own is drawn in a folder walk; a typeset one must be asked for.
#[cfg(feature = "pdf")]
pub(super) const TYPESET_PAGES_AS_PICTURES: Penalty = Penalty(1);

/// Of the two layout engines, docxide sets a Word file more as Word does.
#[cfg(feature = "office-layout")]
pub(super) const SECOND_LAYOUT_ENGINE: Penalty = Penalty(1);

/// An animation is a large middle file, so it is chosen only when the target keeps the motion.
pub(super) const VIDEO_AS_ANIMATION: Penalty = Penalty(5);

/// Keeps one Markdown dialect from going through HTML to another.
pub(super) const READING_HTML: Penalty = Penalty(8);

/// LibreOffice keeps a workbook's page design on the way to PDF.
#[cfg(feature = "data")]
pub(super) const TABLE_AS_PAGE: Penalty = Penalty(10);

/// LibreOffice keeps the page design of slides and old Word files on the way to PDF.
#[cfg(feature = "office")]
pub(super) const READING_OFFICE: Penalty = Penalty(10);

/// To a document's own format, pandoc rewrites in one style, and keeps attributes and a book's cover.
pub(super) const REWRITING_NATIVELY: Penalty = Penalty(16);

/// LAME, which ffmpeg encodes with, sounds better at a bitrate than the native encoder of MP3.
#[cfg(feature = "sound")]
pub(super) const NATIVE_MP3: Penalty = Penalty(16);

/// An installed program that reads the file is better than advice to build another feature.
pub(super) const READER_NOT_BUILT: Penalty = Penalty(30);

/// Recovering structure from a page is guesswork, so any real reader of the source comes first.
#[cfg(feature = "pdf")]
pub(super) const READING_PDF: Penalty = Penalty(200);

/// The native codecs keep profiles and metadata, so ffmpeg gets only the pictures that they refuse.
pub(super) const PICTURES_BY_FFMPEG: Penalty = Penalty(5_000);

/// A handler whose own options are given comes before all else, where it has a route.
pub(crate) fn addressee(options: &Options) -> Option<&'static str> {
    // A reference document decides nothing: each writer of its formats takes one.
    let is_for_pandoc = options.defaults.is_some()
        || !options.filters.is_empty()
        || !options.pandoc_args.is_empty();

    if is_for_pandoc {
        Some("pandoc")
    } else if options.article {
        Some("html")
    } else if !options.ffmpeg_args.is_empty() {
        Some("ffmpeg")
    } else {
        None
    }
}
