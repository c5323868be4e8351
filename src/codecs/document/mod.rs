//! Documents: one table of readers, one of writers, and the typesetter.

#[cfg(feature = "pdf")]
mod formula_text;
mod left_out;
pub(crate) mod markdown_page;
mod math;
pub(crate) mod package;
pub(crate) mod page;
#[cfg(feature = "office-layout")]
pub(crate) mod print;
pub(crate) mod read;
pub(crate) mod resources;
#[cfg(feature = "office")]
pub(crate) mod symbol_fonts;
#[cfg(feature = "pdf")]
pub(crate) mod typeset;
pub(crate) mod unprinted;
pub(crate) mod write;
