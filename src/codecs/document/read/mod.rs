//! Readers into the document model.

mod dom;
pub(crate) mod html;
mod idioms;
#[cfg(feature = "office")]
pub(crate) mod office;
#[cfg(feature = "pdf")]
pub(crate) mod pdf;
