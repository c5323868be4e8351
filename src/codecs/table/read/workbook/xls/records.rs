//! The records of an XLS stream, and the strings that run on from one into the next.

use encoding_rs::Encoding;

use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

pub(super) const BOF: u16 = 0x0809;
pub(super) const EOF: u16 = 0x000A;
const CONTINUE: u16 = 0x003C;
const HEAD_BYTES: usize = 4;

/// The flags of a string.
const IS_WIDE: u8 = 1;
const HAS_PHONETICS: u8 = 4;
const HAS_RUNS: u8 = 8;
const RUN_BYTES: usize = 4;

/// How a workbook stores its text.
#[derive(Clone, Copy)]
pub(super) enum Characters {
    /// Since Excel 97: UTF-16, without the high bytes where all are zero.
    Unicode,
    CodePage(&'static Encoding),
}

/// A record, with the CONTINUE records that follow it.
pub(super) struct Record<'s> {
    pub kind: u16,
    /// What is unread of the current piece.
    pub fields: Fields<'s>,
    /// The later pieces, each with its head.
    later: Fields<'s>,
}

/// `None` at the end of the stream.
pub(super) fn next_record<'s>(stream: &mut Fields<'s>) -> Result<Option<Record<'s>>> {
    if stream.rest.len() < HEAD_BYTES {
        return Ok(None);
    }
    let (kind, fields) = piece(stream)?;

    let after_first = stream.rest;
    while stream.rest.starts_with(&CONTINUE.to_le_bytes()) {
        piece(stream)?;
    }
    let later = Fields::little_endian(&after_first[..after_first.len() - stream.rest.len()]);
    Ok(Some(Record { kind, fields, later }))
}

fn piece<'s>(stream: &mut Fields<'s>) -> Result<(u16, Fields<'s>)> {
    Ok((stream.u16()?, stream.block(size_of::<u16>())?))
}

impl<'s> Record<'s> {
    /// For a string that lies within another structure.
    pub fn of(fields: Fields<'s>) -> Self {
        Self { kind: 0, fields, later: Fields::little_endian(&[]) }
    }

    pub fn is_empty(&self) -> bool {
        self.fields.is_empty() && self.later.is_empty()
    }

    /// Passes over the rest of the current one.
    pub fn next_piece(&mut self) -> Result<()> {
        if self.later.is_empty() {
            return Err(Error::damaged("a record ends too early"));
        }
        self.fields = piece(&mut self.later)?.1;
        Ok(())
    }

    /// A string that begins with its length in `length_size` bytes.
    pub fn string(&mut self, length_size: usize, characters: Characters) -> Result<String> {
        let length = self.number(length_size)?;
        if let Characters::CodePage(encoding) = characters {
            let bytes: Vec<u8> = (0..length).map(|_| self.byte()).collect::<Result<_>>()?;
            return Ok(encoding.decode_without_bom_handling(&bytes).0.into_owned());
        }

        // Some programs write no flags for an empty string that ends its record.
        if length == 0 && self.is_empty() {
            return Ok(String::new());
        }
        let flags = self.byte()?;
        let runs = if flags & HAS_RUNS == 0 { 0 } else { self.number(size_of::<u16>())? };
        let phonetics = if flags & HAS_PHONETICS == 0 { 0 } else { self.number(size_of::<u32>())? };

        let text = self.unicode(length, flags)?;
        self.skip(runs * RUN_BYTES + phonetics)?;
        Ok(text)
    }

    /// Each further piece begins with flags of its own, so the width may change within a string.
    pub fn unicode(&mut self, length: usize, mut flags: u8) -> Result<String> {
        let mut units = Vec::with_capacity(length);
        loop {
            let wanted = length - units.len();
            let available = self.fields.rest.len();
            if flags & IS_WIDE == 0 {
                let bytes = self.fields.take(wanted.min(available))?;
                units.extend(bytes.iter().map(|&byte| u16::from(byte)));
            } else {
                let (pairs, _) = self.fields.take(2 * wanted.min(available / 2))?.as_chunks();
                units.extend(pairs.iter().map(|&pair| u16::from_le_bytes(pair)));
            }

            if units.len() == length {
                return Ok(String::from_utf16_lossy(&units));
            }
            self.next_piece()?;
            flags = self.byte()?;
        }
    }

    fn byte(&mut self) -> Result<u8> {
        while self.fields.is_empty() {
            self.next_piece()?;
        }
        self.fields.u8()
    }

    fn number(&mut self, size: usize) -> Result<usize> {
        let mut number = 0;
        for index in 0..size {
            number |= usize::from(self.byte()?) << (8 * index);
        }
        Ok(number)
    }

    /// What is skipped need not be there.
    fn skip(&mut self, mut count: usize) -> Result<()> {
        loop {
            count -= self.fields.take(count.min(self.fields.rest.len()))?.len();
            if count == 0 || self.later.is_empty() {
                return Ok(());
            }
            self.next_piece()?;
        }
    }
}
