//! HEIC, AVIF and JPEG XL.

mod av1;
pub(super) mod avif;
pub(super) mod heif;
pub(super) mod jxl;
