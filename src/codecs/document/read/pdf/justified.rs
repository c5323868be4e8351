//! Lines of justified text, whose spaces may be as wide as the gaps between a table's cells.

use kurbo::Rect;

use super::labels::is_number;
use super::run::{Row, Run, Word};
use super::share::HALF;

// In ems.
/// The words of a line differ in their baselines by less than this.
const BASELINE_TOLERANCE: f64 = 0.1;
/// Its spaces differ in width by less than this, and its end from that of its neighbours.
const SPACE_TOLERANCE: f64 = 0.35;
const EDGE_TOLERANCE: f64 = 0.4;
/// Words that begin this near to those of the next line are in its columns.
const COLUMN_TOLERANCE: f64 = 0.1;
/// The next line of a paragraph is no further away.
const LEADING: f64 = 2.2;

/// Makes one run of each such line. The runs are in the order of drawing.
pub(super) fn join_lines(runs: Vec<Run>, uprights: &[Rect]) -> Vec<Run> {
    let mut lines: Vec<Row> = Vec::new();
    for run in runs {
        match lines.last_mut() {
            Some(line) if is_next_in_line(&line[line.len() - 1], &run, uprights) => line.push(run),
            _ => lines.push(vec![run]),
        }
    }

    let verdicts: Vec<bool> = (0..lines.len()).map(|index| is_justified(&lines, index)).collect();
    let mut runs = Vec::new();
    for (line, is_justified) in lines.into_iter().zip(verdicts) {
        if is_justified {
            runs.push(Run::joined(line));
        } else {
            runs.extend(line);
        }
    }
    runs
}

fn is_next_in_line(last: &Run, run: &Run, uprights: &[Rect]) -> bool {
    let between = Rect::new(last.right, run.baseline, run.left, run.baseline);
    (run.baseline - last.baseline).abs() < BASELINE_TOLERANCE * run.size
        && run.left > last.right
        && !uprights.iter().any(|rule| rule.overlaps(between))
}

fn is_justified(lines: &[Row], index: usize) -> bool {
    let line = &lines[index];
    if line.len() < 2 || !is_evenly_spaced(line) {
        return false;
    }

    // Two words are evenly spaced in any case, so they need more proof.
    let is_pair = line.iter().flat_map(Run::words).count() == 2;
    let neighbours = [index.checked_sub(1), Some(index + 1)];
    let mut neighbours = neighbours.into_iter().filter_map(|index| lines.get(index?));
    neighbours.any(|other| {
        let is_text = if is_pair {
            line[1].begins_in_lower_case()
                && other.iter().flat_map(Run::words).count() > other.len()
        } else {
            other.len() == 1 || HALF.is_exceeded_by(line, Run::begins_in_lower_case)
        };
        let shares_columns = !is_pair
            && line[1..].iter().all(|run| {
                other[1..]
                    .iter()
                    .any(|cell| (cell.left - run.left).abs() < COLUMN_TOLERANCE * run.size)
            });
        is_text
            && !shares_columns
            && are_flush(line, other)
            && (other.len() == 1 || is_evenly_spaced(other))
    })
}

fn is_evenly_spaced(line: &Row) -> bool {
    let words: Vec<Word> = line.iter().flat_map(Run::words).collect();
    let spaces = words.windows(2).map(|pair| pair[1].left() - pair[0].right());
    let widest = spaces.clone().fold(f64::MIN, f64::max);
    let narrowest = spaces.fold(f64::MAX, f64::min);

    let numbers = words.iter().filter(|word| is_number(&word.text()));
    widest - narrowest < SPACE_TOLERANCE * line[0].size
        && !HALF.is_reached(numbers.count(), words.len())
}

fn are_flush(line: &Row, other: &Row) -> bool {
    let (last, other_last) = (&line[line.len() - 1], &other[other.len() - 1]);
    (last.right - other_last.right).abs() < EDGE_TOLERANCE * last.size
        && (last.baseline - other_last.baseline).abs() < LEADING * last.size
        && other[0].left < line[line.len() - 2].right
}
