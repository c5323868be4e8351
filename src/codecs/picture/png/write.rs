//! Writing a still PNG, and the chunks that APNG shares with it.

use std::borrow::Cow;

use image::DynamicImage;
use libdeflater::{CompressionLvl, Compressor};
use png::chunk::{self, ChunkType};
use png::text_metadata::ITXtChunk;
use png::{BitDepth, ColorType, Info, PixelDimensions};

use super::{INCHES_PER_METRE, XMP_KEYWORD, repack, zlib};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::codecs::picture::Encoding;
use crate::codecs::picture::likeness::{as_rgba, is_drawing, looks_the_same};
use crate::codecs::picture::palette::{BLACK, Color, Indexed, MOST_COLORS, WHITE};
use crate::content::picture::{Depth, Frame, Metadata, Picture, Size};

const INDEX_DEPTHS: [usize; 4] = [1, 2, 4, 8];
/// Indexes are not quantities, so predicting them does not help.
const FILTER_NONE: u8 = 0;
/// Of libdeflate's twelve. Palette pictures are few bytes, and are expected to be small.
const INDEX_LEVEL: i32 = 9;
/// A chunk may have 2 GiB, but readers like them smaller.
const MOST_CHUNK_BYTES: usize = 1 << 20;

pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let frame = picture.first();
    let kept = Indexed::kept(frame, encoding);
    let color_count = kept.as_ref().map_or(usize::MAX, |indexed| indexed.colors.len());

    let exact = match kept {
        Some(indexed) => with_palette(indexed, &frame.metadata)?,
        None => without_palette(context, frame, encoding)?,
    };
    if !encoding.optimize {
        return Ok(exact);
    }

    let Some(reduced) = reduced(frame, color_count, encoding) else {
        return repack::repacked(context, exact);
    };
    let reduced = repack::repacked(context, with_palette(reduced, &frame.metadata)?)?;

    // Repacking takes long, and seldom makes up for half. Only dithered gradients lose to it.
    if reduced.len() * 2 < exact.len() || !is_drawing(&frame.pixels) {
        return Ok(reduced);
    }
    let exact = repack::repacked(context, exact)?;
    Ok(if reduced.len() < exact.len() { reduced } else { exact })
}

/// With fewer colours than its own, if those are asked for, or if they look the same.
fn reduced(frame: &Frame, color_count: usize, encoding: Encoding) -> Option<Indexed> {
    let room = encoding.most_colors.unwrap_or(MOST_COLORS);
    let has_grey_profile = frame.metadata.icc.is_some() && !frame.pixels.color().has_color();
    let is_deep = Depth::of(&frame.pixels) != Depth::Eight;
    if encoding.lossless || color_count <= room || has_grey_profile {
        return None;
    }

    // Whoever keeps 16 bits, or grey, has a use for them that a look does not show.
    let is_forced = encoding.most_colors.is_some();
    if !is_forced && (is_deep || frame.pixels.color().channel_count() == 1) {
        return None;
    }

    let pixels = as_rgba(&frame.pixels);
    let indexed = Indexed::reduced(&pixels, room, encoding.dithering());
    (is_forced || looks_the_same(&pixels, &indexed.to_pixels())).then_some(indexed)
}

fn without_palette(context: &Context, frame: &Frame, encoding: Encoding) -> Result<Vec<u8>> {
    let mut info = header(frame.size(), &frame.metadata);
    describe_samples(&mut info, &frame.pixels);

    let mut file = Vec::with_capacity(frame.pixels.as_bytes().len());
    let mut chunks = Chunks::start(&mut file, info)?;
    for piece in zlib::pieces(context, &frame.pixels, encoding)? {
        chunks.put(chunk::IDAT, &piece)?;
    }

    chunks.finish()?;
    Ok(file)
}

fn with_palette(mut indexed: Indexed, metadata: &Metadata) -> Result<Vec<u8>> {
    let mut info = header(indexed.size, metadata);

    // A colour profile needs a picture in colour.
    if indexed.is_black_and_white() && metadata.icc.is_none() {
        indexed.reindex(vec![BLACK, WHITE]);
        info.color_type = ColorType::Grayscale;
    } else {
        // The table of alphas may end before the opaque colours.
        let mut colors = indexed.colors.clone();
        colors.sort_by_key(|&[red, green, blue, alpha]| (alpha, green, red, blue));
        indexed.reindex(colors);
        describe_palette(&mut info, &indexed.colors);
    }

    let bits = indexed.bits(&INDEX_DEPTHS);
    info.bit_depth = BitDepth::from_u8(bits as u8).unwrap_or(BitDepth::Eight);

    let mut file = Vec::new();
    let mut chunks = Chunks::start(&mut file, info)?;
    for piece in deflated_indexes(&indexed, bits)?.chunks(MOST_CHUNK_BYTES) {
        chunks.put(chunk::IDAT, piece)?;
    }

    chunks.finish()?;
    Ok(file)
}

/// One zlib stream.
pub(super) fn deflated_indexes(indexed: &Indexed, bits: usize) -> Result<Vec<u8>> {
    let mut scanlines = Vec::new();
    for row in indexed.packed_rows(bits) {
        scanlines.push(FILTER_NONE);
        scanlines.extend(row);
    }

    let mut compressor = Compressor::new(CompressionLvl::new(INDEX_LEVEL).unwrap_or_default());
    let mut deflated = vec![0; compressor.zlib_compress_bound(scanlines.len())];
    let length = compressor.zlib_compress(&scanlines, &mut deflated).or_failed("compressing")?;

    deflated.truncate(length);
    deflated.shrink_to_fit();
    Ok(deflated)
}

pub(super) struct Chunks<'a>(png::Writer<&'a mut Vec<u8>>);

impl<'a> Chunks<'a> {
    /// Writes all that stands before the pixels.
    pub fn start(file: &'a mut Vec<u8>, info: Info) -> Result<Self> {
        let encoder = png::Encoder::with_info(file, info).or_failed("encoding")?;
        Ok(Self(encoder.write_header().or_failed("encoding")?))
    }

    pub fn put(&mut self, kind: ChunkType, data: &[u8]) -> Result<()> {
        self.0.write_chunk(kind, data).or_failed("encoding")
    }

    pub fn finish(self) -> Result<()> {
        self.0.finish().or_failed("encoding")
    }
}

pub(super) fn describe_samples(info: &mut Info, pixels: &DynamicImage) {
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
}

pub(super) fn describe_palette(info: &mut Info, colors: &[Color]) {
    info.color_type = ColorType::Indexed;
    info.palette = Some(colors.iter().flat_map(|color| &color[..3]).copied().collect());

    if let Some(last) = colors.iter().rposition(|color| color[3] < u8::MAX) {
        info.trns = Some(colors[..=last].iter().map(|color| color[3]).collect());
    }
}

pub(super) fn header((width, height): Size, metadata: &Metadata) -> Info<'_> {
    let mut info = Info::with_size(width, height);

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
