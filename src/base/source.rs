//! A file to be read, and what is known of where it came from.

use std::path::PathBuf;

use crate::base::address::Address;
use crate::base::format::Format;

/// One input of a step.
#[derive(Debug, Clone)]
pub(crate) struct Source {
    /// An absolute path to a regular file, or to a folder for `FOLDER`. Its name may mislead.
    pub path: PathBuf,
    pub format: Format,
    /// The user's name for the input that this comes from: for messages, titles and table names.
    pub origin: PathBuf,
    /// False when an earlier step converted it.
    pub is_original: bool,
    /// Absolute folders in which its relative links resolve, nearest first.
    pub link_folders: Vec<PathBuf>,
}

impl Source {
    /// Where it was fetched from, if it is from the web.
    pub fn address(&self) -> Option<Address<'_>> {
        Address::of(&self.origin)
    }

    /// The user's name for it as a file, which for an address is its last part.
    pub fn file_name(&self) -> PathBuf {
        self.address().map_or_else(|| self.origin.clone(), Address::file_name)
    }

    /// The user's name for it without the extension, or `fallback` for a stream.
    pub fn stem_or(&self, fallback: &str) -> String {
        match self.file_name().file_stem() {
            Some(stem) if stem != "-" => stem.display().to_string(),
            _ => fallback.into(),
        }
    }
}
