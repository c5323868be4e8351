//! How a delimited file is written: its separator, and where its table begins.

use std::collections::BTreeMap;
use std::io::{self, Read};

use super::super::table::{Outline, title_rows};

const CANDIDATES: [u8; 4] = *b",\t;|";
const SAMPLED_ROWS: usize = 200;

#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Dialect {
    pub delimiter: u8,
    /// Neither stated nor the format's own.
    pub is_guessed: bool,
    /// Another separator that fits as well.
    pub rival: Option<u8>,
    /// The offset of the header, past a `sep=` line and titles.
    pub start: usize,
    pub title: String,
}

struct Reading {
    delimiter: u8,
    width: usize,
    /// In percent, the rows that have the usual width.
    fit: usize,
    start: usize,
}

pub(super) fn reader<R: Read>(input: R, delimiter: u8, has_quoting: bool) -> csv::Reader<R> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .quoting(has_quoting)
        .buffer_capacity(1 << 16);
    builder.from_reader(input)
}

/// `sample` is whole lines from the start of the file, and `own` is its format's separator.
pub(super) fn sniff(sample: &[u8], own: u8, stated: Option<u8>, may_have_title: bool) -> Dialect {
    let first_line = sample.split(|byte| matches!(byte, b'\r' | b'\n')).next().unwrap_or_default();
    let announced = match first_line.strip_prefix(b"\"").unwrap_or(first_line) {
        [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', delimiter]
        | [b's', b'e', b'p', b'=', delimiter, b'"'] => Some(*delimiter),
        _ => None,
    };
    let offset = announced.map_or(0, |_| first_line.len());
    let read = |delimiter| read(&sample[offset..], delimiter, may_have_title);
    let stated = stated.or(announced);
    let mut readings: Vec<Reading> = match stated {
        Some(delimiter) => vec![read(delimiter)],
        None => CANDIDATES
            .into_iter()
            .map(read)
            .filter(|found| found.width > 1 && (found.delimiter == own || found.fit >= 60))
            .collect(),
    };
    // Tabs are seldom a part of values, and commas often are.
    readings.sort_by_key(|found| {
        (found.fit / 10, found.start == 0, found.delimiter == b'\t', found.delimiter == own)
    });
    let best = readings.pop().unwrap_or_else(|| read(own));
    let is_equal = |other: &Reading| {
        other.fit == best.fit && other.start == best.start && best.delimiter != b'\t'
    };
    let title = String::from_utf8_lossy(&sample[offset..offset + best.start]);
    Dialect {
        delimiter: best.delimiter,
        is_guessed: stated.is_none() && best.delimiter != own,
        rival: readings.pop().filter(is_equal).map(|other| other.delimiter),
        start: offset + best.start,
        title: title
            .split(|c: char| c.is_whitespace() || c == char::from(best.delimiter))
            .filter(|word| !word.is_empty())
            .collect::<Vec<_>>()
            .join(" "),
    }
}

fn read(sample: &[u8], delimiter: u8, may_have_title: bool) -> Reading {
    let (mut outlines, mut starts, mut lengths) = (Vec::new(), Vec::new(), Vec::new());
    let mut follows_empty_cells = false;
    for record in reader(sample, delimiter, true).into_byte_records().flatten().take(SAMPLED_ROWS) {
        let is_filled = |cell: &[u8]| !cell.trim_ascii().is_empty();
        let Some(last) = record.iter().collect::<Vec<_>>().into_iter().rposition(is_filled) else {
            follows_empty_cells = true;
            continue;
        };
        let start = record.position().map_or(0, |position| position.byte() as usize);
        let follows_blank =
            std::mem::take(&mut follows_empty_cells) || is_blank_line_at(sample, start);
        outlines.push(Outline {
            width: last + 1,
            filled: record.iter().filter(|cell| is_filled(cell)).count(),
            follows_blank,
        });
        starts.push(start);
        lengths.push(record.len());
    }
    let mut counts = BTreeMap::new();
    lengths.iter().for_each(|&length| *counts.entry(length).or_insert(0) += 1);
    let width = counts.iter().max_by_key(|(_, count)| **count).map_or(0, |(width, _)| *width);
    let filled_width =
        outlines.iter().map(|row| row.width).filter(|&filled| filled <= width).max().unwrap_or(0);
    let skipped = if may_have_title { title_rows(&outlines, filled_width) } else { 0 };
    let rows = &lengths[skipped..];
    // A header without the separator speaks against it more than any other row.
    let agreeing = rows.iter().filter(|&&length| length == width).count()
        * usize::from(rows.first() > Some(&1));
    let start = if skipped > 0 { starts[skipped] } else { 0 };
    Reading { delimiter, width, fit: agreeing * 100 / rows.len().max(1), start }
}

/// Whether every line is a whole row, so that a quote that spans lines can only be a character.
pub(super) fn has_rows_in_quotes(sample: &[u8]) -> bool {
    let widths = |has_quoting| -> Vec<usize> {
        reader(sample, b'\t', has_quoting)
            .into_byte_records()
            .flatten()
            .map(|row| row.len())
            .collect()
    };
    let lines = widths(false);
    lines.iter().all(|&width| width > 1 && width == lines[0]) && widths(true).len() < lines.len()
}

fn is_blank_line_at(sample: &[u8], offset: usize) -> bool {
    let is_end = |byte: &&u8| matches!(byte, b'\r' | b'\n');
    let ends = sample[..offset]
        .iter()
        .rev()
        .take_while(is_end)
        .chain(sample[offset..].iter().take_while(is_end));
    let (returns, feeds): (Vec<u8>, Vec<u8>) = ends.partition(|&&byte| byte == b'\r');
    feeds.len() > 1 || (feeds.is_empty() && returns.len() > 1)
}

/// The offset of the first quoted cell that is never closed or goes on after its closing quote.
/// The parser would swallow the rest of the file, or those quotes, without a word.
pub(super) fn first_bad_quote(mut input: impl Read, delimiter: u8) -> io::Result<Option<u64>> {
    let is_edge = |byte: u8| byte == delimiter || matches!(byte, b'\r' | b'\n');
    // One byte of context stays before each block.
    let mut buffer = vec![b'\n'; 1 << 16];
    let (mut offset, mut opened, mut may_have_closed) = (0, None, false);
    let mut is_padding = false;
    loop {
        let count = input.read(&mut buffer[1..])?;
        if count == 0 {
            return Ok(opened.filter(|_| !may_have_closed));
        }
        let mut at = 1;
        while at <= count {
            if std::mem::take(&mut may_have_closed) {
                match buffer[at] {
                    b'"' if !is_padding => {}
                    byte if is_edge(byte) => (opened, is_padding) = (None, false),
                    b' ' => (may_have_closed, is_padding) = (true, true),
                    _ => return Ok(opened),
                }
                at += 1;
                continue;
            }
            let Some(found) = memchr::memchr(b'"', &buffer[at..=count]) else { break };
            at += found + 1;
            may_have_closed = opened.is_some();
            opened = opened.or(is_edge(buffer[at - 2]).then_some(offset + at as u64 - 2));
        }
        (buffer[0], offset) = (buffer[count], offset + count as u64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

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
            let dialect = sniff(text.as_bytes(), b',', None, true);
            assert_eq!((dialect.delimiter, dialect.title.as_str()), (delimiter, title), "{text:?}");
        }
    }

    #[test]
    fn only_broken_quoting_is_reported() {
        let check = |text: &str| first_bad_quote(text.as_bytes(), b',').unwrap();
        assert_eq!(
            ["\"a\"\"b\",5\" tall\n\"\"", "a,\"b\nc", "a,\"b\"c", "\"a\" ,\"b\" c"].map(check),
            [None, Some(2), Some(2), Some(5)]
        );
    }

    #[test]
    fn mutated_tables_begin_inside_the_sample() {
        let mut random = Random(3);
        for _ in 0..3_000 {
            let seed = random.pick(&CASES).0;
            let sample = random.mutate(seed.as_bytes());
            assert!(sniff(&sample, b',', None, true).start <= sample.len());
            assert!(
                first_bad_quote(&sample[..], b',')
                    .unwrap()
                    .is_none_or(|at| sample[at as usize] == b'"')
            );
        }
    }
}
