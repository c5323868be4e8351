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

    Some(mended(&markup))
}

/// Undoes the renderer's mistakes.
fn mended(markup: &str) -> String {
    // It writes an operator that stands alone in its element as it is.
    let markup = markup.replace("><<", ">&lt;<").replace("><\u{338}", ">&lt;\u{338}");
    let markup = markup.replace(">&<", ">&amp;<");
    // It writes the attributes of a strut without its tag.
    let markup = markup.replace("> height=\"", "><mspace height=\"");
    with_spaces_before_scripts(&markup)
}

/// The renderer puts the space before `\log_2` inside the script, where it would be the base.
fn with_spaces_before_scripts(markup: &str) -> String {
    const THIN_SPACE: &str = "<mspace width=\"0.1667em\" />";
    const SCRIPTED: [&str; 6] =
        ["<msub>", "<msup>", "<msubsup>", "<munder>", "<mover>", "<munderover>"];

    let mut pieces = markup.split(THIN_SPACE);
    let mut mended = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let name = piece.strip_prefix("<mi>").and_then(|rest| rest.split('<').next());
        let is_function = name.is_some_and(|name| name.chars().count() > 1);
        let script = SCRIPTED.iter().find(|tag| is_function && mended.ends_with(*tag));

        mended.insert_str(mended.len() - script.map_or(0, |tag| tag.len()), THIN_SPACE);
        mended += piece;
    }
    mended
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
