//! Tests of the real binary, linked as one program to keep the build short.

mod batch;
mod contract;
mod documents;
mod media;
mod pictures;
mod programs;
mod shell;
mod support;
mod text_art;
