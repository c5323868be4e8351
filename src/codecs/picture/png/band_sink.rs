//! Writing PNG as the bands arrive.

use std::fs::File;
use std::io::BufWriter;

use png::chunk::IDAT;

use super::write::{describe_samples, header};
use super::zlib::{Joiner, Strips};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::picture::stream::{Outlook, Stage, sink};

pub(crate) fn band_sink(
    _: &Context,
    Outlook { size, sample, encoding }: Outlook,
    file: File,
) -> Result<Stage<'static>> {
    let mut info = header(size, &sample.metadata);
    describe_samples(&mut info, &sample.pixels);
    let encoder = png::Encoder::with_info(BufWriter::new(file), info).map_err(classify)?;
    let mut writer = Some(encoder.write_header().map_err(classify)?);

    let strips = Strips::new(size, sample.pixels.color(), encoding);
    let mut joiner = Joiner::new();
    Ok(sink(
        strips.windows(),
        move |index, window| strips.strip(index, &super::big_endian(&window)),
        move |strip| {
            let is_last = strip.is_last;
            if let Some(writer) = &mut writer {
                writer.write_chunk(IDAT, &joiner.piece(strip)).map_err(classify)?;
            }

            match writer.take_if(|_| is_last) {
                Some(writer) => writer.finish().map_err(classify),
                None => Ok(()),
            }
        },
    ))
}

fn classify(error: png::EncodingError) -> Error {
    match error {
        png::EncodingError::IoError(error) => error.into(),
        _ => Error::failed(format_args!("encoding failed: {error}")),
    }
}
