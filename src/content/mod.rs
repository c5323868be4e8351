//! The models at which readers and writers meet.

pub(crate) mod document;
pub(crate) mod facts;
pub(crate) mod picture;
#[cfg(feature = "sound")]
pub(crate) mod sound;
pub(crate) mod subtitle;
#[cfg(feature = "data")]
pub(crate) mod table;
pub(crate) mod tags;
