//! Many files, each converted by itself.

mod names;
mod selection;
mod shard;
mod walk;
mod worklist;

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};

pub(crate) use names::Taken;
pub use shard::Shard;
pub use worklist::Worklist;

use crate::base::address::Address;
use crate::base::error::{Error, Result};
use crate::base::format::{Format, UNKNOWN};
use crate::engine::registry::Registry;
use crate::engine::request::{Existing, Settings};
use crate::engine::route;

/// Files and folders to convert, each to a file of its own.
///
/// Of the files that exist at its outputs' names, a batch replaces only its own earlier results.
/// Beside any other, the output keeps its input's extension: `a.png.jpg`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Batch {
    /// Files, addresses, and folders whose files are meant.
    pub paths: Vec<PathBuf>,
    /// The target; `unknown` when each file keeps its format.
    pub to: Format,
    /// The outputs' extension, when it is not the target's usual one.
    pub extension: Option<String>,
    /// Where the outputs go, in the shape of the inputs' tree; by default, beside their inputs.
    pub out_dir: Option<PathBuf>,
    /// Whether each file is replaced by its result, for a batch that keeps the formats.
    pub in_place: bool,
    /// Whether files named in `paths` keep their relative folders under `out_dir`.
    pub mirror_paths: bool,
    /// Whether to go into the folders' folders.
    pub recursive: bool,
    /// When not empty, a folder's files must match one of these globs.
    pub include: Vec<String>,
    /// A folder's files and folders that match one of these globs are left out.
    pub exclude: Vec<String>,
    /// The share of the files that this run converts.
    pub shard: Option<Shard>,
    /// Start no further job after one has failed.
    pub fail_fast: bool,
    /// How to convert each file. The threads are shared among the jobs.
    pub settings: Settings,
}

/// One file of a batch.
#[derive(Debug)]
struct Item {
    input: PathBuf,
    /// Its place below the output folder.
    relative: PathBuf,
    /// Named by the caller, and not found by a walk.
    is_named: bool,
    /// The batch's target, or the file's own format.
    to: Format,
    fate: Fate,
}

#[derive(Debug)]
enum Fate {
    /// To this output, once names are given.
    Convert(PathBuf),
    Skip(&'static str),
    Fail(Box<Error>),
}

impl Item {
    fn is_converted(&self) -> bool {
        matches!(self.fate, Fate::Convert(_))
    }

    fn is_address(&self) -> bool {
        Address::of(&self.input).is_some()
    }

    /// A folder that is missing or unreadable may hold files of every shard.
    fn is_unseen(&self) -> bool {
        match self.fate {
            Fate::Convert(_) => !self.is_address() && !self.input.exists(),
            Fate::Fail(_) => !self.input.is_file(),
            Fate::Skip(_) => false,
        }
    }
}

impl Batch {
    /// A batch with default settings.
    pub fn new(paths: Vec<PathBuf>, to: Format) -> Self {
        Self {
            paths,
            to,
            extension: None,
            out_dir: None,
            in_place: false,
            mirror_paths: false,
            recursive: false,
            include: Vec::new(),
            exclude: Vec::new(),
            shard: None,
            fail_fast: false,
            settings: Settings::default(),
        }
    }

    /// A batch in which each file keeps its format and its name. It needs `out_dir` or `in_place`.
    pub fn keeping_formats(paths: Vec<PathBuf>) -> Self {
        Self::new(paths, UNKNOWN)
    }

    pub(crate) fn prepare_with(
        &self,
        registry: &'static Registry,
        filter: Option<&dyn Fn(&Path) -> bool>,
    ) -> Result<Worklist<'_>> {
        self.check_in_place()?;
        if self.to.is_unread() {
            return Err(route::refusal::unwritten(self.to));
        }

        let is_wanted = filter.unwrap_or(&|_| true);
        let mut items = selection::select(registry, self, walk::list(self)?, is_wanted);
        // Names are given before sharding, so that every shard settles a clash in the same way.
        let taken = names::assign(self, &mut items);

        items.retain(|item| is_wanted(&item.input));
        if let Some(shard) = self.shard {
            items.retain(|item| shard.contains(&item.relative) || item.is_unseen());
        }
        let replaces_by_name = self.in_place || (filter.is_none() && self.names_what_it_replaces());
        Ok(Worklist {
            registry: AssertUnwindSafe(registry),
            batch: self,
            items,
            taken,
            spares_strangers: !replaces_by_name,
        })
    }

    pub(crate) fn files_with(&self, registry: &Registry) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        for item in selection::select(registry, self, walk::list(self)?, &|_| true) {
            match item.fate {
                Fate::Convert(_) => files.push(item.input),
                Fate::Skip(_) => {}
                Fate::Fail(error) => return Err(error.in_file(&item.input)),
            }
        }
        Ok(files)
    }

    fn keeps_formats(&self) -> bool {
        self.to == UNKNOWN
    }

    fn check_in_place(&self) -> Result<()> {
        if !self.in_place {
            return Ok(());
        }
        if !self.keeps_formats() || self.out_dir.is_some() {
            return Err(Error::usage("--in-place keeps each file's format and place")
                .with_hint("leave out --to and --out-dir, or leave out --in-place"));
        }

        let options = &self.settings.options;
        if options.is_plain() && !options.safe {
            return Err(Error::usage("--in-place was given nothing to change")
                .with_hint("add an option such as --resize 50%, --quality 70 or --strip"));
        }
        Ok(())
    }

    /// `a.png --to jpg -y` says as plainly as `a.png a.jpg -y` which file is to be replaced.
    fn names_what_it_replaces(&self) -> bool {
        let is_one_file =
            matches!(self.paths.as_slice(), [path] if !path.is_dir() || walk::packs_folders(self));
        let selects = self.mirror_paths
            || self.shard.is_some()
            || !self.include.is_empty()
            || !self.exclude.is_empty();
        is_one_file && !selects && self.settings.existing != Existing::Update
    }
}
