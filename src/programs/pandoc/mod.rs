//! Running pandoc.
