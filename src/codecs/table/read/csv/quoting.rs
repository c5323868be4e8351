//! Whether the quotes in a delimited file enclose its cells, and in which way.

use std::io::{self, Read};

use super::dialect::{self, Dialect, is_line_end};
use super::mend::{Mended, Quirks};

const BLOCK_BYTES: usize = 1 << 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Quoting {
    Standard,
    Mended(Quirks),
    /// Quotes are characters like any other.
    None,
}

/// The offset of a quote that no way of quoting explains.
pub(super) struct BadQuote(pub u64);

impl Quoting {
    /// `open` gives the text from its header on, all of it or a sample. `sample` is its start.
    pub fn of<R: Read>(
        open: impl Fn() -> io::Result<R>,
        dialect: &Dialect,
        sample: &[u8],
    ) -> io::Result<Result<Self, BadQuote>> {
        let delimiter = dialect.delimiter;
        let is_tabbed = delimiter == b'\t';
        let standard = scan(open()?, delimiter)?;

        // The ways that something in the file speaks for, the likeliest first.
        let may_pad = standard.has_padded_quote && (dialect.is_padded || !is_tabbed);
        let escapes_separators = has_escaped_separators(sample, delimiter);
        let may_escape = escapes_separators || standard.bad_quote.is_some();
        let plain = Quirks { keeps_padding: dialect.is_padded, ..Quirks::default() };
        let padded = Quirks { padded_quotes: true, ..plain };
        let candidates = [
            (may_pad && !escapes_separators, padded),
            (
                may_pad && (may_escape || has_escaped_quote(sample)),
                Quirks { backslashes: true, ..padded },
            ),
            (may_escape, Quirks { backslashes: true, ..plain }),
        ];

        for (is_candidate, quirks) in candidates {
            if is_candidate && fits(open()?, delimiter, quirks)? {
                return Ok(Ok(Self::Mended(quirks)));
            }
        }

        // Tab-separated files often have no quoting at all. In any other, a bad quote is an error.
        Ok(match standard.bad_quote {
            Some(_) if is_tabbed => Ok(Self::None),
            Some(offset) => Err(BadQuote(offset)),
            None if is_tabbed && has_rows_in_quotes(sample) => Ok(Self::None),
            None => Ok(Self::Standard),
        })
    }

    pub fn reader<'r>(
        self,
        input: impl Read + Send + 'r,
        delimiter: u8,
    ) -> csv::Reader<Box<dyn Read + Send + 'r>> {
        let input: Box<dyn Read + Send> = match self {
            Self::Mended(quirks) => Box::new(Mended::new(input, delimiter, quirks)),
            Self::Standard | Self::None => Box::new(input),
        };
        dialect::reader(input, delimiter, self != Self::None)
    }

    pub fn has_backslashes(self) -> bool {
        matches!(self, Self::Mended(Quirks { backslashes: true, .. }))
    }
}

fn fits(input: impl Read, delimiter: u8, quirks: Quirks) -> io::Result<bool> {
    Ok(scan(Mended::new(input, delimiter, quirks), delimiter)?.bad_quote.is_none())
}

fn has_escaped_quote(sample: &[u8]) -> bool {
    memchr::memmem::find(sample, b"\\\"").is_some()
}

/// Whether the rows are even only if `\,` is a part of a cell, as MySQL writes it.
fn has_escaped_separators(sample: &[u8], delimiter: u8) -> bool {
    let escaped = Quoting::Mended(Quirks { backslashes: true, ..Quirks::default() });

    memchr::memmem::find(sample, &[b'\\', delimiter]).is_some()
        && !has_even_rows(sample, delimiter, Quoting::Standard)
        && has_even_rows(sample, delimiter, escaped)
}

fn has_even_rows(sample: &[u8], delimiter: u8, quoting: Quoting) -> bool {
    let rows = quoting.reader(sample, delimiter).into_byte_records().flatten();
    let mut widths = rows.map(|row| row.len());
    let first = widths.next();
    widths.all(|width| Some(width) == first)
}

/// Of tab-separated text: whether every line is a whole row, so that a quote that spans lines can
/// only be a character.
fn has_rows_in_quotes(sample: &[u8]) -> bool {
    let lines = dialect::reader(sample, b'\t', false).into_byte_records().flatten();
    let widths: Vec<usize> = lines.map(|line| line.len()).collect();
    if widths.iter().any(|&width| width <= 1 || width != widths[0]) {
        return false;
    }

    let rows = dialect::reader(sample, b'\t', true).into_byte_records().flatten();
    rows.count() < widths.len()
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Unquoted,
    Quoted,
    /// The quote before has closed the cell, unless another follows.
    AfterQuote,
    /// Spaces have followed the closing quote.
    Padding,
}

/// What the standard way of quoting makes of a text.
struct Scan {
    /// The offset of the first quoted cell that is never closed or goes on after its closing quote.
    /// The parser would swallow the rest of the file, or those quotes, without a word.
    bad_quote: Option<u64>,
    /// Before that, a quote follows a space in a cell that is not quoted.
    has_padded_quote: bool,
}

fn scan(mut input: impl Read, delimiter: u8) -> io::Result<Scan> {
    // The last byte of a block stays before the next, to tell whether a cell begins there.
    let mut buffer = vec![b'\n'; BLOCK_BYTES];
    let mut block_start = 0;
    let mut state = State::Unquoted;
    let mut opening_quote = 0;
    let mut has_padded_quote = false;

    loop {
        let count = input.read(&mut buffer[1..])?;
        if count == 0 {
            let bad_quote = (state == State::Quoted).then_some(opening_quote);
            return Ok(Scan { bad_quote, has_padded_quote });
        }

        let mut at = 1;
        while at <= count {
            if matches!(state, State::AfterQuote | State::Padding) {
                state = match buffer[at] {
                    b'"' if state == State::AfterQuote => State::Quoted,
                    byte if ends_cell(byte, delimiter) => State::Unquoted,
                    b' ' => State::Padding,
                    _ => return Ok(Scan { bad_quote: Some(opening_quote), has_padded_quote }),
                };
                at += 1;
                continue;
            }

            let Some(distance) = memchr::memchr(b'"', &buffer[at..=count]) else { break };
            let quote = at + distance;
            if state == State::Quoted {
                state = State::AfterQuote;
            } else if ends_cell(buffer[quote - 1], delimiter) {
                state = State::Quoted;
                opening_quote = block_start + quote as u64 - 1;
            } else {
                has_padded_quote |= buffer[quote - 1] == b' ';
            }
            at = quote + 1;
        }

        buffer[0] = buffer[count];
        block_start += count as u64;
    }
}

fn ends_cell(byte: u8, delimiter: u8) -> bool {
    byte == delimiter || is_line_end(byte)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{mutations_of, seeded};

    const SAMPLES: [&str; 4] =
        ["\"a\"\"b\",5\" tall\n\"\"", "a,\"b\nc", "a,\"b\"c", "\"a\" ,\"b\" c"];

    #[test]
    fn only_broken_quoting_is_reported() {
        let found = SAMPLES.map(|text| scan(text.as_bytes(), b',').unwrap().bad_quote);
        assert_eq!(found, [None, Some(2), Some(2), Some(5)]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_reported_place_holds_a_quote(sample in mutations_of(&SAMPLES)) {
            let found = scan(&sample[..], b',').unwrap().bad_quote;
            prop_assert!(found.is_none_or(|at| sample[at as usize] == b'"'));
        }
    }
}
