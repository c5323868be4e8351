//! Writing JPEG as the bands arrive.

use std::fs::File;
use std::io::Write;

use super::write::{BAND_ROWS, BandWriter};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::picture::stream::{Outlook, Stage, sink, split};

pub(crate) fn band_sink(
    context: &Context,
    Outlook { size, sample, encoding }: Outlook,
    mut file: File,
) -> Result<Stage<'static>> {
    let compressor = BandWriter::new(context, size, &sample.metadata, encoding)?;
    let mut writer = BandWriter::new(context, size, &sample.metadata, encoding)?;

    Ok(sink(
        split(0..size.1, BAND_ROWS),
        move |_, band| compressor.compress(band.as_bytes(), band.color().channel_count()),
        move |band| {
            let mut scan = Vec::with_capacity(band.len());
            writer.append(&band, &mut scan)?;
            Ok(file.write_all(&scan)?)
        },
    ))
}
