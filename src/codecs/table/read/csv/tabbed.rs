//! Tab-separated text while it arrives. Its quotes enclose cells until a row shows that they are
//! ordinary characters, which in a file would have been known from the start.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use super::dialect::is_line_end;
use super::quoting::{Scan, has_whole_lines};
use crate::base::context::Context;

const BLOCK_BYTES: usize = 1 << 16;
/// A quote that stays open for longer is taken for a character.
const LONGEST_QUOTED_ROW: usize = 1 << 20;

/// Gives the same cells, quoted in the standard way.
pub(super) struct Tabbed<'a, R> {
    context: &'a Context<'a>,
    input: BufReader<R>,
    /// The first line, which tells the width of a whole row.
    header: Vec<u8>,
    row: Cursor<Vec<u8>>,
    /// Some cell has lost the quotes around it.
    has_enclosed: bool,
    are_quotes_characters: bool,
}

impl<'a, R: Read> Tabbed<'a, R> {
    pub fn new(context: &'a Context<'a>, input: R) -> Self {
        Self {
            context,
            input: BufReader::with_capacity(BLOCK_BYTES, input),
            header: Vec::new(),
            row: Cursor::default(),
            has_enclosed: false,
            are_quotes_characters: false,
        }
    }

    fn next_row(&mut self) -> io::Result<Vec<u8>> {
        let mut row = self.next_line()?;
        if self.header.trim_ascii().is_empty() {
            self.header.clone_from(&row);
        }
        if !row.contains(&b'"') {
            return Ok(row);
        }

        if !self.are_quotes_characters {
            if self.complete(&mut row)? {
                self.has_enclosed |= cells(&row).any(|cell| cell.starts_with(b"\""));
                return Ok(row);
            }

            self.are_quotes_characters = true;
            if self.has_enclosed {
                self.context.note(
                    "a later row shows that quotes do not enclose the cells, so they are kept \
                     from there on; a file as the input keeps the earlier ones too",
                );
            }
        }
        Ok(with_quotes_escaped(&row))
    }

    /// Adds lines to `row` while a quote is open. Returns whether its quotes enclose cells.
    fn complete(&mut self, row: &mut Vec<u8>) -> io::Result<bool> {
        let mut scan = Scan::new(b'\t');
        scan.add(row);

        let mut is_second_line = true;
        while scan.is_in_quotes() && !scan.has_bad_quote() {
            let line = self.next_line()?;
            row.extend(&line);
            if line.is_empty() || row.len() > LONGEST_QUOTED_ROW {
                return Ok(false);
            }

            if is_second_line && !line.trim_ascii().is_empty() {
                is_second_line = false;
                if has_whole_lines(self.header.as_slice().chain(row.as_slice())) {
                    return Ok(false);
                }
            }
            scan.add(&line);
        }
        Ok(!scan.has_bad_quote())
    }

    /// With the byte that ends it. Empty at the end of the input.
    fn next_line(&mut self) -> io::Result<Vec<u8>> {
        let mut line = Vec::new();
        loop {
            let block = self.input.fill_buf()?;
            let end = memchr::memchr2(b'\r', b'\n', block);
            let length = end.map_or(block.len(), |end| end + 1);

            line.extend(&block[..length]);
            self.input.consume(length);
            if end.is_some() || length == 0 {
                return Ok(line);
            }
        }
    }
}

impl<R: Read> Read for Tabbed<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.row.fill_buf()?.is_empty() {
            self.row = Cursor::new(self.next_row()?);
        }
        self.row.read(buffer)
    }
}

/// Each with the byte that ends it.
fn cells(lines: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines.split_inclusive(|&byte| ends_cell(byte))
}

fn ends_cell(byte: u8) -> bool {
    byte == b'\t' || is_line_end(byte)
}

/// Only a quote at the start of a cell means something to the parser.
fn with_quotes_escaped(lines: &[u8]) -> Vec<u8> {
    let mut escaped = Vec::new();
    for cell in cells(lines) {
        if !cell.starts_with(b"\"") {
            escaped.extend(cell);
            continue;
        }

        let length = cell.iter().take_while(|&&byte| !ends_cell(byte)).count();
        let (text, end) = cell.split_at(length);
        let parts: Vec<&[u8]> = text.split(|&byte| byte == b'"').collect();
        escaped.push(b'"');
        escaped.extend(parts.join(&b"\"\""[..]));
        escaped.push(b'"');
        escaped.extend(end);
    }
    escaped
}
