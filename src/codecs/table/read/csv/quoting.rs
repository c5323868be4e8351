//! Whether the quotes in a delimited file enclose its cells, and in which way.

use std::io::{self, Read};

use super::dialect::{self, Dialect, is_line_end};
use super::mend::{Mended, Quirks};
use super::splitter::Splitter;
use super::tabbed::Tabbed;
use crate::base::context::Context;
use crate::base::error::Error;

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
            None if standard.has_quoted_line_end && has_whole_lines(open()?) => Ok(Self::None),
            None => Ok(Self::Standard),
        })
    }

    pub fn reader<'r>(
        self,
        input: impl Read + Send + 'r,
        delimiter: u8,
    ) -> csv::Reader<Box<dyn Read + Send + 'r>> {
        dialect::reader(self.mended(input, delimiter), delimiter, self != Self::None)
    }

    /// Like `reader`, and quicker, but it waits for whole blocks.
    pub fn splitter(
        self,
        input: impl Read + Send + 'static,
        delimiter: u8,
    ) -> Splitter<Box<dyn Read + Send>> {
        Splitter::new(self.mended(input, delimiter), delimiter, self != Self::None)
    }

    /// Like `reader`, for a text of which `of` has seen only the beginning.
    pub fn checking_reader<'r>(
        self,
        context: &'r Context<'r>,
        input: impl Read + Send + 'r,
        delimiter: u8,
    ) -> csv::Reader<Box<dyn Read + Send + 'r>> {
        match self {
            Self::None => self.reader(input, delimiter),
            Self::Standard if delimiter == b'\t' => {
                self.reader(Tabbed::new(context, input), delimiter)
            }
            Self::Standard | Self::Mended(_) => {
                let input = self.mended(input, delimiter);
                Self::Standard.reader(Checked { input, scan: Scan::new(delimiter) }, delimiter)
            }
        }
    }

    fn mended<'r>(self, input: impl Read + Send + 'r, delimiter: u8) -> Box<dyn Read + Send + 'r> {
        match self {
            Self::Mended(quirks) => Box::new(Mended::new(input, delimiter, quirks)),
            Self::Standard | Self::None => Box::new(input),
        }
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

fn has_rows_in_quotes(sample: &[u8]) -> bool {
    let mut scan = Scan::new(b'\t');
    scan.add(sample);
    scan.has_quoted_line_end && has_whole_lines(sample)
}

/// Of tab-separated text: whether every line is a whole row, so that a quote that spans lines can
/// only be a character.
pub(super) fn has_whole_lines(text: impl Read) -> bool {
    let lines = dialect::reader(text, b'\t', false).into_byte_records();
    let mut widths = lines.map(|line| line.map_or(0, |line| line.len()));
    widths.next().is_some_and(|first| first > 1 && widths.all(|width| width == first))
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

/// What the standard way of quoting makes of a text, which it is shown a block at a time.
pub(super) struct Scan {
    delimiter: u8,
    state: State,
    /// Tells whether a cell begins with the next block.
    last_byte: u8,
    length: u64,
    opening_quote: u64,
    /// The offset of the first quoted cell that is never closed or goes on after its closing quote.
    /// The parser would swallow the rest of the file, or those quotes, without a word.
    bad_quote: Option<u64>,
    /// Before that, a quote follows a space in a cell that is not quoted.
    has_padded_quote: bool,
    /// Only looked for between tabs.
    has_quoted_line_end: bool,
}

impl Scan {
    pub fn new(delimiter: u8) -> Self {
        Self {
            delimiter,
            state: State::Unquoted,
            last_byte: b'\n',
            length: 0,
            opening_quote: 0,
            bad_quote: None,
            has_padded_quote: false,
            has_quoted_line_end: false,
        }
    }

    pub fn is_in_quotes(&self) -> bool {
        self.state == State::Quoted
    }

    pub fn has_bad_quote(&self) -> bool {
        self.bad_quote.is_some()
    }

    /// An empty block is the end of the text.
    pub fn add(&mut self, block: &[u8]) {
        let Some(&last_byte) = block.last() else {
            self.bad_quote = (self.state == State::Quoted).then_some(self.opening_quote);
            return;
        };

        let mut at = 0;
        while at < block.len() {
            if matches!(self.state, State::AfterQuote | State::Padding) {
                self.state = match block[at] {
                    b'"' if self.state == State::AfterQuote => State::Quoted,
                    byte if ends_cell(byte, self.delimiter) => State::Unquoted,
                    b' ' => State::Padding,
                    _ => return self.bad_quote = Some(self.opening_quote),
                };
                at += 1;
                continue;
            }

            let distance = memchr::memchr(b'"', &block[at..]);
            if self.state == State::Quoted && self.delimiter == b'\t' {
                let quoted = &block[at..distance.map_or(block.len(), |distance| at + distance)];
                self.has_quoted_line_end |= memchr::memchr2(b'\r', b'\n', quoted).is_some();
            }

            let Some(distance) = distance else { break };
            let quote = at + distance;
            let before = if quote == 0 { self.last_byte } else { block[quote - 1] };
            if self.state == State::Quoted {
                self.state = State::AfterQuote;
            } else if ends_cell(before, self.delimiter) {
                self.state = State::Quoted;
                self.opening_quote = self.length + quote as u64;
            } else {
                self.has_padded_quote |= before == b' ';
            }
            at = quote + 1;
        }

        self.last_byte = last_byte;
        self.length += block.len() as u64;
    }
}

fn scan(mut input: impl Read, delimiter: u8) -> io::Result<Scan> {
    let mut scan = Scan::new(delimiter);
    let mut buffer = vec![0; BLOCK_BYTES];

    loop {
        let count = input.read(&mut buffer)?;
        scan.add(&buffer[..count]);
        if count == 0 || scan.bad_quote.is_some() {
            return Ok(scan);
        }
    }
}

/// Fails before it hands on a bad quote.
struct Checked<R> {
    input: R,
    scan: Scan,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.scan.has_bad_quote() {
            let start = self.scan.length;
            let count = self.input.read(buffer)?;
            self.scan.add(&buffer[..count]);

            match self.scan.bad_quote {
                None => return Ok(count),
                // The rows before it are good.
                Some(offset) if offset > start => return Ok((offset - start) as usize),
                Some(_) => {}
            }
        }

        let offset = self.scan.opening_quote;
        let cause =
            format_args!("the quote near byte {offset} is not closed at the end of its cell");
        let hint = "give the input as a file, whose way of quoting is judged by all its rows";
        Err(Error::damaged(cause).with_hint(hint).into())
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
