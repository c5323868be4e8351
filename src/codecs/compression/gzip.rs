//! Gzip.

use std::fs::File;
use std::io::{self, Read};

use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;

use super::members::Members;
use super::{Compressor, Encoder, Input};
use crate::base::context::Context;
use crate::base::format::{GZIP, TAR_GZ};

pub(super) const COMPRESSOR: Compressor =
    Compressor { format: GZIP, tar: TAR_GZ, decoder, encoder };

fn decoder(input: Input) -> io::Result<Box<dyn Read>> {
    let members = Members::new(input, |input| Ok(GzDecoder::new(input)), GzDecoder::into_inner)?;
    Ok(Box::new(members))
}

fn encoder(_: &Context, file: File) -> io::Result<Box<dyn Encoder>> {
    Ok(Box::new(GzEncoder::new(file, flate2::Compression::default())))
}

impl Encoder for GzEncoder<File> {
    fn end(self: Box<Self>) -> io::Result<()> {
        self.finish().map(drop)
    }
}
