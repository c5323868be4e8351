//! Tests of the real binary, linked as one program to keep the build short.

mod support;

#[cfg(feature = "archives")]
mod archives;
#[cfg(feature = "data")]
mod data;
mod documents;
#[cfg(feature = "fonts")]
mod fonts;
mod media;
#[cfg(feature = "pdf")]
mod pdf;
mod pictures;
