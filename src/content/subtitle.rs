//! Timed lines of text.
