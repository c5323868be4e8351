//! The auditor of pixels. Under `--verify` it decodes a finished picture, and compares its size,
//! its frames and its look with those of what it was made from.

mod expectation;
#[cfg(test)]
mod tests;
mod viewer;

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{Category, Format, PDF, SVG, SVGZ};
use crate::base::source::Source;
use crate::base::testimony::Measure;
use crate::codecs::census::pixels::Look;
use crate::codecs::picture;
use crate::content::picture::edit::Edit;
use crate::engine::audit::{Auditor, Case, Census, Stage, Verdict, Work};
use crate::engine::options::{OptionReader, OptionSet};
use crate::handlers::picture::settings;
use expectation::Expectation;
use viewer::Viewer;

/// The handlers whose results look like their inputs, frame for frame.
const FAITHFUL_HANDLERS: [&str; 3] = ["image", "svg", "pdf"];

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    vec![Box::new(Pixels)]
}

struct Pixels;

impl Auditor for Pixels {
    fn measure(&self) -> Measure {
        Measure::Pixels
    }

    fn applies(&self, case: &Case) -> bool {
        let has_picture = case.sources.iter().any(|source| is_picture(source.format));
        case.is_thorough && (is_picture(case.target) || (case.target == PDF && has_picture))
    }

    /// Which files the result should look like is known only once the steps have run.
    fn count(&self, _: &Context, _: &Case) -> Result<Box<dyn Census>> {
        Ok(Box::new(Self))
    }
}

impl Census for Pixels {
    fn compare(self: Box<Self>, context: &Context, case: &Case, work: &Work) -> Result<Verdict> {
        let viewer = Viewer { context, case, edits: edits(case, work) };
        let expectation = Expectation::new(&viewer, &originals(work), work)?;

        let found = match viewer.results(&work.outputs, &|index| expectation.inner_aspect(index)) {
            Ok(found) => found,
            Err(error) if blames_the_file(&error) => return Ok(Verdict::Unreadable(error)),
            Err(error) => return Err(error),
        };
        Ok(expectation.judge(&found))
    }
}

fn is_picture(format: Format) -> bool {
    matches!(format, SVG | SVGZ) || picture::readable().contains(&format)
}

/// A limit, or a variant that no decoder here knows, is no fault of the result.
fn blames_the_file(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Failed)
}

/// The earliest files that the result should look like, in its order: the user's own, or else the
/// pages or frames that were made of them. Empty if the last step made its pictures from nothing
/// that can be looked at here.
fn originals<'a>(work: &'a Work) -> Vec<&'a Source> {
    if !work.stages.last().is_some_and(|last| is_faithful(last)) {
        return Vec::new();
    }

    let mut files: Vec<&Source> = work.outputs.iter().collect();
    for stage in work.stages.iter().rev().filter(|stage| is_faithful(stage)) {
        if let Some(first) = files.iter().position(|file| was_made_by(stage, file)) {
            files.retain(|file| !was_made_by(stage, file));
            files.splice(first..first, &stage.inputs);
        }
    }
    files
}

/// Those that were left to the steps whose inputs are looked at.
fn edits(case: &Case, work: &Work) -> Vec<Edit> {
    let faithful = work.stages.iter().filter(|stage| is_faithful(stage));
    let used = faithful.fold(OptionSet::default(), |all, stage| all.union(stage.used_options));

    let source = case.sources.first().map_or(case.target, |source| source.format);
    let defaults = settings::edit_defaults(source, case.target, case.options.background);
    OptionReader::new(case.options, used.others()).deferred().edits(defaults).get()
}

fn is_faithful(stage: &Stage) -> bool {
    let makes_pictures = stage.step.to.medium() == Category::Image || stage.step.to == PDF;
    makes_pictures && FAITHFUL_HANDLERS.contains(&stage.step.handler)
}

fn was_made_by(stage: &Stage, file: &Source) -> bool {
    stage.outputs.iter().any(|output| output.path == file.path)
}

/// Such as `1 picture of 640x480` or `3 pages`.
fn described(looks: &[Look], target: Format) -> String {
    let count = looks.len();
    let plural = if count == 1 { "" } else { "s" };

    match looks {
        // A page's size in pixels is only that at which it was looked at.
        _ if target == PDF => format!("{count} page{plural}"),
        [first, ..] if !matches!(target, SVG | SVGZ) && have_one_size(looks) => {
            let (width, height) = first.size;
            format!("{count} picture{plural} of {width}x{height}")
        }
        _ => format!("{count} picture{plural}"),
    }
}

fn have_one_size(looks: &[Look]) -> bool {
    looks.windows(2).all(|pair| pair[0].size == pair[1].size)
}
