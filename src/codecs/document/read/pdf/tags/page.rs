//! A page's text and pictures in the order of its passages.

use std::collections::{BTreeMap, HashMap};
use std::mem;

use super::super::content::Mark;
use super::super::lines;
use super::super::marks::{Glyph, PlacedPicture};
use super::super::paragraphs::Piece;
use super::super::run::{Row, Run};
use super::super::sheet::Sheet;
use super::{Kind, Tags, soundness};

// In ems.
/// A line that is this far above the one drawn before it begins the next column.
const COLUMN_RISE: f64 = 0.8;
/// A short one may be part of a formula, and has to rise further.
const FORMULA_RISE: f64 = 3.0;
const ROW_TOLERANCE: f64 = 0.5;

/// A page's text by the indexes of its passages, and what belongs to none.
#[derive(Default)]
pub(super) struct Sorted {
    pub passages: BTreeMap<u32, Vec<Row>>,
    pub strays: Vec<Run>,
}

impl Tags {
    /// Takes the sheet's runs and pictures as columns of pieces, if its tags are sound. The glyphs
    /// of a passage are marked with it, so that `assemble` knows the pieces again.
    pub fn take_columns(&self, sheet: &mut Sheet) -> Option<Vec<Vec<Piece>>> {
        let owners = self.owners.get(&sheet.number)?;
        let sorted = Sorted::of(&sheet.runs, owners);
        if !soundness::holds(self, &sorted) {
            return None;
        }
        sheet.runs.clear();

        let first_lines = sorted.passages.values().map(|rows| rows[0][0].baseline);
        let top = first_lines.fold(f64::INFINITY, f64::min);
        let (above, below) = sorted.strays.into_iter().partition(|run| run.baseline < top);

        let mut pieces: Vec<(u32, Piece)> = Vec::new();
        for picture in mem::take(&mut sheet.pictures) {
            pieces.extend(self.picture(picture, owners, &sorted.passages));
        }
        for (index, rows) in sorted.passages {
            let lines = rows.into_iter().map(Run::joined);
            if self.passage(index).kind == Kind::Figure {
                pieces.extend(lines.map(|line| (index, Piece::Marginal(vec![line]))));
            } else {
                let lines = lines.map(|line| marked(line, index)).collect();
                pieces.push((index, Piece::Paragraph { lines, opens_column: false }));
            }
        }

        // Footnotes are looked for at the foot.
        pieces.sort_by_key(|(index, _)| (self.passage(*index).kind == Kind::Note, *index));
        let body = pieces.into_iter().map(|(_, piece)| piece).collect();
        Some(vec![stray_lines(above), body, stray_lines(below)])
    }

    /// With the passage that it belongs to, or else the one that it stands above.
    fn picture(
        &self,
        picture: PlacedPicture,
        owners: &HashMap<u32, u32>,
        passages: &BTreeMap<u32, Vec<Row>>,
    ) -> Option<(u32, Piece)> {
        let own = owner(picture.mark, owners);
        let description = own.and_then(|index| self.descriptions.get(&index));

        let mut lower = passages.iter().filter(|(_, rows)| rows[0][0].baseline > picture.area.y0);
        let (&neighbour, _) = lower.next().or(passages.last_key_value())?;
        let block = picture.into_block(description.map_or("", String::as_str))?;
        Some((own.unwrap_or(neighbour), Piece::Block(block)))
    }
}

impl Sorted {
    fn of(runs: &[Run], owners: &HashMap<u32, u32>) -> Self {
        let mut parts: Vec<(Option<u32>, Run)> = Vec::new();
        for run in runs {
            add_parts(run, owners, &mut parts);
        }
        adopt_leaders(&mut parts);

        let mut by_passage: BTreeMap<u32, Vec<Run>> = BTreeMap::new();
        let mut strays = Vec::new();
        for (owner, run) in parts {
            match owner {
                Some(index) => by_passage.entry(index).or_default().push(run),
                None => strays.push(run),
            }
        }
        let passages = by_passage.into_iter().map(|(index, runs)| (index, rows(runs))).collect();
        Self { passages, strays }
    }
}

fn owner(mark: Mark, owners: &HashMap<u32, u32>) -> Option<u32> {
    match mark {
        Mark::Content(mcid) => owners.get(&mcid).copied(),
        _ => None,
    }
}

/// A run may cross from one cell into the next. A glyph with no passage stays with its neighbour.
fn add_parts(run: &Run, owners: &HashMap<u32, u32>, parts: &mut Vec<(Option<u32>, Run)>) {
    let letter_owner = |glyph: &Glyph| owner(glyph.mark, owners).filter(|_| !glyph.is_space());
    let mut current = run.glyphs.iter().find_map(letter_owner);
    let mut start = 0;

    for (index, glyph) in run.glyphs.iter().enumerate().skip(1) {
        if glyph.mark != run.glyphs[index - 1].mark || run.glyphs[index - 1].is_space() {
            let next = letter_owner(glyph).or(current);
            if next != current {
                parts
                    .extend(Run::of(run.glyphs[start..index].to_vec()).map(|part| (current, part)));
                (current, start) = (next, index);
            }
        }
    }

    let rest = if start == 0 { Some(run.clone()) } else { Run::of(run.glyphs[start..].to_vec()) };
    parts.extend(rest.map(|part| (current, part)));
}

/// Dots and bullets are often artifacts, but belong to the line that they stand in.
fn adopt_leaders(parts: &mut [(Option<u32>, Run)]) {
    for index in 0..parts.len() {
        let (owner, sign) = &parts[index];
        if owner.is_some() || sign.text().contains(char::is_alphanumeric) {
            continue;
        }

        let level = parts.iter().filter(|(owner, run)| {
            owner.is_some() && (run.baseline - sign.baseline).abs() < ROW_TOLERANCE * run.size
        });
        let gap = |run: &Run| (run.left - sign.right).max(sign.left - run.right);
        let nearest = level.min_by(|(_, a), (_, b)| gap(a).total_cmp(&gap(b)));
        parts[index].0 = nearest.and_then(|(owner, _)| *owner);
    }
}

/// From runs in the order of drawing, column by column.
fn rows(runs: Vec<Run>) -> Vec<Row> {
    let mut rows = Vec::new();
    let mut column: Vec<Run> = Vec::new();
    for run in runs {
        if column.last().is_some_and(|last| begins_column(&run, last)) {
            rows.extend(lines::rows(mem::take(&mut column)));
        }
        column.push(run);
    }
    rows.extend(lines::rows(column));
    rows
}

fn begins_column(run: &Run, last: &Run) -> bool {
    let is_beside = run.left > last.right || run.right < last.left;
    let rise = (last.baseline - run.baseline) / run.size.max(last.size);

    is_beside && rise > if run.is_prose() || last.is_prose() { COLUMN_RISE } else { FORMULA_RISE }
}

fn marked(mut line: Run, passage: u32) -> Run {
    for glyph in &mut line.glyphs {
        glyph.mark = Mark::Passage(passage);
    }
    line
}

fn stray_lines(runs: Vec<Run>) -> Vec<Piece> {
    lines::rows(runs).into_iter().map(|row| Piece::Marginal(vec![Run::joined(row)])).collect()
}
