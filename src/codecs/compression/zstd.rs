//! Zstandard.

use std::fs::File;
use std::io::{self, Read};

use super::members::Members;
use super::{Compressor, Encoder, Input};
use crate::base::context::Context;
use crate::base::format::{TAR_ZST, ZSTD};

pub(super) const COMPRESSOR: Compressor =
    Compressor { format: ZSTD, tar: TAR_ZST, decoder, encoder };

/// Files made with `--long` need a window of up to 2 GiB.
const MAX_WINDOW_LOG: u32 = 31;

fn decoder(input: Input) -> io::Result<Box<dyn Read>> {
    Ok(Box::new(Members::new(input, frame_decoder, zstd::Decoder::finish)?))
}

fn frame_decoder(input: Input) -> io::Result<zstd::Decoder<'static, Input>> {
    let mut decoder = zstd::Decoder::with_buffer(input)?.single_frame();
    decoder.window_log_max(MAX_WINDOW_LOG)?;
    Ok(decoder)
}

fn encoder(_: &Context, file: File) -> io::Result<Box<dyn Encoder>> {
    let mut encoder = zstd::Encoder::new(file, zstd::DEFAULT_COMPRESSION_LEVEL)?;
    encoder.include_checksum(true)?;
    Ok(Box::new(encoder))
}

impl Encoder for zstd::Encoder<'_, File> {
    fn end(self: Box<Self>) -> io::Result<()> {
        self.finish().map(drop)
    }
}
