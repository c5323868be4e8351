//! Readers and writers of documents.

pub(crate) mod front_matter;
pub(crate) mod page;
pub(crate) mod read;
pub(crate) mod resources;
pub(crate) mod tex;
pub(crate) mod write;
