//! What pandoc is asked to make, and of what.

use std::ffi::OsString;
use std::path::PathBuf;

use super::formats::{holds_pictures, is_web_page};
use crate::base::context::Context;
use crate::base::format::{Format, HTML, TEXT};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::values::Math;

pub(crate) struct Task<'a> {
    /// Never empty. Several are joined.
    pub inputs: &'a [Source],
    pub to: Format,
    /// The format that the user asked for, which messages name.
    pub final_format: Format,
    /// The output goes to the user as it is, and to no further step.
    pub is_result: bool,
    pub settings: Settings,
}

/// The user's choices. Which of them apply depends on the target.
#[derive(Default)]
pub(crate) struct Settings {
    /// The body alone, not a whole document.
    pub fragment: Setting<bool>,
    pub math: Setting<Option<Math>>,
    pub toc: Setting<bool>,
    pub reference_doc: Setting<Option<PathBuf>>,
    pub defaults: Setting<Option<PathBuf>>,
    pub filters: Setting<Vec<PathBuf>>,
    pub extra_arguments: Setting<Vec<OsString>>,
}

/// A task under way.
pub(super) struct Session<'a> {
    pub context: &'a Context<'a>,
    pub task: &'a Task<'a>,
    /// Shared by all runs of pandoc for the task. Links resolve here first.
    pub scratch: PathBuf,
}

impl Task<'_> {
    /// Whether the output links to pictures that need a folder beside it.
    pub fn links_to_pictures(&self) -> bool {
        self.extracts_pictures() && !self.embeds_resources()
    }

    /// The first input, whose title page a join takes.
    pub(super) fn lead(&self) -> &Source {
        &self.inputs[0]
    }

    /// Whether pictures inside the inputs must become files.
    pub(super) fn extracts_pictures(&self) -> bool {
        let only_links = !holds_pictures(self.to) && self.to != TEXT;
        only_links && self.inputs.iter().any(carries_pictures)
    }

    /// Whether pandoc reads the pictures, and does not only pass their links on.
    pub(super) fn reads_pictures(&self) -> bool {
        self.extracts_pictures() || holds_pictures(self.to)
    }

    /// A whole web page is to stand alone.
    pub(super) fn embeds_resources(&self) -> bool {
        is_web_page(self.to) && self.is_result && !self.settings.fragment.get()
    }
}

/// Our own pages embed their pictures.
fn carries_pictures(source: &Source) -> bool {
    holds_pictures(source.format) || (source.format == HTML && !source.is_original)
}

impl Settings {
    /// Whether the user speaks to pandoc itself, and so expects its own ways.
    pub(super) fn address_pandoc(&self) -> bool {
        self.defaults.get().is_some()
            || !self.filters.get().is_empty()
            || !self.extra_arguments.get().is_empty()
    }
}

impl Session<'_> {
    /// Whether documents may read only some files.
    pub fn is_confined(&self) -> bool {
        self.context.confinement().is_some()
    }
}
