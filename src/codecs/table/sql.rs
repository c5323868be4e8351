//! What reading and writing SQLite share.

/// The name of a table or a column, which stays a name whatever it holds.
pub(super) fn identifier(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\"").replace('\0', " "))
}
