//! Text as UTF-8 while it arrives, for a reader that cannot look through all of it first.

use std::io::{self, BufRead, Cursor, Read};

use encoding_rs::Encoding;

use super::{Charset, encoding_of, line_feeds, undecodable};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;

const BLOCK_BYTES: usize = 1 << 16;
const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";
/// No encoding that contains ASCII has a lower byte within a longer character.
const LEAST_TRAILING_BYTE: u8 = b'0';
/// Room for XML's declaration.
const HEAD_BYTES: usize = 256;
/// A guess from lines of this many bytes stands.
const ENOUGH_CLUES: usize = 1 << 14;

pub(crate) struct Utf8Stream<'a, R> {
    context: &'a Context<'a>,
    source: &'a Source,
    input: R,
    charset: Charset,
    /// The text's head and its lines beyond ASCII, while further ones may still change the guess.
    clues: Option<Vec<u8>>,
    /// What is still to come of the window, which has been judged.
    window_bytes: usize,
    is_at_start: bool,
    undecoded: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
    line: usize,
    /// It is told when the text before it has been taken.
    fault: Option<Error>,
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
        let head = window.iter().take(HEAD_BYTES).copied().take_while(u8::is_ascii);
        let mut stream = Self {
            context,
            source,
            input,
            charset,
            clues: Some(head.chain([b'\n']).collect()),
            window_bytes: window.len(),
            is_at_start: true,
            undecoded: Vec::new(),
            decoded: Cursor::default(),
            line: 1,
            fault: None,
        };
        stream.add_clues(window);
        stream.settle(window);
        Ok(Some((stream, text.into_owned())))
    }

    /// Returns whether the input goes on.
    fn decode_more(&mut self) -> Result<bool> {
        if let Some(fault) = self.fault.take() {
            return Err(fault);
        }

        let held = self.undecoded.len();
        self.undecoded.resize(held + BLOCK_BYTES, 0);
        let count = self.input.read(&mut self.undecoded[held..])?;
        self.undecoded.truncate(held + count);

        let length = if count == 0 { held } else { self.decodable_length() };
        let mut bytes: Vec<u8> = self.undecoded.drain(..length).collect();
        let judged = self.window_bytes.min(length);
        self.window_bytes -= judged;
        self.guess_anew(&bytes[judged..])?;

        if self.is_at_start && bytes.starts_with(UTF8_MARK) {
            bytes.drain(..UTF8_MARK.len());
        }
        self.is_at_start &= length == 0;

        let (text, has_errors) = self.charset.decode(&bytes);
        let mut text = text.into_owned();
        if has_errors {
            text.truncate(text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
        }

        self.line += line_feeds(text.as_bytes());
        self.fault = has_errors.then(|| undecodable(self.charset, self.line));
        self.decoded = Cursor::new(text.into_bytes());
        Ok(count > 0 || has_errors)
    }

    /// The first accents, such as the one of Kraków, fit several code pages.
    fn guess_anew(&mut self, bytes: &[u8]) -> Result<()> {
        if self.clues.is_none() || bytes.is_ascii() {
            return Ok(());
        }

        self.add_clues(bytes);
        if let Some(clues) = &self.clues {
            self.charset = encoding_of(self.context, self.source, clues)?;
        }
        self.settle(bytes);
        Ok(())
    }

    fn add_clues(&mut self, bytes: &[u8]) {
        let Some(clues) = &mut self.clues else { return };
        let lines = bytes.split_inclusive(|&byte| byte == b'\n');
        clues.extend(lines.filter(|line| !line.is_ascii()).flatten());
    }

    /// UTF-8 is never a coincidence.
    fn settle(&mut self, judged: &[u8]) {
        let is_certain = self.charset.is_utf8() && !judged.is_ascii();
        self.clues.take_if(|clues| is_certain || clues.len() >= ENOUGH_CLUES);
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
