//! Paths that have met no shell.

use std::path::{Path, PathBuf};

/// Expands `~`, for a path that comes from an MCP client or its configuration.
pub fn with_home(path: &Path) -> PathBuf {
    let inside = || Some(std::env::home_dir()?.join(path.strip_prefix("~").ok()?));
    inside().unwrap_or_else(|| path.to_owned())
}
