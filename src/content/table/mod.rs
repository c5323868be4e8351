//! Tables and trees of data.
