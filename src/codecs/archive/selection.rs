//! `--include` and `--exclude`.

use std::path::{Component, Path, PathBuf};

use crate::base::globs::Globs;

/// Which files are packed or unpacked.
#[derive(Default)]
pub(crate) struct Selection {
    /// Empty for all.
    pub include: Globs,
    pub exclude: Globs,
}

impl Selection {
    /// A glob that matches a folder speaks for all that is in it.
    pub(super) fn takes_entry(&self, name: &str) -> bool {
        if self.include.is_empty() && self.exclude.is_empty() {
            return true;
        }

        let parts = Path::new(name).components();
        let path: PathBuf = parts.filter(|part| matches!(part, Component::Normal(_))).collect();
        let matches = |globs: &Globs| {
            let mut paths = path.ancestors().filter(|path| !path.as_os_str().is_empty());
            paths.any(|path| globs.match_file(Path::new(""), path))
        };
        (self.include.is_empty() || matches(&self.include)) && !matches(&self.exclude)
    }
}
