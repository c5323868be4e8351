//! The public entry points, each of which hands the registry to the engine.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use crate::base::error::Result;
use crate::base::observer::Unobserved;
use crate::base::workspace;
use crate::engine::{job, listing};
use crate::{
    Batch, Error, FontStatus, Format, Identity, Input, Observer, ProgramStatus, Report, Request,
    Settings, Support, Worklist, registry,
};

impl Request {
    /// Converts. On failure every existing file is as it was.
    pub fn run(&self) -> Result<Report> {
        let mut report = self.run_with(&Unobserved);
        report.error.take().map_or(Ok(report), Err)
    }

    /// Converts, with progress and cancellation. A failure is in [`Report::error`].
    pub fn run_with(&self, observer: &dyn Observer) -> Report {
        job::run(registry(), self, None, observer)
    }
}

impl Batch {
    /// Walks the folders and settles clashes of names. Writes nothing.
    pub fn prepare(&self) -> Result<Worklist<'_>> {
        self.prepare_with(registry(), None)
    }

    /// Like `prepare`, for only the files that `is_wanted` accepts. They get the names that they
    /// would get in the whole batch.
    pub fn prepare_only(&self, is_wanted: &dyn Fn(&Path) -> bool) -> Result<Worklist<'_>> {
        self.prepare_with(registry(), Some(is_wanted))
    }

    /// The files that have a route to the target, in natural order, for joining them into one.
    pub fn files(&self) -> Result<Vec<PathBuf>> {
        self.files_with(registry())
    }
}

/// Detects an input's format. Of the settings, `from` and the limits apply.
pub fn identify(input: &Input, settings: &Settings) -> Result<Identity> {
    job::identify(registry(), input, settings)
}

impl Identity {
    /// Every format that this file can become on this machine.
    pub fn targets(&self) -> Vec<Format> {
        self.targets_in(registry())
    }
}

/// Every format that is read or written here, by category and name. Asks the installed programs.
pub fn formats() -> Vec<Support> {
    listing::formats(registry())
}

/// Every outside program that a handler can use, installed or not.
pub fn programs() -> Vec<ProgramStatus> {
    listing::programs(registry())
}

/// The fonts that keep the lines of Office files where they were, installed or not.
pub fn fonts() -> Vec<FontStatus> {
    let mut fonts: Vec<FontStatus> = Vec::new();
    for font in registry().members.iter().flat_map(|member| member.handler.fonts()) {
        if fonts.iter().all(|listed| listed.name != font.name) {
            fonts.push(font);
        }
    }
    fonts
}

/// Takes a name, an extension or a MIME type, in any letter case. For a spelling that is not
/// built in, the installed programs are asked.
impl FromStr for Format {
    type Err = Error;

    fn from_str(spelling: &str) -> Result<Self> {
        listing::format_spelled(registry(), spelling)
    }
}

/// Ends the running programs and removes the temp files of every job. Call it only when the
/// process is about to exit and cannot wait for cancelled jobs: from then on they block.
pub fn abandon() {
    crate::programs::end_all_children();
    workspace::remove_all();
}

/// Stops the running programs, calls `pause`, and lets them go on. They have process groups of their
/// own, so a terminal's Ctrl-Z does not reach them.
pub fn while_programs_are_stopped(pause: impl FnOnce()) {
    crate::programs::while_children_are_stopped(pause);
}
