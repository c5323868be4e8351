//! HEIC, AVIF and JPEG XL.

mod av1;
pub(crate) mod avif;
mod boxes;
pub(crate) mod heif;
pub(crate) mod jxl;
