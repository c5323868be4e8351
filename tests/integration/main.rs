//! Tests of the real binary with its default features, linked as one program to keep the build short.

mod archives;
mod audit;
mod batch;
mod contract;
mod data;
mod documents;
mod faults;
mod identity;
mod manual;
mod matrix;
mod mcp;
mod media;
mod mutation;
mod optional_programs;
mod pandoc;
mod pdf;
mod pictures;
mod programs;
mod public_api;
mod samples;
mod shell;
mod snapshots;
mod support;
mod text_art;
