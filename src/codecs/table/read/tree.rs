//! What the readers of structured text share: limits, errors and reports.

use std::fmt::Display;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::content::table::{Map, Value};

/// Readers and writers recurse, and real data stays far below this.
const MAX_DEPTH: usize = 256;

#[inline]
pub(super) fn check_depth(depth: usize) -> Result<()> {
    if depth > MAX_DEPTH {
        let cause = format_args!("it nests more than {MAX_DEPTH} levels deep");
        return Err(Error::limit(cause, "flatten the data"));
    }
    Ok(())
}

/// As most programs do, it lets the last of two values stand.
pub(super) fn insert(context: &Context, map: &mut Map, key: String, value: Value) {
    if map.get(&key).is_some_and(|earlier| *earlier != value) {
        context.lose(
            LossKind::Structure,
            format_args!("the key \"{key}\" is repeated, and only its last value is kept"),
        );
    }
    map.insert(key, value);
}

pub(super) fn report_comments(context: &Context) {
    context.lose(LossKind::Metadata, "comments are left out");
}

/// Both count from 1.
pub(super) fn syntax_error(line: usize, column: usize, cause: impl Display) -> Error {
    Error::damaged(format_args!("line {line}, column {column}: {cause}"))
        .with_hint("correct it there, or name the real format with --from")
}

/// Names what is hard to see in `text`, which is where a parser gave up, as the next step.
pub(super) fn with_likely_cause(error: Error, text: &str) -> Error {
    let hint = if text.starts_with("```") {
        "remove the lines with ```, which are Markdown around the data"
    } else if text.contains('\u{A0}') {
        "if the no-break space there is not part of a value, replace it with an ordinary one"
    } else if text.contains(['“', '”']) {
        "if the curly quotes there begin or end a string, replace them with \""
    } else {
        return error;
    };
    error.with_hint(hint)
}

/// `line` and `column` count from 1.
pub(super) fn syntax_error_in(
    text: &str,
    line: usize,
    column: usize,
    cause: impl Display,
) -> Error {
    // A parser may notice a fault only in the line after it.
    let mut error = syntax_error(line, column, cause);
    for suspect in text.lines().take(line).skip(line.saturating_sub(2)) {
        error = with_likely_cause(error, suspect);
    }
    error
}

pub(super) fn syntax_error_at(text: &str, offset: usize, cause: impl Display) -> Error {
    let before = &text[..text.floor_char_boundary(offset)];
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
    syntax_error_in(text, line, column, cause)
}
