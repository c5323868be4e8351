//! JPEG. Writing compresses bands of rows separately and joins them with restart markers, which
//! lets them stream or run in parallel and gives the same bytes either way.

use std::io::{self, Write};

use image::DynamicImage;
use libjpeg_turbo_rs::{
    ColorSpace, DecodeLimits, Decoder, DensityUnit, JpegError, PixelFormat, ScalingFactor,
    Subsampling,
};

use super::color;
use super::{Encoding, admit, check_sides, jpeg_small, map_pieces};
use crate::base::error::{Classify, Error, Result};
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::content::picture as model;
use crate::content::picture::{Metadata, Picture};
use crate::engine::step::Step;

/// The most for which the blocks of the widest picture still fit a 16-bit restart interval.
pub const BAND_ROWS: u32 = 64;
const LONGEST_SIDE: u32 = 65_500;
/// From this quality on, colour keeps its full resolution.
const FULL_CHROMA_QUALITY: u8 = 90;
const MAX_SEGMENT_BYTES: usize = 65_533;
pub(crate) const END_OF_IMAGE: u8 = 0xD9;
pub(crate) const FRAME_HEADER: u8 = 0xC0;
pub(crate) const START_OF_SCAN: u8 = 0xDA;
pub(crate) const APP0: u8 = 0xE0;

pub(crate) fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let classify = |error| match error {
        JpegError::Unsupported(_) => Error::unsupported(error),
        _ => Error::damaged(error),
    };
    let mut decoder = Decoder::new_with_limits(bytes, DecodeLimits::default()).map_err(classify)?;
    let size = (decoder.header().width() as u32, decoder.header().height() as u32);
    admit(step, size, 1)?;
    decoder.set_stop_on_warning(true);
    let mut metadata = Metadata::default().with_exif(decoder.exif_data());
    let shrink = shrink_on_load(step, size, &metadata);
    let density = decoder.density();
    let per_inch = match density.unit {
        DensityUnit::Dpi => Some(1.0),
        DensityUnit::Dpcm => Some(2.54),
        _ => None,
    };
    metadata.dpi = per_inch
        .map(|factor| (f64::from(density.x) * factor, f64::from(density.y) * factor))
        .or(metadata.dpi);
    (metadata.icc, metadata.xmp) =
        (decoder.icc_profile().ok().flatten(), decoder.xmp_data().map(<[u8]>::to_vec));
    if decoder.iptc_data().is_some_and(|iptc| iptc.len() > 16) && !step.options.strip() {
        step.lose(LossKind::Metadata, "IPTC data is not carried over");
    }
    if metadata.xmp.as_ref().is_some_and(|xmp| memchr::memmem::find(xmp, b"hdrgm:").is_some()) {
        step.lose(LossKind::Color, "the HDR gain map is left out");
    }
    let is_small = shrink >= 4 && decoder.jpeg_color_space() == ColorSpace::YCbCr;
    let pixels = match is_small.then(|| jpeg_small::decode(bytes, shrink as usize)).flatten() {
        Some(small) => small.into(),
        None => {
            decoder.set_scale(ScalingFactor::try_new(1, shrink).map_err(classify)?);
            let image = decoder.decode_image().map_err(classify)?;
            let (width, height) = (image.width as u32, image.height as u32);
            match image.pixel_format {
                PixelFormat::Cmyk => {
                    // Adobe stores inks inverted, and everybody follows.
                    let inks: Vec<u8> = image.data.iter().map(|value| !value).collect();
                    color::from_cmyk(step, (width, height), &inks, metadata.icc.take().as_deref())?
                }
                format => model::from_u8(width, height, format.bytes_per_pixel(), image.data)?,
            }
        }
    };
    let mut picture = Picture::still(pixels, metadata);
    picture.frames[0].full_size = Some(size);
    Ok(picture)
}

/// Decoding at a half, a quarter or an eighth is much faster; twice the final size keeps it sharp.
fn shrink_on_load(step: &Step, (width, height): (u32, u32), metadata: &Metadata) -> u32 {
    let (width, height) = if metadata.swaps_sides() { (height, width) } else { (width, height) };
    let factor =
        step.options.resize().map_or(1.0, |resize| resize.factor(width.into(), height.into()));
    [8, 4, 2].into_iter().find(|&shrink| factor * f64::from(shrink) <= 0.5).unwrap_or(1)
}

pub(crate) fn encode(step: &Step, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let frame = &picture.frames[0];
    let (width, height) = (frame.pixels.width(), frame.pixels.height());
    let mut writer = BandWriter::new(step, (width, height), &frame.metadata, encoding)?;
    let channels = usize::from(frame.pixels.color().channel_count());
    let bands: Vec<&[u8]> =
        frame.pixels.as_bytes().chunks(width as usize * channels * BAND_ROWS as usize).collect();
    let mut bytes = Vec::new();
    for band in map_pieces(step, &bands, |band| writer.compress(band, channels))? {
        writer.append(&band, &mut bytes)?;
    }
    Ok(bytes)
}

pub struct BandWriter {
    size: (u32, u32),
    quality: u8,
    /// The JFIF header and the metadata.
    preamble: Vec<u8>,
    bands_written: u32,
}

impl BandWriter {
    pub fn new(
        step: &Step,
        size: (u32, u32),
        metadata: &Metadata,
        encoding: Encoding,
    ) -> Result<Self> {
        check_sides(step, size, LONGEST_SIDE)?;
        Ok(Self {
            size,
            quality: encoding.quality,
            preamble: preamble(step, metadata),
            bands_written: 0,
        })
    }

    /// A band of 8-bit grey or RGB as a JPEG file of its own.
    pub fn encode(&self, band: &DynamicImage) -> Result<Vec<u8>> {
        self.compress(band.as_bytes(), band.color().channel_count().into())
    }

    fn compress(&self, samples: &[u8], channels: usize) -> Result<Vec<u8>> {
        let (format, subsampling) = match channels {
            1 => (PixelFormat::Grayscale, Subsampling::S444),
            _ if self.quality >= FULL_CHROMA_QUALITY => (PixelFormat::Rgb, Subsampling::S444),
            _ => (PixelFormat::Rgb, Subsampling::S420),
        };
        let width = self.size.0 as usize;
        libjpeg_turbo_rs::compress(
            samples,
            width,
            samples.len() / channels / width,
            format,
            self.quality,
            subsampling,
        )
        .or_failed("encoding")
    }

    /// Writes the next band's scan; the first also gives the tables, and the last ends the file.
    pub fn append(&mut self, band: &[u8], out: &mut impl Write) -> io::Result<()> {
        let (width, height) = self.size;
        let mut header = if self.bands_written == 0 { self.preamble.clone() } else { Vec::new() };
        let mut rest = &band[2..band.len() - 2];
        while let [0xFF, marker, high, low, ..] = *rest {
            let (whole, after) = rest.split_at(2 + usize::from(u16::from_be_bytes([high, low])));
            rest = after;
            match marker {
                _ if self.bands_written > 0 => {}
                APP0 => {}
                FRAME_HEADER => {
                    header.extend(
                        [&whole[..5], &(height as u16).to_be_bytes(), &whole[7..]].concat(),
                    );
                    let unit = 8 * u32::from(whole[11] >> 4);
                    let units_per_band = (width.div_ceil(unit) * (BAND_ROWS / unit)) as u16;
                    header.extend(segment(0xDD, &[&units_per_band.to_be_bytes()]));
                }
                _ => header.extend(whole),
            }
            if marker == START_OF_SCAN {
                break;
            }
        }
        let restart = 0xD0 + (self.bands_written % 8) as u8;
        self.bands_written += 1;
        let end = [
            0xFF,
            if self.bands_written == height.div_ceil(BAND_ROWS) { END_OF_IMAGE } else { restart },
        ];
        [&header, rest, &end].iter().try_for_each(|part| out.write_all(part))
    }
}

pub(crate) fn segment(marker: u8, parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&[0xFF, marker], &(body.len() as u16 + 2).to_be_bytes(), body.as_slice()].concat()
}

fn preamble(step: &Step, metadata: &Metadata) -> Vec<u8> {
    let (unit, (x, y)) = metadata.dpi.map_or((0, (1.0, 1.0)), |dpi| (1, dpi));
    let density = [x, y].map(|dots| (dots.round().max(1.0) as u16).to_be_bytes()).concat();
    let mut bytes =
        [vec![0xFF, 0xD8], segment(APP0, &[b"JFIF\0\x01\x01", &[unit], &density, &[0, 0]])]
            .concat();
    let blocks: [(&str, &[u8], _); 2] = [
        ("EXIF", b"Exif\0\0", &metadata.exif),
        ("XMP", b"http://ns.adobe.com/xap/1.0/\0", &metadata.xmp),
    ];
    for (name, mark, block) in blocks {
        match block {
            Some(block) if mark.len() + block.len() <= MAX_SEGMENT_BYTES => {
                bytes.extend(segment(APP0 + 1, &[mark, block]))
            }
            Some(_) => step.lose(
                LossKind::Metadata,
                format_args!("the {name} data is larger than JPEG holds"),
            ),
            None => {}
        }
    }
    let pieces = metadata.icc.as_deref().unwrap_or_default().chunks(MAX_SEGMENT_BYTES - 14);
    let count = pieces.len() as u8;
    for (number, piece) in (1..=u8::MAX).zip(pieces) {
        bytes.extend(segment(APP0 + 2, &[b"ICC_PROFILE\0", &[number, count], piece]));
    }
    bytes
}
