//! Footnotes: the small paragraphs at the foot of a column, and the marks that call them.

use std::ops::Range;

use super::marks::{Glyph, text_of};
use super::paragraphs::Piece;
use super::rules::Rules;
use super::run::{Call, Run};
use super::wording::{Role, Wording, is_superscript};
use crate::content::document::Block;

/// Marks other than numbers.
const SYMBOLS: &str = "*∗†‡§¶";
const RAISED_DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
const LONGEST_MARK: usize = 3;
/// What may stand before a call. After a shorter word than this, a raised number may be a power.
const CLOSING_PUNCTUATION: &str = ".,;:!?\"'”’»";
const SHORTEST_CALLING_WORD: usize = 3;

/// Text of less than this share of another's size is smaller.
const SMALLER: f64 = 0.96;

// In ems.
/// How far above the first baseline the rule over the notes may be.
const SEPARATOR_REACH: f64 = 2.8;
/// A font's own superior figures have the text's size and baseline, but are narrower than this.
const SUPERIOR_WIDTH: f64 = 0.42;
/// A note's further paragraphs begin no further below its last baseline.
const PARAGRAPH_GAP: f64 = 2.0;

/// The footnotes of a document.
#[derive(Default)]
pub(super) struct Notes {
    pub blocks: Vec<Vec<Block>>,
    /// The marks that were printed, for which a writer sets its own.
    pub marks: Vec<String>,
}

/// The mark with which a note begins.
struct Mark {
    text: String,
    /// How many glyphs it takes, with its full stop.
    length: usize,
    is_raised: bool,
    /// A number of full size with no space after it: a font's own superior figures look like that.
    is_glued: bool,
}

/// Where a line shows a mark.
struct Mention {
    glyphs: Range<usize>,
    /// It follows a word or a sentence, and so is no power.
    is_sure: bool,
}

impl Notes {
    /// Takes the notes out of a page's columns. Those that nothing calls end the page.
    pub fn take(
        &mut self,
        mut columns: Vec<Vec<Piece>>,
        rules: &Rules,
        wording: &Wording,
    ) -> Vec<Piece> {
        let mut feet: Vec<Vec<Run>> = Vec::new();
        for index in 0..columns.len() {
            let start = foot_start(&columns, index, rules);
            feet.extend(columns[index].drain(start..).filter_map(Piece::into_lines));
        }

        let mut pieces: Vec<Piece> = columns.into_iter().flatten().collect();
        let mut uncalled = Vec::new();
        for note in feet.chunk_by_mut(|above, below| goes_on(above, below)) {
            if !self.link(note, &mut pieces, wording) {
                uncalled.extend(note.iter_mut().map(std::mem::take).map(Piece::Marginal));
            }
        }
        pieces.extend(uncalled);
        pieces
    }

    /// Whether something calls the note, which then is kept here.
    fn link(&mut self, note: &mut [Vec<Run>], pieces: &mut [Piece], wording: &Wording) -> bool {
        let Some(mark) = Mark::of(&note[0][0]) else { return false };

        let mut found: Vec<(&mut Run, Mention)> = Vec::new();
        for line in pieces.iter_mut().flat_map(Piece::lines_mut) {
            if let Some(mention) = mark.mention_in(line) {
                found.push((line, mention));
            }
        }
        if found.len() > 1 {
            found.retain(|(_, mention)| mention.is_sure);
        }
        if found.is_empty() {
            return false;
        }

        for (line, Mention { glyphs, .. }) in found {
            let glyphs = &line.glyphs[glyphs];
            self.marks.push(text_of(glyphs));
            let lefts = glyphs[0].left..=glyphs[glyphs.len() - 1].left;
            line.calls.push(Call { lefts, note: self.blocks.len() });
        }

        let label: Vec<Glyph> = note[0][0].glyphs.drain(..mark.length).collect();
        self.marks.push(text_of(&label));
        let paragraphs = note.iter().map(|lines| wording.inlines(lines, Role::Body));
        self.blocks.push(paragraphs.filter_map(Block::paragraph).collect());
        true
    }
}

/// Where the notes of a column begin, or else its length.
fn foot_start(columns: &[Vec<Piece>], column: usize, rules: &Rules) -> usize {
    let pieces = &columns[column];
    let mut start = pieces.len();
    let mut largest_below: f64 = 0.0;

    for (index, piece) in pieces.iter().enumerate().rev() {
        let Some(first) = piece.lines().first() else { break };
        largest_below = largest_below.max(first.size);
        if first.size < SMALLER * largest_below {
            break;
        }

        let above = pieces[..index].last().and_then(|above| above.lines().last());
        let is_below_text = above.is_some_and(|above| first.size < SMALLER * above.size);
        if (is_below_text && has_separator(first, rules)) || is_called(first, columns) {
            start = index;
        }
        if is_below_text {
            break;
        }
    }
    start
}

fn has_separator(line: &Run, rules: &Rules) -> bool {
    let heights = line.baseline - SEPARATOR_REACH * line.size..=line.area().y0;
    rules.has_level(line.left + line.size, &heights)
}

fn is_called(note: &Run, columns: &[Vec<Piece>]) -> bool {
    let Some(mark) = Mark::of(note) else { return false };

    let lines = columns.iter().flatten().flat_map(Piece::lines);
    let mut callers = lines.filter(|line| {
        line.baseline < note.baseline && (mark.is_raised || note.size < SMALLER * line.size)
    });
    callers.any(|line| mark.mention_in(line).is_some())
}

/// Whether the lower paragraph is more of the same note.
fn goes_on(above: &[Run], below: &[Run]) -> bool {
    let gap = below[0].baseline - above[above.len() - 1].baseline;
    (0.0..PARAGRAPH_GAP * below[0].size).contains(&gap) && Mark::of(&below[0]).is_none()
}

/// Whether the line begins a note, after the paragraph that begins with `first`.
pub(super) fn begins_note(first: &Run, line: &Run) -> bool {
    let number = |line| Mark::of(line)?.text.parse::<u32>().ok();
    let is_next =
        number(line).is_some_and(|next| number(first).is_some_and(|last| last + 1 == next));
    is_next || begins_with_mark(line)
}

/// Whether the line begins with a raised mark, or with a number that is set apart.
pub(super) fn begins_with_mark(line: &Run) -> bool {
    Mark::of(line).is_some_and(|mark| {
        let after = line.glyphs[mark.length..].iter().find(|glyph| !glyph.is_space());
        let gap = after.map_or(0.0, |after| after.left - line.glyphs[mark.length - 1].right);
        mark.is_raised || mark.is_glued || gap > line.size
    })
}

/// The character of a mark that the glyph shows.
fn mark_character(glyph: &Glyph) -> Option<char> {
    let mut characters = glyph.text.chars();
    let character = characters.next().filter(|_| characters.next().is_none())?;
    if let Some(digit) = RAISED_DIGITS.iter().position(|&raised| raised == character) {
        return char::from_digit(digit as u32, 10);
    }
    (character.is_ascii_digit() || SYMBOLS.contains(character)).then_some(character)
}

fn is_raised(glyph: &Glyph, line: &Run) -> bool {
    is_superscript(glyph, line) || glyph.text.starts_with(RAISED_DIGITS)
}

impl Mark {
    fn of(line: &Run) -> Option<Self> {
        let is_first_raised = is_raised(line.glyphs.first()?, line);
        let alike = line.glyphs.iter().take_while(|one| is_raised(one, line) == is_first_raised);
        let text: String = alike.map_while(mark_character).collect();

        let mut length = text.chars().count();
        if !(1..=LONGEST_MARK).contains(&length) || text.starts_with('0') {
            return None;
        }
        length += usize::from(line.glyphs.get(length)?.text == ".");

        let next = line.glyphs.get(length)?;
        let is_glued = !is_first_raised && !next.is_space();
        let begins_word = next.text.starts_with(char::is_uppercase)
            && line
                .glyphs
                .get(length + 1)
                .is_some_and(|one| one.text.starts_with(char::is_lowercase));
        (!is_glued || begins_word).then_some(Self {
            text,
            length,
            is_raised: is_first_raised,
            is_glued,
        })
    }

    /// The likeliest place in the line that calls this mark.
    fn mention_in(&self, line: &Run) -> Option<Mention> {
        let is_part = |glyph: &Glyph| {
            let may_be_superior = self.is_glued || glyph.width() < SUPERIOR_WIDTH * glyph.size;
            mark_character(glyph).is_some() && (may_be_superior || is_raised(glyph, line))
        };

        let mut best: Option<Mention> = None;
        let mut end = 0;
        for stretch in line.glyphs.chunk_by(|a, b| is_part(a) == is_part(b)) {
            let start = end;
            end += stretch.len();
            let spelled = stretch.iter().filter_map(mark_character);
            if start == 0 || !is_part(&stretch[0]) || !spelled.eq(self.text.chars()) {
                continue;
            }

            let before = text_of(&line.glyphs[..start]);
            let is_sure = ends_word(before.trim_end());
            let stands_free = line.glyphs.get(end).is_none_or(Glyph::is_space);
            let is_attached = is_sure && !before.ends_with(' ') && stands_free;
            let is_better = best.as_ref().is_none_or(|best| is_sure && !best.is_sure);
            if is_better && (is_attached || is_raised(&stretch[0], line)) {
                best = Some(Mention { glyphs: start..end, is_sure });
            }
        }
        best
    }
}

fn ends_word(text: &str) -> bool {
    let word = text.trim_end_matches(|c| CLOSING_PUNCTUATION.contains(c));
    let letters = word.chars().rev().take_while(|c| c.is_alphabetic()).count();
    let is_closed = word.len() < text.len() && !word.ends_with(|c: char| c.is_ascii_digit());
    is_closed || letters >= SHORTEST_CALLING_WORD
}
