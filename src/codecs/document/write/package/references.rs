//! Links and language tags, in the strict forms that Word and book readers insist on.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use crate::codecs::document::resources;
use crate::content::document::{Block, Inline, for_each_line};

/// What may stand nowhere after an address's host. The first `#` is set aside before.
const ESCAPED: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'#')
    .add(b'<')
    .add(b'>')
    .add(b'[')
    .add(b'\\')
    .add(b']')
    .add(b'^')
    .add(b'`')
    .add(b'{')
    .add(b'|')
    .add(b'}');
const LONGEST_SUBTAG: usize = 8;

/// Where a link leads.
#[derive(Debug, PartialEq)]
pub(crate) enum Target {
    /// The id of an anchor.
    Anchor(String),
    /// A valid URI with a scheme.
    Address(String),
    /// A valid relative URI.
    File(String),
    /// No URI can be made of it.
    Invalid,
}

impl Target {
    pub fn of(link: &str) -> Self {
        let link = link.trim();
        if let Some(id) = resources::anchor_of(link) {
            return Self::Anchor(id);
        }
        if link.starts_with("//") {
            return Self::of(&format!("https:{link}"));
        }

        match link.split_once(':') {
            Some((scheme, rest)) if !scheme.contains(['/', '?', '#']) => {
                absolute(scheme, rest).map_or(Self::Invalid, Self::Address)
            }
            _ => Self::File(escaped(link)),
        }
    }
}

fn absolute(scheme: &str, rest: &str) -> Option<String> {
    let is_scheme = scheme.starts_with(|first: char| first.is_ascii_alphabetic())
        && scheme.chars().all(|sign| sign.is_ascii_alphanumeric() || "+-.".contains(sign));
    if !is_scheme || rest.is_empty() || rest.starts_with('#') {
        return None;
    }
    let Some(rest) = rest.strip_prefix("//") else {
        return Some(format!("{scheme}:{}", escaped(rest)));
    };

    let (authority, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    is_authority(authority, scheme).then(|| format!("{scheme}://{authority}{}", escaped(path)))
}

/// Word refuses a whole document over one host such as `example.org:port`.
fn is_authority(authority: &str, scheme: &str) -> bool {
    let place = authority.rsplit('@').next().unwrap_or_default();
    let after_brackets = place.rsplit(']').next().unwrap_or_default();
    let port = after_brackets.split_once(':').map_or("", |(_, port)| port);

    (!place.is_empty() || scheme == "file")
        && (port.is_empty() || port.parse::<u16>().is_ok())
        && place.starts_with('[') == place.contains(']')
        && authority.chars().all(|sign| sign.is_alphanumeric() || "-._~%+:@[]".contains(sign))
}

fn escaped(link: &str) -> String {
    match link.split_once('#') {
        Some((path, fragment)) => format!("{}#{}", escaped_part(path), escaped_part(fragment)),
        None => escaped_part(link),
    }
}

/// Keeps the escapes that are there already.
fn escaped_part(part: &str) -> String {
    let mut result = String::with_capacity(part.len());

    for (index, piece) in part.split('%').enumerate() {
        if index > 0 {
            let digits = piece.as_bytes().first_chunk::<2>();
            let is_escape = digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit));
            result += if is_escape { "%" } else { "%25" };
        }
        result.extend(utf8_percent_encode(piece, ESCAPED));
    }
    result
}

/// The language as a well-formed BCP 47 tag, if it can be read as one.
pub(crate) fn language_tag(language: Option<&str>) -> Option<String> {
    let tag = language?.trim().replace('_', "-");
    let primary = tag.split('-').next()?;

    let is_code = (2..=3).contains(&primary.len()) && primary.chars().all(char::is_alphabetic);
    let has_sound_parts = tag.split('-').all(|part| {
        (1..=LONGEST_SUBTAG).contains(&part.len())
            && part.bytes().all(|byte| byte.is_ascii_alphanumeric())
    });
    (is_code && has_sound_parts).then_some(tag)
}

/// Calls `visit` with every inline of the blocks, however deep it lies.
pub(crate) fn for_each_inline(blocks: &[Block], visit: &mut dyn FnMut(&Inline)) {
    for_each_line(blocks, &mut |line| walk(line, visit));
}

fn walk(line: &[Inline], visit: &mut dyn FnMut(&Inline)) {
    for inline in line {
        visit(inline);
        if let Inline::Styled(_, inner) | Inline::Link(_, inner) = inline {
            walk(inner, visit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_become_valid_addresses() {
        assert_eq!(
            Target::of("https://example.org/a b/100%/%41?q=[1]#x#y"),
            Target::Address("https://example.org/a%20b/100%25/%41?q=%5B1%5D#x%23y".into())
        );
        assert_eq!(Target::of("//example.org"), Target::Address("https://example.org".into()));
        assert_eq!(Target::of("my notes.md"), Target::File("my%20notes.md".into()));
        assert_eq!(Target::of("#caf%C3%A9"), Target::Anchor("café".into()));

        for link in ["http://", "http://example.org:port/", "http://<host>/", "1:2", "mailto:"] {
            assert_eq!(Target::of(link), Target::Invalid, "{link}");
        }
    }

    #[test]
    fn only_well_formed_languages_are_kept() {
        assert_eq!(language_tag(Some("pt_BR")).as_deref(), Some("pt-BR"));
        assert_eq!(language_tag(Some("plain English")), None);
    }
}
