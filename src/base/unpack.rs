//! The limit on what a compressed input may unpack to.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Category, Container, FOLDER, Format, Trait};
use crate::base::source::Source;

/// Parsers hold several times this in memory, and real drawings and scores stay far below it.
const MAX_MARKUP_BYTES: u64 = 1 << 30;
/// Packers choose dictionaries of up to this size unasked, also for small files.
#[cfg(feature = "archives")]
const USUAL_DICTIONARY_BYTES: u64 = 64 << 20;
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xD0\xCF\x11\xE0";

/// Stops at a limit or a cancellation, and marks its errors as the input's and not the output's.
pub(crate) struct Metered<'a, R> {
    context: &'a Context<'a>,
    input: R,
    limit: u64,
    /// The bytes that count against the limit so far.
    pub unpacked: u64,
}

impl<'a, R> Metered<'a, R> {
    pub fn new(context: &'a Context, input: R, limit: u64) -> Self {
        Self { context, input, limit, unpacked: 0 }
    }

    /// For bytes that were not compressed, and so cannot be more than the user has on disk.
    pub fn unlimited(context: &'a Context, input: R) -> Self {
        Self::new(context, input, u64::MAX)
    }
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.context.checkpoint()?;
        let count = self.input.read(buffer).map_err(input_failure)?;

        self.unpacked += count as u64;
        if self.unpacked > self.limit {
            return Err(too_large(self.context, self.limit).into());
        }
        Ok(count)
    }
}

/// All of a compressed XML file, for a parser that needs it in memory.
pub(crate) fn markup(context: &Context, input: impl Read) -> Result<Vec<u8>> {
    let limit = context.limits().max_unpacked.min(MAX_MARKUP_BYTES);

    let mut bytes = Vec::new();
    Metered::new(context, input, limit).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// The most that an archive may claim for its dictionary, or for its list of files.
#[cfg(feature = "archives")]
pub(crate) fn working_memory(context: &Context) -> u64 {
    context.limits().max_unpacked.max(USUAL_DICTIONARY_BYTES)
}

/// Our own errors pass through a reader unchanged; any other is about the input.
pub(crate) fn input_failure(error: io::Error) -> Error {
    match error.downcast::<Error>() {
        Ok(ours) => ours,
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Error::unsupported(error),
        Err(error) => Error::damaged(error),
    }
}

pub(crate) fn too_large(context: &Context, limit: u64) -> Error {
    let hint = if limit < context.limits().max_unpacked {
        "--max-unpacked cannot raise this format's limit; unpack the file first"
    } else {
        "raise --max-unpacked"
    };
    Error::limit(format_args!("it unpacks to more than {limit} bytes"), hint)
}

/// Checks zip-based inputs, since their readers unpack them unobserved.
pub(crate) fn check_packages(context: &Context, inputs: &[Source], to: Format) -> Result<()> {
    // Packing opens nothing, and repacking is metered.
    if to.medium() == Category::Archive || to == FOLDER {
        return Ok(());
    }

    for source in inputs {
        if source.format.has(Trait::In(Container::Zip)) {
            check_package(context, &source.path).map_err(|error| error.in_file(&source.origin))?;
        }
    }
    Ok(())
}

fn check_package(context: &Context, path: &Path) -> Result<()> {
    let mut file = BufReader::new(File::open(path)?);
    if file.fill_buf()?.starts_with(COMPOUND_FILE_SIGNATURE) && has_encrypted_package(path)? {
        let error = Error::failed("it is encrypted, and Office files cannot be decrypted here");
        return Err(error.with_hint("save it without a password"));
    }

    // The reader has better words for a broken file.
    let Ok(package) = zip::ZipArchive::new(file) else { return Ok(()) };
    let entries = (0..package.len()).filter_map(|index| package.by_index_data(index).ok());
    let size = entries.map(|entry| entry.size()).fold(0, u64::saturating_add);

    let limit = context.limits().max_unpacked;
    if size > limit {
        return Err(too_large(context, limit));
    }
    Ok(())
}

/// Office puts an encrypted package into a compound file, as a stream of this name.
fn has_encrypted_package(compound_file: &Path) -> Result<bool> {
    let name: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
    Ok(memchr::memmem::find(&fs::read(compound_file)?, &name).is_some())
}
