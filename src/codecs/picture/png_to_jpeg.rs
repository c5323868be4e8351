//! The tuned path: bands of rows go from the PNG decoder to the JPEG encoder on another thread,
//! so memory does not grow with the picture's height.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Cursor, Seek, Write};
use std::sync::mpsc;
use std::thread;

use image::DynamicImage;

use super::jpeg::{BAND_ROWS, BandWriter};
use super::prepare;
use super::{Encoding, png, png_inflate};
use crate::base::error::{Classify, Result};
use crate::base::format::JPEG;
use crate::codecs::picture as codec;
use crate::engine::step::Step;

/// Below this, starting a thread takes longer than it saves.
const PIXELS_WORTH_A_THREAD: u64 = 100_000;

trait Input: BufRead + Seek + Send {}

impl<T: BufRead + Seek + Send> Input for T {}

/// Returns false for a picture that must be in memory as a whole.
pub(crate) fn stream(step: &Step) -> Result<bool> {
    let path = &step.input().path;
    let is_small = fs::metadata(path)?.len() <= png_inflate::MAX_BYTES as u64 / 2;
    let source: Box<dyn Input> = match is_small.then(|| fs::read(path)).transpose()? {
        Some(file) => Box::new(Cursor::new(png_inflate::stored(&file).unwrap_or(file))),
        None => Box::new(BufReader::with_capacity(1 << 16, File::open(path)?)),
    };
    let (holds, mut reader) = (codec::writer(JPEG)?.holds, png::open(step, source)?);
    let (info, found) = (reader.info(), png::metadata(reader.info()));
    let (width, height) = info.size();
    let is_grey = matches!(reader.output_color_type().0.samples(), 1 | 2);
    let is_kept = |icc: &Vec<u8>| {
        prepare::keeps_profile(step, icc, holds) && super::color::is_grey_profile(icc) == is_grey
    };
    let needs_whole = info.interlaced
        || info.is_animated()
        || info.coding_independent_code_points.is_some()
        || found.orientation.is_some()
        || !found.icc.iter().all(is_kept);
    if needs_whole || step.options.resize().is_some() || step.options.max_size().is_some() {
        return Ok(false);
    }
    let mut metadata = found.clone();
    prepare::fit_metadata(step, &mut metadata, holds);
    let mut file = BufWriter::with_capacity(1 << 16, File::create(step.output()?)?);
    let mut writer = BandWriter::new(step, (width, height), &metadata, Encoding::of(step, holds))?;
    let mut encode = |band: DynamicImage| -> Result<()> {
        let encoded = writer.encode(&prepare::fit_samples(step, band, holds))?;
        Ok(writer.append(&encoded, &mut file)?)
    };
    let mut bands = (0..height).step_by(BAND_ROWS as usize).map(|top| {
        step.checkpoint()?;
        png::read_rows(&mut reader, BAND_ROWS.min(height - top))
    });
    if step.threads > 1 && u64::from(width) * u64::from(height) > PIXELS_WORTH_A_THREAD {
        let (sender, receiver) = mpsc::sync_channel(2);
        thread::scope(|scope| {
            // The encoder hangs up only after an error, which is then the one to report.
            scope.spawn(move || bands.try_for_each(|band| sender.send(band).map_err(drop)));
            receiver.into_iter().try_for_each(|band| encode(band?))
        })?;
    } else {
        bands.try_for_each(|band| encode(band?))?;
    }
    file.flush()?;
    reader.finish().or_damaged()?;
    png::report_text(step, reader.info());
    // Some programs put metadata after the pixels, too late for the JPEG's header.
    Ok(png::metadata(reader.info()) == found)
}
