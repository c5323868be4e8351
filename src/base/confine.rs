//! Keeping paths inside allowed folders.

use std::path::{Component, Path, PathBuf};

/// Whether `path` lies in one of `folders` once symbolic links are followed. It need not exist.
pub(crate) fn is_within(path: &Path, folders: &[PathBuf]) -> bool {
    resolve(path).is_some_and(|real| {
        folders.iter().filter_map(|folder| folder.canonicalize().ok()).any(|f| real.starts_with(f))
    })
}

/// The canonical path, with the part that does not exist yet appended. `None` where that cannot
/// be known: a dangling link, or `..` below a missing folder.
pub(crate) fn resolve(path: &Path) -> Option<PathBuf> {
    let path = std::path::absolute(path).ok()?;
    let existing = path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok())?;
    let rest = path.strip_prefix(existing).ok()?;
    let mut real = existing.canonicalize().ok()?;
    real.extend(rest.components());
    rest.components().all(|part| matches!(part, Component::Normal(_))).then_some(real)
}
