//! Compressed streams: single files, and the wrapping of tar archives.

#[cfg(feature = "archives")]
mod bzip2;
mod gzip;
mod members;
#[cfg(feature = "archives")]
mod xz;
#[cfg(feature = "archives")]
mod zstd;

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::Format;
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally, Throughput};
use crate::base::unpack::{Metered, input_failure};

const READ_BUFFER_BYTES: usize = 1 << 16;
const WRITE_BUFFER_BYTES: usize = 1 << 17;

type Input = BufReader<File>;

struct Compressor {
    format: Format,
    /// The tar archive that is compressed with it.
    tar: Format,
    decoder: fn(Input) -> io::Result<Box<dyn Read>>,
    /// At the level that its own tool takes by default.
    encoder: fn(&Context, File) -> io::Result<Box<dyn Encoder>>,
}

const COMPRESSORS: &[Compressor] = &[
    gzip::COMPRESSOR,
    #[cfg(feature = "archives")]
    xz::COMPRESSOR,
    #[cfg(feature = "archives")]
    zstd::COMPRESSOR,
    #[cfg(feature = "archives")]
    bzip2::COMPRESSOR,
];

/// Those that this build has.
pub(crate) fn formats() -> Vec<Format> {
    COMPRESSORS.iter().map(|compressor| compressor.format).collect()
}

fn compressor_of(format: Format) -> Option<&'static Compressor> {
    COMPRESSORS.iter().find(|compressor| format == compressor.format || format == compressor.tar)
}

/// The format of a tar archive inside `wrapper`.
#[cfg(feature = "archives")]
pub(crate) fn tar_in(wrapper: Format) -> Option<Format> {
    compressor_of(wrapper).map(|compressor| compressor.tar)
}

/// The file's bytes, without the compression if its format has one.
pub(crate) fn open(source: &Source) -> Result<Box<dyn Read>> {
    let file = BufReader::with_capacity(READ_BUFFER_BYTES, File::open(&source.path)?);
    match compressor_of(source.format) {
        Some(compressor) => Ok((compressor.decoder)(file)?),
        None => Ok(Box::new(file)),
    }
}

/// Up to `size` bytes from the start of what is inside.
pub(crate) fn head(source: &Source, size: usize) -> Result<Vec<u8>> {
    let mut head = Vec::new();
    open(source)?.take(size as u64).read_to_end(&mut head).map_err(input_failure)?;
    Ok(head)
}

/// Takes any compression off `source`, and puts on that of `wrapper` if there is one.
pub(crate) fn rewrap(
    context: &Context,
    source: &Source,
    wrapper: Option<Format>,
    output: &Path,
) -> Result<()> {
    let mut input = match compressor_of(source.format) {
        Some(_) => Metered::new(context, open(source)?, context.limits().max_unpacked),
        None => Metered::unlimited(context, open(source)?),
    };

    let written = create(context, wrapper, output, |output| {
        io::copy(&mut input, output)?;
        Ok(())
    })?;

    context.tally(Throughput {
        read: Tally::entry(input.unpacked),
        written: Tally::entry(written),
        ..Throughput::new(Measure::Files, source)
    });
    Ok(())
}

/// Makes a file that is compressed as `format` is, and returns how many bytes went into it.
pub(crate) fn create(
    context: &Context,
    format: Option<Format>,
    path: &Path,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<u64> {
    let file = File::create(path)?;
    let encoder = match format.and_then(compressor_of) {
        Some(compressor) => (compressor.encoder)(context, file)?,
        None => Box::new(file),
    };

    let mut buffered = BufWriter::with_capacity(WRITE_BUFFER_BYTES, Counted { encoder, bytes: 0 });
    write(&mut buffered)?;

    let Counted { encoder, bytes } = buffered.into_inner().map_err(|error| error.into_error())?;
    encoder.end()?;
    Ok(bytes)
}

trait Encoder: Write {
    /// Writes what it holds back, and the stream's trailer.
    fn end(self: Box<Self>) -> io::Result<()>;
}

impl Encoder for File {
    fn end(self: Box<Self>) -> io::Result<()> {
        Ok(())
    }
}

/// Counts the bytes that an encoder has accepted.
struct Counted {
    encoder: Box<dyn Encoder>,
    bytes: u64,
}

impl Write for Counted {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let count = self.encoder.write(buffer)?;
        self.bytes += count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.encoder.flush()
    }
}
