//! A comparison of words, judged and put into a sentence.

use super::span::Span;
use crate::base::loss::LossKind;
use crate::codecs::census::words::{Comparison, Coverage, Passage, coverage};
use crate::engine::audit::{Case, Shortfall, Verdict, Work};

pub(super) fn of(comparison: &Comparison, span: &Span, case: &Case, work: &Work) -> Verdict {
    let Comparison { counted, dropped, explained, missing, .. } = *comparison;
    if counted == 0 && !case.is_thorough {
        return Verdict::NothingToCompare;
    }
    let subject = subject(counted, span, case);

    if missing > 0 {
        let quotations: Vec<String> = comparison.passages.iter().map(quotation).collect();
        let lack = format!("the result lacks {missing} of {subject}");
        let quotations = quotations.join(", ");

        if has_users_program(case) {
            return Verdict::Altered(format!("with your pandoc options, {lack}: {quotations}"));
        }
        let detail = format!("{lack}: {quotations}");
        let is_slight = comparison.missing_labels == missing;
        return Verdict::Short(Shortfall { count: missing, is_slight, detail });
    }

    // Without a loss, text is dropped only at the user's wish or as a page's furniture.
    let is_drop_reported = work.findings.losses.iter().any(|loss| loss.kind == LossKind::Content);
    let reported = explained + if is_drop_reported { dropped } else { 0 };
    if reported > 0 {
        return Verdict::Explained(format!(
            "the result lacks {reported} of {subject}, as reported"
        ));
    }
    if dropped > 0 {
        return Verdict::Whole(format!(
            "the result has {subject}, but for {dropped} left out on purpose"
        ));
    }
    Verdict::Whole(format!("the result has {subject}"))
}

#[cfg(feature = "pdf")]
pub(super) fn of_copied_pages(pages: usize) -> Verdict {
    let noun = if pages == 1 { "page" } else { "pages" };
    Verdict::Whole(format!("the result has a copy of the text of {pages} {noun}"))
}

/// What was counted, such as "the source's 120 words".
fn subject(counted: u64, span: &Span, case: &Case) -> String {
    let noun = if counted == 1 { "word" } else { "words" };
    let is_partial = span.sources.iter().any(|source| coverage(source.format) == Coverage::Prose);
    let kind = if is_partial { " of plain prose" } else { "" };

    match span.sources.first() {
        Some(first) if case.sources.iter().all(|source| source.format != first.format) => {
            format!("the {counted} {noun}{kind} of the {} on the way", first.format)
        }
        _ => format!("the source's {counted} {noun}{kind}"),
    }
}

fn quotation(passage: &Passage) -> String {
    if passage.lead.is_empty() {
        return format!("\"{}\"", passage.text);
    }
    format!("\"{}\" (after \"{}\")", passage.text, passage.lead)
}

/// Whether the user's own filter or arguments had a hand in the result.
fn has_users_program(case: &Case) -> bool {
    let options = case.options;
    let is_given = options.defaults.is_some()
        || !options.filters.is_empty()
        || !options.pandoc_args.is_empty();
    is_given && case.route.iter().any(|step| step.handler == "pandoc")
}
