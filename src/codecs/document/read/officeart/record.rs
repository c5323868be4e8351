//! Records, which have the same header in drawings and in presentations.

use super::{number_at, utf16};

const HEADER_BYTES: usize = 8;
/// The instance shares a word with the version, which has the low bits.
const VERSION_BITS: usize = 4;

#[derive(Clone, Copy)]
pub(crate) struct Record<'a> {
    pub kind: u16,
    pub instance: usize,
    pub body: &'a [u8],
    /// Its header states more bytes than there are.
    pub is_cut_off: bool,
}

/// Records that follow one another.
#[derive(Clone)]
pub(crate) struct Records<'a> {
    pub rest: &'a [u8],
}

impl<'a> Record<'a> {
    pub fn at(stream: &'a [u8], offset: usize) -> Option<Self> {
        Records { rest: stream.get(offset..)? }.next()
    }

    pub fn children(self) -> Records<'a> {
        Records { rest: self.body }
    }

    pub fn children_of_kind(self, kind: u16) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.kind == kind)
    }

    pub fn child(self, kind: u16) -> Option<Self> {
        self.children_of_kind(kind).next()
    }

    pub fn child_instance(self, kind: u16, instance: usize) -> Option<Self> {
        self.children_of_kind(kind).find(|child| child.instance == instance)
    }

    pub fn u8_at(self, offset: usize) -> Option<usize> {
        number_at(self.body, offset, 1)
    }

    pub fn u16_at(self, offset: usize) -> Option<usize> {
        number_at(self.body, offset, 2)
    }

    pub fn u32_at(self, offset: usize) -> Option<usize> {
        number_at(self.body, offset, 4)
    }

    pub fn text(self) -> String {
        utf16(self.body)
    }
}

impl<'a> Iterator for Records<'a> {
    type Item = Record<'a>;

    fn next(&mut self) -> Option<Record<'a>> {
        let header = self.rest.split_off(..HEADER_BYTES)?;
        let instance = number_at(header, 0, 2)? >> VERSION_BITS;
        let kind = number_at(header, 2, 2)? as u16;
        let length = number_at(header, 4, 4)?;

        // Some programs count a container's length wrongly, and Office reads what is there.
        let is_cut_off = length > self.rest.len();
        let body = self.rest.split_off(..length.min(self.rest.len()))?;
        Some(Record { kind, instance, body, is_cut_off })
    }
}
