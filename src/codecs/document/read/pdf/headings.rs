//! Which paragraphs are headings, and of what level.

use std::collections::BTreeSet;

use super::labels::{ends_in_page_number, has_section_number, is_caption};
use super::leaders::has_leader;
use super::marker::Marker;
use super::paragraphs::Piece;
use super::run::{HEADING_SIZE, Run, Word, usual_size};
use super::share::Share;
use crate::content::document::MAX_HEADING_LEVEL;

// In characters.
const LONGEST_HEADING: usize = 160;
/// Of one that is only bold and has no number, and of one that ends in a colon or is plain.
const LONGEST_BOLD_HEADING: usize = 90;
const LONGEST_LABEL: usize = 50;
/// A heading has a letter for every so many characters, and counts as at least this long.
const CHARACTERS_PER_LETTER: usize = 3;
const SHORTEST_HEADING: usize = 4;
/// Shorter words stay in lower case in a title.
const SHORTEST_CAPITALIZED: usize = 5;

const MAX_LINES: usize = 3;
/// Text that is smaller than this share of the body's size is a caption or a label.
const SMALLEST_HEADING: f64 = 0.95;
/// Where more lines than this are bold, that marks no heading.
const BOLD_BODY: Share = Share { parts: 3, of: 4 };
/// So many alike with nothing between them are a list.
const HEADINGS_OF_A_LIST: usize = 3;

// In ems.
/// From its baseline to the next, where a heading stands apart.
const SPACE_BELOW: f64 = 1.9;
const WIDEST_SPACE: f64 = 2.5;
/// A plain heading begins within this of its text's margin.
const MARGIN_TOLERANCE: f64 = 0.5;

/// How most running text is set.
struct Body {
    size: f64,
    is_bold: bool,
}

/// For each piece, its size in whole points if it is a heading.
pub(super) fn sizes(pieces: &[Piece], usual_size: f64) -> Vec<Option<i64>> {
    let body = Body::of(pieces, usual_size);
    let mut sizes: Vec<Option<i64>> = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        sizes.push(match piece {
            Piece::Paragraph { lines, .. } => body.heading_size(lines, pieces.get(index + 1)),
            _ => None,
        });
    }

    for alike in sizes.chunk_by_mut(|a, b| a == b) {
        if alike.len() >= HEADINGS_OF_A_LIST {
            alike.fill(None);
        }
    }
    // A line that stands directly above a larger heading introduces it, and heads nothing itself.
    for index in 1..sizes.len() {
        if sizes[index - 1] < sizes[index] && is_above(&pieces[index - 1], &pieces[index]) {
            sizes[index - 1] = None;
        }
    }
    sizes
}

/// Among the sizes of all the document's headings.
pub(super) fn level(size: i64, all: &BTreeSet<i64>) -> u8 {
    all.range(size..).count().min(MAX_HEADING_LEVEL.into()) as u8
}

fn is_above(first: &Piece, second: &Piece) -> bool {
    first.lines().last().zip(second.lines().first()).is_some_and(|(a, b)| a.baseline < b.baseline)
}

impl Body {
    /// Tables, notes and the labels of charts may outweigh it, so only paragraphs are asked.
    fn of(pieces: &[Piece], fallback_size: f64) -> Self {
        let paragraphs = pieces.iter().filter(|piece| matches!(piece, Piece::Paragraph { .. }));
        let paragraphs = paragraphs.map(Piece::lines);
        let prose: Vec<&Run> = paragraphs
            .clone()
            .filter(|lines| lines.len() > 1 && lines[0].is_prose())
            .flatten()
            .collect();
        let size = if prose.len() > MAX_LINES {
            usual_size(prose.iter().flat_map(|line| &line.glyphs))
        } else {
            fallback_size
        };

        let sizes = SMALLEST_HEADING * size..HEADING_SIZE * size;
        let lines: Vec<&Run> =
            paragraphs.flatten().filter(|line| sizes.contains(&line.size)).collect();
        Self {
            size,
            is_bold: lines.len() > MAX_LINES && BOLD_BODY.is_exceeded_by(lines, Run::is_bold),
        }
    }

    /// In whole points, and `None` for text that is no heading.
    fn heading_size(&self, lines: &[Run], next: Option<&Piece>) -> Option<i64> {
        if lines.len() > MAX_LINES {
            return None;
        }
        let size = size_of_capitals(&lines[0]);
        let text = lines.iter().map(Run::text).collect::<Vec<_>>().join(" ");
        if size < SMALLEST_HEADING * self.size || !may_be_heading(&text, lines) {
            return None;
        }

        let length = text.chars().count();
        let is_heading = if size > HEADING_SIZE * self.size {
            !text.ends_with([':', ',', ';']) || length <= LONGEST_LABEL
        } else if lines.iter().all(Run::is_bold) && !self.is_bold {
            is_bold_heading(&text, length, is_set_apart(&lines[lines.len() - 1], next))
        } else {
            lines.len() == 1 && length <= LONGEST_LABEL && is_plain_heading(&lines[0], &text, next)
        };
        is_heading.then(|| size.round() as i64)
    }
}

/// Small capitals are mostly smaller than the size in which they are set.
fn size_of_capitals(line: &Run) -> f64 {
    if line.glyphs.iter().any(|glyph| glyph.text.contains(char::is_lowercase)) {
        return line.size;
    }
    let letters = line.glyphs.iter().filter(|glyph| glyph.text.starts_with(char::is_alphabetic));
    letters.map(|glyph| glyph.size).fold(line.size, f64::max)
}

fn may_be_heading(text: &str, lines: &[Run]) -> bool {
    let length = text.chars().count();
    let letters = text.chars().filter(|c| c.is_alphabetic()).count();
    let has_word =
        text.split(' ').any(|word| word.chars().filter(|c| c.is_alphabetic()).count() > 1);
    let is_worded = has_word && letters * CHARACTERS_PER_LETTER >= length.max(SHORTEST_HEADING);
    let is_sentence_end =
        lines[0].begins_in_lower_case() && text.ends_with(|c: char| !c.is_alphabetic());

    is_worded
        && length <= LONGEST_HEADING
        && !is_sentence_end
        && !is_caption(text)
        && !lines
            .iter()
            .any(|line| has_leader(line) || ends_in_page_number(line) || has_wide_gap(line))
        && !Marker::of(text).is_some_and(Marker::is_bullet)
}

/// One that ends like the label of a theorem or of a list must stand apart from what follows.
fn is_bold_heading(text: &str, length: usize, is_set_apart: bool) -> bool {
    let longest = match text.chars().last() {
        Some('.' | ',' | ';') => 0,
        Some(':' | '0'..='9') if !is_set_apart && !has_section_number(text) => 0,
        Some(':') => LONGEST_LABEL,
        _ if has_section_number(text) => LONGEST_HEADING,
        _ => LONGEST_BOLD_HEADING,
    };
    length <= longest && !text.starts_with(|c: char| c.is_lowercase() || "*(".contains(c))
}

fn is_set_apart(line: &Run, next: Option<&Piece>) -> bool {
    let below = next.and_then(|next| next.lines().first());
    below.is_none_or(|below| below.baseline - line.baseline > SPACE_BELOW * line.size)
}

/// Whether it is several labels side by side. A heading has a wide gap only after its number.
fn has_wide_gap(line: &Run) -> bool {
    let words: Vec<Word> = line.words().collect();
    words.windows(2).any(|pair| {
        pair[1].left() - pair[0].right() > WIDEST_SPACE * line.size
            && pair[0].text().ends_with(char::is_lowercase)
    })
}

/// A title or a numbered line that stands alone above a paragraph, in the body's own type.
fn is_plain_heading(line: &Run, text: &str, next: Option<&Piece>) -> bool {
    let Some(Piece::Paragraph { lines: below, opens_column: false }) = next else { return false };
    let [first, second, ..] = below.as_slice() else { return false };

    let is_set_apart =
        first.baseline - line.baseline > HEADING_SIZE * (second.baseline - first.baseline);
    let is_flush = (line.left - second.left).abs() < MARGIN_TOLERANCE * line.size;
    let mut long_words =
        text.split(' ').filter(|word| word.chars().count() >= SHORTEST_CAPITALIZED);
    let is_titled = text.starts_with(char::is_uppercase)
        && long_words.all(|word| word.starts_with(char::is_uppercase));
    let is_numbered = has_section_number(text) && Marker::of(text).is_none();

    is_set_apart
        && is_flush
        && first.is_prose()
        && !first.begins_in_lower_case()
        && !line.is_monospaced()
        && (is_titled || is_numbered)
        && text.ends_with(char::is_alphabetic)
        && !text.contains([':', ','])
}
