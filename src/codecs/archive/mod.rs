//! Reading and writing archives.
