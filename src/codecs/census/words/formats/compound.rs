//! The streams of a compound file, in which Office kept its documents until 2007.

use std::fs::File;
use std::io::Read;

use cfb::CompoundFile;

use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;

/// A whole stream, since the records in it point at one another by their offsets.
pub(super) struct Stream(Vec<u8>);

impl Stream {
    pub fn read(file: &Source, name: &str) -> Result<Self> {
        let mut storage = CompoundFile::open(File::open(&file.path)?).or_damaged()?;
        let mut bytes = Vec::new();
        storage.open_stream(name).or_damaged()?.read_to_end(&mut bytes).or_damaged()?;
        Ok(Self(bytes))
    }

    pub fn bytes(&self, offset: usize, length: usize) -> Result<&[u8]> {
        let bytes = self.0.get(offset..).and_then(|rest| rest.get(..length));
        bytes.ok_or_else(|| Error::damaged("a record lies outside its stream"))
    }

    pub fn u8(&self, offset: usize) -> Result<usize> {
        self.number(offset, 1)
    }

    pub fn u16(&self, offset: usize) -> Result<usize> {
        self.number(offset, 2)
    }

    pub fn u32(&self, offset: usize) -> Result<usize> {
        self.number(offset, 4)
    }

    fn number(&self, offset: usize, size: usize) -> Result<usize> {
        let bytes = self.bytes(offset, size)?;
        Ok(bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte)))
    }
}
