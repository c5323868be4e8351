//! Writing a TIFF file of one page as the bands arrive. The directory stands before the strips,
//! and is written again once their places are known.

use std::fs::File;
use std::io::{Cursor, Seek, Write};

use image::DynamicImage;
use libdeflater::{CompressionLvl, Compressor};
use tiff::TiffResult;
use tiff::encoder::{Rational, TiffEncoder};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Predictor, ResolutionUnit, Tag};

use super::exif;
use super::write::{UNASSOCIATED_ALPHA, write_metadata};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::codecs::picture::stream::{Outlook, Stage, sink, split};
use crate::content::picture::{Depth, Layout, Metadata, Size};

const STRIP_BYTES: usize = 512 << 10;

pub(crate) fn band_sink(
    _: &Context,
    Outlook { size, sample, encoding }: Outlook,
    mut file: File,
) -> Result<Stage<'static>> {
    // Few programs read grey with alpha. A grey profile does not fit RGBA, though.
    let mut layout = Layout::of(&sample.pixels);
    if layout.has_alpha && !layout.has_color && sample.metadata.icc.is_some() {
        return Err(Error::unsupported("its colours are converted for TIFF"));
    }
    layout.has_color |= layout.has_alpha;

    let color = layout.recast(sample.pixels).color();
    let row_bytes = size.0 as usize * usize::from(color.bytes_per_pixel());
    let rows_per_strip = STRIP_BYTES.div_ceil(row_bytes) as u32;
    let windows = split(0..size.1, rows_per_strip);

    let mut page = Page {
        size,
        color,
        metadata: sample.metadata,
        rows_per_strip,
        offsets: vec![0; windows.len()],
        byte_counts: vec![0; windows.len()],
    };
    file.write_all(&page.head()?)?;

    let level = if encoding.is_temporary { CompressionLvl::fastest() } else { Default::default() };
    let mut index = 0;
    Ok(sink(
        windows,
        move |_, band| deflated(&differences(&layout.recast(band)), level),
        move |strip| {
            page.offsets[index] = classic(file.stream_position()?)?;
            page.byte_counts[index] = classic(strip.len() as u64)?;
            file.write_all(&strip)?;

            index += 1;
            if index == page.offsets.len() {
                file.rewind()?;
                file.write_all(&page.head()?)?;
            }
            Ok(())
        },
    ))
}

fn classic(number: u64) -> Result<u32> {
    u32::try_from(number)
        .map_err(|_| Error::limit("TIFF holds 4 GB at most", "add --resize, or choose png"))
}

struct Page {
    size: Size,
    color: image::ColorType,
    metadata: Metadata,
    rows_per_strip: u32,
    offsets: Vec<u32>,
    byte_counts: Vec<u32>,
}

impl Page {
    /// Its length does not depend on the places of the strips.
    fn head(&self) -> Result<Vec<u8>> {
        let mut head = self.header_and_directory().or_failed("encoding")?;

        if let Some(block) = &self.metadata.exif {
            exif::embed(&mut head, block)?;
        }
        Ok(head)
    }

    fn header_and_directory(&self) -> TiffResult<Vec<u8>> {
        let mut file = Cursor::new(Vec::new());
        let mut encoder = TiffEncoder::new(&mut file)?;
        let mut directory = encoder.image_directory()?;

        let channels = u16::from(self.color.channel_count());
        let bits = vec![self.color.bits_per_pixel() / channels; channels.into()];
        let photometric = match channels {
            1 => PhotometricInterpretation::BlackIsZero,
            _ => PhotometricInterpretation::RGB,
        };

        directory.write_tag(Tag::ImageWidth, self.size.0)?;
        directory.write_tag(Tag::ImageLength, self.size.1)?;
        directory.write_tag(Tag::BitsPerSample, &bits[..])?;
        directory.write_tag(Tag::Compression, CompressionMethod::Deflate.to_u16())?;
        directory.write_tag(Tag::PhotometricInterpretation, photometric.to_u16())?;
        directory.write_tag(Tag::StripOffsets, &self.offsets[..])?;
        directory.write_tag(Tag::SamplesPerPixel, channels)?;
        directory.write_tag(Tag::RowsPerStrip, self.rows_per_strip)?;
        directory.write_tag(Tag::StripByteCounts, &self.byte_counts[..])?;
        directory.write_tag(Tag::Predictor, Predictor::Horizontal.to_u16())?;
        if self.color.has_alpha() {
            directory.write_tag(Tag::ExtraSamples, UNASSOCIATED_ALPHA)?;
        }

        // These fields are required, and say nothing unless the metadata replaces them.
        directory.write_tag(Tag::XResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::YResolution, Rational { n: 1, d: 1 })?;
        directory.write_tag(Tag::ResolutionUnit, ResolutionUnit::None.to_u16())?;
        write_metadata(&mut directory, &self.metadata)?;

        directory.finish()?;
        Ok(file.into_inner())
    }
}

/// Horizontal differencing: each sample less the one a pixel to its left.
fn differences(band: &DynamicImage) -> Vec<u8> {
    fn of<T: Copy>(samples: &[T], band: &DynamicImage, minus: impl Fn(T, T) -> T) -> Vec<T> {
        let channels = usize::from(band.color().channel_count());
        let mut differences = Vec::with_capacity(samples.len());

        for row in samples.chunks_exact(band.width() as usize * channels) {
            differences.extend_from_slice(&row[..channels]);
            differences
                .extend(row[channels..].iter().zip(row).map(|(&own, &left)| minus(own, left)));
        }
        differences
    }

    match Depth::of(band) {
        Depth::Eight => of(band.as_bytes(), band, u8::wrapping_sub),
        _ => {
            let deep = of(bytemuck::cast_slice(band.as_bytes()), band, u16::wrapping_sub);
            bytemuck::cast_slice(&deep).to_vec()
        }
    }
}

fn deflated(bytes: &[u8], level: CompressionLvl) -> Result<Vec<u8>> {
    let mut compressor = Compressor::new(level);
    let mut deflated = vec![0; compressor.zlib_compress_bound(bytes.len())];

    let length = compressor.zlib_compress(bytes, &mut deflated).or_failed("compressing")?;
    deflated.truncate(length);
    Ok(deflated)
}
