//! The auditor of duration: each track of a recording or an animation against its source's.
//!
//! Stated lengths are compared first, since most cost no process to read. Headers can be wrong, so
//! a result that looks short is called so only after the packets on both sides have been counted.

mod comparison;
mod examiner;
mod expectation;
mod timeline;

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{APNG, Category, Format, GIF, Trait, WEBP};
use crate::base::loss::LossKind;
use crate::base::testimony::Measure;
use crate::codecs::census::duration;
use crate::codecs::picture::{self, ReadSettings};
use crate::engine::audit::{Auditor, Case, Census, Verdict, Work};
use crate::programs::ffmpeg;
use comparison::Comparison;
use examiner::Examiner;
use timeline::Timeline;

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    vec![Box::new(DurationAuditor)]
}

struct DurationAuditor;

impl Auditor for DurationAuditor {
    fn measure(&self) -> Measure {
        Measure::Duration
    }

    fn applies(&self, case: &Case) -> bool {
        let may_move = match &case.sources[..] {
            [only] => is_recording(only.format) || duration::can_read(only.format),
            _ => true,
        };
        is_recording(case.target)
            || (is_animation(case.target) && may_move && !case.options.retimes())
    }

    fn counts_beside(&self, case: &Case) -> bool {
        let mut formats = case.sources.iter().map(|source| source.format);
        Examiner::of(case) == Examiner::Ffmpeg
            && formats.any(|format| is_recording(format) && !duration::can_read(format))
    }

    fn count(&self, context: &Context, case: &Case) -> Result<Box<dyn Census>> {
        let examiner = Examiner::of(case);
        let sources = case.sources.iter().map(|source| Timeline::stated(context, examiner, source));
        Ok(Box::new(Sources(sources.collect::<Result<_>>()?)))
    }
}

fn is_recording(format: Format) -> bool {
    matches!(format.medium(), Category::Audio | Category::Video)
}

fn is_animation(format: Format) -> bool {
    matches!(format, GIF | APNG | WEBP)
}

/// One for each of the case's sources.
struct Sources(Vec<Timeline>);

impl Census for Sources {
    fn compare(
        mut self: Box<Self>,
        context: &Context,
        case: &Case,
        work: &Work,
    ) -> Result<Verdict> {
        let examiner = Examiner::of(case);
        if case.is_thorough
            && let Err(error) = read_back(context, examiner, work)
        {
            return unreadable(error);
        }

        // Frames or pages that went into files of their own have no length to keep.
        let [output] = &work.outputs[..] else { return Ok(Verdict::NothingToCompare) };

        let mut result = match Timeline::stated(context, examiner, output) {
            Ok(result) => result,
            Err(error) => return unreadable(error),
        };
        let mut comparisons = comparison::all(case, work, &self.0, &result);

        let is_explained = is_loss_of_time_reported(case, work);
        let is_suspect = !is_explained && comparisons.iter().any(Comparison::is_short);

        if is_suspect || case.is_thorough {
            for (timeline, source) in self.0.iter_mut().zip(&case.sources) {
                timeline.make_sure(context, examiner, source)?;
            }
            result.make_sure(context, examiner, output)?;
            comparisons = comparison::all(case, work, &self.0, &result);
        }

        if comparisons.is_empty() {
            return Ok(without_expectation(case, &result));
        }
        if is_explained {
            return Ok(Verdict::Explained(comparison::listed(&comparisons)));
        }
        Ok(comparison::verdict(comparisons, case.options))
    }
}

/// Whether a handler has said that an input is cut off, or that it went on with a single frame.
fn is_loss_of_time_reported(case: &Case, work: &Work) -> bool {
    let passes_a_still = case.route.iter().any(|step| {
        step.from.has(Trait::Motion) && !step.to.has(Trait::Motion) && !is_recording(step.to)
    });

    work.findings.losses.iter().any(ffmpeg::is_unread_part)
        || (passes_a_still && has_loss(work, LossKind::Animation))
}

fn has_loss(work: &Work, kind: LossKind) -> bool {
    work.findings.losses.iter().any(|loss| loss.kind == kind)
}

/// Decodes every result.
fn read_back(context: &Context, examiner: Examiner, work: &Work) -> Result<()> {
    for output in &work.outputs {
        if is_recording(output.format) {
            examiner.decode(context, output)?;
        } else {
            let settings = ReadSettings { wants_motion: true, ..ReadSettings::default() };
            picture::decode(&context.nested(), output, &settings)?;
        }
    }
    Ok(())
}

/// Only damage is the result's fault; any other error is the census's own.
fn unreadable(error: Error) -> Result<Verdict> {
    match error.kind() {
        ErrorKind::Damaged => Ok(Verdict::Unreadable(error)),
        _ => Err(error),
    }
}

/// For sources that have no length, such as slides.
fn without_expectation(case: &Case, result: &Timeline) -> Verdict {
    match result.tracks.first() {
        Some(track) if case.is_thorough && is_recording(case.target) => {
            Verdict::Whole(format!("the result plays for {:.2} s", track.length))
        }
        _ => Verdict::NothingToCompare,
    }
}
