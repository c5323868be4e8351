//! Marked content: what the file says a stretch of drawing is, and what it stands for.

use ecow::EcoString;
use hayro::hayro_syntax::object::{Dict, Name};

use super::super::fonts::printable;
use super::super::strings::text_entry;
use super::{Letter, Writing};

/// In ems: a letter that is further from the first one's baseline is on another line.
const LINE_TOLERANCE: f64 = 0.7;
const SOFT_HYPHEN: &str = "\u{AD}";

#[derive(Clone, Copy, Default, PartialEq)]
pub(in super::super) enum Mark {
    #[default]
    None,
    /// Declared to be no part of the document's content.
    Artifact,
    /// An artifact that is a header, a footer or a page number.
    Pagination,
    /// By this number, the MCID, the structure tree refers to it.
    Content(u32),
    /// The index of the passage that such content was found to belong to.
    Passage(u32),
}

impl Mark {
    pub(super) fn of(tag: &Name, properties: &Dict, has_page_numbering: bool) -> Self {
        if &**tag == b"Artifact" {
            let kind = properties.get::<Name>("Type");
            let is_pagination = kind.as_deref() == Some(b"Pagination");
            return if is_pagination { Self::Pagination } else { Self::Artifact };
        }

        match properties.get("MCID") {
            Some(number) if has_page_numbering => Self::Content(number),
            _ => Self::None,
        }
    }
}

/// The sequences of marked content that are open, from the outermost.
#[derive(Default)]
pub(super) struct Sequences(Vec<Sequence>);

struct Sequence {
    mark: Mark,
    is_visible: bool,
    actual_text: Option<String>,
    /// The index of its first letter.
    start: usize,
}

impl Sequences {
    pub fn depth(&self) -> usize {
        self.0.len()
    }

    pub fn mark(&self) -> Mark {
        self.0.last().map_or(Mark::None, |sequence| sequence.mark)
    }

    pub fn is_visible(&self) -> bool {
        self.0.last().is_none_or(|sequence| sequence.is_visible)
    }

    pub fn begin(&mut self, mark: Mark, is_visible: bool, properties: &Dict, writing: &Writing) {
        self.0.push(Sequence {
            mark: if mark == Mark::None { self.mark() } else { mark },
            is_visible: is_visible && self.is_visible(),
            actual_text: text_entry(properties, "ActualText"),
            start: writing.letters.len(),
        });
    }

    pub fn end(&mut self, writing: &mut Writing) {
        if let Some(Sequence { actual_text: Some(text), start, .. }) = self.0.pop()
            && start < writing.letters.len()
        {
            replace(writing, start, &printable(&text));
        }
    }
}

/// Puts `actual` in the place of the letters from `start`, unless they say it as well themselves.
fn replace(writing: &mut Writing, start: usize, mut actual: &str) {
    let letters = &writing.letters[start..];
    let drawn: String = letters.iter().map(|letter| letter.text.as_str()).collect();
    let are_named = letters.iter().all(|letter| !letter.text.is_empty());

    // Text in capitals is given as it was typed, which may be in any mix of cases.
    if are_named && essence(&drawn).eq(essence(actual)) {
        return;
    }
    // A place where a word might have been broken, and was not.
    if actual == SOFT_HYPHEN && drawn.trim().is_empty() && are_named {
        writing.letters.truncate(start);
        return;
    }
    if actual.trim().is_empty() {
        match drawn.as_str() {
            "-" | "\u{2010}" => actual = SOFT_HYPHEN,
            // The dots that fill a tabulator are seen all the same.
            _ if are_named && (!actual.is_empty() || is_filler(&drawn)) => return,
            _ => actual = " ",
        }
    }

    let whole = spanning(letters, actual.into());
    writing.letters.truncate(start);
    writing.letters.push(whole);

    if drawn.contains(char::is_alphanumeric) {
        writing.replaced.push_str(&drawn);
        writing.replaced.push(' ');
    }
}

fn is_filler(drawn: &str) -> bool {
    drawn.chars().all(|character| matches!(character, ' ' | '.' | '·' | '…' | '_' | '-'))
}

fn essence(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|character| !character.is_whitespace()).flat_map(char::to_lowercase)
}

/// One letter that is as wide as those on the first line.
fn spanning(letters: &[Letter], text: EcoString) -> Letter {
    let first = &letters[0];
    let (mut start, mut end) = (0.0, first.advance);

    for letter in letters {
        let step = (letter.origin - first.origin) / first.along.hypot2();
        if step.cross(first.along).abs() < LINE_TOLERANCE {
            let offset = step.dot(first.along);
            start = offset.min(start);
            end = (offset + letter.advance).max(end);
        }
    }
    Letter { text, origin: first.origin + first.along * start, advance: end - start, ..*first }
}
