//! Documents: one table of readers, one of writers, and the typesetter.

mod left_out;
pub(crate) mod markdown_page;
mod math;
pub(crate) mod page;
pub(crate) mod read;
pub(crate) mod resources;
#[cfg(feature = "pdf")]
pub(crate) mod typeset;
pub(crate) mod write;
