//! Reading the pages of a TIFF file, whole or in bands of rows.
//!
//! [`pages`] lists them, and [`Page::open`] reads what describes one. Each band is then fetched from
//! the file by [`Page::read_band`], and made into pixels by [`Page::decode_band`] on any thread.

use std::io::Cursor;

use image::DynamicImage;
use rayon::prelude::*;
use tiff::tags::Tag;

use super::directory::{Directory, TiffFile};
use super::metadata;
use super::photometric::Photometric;
use super::range::{Scale, Survey};
use super::storage::{Storage, StoredBand};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::ReadSettings;
use crate::codecs::picture::read::admit;
use crate::content::picture::{Frame, Layout, Metadata, Picture, Sequence, Size};

const SUB_IFDS: Tag = Tag::Unknown(330);

// Bits of NewSubfileType.
const REDUCED_RESOLUTION: u64 = 1;
const TRANSPARENCY_MASK: u64 = 4;

pub(crate) fn decode(context: &Context, bytes: &[u8], settings: &ReadSettings) -> Result<Picture> {
    let mut file = TiffFile::open(Cursor::new(bytes))?;

    let mut frames = Vec::new();
    for directory in pages(context, &mut file)? {
        admit(context, size(&mut file, &directory)?, frames.len() + 1)?;

        let page = Page::open(context, &mut file, &directory, settings)?;
        let pixels = page.decode_whole(context, &mut file)?;
        frames.push(Frame::new(pixels, page.metadata));
    }
    Ok(Picture { frames, sequence: Sequence::Pages })
}

/// The directories of the file's pictures, without their previews. Never empty.
pub(crate) fn pages(context: &Context, file: &mut TiffFile) -> Result<Vec<Directory>> {
    let mut pages = Vec::new();
    let mut previews = Vec::new();

    for directory in file.directories()? {
        let subfile_type = file.integer(&directory, Tag::NewSubfileType).unwrap_or(0);

        if subfile_type & TRANSPARENCY_MASK != 0 && !pages.is_empty() {
            context.lose(LossKind::Alpha, "its separate transparency mask is left out");
        } else if subfile_type & REDUCED_RESOLUTION != 0 {
            previews.push(directory);
        } else if !directory.entries.is_empty() {
            pages.push(directory);
        }
    }
    if !pages.is_empty() {
        return Ok(pages);
    }

    // TIFF/EP hangs the picture from its preview.
    let preview = previews.into_iter().next().ok_or_else(|| Error::damaged("it has no page"))?;
    for offset in file.integers(&preview, SUB_IFDS)? {
        let directory = file.directory(offset)?;
        if file.integer(&directory, Tag::NewSubfileType).unwrap_or(0) == 0 {
            return Ok(vec![directory]);
        }
    }
    Ok(vec![preview])
}

fn size(file: &mut TiffFile, directory: &Directory) -> Result<Size> {
    let sides = [Tag::ImageWidth, Tag::ImageLength].map(|tag| file.integer(directory, tag));

    match sides.map(|side| u32::try_from(side?).ok()) {
        [Some(width @ 1..), Some(height @ 1..)] => Ok((width, height)),
        _ => Err(Error::damaged("a page has no size")),
    }
}

pub(crate) struct Page {
    pub size: Size,
    pub metadata: Metadata,
    storage: Storage,
    photometric: Photometric,
}

impl Page {
    /// Checks the limit on pixels, but reserves no memory.
    pub fn open(
        context: &Context,
        file: &mut TiffFile,
        directory: &Directory,
        settings: &ReadSettings,
    ) -> Result<Self> {
        let size = size(file, directory)?;
        context.check_pixels(size.0.into(), size.1.into(), 1)?;

        let storage = Storage::read(file, directory, size)?;
        let mut metadata = metadata::read(context, file, directory, settings);
        let photometric = Photometric::read(context, file, directory, &storage, &mut metadata)?;

        let mut page = Self { size, metadata, storage, photometric };
        if !page.photometric.numbers.are_levels() {
            page.photometric.scale = Some(page.survey(context, file, directory)?);
        }
        Ok(page)
    }

    fn survey(
        &self,
        context: &Context,
        file: &mut TiffFile,
        directory: &Directory,
    ) -> Result<Scale> {
        let numbers = self.photometric.numbers;
        let colors = &self.photometric.samples[..self.photometric.color_samples()];
        let mut survey = Survey::new(file, directory, numbers);

        for index in 0..self.band_count() {
            context.checkpoint()?;
            let band = self.storage.read_band(file, index, colors)?;

            for value in numbers.values(&self.storage.decode_band(band, colors.len())?) {
                survey.add(value);
            }
        }
        Ok(survey.scale(context, self.photometric.is_rgb(), self.metadata.icc.as_deref()))
    }

    /// Of every band but the last: about a megabyte's worth, or one compressed strip or row of
    /// tiles if that is more.
    pub fn band_rows(&self) -> usize {
        self.storage.band_rows
    }

    pub fn layout(&self) -> Layout {
        self.photometric.layout()
    }

    pub fn band_count(&self) -> usize {
        self.storage.band_count()
    }

    pub fn read_band(&self, file: &mut TiffFile, index: usize) -> Result<StoredBand> {
        self.storage.read_band(file, index, &self.photometric.samples)
    }

    /// All bands of a page have one layout.
    pub fn decode_band(&self, context: &Context, band: StoredBand) -> Result<DynamicImage> {
        context.checkpoint()?;

        let size = (self.size.0, band.rows as u32);
        let words = self.storage.decode_band(band, self.photometric.samples.len())?;
        self.photometric.pixels(context, size, words)
    }

    fn decode_whole(&self, context: &Context, file: &mut TiffFile) -> Result<DynamicImage> {
        let first = self.decode_band(context, self.read_band(file, 0)?)?;
        if self.band_rows() == self.size.1 as usize {
            return Ok(first);
        }

        let mut whole = DynamicImage::new(self.size.0, self.size.1, first.color());
        let mut places = bytes_mut(&mut whole).chunks_mut(first.as_bytes().len()).enumerate();
        if let Some((_, place)) = places.next() {
            place.copy_from_slice(first.as_bytes());
        }

        let fill = |(band, place): (Result<StoredBand>, &mut [u8])| {
            place.copy_from_slice(self.decode_band(context, band?)?.as_bytes());
            Ok::<_, Error>(())
        };
        let mut bands = places.map(|(index, place)| (self.read_band(file, index), place));
        if context.threads > 1 {
            bands.par_bridge().try_for_each(fill)?;
        } else {
            bands.try_for_each(fill)?;
        }
        Ok(whole)
    }
}

fn bytes_mut(pixels: &mut DynamicImage) -> &mut [u8] {
    use DynamicImage::*;

    match pixels {
        ImageLuma8(samples) => samples,
        ImageLumaA8(samples) => samples,
        ImageRgb8(samples) => samples,
        ImageRgba8(samples) => samples,
        ImageLuma16(samples) => bytemuck::cast_slice_mut(samples),
        ImageLumaA16(samples) => bytemuck::cast_slice_mut(samples),
        ImageRgb16(samples) => bytemuck::cast_slice_mut(samples),
        ImageRgba16(samples) => bytemuck::cast_slice_mut(samples),
        ImageRgb32F(samples) => bytemuck::cast_slice_mut(samples),
        ImageRgba32F(samples) => bytemuck::cast_slice_mut(samples),
        _ => &mut [],
    }
}
