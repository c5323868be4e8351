//! Xz.

use std::fs::File;
use std::io::{self, Read};
use std::num::NonZeroU64;

use lzma_rust2::{XzOptions, XzReader, XzWriterMt};

use super::{Compressor, Encoder, Input};
use crate::base::context::Context;
use crate::base::format::{TAR_XZ, XZ};

pub(super) const COMPRESSOR: Compressor = Compressor { format: XZ, tar: TAR_XZ, decoder, encoder };

const PRESET: u32 = 6;
/// Each thread takes one. Three times the preset's dictionary, as xz has it.
const BLOCK_BYTES: u64 = 24 << 20;
/// Each needs some hundred megabytes.
const MAX_THREADS: usize = 8;

fn decoder(input: Input) -> io::Result<Box<dyn Read>> {
    let allows_several_streams = true;
    Ok(Box::new(XzReader::new(input, allows_several_streams)))
}

fn encoder(context: &Context, file: File) -> io::Result<Box<dyn Encoder>> {
    let mut options = XzOptions::with_preset(PRESET);
    options.set_block_size(NonZeroU64::new(BLOCK_BYTES));

    let threads = context.threads.min(MAX_THREADS) as u32;
    Ok(Box::new(XzWriterMt::new(file, options, threads)?))
}

impl Encoder for XzWriterMt<File> {
    fn end(self: Box<Self>) -> io::Result<()> {
        self.finish().map(drop)
    }
}
