//! The punctuation of CSS: comments, strings, brackets and blocks.

/// The characters that are in no string and no bracket, with their offsets. An outermost bracket is
/// among them.
pub(crate) fn top_level(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut depth = 0_usize;
    let mut quote = None;
    let mut is_escaped = false;

    text.char_indices().filter(move |&(_, character)| {
        if std::mem::take(&mut is_escaped) {
            return false;
        }

        match (character, quote) {
            ('\\', _) => is_escaped = true,
            (_, Some(open)) => quote = (character != open).then_some(open),
            ('"' | '\'', None) => quote = Some(character),
            ('(' | '[' | '{', None) => {
                depth += 1;
                return depth == 1;
            }
            (')' | ']' | '}', None) => {
                depth = depth.saturating_sub(1);
                return depth == 0;
            }
            _ => return depth == 0,
        }
        false
    })
}

/// Trimmed, and without empty parts.
fn split(text: &str, is_separator: fn(char) -> bool) -> Vec<&str> {
    let mut parts = Vec::new();
    let mut start = 0;

    for (offset, character) in top_level(text).filter(|&(_, character)| is_separator(character)) {
        parts.push(text[start..offset].trim());
        start = offset + character.len_utf8();
    }
    parts.push(text[start..].trim());

    parts.retain(|part| !part.is_empty());
    parts
}

pub(crate) fn commas(text: &str) -> Vec<&str> {
    split(text, |character| character == ',')
}

pub(crate) fn words(text: &str) -> Vec<&str> {
    split(text, char::is_whitespace)
}

pub(crate) fn unquoted(text: &str) -> &str {
    text.trim().trim_matches(['"', '\''])
}

pub(super) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '-' | '_') || !character.is_ascii()
}

/// Of a text that starts with a bracket: what is inside that, and what follows it.
pub(super) fn bracketed(text: &str) -> (&str, &str) {
    match top_level(text).nth(1) {
        Some((close, _)) => (&text[1..close], &text[close + 1..]),
        None => (&text[1..], ""),
    }
}

/// A function in a value, and the text around it.
pub(crate) struct Call<'a> {
    pub before: &'a str,
    /// Empty for plain parentheses.
    pub name: &'a str,
    pub arguments: &'a str,
    pub after: &'a str,
}

pub(crate) fn first_call(value: &str) -> Option<Call<'_>> {
    let (open, _) = top_level(value).find(|&(_, character)| character == '(')?;
    let before = value[..open].trim_end_matches(is_in_name);
    let (arguments, after) = bracketed(&value[open..]);

    Some(Call { before, name: &value[before.len()..open], arguments, after })
}

pub(super) fn without_comments(text: &str) -> String {
    let mut kept = String::with_capacity(text.len());
    let mut rest = text;

    while let Some(start) = rest.find("/*") {
        kept += &rest[..start];
        rest = rest[start + 2..].split_once("*/").map_or("", |(_, after)| after);
    }
    kept + rest
}

/// A declaration, a statement such as `@import`, or a rule with its block.
pub(super) struct Item<'a> {
    pub head: &'a str,
    pub block: Option<&'a str>,
}

pub(super) fn items(mut text: &str) -> Vec<Item<'_>> {
    let mut items = Vec::new();

    while let Some((end, mark)) = top_level(text).find(|(_, mark)| matches!(mark, ';' | '{' | '}'))
    {
        let head = text[..end].trim();

        if mark == '{' {
            let (block, rest) = bracketed(&text[end..]);
            items.push(Item { head, block: Some(block) });
            text = rest;
        } else {
            items.push(Item { head, block: None });
            text = &text[end + 1..];
        }
    }

    items.push(Item { head: text.trim(), block: None });
    items
}

#[derive(Clone)]
pub(super) struct Declaration {
    /// In lower case, unless it is a custom property's.
    pub name: String,
    pub value: String,
    pub is_important: bool,
}

impl Declaration {
    pub fn parse(text: &str) -> Option<Self> {
        let (name, value) = text.split_once(':')?;
        let name = name.trim();
        if name.is_empty() || !name.chars().all(is_in_name) {
            return None;
        }

        let marked = value.rsplit_once('!');
        let marked = marked.filter(|(_, mark)| mark.trim().eq_ignore_ascii_case("important"));

        Some(Self {
            name: if name.starts_with("--") { name.into() } else { name.to_ascii_lowercase() },
            value: marked.map_or(value, |(value, _)| value).trim().into(),
            is_important: marked.is_some(),
        })
    }
}

pub(super) fn declarations(block: &str) -> Vec<Declaration> {
    let statements = items(block).into_iter().filter(|item| item.block.is_none());
    statements.filter_map(|item| Declaration::parse(item.head)).collect()
}
