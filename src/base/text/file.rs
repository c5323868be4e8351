//! Text of any size as UTF-8, for readers that stream.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding};

use super::clues::{GUESS_WINDOW, declared_encoding};
use super::dos::DosPage;
use super::{Charset, encoding_of, line_feeds, undecodable, utf16_variant};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;

const BLOCK_BYTES: usize = 1 << 16;
/// No encoding takes more than three times its size in UTF-8, and a decoder holds back little.
const DECODED_BLOCK_BYTES: usize = 4 * BLOCK_BYTES;
/// In one character of UTF-8.
const MAX_CONTINUATION_BYTES: usize = 3;

/// The input itself if it is valid UTF-8, or else a decoded copy.
pub(crate) struct Utf8File {
    path: PathBuf,
    /// Past the byte-order mark.
    start: u64,
}

impl Utf8File {
    pub fn of(context: &Context, source: &Source) -> Result<Self> {
        let head = window(&source.path, 0)?;
        let mark_length = Encoding::for_bom(&head).map_or(0, |(_, length)| length as u64);
        let first_invalid = first_invalid(context, File::open(&source.path)?)?;

        let sample = match first_invalid {
            // The window may end within a character.
            None => head[..Encoding::utf8_valid_up_to(&head)].to_vec(),
            Some(_) if mark_length > 0 || utf16_variant(&head).is_some() => head,
            // The sample must show what is not UTF-8, which may first come far into the file.
            Some(offset) if declared_encoding(source.format, &head).is_some() => {
                [head, window_around(&source.path, offset)?].concat()
            }
            Some(offset) => window_around(&source.path, offset)?,
        };
        let encoding = encoding_of(context, source, &sample)?;

        let unmarked = Self { path: source.path.clone(), start: mark_length };
        if encoding.is_utf8() && first_invalid.is_none() {
            return Ok(unmarked);
        }

        let path = context.scratch_folder()?.join("text");
        let (input, output) = (unmarked.open(0)?, File::create(&path)?);
        match encoding {
            Charset::Standard(encoding) => decode(context, encoding, input, output)?,
            Charset::Dos(page) => decode_dos(context, page, input, output)?,
        }
        Ok(Self { path, start: 0 })
    }

    pub fn open(&self, offset: u64) -> io::Result<File> {
        open_at(&self.path, self.start + offset)
    }
}

/// Whether a byte of UTF-8 belongs to the character before it.
pub(crate) fn is_continuation_byte(byte: u8) -> bool {
    matches!(byte, 0x80..0xC0)
}

fn open_at(path: &Path, offset: u64) -> io::Result<File> {
    let mut file = File::open(path)?;
    file.seek(SeekFrom::Start(offset))?;
    Ok(file)
}

fn window(path: &Path, offset: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open_at(path, offset)?.take(GUESS_WINDOW as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// It begins with a whole character.
fn window_around(path: &Path, offset: u64) -> io::Result<Vec<u8>> {
    let start = offset.saturating_sub(GUESS_WINDOW as u64 / 2);
    let mut bytes = window(path, start)?;

    if start > 0 {
        let cut_off = bytes.iter().take_while(|&&byte| is_continuation_byte(byte)).count();
        bytes.drain(..cut_off);
    }
    Ok(bytes)
}

/// The offset of the first byte that is not valid UTF-8.
fn first_invalid(context: &Context, mut file: File) -> Result<Option<u64>> {
    let mut buffer = vec![0; BLOCK_BYTES];
    let mut offset = 0;
    // The start of a character that the next block may complete.
    let mut carried = 0;

    loop {
        context.checkpoint()?;
        let count = file.read(&mut buffer[carried..])?;
        let filled = carried + count;
        let valid = Encoding::utf8_valid_up_to(&buffer[..filled]);

        offset += valid as u64;
        carried = filled - valid;
        if count == 0 || carried > MAX_CONTINUATION_BYTES {
            return Ok((carried > 0).then_some(offset));
        }
        buffer.copy_within(valid..filled, 0);
    }
}

fn decode_dos(
    context: &Context,
    page: &'static DosPage,
    mut input: File,
    mut output: File,
) -> Result<()> {
    let mut block = vec![0; BLOCK_BYTES];
    let mut line = 1;

    loop {
        context.checkpoint()?;
        let count = input.read(&mut block)?;
        if count == 0 {
            return Ok(());
        }

        let text = page.decode(&block[..count]);
        let valid_length = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(text.len());
        line += line_feeds(&text.as_bytes()[..valid_length]);
        if valid_length < text.len() {
            return Err(undecodable(Charset::Dos(page), line));
        }
        output.write_all(text.as_bytes())?;
    }
}

fn decode(
    context: &Context,
    encoding: &'static Encoding,
    mut input: File,
    output: File,
) -> Result<()> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut output = BufWriter::new(output);
    let mut block = vec![0; BLOCK_BYTES];
    let mut text = vec![0; DECODED_BLOCK_BYTES];
    let mut line = 1;

    loop {
        context.checkpoint()?;
        let count = input.read(&mut block)?;
        let is_last = count == 0;

        let (outcome, _, length) =
            decoder.decode_to_utf8_without_replacement(&block[..count], &mut text, is_last);
        line += line_feeds(&text[..length]);
        if outcome != DecoderResult::InputEmpty {
            return Err(undecodable(Charset::Standard(encoding), line));
        }

        output.write_all(&text[..length])?;
        if is_last {
            return Ok(output.flush()?);
        }
    }
}
