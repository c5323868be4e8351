//! What the Typst compiler may see: one source, the files in one folder, and fonts.

use std::fs;
use std::path::PathBuf;
use std::sync::LazyLock;

use typst::diag::{FileError, FileResult};
use typst::foundations::{Bytes, Datetime, Duration};
use typst::syntax::{FileId, RootedPath, Source, VirtualPath, VirtualRoot};
use typst::text::{Font, FontBook};
use typst::utils::LazyHash;
use typst::{Library, LibraryExt, World};

use super::font_set::FontSet;
use crate::base::context::Context;

static LIBRARY: LazyLock<LazyHash<Library>> = LazyLock::new(|| LazyHash::new(Library::default()));

pub(super) struct Project<'a> {
    context: &'a Context<'a>,
    main: Source,
    root: PathBuf,
    fonts: &'static FontSet,
}

impl<'a> Project<'a> {
    pub fn new(
        context: &'a Context<'a>,
        source: String,
        root: PathBuf,
        fonts: &'static FontSet,
    ) -> Self {
        // A name that no file beside it is likely to have.
        let path = VirtualPath::new("convert-input.typ").expect("a plain name is a valid path");
        let id = RootedPath::new(VirtualRoot::Project, path).intern();

        Self { context, main: Source::new(id, source), root, fonts }
    }

    fn read(&self, id: FileId) -> FileResult<Vec<u8>> {
        if *id.root() != VirtualRoot::Project {
            let cause = "packages are not downloaded; the typst program does that";
            return Err(FileError::Other(Some(cause.into())));
        }

        let path = id.vpath().realize(&self.root).map_err(FileError::Realize)?;
        if !self.context.may_read(&path) {
            return Err(FileError::AccessDenied);
        }
        fs::read(&path).map_err(|error| FileError::from_io(error, &path))
    }
}

impl World for Project<'_> {
    fn library(&self) -> &LazyHash<Library> {
        &LIBRARY
    }

    fn book(&self) -> &LazyHash<FontBook> {
        &self.fonts.book
    }

    fn main(&self) -> FileId {
        self.main.id()
    }

    fn source(&self, id: FileId) -> FileResult<Source> {
        if id == self.main.id() {
            return Ok(self.main.clone());
        }

        let text = String::from_utf8(self.read(id)?).map_err(|_| FileError::InvalidUtf8)?;
        Ok(Source::new(id, text.trim_start_matches('\u{FEFF}').into()))
    }

    fn file(&self, id: FileId) -> FileResult<Bytes> {
        self.read(id).map(Bytes::new)
    }

    fn font(&self, index: usize) -> Option<Font> {
        self.fonts.font(index)
    }

    fn today(&self, offset: Option<Duration>) -> Option<Datetime> {
        let now = jiff::ZonedDateTime::now();
        let date = match offset {
            None => now.date(),
            Some(offset) => {
                let zone = jiff::tz::Offset::from_seconds(offset.seconds() as i32).ok()?;
                zone.to_datetime(now.timestamp()).date()
            }
        };

        Datetime::from_ymd(date.year().into(), date.month() as u8, date.day() as u8)
    }
}
