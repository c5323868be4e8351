//! The entries of an archive, and their bytes.
