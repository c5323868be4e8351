//! HEIC, AVIF and JPEG XL.

mod av1;
pub(super) mod avif;
mod boxes;
pub(super) mod heif;
pub(super) mod jxl;
