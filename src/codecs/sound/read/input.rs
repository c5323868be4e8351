//! A file that is read mostly forwards, and whose stated sizes are checked before memory is taken.

use std::fs::File;
use std::io::{BufReader, Read, Take};
use std::path::Path;

use crate::base::error::{Error, Result};

const BUFFER_BYTES: usize = 64 << 10;
/// No packet or index of a real file is larger.
const LARGEST_PIECE: u64 = 256 << 20;

pub(super) struct Input {
    file: BufReader<File>,
    position: u64,
    size: u64,
}

pub(super) fn cut_off() -> Error {
    Error::damaged("its end is missing")
}

impl Input {
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();

        Ok(Self { file: BufReader::with_capacity(BUFFER_BYTES, file), position: 0, size })
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn remaining(&self) -> u64 {
        self.size - self.position
    }

    /// Stops at the end of the file.
    pub fn go_to(&mut self, position: u64) -> Result<()> {
        let position = position.min(self.size);

        // A relative seek keeps what is buffered.
        self.file.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        let is_present = count <= self.remaining();
        self.go_to(self.position.saturating_add(count))?;

        if is_present { Ok(()) } else { Err(cut_off()) }
    }

    pub fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        if count > self.remaining() {
            self.go_to(self.size)?;
            return Err(cut_off());
        }
        if count > LARGEST_PIECE {
            return Err(Error::unsupported(format_args!("it has a part of {count} bytes")));
        }

        let mut bytes = vec![0; count as usize];
        self.file.read_exact(&mut bytes)?;
        self.position += count;
        Ok(bytes)
    }

    /// The next `count` bytes or all that are left, without moving on.
    pub fn peek(&mut self, count: u64) -> Result<Vec<u8>> {
        self.peek_at(self.position, count)
    }

    pub fn peek_at(&mut self, position: u64, count: u64) -> Result<Vec<u8>> {
        let home = self.position;

        self.go_to(position)?;
        let bytes = self.bytes(count.min(self.remaining()))?;
        self.go_to(home)?;
        Ok(bytes)
    }

    /// The bytes from here up to `end`.
    pub fn into_stream(self, end: u64) -> Take<BufReader<File>> {
        self.file.take(end.saturating_sub(self.position))
    }
}
