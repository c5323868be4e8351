//! Whether the quotes in a delimited file enclose its cells.

use std::io::{self, Read};

use super::dialect::{self, is_line_end};

const BLOCK_BYTES: usize = 1 << 16;

/// Of tab-separated text: whether every line is a whole row, so that a quote that spans lines can
/// only be a character.
pub(super) fn has_rows_in_quotes(sample: &[u8]) -> bool {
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

/// The offset of the first quoted cell that is never closed or goes on after its closing quote.
/// The parser would swallow the rest of the file, or those quotes, without a word.
pub(super) fn first_bad_quote(mut input: impl Read, delimiter: u8) -> io::Result<Option<u64>> {
    // The last byte of a block stays before the next, to tell whether a cell begins there.
    let mut buffer = vec![b'\n'; BLOCK_BYTES];
    let mut block_start = 0;
    let mut state = State::Unquoted;
    let mut opening_quote = 0;

    loop {
        let count = input.read(&mut buffer[1..])?;
        if count == 0 {
            return Ok((state == State::Quoted).then_some(opening_quote));
        }

        let mut at = 1;
        while at <= count {
            if matches!(state, State::AfterQuote | State::Padding) {
                state = match buffer[at] {
                    b'"' if state == State::AfterQuote => State::Quoted,
                    byte if ends_cell(byte, delimiter) => State::Unquoted,
                    b' ' => State::Padding,
                    _ => return Ok(Some(opening_quote)),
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
        let found = SAMPLES.map(|text| first_bad_quote(text.as_bytes(), b',').unwrap());
        assert_eq!(found, [None, Some(2), Some(2), Some(5)]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn the_reported_place_holds_a_quote(sample in mutations_of(&SAMPLES)) {
            let found = first_bad_quote(&sample[..], b',').unwrap();
            prop_assert!(found.is_none_or(|at| sample[at as usize] == b'"'));
        }
    }
}
