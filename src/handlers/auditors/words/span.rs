//! The stretch of a route along which there is text to compare.
//!
//! It begins at the first files that can be counted, such as the page that a table became, and ends
//! at the last that have text, such as the PDF whose pages then became pictures.

use std::collections::HashSet;
use std::path::Path;

use crate::base::format::PDF;
use crate::base::source::Source;
use crate::codecs::census::words::{Coverage, coverage, is_readable};
use crate::engine::audit::{Case, Stage, Work};

pub(super) struct Span {
    /// Empty if nothing on the way can be counted as a source.
    pub sources: Vec<Source>,
    pub results: Vec<Source>,
    /// Pictures, or texts that cannot be counted, were joined with the sources.
    has_other_inputs: bool,
    /// Some step typeset the text anew.
    is_typeset: bool,
}

impl Span {
    pub fn of(work: &Work) -> Self {
        let stages: Vec<&Stage> =
            work.stages.iter().copied().filter(|stage| carries_text(stage)).collect();

        let mut sources = Vec::new();
        let mut has_other_inputs = false;
        // The files whose words come from one of `sources`.
        let mut descendants = HashSet::new();
        for stage in &stages {
            let mut is_counted = false;
            for input in &stage.inputs {
                if descendants.contains(&input.path) {
                    is_counted = true;
                } else if coverage(input.format) != Coverage::Nothing {
                    sources.push(input.clone());
                    is_counted = true;
                } else {
                    has_other_inputs = true;
                }
            }
            if is_counted {
                descendants.extend(stage.outputs.iter().map(|output| &output.path));
            }
        }

        let is_typeset = stages.iter().any(|stage| {
            stage.step.to == PDF && stage.step.from != PDF && is_readable(stage.step.from)
        });
        Self { sources, results: last_outputs(&stages), has_other_inputs, is_typeset }
    }

    pub fn starts_with(&self, files: &[Source]) -> bool {
        self.sources.iter().map(|source| &source.path).eq(files.iter().map(|file| &file.path))
    }

    #[cfg(feature = "pdf")]
    pub fn is_pdf_to_pdf(&self) -> bool {
        !self.is_typeset && self.sources.iter().chain(&self.results).all(|file| file.format == PDF)
    }

    /// Why the words cannot be compared, if they cannot.
    pub fn obstacle(&self, case: &Case, work: &Work) -> Option<String> {
        if self.sources.is_empty() {
            return Some(format!("the words of {} cannot be counted", case.sources[0].format));
        }

        // Pages that go on to become pictures are all in the PDF on the way.
        let is_final = work.outputs.iter().all(|output| is_readable(output.format));
        let has_new_pages = self.is_typeset || self.has_other_inputs;
        if case.options.pages.is_some() && is_final && has_new_pages {
            return Some("which words belong on the chosen pages is not known".into());
        }
        None
    }
}

fn carries_text(stage: &Stage) -> bool {
    is_readable(stage.step.to) && stage.inputs.iter().any(|input| is_readable(input.format))
}

/// The files that these stages made, and that none of them took further.
fn last_outputs(stages: &[&Stage]) -> Vec<Source> {
    let inputs = stages.iter().flat_map(|stage| &stage.inputs);
    let taken_further: HashSet<&Path> = inputs.map(|input| &*input.path).collect();

    let outputs = stages.iter().flat_map(|stage| &stage.outputs);
    outputs.filter(|output| !taken_further.contains(&*output.path)).cloned().collect()
}
