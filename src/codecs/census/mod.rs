//! Counting what a file holds, by means that share no logic with its reader or writer.

#[cfg(feature = "data")]
pub(crate) mod cells;
pub(crate) mod duration;
pub(crate) mod files;
pub(crate) mod pixels;
pub(crate) mod words;
