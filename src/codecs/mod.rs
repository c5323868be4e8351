//! Bytes to content and back, a folder for each medium. A codec gets a `Context` and typed settings,
//! and knows no job or route.

#[cfg(feature = "archives")]
pub(crate) mod archive;
#[cfg(any(feature = "modern-pictures", feature = "sound"))]
mod boxes;
pub(crate) mod census;
pub(crate) mod compression;
pub(crate) mod document;
#[cfg(feature = "fonts")]
pub(crate) mod font;
pub(crate) mod fonts;
pub(crate) mod maker;
#[cfg(feature = "pdf")]
pub(crate) mod pdf;
pub(crate) mod picture;
#[cfg(feature = "archives")]
pub(crate) mod score;
#[cfg(feature = "sound")]
pub(crate) mod sound;
#[cfg(feature = "data")]
mod spreadsheet;
pub(crate) mod subtitle;
pub(crate) mod svg;
#[cfg(feature = "data")]
pub(crate) mod table;
pub(crate) mod tags;
pub(crate) mod text_art;
pub(crate) mod trace;
