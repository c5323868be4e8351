//! PDF files as pages: opening, drawing, joining and splitting them.

mod annotations;
mod arrival;
pub(crate) mod assemble;
pub(crate) mod form;
pub(crate) mod import;
mod joined_form;
mod labels;
mod layers;
mod navigation;
mod objects;
pub(crate) mod ocr;
pub(crate) mod open;
mod pen;
pub(crate) mod picture_pages;
pub(crate) mod render;
pub(crate) mod revision;
pub(crate) mod scans;
pub(crate) mod shared;
#[cfg(feature = "archives")]
pub(crate) mod sole_picture;
mod stand_in;
mod survey;
mod touch_up;
pub(crate) mod vector;
