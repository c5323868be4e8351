//! Text of any size as UTF-8, for readers that stream.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use encoding_rs::{DecoderResult, Encoding, UTF_8};

use super::{GUESS_WINDOW, encoding_of, undecodable, utf16_variant};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;

const BLOCK: usize = 1 << 16;

/// The input itself if it is valid UTF-8, or else a decoded copy.
pub(crate) struct Utf8File {
    path: PathBuf,
    /// Past the byte-order mark.
    start: u64,
}

impl Utf8File {
    pub fn of(context: &Context, source: &Source) -> Result<Self> {
        let whole = Self { path: source.path.clone(), start: 0 };
        let head = whole.window(0)?;
        let first_bad = first_invalid(context, File::open(&source.path)?)?;
        let mark = Encoding::for_bom(&head).map_or(0, |(_, length)| length as u64);
        // The sample must show what is not UTF-8, which may first come far into the file.
        let sample = match first_bad {
            Some(offset) if mark == 0 && utf16_variant(&head).is_none() => {
                let mut window = whole.window(offset.saturating_sub(GUESS_WINDOW as u64 / 2))?;
                window.drain(
                    ..window
                        .iter()
                        .take(3)
                        .take_while(|&&byte| offset > 3 && byte & 0xC0 == 0x80)
                        .count(),
                );
                window
            }
            None => head[..Encoding::utf8_valid_up_to(&head)].to_vec(),
            _ => head,
        };
        let encoding = encoding_of(context, source, &sample)?;
        let unmarked = Self { start: mark, ..whole };
        if encoding == UTF_8 && first_bad.is_none() {
            return Ok(unmarked);
        }
        let path = context.scratch_folder()?.join("text");
        decode(context, encoding, unmarked.open(0)?, File::create(&path)?)?;
        Ok(Self { path, start: 0 })
    }

    pub fn open(&self, offset: u64) -> io::Result<File> {
        let mut file = File::open(&self.path)?;
        file.seek(SeekFrom::Start(self.start + offset))?;
        Ok(file)
    }

    fn window(&self, offset: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.open(offset)?.take(GUESS_WINDOW as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

fn first_invalid(context: &Context, mut file: File) -> Result<Option<u64>> {
    let (mut buffer, mut offset, mut carried) = (vec![0; BLOCK], 0, 0);
    loop {
        context.checkpoint()?;
        let count = file.read(&mut buffer[carried..])?;
        let (filled, valid) =
            (carried + count, Encoding::utf8_valid_up_to(&buffer[..carried + count]));
        // Up to three bytes may be the start of a character that the next block completes.
        (offset, carried) = (offset + valid as u64, filled - valid);
        if count == 0 || carried > 3 {
            return Ok((carried > 0).then_some(offset));
        }
        buffer.copy_within(valid..filled, 0);
    }
}

fn decode(
    context: &Context,
    encoding: &'static Encoding,
    mut input: File,
    output: File,
) -> Result<()> {
    let (mut decoder, mut output) =
        (encoding.new_decoder_without_bom_handling(), BufWriter::new(output));
    // No encoding takes more than three times its size in UTF-8.
    let (mut block, mut text, mut line) = (vec![0; BLOCK], vec![0; 4 * BLOCK], 1);
    loop {
        context.checkpoint()?;
        let count = input.read(&mut block)?;
        let (outcome, _, length) =
            decoder.decode_to_utf8_without_replacement(&block[..count], &mut text, count == 0);
        line += memchr::memchr_iter(b'\n', &text[..length]).count();
        if outcome != DecoderResult::InputEmpty {
            return Err(undecodable(encoding, line));
        }
        output.write_all(&text[..length])?;
        if count == 0 {
            return Ok(output.flush()?);
        }
    }
}
