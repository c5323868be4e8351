//! HEIC, AVIF and JPEG XL, which all keep their data in the boxes of ISO media files.

mod auxiliary;
pub(super) mod avif;
pub(super) mod heif;
pub(crate) mod jxl;
