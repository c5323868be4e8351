//! Readers into the document model.

mod dom;
pub(super) mod html;
mod idioms;
#[cfg(feature = "office")]
pub(super) mod office;
