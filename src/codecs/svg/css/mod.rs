//! The CSS of a drawing, as a browser reads it. The renderer knows only that of SVG 1.1.

mod cascade;
mod selector;
mod sheet;
pub(super) mod syntax;
mod value;

pub(super) use cascade::Style;
pub(super) use sheet::{FontFace, Sheet};
pub(super) use value::{FONT_SIZE, pixels};
