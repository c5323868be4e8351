//! A page's rules, made whole from the pieces in which they are drawn.

use std::ops::RangeInclusive;

use kurbo::Rect;

use super::labels::is_number;
use super::run::Run;

/// More pieces than this on a page are hatching or a map.
const MAX_PIECES: usize = 8000;

// In points.
/// Rules whose ends differ by less than this meet, or are equally long.
pub(super) const SLACK: f64 = 3.0;
/// Word draws an upright's stretch beside a cell's padding apart, and too short to be a rule.
const UPRIGHT_SLACK: f64 = 7.0;
/// Pieces whose middles differ by less than this are of one rule.
const LINE_TOLERANCE: f64 = 1.0;

// In ems.
/// An underline lies no further below its baseline.
const UNDERLINE_DEPTH: f64 = 0.25;
/// How level with its gridline the number on an axis is, and how far before it.
const TICK_TOLERANCE: f64 = 0.25;
const TICK_REACH: f64 = 2.0;

const GRIDLINES_OF_A_CHART: usize = 4;

/// Rules have no thickness here.
#[derive(Clone, Default)]
pub(super) struct Rules {
    /// From top to bottom.
    pub level: Vec<Rect>,
    pub upright: Vec<Rect>,
    /// The areas in which rules are the gridlines of a chart.
    pub charts: Vec<Rect>,
}

impl Rules {
    /// Underlines are left out.
    pub fn new(pieces: &[Rect], runs: &[Run]) -> Self {
        if pieces.len() > MAX_PIECES {
            return Self::default();
        }
        let (level, upright): (Vec<Rect>, Vec<Rect>) =
            pieces.iter().partition(|piece| piece.width() > piece.height());

        let mut level = joined(level, SLACK);
        level.retain(|rule| !runs.iter().any(|run| underlines(*rule, run)));

        let upright = joined(upright.into_iter().map(transposed).collect(), UPRIGHT_SLACK);
        let upright = upright.into_iter().map(transposed).collect();
        Self { charts: charts(&level, runs), level, upright }
    }

    /// The sets of rules that touch each other.
    pub fn networks(&self) -> Vec<Self> {
        let mut rest = self.clone();
        let mut networks = Vec::new();
        while let Some(first) = rest.upright.pop() {
            let mut network = Self::default();
            let mut unvisited = vec![first];
            while let Some(upright) = unvisited.pop() {
                for level in rest.level.extract_if(.., |level| meet(*level, upright)) {
                    unvisited.extend(rest.upright.extract_if(.., |other| meet(level, *other)));
                    network.level.push(level);
                }
                network.upright.push(upright);
            }

            network.level.sort_by(|a, b| a.y0.total_cmp(&b.y0));
            networks.push(network);
        }
        networks
    }

    pub fn area(&self) -> Rect {
        let all = self.level.iter().chain(&self.upright).copied();
        all.reduce(|area, rule| area.union(rule)).unwrap_or_default()
    }

    /// Those that reach into the area, and do not only touch its sides.
    pub fn within(&self, area: Rect) -> Self {
        let level = self.level.iter().filter(|rule| rule.overlaps(area.inflate(-SLACK, SLACK)));
        let upright = self.upright.iter().filter(|rule| rule.overlaps(area.inflate(SLACK, -SLACK)));
        Self {
            level: level.copied().collect(),
            upright: upright.copied().collect(),
            charts: self.charts.clone(),
        }
    }

    pub fn is_in_chart(&self, area: Rect) -> bool {
        self.charts.iter().any(|chart| chart.contains(area.center()))
    }

    pub fn has_level(&self, x: f64, heights: &RangeInclusive<f64>) -> bool {
        self.level.iter().any(|rule| heights.contains(&rule.y0) && (rule.x0..=rule.x1).contains(&x))
    }

    pub fn has_upright(&self, places: &RangeInclusive<f64>, y: f64) -> bool {
        let mut there = self.upright.iter().filter(|rule| places.contains(&rule.x0));
        there.any(|rule| (rule.y0..=rule.y1).contains(&y))
    }
}

/// Level pieces as whole rules, from top to bottom. Many programs draw a rule cell by cell.
fn joined(mut pieces: Vec<Rect>, slack: f64) -> Vec<Rect> {
    pieces.sort_by(|a, b| a.center().y.total_cmp(&b.center().y));

    let mut joined: Vec<Rect> = Vec::new();
    for line in pieces.chunk_by_mut(|a, b| b.center().y - a.center().y < LINE_TOLERANCE) {
        line.sort_by(|a, b| a.x0.total_cmp(&b.x0));
        let start = joined.len();
        let y = line[0].center().y;
        for piece in &*line {
            match joined[start..].last_mut() {
                Some(last) if piece.x0 < last.x1 + slack => last.x1 = last.x1.max(piece.x1),
                _ => joined.push(Rect::new(piece.x0, y, piece.x1, y)),
            }
        }
    }
    joined
}

/// A table's rules run between its numbers, but a chart's gridlines point at them.
fn charts(level: &[Rect], runs: &[Run]) -> Vec<Rect> {
    let mut gridlines: Vec<Rect> = level
        .iter()
        .copied()
        .filter(|rule| runs.iter().any(|run| is_tick_of(run, *rule)))
        .collect();

    let mut charts = Vec::new();
    while let Some(&first) = gridlines.first() {
        let alike: Vec<Rect> =
            gridlines.extract_if(.., |rule| are_equally_long(*rule, first)).collect();

        // Charts may stand one above the other.
        let step = alike.get(1).map_or(0.0, |second| second.y0 - first.y0);
        for chart in alike.chunk_by(|a, b| b.y0 - a.y0 < step + SLACK) {
            if chart.len() >= GRIDLINES_OF_A_CHART {
                charts.push(chart[0].union(chart[chart.len() - 1]).inflate(0.0, step));
            }
        }
    }
    charts
}

fn is_tick_of(run: &Run, rule: Rect) -> bool {
    (run.area().center().y - rule.y0).abs() < TICK_TOLERANCE * run.size
        && (0.0..TICK_REACH * run.size).contains(&(rule.x0 - run.right))
        && is_number(&run.text())
}

pub(super) fn are_equally_long(a: Rect, b: Rect) -> bool {
    (a.x0 - b.x0).abs() < SLACK && (a.x1 - b.x1).abs() < SLACK
}

fn transposed(area: Rect) -> Rect {
    Rect::new(area.y0, area.x0, area.y1, area.x1)
}

fn meet(level: Rect, upright: Rect) -> bool {
    level.overlaps(upright.inflate(SLACK, UPRIGHT_SLACK))
}

fn underlines(rule: Rect, run: &Run) -> bool {
    (0.0..UNDERLINE_DEPTH * run.size).contains(&(rule.y0 - run.baseline))
        && rule.x0 > run.left - SLACK
        && rule.x1 < run.right + SLACK
}
