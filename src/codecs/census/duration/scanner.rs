//! Reading a few fields here and there in a file that may be very large.

use std::fs::File;
use std::io::{BufReader, Read};
use std::ops::Range;
use std::path::Path;

use crate::base::context::Context;
use crate::base::error::{Error, Result};

pub(super) struct Scanner<'a> {
    pub context: &'a Context<'a>,
    file: BufReader<File>,
    position: u64,
    size: u64,
}

impl<'a> Scanner<'a> {
    pub fn open(context: &'a Context<'a>, path: &Path) -> Result<Self> {
        let file = File::open(path)?;
        let size = file.metadata()?.len();

        Ok(Self { context, file: BufReader::new(file), position: 0, size })
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    pub fn size(&self) -> u64 {
        self.size
    }

    pub fn is_at_end(&self) -> bool {
        self.position >= self.size
    }

    /// Where the next `count` bytes lie. Fails if the file ends before they do.
    pub fn next_bytes(&self, count: u64) -> Result<Range<u64>> {
        match self.position.checked_add(count) {
            Some(end) if end <= self.size => Ok(self.position..end),
            _ => Err(Error::damaged("the file ends too early")),
        }
    }

    /// `position` must lie within the file.
    pub fn go_to(&mut self, position: u64) -> Result<()> {
        // A relative seek keeps what is buffered.
        self.file.seek_relative(position as i64 - self.position as i64)?;
        self.position = position;
        Ok(())
    }

    pub fn skip(&mut self, count: u64) -> Result<()> {
        self.go_to(self.next_bytes(count)?.end)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.file.read_exact(&mut bytes)?;
        self.position += N as u64;
        Ok(bytes)
    }

    pub fn bytes(&mut self, count: u64) -> Result<Vec<u8>> {
        let place = self.next_bytes(count)?;

        let mut bytes = vec![0; count as usize];
        self.file.read_exact(&mut bytes)?;
        self.position = place.end;
        Ok(bytes)
    }

    pub fn byte(&mut self) -> Result<u8> {
        Ok(self.array::<1>()?[0])
    }

    /// An unsigned number of up to eight bytes.
    pub fn big_endian(&mut self, size: u64) -> Result<u64> {
        let mut number = 0;
        for _ in 0..size {
            number = number << u8::BITS | u64::from(self.byte()?);
        }
        Ok(number)
    }

    /// An unsigned number of up to eight bytes.
    pub fn little_endian(&mut self, size: u32) -> Result<u64> {
        let mut number = 0;
        for place in 0..size {
            number |= u64::from(self.byte()?) << (place * u8::BITS);
        }
        Ok(number)
    }
}
