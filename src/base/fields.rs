//! Reading the fields of a binary header, where running out of bytes means damage.

use crate::base::error::{Error, Result};

/// A cursor over bytes in one byte order. A copy reads on without moving the original.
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

    pub fn is_big_endian(self) -> bool {
        self.is_big_endian
    }

    pub fn is_empty(self) -> bool {
        self.rest.is_empty()
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| Error::damaged("the file ends too early"))
    }

    pub fn skip(&mut self, count: usize) -> Result<&mut Self> {
        self.take(count)?;
        Ok(self)
    }

    /// A second cursor, `offset` bytes further on.
    pub fn at(mut self, offset: usize) -> Result<Self> {
        self.take(offset)?;
        Ok(self)
    }

    /// Steps over a signature, which must be there.
    pub fn expect(&mut self, signature: &[u8]) -> Result<()> {
        if self.take(signature.len())? != signature {
            let signature = signature.escape_ascii();
            return Err(Error::damaged(format_args!("the signature {signature} is missing")));
        }
        Ok(())
    }

    /// The next bytes, in the order in which they are stored.
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        Ok(bytes)
    }

    pub fn u8(&mut self) -> Result<u8> {
        self.array().map(u8::from_be_bytes)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.highest_first().map(u16::from_be_bytes)
    }

    pub fn i16(&mut self) -> Result<i16> {
        self.highest_first().map(i16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.highest_first().map(u32::from_be_bytes)
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.highest_first().map(u64::from_be_bytes)
    }

    fn highest_first<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = self.array()?;
        if !self.is_big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    /// An unsigned number of `size` bytes, for use as a length or an offset.
    pub fn number(&mut self, size: usize) -> Result<usize> {
        fn append(value: usize, byte: &u8) -> usize {
            value << 8 | usize::from(*byte)
        }

        let bytes = self.take(size)?.iter();
        Ok(if self.is_big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    }

    pub fn number_at(self, offset: usize, size: usize) -> Result<usize> {
        self.at(offset)?.number(size)
    }

    /// A block that begins with its length in `size` bytes.
    pub fn block(&mut self, size: usize) -> Result<Self> {
        let length = self.number(size)?;
        Ok(Self { rest: self.take(length)?, ..*self })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::ErrorKind;

    #[test]
    fn numbers_follow_the_byte_order_and_the_end_is_damage() {
        let bytes = b"ID\xFF\xFE\0\0\x01\0";
        let mut big = Fields::big_endian(bytes);
        let mut little = Fields::little_endian(bytes).at(2).unwrap();

        big.expect(b"ID").unwrap();
        assert_eq!((big.i16().unwrap(), big.u32().unwrap()), (-2, 0x100));
        assert_eq!((little.u16().unwrap(), little.number(3).unwrap()), (0xFEFF, 0x1_0000));

        assert_eq!(little.u16().unwrap_err().kind(), ErrorKind::Damaged);
        assert!(Fields::big_endian(bytes).expect(b"IE").is_err());
    }
}
