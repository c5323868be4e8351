//! Whether a page's tags agree with what it shows. Many are added by a program that guessed.
//! All distances here are in ems.

use kurbo::Rect;

use super::super::run::{Row, Run};
use super::page::Sorted;
use super::{Kind, Passage, Tags};

/// Of so many glyphs, at most one may be a stray or lie in a figure.
const GLYPHS_PER_STRAY: usize = 5;
/// On a page with little text, one header would be more than that.
const GLYPHS_OF_A_LINE: usize = 80;
/// A fault counts if it is seen this often on a page.
const REPEATED: usize = 2;
/// More space than this between two lines, beyond their usual distance, parts paragraphs.
const PARAGRAPH_SPACE: f64 = 0.6;
/// A wider gap in a line parts cells.
const CELL_GAP: f64 = 1.5;
const ROWS_OF_A_TABLE: usize = 3;
const ROW_TOLERANCE: f64 = 0.5;

pub(super) fn holds(tags: &Tags, page: &Sorted) -> bool {
    let passages: Vec<(Passage, &[Row])> =
        page.passages.iter().map(|(&index, rows)| (tags.passage(index), rows.as_slice())).collect();
    let mut cells = passages.iter().filter_map(|(passage, _)| passage.cell);
    if !is_covered(&passages, &page.strays) || cells.any(|cell| tags.table(cell.table).is_ragged) {
        return false;
    }

    let flowing = passages.iter().filter(|(passage, _)| {
        passage.cell.is_none() && !matches!(passage.kind, Kind::Note | Kind::Figure)
    });
    let all: Vec<&[Row]> = flowing.clone().map(|(_, rows)| *rows).collect();
    let plain =
        flowing.filter(|(passage, _)| passage.kind == Kind::Paragraph && passage.depth == 0);
    let plain: Vec<&[Row]> = plain.map(|(_, rows)| *rows).collect();

    let steps_back = all.windows(2).filter(|pair| is_above(pair[1], pair[0])).count();
    let broken = plain.windows(2).filter(|pair| breaks_sentence(pair[0], pair[1])).count();
    let merged: usize = plain.iter().map(|rows| paragraph_steps(rows)).sum();

    steps_back < REPEATED.min(all.len() / 2).max(1)
        && broken < REPEATED
        && merged < REPEATED
        && !hides_table(&plain)
}

fn is_covered(passages: &[(Passage, &[Row])], strays: &[Run]) -> bool {
    let mut tagged = 0;
    let mut untagged = glyph_count(strays);
    for (passage, rows) in passages {
        let count: usize = rows.iter().map(|row| glyph_count(row)).sum();
        if passage.kind == Kind::Figure {
            untagged += count;
        } else {
            tagged += count;
        }
    }
    let allowed = ((tagged + untagged) / GLYPHS_PER_STRAY).max(GLYPHS_OF_A_LINE.min(tagged));
    tagged > 0 && untagged <= allowed
}

fn glyph_count(runs: &[Run]) -> usize {
    runs.iter().map(|run| run.glyphs.len()).sum()
}

fn area(row: &Row) -> Rect {
    row.iter().fold(row[0].area(), |area, run| area.union(run.area()))
}

/// Whether the later passage begins above the earlier one's end, and in the same column.
fn is_above(later: &[Row], earlier: &[Row]) -> bool {
    let start = area(&later[0]);
    let end = area(&earlier[earlier.len() - 1]);

    start.y1 < end.y0 && start.x0 < end.x1 && end.x0 < start.x1
}

/// As where each line has a tag of its own.
fn breaks_sentence(first: &[Row], second: &[Row]) -> bool {
    let [row] = first else { return false };
    let line = &row[row.len() - 1];

    line.is_prose()
        && !line.is_monospaced()
        && line.text().ends_with(|c: char| c.is_alphabetic() || "-,".contains(c))
        && second[0][0].text().starts_with(char::is_lowercase)
}

/// As where a whole page has one tag.
fn paragraph_steps(rows: &[Row]) -> usize {
    let pairs =
        rows.windows(2).map(|pair| (&pair[0][0], pair[1][0].baseline - pair[0][0].baseline));
    let pitches = pairs.clone().filter(|(line, step)| line.is_prose() && *step > line.size);
    let Some(pitch) = pitches.map(|(_, step)| step).reduce(f64::min) else { return 0 };

    pairs.filter(|(line, step)| *step > pitch + PARAGRAPH_SPACE * line.size).count()
}

/// One that is set with tabulators, or has a paragraph for each cell.
fn hides_table(paragraphs: &[&[Row]]) -> bool {
    let tabulated = paragraphs.iter().flat_map(|rows| *rows).filter(|row| {
        row.windows(2).any(|pair| pair[1].left - pair[0].right > CELL_GAP * pair[0].size)
    });

    let starts: Vec<&Run> = paragraphs.iter().map(|rows| &rows[0][0]).collect();
    let side_by_side =
        starts.chunk_by(|a, b| (a.baseline - b.baseline).abs() < ROW_TOLERANCE * a.size);
    tabulated.count() + side_by_side.filter(|row| row.len() > 1).count() >= ROWS_OF_A_TABLE
}
