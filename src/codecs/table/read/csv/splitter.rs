//! The records of a whole file. It reads as the `csv` crate does, but takes a cell at a time and
//! not a byte, which is quicker.

use std::io::{self, Read};

use super::batch::Batch;
use super::dialect::is_line_end;

const BLOCK_BYTES: usize = 1 << 16;
/// Enough to make handing them over cheap, and few enough to stay in the cache.
const BATCH_RECORDS: usize = 2048;
const BATCH_BYTES: usize = 1 << 17;
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

pub(super) struct Splitter<R> {
    input: R,
    syntax: Syntax,
    buffer: Vec<u8>,
    /// How much of the buffer has become records.
    used: usize,
    is_at_end: bool,
    count: u64,
}

struct Syntax {
    delimiter: u8,
    has_quoting: bool,
    ends_cell: [bool; 256],
}

impl<R: Read> Splitter<R> {
    pub fn new(input: R, delimiter: u8, has_quoting: bool) -> Self {
        let mut ends_cell = [false; 256];
        for byte in [delimiter, b'\r', b'\n'] {
            ends_cell[usize::from(byte)] = true;
        }

        let syntax = Syntax { delimiter, has_quoting, ends_cell };
        Self { input, syntax, buffer: Vec::new(), used: 0, is_at_end: false, count: 0 }
    }

    /// Replaces the records of `batch` by the next ones, and returns whether more may follow.
    pub fn fill(&mut self, batch: &mut Batch) -> io::Result<bool> {
        batch.clear(self.count);

        while batch.count() < BATCH_RECORDS && batch.bytes.len() < BATCH_BYTES {
            if !self.add_record(batch)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// False at the end. Empty lines are skipped.
    #[inline]
    fn add_record(&mut self, batch: &mut Batch) -> io::Result<bool> {
        loop {
            while self.buffer.get(self.used).is_some_and(|&byte| is_line_end(byte)) {
                self.used += 1;
            }

            let rest = &self.buffer[self.used..];
            if rest.is_empty() && self.is_at_end {
                return Ok(false);
            }

            // One that reaches the end of the buffer may go on.
            let length = self.syntax.split(rest, batch);
            if length < rest.len() || self.is_at_end {
                batch.end_record();
                self.used += length;
                self.count += 1;
                return Ok(true);
            }
            batch.drop_open_record();
            self.read_more()?;
        }
    }

    #[cold]
    fn read_more(&mut self) -> io::Result<()> {
        let is_first = self.buffer.is_empty();
        self.buffer.drain(..self.used);
        self.used = 0;

        // Doubling keeps the work on a huge record linear.
        let wanted = self.buffer.len().max(BLOCK_BYTES);
        self.buffer.reserve(wanted);
        let count = self.input.by_ref().take(wanted as u64).read_to_end(&mut self.buffer)?;
        self.is_at_end = count < wanted;

        if is_first && self.buffer.starts_with(BYTE_ORDER_MARK) {
            self.used = BYTE_ORDER_MARK.len();
        }
        Ok(())
    }
}

impl Syntax {
    /// Returns the length of the record that `text` begins with, without the end of its line.
    #[inline]
    fn split(&self, text: &[u8], batch: &mut Batch) -> usize {
        let mut at = 0;
        loop {
            let rest = &text[at..];
            at += match rest {
                [b'"', inside @ ..] if self.has_quoting => {
                    1 + self.add_quoted(inside, &mut batch.bytes)
                }
                _ => {
                    let length = self.bare_length(rest);
                    batch.bytes.extend_from_slice(&rest[..length]);
                    length
                }
            };
            batch.end_cell();

            if text.get(at) != Some(&self.delimiter) {
                return at;
            }
            at += 1;
        }
    }

    #[inline]
    fn bare_length(&self, text: &[u8]) -> usize {
        text.iter().position(|&byte| self.ends_cell[usize::from(byte)]).unwrap_or(text.len())
    }

    /// `text` follows the opening quote. Returns how much of it belongs to the cell.
    #[inline]
    fn add_quoted(&self, text: &[u8], cell: &mut Vec<u8>) -> usize {
        let mut rest = text;
        while let Some(quote) = memchr::memchr(b'"', rest) {
            cell.extend_from_slice(&rest[..quote]);
            rest = &rest[quote + 1..];

            let [b'"', after_doubled @ ..] = rest else {
                // What follows the closing quote belongs to the cell too.
                let (tail, after) = rest.split_at(self.bare_length(rest));
                cell.extend_from_slice(tail);
                return text.len() - after.len();
            };
            cell.push(b'"');
            rest = after_doubled;
        }

        cell.extend_from_slice(rest);
        text.len()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;
    use crate::codecs::table::read::csv::dialect;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn it_reads_as_the_crate_does_wherever_a_block_ends(
            text in "[a,\"\r\n ]{0,40}",
            room in 0..40_usize,
            has_quoting: bool,
        ) {
            let text = "x".repeat(BLOCK_BYTES - room) + "\n" + &text;

            let mut expected = Vec::new();
            for record in dialect::reader(text.as_bytes(), b',', has_quoting).into_byte_records() {
                let record = record.unwrap();
                let cells = Vec::from_iter(record.iter().map(<[u8]>::to_vec));
                expected.push((record.position().unwrap().record() + 1, cells));
            }

            let mut batch = Batch::default();
            let mut splitter = Splitter::new(text.as_bytes(), b',', has_quoting);
            prop_assert!(!splitter.fill(&mut batch).unwrap());

            let mut found = Vec::new();
            for record in batch.records() {
                found.push((record.number, Vec::from_iter(record.cells().map(<[u8]>::to_vec))));
            }
            prop_assert_eq!(found, expected);
        }
    }
}
