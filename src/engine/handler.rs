//! The contract between the core and a handler.

use std::path::{Path, PathBuf};

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::Format;
use crate::base::pipe::Pipe;
use crate::base::source::Source;
use crate::content::facts::Facts;
use crate::engine::step::Step;
use crate::programs::Program;

/// Converts files to files. It never changes its inputs, prints or exits.
pub(crate) trait Handler: Send + Sync {
    /// The name in `--handler` and in reports.
    fn name(&self) -> &'static str;

    /// What it converts, given a complete installation of its programs. Starts no process.
    fn abilities(&self) -> Vec<Ability>;

    /// Reads `step.inputs` and writes `step.output()`, or several `step.part()`s.
    /// `Error::unsupported` makes the job try the next route; any other error ends it.
    fn convert(&self, step: &Step) -> Result<()>;

    /// Converts a stream as it comes. `step.input()` is a file with its beginning, which may end
    /// anywhere. If nothing is read from the pipe, the job waits for all of it and calls `convert`.
    fn flow(&self, _step: &Step, _pipe: Pipe) -> Result<()> {
        Ok(())
    }

    /// The outside programs that it cannot work without. None makes it native.
    fn programs(&self) -> &'static [&'static Program] {
        &[]
    }

    /// Programs that it uses for some inputs only, for `--doctor`.
    fn optional_programs(&self) -> &'static [&'static Program] {
        &[]
    }

    /// The fonts that would make its results truer, for `--doctor`.
    fn fonts(&self) -> Vec<FontStatus> {
        Vec::new()
    }

    /// What it converts with the installed programs. Called at most once, after they were found,
    /// and only when a route would use this handler or a listing needs it.
    fn discover(&self) -> Result<Vec<Ability>> {
        Ok(self.abilities())
    }

    /// Which of the formats that it can `read` here a file has, of which detection knows nothing.
    fn recognize(&self, _context: &Context, _path: &Path, _read: &[Format]) -> Option<Format> {
        None
    }

    /// Tells `step.trace()` what `convert` would do, for `--dry-run`. Writes no output.
    fn explain(&self, _step: &Step) -> Result<()> {
        Ok(())
    }

    /// The folder that `convert` would make, among the temp files and with its files empty.
    fn outline(&self, _step: &Step) -> Result<Option<PathBuf>> {
        Ok(None)
    }

    /// What is cheap to know about `step.input()`, for `--identify`; asked for formats that it reads.
    fn inspect(&self, _step: &Step) -> Option<Facts> {
        None
    }

    /// Up to `size` bytes from the start of the file inside a `Trait::Wrapper` format. A handler
    /// that answers is then asked to `convert` the wrapper to the format detected in them.
    fn peek(&self, _wrapper: &Source, _size: usize) -> Option<Result<Vec<u8>>> {
        None
    }
}

/// A font that documents name, and what stands for it on this machine.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FontStatus {
    /// Its name in documents.
    pub name: &'static str,
    /// The installed font that is used for it: itself, or one whose letters are equally wide.
    pub found: Option<&'static str>,
    /// The command that installs a free one.
    pub install: String,
}

/// Where a route may go after a step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Onward {
    /// After a change of medium, only to formats of the new medium.
    SameMedium,
    /// Also into a further medium: a video's frame becomes ASCII art, a table a page's picture.
    AnyMedium,
    /// Nowhere: ASCII art and a packed archive are only ever results.
    Nowhere,
}

/// What is added to a step's cost, so that another way is preferred; `route::cost` has the scale.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Penalty(pub u32);

/// A group of conversions: each of `from` to each of `to`, a format to itself included.
#[derive(Debug, Clone)]
pub(crate) struct Ability {
    /// `None` takes every format, unknown files and folders too.
    pub from: Option<Vec<Format>>,
    pub to: Vec<Format>,
    pub penalty: Penalty,
    pub onward: Onward,
    /// Takes only the user's own file, never the result of a step.
    pub first_only: bool,
    /// Takes several inputs, of any mix of `from`, and makes one output of them.
    pub joins: bool,
    /// Joins only a mix of pictures and sounds, and takes no input by itself.
    pub sets_to_sound: bool,
    /// Does every edit of pictures, also that which makes one of several inputs.
    pub edits: bool,
    /// Used for a file found by a folder walk only when `--from` or `--include` asks for it.
    pub on_request: bool,
    /// If the audit finds its result lacking, the job tries the next route too.
    pub is_provisional: bool,
}

impl Ability {
    pub fn new(from: &[Format], to: &[Format]) -> Self {
        Self { from: Some(from.to_vec()), ..Self::from_anything(to) }
    }

    pub fn from_anything(to: &[Format]) -> Self {
        Self {
            from: None,
            to: to.to_vec(),
            penalty: Penalty(0),
            onward: Onward::SameMedium,
            first_only: false,
            joins: false,
            sets_to_sound: false,
            edits: false,
            on_request: false,
            is_provisional: false,
        }
    }

    pub fn penalty(self, penalty: Penalty) -> Self {
        Self { penalty, ..self }
    }

    pub fn onward(self, onward: Onward) -> Self {
        Self { onward, ..self }
    }

    pub fn first_only(self) -> Self {
        Self { first_only: true, ..self }
    }

    pub fn joins(self) -> Self {
        Self { joins: true, ..self }
    }

    pub fn sets_to_sound(self) -> Self {
        Self { sets_to_sound: true, ..self.joins() }
    }

    pub fn edits(self) -> Self {
        Self { edits: true, ..self }
    }

    pub fn on_request(self) -> Self {
        Self { on_request: true, ..self }
    }

    pub fn provisional(self) -> Self {
        Self { is_provisional: true, ..self }
    }

    pub fn reads(&self, format: Format) -> bool {
        self.from.as_ref().is_none_or(|from| from.contains(&format))
    }
}
