//! What every layer builds on: errors, losses, formats, text encodings and the `Context` of work.

pub(crate) mod address;
pub(crate) mod confine;
pub(crate) mod context;
pub(crate) mod environment;
pub(crate) mod error;
pub(crate) mod fields;
pub(crate) mod format;
pub(crate) mod geometry;
pub(crate) mod globs;
pub(crate) mod loss;
pub(crate) mod mark;
pub(crate) mod memory;
pub(crate) mod observer;
pub(crate) mod order;
#[cfg(any(feature = "data", feature = "office"))]
#[cfg_attr(not(all(feature = "data", feature = "office")), allow(dead_code))]
pub(crate) mod parts;
pub(crate) mod pipe;
pub(crate) mod setting;
#[cfg(feature = "data")]
pub(crate) mod sheet;
pub(crate) mod source;
pub(crate) mod sync;
pub(crate) mod testimony;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod text;
pub(crate) mod types;
pub(crate) mod unpack;
pub(crate) mod values;
pub(crate) mod workspace;
#[cfg(any(feature = "data", feature = "office", all(feature = "archives", feature = "pdf")))]
#[cfg_attr(not(feature = "office"), allow(dead_code))]
pub(crate) mod xml;
