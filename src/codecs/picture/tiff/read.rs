//! Reading the pages of a TIFF file, through the `tiff` crate.

use std::io::{Cursor, ErrorKind};

use image::metadata::Orientation;
use image::{DynamicImage, Rgb};
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::tags::Tag;
use tiff::{ColorType, TiffError};

use super::{Reader, XMP, classify, exif, fax, number, palette, tiles};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::exif::CENTIMETRES_PER_INCH;
use crate::codecs::picture::read::admit;
use crate::codecs::picture::{ReadSettings, color, jpeg};
use crate::content::picture::{self as model, Frame, Metadata, Picture, Sequence, Size};

/// Where Photoshop keeps the layers of a picture that it has also stored merged.
const IMAGE_SOURCE_DATA: Tag = Tag::Unknown(37724);

/// A bit of NewSubfileType.
const REDUCED_RESOLUTION: u32 = 1;
// Values of Compression.
const CCITT_T4: u32 = 3;
const LZW: u32 = 5;
const JPEG: u32 = 7;
/// A value of PlanarConfiguration.
const PLANAR: u32 = 2;
/// A value of ExtraSamples.
const ASSOCIATED_ALPHA: u32 = 1;
// Values of ResolutionUnit.
const INCH: u32 = 2;
const CENTIMETRE: u32 = 3;

pub(crate) fn decode(context: &Context, bytes: &[u8], settings: &ReadSettings) -> Result<Picture> {
    let file = palette::relabelled_as_grey(bytes);
    let mut reader = Decoder::new(Cursor::new(file.as_slice())).map_err(classify)?;
    reader = reader.with_limits(limits(&file, (0, 0)));

    let mut frames = Vec::new();
    loop {
        let subfile_type = number(&mut reader, Tag::NewSubfileType).unwrap_or(0);
        let is_preview = subfile_type & REDUCED_RESOLUTION != 0 && !frames.is_empty();

        if !is_preview {
            let size = reader.dimensions().map_err(classify)?;
            admit(context, size, frames.len() + 1)?;
            reader = reader.with_limits(limits(&file, size));

            let mut frame = page(context, &mut reader, &file, size)?;
            if frames.is_empty() {
                frame.metadata.exif = exif::extract(&file).ok().flatten();
            }
            report_unread_fields(context, &mut reader, &frame, settings);
            frames.push(frame);
        }

        if !reader.more_images() {
            return Ok(Picture { frames, sequence: Sequence::Pages });
        }
        reader.next_image().map_err(classify)?;
    }
}

/// One limit bounds the pixels and the tags, whose stated counts are allocated before they are read.
fn limits(file: &[u8], (width, height): Size) -> Limits {
    const BYTES_PER_VALUE: usize = 32;
    /// Room for a tile that is larger than the page.
    const SLACK: usize = 64 << 20;

    let values = (width as usize * height as usize).max(file.len());
    let mut limits = Limits::unlimited();
    limits.decoding_buffer_size = SLACK + BYTES_PER_VALUE * values;
    limits
}

fn report_unread_fields(
    context: &Context,
    reader: &mut Reader,
    frame: &Frame,
    settings: &ReadSettings,
) {
    if has_field(reader, Tag::ExifDirectory) && frame.metadata.exif.is_none() {
        let detail = "EXIF data is read only from the first page of a classic TIFF file";
        settings.lose_metadata(context, detail);
    }
    if has_field(reader, IMAGE_SOURCE_DATA) {
        context.lose(LossKind::Structure, "its Photoshop layers were merged");
    }
}

fn has_field(reader: &mut Reader, tag: Tag) -> bool {
    reader.image_ifd().find_entry(tag).is_some()
}

fn metadata(reader: &mut Reader) -> Metadata {
    let orientation = number(reader, Tag::Orientation);

    Metadata {
        icc: reader.get_tag_u8_vec(Tag::IccProfile).ok(),
        exif: None,
        xmp: reader.get_tag_u8_vec(XMP).ok(),
        dpi: dpi(reader, Tag::XResolution).zip(dpi(reader, Tag::YResolution)),
        orientation: orientation.and_then(|value| Orientation::from_exif(value as u8)),
    }
}

fn dpi(reader: &mut Reader, tag: Tag) -> Option<f64> {
    let units_per_inch = match number(reader, Tag::ResolutionUnit).unwrap_or(INCH) {
        INCH => 1.0,
        CENTIMETRE => CENTIMETRES_PER_INCH,
        _ => return None,
    };
    let [numerator, denominator @ 1..=u32::MAX] = reader.get_tag_u32_vec(tag).ok()?[..] else {
        return None;
    };

    let dpi = f64::from(numerator) / f64::from(denominator) * units_per_inch;
    (dpi > 1.0).then_some(dpi)
}

fn page(context: &Context, reader: &mut Reader, file: &[u8], size: Size) -> Result<Frame> {
    let color_type = reader.colortype().map_err(classify)?;
    let mut metadata = metadata(reader);
    let mut pixels = stored_pixels(reader, file, size, color_type)?;

    match color_type {
        ColorType::CMYK(_) => {
            pixels = color::from_cmyk(context, size, &pixels.into_rgba8(), metadata.icc.take())?;
        }
        ColorType::YCbCr(_) => {
            let mut rgb = pixels.into_rgb8();
            for Rgb(pixel) in rgb.pixels_mut() {
                let [y, cb, cr] = *pixel;
                *pixel = jpeg::ycbcr_to_rgb(y, cb, cr);
            }
            pixels = rgb.into();
        }
        ColorType::RGBA(_) if number(reader, Tag::ExtraSamples) == Some(ASSOCIATED_ALPHA) => {
            pixels = model::divide_by_alpha(pixels);
        }
        _ => {}
    }
    Ok(Frame::new(pixels, metadata))
}

/// The samples as the file means them, interleaved: inks and YCbCr are not yet RGB.
fn stored_pixels(
    reader: &mut Reader,
    file: &[u8],
    size: Size,
    color_type: ColorType,
) -> Result<DynamicImage> {
    let compression = number(reader, Tag::Compression);
    let (channels, bits) = match color_type {
        ColorType::Gray(bits) => (1, bits),
        ColorType::GrayA(bits) => (2, bits),
        ColorType::Multiband { bit_depth, num_samples: 2 } => (2, bit_depth),
        ColorType::RGB(bits) => (3, bits),
        ColorType::YCbCr(8) if compression == Some(JPEG) => (3, 8),
        ColorType::RGBA(bits) | ColorType::CMYK(bits) => (4, bits),
        _ => return Err(unsupported(color_type)),
    };
    if compression == Some(CCITT_T4) && bits == 1 {
        return fax::group_3(reader, file, size);
    }

    let is_planar = number(reader, Tag::PlanarConfiguration) == Some(PLANAR);
    let mut samples = DecodingResult::U8(Vec::new());
    let is_tiled = reader.get_chunk_type() == ChunkType::Tile;
    let planes = if is_tiled && bits == 8 && (is_planar || compression == Some(LZW)) {
        let planes = if is_planar { channels } else { 1 };
        let assembled = tiles::assemble(reader, size, planes, channels / planes);
        samples = DecodingResult::U8(assembled.map_err(|error| blame(error, reader, file))?);
        planes
    } else {
        let layout = reader.read_image_to_buffer(&mut samples);
        layout.map_err(|error| blame(error, reader, file))?.planes
    };

    let color_map = match channels {
        1 => reader.find_tag_unsigned_vec::<u16>(Tag::ColorMap).ok().flatten(),
        _ => None,
    };
    match (samples, bits) {
        (DecodingResult::U8(packed), 1 | 2 | 4 | 8) if channels == 1 => {
            palette::from_indexes(size, bits.into(), &packed, color_map)
        }
        (DecodingResult::U8(samples), 8) => {
            model::from_u8(size, channels, interleaved(samples, planes))
        }
        (DecodingResult::U16(samples), 16) if color_map.is_none() => {
            model::from_u16(size, channels, interleaved(samples, planes))
        }
        _ => Err(unsupported(color_type)),
    }
}

/// The crate's LZW reader sometimes stops short of the end of sound data, and then reports what it
/// does for a file that is cut off.
fn blame(error: TiffError, reader: &mut Reader, file: &[u8]) -> Error {
    let ran_dry = matches!(&error, TiffError::IoError(io) if io.kind() == ErrorKind::UnexpectedEof);
    let is_lzw = number(reader, Tag::Compression) == Some(LZW);

    if ran_dry && is_lzw && end_of_data(reader).is_some_and(|end| end <= file.len() as u64) {
        return Error::unsupported("its LZW data is not read");
    }
    classify(error)
}

fn end_of_data(reader: &mut Reader) -> Option<u64> {
    let (offsets, byte_counts) = match reader.get_chunk_type() {
        ChunkType::Strip => (Tag::StripOffsets, Tag::StripByteCounts),
        ChunkType::Tile => (Tag::TileOffsets, Tag::TileByteCounts),
    };
    let offsets = reader.get_tag_u64_vec(offsets).ok()?;
    let byte_counts = reader.get_tag_u64_vec(byte_counts).ok()?;

    offsets.into_iter().zip(byte_counts).map(|(offset, count)| offset.saturating_add(count)).max()
}

fn unsupported(color_type: ColorType) -> Error {
    Error::unsupported(format_args!("TIFF pages of the kind {color_type:?} are not read"))
}

fn interleaved<T: Copy>(samples: Vec<T>, planes: usize) -> Vec<T> {
    if planes <= 1 {
        return samples;
    }

    let plane_size = samples.len() / planes;
    let places = 0..plane_size * planes;
    places.map(|place| samples[place % planes * plane_size + place / planes]).collect()
}
