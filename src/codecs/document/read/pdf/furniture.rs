//! Running headers, footers and page numbers.

use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use super::run::{HEADING_SIZE, Run, usual_size};
use super::sheet::Sheet;

/// The share of a page's height, at its top and at its bottom, in which they can stand.
const ZONE: f64 = 0.17;
/// In ems: how far they stand from the body, and how level their own runs are.
const CLEARANCE: f64 = 1.6;
const ROW_TOLERANCE: f64 = 0.5;
/// In points: how exactly they keep their height from page to page.
const HEIGHT_PRECISION: f64 = 4.0;
/// They repeat on one page in so many, but the count that proves it stays within bounds.
const PAGES_PER_REPEAT: usize = 4;
const REPEATS_NEEDED: RangeInclusive<usize> = 2..=4;
/// Covers and front matter shift a page's number from its place in the file by at most this.
const MAX_FRONT_MATTER: i64 = 50;

const ROMAN_PAGE_NUMBERS: [&str; 12] =
    ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"];

/// A row that was taken off a page.
pub(super) struct Removed {
    pub text: String,
    /// It says nothing but which page this is.
    pub is_page_number: bool,
}

#[derive(Clone, Copy)]
enum Side {
    Top,
    Bottom,
}

/// What a header or footer has in common with those of other pages.
#[derive(PartialEq, Eq, Hash, Clone)]
enum Likeness {
    Words(String),
    /// The difference between a number in it and the page's place in the file.
    Numbering(i64),
}

/// A page's first or last row, if it stands apart near the edge.
struct Edge {
    text: String,
    baseline: f64,
    likenesses: Vec<Likeness>,
    /// It needs no other page to be known for a page number.
    is_own_number: bool,
}

pub(super) fn remove(sheets: &mut [Sheet]) -> Vec<Removed> {
    let mut removed = Vec::new();
    // A second round finds a page number that stands on a line of its own beside a footer.
    for side in [Side::Top, Side::Bottom, Side::Top, Side::Bottom] {
        remove_at(side, sheets, &mut removed);
    }
    removed
}

fn remove_at(side: Side, sheets: &mut [Sheet], removed: &mut Vec<Removed>) {
    let edges: Vec<Option<Edge>> = sheets.iter().map(|sheet| Edge::of(sheet, side)).collect();
    let mut pages_with: HashMap<_, HashSet<usize>> = HashMap::new();
    for (edge, sheet) in edges.iter().zip(&*sheets) {
        for key in edge.iter().flat_map(Edge::keys) {
            pages_with.entry(key).or_default().insert(sheet.number);
        }
    }

    let needed =
        (sheets.len() / PAGES_PER_REPEAT).clamp(*REPEATS_NEEDED.start(), *REPEATS_NEEDED.end());
    for (edge, sheet) in edges.iter().zip(sheets) {
        let Some(edge) = edge else { continue };
        if edge.is_own_number || edge.keys().any(|key| pages_with[&key].len() >= needed) {
            sheet.runs.retain(|run| !is_on(run, edge.baseline));
            removed
                .push(Removed { text: edge.text.clone(), is_page_number: edge.is_page_number() });
        }
    }
}

fn is_on(run: &Run, baseline: f64) -> bool {
    (run.baseline - baseline).abs() < ROW_TOLERANCE * run.size
}

impl Side {
    fn distance(self, sheet: &Sheet, run: &Run) -> f64 {
        match self {
            Self::Top => run.baseline - sheet.bounds.y0,
            Self::Bottom => sheet.bounds.y1 - run.baseline,
        }
    }

    fn outermost<'a>(
        self,
        sheet: &Sheet,
        runs: impl IntoIterator<Item = &'a Run>,
    ) -> Option<&'a Run> {
        runs.into_iter().min_by(|a, b| self.distance(sheet, a).total_cmp(&self.distance(sheet, b)))
    }
}

impl Edge {
    fn of(sheet: &Sheet, side: Side) -> Option<Self> {
        let first = side.outermost(sheet, &sheet.runs)?;
        let (row, body): (Vec<&Run>, Vec<&Run>) =
            sheet.runs.iter().partition(|run| is_on(run, first.baseline));
        let body_size = usual_size(body.iter().flat_map(|run| &run.glyphs));
        let next = side.outermost(sheet, body)?;

        let is_inside = side.distance(sheet, first) > ZONE * sheet.bounds.height();
        let is_apart = (next.baseline - first.baseline).abs() > CLEARANCE * first.size;
        // A slide's title also repeats at the top, but it is large.
        let is_title = first.size > HEADING_SIZE * body_size;
        if is_inside || !is_apart || is_title {
            return None;
        }

        let texts: Vec<String> = row.iter().map(|run| run.text()).collect();
        Some(Self::with_text(texts.join(" "), first.baseline, sheet.number as i64))
    }

    fn with_text(text: String, baseline: f64, page: i64) -> Self {
        let digit_runs = text.split(|c: char| !c.is_ascii_digit());
        let numbers: Vec<i64> = digit_runs.filter_map(|digits| digits.parse().ok()).collect();
        let letters = letters_of(&text);
        let is_own_number = (letters.is_empty() && numbers == [page])
            || ROMAN_PAGE_NUMBERS.contains(&text.as_str());

        let outer_numbers = numbers.first().into_iter().chain(numbers.last());
        let mut likenesses: Vec<_> =
            outer_numbers.map(|number| Likeness::Numbering(number - page)).collect();
        // Rows of a table differ in their numbers alone.
        match numbers.len() {
            _ if letters.is_empty() => {}
            0 => likenesses.push(Likeness::Words(letters)),
            1 => likenesses.push(Likeness::Words(text.clone())),
            _ => {}
        }
        Self { text, baseline, likenesses, is_own_number }
    }

    /// Each likeness at this height.
    fn keys(&self) -> impl Iterator<Item = (i64, &Likeness)> {
        let height = (self.baseline / HEIGHT_PRECISION).round() as i64;
        self.likenesses.iter().map(move |likeness| (height, likeness))
    }

    /// `7`, `- 7 -`, `7/12` or `Page 7 of 12`, but not an amount that happens to count up.
    fn is_page_number(&self) -> bool {
        let has_no_words =
            matches!(letters_of(&self.text).to_lowercase().as_str(), "" | "page" | "pageof");
        let is_near_its_place = self.likenesses.iter().any(|likeness| {
            matches!(likeness, Likeness::Numbering(offset) if offset.abs() <= MAX_FRONT_MATTER)
        });
        let is_short = self.text.split_whitespace().count() <= "Page 7 of 12".split(' ').count();
        self.is_own_number || (has_no_words && is_near_its_place && is_short)
    }
}

fn letters_of(text: &str) -> String {
    text.chars().filter(|c| c.is_alphabetic()).collect()
}
