//! No file is taken for another, and what cannot be read is refused by name.
