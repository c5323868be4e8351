//! Text whose letters are spaced out, so that each would be taken for a word.
//! All distances here are in ems.

use std::collections::HashSet;
use std::ops::Range;

use super::marks::Glyph;
use super::run::SPACE;

/// The gaps that letters can be set apart by.
const TRACKINGS: Range<f64> = SPACE..0.7;
/// Kerning changes them by less than this, and a space between words adds more.
const TOLERANCE: f64 = 0.1;
/// A wider gap ends the text in question.
const WIDEST_GAP: f64 = 1.6;
/// Fewer letters in a row are a formula's or a list's. Without a second word, more are needed.
const FEWEST_GAPS: usize = 4;
const FEWEST_GAPS_OF_ONE_WORD: usize = 6;

/// Widens such letters until they touch.
pub(super) fn close_up(glyphs: &mut [Glyph]) {
    for text in glyphs.chunk_by_mut(are_neighbours) {
        if let Some(tracking) = tracking(text) {
            for glyph in text {
                glyph.right += tracking * glyph.size;
            }
        }
    }
}

fn gap(first: &Glyph, second: &Glyph) -> f64 {
    (second.left - first.right) / first.size
}

/// Letters that touch are no neighbours here, so ordinary text falls into single glyphs.
fn are_neighbours(first: &Glyph, second: &Glyph) -> bool {
    (SPACE - TOLERANCE..WIDEST_GAP).contains(&gap(first, second))
        && (first.baseline - second.baseline).abs() < TOLERANCE * first.size
        && first.face == second.face
}

fn tracking(text: &[Glyph]) -> Option<f64> {
    if text.len() <= FEWEST_GAPS {
        return None;
    }
    let is_letter = |glyph: &Glyph| glyph.text.chars().all(char::is_alphabetic);
    let pairs = text.windows(2).filter(|pair| pair.iter().all(is_letter));
    let mut gaps: Vec<f64> = pairs.map(|pair| gap(&pair[0], &pair[1])).collect();
    gaps.sort_by(f64::total_cmp);

    let usual = *gaps.get(gaps.len() / 2)?;
    let even = gaps.iter().filter(|gap| (*gap - usual).abs() < TOLERANCE).count();
    let has_words = text[1..text.len() - 1].iter().any(Glyph::is_space) || even < gaps.len();

    let needed = if has_words { FEWEST_GAPS } else { FEWEST_GAPS_OF_ONE_WORD };
    let is_even = even >= needed && even * 2 > gaps.len();

    (is_even && TRACKINGS.contains(&usual) && is_wording(text)).then_some(usual)
}

/// Ticks in a row of cells are mostly one letter, and their labels follow the alphabet.
fn is_wording(text: &[Glyph]) -> bool {
    let kinds: HashSet<&str> = text.iter().map(|glyph| glyph.text.as_str()).collect();
    kinds.len() > FEWEST_GAPS && !text.is_sorted_by_key(|glyph| glyph.text.as_str())
}
