//! What a result need not have: because the user said so, or because its loss has been reported.

use crate::base::format::PDF;
use crate::base::loss::{Loss, LossKind};
use crate::codecs::census::words::{Allowance, Part};
use crate::codecs::fonts::NO_FONT_HAS;
use crate::engine::audit::{Case, Work};

/// A reported loss explains the missing words of one part of a document, if it speaks of that part.
struct Explanation {
    part: Part,
    /// One of these stands in the loss's detail.
    phrases: &'static [&'static str],
}

const EXPLANATIONS: [Explanation; 7] = [
    Explanation { part: Part::Comment, phrases: &["comments"] },
    Explanation { part: Part::Margin, phrases: &["headers and footers", "slides' design"] },
    Explanation { part: Part::SpeakerNote, phrases: &["speaker notes"] },
    Explanation { part: Part::HiddenSlide, phrases: &["hidden slides"] },
    Explanation { part: Part::TextBox, phrases: &["text boxes"] },
    Explanation { part: Part::Drawing, phrases: &["drawing", "chart", "SmartArt"] },
    Explanation { part: Part::RawHtml, phrases: &["raw HTML", "cannot hold was dropped"] },
];

pub(super) fn of<'a>(case: &Case, work: &'a Work) -> Allowance<'a> {
    let losses = &work.findings.losses;
    let explanations =
        EXPLANATIONS.iter().filter(|explanation| losses.iter().any(|loss| explanation.fits(loss)));

    // The glyphs that a PDF does not name are in no census.
    let is_drawn = case.sources.iter().all(|source| source.format == PDF);
    let lacks_glyphs = !is_drawn && losses.iter().any(is_of_unknown_characters);

    Allowance {
        unwanted: unwanted_parts(case),
        reported: explanations.map(|explanation| explanation.part).collect(),
        dropped_text: &work.findings.testimony.dropped_text,
        undrawn: work.findings.testimony.undrawn.clone(),
        lacks_glyphs,
    }
}

pub(super) fn is_overflow_reported(work: &Work) -> bool {
    work.findings.losses.iter().any(|loss| loss.detail.starts_with("text beyond the edge"))
}

/// The characters that no font has are known one by one, and explain no other word.
fn is_of_unknown_characters(loss: &Loss) -> bool {
    loss.kind == LossKind::Glyphs && !loss.detail.starts_with(NO_FONT_HAS)
}

impl Explanation {
    /// A phrase counts as words of its own, and not in the name of a file such as `chart.png`.
    fn fits(&self, loss: &Loss) -> bool {
        self.phrases.iter().any(|phrase| {
            loss.detail.match_indices(phrase).any(|(start, _)| {
                let before = &loss.detail[..start];
                let after = loss.detail[start + phrase.len()..].trim_start_matches('s');
                (before.is_empty() || before.ends_with(' '))
                    && (after.is_empty() || after.starts_with([' ', ',', ';', ':']))
            })
        })
    }
}

fn unwanted_parts(case: &Case) -> Vec<Part> {
    let mut parts = Vec::new();
    if case.options.fragment {
        parts.push(Part::TitleBlock);
    }
    if case.options.safe {
        parts.push(Part::RawHtml);
    }

    if case.route.iter().any(|step| step.handler == "pandoc") {
        parts.push(Part::PandocSyntax);
    }
    // It prints a document as its author would: without notes and comments, with the headers that
    // its pages happen to need, and with charts and formulas that may be pictures.
    if case.route.iter().any(|step| step.handler == "libreoffice") {
        parts.extend([Part::Comment, Part::SpeakerNote, Part::HiddenSlide]);
        parts.extend([Part::Margin, Part::Drawing, Part::Formula]);
    }
    parts
}
