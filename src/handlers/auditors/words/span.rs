//! The stretch of a route along which there is text to compare.
//!
//! It begins at the first files that can be counted, such as the page that a table became, and ends
//! at the last that have text, such as the PDF whose pages then became pictures.

use std::collections::HashSet;
use std::path::Path;

use crate::base::format::{Format, PDF};
use crate::base::source::Source;
use crate::codecs::census::words::{Coverage, coverage, is_readable};
use crate::engine::audit::{Case, Stage, Work};
use crate::engine::report::RouteStep;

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
    pub fn of(case: &Case, work: &Work) -> Self {
        let mut stages: Vec<&Stage> =
            work.stages.iter().copied().filter(|stage| carries_text(stage)).collect();

        // Which words belong on the chosen pages of new text is not known, so all pages are counted.
        let is_typeset = stages.iter().any(|stage| typesets(stage));
        if is_typeset && case.options.pages.is_some() {
            stages.retain(|stage| typesets(stage) || stage.step.to != PDF);
        }

        let mut sources = Vec::new();
        let mut has_other_inputs = false;
        // The files whose words come from one of `sources`.
        let mut descendants = HashSet::new();
        for stage in &stages {
            let mut is_counted = false;
            for input in &stage.inputs {
                if descendants.contains(&input.path) {
                    is_counted = true;
                } else if is_countable(input.format, stage.step.to) {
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

        Self { sources, results: last_outputs(&stages, work), has_other_inputs, is_typeset }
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
        let has_new_pages = self.has_other_inputs && !self.is_typeset;
        if case.options.pages.is_some() && is_final && has_new_pages {
            return Some("which words belong on the chosen pages is not known".into());
        }
        None
    }
}

fn carries_text(stage: &Stage) -> bool {
    let to = stage.step.to;
    is_readable(to) && stage.inputs.iter().any(|input| has_text(input.format, to))
}

/// Whether the stage lays a document out as pages, and does not just join pages or pictures.
fn typesets(stage: &Stage) -> bool {
    let RouteStep { from, to, .. } = stage.step;
    to == PDF && from != PDF && has_text(from, to)
}

/// Whether a step that makes `to` of this format has words to carry.
pub(super) fn has_text(format: Format, to: Format) -> bool {
    is_readable(format) || is_countable(format, to)
}

/// A workbook has words only when it is printed. On any other way, its cells are counted.
fn is_countable(format: Format, to: Format) -> bool {
    match coverage(format) {
        Coverage::All | Coverage::Prose => true,
        Coverage::Printed => to == PDF,
        Coverage::Nothing => false,
    }
}

/// The files that these stages made, and that none of them took further.
fn last_outputs(stages: &[&Stage], work: &Work) -> Vec<Source> {
    let inputs = stages.iter().flat_map(|stage| &stage.inputs);
    let taken_further: HashSet<&Path> = inputs.map(|input| &*input.path).collect();

    let mut last = Vec::new();
    for stage in stages {
        if let Some(path) = work.findings.testimony.unabridged.get(&stage.inputs[0].path) {
            last.push(Source { path: path.clone(), ..stage.outputs[0].clone() });
            continue;
        }
        let outputs = stage.outputs.iter();
        last.extend(outputs.filter(|output| !taken_further.contains(&*output.path)).cloned());
    }
    last
}
