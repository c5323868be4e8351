//! Writing samples to a file as they come. Headers are completed at the end.

mod aiff;
mod flac;
pub(super) mod mp3;
mod pcm;
mod wav;

use std::fs::File;
use std::io::{BufWriter, Seek, Write};
use std::path::Path;

use crate::base::error::{Error, Result};
use crate::base::format::*;
use crate::content::sound::{Samples, Signal};

const BUFFER_BYTES: usize = 256 << 10;

pub(super) trait Writer {
    fn write(&mut self, samples: Samples) -> Result<()>;

    fn finish(self: Box<Self>) -> Result<()>;
}

/// What a writer is to make.
#[derive(Clone, Copy)]
pub(super) struct Order {
    /// One that `Target::fit` has returned.
    pub signal: Signal,
    /// In kbit/s, for a lossy format.
    pub kilobits: u32,
    /// For tags, in a format that has them in front.
    pub spare_bytes: usize,
    pub threads: usize,
}

pub(super) struct Target {
    pub format: Format,
    /// The nearest signal that the format holds.
    pub fit: fn(Signal) -> Result<Signal>,
    pub create: fn(Output, Order) -> Result<Box<dyn Writer>>,
}

static TARGETS: &[Target] = &[
    Target { format: WAV, fit: wav::fit, create: wav::create },
    Target { format: AIFF, fit: Ok, create: aiff::create },
    Target { format: FLAC, fit: flac::fit, create: flac::create },
    Target { format: MP3, fit: mp3::fit, create: mp3::create },
];

impl Target {
    pub fn of(format: Format) -> Result<&'static Self> {
        let target = TARGETS.iter().find(|target| target.format == format);
        target.ok_or_else(|| Error::unsupported(format_args!("{format} is not written natively")))
    }
}

pub(crate) fn writable() -> Vec<Format> {
    TARGETS.iter().map(|target| target.format).collect()
}

/// A new file that begins with a header.
pub(super) struct Output(BufWriter<File>);

impl Output {
    pub fn create(path: &Path) -> Result<Self> {
        Ok(Self(BufWriter::with_capacity(BUFFER_BYTES, File::create(path)?)))
    }

    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        Ok(self.0.write_all(bytes)?)
    }

    /// Replaces the first bytes.
    fn close(mut self, header: &[u8]) -> Result<()> {
        self.0.rewind()?;
        self.0.write_all(header)?;
        Ok(self.0.flush()?)
    }
}
