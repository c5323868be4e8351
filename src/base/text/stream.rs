//! Text as UTF-8 while it arrives, for a reader that cannot look through all of it first.

use std::io::{self, BufRead, Cursor, Read};

use encoding_rs::Encoding;

use super::{Charset, encoding_of, line_feeds, undecodable};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;

const BLOCK_BYTES: usize = 1 << 16;
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
/// No encoding that contains ASCII has a lower byte within a longer character.
const LEAST_TRAILING_BYTE: u8 = b'0';

pub(crate) struct Utf8Stream<'a, R> {
    context: &'a Context<'a>,
    source: &'a Source,
    input: R,
    charset: Charset,
    /// So far any encoding would do, and the first other byte may still tell which it is.
    is_ascii: bool,
    is_at_start: bool,
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
    line: usize,
}

impl<'a, R: Read> Utf8Stream<'a, R> {
    /// `window` is the beginning of `input`, and comes back decoded as far as it is whole. `None`
    /// for an encoding that cannot be decoded in pieces, such as UTF-16.
    pub fn open(
        context: &'a Context<'a>,
        source: &'a Source,
        window: &[u8],
        input: R,
    ) -> Result<Option<(Self, String)>> {
        let window = &window[..whole_length(window)];
        let charset = encoding_of(context, source, window)?;
        if matches!(charset, Charset::Standard(encoding) if !encoding.is_ascii_compatible()) {
            return Ok(None);
        }

        let (text, _) = charset.decode(window.strip_prefix(UTF8_MARK).unwrap_or(window));
        let stream = Self {
            context,
            source,
            input,
            charset,
            is_ascii: true,
            is_at_start: true,
            undecoded: Vec::new(),
            decoded: Cursor::default(),
            line: 1,
        };
        Ok(Some((stream, text.into_owned())))
    }

    /// Returns whether the input goes on.
    fn decode_more(&mut self) -> Result<bool> {
        let held = self.undecoded.len();
        self.undecoded.resize(held + BLOCK_BYTES, 0);
        let count = self.input.read(&mut self.undecoded[held..])?;
        self.undecoded.truncate(held + count);

        let length = if count == 0 { held } else { self.decodable_length() };
        let mut bytes: Vec<u8> = self.undecoded.drain(..length).collect();
        if self.is_at_start && bytes.starts_with(UTF8_MARK) {
            bytes.drain(..UTF8_MARK.len());
            self.is_ascii = false;
        }
        self.is_at_start &= length == 0;

        if self.is_ascii && self.charset.is_utf8() && str::from_utf8(&bytes).is_err() {
            self.charset = encoding_of(self.context, self.source, &bytes)?;
        }
        self.is_ascii &= bytes.is_ascii();

        let (text, has_errors) = self.charset.decode(&bytes);
        if has_errors {
            let valid = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
            return Err(undecodable(self.charset, self.line + line_feeds(valid.as_bytes())));
        }
        self.line += line_feeds(text.as_bytes());
        self.decoded = Cursor::new(text.into_owned().into_bytes());
        Ok(count > 0)
    }

    fn decodable_length(&self) -> usize {
        let valid = Encoding::utf8_valid_up_to(&self.undecoded);
        whole_length(&self.undecoded).max(if self.charset.is_utf8() { valid } else { 0 })
    }
}

/// Of a beginning that surely ends with a whole character.
fn whole_length(bytes: &[u8]) -> usize {
    bytes.iter().rposition(|&byte| byte < LEAST_TRAILING_BYTE).map_or(0, |last| last + 1)
}

impl<R: Read> Read for Utf8Stream<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.fill_buf()?.is_empty() && self.decode_more()? {}
        self.decoded.read(buffer)
    }
}
