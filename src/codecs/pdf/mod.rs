//! PDF files as pages: opening, drawing, joining and splitting them.

pub(crate) mod assemble;
pub(crate) mod form;
pub(crate) mod navigation;
pub(crate) mod open;
pub(crate) mod picture_pages;
pub(crate) mod render;
