//! PDF files as pages: opening, drawing, joining and splitting them.

pub(crate) mod assemble;
pub(crate) mod form;
mod navigation;
mod objects;
pub(crate) mod ocr;
pub(crate) mod open;
pub(crate) mod picture_pages;
pub(crate) mod render;
pub(crate) mod shared;
