//! The notes of a batch, gathered so that one which holds for many files is printed once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

/// How many of a note's files are named; `--json` and `--verbose` have them all.
const FILES_NAMED: usize = 3;

#[derive(Default)]
pub struct Notes(HashMap<String, Files>);

struct Files {
    /// The note's place among the others, by when it first came.
    rank: usize,
    first: Vec<PathBuf>,
    count: usize,
}

impl Notes {
    pub fn add(&mut self, file: &Path, text: String) {
        let rank = self.0.len();
        let files = self.0.entry(text).or_insert(Files { rank, first: Vec::new(), count: 0 });
        files.count += 1;
        if files.first.len() < FILES_NAMED {
            files.first.push(file.to_owned());
        }
    }

    /// A line for each note so far.
    pub fn take_lines(&mut self) -> Vec<String> {
        let mut notes: Vec<_> = self.0.drain().collect();
        notes.sort_by_key(|(_, files)| files.rank);
        notes.into_iter().map(|(text, files)| format!("{}: {text}", files.describe())).collect()
    }
}

impl Files {
    fn describe(mut self) -> String {
        self.first.sort();
        let names: Vec<_> = self.first.iter().map(|file| file.to_string_lossy()).collect();
        let names = names.join(", ");
        match self.count {
            1 => names,
            count if count <= FILES_NAMED => format!("{count} files ({names})"),
            count => format!("{count} files ({names}, …)"),
        }
    }
}
