//! The one place where the encoding of text input is decided.

mod charset;
mod clues;
mod code_pages;
mod dos;
mod file;
#[cfg(feature = "data")]
mod stream;
mod western;

use std::fs;

use encoding_rs::{Encoding, UTF_8};

pub(crate) use charset::Charset;
#[cfg(any(feature = "data", feature = "office"))]
pub(crate) use clues::declared_encoding;
pub(crate) use clues::{guess_legacy, utf16_variant};
pub(crate) use code_pages::{code_page, code_page_of_charset};
pub(crate) use file::Utf8File;
#[cfg(feature = "data")]
pub(crate) use file::is_continuation_byte;
#[cfg(feature = "data")]
pub(crate) use stream::Utf8Stream;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format;
use crate::base::source::Source;

const UTF_32_MARKS: [&[u8]; 2] = [b"\xFF\xFE\0\0", b"\0\0\xFE\xFF"];

pub(crate) fn read(context: &Context, source: &Source) -> Result<String> {
    let text = decode(context, source, fs::read(&source.path)?)?;

    // Old Macs end lines with a lone carriage return, which few parsers take.
    if !text.contains('\n') && text.contains('\r') {
        return Ok(text.replace('\r', "\n"));
    }
    Ok(text)
}

/// Like `read`, for the content of `source` that is already in memory.
pub(crate) fn decode(context: &Context, source: &Source, mut bytes: Vec<u8>) -> Result<String> {
    let encoding = encoding_of(context, source, &bytes)?;
    if let Some((_, mark_length)) = Encoding::for_bom(&bytes) {
        bytes.drain(..mark_length);
    }

    if encoding.is_utf8() {
        return String::from_utf8(bytes).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            undecodable(encoding, 1 + line_feeds(valid))
        });
    }

    let (text, has_errors) = encoding.decode(&bytes);
    if has_errors {
        let valid = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        return Err(undecodable(encoding, 1 + line_feeds(valid.as_bytes())));
    }
    Ok(text.into_owned())
}

/// By a byte-order mark, `--encoding`, valid UTF-8, the file's own declaration, or last a guess.
fn encoding_of(context: &Context, source: &Source, sample: &[u8]) -> Result<Charset> {
    // What an earlier step wrote is UTF-8, whatever the user's own file is.
    let named = if source.is_original { context.encoding.get() } else { None };

    if UTF_32_MARKS.iter().any(|mark| sample.starts_with(mark)) {
        let error = Error::failed("the text is UTF-32, which is not read");
        return Err(error.with_hint("save it as UTF-8"));
    }
    if let Some((marked, _)) = Encoding::for_bom(sample) {
        return Ok(Charset::Standard(marked));
    }
    if let Some(name) = named {
        return Charset::named(&name);
    }
    if let Some(utf16) = utf16_variant(sample) {
        return Ok(Charset::Standard(utf16));
    }

    let valid_length = Encoding::utf8_valid_up_to(sample);
    if valid_length == sample.len() || clues::is_damaged_utf8(sample) {
        return Ok(Charset::Standard(UTF_8));
    }

    refuse_binary(source, sample)?;
    if let Some(declared) = clues::declared_encoding(source.format, sample) {
        return Ok(Charset::Standard(declared));
    }

    // The lines before the first bad byte tell nothing.
    let line_start = memchr::memrchr2(b'\n', b'\r', &sample[..valid_length]).unwrap_or(0);
    let telling = &sample[line_start..];
    let guessed = western::reconsidered(Charset::Standard(guess_legacy(telling)), telling);
    context.note(format_args!(
        "the text is not UTF-8 and was read as {}; --encoding overrides the guess",
        guessed.name()
    ));
    Ok(guessed)
}

/// Any bytes decode in some code page, so `--from` could make text of a picture.
fn refuse_binary(source: &Source, sample: &[u8]) -> Result<()> {
    let head = &sample[..sample.len().min(format::HEAD_SIZE)];
    let found = format::detect_head(head, "".as_ref()).format;
    if found == format::UNKNOWN || found.is_text() {
        return Ok(());
    }

    let cause = format!("it is {found}, and not the text that {} is", source.format);
    Err(Error::failed(cause).with_hint("leave out --from"))
}

fn line_feeds(text: &[u8]) -> usize {
    memchr::memchr_iter(b'\n', text).count()
}

fn undecodable(encoding: Charset, line: usize) -> Error {
    Error::damaged(format_args!("line {line} is not valid {}", encoding.name()))
        .with_hint("name the real encoding with --encoding")
}
