//! PPTX, ODP and ODT files.
