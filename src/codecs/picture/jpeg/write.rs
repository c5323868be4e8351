//! Writing JPEG. Bands of rows are compressed separately and joined with restart markers, which
//! lets them stream or run in parallel and gives the same bytes either way.

use std::io::{self, Write};
use std::ops::Range;

use image::metadata::Orientation;
use libjpeg_turbo_rs::{PixelFormat, Subsampling};

use super::repack::repacked;
use super::transform::transformed;
use super::{BLOCK_SIDE, ICC_IDENTIFIER, JFIF_IDENTIFIER, LENGTH_BYTES, append_segment, marker};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::write::{check_sides, map_pieces};
use crate::codecs::picture::{Encoding, exif};
use crate::content::picture::{Metadata, Picture, Size};

/// The most for which the MCUs of the widest picture still fit a 16-bit restart interval.
pub(crate) const BAND_ROWS: u32 = 64;
const LONGEST_SIDE: u32 = 65_500;
/// From this quality on, colour keeps its full resolution.
const FULL_CHROMA_QUALITY: u8 = 90;
const FINEST_QUALITY: u8 = 100;

const MARKER_BYTES: usize = 2;
const MAX_SEGMENT_BYTES: usize = u16::MAX as usize - LENGTH_BYTES;
const RESTART_MARKERS: u32 = 8;
const XMP_IDENTIFIER: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";

// Places in the body of a frame header.
const NUMBER_OF_LINES: Range<usize> = 1..3;
const LUMA_SAMPLING_FACTORS: usize = 7;

// The fields of a JFIF header.
const JFIF_VERSION: [u8; 2] = [1, 1];
const UNITS_NONE: u8 = 0;
const UNITS_INCH: u8 = 1;
const NO_THUMBNAIL: [u8; 2] = [0, 0];

pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let frame = picture.first();
    let mut writer = BandWriter::new(context, frame.size(), &frame.metadata, encoding)?;

    // Optimizing starts from coefficients that are as good as exact.
    if encoding.optimize {
        writer.quality = FINEST_QUALITY;
    }

    let channels = frame.pixels.color().channel_count();
    let row_bytes = frame.pixels.width() as usize * usize::from(channels);
    let bands: Vec<_> = frame.pixels.as_bytes().chunks(row_bytes * BAND_ROWS as usize).collect();

    let mut file = Vec::new();
    for band in map_pieces(context, &bands, |band| writer.compress(band, channels))? {
        writer.append(&band, &mut file)?;
    }

    if encoding.optimize {
        file = repacked(context, &file, Some(encoding.quality))?;
    }
    if encoding.is_progressive {
        file = transformed(context, &file, Orientation::NoTransforms, true, &frame.metadata)?;
    }
    Ok(file)
}

pub(crate) struct BandWriter {
    width: u32,
    height: u32,
    quality: u8,
    has_full_chroma: bool,
    /// The start of the file: the JFIF header and the metadata.
    preamble: Vec<u8>,
    bands_written: u32,
}

impl BandWriter {
    pub fn new(
        context: &Context,
        (width, height): Size,
        metadata: &Metadata,
        encoding: Encoding,
    ) -> Result<Self> {
        check_sides(encoding.format, (width, height), LONGEST_SIDE)?;

        Ok(Self {
            width,
            height,
            quality: encoding.quality,
            has_full_chroma: !encoding.subsamples.unwrap_or(encoding.quality < FULL_CHROMA_QUALITY),
            preamble: preamble(context, metadata),
            bands_written: 0,
        })
    }

    /// A band of 8-bit grey or RGB as a JPEG file of its own.
    pub fn compress(&self, samples: &[u8], channels: u8) -> Result<Vec<u8>> {
        let (format, subsampling) = match channels {
            1 => (PixelFormat::Grayscale, Subsampling::S444),
            _ if self.has_full_chroma => (PixelFormat::Rgb, Subsampling::S444),
            _ => (PixelFormat::Rgb, Subsampling::S420),
        };
        let width = self.width as usize;
        let rows = samples.len() / usize::from(channels) / width;

        libjpeg_turbo_rs::compress(samples, width, rows, format, self.quality, subsampling)
            .or_failed("encoding")
    }

    /// Writes the next band's scan; the first also gives the tables, and the last ends the file.
    pub fn append(&mut self, band: &[u8], out: &mut impl Write) -> io::Result<()> {
        let (segments, entropy_coded) = take_apart(band);
        if self.bands_written == 0 {
            out.write_all(&self.header(&segments))?;
        }
        out.write_all(entropy_coded)?;

        let restart = marker::RST0 + (self.bands_written % RESTART_MARKERS) as u8;
        self.bands_written += 1;
        let is_last = self.bands_written == self.height.div_ceil(BAND_ROWS);
        out.write_all(&[marker::PREFIX, if is_last { marker::EOI } else { restart }])
    }

    /// The header of the first band, made to speak of the whole picture.
    fn header(&self, segments: &[Segment]) -> Vec<u8> {
        let mut header = self.preamble.clone();

        for &Segment { marker, body } in segments {
            match marker {
                marker::APP0 => {}
                marker::SOF0 => self.append_frame_header(&mut header, body),
                _ => append_segment(&mut header, marker, &[body]),
            }
        }
        header
    }

    /// With the picture's height, and followed by a restart interval of one band.
    fn append_frame_header(&self, header: &mut Vec<u8>, of_band: &[u8]) {
        let mut body = of_band.to_vec();
        body[NUMBER_OF_LINES].copy_from_slice(&(self.height as u16).to_be_bytes());
        append_segment(header, marker::SOF0, &[&body]);

        // The MCU is square in both of the samplings that are written.
        let mcu_side = BLOCK_SIDE as u32 * u32::from(body[LUMA_SAMPLING_FACTORS] >> 4);
        let mcus_per_band = self.width.div_ceil(mcu_side) * (BAND_ROWS / mcu_side);
        append_segment(header, marker::DRI, &[&(mcus_per_band as u16).to_be_bytes()]);
    }
}

struct Segment<'a> {
    marker: u8,
    body: &'a [u8],
}

/// The segments of a file that the encoder has just written, and the data of its one scan.
fn take_apart(band: &[u8]) -> (Vec<Segment<'_>>, &[u8]) {
    let mut rest = &band[MARKER_BYTES..band.len() - MARKER_BYTES];
    let mut segments = Vec::new();

    while let [marker::PREFIX, marker, high, low, ref after_length @ ..] = *rest {
        let length = usize::from(u16::from_be_bytes([high, low]));
        let (body, after_body) = after_length.split_at(length - LENGTH_BYTES);
        segments.push(Segment { marker, body });
        rest = after_body;

        if marker == marker::SOS {
            break;
        }
    }
    (segments, rest)
}

pub(super) fn preamble(context: &Context, metadata: &Metadata) -> Vec<u8> {
    let mut file = vec![marker::PREFIX, marker::SOI];
    append_jfif(&mut file, metadata.dpi);

    for (name, identifier, block) in
        [("EXIF", exif::IDENTIFIER, &metadata.exif), ("XMP", XMP_IDENTIFIER, &metadata.xmp)]
    {
        let Some(block) = block else { continue };
        if identifier.len() + block.len() <= MAX_SEGMENT_BYTES {
            append_segment(&mut file, marker::APP1, &[identifier, block]);
        } else {
            let detail = format!("the {name} data is larger than JPEG holds");
            context.lose(LossKind::Metadata, detail);
        }
    }

    if let Some(icc) = &metadata.icc {
        append_profile(&mut file, icc);
    }
    file
}

fn append_jfif(file: &mut Vec<u8>, dpi: Option<(f64, f64)>) {
    let (units, density) = match dpi {
        Some((across, down)) => (UNITS_INCH, [across, down]),
        None => (UNITS_NONE, [1.0, 1.0]),
    };
    let density = density.map(|dots| (dots.round().max(1.0) as u16).to_be_bytes());

    let fields = [JFIF_IDENTIFIER, &JFIF_VERSION, &[units], density.as_flattened(), &NO_THUMBNAIL];
    append_segment(file, marker::APP0, &fields);
}

/// A profile may take several segments, each of which states its number and their count.
fn append_profile(file: &mut Vec<u8>, icc: &[u8]) {
    let pieces = icc.chunks(MAX_SEGMENT_BYTES - ICC_IDENTIFIER.len() - 2);
    let count = pieces.len() as u8;

    for (number, piece) in (1..=u8::MAX).zip(pieces) {
        append_segment(file, marker::APP2, &[ICC_IDENTIFIER, &[number, count], piece]);
    }
}
