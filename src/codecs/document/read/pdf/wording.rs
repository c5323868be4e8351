//! Lines into styled text, with words that were broken at a line's end made whole.

use std::collections::HashSet;

use super::leaders;
use super::marks::{Glyph, text_of};
use super::run::Run;
use super::sheet::Sheet;
use crate::content::document::{Inline, Style, tidy};

const SOFT_HYPHEN: char = '\u{AD}';
const HYPHENS: [char; 3] = ['-', '\u{2010}', SOFT_HYPHEN];
/// Where the scripts of Chinese and Japanese begin, which put no spaces between words.
pub(super) const FIRST_UNSPACED: char = '\u{2E80}';

// In ems of the line.
/// A larger glyph is no superscript or subscript, wherever it stands.
const LARGEST_SCRIPT: f64 = 0.9;
const SUPERSCRIPT_RISE: f64 = 0.2;
const SUBSCRIPT_DROP: f64 = 0.08;

#[derive(Default)]
pub(super) struct Wording {
    /// The document's words that have a hyphen of their own, in lower case.
    compounds: HashSet<String>,
}

/// What a stretch of lines is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Body,
    /// A heading or a header cell, whose weight and slant say nothing more.
    Heading,
}

impl Wording {
    pub fn learn(&mut self, sheets: &[Sheet]) {
        for text in sheets.iter().flat_map(|sheet| &sheet.runs).map(Run::text) {
            let words = text.split(is_boundary).filter(|word| word.trim_matches('-').contains('-'));
            self.compounds.extend(words.map(str::to_lowercase));
        }
    }

    pub fn inlines(&self, lines: &[Run], role: Role) -> Vec<Inline> {
        let mut inlines = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let mut glyphs = line.glyphs.clone();
            if let Some(next) = lines.get(index + 1) {
                self.prepare_end(&mut glyphs, &next.text());
            }

            leaders::close_up(&mut glyphs);

            for stretch in glyphs.chunk_by(|a, b| note_called(a, line) == note_called(b, line)) {
                if let Some(note) = note_called(&stretch[0], line) {
                    inlines.push(Inline::Note(note));
                    continue;
                }
                for span in stretch.chunk_by(|a, b| look_alike(a, b, line)) {
                    inlines.push(styled(span, line, role));
                }
            }
        }
        tidy(inlines)
    }

    /// Takes a breaking hyphen off a line, or puts a space after it.
    fn prepare_end(&self, glyphs: &mut Vec<Glyph>, next: &str) {
        let line = text_of(glyphs);
        let Some(last) = glyphs.last_mut() else { return };

        let stem = line.strip_suffix(HYPHENS).filter(|stem| stem.ends_with(char::is_alphanumeric));
        if let Some(stem) = stem {
            // In an address, every hyphen counts.
            if line.ends_with(SOFT_HYPHEN) || (last.link.is_none() && self.is_one_word(stem, next))
            {
                last.text.pop();
            }
        } else if !(line.ends_with(is_unspaced) && next.starts_with(is_unspaced)) {
            let space = last.space_after();
            glyphs.push(space);
        }
    }

    /// Whether the end of `stem` and the start of `next` are a word that has no hyphen elsewhere.
    fn is_one_word(&self, stem: &str, next: &str) -> bool {
        let start = stem.rsplit(is_boundary).next().unwrap_or_default();
        let end = next.split(is_boundary).next().unwrap_or_default();
        stem.ends_with(char::is_alphabetic)
            && end.starts_with(char::is_lowercase)
            && !self.compounds.contains(&format!("{start}-{end}").to_lowercase())
    }
}

fn note_called(glyph: &Glyph, line: &Run) -> Option<usize> {
    let call = line.calls.iter().find(|call| call.lefts.contains(&glyph.left))?;
    (!glyph.is_space()).then_some(call.note)
}

pub(super) fn is_superscript(glyph: &Glyph, line: &Run) -> bool {
    script(glyph, line) == Some(Style::Superscript)
}

fn is_boundary(character: char) -> bool {
    !character.is_alphanumeric() && character != '-'
}

/// Ideographs and kana, and the full-width forms.
fn is_unspaced(character: char) -> bool {
    matches!(character, FIRST_UNSPACED..='\u{9FFF}' | '\u{FF00}'..='\u{FFEF}')
}

fn look_alike(a: &Glyph, b: &Glyph, line: &Run) -> bool {
    a.face == b.face && a.link == b.link && script(a, line) == script(b, line)
}

fn script(glyph: &Glyph, line: &Run) -> Option<Style> {
    let rise = (line.baseline - glyph.baseline) / line.size;
    if glyph.size > LARGEST_SCRIPT * line.size {
        None
    } else if rise >= SUPERSCRIPT_RISE {
        Some(Style::Superscript)
    } else if rise < -SUBSCRIPT_DROP {
        Some(Style::Subscript)
    } else {
        None
    }
}

fn styled(span: &[Glyph], line: &Run, role: Role) -> Inline {
    let Glyph { face, link, .. } = &span[0];
    let text = text_of(span);
    let is_code = face.is_monospaced && link.is_none();
    let mut inline = if is_code { Inline::Code(text) } else { Inline::Text(text) };

    let mut styles = Vec::from_iter(script(&span[0], line));
    if face.is_italic && role == Role::Body {
        styles.push(Style::Emphasis);
    }
    if face.is_bold && role == Role::Body {
        styles.push(Style::Strong);
    }
    if face.is_struck {
        styles.push(Style::Struck);
    }
    for style in styles {
        inline = Inline::Styled(style, vec![inline]);
    }

    match link {
        Some(address) => Inline::Link(address.to_string(), vec![inline]),
        None => inline,
    }
}
