//! Reading TeX formulas.

use pulldown_latex::config::{DisplayMode, RenderConfig};
use pulldown_latex::event::Content;
use pulldown_latex::{Event, Parser, Storage};

use crate::base::context::Context;
use crate::base::loss::LossKind;

/// The parser recurses, and takes time in the square of the nesting.
const LONGEST_FORMULA: usize = 8000;
/// Each command of a run without braces may be the argument of the one before.
const MAX_UNBRACED_RUN: usize = 100;
/// A report quotes this many characters of a formula.
const LONGEST_QUOTE: usize = 60;

/// `None` when the formula is not valid, is too long, or uses commands that are not known.
pub(crate) fn events<'a>(tex: &'a str, storage: &'a Storage) -> Option<Vec<Event<'a>>> {
    let mut runs = tex.split(['{', '}', '&', '=', '+']);
    let has_long_run = runs.any(|run| run.matches('\\').count() > MAX_UNBRACED_RUN);
    if tex.len() > LONGEST_FORMULA || has_long_run {
        return None;
    }

    Parser::new(tex, storage).collect::<Result<_, _>>().ok()
}

/// `annotation` is markup: the escaped source, for a program that reads the formula back.
pub(crate) fn to_mathml(tex: &str, is_display: bool, annotation: Option<&str>) -> Option<String> {
    let storage = Storage::new();
    let events = events(tex, &storage)?;
    if events.iter().any(has_markup_in_name) {
        return None;
    }

    let display_mode = if is_display { DisplayMode::Block } else { DisplayMode::Inline };
    let config = RenderConfig { display_mode, annotation, ..RenderConfig::default() };

    let mut markup = String::new();
    let events = events.into_iter().map(Ok::<_, std::fmt::Error>);
    pulldown_latex::push_mathml(&mut markup, events, config).ok()?;

    // The renderer writes an operator that stands alone in its element as it is.
    let markup = markup.replace("><<", ">&lt;<").replace("><\u{338}", ">&lt;\u{338}");
    Some(markup.replace(">&<", ">&amp;<"))
}

/// The renderer would pass the name of an `\operatorname` into the page unescaped.
fn has_markup_in_name(event: &Event) -> bool {
    matches!(event, Event::Content(Content::Function(name)) if name.contains(['<', '&']))
}

pub(crate) fn report_unread(context: &Context, tex: &str) {
    let words = tex.split_whitespace().collect::<Vec<_>>().join(" ");
    context.lose(
        LossKind::Structure,
        format_args!("the formula \"{words:.LONGEST_QUOTE$}\" stays as its TeX source"),
    );
}
