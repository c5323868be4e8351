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
    }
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
        reading.width > 1 && (reading.delimiter == clues.own || reading.fit >= LEAST_FIT)
    });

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
        Self { delimiter, width, fit: fit(&lengths[header..], width), start, title_cells }
    }

    fn is_rivalled_by(&self, other: &Self) -> bool {
        other.fit == self.fit && other.start == self.start && self.delimiter != b'\t'
    }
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
    const CASES: [(&str, u8, &str); 9] = [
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
