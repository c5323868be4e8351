//! A file that is read and changed a piece at a time.

use std::fs::{File, OpenOptions};
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use crate::base::context::Context;
use crate::base::error::{Error, Result};

/// The most that ID3v2 can hold, and more than any tag needs.
pub(super) const MAX_TAG_BYTES: u64 = 1 << 28;
/// Enough for the header of any chunk, box or element.
const HEAD_BYTES: u64 = 16;
const MOVE_BYTES: u64 = 1 << 18;

pub(super) struct TagFile {
    file: File,
    length: u64,
}

impl TagFile {
    pub fn open(path: &Path) -> Result<Self> {
        Self::of(File::open(path)?)
    }

    pub fn open_to_change(path: &Path) -> Result<Self> {
        Self::of(OpenOptions::new().read(true).write(true).open(path)?)
    }

    fn of(file: File) -> Result<Self> {
        Ok(Self { length: file.metadata()?.len(), file })
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn rewound(&self) -> Result<&File> {
        (&self.file).rewind()?;
        Ok(&self.file)
    }

    /// The first few bytes from `offset` on, as far as there are any.
    pub fn head(&self, offset: u64) -> Result<Vec<u8>> {
        let offset = offset.min(self.length);
        self.read(offset, HEAD_BYTES.min(self.length - offset))
    }

    pub fn read(&self, offset: u64, count: u64) -> Result<Vec<u8>> {
        if count > MAX_TAG_BYTES || offset.saturating_add(count) > self.length {
            return Err(Error::damaged("a tag is larger than it can be"));
        }

        let mut bytes = vec![0; count as usize];
        (&self.file).seek(SeekFrom::Start(offset))?;
        (&self.file).read_exact(&mut bytes)?;
        Ok(bytes)
    }

    pub fn read_range(&self, range: &Range<u64>) -> Result<Vec<u8>> {
        self.read(range.start, range.end.saturating_sub(range.start))
    }

    pub fn write(&mut self, offset: u64, bytes: &[u8]) -> Result<()> {
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.write_all(bytes)?;
        self.length = self.length.max(offset + bytes.len() as u64);
        Ok(())
    }

    /// Puts `bytes` in the place of `old`, and moves what follows.
    pub fn splice(&mut self, context: &Context, old: Range<u64>, bytes: &[u8]) -> Result<()> {
        let new_end = old.start + bytes.len() as u64;
        let tail = self.length.saturating_sub(old.end);
        let pieces = if new_end == old.end { 0 } else { tail.div_ceil(MOVE_BYTES) };

        for number in 0..pieces {
            context.checkpoint()?;

            // No piece may land on one that is still to be moved.
            let offset = MOVE_BYTES * if new_end > old.end { pieces - 1 - number } else { number };
            let piece = self.read(old.end + offset, MOVE_BYTES.min(tail - offset))?;
            self.write(new_end + offset, &piece)?;
        }

        self.write(old.start, bytes)?;
        self.length = new_end + tail;
        Ok(self.file.set_len(self.length)?)
    }
}
