//! Keeping the document's own text from being read as Typst's markup or code.

/// A string literal.
pub(super) fn string(text: &str) -> String {
    let mut literal = String::from('"');
    for character in text.chars() {
        match character {
            '\\' | '"' => literal.extend(['\\', character]),
            '\n' => literal += "\\n",
            '\r' => {}
            _ => literal.push(character),
        }
    }
    literal + "\""
}

/// A string literal, or `none` for no text.
pub(super) fn string_or_none(text: &str) -> String {
    if text.is_empty() { "none".into() } else { string(text) }
}

/// Text that stays text in markup.
pub(super) fn escape(text: &str) -> String {
    let mut result = String::with_capacity(text.len());

    for (at, character) in text.char_indices() {
        let before = &text[..at];
        let after = &text[at + character.len_utf8()..];
        if is_special(character, before, after) {
            result.push('\\');
        }

        // Typst takes more than a line feed for the end of a line.
        let is_blank = character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
        result.push(if is_blank { ' ' } else { character });
    }
    result
}

fn is_special(character: char, before: &str, after: &str) -> bool {
    match character {
        '\\' | '#' | '[' | ']' | '*' | '_' | '`' | '$' | '<' | '@' | '~' | '/' | '=' | '+' => true,
        // A list item, a dash or a minus sign, but for the hyphen inside a word.
        '-' => !(before.ends_with(char::is_alphabetic) && after.starts_with(char::is_alphabetic)),
        // An ellipsis, or a numbered item.
        '.' => after.starts_with('.') || before.trim_start().bytes().all(|b| b.is_ascii_digit()),
        _ => false,
    }
}
