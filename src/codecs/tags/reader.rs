//! What the readers of all kinds of tag share: text of an unstated encoding, and damage.

use std::cell::{Cell, RefCell};

use encoding_rs::{Encoding, WINDOWS_1252};

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::text::{self, Charset};
use crate::content::tags::{DAMAGED, Tags};

/// So many bytes beyond ASCII in a row are a word of another script, and no Western accents.
const FOREIGN_RUN: usize = 4;

/// No real file comes near it.
const MAX_ITEMS: usize = 1 << 15;

pub(super) struct Reader<'a> {
    pub context: &'a Context<'a>,
    legacy_encoding: Charset,
    /// All texts that were not UTF-8. One alone is too short for a guess.
    legacy_texts: RefCell<Vec<u8>>,
    items: Cell<usize>,
}

impl<'a> Reader<'a> {
    pub fn new(context: &'a Context<'a>, legacy_encoding: Option<Charset>) -> Self {
        let legacy_encoding = legacy_encoding.unwrap_or(Charset::Standard(WINDOWS_1252));
        Self { context, legacy_encoding, legacy_texts: RefCell::default(), items: Cell::new(0) }
    }

    /// Call it for each frame, comment or item, so that no file keeps a reader busy for long.
    pub fn count_item(&self) -> Result<()> {
        self.items.update(|count| count + 1);
        if self.items.get() > MAX_ITEMS {
            return Err(Error::damaged("it has too many tags"));
        }
        self.context.checkpoint()
    }

    /// Taggers write UTF-8 or their system's code page, whatever the format asks for.
    pub fn text(&self, bytes: &[u8]) -> String {
        if let Some((marked, _)) = Encoding::for_bom(bytes) {
            return marked.decode(bytes).0.into_owned();
        }
        if let Ok(text) = str::from_utf8(bytes) {
            return text.to_owned();
        }

        self.legacy_texts.borrow_mut().extend([bytes, b" "].concat());
        self.legacy_encoding.decode(bytes).0.into_owned()
    }

    /// The text of a field that is filled up with zeros or spaces.
    pub fn padded_text(&self, bytes: &[u8]) -> String {
        self.text(split_at_zero(bytes).0.trim_ascii_end())
    }

    /// The encoding in which the texts so far should have been read, if that is another.
    pub fn better_encoding(&self) -> Result<Option<Charset>> {
        let texts = self.legacy_texts.borrow();
        if texts.is_empty() {
            return Ok(None);
        }
        if let Some(name) = self.context.encoding.get() {
            return Charset::named(&name).map(Some);
        }

        let is_foreign = texts.split(u8::is_ascii).any(|run| run.len() >= FOREIGN_RUN);
        let guessed = Charset::Standard(text::guess_legacy(&texts));
        if !is_foreign || guessed == self.legacy_encoding {
            return Ok(None);
        }

        self.context.note(format_args!(
            "the tags are not Unicode and were read as {}; --encoding overrides the guess",
            guessed.name()
        ));
        Ok(Some(guessed))
    }

    /// Turns a failure to read into something to report. Only the end of the job is an error.
    pub fn tolerate(&self, outcome: Result<()>, tags: &mut Tags) -> Result<()> {
        if outcome.is_err() {
            tags.skip(DAMAGED);
        }
        self.context.checkpoint()
    }
}

/// What comes before the first zero, and what comes after it.
pub(super) fn split_at_zero(bytes: &[u8]) -> (&[u8], &[u8]) {
    match bytes.iter().position(|byte| *byte == 0) {
        Some(end) => (&bytes[..end], &bytes[end + 1..]),
        None => (bytes, &[]),
    }
}

/// The name of a chunk, an atom or a frame.
pub(super) fn latin1(bytes: &[u8]) -> String {
    bytes.iter().copied().map(char::from).collect()
}
