//! Turns other ways of quoting into the standard one, on the way to the parser.

use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::mem;

use super::dialect::is_line_end;

const BLOCK_BYTES: usize = 1 << 16;

/// How a file departs from the standard.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Quirks {
    /// A backslash protects a quote, a separator or another backslash.
    pub backslashes: bool,
    /// Spaces may stand before the quote that opens a cell.
    pub padded_quotes: bool,
    /// Every cell begins with a space that is dropped later, so a quoted one must keep it.
    pub keeps_padding: bool,
}

pub(super) struct Mended<R> {
    input: BufReader<R>,
    mender: Mender,
    output: Cursor<Vec<u8>>,
}

impl<R: Read> Mended<R> {
    pub fn new(input: R, delimiter: u8, quirks: Quirks) -> Self {
        Self {
            input: BufReader::with_capacity(BLOCK_BYTES, input),
            mender: Mender { delimiter, quirks, place: Place::START, follows_backslash: false },
            output: Cursor::default(),
        }
    }
}

impl<R: Read> Read for Mended<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.fill_buf()?.is_empty() {
            self.output.set_position(0);
            let output = self.output.get_mut();
            output.clear();

            let block = self.input.fill_buf()?;
            if block.is_empty() {
                self.mender.finish(output);
                break;
            }

            for &byte in block {
                self.mender.push(byte, output);
            }
            let length = block.len();
            self.input.consume(length);
        }
        self.output.read(buffer)
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// The cell has had only these spaces, which are held back.
    Start {
        spaces: usize,
    },
    /// In a cell without quotes. It gets some, since an escaped separator may follow.
    Bare,
    Quoted,
    /// Past a quote that closes the cell, unless another follows.
    Closed,
}

impl Place {
    const START: Self = Self::Start { spaces: 0 };
}

struct Mender {
    delimiter: u8,
    quirks: Quirks,
    place: Place,
    /// The backslash is held back.
    follows_backslash: bool,
}

impl Mender {
    fn push(&mut self, byte: u8, output: &mut Vec<u8>) {
        if mem::take(&mut self.follows_backslash) {
            if matches!(byte, b'"' | b'\\') || byte == self.delimiter {
                return push_quoted(byte, output);
            }
            output.push(b'\\');
        }

        let ends_cell = byte == self.delimiter || is_line_end(byte);
        match (self.place, byte) {
            (Place::Start { .. } | Place::Bare | Place::Closed, _) if ends_cell => {
                self.finish(output);
                output.push(byte);
            }
            (Place::Start { spaces }, b' ') => self.place = Place::Start { spaces: spaces + 1 },
            (Place::Start { spaces }, b'"') if spaces == 0 || self.quirks.padded_quotes => {
                let kept = usize::from(self.quirks.keeps_padding && spaces > 0);
                self.open(Place::Quoted, kept, output);
            }
            (Place::Start { spaces }, _) => {
                self.open(Place::Bare, spaces, output);
                self.push(byte, output);
            }
            (Place::Bare | Place::Quoted, b'\\') if self.quirks.backslashes => {
                self.follows_backslash = true;
            }
            (Place::Quoted | Place::Closed, b'"') => {
                self.place =
                    if self.place == Place::Quoted { Place::Closed } else { Place::Quoted };
                output.push(byte);
            }
            (Place::Closed, b' ') => {}
            _ => push_quoted(byte, output),
        }
    }

    fn open(&mut self, place: Place, spaces: usize, output: &mut Vec<u8>) {
        self.place = place;
        output.push(b'"');
        output.resize(output.len() + spaces, b' ');
    }

    /// Ends the cell.
    fn finish(&mut self, output: &mut Vec<u8>) {
        if mem::take(&mut self.follows_backslash) {
            output.push(b'\\');
        }

        match mem::replace(&mut self.place, Place::START) {
            Place::Start { spaces } => output.resize(output.len() + spaces, b' '),
            Place::Bare => output.push(b'"'),
            Place::Quoted | Place::Closed => {}
        }
    }
}

fn push_quoted(byte: u8, output: &mut Vec<u8>) {
    if byte == b'"' {
        output.push(byte);
    }
    output.push(byte);
}
