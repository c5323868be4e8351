//! The words and numbers of a document.
