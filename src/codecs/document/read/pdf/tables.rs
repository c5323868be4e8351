//! Tables: between rules, or from the alignment of their cells alone.

use kurbo::Rect;

use super::lines::{self, Row, Run};
use super::order::Item;
use super::wording::Wording;
use crate::content::document::{Block, Cell, Table};

/// Rules that differ by less than this many points are level, or equally long.
const SLACK: f64 = 3.0;
const SHORTEST_RULE: f64 = 40.0;
/// More rules than this on a page are hatching or a map.
const MAX_RULES: usize = 5000;

/// The page's runs, with those between the rules of a table made into that table.
pub(super) fn take_ruled(mut runs: Vec<Run>, rules: &[Rect], wording: &Wording) -> Vec<Item> {
    let rules = if rules.len() > MAX_RULES { &[] } else { rules };
    let (level, uprights): (Vec<Rect>, Vec<Rect>) =
        rules.iter().partition(|rule| rule.width() > rule.height());
    let mut level = joined_rules(level);
    let mut items = Vec::new();
    while let Some(&first) = level.first() {
        let is_alike =
            |rule: &Rect| (rule.x0 - first.x0).abs() < SLACK && (rule.x1 - first.x1).abs() < SLACK;
        let stack: Vec<Rect>;
        (stack, level) = level.into_iter().partition(is_alike);
        let bands = stack
            .windows(2)
            .map(|pair| Rect::new(first.x0, pair[0].center().y, first.x1, pair[1].center().y));
        let bands: Vec<Band> = bands
            .filter(|area| area.height() > 2.0 * SLACK)
            .map(|area| Band::new(area, &runs, &uprights))
            .collect();
        for group in bands.split(|band| !band.may_be_tabular()) {
            if let Some(table) = ruled_table(group, wording) {
                let area = group[0].area.union(group[group.len() - 1].area);
                runs.retain(|run| !area.contains(run.area().center()));
                items.push(Item::Block(area, table));
            }
        }
    }
    items.extend(runs.into_iter().map(Item::Text));
    items
}

/// From top to bottom. Many programs draw a rule cell by cell.
fn joined_rules(mut rules: Vec<Rect>) -> Vec<Rect> {
    rules.sort_by(|a, b| a.center().y.total_cmp(&b.center().y));
    let mut joined: Vec<Rect> = Vec::new();
    for level in rules.chunk_by_mut(|a, b| b.center().y - a.center().y < 1.0) {
        level.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        let start = joined.len();
        for &rule in &*level {
            match joined[start..].last_mut().filter(|last| rule.x0 < last.x1 + SLACK) {
                Some(last) => *last = last.union(rule),
                None => joined.push(rule),
            }
        }
    }
    joined.retain(|rule| rule.width() > SHORTEST_RULE);
    joined
}

/// What lies between two rules.
struct Band {
    area: Rect,
    rows: Vec<Row>,
    /// Where upright rules cross it, its own sides apart.
    dividers: Vec<f64>,
    has_sides: bool,
}

impl Band {
    fn new(area: Rect, runs: &[Run], uprights: &[Rect]) -> Self {
        let inside = runs.iter().filter(|run| area.contains(run.area().center()));
        let crossing = uprights
            .iter()
            .filter(|rule| rule.y0 < area.y1 - SLACK && rule.y1 > area.y0 + SLACK)
            .map(|rule| rule.center().x);
        Self {
            area,
            rows: lines::rows(inside.cloned().collect()),
            has_sides: crossing.clone().any(|x| (x - area.x0).abs() < SLACK),
            dividers: crossing.filter(|x| (area.x0 + SLACK..area.x1 - SLACK).contains(x)).collect(),
        }
    }

    /// A header's rule and a footer's have a whole page of prose between them.
    fn may_be_tabular(&self) -> bool {
        let runs = || self.rows.iter().flatten();
        let is_prose = self.rows.len() > 4
            && runs().filter(|run| run.is_prose()).count() * 4 > runs().count() * 3;
        let has_cells =
            self.rows.iter().filter(|row| row.len() > 1).count() * 3 >= self.rows.len().max(1);
        let is_short = self.area.height() < 60.0 || !self.rows.is_empty();
        (self.has_sides && is_short && (!self.dividers.is_empty() || self.rows.len() <= 2))
            || (has_cells && !is_prose)
    }
}

fn ruled_table(bands: &[Band], wording: &Wording) -> Option<Block> {
    let rows: Vec<&Row> = bands.iter().flat_map(|band| &band.rows).collect();
    let mut dividers: Vec<f64> =
        bands.iter().flat_map(|band| band.dividers.iter().copied()).collect();
    dividers.sort_by(f64::total_cmp);
    dividers.dedup_by(|a, b| *a - *b < 2.0 * SLACK);
    let gaps = gaps(&rows);
    let is_grid = dividers.len() >= gaps.len();
    let dividers = if is_grid { dividers } else { gaps };
    if dividers.is_empty() || rows.iter().filter(|row| row.len() > 1).count() < 2 {
        return None;
    }
    let mut records = Vec::new();
    for band in bands {
        let start = records.len();
        let cells = band.rows.iter().map(|row| cells(row, &dividers));
        // With a rule under every record, a band's further rows are its cells' further lines.
        let is_one_record = bands.len() > 2 && (is_grid || band.rows.len() <= 3);
        for row in cells {
            let continues = records.len() > start
                && (is_one_record
                    || row[0].is_empty()
                        && row.iter().filter(|cell| !cell.is_empty()).count() == 1);
            match records.last_mut().filter(|_| continues) {
                Some(record) => std::iter::zip::<&mut Record, _>(record, row)
                    .for_each(|(cell, more)| cell.extend(more)),
                None => records.push(row),
            }
        }
    }
    Some(table(records, wording))
}

/// The table that these rows begin with, if they do, and how many rows it takes.
pub(super) fn aligned(rows: &[Row], wording: &Wording) -> Option<(Block, usize)> {
    let is_near = |index: usize| {
        index == 0
            || rows[index][0].baseline - rows[index - 1][0].baseline < 2.6 * rows[index][0].size
    };
    let is_record = |row: &Row| {
        let is_list_item =
            row.len() == 2 && super::paragraphs::marker(&(row[0].text() + " ")).is_some();
        row.len() > 1 && !is_list_item && !row[0].is(|glyph| glyph.face.is_monospaced)
    };
    let count =
        (0..rows.len()).take_while(|&index| is_record(&rows[index]) && is_near(index)).count();
    let rows: Vec<&Row> = rows[..count].iter().collect();
    let dividers = gaps(&rows);
    let full = rows.iter().filter(|row| row.len() == dividers.len() + 1).count();
    let is_table = count >= 3 && !dividers.is_empty() && full * 3 >= count * 2;
    is_table
        .then(|| (table(rows.iter().map(|row| cells(row, &dividers)).collect(), wording), count))
}

/// The middles of the gaps that the fuller rows all leave. A heading across columns is not asked.
fn gaps(rows: &[&Row]) -> Vec<f64> {
    let mut counts: Vec<usize> =
        rows.iter().map(|row| row.len()).filter(|&count| count > 1).collect();
    counts.sort_unstable();
    let usual = counts.get(counts.len() / 2).copied().unwrap_or(usize::MAX);
    let mut runs: Vec<&Run> =
        rows.iter().filter(|row| row.len() >= usual).flat_map(|row| *row).collect();
    runs.sort_by(|a, b| a.left.total_cmp(&b.left));
    let mut reach = runs.first().map_or(0.0, |run| run.right);
    let gap_before = |run: &Run| {
        let before = reach;
        reach = before.max(run.right);
        (run.left - before > 0.4 * run.size).then(|| before.midpoint(run.left))
    };
    runs.into_iter().filter_map(gap_before).collect()
}

/// For each column, its lines.
type Record = Vec<Vec<Run>>;

fn cells(row: &Row, dividers: &[f64]) -> Record {
    let mut cells = vec![Vec::new(); dividers.len() + 1];
    for run in row {
        cells[dividers
            .partition_point(|&x| x < run.left + 0.5 * run.size.min(run.right - run.left))]
        .push(run.clone());
    }
    cells
        .into_iter()
        .map(|runs| Vec::from_iter((!runs.is_empty()).then(|| Run::joined(runs))))
        .collect()
}

fn table(records: Vec<Record>, wording: &Wording) -> Block {
    let cell = |is_header: bool, lines: &Vec<Run>| {
        let inlines = wording.inlines(lines, is_header);
        Cell::new(Vec::from_iter((!inlines.is_empty()).then_some(Block::Paragraph(inlines))))
    };
    let rows = records
        .iter()
        .enumerate()
        .map(|(index, record)| record.iter().map(|lines| cell(index == 0, lines)).collect());
    Block::Table(Table { rows: rows.collect(), header_rows: 1, ..Table::default() })
}
