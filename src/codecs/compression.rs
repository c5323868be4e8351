//! The compressors of single files.
