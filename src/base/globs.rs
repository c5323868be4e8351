//! `--include` and `--exclude`.

use std::path::Path;

use crate::base::error::{Error, Result};

/// In lower case, as the names that they are matched against.
#[derive(Clone, Default)]
pub(crate) struct Globs(Vec<String>);

impl Globs {
    pub fn new(patterns: &[String]) -> Result<Self> {
        let checked = |pattern: &String| {
            let invalid =
                |error| Error::usage(format_args!("the glob {pattern} is not valid: {error}"));
            fast_glob::validate(pattern).map_err(invalid)?;
            Ok(pattern.trim_end_matches('/').to_lowercase())
        };
        patterns.iter().map(checked).collect::<Result<_>>().map(Self)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// By its name, or by its path below `root`.
    pub fn match_file(&self, root: &Path, path: &Path) -> bool {
        let names = [
            path.file_name().unwrap_or_default().as_ref(),
            path.strip_prefix(root).unwrap_or(path),
        ];
        let is_match =
            |glob, name: &Path| fast_glob::glob_match(glob, name.to_string_lossy().to_lowercase());
        self.0.iter().any(|glob| names.iter().any(|name| is_match(glob, name)))
    }
}
