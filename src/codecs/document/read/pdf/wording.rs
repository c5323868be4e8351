//! Lines into styled text, with words that were broken at a line's end made whole.

use std::collections::HashSet;

use super::Sheet;
use super::lines::{Run, space_after};
use super::marks::Glyph;
use crate::content::document as model;
use crate::content::document::{Inline, Style};

const HYPHENS: [char; 3] = ['-', '\u{2010}', '\u{AD}'];

/// The document's words that have a hyphen of their own.
pub(super) struct Wording(HashSet<String>);

impl Wording {
    pub fn of(sheets: &[Sheet]) -> Self {
        let mut compounds = HashSet::new();
        for text in sheets.iter().flat_map(|sheet| &sheet.runs).map(Run::text) {
            let words = text.split(is_boundary).filter(|word| word.trim_matches('-').contains('-'));
            compounds.extend(words.map(str::to_lowercase));
        }
        Self(compounds)
    }

    /// A heading's or a header cell's weight and slant say nothing more.
    pub fn inlines(&self, lines: &[Run], is_heading: bool) -> Vec<Inline> {
        let mut inlines = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let mut glyphs = line.glyphs.clone();
            if let Some(next) = lines.get(index + 1) {
                self.prepare_end(&mut glyphs, &line.text(), &next.text());
            }
            let same_look = |a: &Glyph, b: &Glyph| {
                a.face == b.face && a.link == b.link && shift(a, line) == shift(b, line)
            };
            inlines.extend(glyphs.chunk_by(same_look).map(|span| styled(span, line, is_heading)));
        }
        model::tidy(inlines)
    }

    fn prepare_end(&self, glyphs: &mut Vec<Glyph>, line: &str, next: &str) {
        let Some(last) = glyphs.last_mut() else { return };
        let stem = line.strip_suffix(HYPHENS).filter(|stem| stem.ends_with(char::is_alphanumeric));
        if let Some(stem) = stem {
            let (start, end) = (
                stem.rsplit(is_boundary).next().unwrap_or_default(),
                next.split(is_boundary).next().unwrap_or_default(),
            );
            let is_broken = stem.ends_with(char::is_alphabetic)
                && end.starts_with(char::is_lowercase)
                && last.link.is_none();
            if line.ends_with('\u{AD}')
                || (is_broken && !self.0.contains(&format!("{start}-{end}").to_lowercase()))
            {
                last.text.pop();
            }
        } else if !(line.ends_with(is_unspaced) && next.starts_with(is_unspaced)) {
            let space = space_after(last);
            glyphs.push(space);
        }
    }
}

fn is_boundary(character: char) -> bool {
    !character.is_alphanumeric() && character != '-'
}

/// Chinese and Japanese put no spaces between words.
fn is_unspaced(character: char) -> bool {
    matches!(character, '\u{2E80}'..='\u{9FFF}' | '\u{FF00}'..='\u{FFEF}')
}

fn shift(glyph: &Glyph, line: &Run) -> Option<Style> {
    match (line.baseline - glyph.baseline) / line.size {
        _ if glyph.size > 0.9 * line.size => None,
        0.2.. => Some(Style::Superscript),
        ..-0.08 => Some(Style::Subscript),
        _ => None,
    }
}

fn styled(span: &[Glyph], line: &Run, is_heading: bool) -> Inline {
    let (first, text) =
        (&span[0], span.iter().map(|glyph| glyph.text.as_str()).collect::<String>());
    let styles = [
        shift(first, line),
        (first.face.is_italic && !is_heading).then_some(Style::Emphasis),
        (first.face.is_bold && !is_heading).then_some(Style::Strong),
    ];
    let is_code = first.face.is_monospaced && first.link.is_none();
    let inner = if is_code { Inline::Code(text) } else { Inline::Text(text) };
    let inline =
        styles.into_iter().flatten().fold(inner, |inner, style| Inline::Styled(style, vec![inner]));
    match &first.link {
        Some(address) => Inline::Link(address.to_string(), vec![inline]),
        None => inline,
    }
}
