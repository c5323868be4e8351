//! Strings in double quotes, with the escapes that JSON, YAML and TOML share.

pub(super) fn quoted(text: &str) -> String {
    let mut result = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => result.extend(['\\', character]),
            '\n' => result += "\\n",
            '\t' => result += "\\t",
            _ if is_unprintable(character) => result += &format!("\\u{:04X}", u32::from(character)),
            _ => result.push(character),
        }
    }
    result + "\""
}

/// Control characters, Unicode's line ends, and the byte-order mark with its non-characters.
pub(super) fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}
