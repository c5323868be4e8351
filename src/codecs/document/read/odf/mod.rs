//! OpenDocument texts and presentations.
