//! EPUB e-books.
