//! Pictures as text, and text as pictures.

pub(crate) mod ascii;
pub(crate) mod lettering;
