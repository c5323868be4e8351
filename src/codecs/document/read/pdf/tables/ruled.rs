//! Tables that rules mark out: a network of them, or a stack of level ones of one length.

use kurbo::Rect;

use super::super::labels::is_caption;
use super::super::lines;
use super::super::order::Item;
use super::super::rules::{Rules, SLACK, are_equally_long};
use super::super::run::{Row, Run};
use super::super::share::{HALF, Share};
use super::super::wording::Wording;
use super::grid::Grid;
use super::lookalikes::is_formula_or_code;

// In points.
const SHORTEST_RULE: f64 = 40.0;
/// A taller band with nothing in it is no part of a table.
const TALLEST_EMPTY_ROW: f64 = 30.0;

// In ems.
/// No table has a blank this tall between two rules.
const TALLEST_BLANK: f64 = 4.0;
/// A row beyond the first or the last rule has its middle no further from it, or from the next.
const OUTER_ROW_REACH: f64 = 1.6;

/// A line alone in its row that takes more than this share of the width is running text.
const PROSE_WIDTH: f64 = 0.7;
/// A row beyond the rules has this share of the cells of the fullest.
const CELLS_OF_AN_OUTER_ROW: Share = Share { parts: 2, of: 3 };
/// The most lines of a cell that spans all columns.
const SPANNING_CELL_LINES: usize = 2;

/// A page from which tables are being taken.
struct Page<'a> {
    runs: Vec<Run>,
    rules: &'a Rules,
    wording: &'a Wording,
    tables: Vec<Item>,
}

/// What lies between two rules of a stack.
struct Band {
    area: Rect,
    rows: Vec<Row>,
}

/// The page's runs, with those among the rules of a table made into that table.
pub(in super::super) fn take_ruled(runs: Vec<Run>, rules: &Rules, wording: &Wording) -> Vec<Item> {
    let mut page = Page { runs, rules, wording, tables: Vec::new() };

    // The inner ones first, since a frame may hold a table.
    let mut networks = rules.networks();
    networks.retain(|network| network.level.len() + network.upright.len() > 2);
    networks.sort_by(|a, b| a.area().area().total_cmp(&b.area().area()));
    for network in &networks {
        page.take_network(network);
    }

    let mut level = rules.level.clone();
    level.retain(|rule| rule.width() > SHORTEST_RULE);
    while let Some(&first) = level.first() {
        let stack: Vec<Rect> =
            level.extract_if(.., |rule| are_equally_long(*rule, first)).collect();
        page.take_stack(&stack);
    }

    let mut items = page.tables;
    items.extend(page.runs.into_iter().map(Item::Text));
    items
}

fn is_in(run: &Run, area: Rect) -> bool {
    area.contains(run.area().center())
}

impl Page<'_> {
    fn rows_in(&self, area: Rect) -> Vec<Row> {
        lines::rows(self.runs.iter().filter(|run| is_in(run, area)).cloned().collect())
    }

    fn take(&mut self, area: Rect, grid: Grid) {
        self.runs.retain(|run| !is_in(run, area));
        self.tables.push(Item::Block(area, grid.into_block(self.wording)));
    }

    fn take_network(&mut self, network: &Rules) {
        let area = self.with_further_bands(network.area());
        let inner = area.inflate(-SLACK, -SLACK);
        let has_uprights = network.upright.iter().any(|rule| rule.overlaps(inner));
        let has_levels = network.level.iter().any(|rule| rule.overlaps(inner));
        if !has_uprights && !has_levels {
            return;
        }

        let area = if network.upright.iter().all(|rule| rule.overlaps(inner)) {
            self.with_outer_rows(area)
        } else {
            area
        };
        let rows = self.rows_in(area);
        if !has_levels && is_formula_or_code(&rows) {
            return;
        }

        let Some(grid) = Grid::new(rows, area, &self.rules.within(area)) else { return };
        let is_table = if (has_uprights && has_levels) || grid.column_count == 1 {
            grid.is_ruled_table()
        } else {
            grid.is_aligned_table()
        };
        if is_table {
            self.take(area, grid);
        }
    }

    /// With the bands of records above and below it, which its uprights stop short of.
    fn with_further_bands(&self, mut area: Rect) -> Rect {
        let alike = self.rules.level.iter().filter(|rule| are_equally_long(**rule, area));
        let heights: Vec<f64> = alike.map(|rule| rule.y0).collect();
        let above = heights.iter().rev().filter(|&&y| y < area.y0 - SLACK).collect::<Vec<_>>();
        let below = heights.iter().filter(|&&y| y > area.y1 + SLACK).collect();

        for side in [above, below] {
            for &y in side {
                let between = Rect { y0: y.min(area.y1), y1: y.max(area.y0), ..area };
                let band = Band { area: between, rows: self.rows_in(between) };
                if !band.may_be_tabular() || !HALF.is_exceeded_by(&band.rows, is_record) {
                    break;
                }
                area = area.union(between);
            }
        }
        area
    }

    fn take_stack(&mut self, stack: &[Rect]) {
        let mut bands = Vec::new();
        for pair in stack.windows(2) {
            let area = Rect::new(stack[0].x0, pair[0].y0, stack[0].x1, pair[1].y0);
            bands.push(Band { area, rows: self.rows_in(area) });
        }

        let taken: Vec<Rect> = self.tables.iter().map(Item::area).collect();
        let is_taken = |band: &Band| taken.iter().any(|area| area.contains(band.area.center()));
        for group in bands.split(|band| is_taken(band) || !band.may_be_tabular()) {
            let Some(last) = group.iter().rfind(|band| band.has_cells()) else { continue };
            let Some(first) = group.iter().find(|band| !band.rows.is_empty()) else { continue };

            let area = self.with_outer_rows(first.area.union(last.area));
            let rows = self.rows_in(area);
            if !is_formula_or_code(&rows)
                && let Some(grid) = Grid::new(rows, area, &self.rules.within(area))
                && grid.is_aligned_table()
            {
                self.take(area, grid);
            }
        }
    }

    /// A table may have no rule above its header, or below its last rows.
    fn with_outer_rows(&self, mut area: Rect) -> Rect {
        let rows = self.rows_in(Rect { y0: f64::MIN / 2.0, y1: f64::MAX / 2.0, ..area });
        let start = rows.partition_point(|row| row[0].area().center().y < area.y0);
        let end = rows.partition_point(|row| row[0].area().center().y < area.y1).max(start);
        let Some(fullest) = rows[start..end].iter().map(Vec::len).max() else { return area };

        for side in [rows[..start].iter().rev().collect::<Vec<_>>(), rows[end..].iter().collect()] {
            for row in side {
                let middle = row[0].area().center().y;
                let is_near =
                    (area.y0 - middle).max(middle - area.y1) < OUTER_ROW_REACH * row[0].size;
                let fits =
                    row[0].left > area.x0 - SLACK && row[row.len() - 1].right < area.x1 + SLACK;
                let is_full = CELLS_OF_AN_OUTER_ROW.is_reached(row.len(), fullest);
                if !is_near || !fits || !is_full || !is_record(row) {
                    break;
                }
                area = row.iter().fold(area, |area, run| area.union(run.area()));
            }
        }
        area
    }
}

/// Whether it has cells, and is no caption or note such as `Source:`.
fn is_record(row: &Row) -> bool {
    let first = row[0].text();
    let is_note = row.len() == 2 && (first.ends_with(':') || row[1].is_prose());
    row.len() > 1 && !is_note && !is_caption(&first)
}

impl Band {
    fn has_cells(&self) -> bool {
        self.rows.iter().any(|row| row.len() > 1)
    }

    fn may_be_tabular(&self) -> bool {
        let Some(first) = self.rows.first() else { return self.area.height() < TALLEST_EMPTY_ROW };

        let mut heights = vec![self.area.y0];
        heights.extend(self.rows.iter().map(|row| row[0].baseline));
        heights.push(self.area.y1);
        let has_blank =
            heights.windows(2).any(|pair| pair[1] - pair[0] > TALLEST_BLANK * first[0].size);

        let has_text = self.rows.iter().any(|row| {
            let is_wide = row[0].is_prose() && row[0].width() > PROSE_WIDTH * self.area.width();
            (row.len() == 1 && is_wide) || (row.len() <= 2 && is_caption(&row[0].text()))
        });
        !has_blank && !has_text && (self.has_cells() || self.rows.len() <= SPANNING_CELL_LINES)
    }
}
