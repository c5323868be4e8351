//! Pictures as text, and text as pictures.
