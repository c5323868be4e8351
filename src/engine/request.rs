//! What a caller asks for.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use crate::base::format::Format;
use crate::engine::options::Options;

/// Where an input comes from.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Input {
    /// A file, a FIFO, or a folder to pack.
    Path(PathBuf),
    /// The standard input of this process.
    Stdin,
    /// Content in memory.
    Bytes(Vec<u8>),
}

impl Input {
    /// The name in reports and messages.
    pub(crate) fn name(&self) -> &Path {
        match self {
            Self::Path(path) => path,
            Self::Stdin | Self::Bytes(_) => Path::new("-"),
        }
    }
}

/// Where the result goes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Output {
    /// A file; several pages or sheets become `name-1.ext` or `name-Sheet.ext`.
    Path(PathBuf),
    /// Like `Path`, but a `%d` or `%03d` in the file name asks for every frame and numbers them.
    Pattern(PathBuf),
    /// The standard output of this process. Binary data is refused when that is a terminal.
    Stdout,
    /// [`Report::data`](crate::Report::data).
    Memory,
}

/// What to do about an output that exists and is not empty.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Keep it and fail, unless [`Observer::may_replace`](crate::Observer::may_replace) agrees.
    #[default]
    Keep,
    /// Replace it.
    Overwrite,
    /// Keep it and skip the job.
    Skip,
    /// Replace it if an input is newer, or else skip the job.
    Update,
}

/// Everything about a conversion but its files.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Settings {
    /// The inputs' format, instead of detecting it.
    pub from: Option<Format>,
    /// The target, instead of taking it from the output's extension.
    pub to: Option<Format>,
    /// A format that the route must pass through.
    pub via: Option<Format>,
    /// A handler that the route must use.
    pub handler: Option<String>,
    /// Quality, size, pages and the rest.
    pub options: Options,
    /// What to do about outputs that exist.
    pub existing: Existing,
    /// Give outputs the modification time of the (newest) input.
    pub keep_times: bool,
    /// Fail rather than lose anything.
    pub strict: bool,
    /// Also read the result back and compare it with the source, whatever the medium.
    pub verify: bool,
    /// Plan the route and write nothing.
    pub dry_run: bool,
    /// How many threads to keep busy; by default, one per core.
    pub threads: Option<NonZeroUsize>,
}

impl Settings {
    pub(crate) fn thread_budget(&self) -> usize {
        self.threads.or_else(|| std::thread::available_parallelism().ok()).map_or(1, usize::from)
    }
}

/// One job: one input converted, or several joined.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Request {
    /// In the order in which they are joined.
    pub inputs: Vec<Input>,
    /// Where the result goes.
    pub output: Output,
    /// How to convert.
    pub settings: Settings,
}

impl Request {
    /// A job with default settings.
    pub fn new(inputs: Vec<Input>, output: Output) -> Self {
        Self { inputs, output, settings: Settings::default() }
    }

    /// One file to another, whose extension gives the target.
    pub fn files(input: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Self {
        Self::new(vec![Input::Path(input.into())], Output::Path(output.into()))
    }
}
