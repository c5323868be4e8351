//! The pipeline of bands: decoding, edits, scaling, colour and encoding all work on a few rows at a
//! time, so memory does not grow with the picture's height. The result is that of the whole-picture
//! way, which takes over whatever cannot be done from top to bottom.

mod band;
mod gather;
mod plan;
mod schedule;

use std::fs::File;
use std::path::{Path, PathBuf};

pub(super) use band::{BAND_ROWS, BandReader, Bands, Decoding, Stage, rows_missing, split};
pub(super) use schedule::sink;

use super::prepare::Preparation;
use super::read::admit;
use super::{Encoding, ReadSettings, holds, jpeg, png, resize, tiff};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Format, JPEG, PNG, TIFF};
use crate::base::geometry::Resize;
use crate::base::source::Source;
use crate::content::picture::{Depth, Frame, Metadata, Size};
use plan::Plan;

/// Below this, starting a thread takes longer than it saves.
const PIXELS_WORTH_A_THREAD: u64 = 100_000;
/// What one thread keeps in memory with its windows and results, in bands of the source.
const BANDS_PER_THREAD: u64 = 6;
/// Threads beyond the second are used only while their rows fit in this.
const WORKING_BYTES: u64 = 80 << 20;

type Open = for<'a> fn(&'a Context<'a>, &Path, &ReadSettings) -> Result<Option<Bands<'a>>>;
type Sink = fn(&Context, Outlook, File) -> Result<Stage<'static>>;

fn reader(format: Format) -> Option<Open> {
    match format {
        JPEG => Some(jpeg::open_bands),
        PNG => Some(png::open_bands),
        TIFF => Some(tiff::open_bands),
        _ => None,
    }
}

fn writer(format: Format) -> Option<Sink> {
    match format {
        JPEG => Some(jpeg::band_sink),
        PNG => Some(png::band_sink),
        TIFF => Some(tiff::band_sink),
        _ => None,
    }
}

pub(crate) fn writes(format: Format) -> bool {
    writer(format).is_some()
}

/// What an encoder knows before the first band.
pub(crate) struct Outlook {
    pub size: Size,
    /// One pixel, with the layout and the metadata of the picture.
    pub sample: Frame,
    pub encoding: Encoding,
}

/// A picture that is being read.
pub(crate) struct Stream<'a> {
    context: &'a Context<'a>,
    bands: Bands<'a>,
}

impl<'a> Stream<'a> {
    /// `None` for a picture that must be in memory as a whole.
    pub fn open(
        context: &'a Context<'a>,
        source: &Source,
        settings: &ReadSettings,
    ) -> Result<Option<Self>> {
        let Some(open) = reader(source.format) else { return Ok(None) };
        let bands = open(context, &source.path, settings)?;

        // How light is mapped to levels depends on the brightest pixel of all.
        let bands = bands.filter(|bands| bands.layout.depth != Depth::Float);
        Ok(bands.map(|bands| Self { context, bands }))
    }

    /// Decodes every row, only to find damage.
    pub fn check(self) -> Result<Metadata> {
        let metadata = self.bands.metadata.clone();
        let last_row = self.bands.size.1 - 1..self.bands.size.1;

        self.run(&[sink(vec![last_row], |_, _| Ok(()), Ok)])?;
        Ok(metadata)
    }

    /// The picture with nothing done to it yet but scaling down, for work that needs all of it.
    /// `None` if it would not become smaller.
    pub fn shrunk(self, resize: Resize) -> Result<Option<Frame>> {
        let metadata = self.bands.metadata.clone();
        let full_size = self.bands.full_size.unwrap_or(self.bands.size);

        let (width, height) = metadata.turned(full_size);
        let size = metadata.turned(resize.apply(width, height));
        if size.1 >= self.bands.size.1 {
            return Ok(None);
        }
        admit(self.context, size, 1)?;

        let mut bands = Vec::new();
        let keep = |band| {
            bands.push(band);
            Ok(())
        };
        let mut stages = resize::stages(self.context, self.bands.layout, self.bands.size, size)?;
        stages.push(sink(split(0..size.1, BAND_ROWS), |_, band| Ok(band), keep));
        self.run(&stages)?;
        drop(stages);

        Ok(Some(Frame {
            full_size: Some(full_size),
            ..Frame::new(band::stacked(&bands)?, metadata)
        }))
    }

    /// Returns false, and writes nothing, if the preparation needs the whole picture.
    pub fn write(
        self,
        preparation: &Preparation,
        encoding: Encoding,
        path: impl FnOnce() -> Result<PathBuf>,
    ) -> Result<bool> {
        let holds = holds(encoding.format)?;
        let plan = Plan::new(self.context, &self.bands, holds, preparation)?;
        let (Some(Plan { mut stages, size, sample, .. }), Some(sink)) =
            (plan, writer(encoding.format))
        else {
            return Ok(false);
        };

        let file = File::create(path()?)?;
        stages.push(sink(self.context, Outlook { size, sample, encoding }, file)?);
        self.run(&stages)?;
        Ok(true)
    }

    fn run(self, stages: &[Stage]) -> Result<()> {
        let Self { context, bands } = self;
        let (width, height) = bands.size;
        context.trace(format_args!("streaming {width}x{height} pixels in bands"));

        let row_bytes = u64::from(width) * bands.layout.pixel_bytes() as u64;
        let band_rows = bands.reader.band_rows().max(BAND_ROWS).min(height);
        let thread_bytes = BANDS_PER_THREAD * row_bytes * u64::from(band_rows);
        let most_threads = match u64::from(width) * u64::from(height) {
            ..PIXELS_WORTH_A_THREAD => 1,
            _ => (WORKING_BYTES / thread_bytes).max(2),
        };
        let threads = most_threads.min(context.threads.max(1) as u64);

        context.reserve_memory(threads * thread_bytes);
        schedule::run(context, threads as usize, bands.reader, stages)
    }
}
