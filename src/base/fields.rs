//! Reading the fields of a binary header, where running out of bytes means damage.

use crate::base::error::{Error, Result};

#[derive(Clone, Copy)]
pub(crate) struct Fields<'a> {
    pub rest: &'a [u8],
    is_big_endian: bool,
}

impl<'a> Fields<'a> {
    pub fn little_endian(rest: &'a [u8]) -> Self {
        Self { rest, is_big_endian: false }
    }

    pub fn big_endian(rest: &'a [u8]) -> Self {
        Self { rest, is_big_endian: true }
    }

    /// In the byte order that a TIFF file or an EXIF block announces.
    pub fn of_tiff(rest: &'a [u8]) -> Self {
        Self { rest, is_big_endian: !rest.starts_with(b"II") }
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| Error::damaged("the file ends too early"))
    }

    pub fn skip(&mut self, count: usize) -> Result<&mut Self> {
        self.take(count).map(|_| self)
    }

    /// An unsigned number of `size` bytes.
    pub fn number(&mut self, size: usize) -> Result<usize> {
        let (bytes, push) =
            (self.take(size)?.iter(), |value: usize, byte: &u8| value << 8 | usize::from(*byte));
        Ok(if self.is_big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) })
    }

    pub fn number_at(mut self, offset: usize, size: usize) -> Result<usize> {
        self.skip(offset)?.number(size)
    }

    /// A block that begins with its length in `size` bytes.
    pub fn block(&mut self, size: usize) -> Result<Self> {
        let length = self.number(size)?;
        Ok(Self { rest: self.take(length)?, ..*self })
    }
}
