//! UTF-8 text that is read a block at a time, and knows its line and column.

use std::fmt::Display;
use std::io::{self, BufRead, Read};
use std::mem;

use super::tree::{syntax_error, with_likely_cause};
use crate::base::context::Context;
use crate::base::error::{Error, Result};

const BLOCK_BYTES: usize = 1 << 16;
/// An error looks at this much of what follows for a cause.
const SUSPECT_BYTES: usize = 3;
/// Of one character.
const MAX_UTF8_BYTES: usize = 4;

/// It asks its source for more only when all that it has is used, and takes what one `read` gives.
/// So a parser never waits for text that it does not need yet.
pub(super) struct Input<'a> {
    context: &'a Context<'a>,
    source: &'a mut dyn Read,
    block: String,
    /// How much of the block has been used.
    used: usize,
    /// The start of a character that the next block completes, or bytes that are no UTF-8.
    remainder: Vec<u8>,
    block_offset: u64,
    block_place: Place,
    mark: Mark,
}

/// Both count from 1.
#[derive(Clone, Copy)]
struct Place {
    line: usize,
    column: usize,
}

impl Place {
    fn after(self, text: &str) -> Self {
        let Some(last_line_end) = memchr::memrchr(b'\n', text.as_bytes()) else {
            return Self { column: self.column + text.chars().count(), ..self };
        };
        Self {
            line: self.line + memchr::memchr_iter(b'\n', text.as_bytes()).count(),
            column: text[last_line_end..].chars().count(),
        }
    }
}

/// Lines are counted only when the mark's block goes, or an error needs them.
#[derive(Clone, Copy)]
enum Mark {
    InBlock(usize),
    Earlier(Place),
}

impl<'a> Input<'a> {
    pub fn new(context: &'a Context<'a>, source: &'a mut dyn Read) -> Self {
        Self {
            context,
            source,
            block: String::new(),
            used: 0,
            remainder: Vec::new(),
            block_offset: 0,
            block_place: Place { line: 1, column: 1 },
            mark: Mark::InBlock(0),
        }
    }

    /// How many bytes have been used.
    pub fn offset(&self) -> u64 {
        self.block_offset + self.used as u64
    }

    /// What is at hand without reading.
    #[inline]
    pub fn rest(&self) -> &[u8] {
        &self.block.as_bytes()[self.used..]
    }

    /// `None` at the end of the text.
    #[inline]
    pub fn peek(&mut self) -> Result<Option<u8>> {
        if self.used == self.block.len() {
            self.next_block()?;
        }
        Ok(self.block.as_bytes().get(self.used).copied())
    }

    #[inline]
    pub fn skip(&mut self, bytes: usize) {
        self.used += bytes;
    }

    /// Whole characters of `rest`.
    #[inline]
    pub fn take_text(&mut self, bytes: usize) -> &str {
        let start = self.used;
        self.used += bytes;
        &self.block[start..self.used]
    }

    /// Remembers the start of something that may turn out to be wrong.
    #[inline]
    pub fn mark(&mut self, offset: u64) {
        self.mark = Mark::InBlock(offset.saturating_sub(self.block_offset) as usize);
    }

    #[cold]
    pub fn error_at_mark(&self, cause: impl Display) -> Error {
        let Place { line, column } = self.marked_place();
        syntax_error(line, column, cause)
    }

    #[cold]
    pub fn error_here(&self, cause: impl Display) -> Error {
        let Place { line, column } = self.place_in_block(self.used);
        let end = self.block.floor_char_boundary(self.used + SUSPECT_BYTES);
        let suspect = self.block.get(self.used..end).unwrap_or_default();
        with_likely_cause(syntax_error(line, column, cause), suspect)
    }

    fn marked_place(&self) -> Place {
        match self.mark {
            Mark::InBlock(index) => self.place_in_block(index),
            Mark::Earlier(place) => place,
        }
    }

    fn place_in_block(&self, index: usize) -> Place {
        self.block_place.after(&self.block[..self.block.floor_char_boundary(index)])
    }

    /// The block is empty only at the end of the text.
    #[cold]
    fn next_block(&mut self) -> Result<()> {
        self.context.checkpoint()?;
        self.mark = Mark::Earlier(self.marked_place());
        self.block_place = self.block_place.after(&self.block);
        self.block_offset += self.block.len() as u64;
        self.used = 0;

        loop {
            let mut bytes = mem::take(&mut self.block).into_bytes();
            let carried = self.remainder.len();
            if carried >= MAX_UTF8_BYTES {
                return Err(self.not_utf8());
            }

            bytes.resize(BLOCK_BYTES, 0);
            bytes[..carried].copy_from_slice(&self.remainder);
            let count = read_once(self.source, &mut bytes[carried..])?;
            if count == 0 && carried > 0 {
                return Err(self.not_utf8());
            }

            bytes.truncate(carried + count);
            self.remainder = bytes.split_off(encoding_rs::Encoding::utf8_valid_up_to(&bytes));
            self.block = String::from_utf8(bytes).map_err(|_| self.not_utf8())?;
            if count == 0 || !self.block.is_empty() {
                return Ok(());
            }
        }
    }

    fn not_utf8(&self) -> Error {
        Error::damaged(format_args!("line {} is not valid UTF-8", self.block_place.line))
            .with_hint("name the real encoding with --encoding")
    }
}

fn read_once(source: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match source.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

impl Read for Input<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Input<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.peek()?;
        Ok(self.rest())
    }

    fn consume(&mut self, bytes: usize) {
        self.skip(bytes);
    }
}
