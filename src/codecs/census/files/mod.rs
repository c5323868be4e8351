//! What is inside archives, compressed files, fonts and scores.

#[cfg(feature = "archives")]
pub(crate) mod archives;
#[cfg(all(feature = "archives", feature = "pdf"))]
pub(crate) mod comics;
#[cfg(feature = "fonts")]
pub(crate) mod fonts;
#[cfg(feature = "archives")]
pub(crate) mod scores;

use std::fs::File;
use std::io::{self, BufReader, Read};

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Container, Trait};
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::base::unpack::Metered;

/// The one file inside a compressed file. Reading it to its end tests the checksum.
pub(crate) fn compressed(context: &Context, file: &Source) -> Result<Tally> {
    Ok(Tally::entry(length(context, plain_bytes(file)?)?))
}

pub(crate) fn as_it_is(file: &Source) -> Result<Tally> {
    Ok(Tally::entry(file.path.metadata()?.len()))
}

fn plain_bytes(file: &Source) -> Result<Box<dyn Read>> {
    let input = BufReader::new(File::open(&file.path)?);

    if file.format.has(Trait::In(Container::Gzip)) {
        return Ok(Box::new(flate2::bufread::MultiGzDecoder::new(input)));
    }
    #[cfg(feature = "archives")]
    if file.format.has(Trait::In(Container::Xz)) {
        return Ok(Box::new(lzma_rust2::XzReader::new(input, true)));
    }
    #[cfg(feature = "archives")]
    if file.format.has(Trait::In(Container::Zstd)) {
        return Ok(Box::new(zstd::Decoder::with_buffer(input)?));
    }
    #[cfg(feature = "archives")]
    if file.format.has(Trait::In(Container::Bzip2)) {
        return Ok(Box::new(bzip2::bufread::MultiBzDecoder::new(input)));
    }
    Ok(Box::new(input))
}

/// The conversion has read as much within `--max-unpacked`, so no limit is needed here.
fn length(context: &Context, input: impl Read) -> Result<u64> {
    Ok(io::copy(&mut Metered::unlimited(context, input), &mut io::sink())?)
}
