//! Gzip-compressed single files. A compressed input converts as what it holds.

use std::fs::File;
use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::MultiGzDecoder;
use flate2::write::GzEncoder;

use crate::error::{Classify, Error, Result};
use crate::format::{FOLDER, GZIP, TAR_GZ};
use crate::handler::{Ability, Handler, Onward, Source};
use crate::step::Step;

pub(super) struct Gzip;

impl Handler for Gzip {
    fn name(&self) -> &'static str {
        "gzip"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::from_anything(&[GZIP]).onward(Onward::Nowhere),
            Ability::new(&[GZIP], &[GZIP]),
        ]
    }

    fn peek(&self, wrapper: &Source, size: usize) -> Option<Result<Vec<u8>>> {
        (wrapper.format == GZIP).then(|| {
            let mut head = Vec::new();
            MultiGzDecoder::new(File::open(&wrapper.path)?)
                .take(size as u64)
                .read_to_end(&mut head)
                .or_damaged()?;
            Ok(head)
        })
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.input();
        if source.format == FOLDER {
            return Err(Error::unsupported("gzip holds one file, not a folder")
                .with_hint("--out-dir compresses each file in it"));
        }
        let (input, mut output) = (File::open(&source.path)?, File::create(step.output()?)?);
        let (input, limit): (Box<dyn Read>, _) = match source.format {
            GZIP | TAR_GZ => (Box::new(MultiGzDecoder::new(input)), step.options.max_unpacked()),
            _ => (Box::new(input), u64::MAX),
        };
        if step.to != GZIP {
            return copy(step, input, &mut output, limit);
        }
        let mut compressor = GzEncoder::new(output, Compression::default());
        copy(step, input, &mut compressor, limit)?;
        Ok(compressor.try_finish()?)
    }
}

fn copy(step: &Step, mut input: impl Read, output: &mut impl Write, limit: u64) -> Result<()> {
    let (mut buffer, mut total) = (vec![0; 1 << 17], 0);
    loop {
        step.checkpoint()?;
        let count = input.read(&mut buffer).or_damaged()?;
        total += count as u64;
        if total > limit {
            return Err(Error::limit(
                format_args!("it unpacks to more than {limit} bytes"),
                "raise --max-unpacked",
            ));
        }
        if count == 0 {
            return Ok(());
        }
        output.write_all(&buffer[..count])?;
    }
}
