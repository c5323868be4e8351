//! The tuned path: bands of rows go from the PNG decoder to the JPEG encoder on another thread,
//! so memory does not grow with the picture's height.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Cursor, Seek, Write};
use std::path::Path;
use std::sync::mpsc;
use std::thread;

use image::DynamicImage;

use super::jpeg::{BAND_ROWS, BandWriter};
use super::prepare::{self, Preparation};
use super::{Encoding, Holds, ReadSettings, color, holds, png};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::format::JPEG;
use crate::content::picture::Metadata;

/// Below this, starting a thread takes longer than it saves.
const PIXELS_WORTH_A_THREAD: u64 = 100_000;
/// How many decoded bands may wait for the encoder.
const BANDS_IN_FLIGHT: usize = 2;
const BUFFER_BYTES: usize = 64 << 10;

trait Input: BufRead + Seek + Send {}

impl<T: BufRead + Seek + Send> Input for T {}

/// A PNG file whose rows can be converted one band after the other.
pub(crate) struct Stream<'a> {
    context: &'a Context<'a>,
    preparation: &'a Preparation,
    holds: Holds,
    reader: ::png::Reader<Box<dyn Input>>,
    /// What stands before the pixels.
    metadata: Metadata,
}

impl<'a> Stream<'a> {
    /// `None` for a picture that must be in memory as a whole.
    pub fn open(
        context: &'a Context<'a>,
        path: &Path,
        preparation: &'a Preparation,
    ) -> Result<Option<Self>> {
        if !preparation.edits.get().is_empty() {
            return Ok(None);
        }

        let reader = png::open(context, input(path)?)?;
        let metadata = png::metadata(reader.info());
        let stream = Self { context, preparation, holds: holds(JPEG)?, reader, metadata };
        Ok(stream.rows_are_final().then_some(stream))
    }

    /// Whether the rows come in order, and need no turn and no change of colour.
    fn rows_are_final(&self) -> bool {
        let info = self.reader.info();
        let is_grey = self.reader.output_color_type().0.samples() <= 2;
        let keeps_colors = self.metadata.icc.as_ref().is_none_or(|icc| {
            self.preparation.keeps_profile(icc, self.holds)
                && color::is_grey_profile(icc) == is_grey
        });

        keeps_colors
            && !info.interlaced
            && !info.is_animated()
            && info.coding_independent_code_points.is_none()
            && self.metadata.orientation.is_none()
    }

    /// Returns false, and leaves no file, if metadata turns up after the pixels: that is too late
    /// for the JPEG's header.
    pub fn write(
        mut self,
        output: &Path,
        reading: &ReadSettings,
        encoding: Encoding,
    ) -> Result<bool> {
        self.convert_bands(encoding, File::create(output)?)?;

        self.reader.finish().or_damaged()?;
        if png::metadata(self.reader.info()) != self.metadata {
            fs::remove_file(output)?;
            return Ok(false);
        }

        png::report_text_fields(self.context, self.reader.info(), reading);
        Ok(true)
    }

    fn convert_bands(&mut self, encoding: Encoding, file: File) -> Result<()> {
        let Self { context, preparation, holds, .. } = *self;
        let (width, height) = self.reader.info().size();

        let mut metadata = self.metadata.clone();
        prepare::fit_metadata(context, &mut metadata, holds, preparation);
        let mut writer = BandWriter::new(context, (width, height), &metadata, encoding)?;
        let mut file = BufWriter::with_capacity(BUFFER_BYTES, file);

        let mut bands = (0..height).step_by(BAND_ROWS as usize).map(|top| {
            context.checkpoint()?;
            png::read_rows(&mut self.reader, BAND_ROWS.min(height - top))
        });
        let encode = |band: Result<DynamicImage>| -> Result<()> {
            let band = prepare::fit_samples(context, band?, holds, preparation);
            let compressed = writer.compress(band.as_bytes(), band.color().channel_count())?;
            Ok(writer.append(&compressed, &mut file)?)
        };

        if context.threads > 1 && u64::from(width) * u64::from(height) > PIXELS_WORTH_A_THREAD {
            let (sender, receiver) = mpsc::sync_channel(BANDS_IN_FLIGHT);
            thread::scope(|scope| {
                // The encoder hangs up only after an error, which is then the one to report.
                scope.spawn(move || bands.try_for_each(|band| sender.send(band).map_err(drop)));
                receiver.into_iter().try_for_each(encode)
            })?;
        } else {
            bands.try_for_each(encode)?;
        }
        Ok(file.flush()?)
    }
}

/// A small file is inflated in one go, which is faster.
fn input(path: &Path) -> Result<Box<dyn Input>> {
    if fs::metadata(path)?.len() > png::inflate::MAX_BYTES as u64 / 2 {
        return Ok(Box::new(BufReader::with_capacity(BUFFER_BYTES, File::open(path)?)));
    }

    let file = fs::read(path)?;
    Ok(Box::new(Cursor::new(png::inflate::stored(&file).unwrap_or(file))))
}
