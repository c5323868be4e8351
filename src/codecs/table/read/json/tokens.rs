//! JSON's strings, numbers and punctuation, with what settings files and Python add to them.

use std::fmt::Display;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::table::read::input::Input;
use crate::codecs::table::read::tree::report_comments;
use crate::content::table::Kind;

/// MS-DOS programs end a text file with it.
const END_OF_FILE_MARK: u8 = 0x1A;
/// Files that were joined may each have begun with it.
const BYTE_ORDER_MARK: &[u8] = "\u{FEFF}".as_bytes();
const ESCAPE_DIGITS: usize = 4;
const HEXADECIMAL: u32 = 16;

pub(super) struct Tokens<'a> {
    context: &'a Context<'a>,
    input: Input<'a>,
    /// The end of a line within a value is an error.
    pub is_line_bound: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(context: &'a Context<'a>, input: Input<'a>) -> Self {
        Self { context, input, is_line_bound: false }
    }

    pub fn offset(&self) -> u64 {
        self.input.offset()
    }

    pub fn error(&self, cause: impl Display) -> Error {
        self.input.error_here(cause)
    }

    #[cold]
    pub fn report_leniency(&self) {
        self.context.note("it is not strict JSON: comments or trailing commas were skipped");
    }

    /// Skips what may stand between two values at the top. `None` at the end of the text.
    pub fn next_at_top(&mut self) -> Result<Option<u8>> {
        loop {
            match self.input.peek()? {
                Some(b' ' | b'\t' | b'\r' | b'\n' | END_OF_FILE_MARK) => self.input.skip(1),
                Some(b'/') => self.skip_comment()?,
                Some(0x80..) if self.input.rest().starts_with(BYTE_ORDER_MARK) => {
                    self.input.skip(BYTE_ORDER_MARK.len());
                }
                next => return Ok(next),
            }
        }
    }

    /// The first byte of the next token within a value.
    #[inline]
    pub fn next_byte(&mut self) -> Result<u8> {
        match self.input.rest().first() {
            Some(&byte) if byte > b' ' && byte != b'/' => Ok(byte),
            _ => self.next_byte_after_space(),
        }
    }

    #[inline(never)]
    fn next_byte_after_space(&mut self) -> Result<u8> {
        loop {
            let spaces = self.input.rest().iter().take_while(|&&byte| byte == b' ').count();
            self.input.skip(spaces);

            match self.input.peek()? {
                Some(b'\n') if self.is_line_bound => {
                    return Err(self.error("the line ends within a value"));
                }
                Some(b' ' | b'\t' | b'\r' | b'\n') => self.input.skip(1),
                Some(b'/') => self.skip_comment()?,
                Some(byte) => return Ok(byte),
                None => return Err(self.error("the text ends within a value")),
            }
        }
    }

    /// The one that `next_byte` has shown.
    #[inline]
    pub fn skip_byte(&mut self) {
        self.input.skip(1);
    }

    #[inline]
    pub fn skip_if(&mut self, punctuation: u8) -> Result<bool> {
        let is_next = self.next_byte()? == punctuation;
        if is_next {
            self.skip_byte();
        }
        Ok(is_next)
    }

    fn skip_comment(&mut self) -> Result<()> {
        self.mark();
        self.skip_byte();

        match self.take_byte()? {
            Some(b'/') => {
                while !matches!(self.input.peek()?, None | Some(b'\r' | b'\n')) {
                    self.skip_byte();
                }
            }
            Some(b'*') => self.skip_block_comment()?,
            _ => return Err(self.input.error_at_mark("a comment begins with `//` or `/*`")),
        }

        self.report_leniency();
        report_comments(self.context);
        Ok(())
    }

    fn skip_block_comment(&mut self) -> Result<()> {
        let mut follows_star = false;
        while let Some(byte) = self.take_byte()? {
            if follows_star && byte == b'/' {
                return Ok(());
            }
            follows_star = byte == b'*';
        }
        Err(self.input.error_at_mark("this comment is never closed"))
    }

    /// Skips the next key and its colon, if it is plainly `expected`.
    #[inline]
    pub fn skip_key(&mut self, expected: &str) -> bool {
        let [b'"', rest @ ..] = self.input.rest() else { return false };
        let Some((key, [b'"', b':', ..])) = rest.split_at_checked(expected.len()) else {
            return false;
        };

        let is_expected = key == expected.as_bytes() && plain_length(rest) == key.len();
        if is_expected {
            self.input.skip(expected.len() + "\"\":".len());
        }
        is_expected
    }

    /// Replaces `key` with the next key, and skips its colon.
    pub fn key(&mut self, key: &mut String) -> Result<()> {
        if self.next_byte()? != b'"' {
            return Err(self.error("expected a key in double quotes"));
        }
        self.string(key)?;

        if !self.skip_if(b':')? {
            return Err(self.error("expected `:`"));
        }
        Ok(())
    }

    /// Replaces `text` with the string whose opening quote is next.
    #[inline]
    pub fn string(&mut self, text: &mut String) -> Result<()> {
        text.clear();
        self.skip_byte();

        loop {
            let length = plain_length(self.input.rest());
            text.push_str(self.input.take_text(length));

            match self.input.peek()? {
                Some(b'"') => break,
                Some(b'\\') => text.push(self.escape(text)?),
                Some(b' '..) => {}
                None | Some(b'\r' | b'\n') => return Err(self.error("a string is not closed")),
                Some(_) => return Err(self.error("a control character must be escaped")),
            }
        }

        self.skip_byte();
        Ok(())
    }

    /// `before` is the string so far.
    #[inline(never)]
    fn escape(&mut self, before: &str) -> Result<char> {
        self.mark();
        self.skip_byte();

        Ok(match self.take_byte()? {
            Some(byte @ (b'"' | b'\\' | b'/')) => char::from(byte),
            Some(b'b') => '\u{8}',
            Some(b'f') => '\u{C}',
            Some(b'n') => '\n',
            Some(b'r') => '\r',
            Some(b't') => '\t',
            Some(b'u') => self.escaped_character()?.ok_or_else(|| lone_surrogate(before))?,
            _ => return Err(self.input.error_at_mark("invalid escape; write a backslash as \\\\")),
        })
    }

    /// What follows `\u`. `None` for a surrogate without its partner.
    fn escaped_character(&mut self) -> Result<Option<char>> {
        let first = self.code_unit()?;
        if let Some(character) = char::from_u32(first.into()) {
            return Ok(Some(character));
        }

        if self.take_byte()? != Some(b'\\') || self.take_byte()? != Some(b'u') {
            return Ok(None);
        }
        let pair = [first, self.code_unit()?];
        Ok(char::decode_utf16(pair).next().and_then(Result::ok))
    }

    fn code_unit(&mut self) -> Result<u16> {
        let mut unit = 0;
        for _ in 0..ESCAPE_DIGITS {
            let digit = self.take_byte()?.and_then(|byte| char::from(byte).to_digit(HEXADECIMAL));
            let Some(digit) = digit else {
                return Err(self.input.error_at_mark("\\u takes four hexadecimal digits"));
            };
            unit = unit * HEXADECIMAL + digit;
        }
        Ok(unit as u16)
    }

    /// Replaces `text` with the number or the constant that is next.
    #[inline]
    pub fn word(&mut self, text: &mut String) -> Result<Kind> {
        text.clear();
        self.mark();

        loop {
            let length = self.input.rest().iter().take_while(|&&byte| is_in_word(byte)).count();
            text.push_str(self.input.take_text(length));

            // The next block may go on with it.
            if !self.input.rest().is_empty() || !self.input.peek()?.is_some_and(is_in_word) {
                break;
            }
        }

        match text.as_bytes() {
            b"true" | b"false" => Ok(Kind::Bool),
            b"null" => {
                text.clear();
                Ok(Kind::Null)
            }
            digits if is_number(digits) => Ok(Kind::Number),
            _ => self.python_number(text),
        }
    }

    #[cold]
    fn python_number(&self, text: &mut String) -> Result<Kind> {
        let spelling = match text.as_str() {
            "NaN" => "nan",
            "Infinity" => "inf",
            "-Infinity" => "-inf",
            "" => return Err(self.error("expected a value")),
            word => return Err(self.input.error_at_mark(format_args!("{word:.40} is no value"))),
        };
        *text = spelling.into();
        Ok(Kind::Number)
    }

    #[inline]
    fn mark(&mut self) {
        self.input.mark(self.input.offset());
    }

    fn take_byte(&mut self) -> Result<Option<u8>> {
        let byte = self.input.peek()?;
        if byte.is_some() {
            self.skip_byte();
        }
        Ok(byte)
    }
}

/// JSON's grammar allows one, but no UTF-8 text can hold it.
fn lone_surrogate(before: &str) -> Error {
    Error::unsupported(format_args!("the string \"{before:.60}…\" holds half of a character"))
        .with_hint("remove that \\u escape")
}

/// How many bytes come before the first quote, backslash or control character.
#[inline]
fn plain_length(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::from_le_bytes([0x01; 8]);
    const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);

    /// Sets the high bit of the first byte that is below `limit`, and of none before it.
    fn below(word: u64, limit: u8) -> u64 {
        word.wrapping_sub(ONES * u64::from(limit)) & !word & HIGH_BITS
    }

    let (words, last_bytes) = bytes.as_chunks::<8>();
    for (index, word) in words.iter().enumerate() {
        let word = u64::from_le_bytes(*word);
        let quotes = below(word ^ (ONES * u64::from(b'"')), 1);
        let backslashes = below(word ^ (ONES * u64::from(b'\\')), 1);

        let found = quotes | backslashes | below(word, b' ');
        if found != 0 {
            return index * size_of::<u64>() + (found.trailing_zeros() / u8::BITS) as usize;
        }
    }

    let plain = last_bytes.iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' '));
    size_of_val(words) + plain.count()
}

#[inline]
fn is_in_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.')
}

#[inline]
fn is_number(text: &[u8]) -> bool {
    let unsigned = text.strip_prefix(b"-").unwrap_or(text);
    let after_whole = match unsigned {
        [b'0', rest @ ..] => Some(rest),
        _ => after_digits(unsigned),
    };
    let after_fraction = match after_whole {
        Some([b'.', fraction @ ..]) => after_digits(fraction),
        other => other,
    };
    let after_exponent = match after_fraction {
        Some([b'e' | b'E', b'+' | b'-', exponent @ ..] | [b'e' | b'E', exponent @ ..]) => {
            after_digits(exponent)
        }
        other => other,
    };
    matches!(after_exponent, Some([]))
}

/// `None` unless there is at least one.
#[inline]
fn after_digits(text: &[u8]) -> Option<&[u8]> {
    let count = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
    (count > 0).then(|| &text[count..])
}
