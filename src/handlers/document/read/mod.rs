//! Readers into the document model.

mod dom;
pub(super) mod html;
#[cfg(feature = "office")]
pub(super) mod office;
