//! Writing the chunks of PNG and APNG.

use std::borrow::Cow;

use png::chunk::{self, ChunkType};
use png::text_metadata::ITXtChunk;
use png::{BitDepth, BlendOp, ColorType, DisposeOp, Info, PixelDimensions};

use super::{INCHES_PER_METRE, XMP_KEYWORD, zlib};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::format::APNG;
use crate::codecs::picture::Encoding;
use crate::content::picture::{Depth, Frame, Picture};

pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let is_animated = encoding.format == APNG;
    let mut file = Vec::with_capacity(picture.first().pixels.as_bytes().len());
    let mut chunks = Chunks::start(&mut file, picture.first())?;

    if is_animated {
        chunks.animation_control(picture)?;
    }
    for (index, frame) in picture.frames.iter().enumerate() {
        if is_animated {
            chunks.frame_control(frame)?;
        }
        for piece in zlib::pieces(context, &frame.pixels, encoding)? {
            match index {
                0 => chunks.put(chunk::IDAT, &piece)?,
                _ => chunks.put_numbered(chunk::fdAT, &piece)?,
            }
        }
    }

    chunks.finish()?;
    Ok(file)
}

struct Chunks<'a> {
    writer: png::Writer<&'a mut Vec<u8>>,
    /// An animation's control and data chunks are counted together.
    sequence_number: u32,
}

impl<'a> Chunks<'a> {
    /// Writes all that stands before the pixels.
    fn start(file: &'a mut Vec<u8>, frame: &Frame) -> Result<Self> {
        let encoder = png::Encoder::with_info(file, header(frame)).or_failed("encoding")?;
        let writer = encoder.write_header().or_failed("encoding")?;
        Ok(Self { writer, sequence_number: 0 })
    }

    fn finish(self) -> Result<()> {
        self.writer.finish().or_failed("encoding")
    }

    fn put(&mut self, kind: ChunkType, data: &[u8]) -> Result<()> {
        self.writer.write_chunk(kind, data).or_failed("encoding")
    }

    fn put_numbered(&mut self, kind: ChunkType, data: &[u8]) -> Result<()> {
        let number = self.sequence_number.to_be_bytes();
        self.sequence_number += 1;
        self.put(kind, &[&number, data].concat())
    }

    fn animation_control(&mut self, picture: &Picture) -> Result<()> {
        let num_frames = picture.frames.len() as u32;
        let fields = [num_frames, picture.plays()].map(u32::to_be_bytes);
        self.put(chunk::acTL, fields.as_flattened())
    }

    /// Each frame replaces the whole canvas.
    fn frame_control(&mut self, frame: &Frame) -> Result<()> {
        let (width, height) = frame.size();
        let (x_offset, y_offset) = (0, 0);
        let (delay_num, delay_den) = match u16::try_from(frame.delay_ms) {
            Ok(milliseconds) => (milliseconds, 1000),
            Err(_) => ((frame.delay_ms / 100) as u16, 10),
        };

        let mut data = [width, height, x_offset, y_offset].map(u32::to_be_bytes).concat();
        data.extend([delay_num, delay_den].map(u16::to_be_bytes).as_flattened());
        data.extend([DisposeOp::None as u8, BlendOp::Source as u8]);
        self.put_numbered(chunk::fcTL, &data)
    }
}

fn header(Frame { pixels, metadata, .. }: &Frame) -> Info<'_> {
    let mut info = Info::with_size(pixels.width(), pixels.height());
    info.color_type = match pixels.color().channel_count() {
        1 => ColorType::Grayscale,
        2 => ColorType::GrayscaleAlpha,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    };
    info.bit_depth = match Depth::of(pixels) {
        Depth::Eight => BitDepth::Eight,
        _ => BitDepth::Sixteen,
    };

    info.icc_profile = metadata.icc.as_deref().map(Cow::from);
    info.exif_metadata = metadata.exif.as_deref().map(Cow::from);
    if let Some((across, down)) = metadata.dpi {
        info.pixel_dims = Some(PixelDimensions {
            xppu: (across * INCHES_PER_METRE).round() as u32,
            yppu: (down * INCHES_PER_METRE).round() as u32,
            unit: png::Unit::Meter,
        });
    }
    if let Some(xmp) = &metadata.xmp {
        info.utf8_text.push(ITXtChunk::new(XMP_KEYWORD, String::from_utf8_lossy(xmp)));
    }
    info
}
