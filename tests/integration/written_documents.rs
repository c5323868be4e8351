//! The DOCX and EPUB files that are written natively.
