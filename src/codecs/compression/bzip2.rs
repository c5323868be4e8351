//! Bzip2.

use std::fs::File;
use std::io::{self, Read};

use bzip2::bufread::BzDecoder;
use bzip2::write::BzEncoder;

use super::members::Members;
use super::{Compressor, Encoder, Input};
use crate::base::context::Context;
use crate::base::format::{BZIP2, TAR_BZ2};

pub(super) const COMPRESSOR: Compressor =
    Compressor { format: BZIP2, tar: TAR_BZ2, decoder, encoder };

fn decoder(input: Input) -> io::Result<Box<dyn Read>> {
    let members = Members::new(input, |input| Ok(BzDecoder::new(input)), BzDecoder::into_inner)?;
    Ok(Box::new(members))
}

fn encoder(_: &Context, file: File) -> io::Result<Box<dyn Encoder>> {
    Ok(Box::new(BzEncoder::new(file, bzip2::Compression::best())))
}

impl Encoder for BzEncoder<File> {
    fn end(self: Box<Self>) -> io::Result<()> {
        self.finish().map(drop)
    }
}
