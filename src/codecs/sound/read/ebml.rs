//! EBML, the elements of which Matroska is made.

use std::iter;

use super::input::Input;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

/// An ID of four bytes and a size of eight.
const LONGEST_HEADER: u64 = 12;

/// A number whose leading zeros, up to a marker bit, tell how many bytes it has.
pub(super) struct Integer {
    with_marker: u64,
    /// Those behind the marker.
    bits: u32,
}

impl Integer {
    pub fn read(fields: &mut Fields) -> Result<Self> {
        let bytes = fields.rest.first().map_or(1, |first| first.leading_zeros() + 1);
        if bytes > 8 {
            return Err(Error::damaged("an element is broken"));
        }
        Ok(Self { with_marker: number(fields.take(bytes as usize)?), bits: bytes * 7 })
    }

    fn largest(&self) -> u64 {
        (1 << self.bits) - 1
    }

    pub fn value(&self) -> u64 {
        self.with_marker & self.largest()
    }

    pub fn signed(&self) -> i64 {
        self.value() as i64 - (self.largest() / 2) as i64
    }
}

pub(super) fn number(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, &byte| number << u8::BITS | u64::from(byte))
}

/// The header of an element.
pub(super) struct Element {
    pub id: u32,
    /// Of its data. Whoever writes to a pipe cannot know it.
    pub size: Option<u64>,
}

impl Element {
    pub fn read(input: &mut Input) -> Result<Self> {
        let head = input.peek(LONGEST_HEADER)?;
        let mut fields = Fields::big_endian(&head);
        let element = Self::parse(&mut fields)?;

        input.skip((head.len() - fields.rest.len()) as u64)?;
        Ok(element)
    }

    fn parse(fields: &mut Fields) -> Result<Self> {
        let id = Integer::read(fields)?.with_marker as u32;
        let size = Integer::read(fields)?;

        Ok(Self { id, size: (size.value() != size.largest()).then_some(size.value()) })
    }

    pub fn known_size(&self) -> Result<u64> {
        self.size.ok_or_else(|| Error::damaged("an element has no size"))
    }
}

/// The children of an element.
#[derive(Clone, Copy)]
pub(super) struct Elements<'a>(pub &'a [u8]);

impl<'a> Elements<'a> {
    /// The data of those with this ID, up to the first child that is not whole.
    pub fn all(self, id: u32) -> impl Iterator<Item = &'a [u8]> {
        let mut fields = Fields::big_endian(self.0);

        iter::from_fn(move || {
            loop {
                let element = Element::parse(&mut fields).ok()?;
                let data = fields.take(element.size?.try_into().ok()?).ok()?;
                if element.id == id {
                    return Some(data);
                }
            }
        })
    }

    pub fn find(self, id: u32) -> Option<&'a [u8]> {
        self.all(id).next()
    }

    pub fn number(self, id: u32) -> Option<u64> {
        self.find(id).map(number)
    }

    pub fn float(self, id: u32) -> Option<f64> {
        let bytes = self.find(id)?;

        match bytes.try_into() {
            Ok(single) => Some(f32::from_be_bytes(single).into()),
            Err(_) => bytes.try_into().ok().map(f64::from_be_bytes),
        }
    }

    /// Without the zeros that may pad it. Empty if it is missing.
    pub fn text(self, id: u32) -> &'a [u8] {
        self.find(id).and_then(|text| text.split(|&byte| byte == 0).next()).unwrap_or_default()
    }
}
