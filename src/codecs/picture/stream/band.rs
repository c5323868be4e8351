//! Bands of rows: where they come from, and the stages that make new ones of them.

use std::ops::Range;

use image::{ColorType, DynamicImage, ImageBuffer, Luma, LumaA, Pixel, Rgb, Rgba};

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::picture::write::map_pieces;
use crate::content::picture::{Layout, Metadata, Size};

/// As the JPEG encoder takes them, so that most bands pass from stage to stage without a copy.
pub(crate) const BAND_ROWS: u32 = 64;

/// What is left of decoding a band once it has been read, and may be done on any thread.
pub(crate) type Decoding<'a> = Box<dyn FnOnce() -> Result<DynamicImage> + Send + 'a>;

/// The part of a decoder that has to go from the top of the picture to its bottom.
pub(crate) trait BandReader<'a>: Send {
    /// A band may have any height. `None` after the last.
    fn next_band(&mut self) -> Result<Option<Decoding<'a>>>;

    /// The most in one band.
    fn band_rows(&self) -> u32 {
        BAND_ROWS
    }
}

/// A picture whose header has been read, and whose rows are still to come.
pub(crate) struct Bands<'a> {
    /// Of the rows as they come.
    pub size: Size,
    /// The stored size, when the decoder scales the picture down on the way to `--resize`.
    pub full_size: Option<Size>,
    pub layout: Layout,
    pub metadata: Metadata,
    pub reader: Box<dyn BandReader<'a> + 'a>,
}

type Work<'a> = Box<dyn Fn(usize, DynamicImage) -> Result<DynamicImage> + Sync + 'a>;

/// One step of the pipeline. Its bands do not depend on each other, so threads can share them out.
pub(crate) struct Stage<'a> {
    /// For each band of the result, the rows that it is made from. Neither end ever moves up.
    pub(super) windows: Vec<Range<u32>>,
    /// Makes the band with this index from its window.
    pub(super) work: Work<'a>,
}

impl<'a> Stage<'a> {
    pub fn new(
        windows: Vec<Range<u32>>,
        work: impl Fn(usize, DynamicImage) -> Result<DynamicImage> + Sync + 'a,
    ) -> Self {
        Self { windows, work: Box::new(work) }
    }

    /// For work that treats each of these rows by itself.
    pub fn row_by_row(
        rows: Range<u32>,
        work: impl Fn(DynamicImage) -> Result<DynamicImage> + Sync + 'a,
    ) -> Self {
        Self::new(split(rows, BAND_ROWS), move |_, band| work(band))
    }

    /// The same work on a picture that is in memory.
    pub fn apply(&self, context: &Context, pixels: DynamicImage) -> Result<DynamicImage> {
        if matches!(&self.windows[..], [only] if *only == (0..pixels.height())) {
            return (self.work)(0, pixels);
        }

        let windows: Vec<_> = self.windows.iter().enumerate().collect();
        let bands = map_pieces(context, &windows, |&(index, window)| {
            let rows = row_bytes(&pixels, window.clone());
            (self.work)(index, joined(pixels.color(), pixels.width(), &[rows])?)
        })?;

        drop(pixels);
        stacked(&bands)
    }
}

/// Ranges of `height` rows each, but for the last.
pub(crate) fn split(rows: Range<u32>, height: u32) -> Vec<Range<u32>> {
    let tops = rows.clone().step_by(height as usize);
    tops.map(|top| top..rows.end.min(top.saturating_add(height))).collect()
}

pub(super) fn row_bytes(pixels: &DynamicImage, rows: Range<u32>) -> &[u8] {
    let stride = pixels.width() as usize * usize::from(pixels.color().bytes_per_pixel());
    &pixels.as_bytes()[rows.start as usize * stride..rows.end as usize * stride]
}

pub(super) fn columns(band: &DynamicImage, kept: Range<u32>) -> Result<DynamicImage> {
    let pixel_bytes = usize::from(band.color().bytes_per_pixel());
    let bytes = kept.start as usize * pixel_bytes..kept.end as usize * pixel_bytes;

    let rows = band.as_bytes().chunks_exact(band.width() as usize * pixel_bytes);
    let parts: Vec<_> = rows.map(|row| &row[bytes.clone()]).collect();
    joined(band.color(), kept.end - kept.start, &parts)
}

/// One below the other.
pub(super) fn stacked(bands: &[DynamicImage]) -> Result<DynamicImage> {
    let first = bands.first().ok_or_else(rows_missing)?;

    let parts: Vec<_> = bands.iter().map(DynamicImage::as_bytes).collect();
    joined(first.color(), first.width(), &parts)
}

/// Runs of rows as one picture.
pub(super) fn joined(color: ColorType, width: u32, parts: &[&[u8]]) -> Result<DynamicImage> {
    let join = match color {
        ColorType::L8 => joined_as::<Luma<u8>>,
        ColorType::La8 => joined_as::<LumaA<u8>>,
        ColorType::Rgb8 => joined_as::<Rgb<u8>>,
        ColorType::Rgba8 => joined_as::<Rgba<u8>>,
        ColorType::L16 => joined_as::<Luma<u16>>,
        ColorType::La16 => joined_as::<LumaA<u16>>,
        ColorType::Rgb16 => joined_as::<Rgb<u16>>,
        ColorType::Rgba16 => joined_as::<Rgba<u16>>,
        ColorType::Rgb32F => joined_as::<Rgb<f32>>,
        _ => joined_as::<Rgba<f32>>,
    };
    join(width, parts).ok_or_else(rows_missing)
}

fn joined_as<P: Pixel<Subpixel: bytemuck::Pod>>(width: u32, parts: &[&[u8]]) -> Option<DynamicImage>
where
    DynamicImage: From<ImageBuffer<P, Vec<P::Subpixel>>>,
{
    let parts: Vec<&[P::Subpixel]> = parts.iter().map(|part| bytemuck::cast_slice(part)).collect();
    let samples = parts.concat();

    let height = samples.len().checked_div(width as usize * usize::from(P::CHANNEL_COUNT))?;
    ImageBuffer::from_raw(width, height as u32, samples).map(DynamicImage::from)
}

pub(crate) fn rows_missing() -> Error {
    Error::damaged("rows are missing")
}
