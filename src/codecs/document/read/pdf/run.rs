//! A run of text, and the measures of many.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use kurbo::Rect;

use super::letters::{
    into_reading_order, is_right_to_left, is_right_to_left_letter, with_accents_composed,
};
use super::marks::{FALLBACK_SIZE, Glyph, text_of};

// In ems.
/// A wider gap between two glyphs is a space.
pub(super) const SPACE: f64 = 0.14;
/// How far a run's area reaches above its baseline, and below.
const ASCENT: f64 = 0.7;
const DESCENT: f64 = 0.15;
/// Edges that differ by less than this are aligned.
const ALIGNMENT: f64 = 0.5;
/// A longer run is a line of running text, and no label or cell.
const PROSE_LENGTH: f64 = 11.0;
/// The distances between baselines that can be a paragraph's.
const PLAUSIBLE_PITCHES: Range<f64> = 0.9..2.6;
const PITCH_PRECISION: f64 = 0.05;
const FALLBACK_PITCH: f64 = 1.3;

/// In points.
const SIZE_PRECISION: f64 = 0.1;
/// A run is still bold or monospaced if one in so many glyphs is not.
const GLYPHS_PER_EXCEPTION: usize = 10;
/// Text that is this many times the body's size is a heading or a title.
pub(super) const HEADING_SIZE: f64 = 1.15;

/// Text on one baseline with no wide gap in it. Its glyphs are in reading order, spaces included.
#[derive(Clone)]
pub(super) struct Run {
    pub glyphs: Vec<Glyph>,
    pub left: f64,
    pub right: f64,
    pub baseline: f64,
    pub size: f64,
    /// Its places in the order in which the page draws its runs.
    pub drawn: Range<usize>,
    pub calls: Vec<Call>,
}

/// The mark of a footnote in a line.
#[derive(Clone)]
pub(super) struct Call {
    /// Where its glyphs begin.
    pub lefts: RangeInclusive<f64>,
    /// Counts into the document's notes.
    pub note: usize,
}

/// Glyphs between spaces, and at least one.
#[derive(Clone, Copy)]
pub(super) struct Word<'a>(&'a [Glyph]);

impl Word<'_> {
    pub fn left(self) -> f64 {
        self.0[0].left
    }

    pub fn right(self) -> f64 {
        self.0[self.0.len() - 1].right
    }

    pub fn size(self) -> f64 {
        self.0[0].size
    }

    pub fn is_monospaced(self) -> bool {
        self.0[0].face.is_monospaced
    }

    pub fn text(self) -> String {
        text_of(self.0)
    }
}

/// The runs that share a baseline, from left to right.
pub(super) type Row = Vec<Run>;

impl Run {
    /// From glyphs in the order of drawing. `None` when there are only spaces.
    pub fn of(drawn: Vec<Glyph>) -> Option<Self> {
        let mut drawn = with_accents_composed(drawn);
        let has_right_to_left =
            drawn.iter().any(|glyph| glyph.text.starts_with(is_right_to_left_letter));
        if has_right_to_left {
            drawn.sort_by(|a, b| a.left.total_cmp(&b.left));
        }

        let mut glyphs = singly_spaced(drawn);
        let left = glyphs.iter().map(|glyph| glyph.left).reduce(f64::min)?;
        let right = glyphs.iter().map(|glyph| glyph.right).reduce(f64::max)?;
        if has_right_to_left {
            into_reading_order(&mut glyphs);
        }
        Some(Self::measured(glyphs, left, right))
    }

    /// A row's runs as one.
    pub fn joined(mut row: Row) -> Self {
        if row.len() == 1 {
            return row.remove(0);
        }

        let first_drawn = row.iter().map(|run| run.drawn.start).min().unwrap_or_default();
        let drawn = first_drawn..row.iter().map(|run| run.drawn.end).max().unwrap_or_default();
        let left = row[0].left;
        let right = row.iter().map(|run| run.right).fold(f64::MIN, f64::max);
        if is_right_to_left(row.iter().flat_map(|run| &run.glyphs)) {
            row.reverse();
        }

        let mut glyphs: Vec<Glyph> = Vec::new();
        for run in row {
            if let Some(last) = glyphs.last()
                && (run.left - last.right).abs() > SPACE * run.size
            {
                glyphs.push(last.space_after());
            }
            glyphs.extend(run.glyphs);
        }
        Self { drawn, ..Self::measured(glyphs, left, right) }
    }

    /// Its parts between these places, which go from left to right.
    pub fn parted_at(self, seams: &[f64]) -> Vec<Self> {
        let mut parts = vec![Vec::new(); seams.len() + 1];
        for glyph in self.glyphs {
            parts[seams.partition_point(|&seam| seam < glyph.left)].push(glyph);
        }

        let runs = parts.into_iter().filter_map(Self::of);
        runs.map(|run| Self { drawn: self.drawn.clone(), ..run }).collect()
    }

    /// Its baseline is that of its usual letters, and not of a superscript that it begins with.
    fn measured(glyphs: Vec<Glyph>, left: f64, right: f64) -> Self {
        let size = usual_size(&glyphs);
        let usual = glyphs.iter().find(|glyph| (glyph.size - size).abs() < SIZE_PRECISION);
        let baseline = usual.unwrap_or(&glyphs[0]).baseline;
        Self { glyphs, left, right, baseline, size, drawn: 0..0, calls: Vec::new() }
    }

    pub fn area(&self) -> Rect {
        let top = self.baseline - ASCENT * self.size;
        let bottom = self.baseline + DESCENT * self.size;
        Rect::new(self.left, top, self.right, bottom)
    }

    pub fn width(&self) -> f64 {
        self.right - self.left
    }

    pub fn text(&self) -> String {
        text_of(&self.glyphs)
    }

    pub fn is_prose(&self) -> bool {
        self.width() > PROSE_LENGTH * self.size
    }

    pub fn words(&self) -> impl DoubleEndedIterator<Item = Word<'_>> {
        self.glyphs.split(Glyph::is_space).filter(|word| !word.is_empty()).map(Word)
    }

    pub fn ends_sentence(&self) -> bool {
        self.glyphs.last().is_some_and(|last| last.text.ends_with(['.', '!', '?', ':', '。']))
    }

    pub fn begins_in_lower_case(&self) -> bool {
        self.glyphs.first().is_some_and(|first| first.text.starts_with(char::is_lowercase))
    }

    /// Whether its sentence goes on in the other. A script without capitals always may.
    pub fn flows_into(&self, next: &Self) -> bool {
        let goes_on = |letter: char| letter.is_alphabetic() && !letter.is_uppercase();
        !self.ends_sentence()
            && next.glyphs.first().is_some_and(|one| one.text.starts_with(goes_on))
    }

    /// Whether they share their left edge, their right edge or their middle.
    pub fn is_aligned_with(&self, other: &Self) -> bool {
        let (left, right) = (self.left - other.left, self.right - other.right);
        [left, right, left.midpoint(right)]
            .iter()
            .any(|offset| offset.abs() < ALIGNMENT * self.size)
    }

    /// Whether nothing was drawn between the other and it.
    pub fn is_drawn_after(&self, other: &Self) -> bool {
        self.drawn.start == other.drawn.end
    }

    pub fn is_bold(&self) -> bool {
        self.is_mostly(|glyph| glyph.face.is_bold)
    }

    pub fn is_monospaced(&self) -> bool {
        self.is_mostly(|glyph| glyph.face.is_monospaced)
    }

    fn is_mostly(&self, quality: impl Fn(&Glyph) -> bool) -> bool {
        let letters = self.glyphs.iter().filter(|glyph| !glyph.is_space());
        let lacking = letters.clone().filter(|glyph| !quality(glyph));

        // Most runs fail within their first word.
        let exceptions = lacking.take(self.glyphs.len() / GLYPHS_PER_EXCEPTION + 1).count();
        exceptions * GLYPHS_PER_EXCEPTION <= self.glyphs.len()
            && exceptions * GLYPHS_PER_EXCEPTION <= letters.count()
    }
}

/// With one space for each gap, whether or not one was drawn there, and none at the ends.
fn singly_spaced(drawn: Vec<Glyph>) -> Vec<Glyph> {
    let mut glyphs: Vec<Glyph> = Vec::new();
    for glyph in drawn {
        let last_letter = glyphs.last().filter(|last| !last.is_space());
        match last_letter {
            None if glyph.is_space() => continue,
            Some(last)
                if !glyph.is_space()
                    && glyph.left - last.right > SPACE * glyph.size.max(last.size) =>
            {
                glyphs.push(last.space_after());
            }
            _ => {}
        }
        glyphs.push(glyph);
    }
    glyphs.pop_if(|last| last.is_space());
    glyphs
}

/// The size of most letters.
pub(super) fn usual_size<'a>(glyphs: impl IntoIterator<Item = &'a Glyph>) -> f64 {
    let sizes = glyphs.into_iter().map(|glyph| glyph.size);
    commonest(sizes, SIZE_PRECISION).unwrap_or(FALLBACK_SIZE)
}

/// The usual distance between baselines, in ems.
pub(super) fn usual_pitch(runs: &[Run]) -> f64 {
    let full_lines = runs.windows(2).filter(|pair| pair[0].is_prose());
    let steps = full_lines.map(|pair| (pair[1].baseline - pair[0].baseline) / pair[0].size);
    let pitches = steps.filter(|step| PLAUSIBLE_PITCHES.contains(step));
    commonest(pitches, PITCH_PRECISION).unwrap_or(FALLBACK_PITCH)
}

fn commonest(values: impl Iterator<Item = f64>, precision: f64) -> Option<f64> {
    let mut counts: BTreeMap<i64, usize> = BTreeMap::new();
    for value in values {
        *counts.entry((value / precision).round() as i64).or_default() += 1;
    }

    let (steps, _) = counts.into_iter().max_by_key(|(_, count)| *count)?;
    Some(steps as f64 * precision)
}
