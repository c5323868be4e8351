//! Readers and writers of tables and trees of data.
