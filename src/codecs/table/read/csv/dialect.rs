//! How a delimited file is written: its separator, and where its table begins.

use std::collections::BTreeMap;
use std::io::Read;

use crate::base::testimony::Tally;
use crate::codecs::table::read::title::{Outline, SAMPLED_ROWS, title_rows};

const CANDIDATES: [u8; 4] = *b",\t;|";
const BUFFER_BYTES: usize = 1 << 16;
/// In percent. A separator other than the format's own must fit at least this well.
const LEAST_FIT: usize = 60;
/// Fits that lie in one such step of percent are equally good.
const FIT_STEP: usize = 10;
/// In percent. Plain text is a table by another separator than the tab only if that fits so well.
const LEAST_FIT_IN_TEXT: usize = 90;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Dialect {
    pub delimiter: u8,
    /// Neither stated nor the format's own.
    pub is_guessed: bool,
    /// Another separator that fits as well.
    pub rival: Option<u8>,
    /// The offset of the header, past a `sep=` line and titles.
    pub start: usize,
    /// The words of the rows above the header.
    pub title: Vec<String>,
    pub title_cells: Tally,
    /// A space follows each separator.
    pub is_padded: bool,
    /// The rows look like a table even to one who did not expect it.
    pub is_evident: bool,
}

/// What is known of a file before looking into it.
#[derive(Clone, Copy)]
pub(super) struct Clues {
    /// The separator that its format is named for.
    pub own: u8,
    pub stated: Option<u8>,
    pub may_have_title: bool,
}

pub(super) fn reader<R: Read>(input: R, delimiter: u8, has_quoting: bool) -> csv::Reader<R> {
    csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .quoting(has_quoting)
        .buffer_capacity(BUFFER_BYTES)
        .from_reader(input)
}

/// `sample` is whole lines from the start of the file.
pub(super) fn sniff(sample: &[u8], clues: Clues) -> Dialect {
    let first_line = sample.split(|&byte| is_line_end(byte)).next().unwrap_or_default();
    let announced = announced_delimiter(first_line);
    let offset = if announced.is_some() { first_line.len() } else { 0 };
    let sample = &sample[offset..];

    let stated = clues.stated.or(announced);
    let mut readings = if stated.is_some() { Vec::new() } else { ranked_readings(sample, clues) };
    let best = match readings.pop() {
        Some(best) => best,
        None => Reading::of(sample, stated.unwrap_or(clues.own), clues),
    };
    let rival = readings.pop().filter(|other| best.is_rivalled_by(other));

    Dialect {
        delimiter: best.delimiter,
        is_guessed: stated.is_none() && best.delimiter != clues.own,
        rival: rival.map(|rival| rival.delimiter),
        start: offset + best.start,
        title: lines(&sample[..best.start], best.delimiter),
        title_cells: best.title_cells,
        is_padded: is_padded(&sample[best.start..], best.delimiter),
        is_evident: best.is_evident(),
    }
}

/// By the first row, in which something must follow each of those spaces.
fn is_padded(table: &[u8], delimiter: u8) -> bool {
    let mut is_quoted = false;
    let mut lines = table.split(|&byte| is_line_end(byte));
    let is_filled = |line: &&[u8]| line.iter().any(|&byte| byte != b' ' && byte != delimiter);
    let header = lines.find(is_filled).unwrap_or_default();

    let cells = header.split(|&byte| {
        is_quoted ^= byte == b'"';
        byte == delimiter && !is_quoted
    });
    let later_cells: Vec<&[u8]> = cells.skip(1).collect();
    !later_cells.is_empty() && later_cells.iter().all(|cell| matches!(cell, [b' ', _, ..]))
}

/// Excel's `sep=;` line.
fn announced_delimiter(line: &[u8]) -> Option<u8> {
    match line.strip_prefix(b"\"").unwrap_or(line) {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter]
        | [b's', b'e', b'p', b'=', delimiter, b'"'] => Some(*delimiter),
        _ => None,
    }
}

/// Those that make a table of the sample, the likeliest last.
fn ranked_readings(sample: &[u8], clues: Clues) -> Vec<Reading> {
    let mut readings = Vec::from(CANDIDATES.map(|candidate| Reading::of(sample, candidate, clues)));
    readings.retain(|reading| {
        reading.is_table() || (reading.width > 1 && reading.delimiter == clues.own)
    });

    let are_overruled: Vec<bool> = readings
        .iter()
        .map(|reading| readings.iter().any(|other| other.overrules(reading, sample)))
        .collect();
    let mut are_overruled = are_overruled.into_iter();
    readings.retain(|_| are_overruled.next() == Some(false));

    readings.sort_by_key(|reading| {
        let needs_no_title = reading.start == 0;
        // Tabs are seldom a part of values, and commas often are.
        let is_tab = reading.delimiter == b'\t';
        (reading.fit / FIT_STEP, needs_no_title, is_tab, reading.delimiter == clues.own)
    });
    readings
}

/// Each row's cells, with spaces between them.
fn lines(rows: &[u8], delimiter: u8) -> Vec<String> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(rows);

    let mut lines = Vec::new();
    for row in reader.byte_records().flatten() {
        let cells: Vec<_> = row.iter().map(String::from_utf8_lossy).collect();
        lines.push(cells.join(" ").split_whitespace().collect::<Vec<_>>().join(" "));
    }
    lines.retain(|line| !line.is_empty());
    lines
}

/// What one separator makes of the sample.
struct Reading {
    delimiter: u8,
    /// The usual number of cells in a row.
    width: usize,
    /// In percent, the rows that have the usual width.
    fit: usize,
    /// Some row has two values, as indented lines have not.
    has_neighbours: bool,
    /// From the header on.
    row_count: usize,
    /// The offsets of those that have several cells. Empty if the header has not.
    split_rows: Vec<usize>,
    /// The offset of the header.
    start: usize,
    title_cells: Tally,
}

impl Reading {
    fn of(sample: &[u8], delimiter: u8, clues: Clues) -> Self {
        let Rows { outlines, starts, lengths } = Rows::of(sample, delimiter);
        let width = commonest(&lengths);

        let filled_widths = outlines.iter().map(|row| row.width);
        let filled_width = filled_widths.filter(|&filled| filled <= width).max().unwrap_or(0);
        let header = if clues.may_have_title { title_rows(&outlines, filled_width) } else { 0 };

        let mut title_cells = Tally::default();
        for row in &outlines[..header] {
            title_cells += Tally::row(row.filled as u64);
        }

        let start = if header > 0 { starts[header] } else { 0 };
        let (starts, lengths) = (&starts[header..], &lengths[header..]);

        let mut split_rows = Vec::new();
        if lengths.first().is_some_and(|&header| header > 1) {
            let rows = starts.iter().zip(lengths);
            split_rows.extend(rows.filter(|&(_, &length)| length > 1).map(|(&start, _)| start));
        }

        let has_neighbours = outlines.iter().any(|row| row.filled > 1);
        Self {
            delimiter,
            width,
            fit: fit(lengths, width),
            has_neighbours,
            row_count: lengths.len(),
            split_rows,
            start,
            title_cells,
        }
    }

    /// Its rows may be uneven, as long as the header and most of them have the separator.
    fn is_table(&self) -> bool {
        self.width > 1 && self.split_rows.len() * 100 >= self.row_count * LEAST_FIT
    }

    /// Sentences have commas and semicolons too, but hardly the same number in each line.
    fn is_evident(&self) -> bool {
        let is_regular = self.fit >= LEAST_FIT_IN_TEXT && self.row_count > 1;
        self.is_table() && self.has_neighbours && (self.delimiter == b'\t' || is_regular)
    }

    /// Whether `other` fits only by chance, however well.
    fn overrules(&self, other: &Self, sample: &[u8]) -> bool {
        if !self.is_table() || self.delimiter == other.delimiter {
            return false;
        }

        // What it takes for a title and a header are two rows of this table.
        let skips_rows = self.start < other.start && self.split_rows.contains(&other.start);
        let splits_numbers = self.delimiter == b';'
            && other.delimiter == b','
            && has_only_decimal_commas(&sample[other.start..]);
        (skips_rows && !other.split_rows.contains(&self.start)) || splits_numbers
    }

    fn is_rivalled_by(&self, other: &Self) -> bool {
        other.fit == self.fit && other.start == self.start && self.delimiter != b'\t'
    }
}

/// Below the header, whose names may have any.
fn has_only_decimal_commas(table: &[u8]) -> bool {
    let mut lines = table.trim_ascii_start().splitn(2, |&byte| is_line_end(byte));
    let rows = lines.nth(1).unwrap_or_default();

    let mut commas = rows.windows(3).filter(|around| around[1] == b',').peekable();
    commas.peek().is_some()
        && commas.all(|around| around[0].is_ascii_digit() && around[2].is_ascii_digit())
}

/// Of equally common ones, the greatest.
fn commonest(lengths: &[usize]) -> usize {
    let mut counts = BTreeMap::new();
    for &length in lengths {
        *counts.entry(length).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(length, _)| length)
}

fn fit(lengths: &[usize], width: usize) -> usize {
    // A header without the separator speaks against it more than any other row.
    if lengths.first().is_none_or(|&header| header <= 1) {
        return 0;
    }

    let agreeing = lengths.iter().filter(|&&length| length == width).count();
    agreeing * 100 / lengths.len()
}

/// The first rows that are not blank.
#[derive(Default)]
struct Rows {
    outlines: Vec<Outline>,
    /// Offsets in the sample.
    starts: Vec<usize>,
    /// In cells, the empty ones included.
    lengths: Vec<usize>,
}

impl Rows {
    fn of(sample: &[u8], delimiter: u8) -> Self {
        let mut rows = Self::default();
        let mut follows_empty_cells = false;

        let records = reader(sample, delimiter, true).into_byte_records().flatten();
        for record in records.take(SAMPLED_ROWS) {
            let filled: Vec<usize> =
                (0..record.len()).filter(|&index| !record[index].trim_ascii().is_empty()).collect();
            let Some(last_filled) = filled.last() else {
                follows_empty_cells = true;
                continue;
            };

            let start = record.position().map_or(0, |position| position.byte() as usize);
            rows.outlines.push(Outline {
                width: last_filled + 1,
                filled: filled.len(),
                follows_blank: follows_empty_cells || is_blank_line_at(sample, start),
            });
            rows.starts.push(start);
            rows.lengths.push(record.len());
            follows_empty_cells = false;
        }
        rows
    }
}

/// The parser skips empty lines unseen, and may put a row's start anywhere among their ends.
fn is_blank_line_at(sample: &[u8], offset: usize) -> bool {
    let before = sample[..offset].iter().rev().take_while(|&&byte| is_line_end(byte));
    let after = sample[offset..].iter().take_while(|&&byte| is_line_end(byte));
    let ends: Vec<u8> = before.chain(after).copied().collect();

    match ends.iter().filter(|&&byte| byte == b'\n').count() {
        0 => ends.len() > 1,
        line_feeds => line_feeds > 1,
    }
}

pub(super) fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\r' | b'\n')
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{mutations_of, seeded};

    const CSV: Clues = Clues { own: b',', stated: None, may_have_title: true };
    const CASES: [(&str, u8, &str); 13] = [
        ("a;b;c\n1;2\n1;2;3;4\n1;2;3;4;5\n", b';', ""),
        ("a;b;c\nx, y;1;2\nz, w;1\nu, v;2\n", b';', ""),
        ("a;b, net\nx;1,5\ny;2,5\n", b';', ""),
        ("Staff; all\na,b,c\n1,2,3\n4,5,6\n", b',', "Staff; all"),
        ("a,b\n1,2\n", b',', ""),
        ("a;b\n1,5;2,5\n3,5;4\n", b';', ""),
        ("sep=|\r\na|b,c\r\n1|2,3\r\n", b'|', ""),
        ("Staff, all\r\n\r\na;b;c\r\n1;2;3\r\n", b';', "Staff, all"),
        ("Staff,,\n,,\na,b,c\n1,2,3\n", b',', "Staff"),
        (",value\n0,a\n1,b\n", b',', ""),
        ("a,b\n1,2,3\n4,5,6\n", b',', ""),
        ("note\none; two\nthree\nfour\n", b',', ""),
        ("a\tb,c\n1\t2,3\n", b'\t', ""),
    ];

    #[test]
    fn the_separator_and_the_title_are_found() {
        for (text, delimiter, title) in CASES {
            let dialect = sniff(text.as_bytes(), CSV);
            assert_eq!(
                (dialect.delimiter, dialect.title.join(" ").as_str()),
                (delimiter, title),
                "{text:?}"
            );
        }
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn mutated_tables_begin_inside_the_sample(
            sample in mutations_of(&CASES.map(|(text, ..)| text)),
        ) {
            prop_assert!(sniff(&sample, CSV).start <= sample.len());
        }
    }
}
