//! The strings of an XLSX file: one piece of text, or runs with fonts of their own.

use std::borrow::Cow;

use quick_xml::events::BytesStart;

use super::super::markup::{self, Visitor};
use super::super::package::Workbook;
use super::super::sheet::SharedStrings;
use crate::base::error::Result;

pub(super) fn shared(book: &Workbook) -> Result<SharedStrings> {
    let mut table = Table::default();
    if let Some(part) = book.shared_part("sharedStrings") {
        book.package.stream_text(&part, &mut |input| markup::walk(input, &mut table))?;
    }
    Ok(table.strings)
}

#[derive(Default)]
struct Table {
    strings: SharedStrings,
    current: RichText,
}

impl Visitor for Table {
    fn open(&mut self, name: &str, _: &BytesStart) -> Result<()> {
        self.current.open(name);
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        self.current.close(name);
        if name == "si" {
            self.strings.push(&unescaped(&self.current.text));
            self.current.text.clear();
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        self.current.take(text);
    }
}

/// Collects the text of one string.
#[derive(Default)]
pub(super) struct RichText {
    pub text: String,
    is_in_text: bool,
    /// A phonetic run tells how the text is spoken, and is no part of it.
    is_phonetic: bool,
}

impl RichText {
    pub fn open(&mut self, name: &str) {
        match name {
            "t" => self.is_in_text = !self.is_phonetic,
            "rPh" => self.is_phonetic = true,
            _ => {}
        }
    }

    pub fn close(&mut self, name: &str) {
        self.is_in_text = false;
        if name == "rPh" {
            self.is_phonetic = false;
        }
    }

    pub fn take(&mut self, text: &str) {
        if self.is_in_text {
            self.text += text;
        }
    }
}

/// A character that XML cannot hold is written by its number: `_x000D_`.
pub(super) fn unescaped(text: &str) -> Cow<'_, str> {
    const ESCAPE_LENGTH: usize = "_x000D_".len();

    if !text.as_bytes().contains(&b'_') {
        return text.into();
    }

    // A character beyond the first plane is written as two escapes.
    let mut units = Vec::with_capacity(text.len());
    let mut rest = text;
    while let Some(character) = rest.chars().next() {
        if let Some(unit) = rest.get(..ESCAPE_LENGTH).and_then(escaped_unit) {
            units.push(unit);
            rest = &rest[ESCAPE_LENGTH..];
        } else {
            units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
            rest = &rest[character.len_utf8()..];
        }
    }
    String::from_utf16_lossy(&units).into()
}

fn escaped_unit(escape: &str) -> Option<u16> {
    let digits = escape.strip_prefix("_x")?.strip_suffix('_')?;
    if digits.starts_with('+') { None } else { u16::from_str_radix(digits, 16).ok() }
}
