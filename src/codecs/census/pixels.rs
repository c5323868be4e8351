//! The size, frames and look of a picture.
