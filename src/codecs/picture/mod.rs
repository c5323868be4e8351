//! Raster pictures: a decoder from the table in `read`, then `prepare`, which makes each frame fit
//! its target, then an encoder from the table in `write`.

// The stages, and what they share.
pub(crate) mod animation;
mod color;
pub(crate) mod edit;
pub(crate) mod embed;
mod exif;
mod fit;
mod flatten;
mod frames;
mod hdr;
mod likeness;
pub(crate) mod optimize;
mod palette;
pub(crate) mod prepare;
mod read;
mod resize;
pub(crate) mod sequence;
pub(crate) mod stream;
mod write;

// The formats.
mod aseprite;
mod bmp;
#[cfg(feature = "camera-raw")]
mod camera_raw;
mod cursor;
mod exr;
mod gif;
mod icon;
pub(crate) mod jpeg;
mod jpeg_2000;
#[cfg(feature = "modern-pictures")]
pub(crate) mod modern;
mod netpbm;
mod pcx;
mod png;
mod psd;
mod simple;
mod texture;
mod tiff;
mod webp;
mod xpm;

pub(crate) use fit::{best_within, decent_within, too_large};
pub(crate) use frames::Frames;
pub(crate) use palette::is_stored_with_palette;
pub(crate) use png::cgbi::is_for_apple_only;
pub(crate) use png::stripped as stripped_png;
pub(crate) use read::{
    ReadSettings, decode, decode_bytes, is_translucent, open_animation, readable,
};
pub(crate) use write::{Encoding, Holds, can_optimize, encode, holds, writable};
