//! Running headers, footers and page numbers.

use std::collections::{HashMap, HashSet};

use super::Sheet;
use super::lines::Run;

/// The share of a page's height, at its top and at its bottom, in which they can stand.
const ZONE: f64 = 0.17;

/// What a header or footer has in common with those of other pages.
#[derive(PartialEq, Eq, Hash, Clone)]
enum Likeness {
    /// The words, without numbers.
    Words(String),
    /// The difference between a number in it and the page's place in the file.
    Numbering(i64),
}

pub(super) fn remove(sheets: &mut [Sheet]) {
    // A second round finds a page number that stands on a line of its own beside a footer.
    for is_top in [true, false, true, false] {
        let edges: Vec<Option<Edge>> = sheets.iter().map(|sheet| Edge::of(sheet, is_top)).collect();
        let mut pages_with: HashMap<(i64, &Likeness), HashSet<usize>> = HashMap::new();
        for (edge, sheet) in
            edges.iter().zip(&*sheets).filter_map(|(edge, sheet)| Some((edge.as_ref()?, sheet)))
        {
            edge.keys().for_each(|key| _ = pages_with.entry(key).or_default().insert(sheet.number));
        }
        let least = (sheets.len() / 4).clamp(2, 4);
        for (edge, sheet) in edges.iter().zip(&mut *sheets) {
            let Some(edge) = edge else { continue };
            if edge.is_own_number || edge.keys().any(|key| pages_with[&key].len() >= least) {
                sheet.runs.retain(|run| !is_on(run, edge.baseline));
            }
        }
    }
}

fn is_on(run: &Run, baseline: f64) -> bool {
    (run.baseline - baseline).abs() < 0.5 * run.size
}

/// A page's first or last row, if it stands apart near the edge.
struct Edge {
    baseline: f64,
    likenesses: Vec<Likeness>,
    is_own_number: bool,
}

impl Edge {
    fn of(sheet: &Sheet, is_top: bool) -> Option<Self> {
        let inward = |baseline: f64| {
            if is_top { baseline - sheet.bounds.y0 } else { sheet.bounds.y1 - baseline }
        };
        let outermost = |a: &&Run, b: &&Run| inward(a.baseline).total_cmp(&inward(b.baseline));
        let first = sheet.runs.iter().min_by(outermost)?;
        let (row, others): (Vec<&Run>, Vec<&Run>) =
            sheet.runs.iter().partition(|run| is_on(run, first.baseline));
        let body_size = super::lines::usual_size(others.iter().flat_map(|run| &run.glyphs));
        let next = others.into_iter().min_by(outermost)?;
        let is_apart = (next.baseline - first.baseline).abs() > 1.6 * first.size;
        // A slide's title also repeats at the top, but it is large.
        if inward(first.baseline) > ZONE * sheet.bounds.height()
            || !is_apart
            || first.size > 1.15 * body_size
        {
            return None;
        }
        let text = row.iter().map(|run| run.text()).collect::<Vec<_>>().join(" ");
        let numbers: Vec<i64> = text
            .split(|c: char| !c.is_ascii_digit())
            .filter_map(|digits| digits.parse().ok())
            .collect();
        let words: String = text.chars().filter(|c| c.is_alphabetic()).collect();
        let offsets = [numbers.first(), numbers.last()]
            .into_iter()
            .flatten()
            .map(|number| number - sheet.number as i64);
        let mut likenesses: Vec<Likeness> = offsets.map(Likeness::Numbering).collect();
        let roman = ["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii"];
        let is_own_number = (words.is_empty() && numbers == [sheet.number as i64])
            || roman.contains(&text.as_str());
        // Rows of a table differ in their numbers alone.
        if numbers.len() <= 1 && !words.is_empty() {
            likenesses.push(Likeness::Words(if numbers.is_empty() { words } else { text }));
        }
        Some(Self { baseline: first.baseline, likenesses, is_own_number })
    }

    fn keys(&self) -> impl Iterator<Item = (i64, &Likeness)> {
        self.likenesses.iter().map(|likeness| ((self.baseline / 4.0).round() as i64, likeness))
    }
}
