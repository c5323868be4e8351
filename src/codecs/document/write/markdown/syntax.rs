//! Markdown's marks, and keeping the document's own text from being read as them.

use crate::codecs::document::write::html;
use crate::content::document::Style;

/// Characters that would end a link's address, or the cell around it.
const ADDRESS_ESCAPES: [(char, &str); 8] = [
    (' ', "%20"),
    ('(', "%28"),
    (')', "%29"),
    ('<', "%3C"),
    ('>', "%3E"),
    ('\n', ""),
    ('\\', "%5C"),
    ('|', "%7C"),
];
const SHORTEST_BLOCK_FENCE: usize = 3;

/// Text that stays text anywhere within a line, a table's cell included.
pub(super) fn escape(text: &str) -> String {
    let mut result = String::with_capacity(text.len());

    for (at, character) in text.char_indices() {
        let is_special = match character {
            '\\' | '*' | '`' | '[' | ']' | '<' | '>' | '~' | '|' | '$' => true,
            '_' => !is_inside_word(&text[..at], &text[at + 1..]),
            '&' => is_entity_name(&text[at + 1..]),
            _ => false,
        };
        if is_special {
            result.push('\\');
        }
        result.push(character);
    }
    result
}

fn is_inside_word(before: &str, after: &str) -> bool {
    before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)
}

fn is_entity_name(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '#').starts_with(';')
}

/// Keeps the start of a line from being read as a heading, a list or a rule.
pub(super) fn guard_start(line: &str) -> String {
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &line[..line.len() - rest.len()];

    let is_marker = match digits {
        "" => rest.starts_with(['#', '-', '+', '=']),
        _ => rest.starts_with(['.', ')']) && rest[1..].chars().next().is_none_or(|c| c == ' '),
    };
    if is_marker { format!("{digits}\\{rest}") } else { line.into() }
}

pub(super) fn code_span(code: &str) -> String {
    let fence = fence(code, 1);
    let padding = if code.starts_with('`') || code.ends_with('`') { " " } else { "" };
    format!("{fence}{padding}{code}{padding}{fence}")
}

pub(super) fn code_block(language: &str, code: &str) -> String {
    let fence = fence(code, SHORTEST_BLOCK_FENCE);
    format!("{fence}{}\n{code}\n{fence}", language.replace('`', ""))
}

/// One more backtick than the longest run in the text.
fn fence(text: &str, shortest: usize) -> String {
    let longest_run = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    "`".repeat((longest_run + 1).max(shortest))
}

pub(crate) fn destination(link: &str) -> String {
    let mut result = String::with_capacity(link.len());
    for character in link.chars() {
        match ADDRESS_ESCAPES.iter().find(|(special, _)| *special == character) {
            Some((_, escape)) => result += escape,
            None => result.push(character),
        }
    }
    result
}

/// Markdown's marks work only where punctuation inside them does not touch a letter outside.
/// Elsewhere, and for the styles that it lacks, HTML's tags serve.
pub(super) fn styled(style: Style, inner: &str, before: &str, after: &str) -> String {
    let mark = match style {
        Style::Emphasis => Some("*"),
        Style::Strong => Some("**"),
        Style::Struck => Some("~~"),
        Style::Underline | Style::Superscript | Style::Subscript => None,
    };

    let is_word = char::is_alphanumeric;
    let opens =
        !before.ends_with(['*', '~']) && (inner.starts_with(is_word) || !before.ends_with(is_word));
    let closes = inner.ends_with(is_word) || !after.starts_with(is_word);
    let is_padded = inner.starts_with(char::is_whitespace) || inner.ends_with(char::is_whitespace);

    match mark {
        Some(mark) if opens && closes && !is_padded => format!("{mark}{inner}{mark}"),
        _ => format!("<{0}>{inner}</{0}>", html::tag_of(style)),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_line_of_text_is_read_back_as_that_text(text in "[!-~]([ -~]{0,12}[!-~])?") {
            let markdown = guard_start(&escape(&text));
            let extensions = Options::ENABLE_STRIKETHROUGH | Options::ENABLE_MATH | Options::ENABLE_TABLES;

            let mut read_back = String::new();
            for event in Parser::new_ext(&markdown, extensions) {
                match event {
                    Event::Text(piece) => read_back += &piece,
                    Event::Start(Tag::Paragraph) | Event::End(TagEnd::Paragraph) => {}
                    other => prop_assert!(false, "{markdown} has {other:?}"),
                }
            }
            prop_assert_eq!(read_back, text);
        }
    }
}
