//! The limit on what a compressed input may unpack to.

use std::io::{self, Read};

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Category, Container, Format, Trait};
use crate::base::source::Source;

/// Parsers hold several times this in memory, and real drawings and scores stay far below it.
const MAX_MARKUP_BYTES: u64 = 1 << 30;

/// Stops at a limit or a cancellation, and marks its errors as the input's and not the output's.
pub(crate) struct Metered<'a, R> {
    pub context: &'a Context<'a>,
    pub input: R,
    pub unpacked: &'a mut u64,
    pub limit: u64,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.context.checkpoint()?;
        let count = self.input.read(buffer).map_err(damaged)?;
        *self.unpacked += count as u64;
        if *self.unpacked > self.limit {
            return Err(too_large(self.context, self.limit).into());
        }
        Ok(count)
    }
}

/// All of a compressed XML file, for a parser that needs it in memory.
pub(crate) fn markup(context: &Context, input: impl Read) -> Result<Vec<u8>> {
    let (mut bytes, limit) = (Vec::new(), context.limits().max_unpacked.min(MAX_MARKUP_BYTES));
    Metered { context, input, unpacked: &mut 0, limit }.read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Our own errors pass through a reader unchanged; any other is the input's fault.
pub(crate) fn damaged(error: io::Error) -> Error {
    error.downcast::<Error>().unwrap_or_else(Error::damaged)
}

fn too_large(context: &Context, limit: u64) -> Error {
    let hint = match limit < context.limits().max_unpacked {
        true => "--max-unpacked cannot raise this format's limit; unpack the file first",
        false => "raise --max-unpacked",
    };
    Error::limit(format_args!("it unpacks to more than {limit} bytes"), hint)
}

/// Checks zip-based inputs, since their readers unpack them unobserved.
pub(crate) fn check_packages(context: &Context, inputs: &[Source], to: Format) -> Result<()> {
    // Packing opens nothing, and repacking is metered.
    let is_opened =
        |format: Format| format.has(Trait::In(Container::Zip)) && to.medium() != Category::Archive;
    let mut packages = inputs.iter().filter(|source| is_opened(source.format));
    packages.try_for_each(|source| {
        check_package(context, &source.path).map_err(|error| error.in_file(&source.origin))
    })
}

fn check_package(context: &Context, path: &std::path::Path) -> Result<()> {
    use std::io::BufRead;
    let mut file = io::BufReader::new(std::fs::File::open(path)?);
    // Office puts an encrypted package into a compound file.
    if file.fill_buf()?.starts_with(b"\xD0\xCF\x11\xE0") {
        let mark: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
        if memchr::memmem::find(&std::fs::read(path)?, &mark).is_some() {
            return Err(Error::failed(
                "it is encrypted, and Office files cannot be decrypted here",
            )
            .with_hint("save it without a password"));
        }
    }
    // The reader has better words for a broken file.
    let Ok(package) = zip::ZipArchive::new(file) else { return Ok(()) };
    let entries = (0..package.len()).filter_map(|index| package.by_index_data(index).ok());
    let size = entries.fold(0, |total: u64, entry| total.saturating_add(entry.size()));
    let limit = context.limits().max_unpacked;
    if size > limit { Err(too_large(context, limit)) } else { Ok(()) }
}
