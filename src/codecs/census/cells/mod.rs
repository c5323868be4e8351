//! The rows and filled cells of a table.
