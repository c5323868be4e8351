//! The auditor of words: does the result of a document say all that its source says?

mod allowance;
mod span;
mod verdict;

use span::Span;

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{HTML, MATHML, PDF};
use crate::base::source::Source;
use crate::base::testimony::Measure;
use crate::codecs::census::words::{
    Coverage, Reading, Selection, WordCensus, coverage, is_readable,
};
use crate::engine::audit::{Auditor, Case, Census, Verdict, Work};

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    vec![Box::new(Words)]
}

struct Words;

impl Auditor for Words {
    fn measure(&self) -> Measure {
        Measure::Words
    }

    fn applies(&self, case: &Case) -> bool {
        // A step that joins is named after its first input, which may be a picture.
        let has_text = case.sources.iter().any(|source| is_readable(source.format));
        let carries_text = case
            .route
            .iter()
            .any(|step| is_readable(step.to) && (has_text || span::has_text(step.from, step.to)));
        carries_text && (case.is_thorough || !is_direct_to_html(case))
    }

    fn counts_beside(&self, case: &Case) -> bool {
        is_counted_early(case)
    }

    fn count(&self, context: &Context, case: &Case) -> Result<Box<dyn Census>> {
        let mut census = None;
        if is_counted_early(case) {
            census = Some(count(context, case, case.sources.clone())?);
        }
        Ok(Box::new(EarlyCensus(census)))
    }
}

/// These steps take about as long as their census would.
fn is_direct_to_html(case: &Case) -> bool {
    matches!(case.target, HTML | MATHML)
        && case.route.iter().all(|step| matches!(step.handler, "markdown" | "text"))
}

/// Whether the user's own files are the ones to count, and will surely have to be.
fn is_counted_early(case: &Case) -> bool {
    let may_be_copied = !case.is_thorough
        && case.route.iter().all(|step| step.to == PDF)
        && case.sources.iter().any(|source| source.format == PDF);
    let is_sure =
        |source: &Source| matches!(coverage(source.format), Coverage::All | Coverage::Prose);
    !may_be_copied && case.sources.iter().all(is_sure)
}

fn count(context: &Context, case: &Case, files: Vec<Source>) -> Result<WordCensus> {
    WordCensus::of(context, Reading::of_sources(files, selection(case)))
}

fn selection(case: &Case) -> Selection {
    Selection {
        pages: case.options.pages.clone(),
        password: case.options.password.clone(),
        sheet: case.options.sheet.clone(),
        has_overflow: false,
    }
}

/// The words of the user's files, unless the route is needed to tell which files to count.
struct EarlyCensus(Option<WordCensus>);

impl Census for EarlyCensus {
    fn compare(self: Box<Self>, context: &Context, case: &Case, work: &Work) -> Result<Verdict> {
        let span = Span::of(case, work);
        if span.results.is_empty() {
            return Ok(Verdict::NothingToCompare);
        }

        let has_overflow = allowance::is_overflow_reported(work);
        let password = case.options.encrypt.clone().or(case.options.password.clone());
        let all_pages = Selection { pages: None, password, has_overflow, ..selection(case) };
        let mut result = Reading::of_results(span.results.clone(), all_pages);

        if let Some(reason) = span.obstacle(case, work) {
            if !case.is_thorough {
                return Ok(Verdict::NothingToCompare);
            }
            return match result.read_back(context) {
                Ok(()) => Err(Error::unsupported(reason)),
                Err(error) => unreadable(error),
            };
        }

        #[cfg(feature = "pdf")]
        if !case.is_thorough && span.is_pdf_to_pdf() && case.options.encrypt.is_none() {
            use crate::codecs::census::words::copied_pages;

            let copied = copied_pages(context, &span.sources, &span.results, &selection(case))?;
            if let Some(pages) = copied {
                return Ok(verdict::of_copied_pages(pages));
            }
        }

        let mut census = match self.0 {
            Some(census) if span.starts_with(census.source().files()) => census,
            _ => count(context, case, span.sources.clone())?,
        };
        if let Err(error) = census.credit(context, &mut result) {
            return unreadable(error);
        }

        let comparison = census.compare(context, &mut result, &allowance::of(case, work))?;
        Ok(verdict::of(&comparison, &span, case, work))
    }
}

/// Only damage is the result's fault; a limit or a full disk is the census's.
fn unreadable(error: Error) -> Result<Verdict> {
    if error.kind() == ErrorKind::Damaged { Ok(Verdict::Unreadable(error)) } else { Err(error) }
}
