//! Running headers, footers and page numbers.
//!
//! A line is taken off a page only if other pages show that it is one of these. In doubt it stays.

mod edge;
mod numbering;

use std::collections::{BTreeSet, HashMap};

use edge::{Edge, Side};
use numbering::Place;

use super::sheet::Sheet;

/// In points: how exactly they keep their height from page to page.
const HEIGHT_PRECISION: f64 = 3.0;
/// Two pages may share a line by chance, unless the file has hardly more.
const REPEATS_NEEDED: usize = 3;
/// Between its first page and its last, a header is on one page in so many or more.
const PAGES_PER_REPEAT: usize = 3;
/// A margin is free of running text on all but one page in so many.
const PAGES_PER_INTRUSION: usize = 3;
/// Covers and front matter shift a page's number from its place in the file by at most this.
const MAX_FRONT_MATTER: i64 = 50;
/// An article has the numbers of its journal. Beyond this one, it takes so many in a row to tell
/// them from those of invoices or tickets.
const LAST_USUAL_PAGE: i64 = 999;
const PAGES_OF_AN_OFFPRINT: usize = 4;
/// From so many pages on, a title that is seen once can be told to be among running titles.
const PAGES_OF_A_BOOK: usize = 6;

/// What was taken off a page.
pub(super) struct Removed {
    pub text: String,
    /// It says nothing but which page this is.
    pub is_page_number: bool,
}

/// One side of all pages.
struct Margin<'a> {
    /// With the numbers of their pages.
    edges: Vec<(usize, &'a Edge)>,
    /// For each page, how near to this side its running text comes.
    reaches: Vec<f64>,
}

/// How much of an edge goes.
#[derive(Clone, Copy)]
enum Verdict {
    Nothing,
    Number,
    All,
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
    let margin = Margin::new(side, sheets, &edges);

    for (edge, sheet) in edges.iter().zip(sheets) {
        let Some(edge) = edge else { continue };
        let runs = match (margin.verdict(sheet.number, edge), &edge.number) {
            (Verdict::All, _) => edge.runs.as_slice(),
            (Verdict::Number, Some(number)) => &[number.run],
            _ => continue,
        };

        // From the last, so that the indexes of the others hold.
        let mut texts: Vec<String> =
            runs.iter().rev().map(|&index| sheet.runs.remove(index).text()).collect();
        texts.reverse();

        let is_page_number = edge.number.as_ref().is_some_and(|number| {
            let is_near_its_place = (number.value - sheet.number as i64).abs() <= MAX_FRONT_MATTER;
            is_near_its_place && number.place == Place::Apart && runs == [number.run]
        });
        removed.push(Removed { text: texts.join(" "), is_page_number });
    }
}

impl<'a> Margin<'a> {
    fn new(side: Side, sheets: &[Sheet], edges: &'a [Option<Edge>]) -> Self {
        let mut margin = Self { edges: Vec::new(), reaches: Vec::new() };
        for (sheet, edge) in sheets.iter().zip(edges) {
            match edge {
                Some(edge) => {
                    margin.edges.push((sheet.number, edge));
                    margin.reaches.push(edge.body_distance);
                }
                None => margin.reaches.push(side.reach(sheet)),
            }
        }
        margin
    }

    fn verdict(&self, page: usize, edge: &Edge) -> Verdict {
        let is_numbered = self.is_numbered(page, edge);
        let place = edge.number.as_ref().filter(|_| is_numbered).map(|number| number.place);
        if is_numbered && edge.words.is_empty() {
            return Verdict::All;
        }

        // What differs only in a number that does not count the pages is not the same line.
        let pages = self.pages_where(edge, |_, other| {
            if is_numbered { other.words == edge.words } else { other.text == edge.text }
        });
        let is_running = match place {
            Some(Place::Apart) => pages.len() > 1 || self.has_running_titles(edge),
            Some(Place::Within) => pages.len() > 1,
            None => self.repeats(edge, &pages),
        };

        // The number of an account or a date is wanted once, and an amount each time.
        let words = if is_numbered { &edge.words } else { &edge.text };
        let is_wanted = numbering::has_amount(words)
            || (numbering::has_long_number(words) && pages.first() == Some(&page));
        match place {
            _ if is_running && !is_wanted => Verdict::All,
            Some(Place::Apart) => Verdict::Number,
            _ => Verdict::Nothing,
        }
    }

    /// Whether it has a number that counts the pages.
    fn is_numbered(&self, page: usize, edge: &Edge) -> bool {
        let Some(number) = &edge.number else { return false };
        let offset = number.value - page as i64;
        if edge.words.is_empty() && (offset == 0 || number.is_roman) {
            return true;
        }

        let in_step = self.pages_where(edge, |page, other| {
            other.number.as_ref().is_some_and(|other| other.value - page as i64 == offset)
        });
        if offset.abs() <= MAX_FRONT_MATTER {
            return in_step.len() > 1;
        }
        let needed = if number.value <= LAST_USUAL_PAGE { 2 } else { PAGES_OF_AN_OFFPRINT };
        number.place == Place::Apart && in_step.len() >= needed
    }

    fn repeats(&self, edge: &Edge, pages: &BTreeSet<usize>) -> bool {
        let (Some(first), Some(last)) = (pages.first(), pages.last()) else { return false };
        if edge.is_declared {
            return pages.len() > 1;
        }

        let is_short_file = self.reaches.len() <= REPEATS_NEEDED;
        let is_frequent = pages.len() >= REPEATS_NEEDED
            || (pages.len() > 1 && is_short_file && !edge.text.contains(char::is_numeric));
        let is_steady = pages.len() * PAGES_PER_REPEAT > last - first;
        let intrusions =
            self.reaches.iter().filter(|&&reach| reach < edge.distance + HEIGHT_PRECISION);

        is_frequent
            && is_steady
            && edge.text.contains(char::is_alphabetic)
            && intrusions.count() * PAGES_PER_INTRUSION <= self.reaches.len()
    }

    /// Whether most pages have words at this height that another page has too.
    fn has_running_titles(&self, edge: &Edge) -> bool {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for (_, other) in self.level_with(edge).filter(|(_, other)| !other.words.is_empty()) {
            *counts.entry(&other.words).or_default() += 1;
        }

        let all: usize = counts.values().sum();
        let repeated: usize = counts.values().filter(|&&count| count > 1).sum();
        all >= PAGES_OF_A_BOOK && repeated * 2 > all
    }

    /// Of those with an edge at this one's height.
    fn pages_where(&self, edge: &Edge, applies: impl Fn(usize, &Edge) -> bool) -> BTreeSet<usize> {
        let alike = self.level_with(edge).filter(|(page, other)| applies(*page, other));
        alike.map(|(page, _)| page).collect()
    }

    fn level_with(&self, edge: &Edge) -> impl Iterator<Item = (usize, &'a Edge)> {
        let edges = self.edges.iter().copied();
        edges.filter(|(_, other)| (other.distance - edge.distance).abs() < HEIGHT_PRECISION)
    }
}
