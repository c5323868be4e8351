//! Reading TeX formulas.

use pulldown_latex::config::{DisplayMode, RenderConfig};
use pulldown_latex::{Event, Parser, Storage};

use crate::base::loss::LossKind;
use crate::engine::step::Step;

/// The parser recurses, and takes time in the square of the nesting.
const LONGEST_FORMULA: usize = 8000;
const MAX_UNBRACED_RUN: usize = 100;

/// `None` when the formula is not valid, is too long, or uses commands that are not known.
pub(crate) fn events<'a>(tex: &'a str, storage: &'a Storage) -> Option<Vec<Event<'a>>> {
    // Each command of such a run may be the argument of the one before.
    let is_chain = |run: &str| run.matches('\\').count() > MAX_UNBRACED_RUN;
    if tex.len() > LONGEST_FORMULA || tex.split(['{', '}', '&', '=', '+']).any(is_chain) {
        return None;
    }
    Parser::new(tex, storage).collect::<Result<_, _>>().ok()
}

pub(crate) fn to_mathml(tex: &str, is_display: bool) -> Option<String> {
    let (storage, mut markup) = (Storage::new(), String::new());
    let events = events(tex, &storage)?.into_iter().map(Ok::<_, std::fmt::Error>);
    let display_mode = if is_display { DisplayMode::Block } else { DisplayMode::Inline };
    pulldown_latex::push_mathml(
        &mut markup,
        events,
        RenderConfig { display_mode, ..RenderConfig::default() },
    )
    .ok()?;
    Some(markup)
}

pub(crate) fn report_unread(step: &Step, tex: &str) {
    let words = tex.split_whitespace().collect::<Vec<_>>().join(" ");
    step.lose(
        LossKind::Structure,
        format_args!("the formula \"{words:.60}\" stays as its TeX source"),
    );
}
