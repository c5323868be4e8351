//! JPEG XL.

mod color;
mod container;
mod jpeg;
mod read;
mod write;

pub(crate) use jpeg::{holds_jpeg, rebuild_jpeg, recompress};
pub(crate) use read::decode;
pub(crate) use write::encode;
