//! Reading and drawing SVG.

pub(crate) mod tree;
