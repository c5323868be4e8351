//! Compressed single files. A compressed input converts as what it holds.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::Path;

use crate::base::error::{Classify, Error, Result};
use crate::base::format::{
    BZIP2, FOLDER, Format, GZIP, TAR_BZ2, TAR_GZ, TAR_XZ, TAR_ZST, XZ, ZSTD,
};
use crate::base::source::Source;
use crate::base::unpack::Metered;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;

/// Each compressor, and the tar archive that is compressed with it.
pub(super) const WRAPPED_TARS: [(Format, Format); 4] =
    [(GZIP, TAR_GZ), (XZ, TAR_XZ), (ZSTD, TAR_ZST), (BZIP2, TAR_BZ2)];
const WRAPPERS: &[Format] =
    if cfg!(feature = "archives") { &[GZIP, XZ, ZSTD, BZIP2] } else { &[GZIP] };

pub(super) struct Compress;

impl Handler for Compress {
    fn name(&self) -> &'static str {
        "compress"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::from_anything(WRAPPERS).onward(Onward::Nowhere),
            Ability::new(WRAPPERS, WRAPPERS),
        ]
    }

    fn peek(&self, wrapper: &Source, size: usize) -> Option<Result<Vec<u8>>> {
        WRAPPERS.contains(&wrapper.format).then(|| {
            let mut head = Vec::new();
            decompressed(wrapper.format, &wrapper.path)?
                .take(size as u64)
                .read_to_end(&mut head)
                .or_damaged()?;
            Ok(head)
        })
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.input();
        if source.format == FOLDER {
            return Err(Error::unsupported(format_args!(
                "{} holds one file, not a folder",
                step.to
            ))
            .with_hint(format!(
                "choose tar.{}, or compress each file with --out-dir",
                step.to.extension()
            )));
        }
        let mut unpacked = 0;
        let input = decompressed(source.format, &source.path)?;
        let limit = if compressor_of(source.format).is_some() {
            step.limits().max_unpacked
        } else {
            u64::MAX
        };
        let mut input = Metered { context: step, input, unpacked: &mut unpacked, limit };
        // On the way to another format, the wrapper comes off even if that format is compressed.
        let wrapper = Some(step.to)
            .filter(|to| WRAPPERS.contains(to))
            .unwrap_or(crate::base::format::UNKNOWN);
        compressed(step, wrapper, |output| Ok(io::copy(&mut input, output).map(drop)?))
    }
}

fn compressor_of(format: Format) -> Option<Format> {
    WRAPPED_TARS.iter().find(|pair| format == pair.0 || format == pair.1).map(|pair| pair.0)
}

/// The file's bytes, without the compression if its format has one.
pub(super) fn decompressed(format: Format, path: &Path) -> Result<Box<dyn Read>> {
    let file = BufReader::with_capacity(1 << 16, File::open(path)?);
    Ok(match compressor_of(format) {
        None => Box::new(file),
        Some(GZIP) => Box::new(flate2::bufread::MultiGzDecoder::new(file)),
        #[cfg(feature = "archives")]
        Some(XZ) => Box::new(lzma_rust2::XzReader::new(file, true)),
        #[cfg(feature = "archives")]
        Some(ZSTD) => {
            let mut decoder = zstd::Decoder::with_buffer(file)?;
            // Files made with `--long` need a window of up to 2 GiB.
            decoder.window_log_max(31)?;
            Box::new(decoder)
        }
        #[cfg(feature = "archives")]
        Some(BZIP2) => Box::new(bzip2::bufread::MultiBzDecoder::new(file)),
        Some(_) => return Err(super::left_out::missing("archives")),
    })
}

/// Writes the step's output, compressed as `format` is. Each level is its own tool's default.
pub(super) fn compressed(
    step: &Step,
    format: Format,
    write: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    fn through<W: Write, T>(
        encoder: W,
        write: impl FnOnce(&mut dyn Write) -> Result<()>,
        finish: fn(W) -> io::Result<T>,
    ) -> Result<()> {
        let mut buffered = BufWriter::with_capacity(1 << 17, encoder);
        write(&mut buffered)?;
        Ok(finish(buffered.into_inner().map_err(io::IntoInnerError::into_error)?).map(drop)?)
    }
    let file = File::create(step.output()?)?;
    match compressor_of(format) {
        Some(GZIP) => {
            through(flate2::write::GzEncoder::new(file, Default::default()), write, |encoder| {
                encoder.finish()
            })
        }
        #[cfg(feature = "archives")]
        Some(XZ) => {
            let mut options = lzma_rust2::XzOptions::with_preset(6);
            options.set_block_size(std::num::NonZeroU64::new(24 << 20));
            through(
                lzma_rust2::XzWriterMt::new(file, options, step.threads.min(8) as u32)?,
                write,
                |encoder| encoder.finish(),
            )
        }
        #[cfg(feature = "archives")]
        Some(ZSTD) => {
            let mut encoder = zstd::Encoder::new(file, 3)?;
            encoder.include_checksum(true)?;
            through(encoder, write, |encoder| encoder.finish())
        }
        #[cfg(feature = "archives")]
        Some(BZIP2) => through(
            bzip2::write::BzEncoder::new(file, bzip2::Compression::best()),
            write,
            |encoder| encoder.finish(),
        ),
        _ => through(file, write, Ok),
    }
}
