//! Whether the file at an output's name is an earlier result, which a batch may replace, or perhaps
//! somebody's original, which it never destroys.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use crate::base::format::Format;
use crate::base::mark::{self, Mark};
use crate::codecs::maker::{self, Maker};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Provenance {
    /// Shown to be an earlier result of this input.
    Own,
    /// Probably one: it is replaced, but kept under its `spare_name`.
    Likely,
    /// Anything else.
    Stranger,
}

/// A file at an output's name, and what it is compared with.
pub(super) struct Inquiry<'a> {
    pub old: &'a Path,
    /// The new result, once there is one.
    pub fresh: Option<&'a Path>,
    pub source: &'a Path,
    pub format: Format,
    /// Its folder was named for results, and holds no input.
    pub is_among_results: bool,
}

/// When a file was created, within the life of its supposed source.
struct Birth {
    after_source: bool,
    before_last_edit: bool,
}

impl Inquiry<'_> {
    /// What the marks alone can tell.
    fn by_marks(&self) -> Option<Provenance> {
        match mark::read(self.old, self.source) {
            Some(Mark::FromSource) => Some(Provenance::Own),
            Some(Mark::Other) => Some(Provenance::Stranger),
            // The input was made from this file, which is therefore the original.
            None if !self.is_among_results && mark::names_source(self.source, self.old) => {
                Some(Provenance::Stranger)
            }
            None => None,
        }
    }

    pub fn answer(&self) -> Provenance {
        let by_marks = self.by_marks();
        if by_marks == Some(Provenance::Own) || self.is_same_as_fresh() {
            return Provenance::Own;
        }
        by_marks.unwrap_or_else(|| self.without_marks())
    }

    /// For results of a release that set no marks, and those that a file system or a copy unmarked.
    fn without_marks(&self) -> Provenance {
        let is_likely = match self.maker() {
            Maker::Us => return Provenance::Own,
            Maker::Other => false,
            Maker::SharedTool => true,
            _ if self.is_among_results => true,
            Maker::CommonTool => self.birth().is_ok_and(|born| born.after_source),
            Maker::Unknown => {
                self.birth().is_ok_and(|born| born.after_source && born.before_last_edit)
            }
        };

        if !is_likely {
            Provenance::Stranger
        } else if spare_name(self.old).exists() {
            // What had this name is safe already, and this is what took its place.
            Provenance::Own
        } else {
            Provenance::Likely
        }
    }

    fn maker(&self) -> Maker {
        let maker = maker::of(self.format, self.old);
        // A route that copies the input's own data leaves no trace of us.
        let is_copied = || self.fresh.is_some_and(|fresh| maker::of(self.format, fresh) == maker);
        if maker == Maker::Other && is_copied() { Maker::Unknown } else { maker }
    }

    /// Not every file system records when a file was created.
    fn birth(&self) -> io::Result<Birth> {
        let source = fs::metadata(self.source)?;
        let created = fs::metadata(self.old)?.created()?;
        Ok(Birth {
            after_source: source.created()? < created,
            before_last_edit: created < source.modified()?,
        })
    }

    fn is_same_as_fresh(&self) -> bool {
        self.fresh.is_some_and(|fresh| have_same_bytes(self.old, fresh).unwrap_or(false))
    }
}

/// Where a file is kept that was only probably a result: `.a.webp.replaced`.
pub(super) fn spare_name(path: &Path) -> PathBuf {
    let mut name = std::ffi::OsString::from(".");
    name.push(path.file_name().unwrap_or_default());
    name.push(".replaced");
    path.with_file_name(name)
}

fn have_same_bytes(first: &Path, second: &Path) -> io::Result<bool> {
    if fs::metadata(first)?.len() != fs::metadata(second)?.len() {
        return Ok(false);
    }

    let mut first = BufReader::with_capacity(1 << 16, File::open(first)?);
    let mut second = BufReader::with_capacity(1 << 16, File::open(second)?);
    loop {
        let (left, right) = (first.fill_buf()?, second.fill_buf()?);
        let length = left.len().min(right.len());
        if length == 0 || left[..length] != right[..length] {
            return Ok(left.is_empty() && right.is_empty());
        }
        first.consume(length);
        second.consume(length);
    }
}
