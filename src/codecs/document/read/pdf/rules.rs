//! A page's rules, made whole from the pieces in which they are drawn.

use std::ops::RangeInclusive;

use kurbo::Rect;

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

/// In ems: an underline lies no further below its baseline.
const UNDERLINE_DEPTH: f64 = 0.25;

/// Rules have no thickness here.
#[derive(Clone, Default)]
pub(super) struct Rules {
    /// From top to bottom.
    pub level: Vec<Rect>,
    pub upright: Vec<Rect>,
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
        Self { level, upright: upright.into_iter().map(transposed).collect() }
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
        Self { level: level.copied().collect(), upright: upright.copied().collect() }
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
