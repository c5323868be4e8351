//! TIFF, with several pages.

use std::io::Cursor;

use image::DynamicImage;
use image::metadata::Orientation;
use tiff::decoder::{ChunkType, Decoder, DecodingResult, Limits};
use tiff::encoder::{Compression, DeflateLevel, Predictor, Rational, TiffEncoder, colortype};
use tiff::tags::{ResolutionUnit, Tag};
use tiff::{ColorType, TiffError};

use super::color;
use super::{Encoding, admit, tiff_exif};
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::content::picture as model;
use crate::content::picture::{Frame, Metadata, Picture, Sequence};
use crate::engine::step::Step;

const XMP: Tag = Tag::Unknown(700);
const PALETTE: u8 = 3;
const BLACK_IS_ZERO: u8 = 1;
const GROUP_3_COMPRESSION: u32 = 3;
const JPEG_COMPRESSION: u32 = 7;

type Reader<'a> = Decoder<Cursor<&'a [u8]>>;

fn classify(error: TiffError) -> Error {
    match error {
        TiffError::UnsupportedError(_) => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

/// One limit bounds the pixels and the tags, whose stated counts are allocated before they are read.
fn limits(file: &[u8], (width, height): (u32, u32)) -> Limits {
    const BYTES_PER_VALUE: usize = 32;
    /// Room for a tile that is larger than the page.
    const SLACK: usize = 64 << 20;
    let values = (width as usize * height as usize).max(file.len());
    let mut limits = Limits::unlimited();
    limits.decoding_buffer_size = SLACK + BYTES_PER_VALUE * values;
    limits
}

pub(crate) fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let bytes = with_palettes_as_grey(bytes);
    let mut reader = Decoder::new(Cursor::new(bytes.as_slice()))
        .map_err(classify)?
        .with_limits(limits(&bytes, (0, 0)));
    let mut frames = Vec::new();
    loop {
        let is_preview = number(&mut reader, Tag::NewSubfileType).is_some_and(|kind| kind & 1 != 0);
        if frames.is_empty() || !is_preview {
            let size = reader.dimensions().map_err(classify)?;
            admit(step, size, frames.len() + 1)?;
            reader = reader.with_limits(limits(&bytes, size));
            let mut frame = page(step, &mut reader, &bytes)?;
            if frames.is_empty() {
                frame.metadata.exif = tiff_exif::extract(&bytes).ok().flatten();
            }
            let has_exif = reader.find_tag(Tag::ExifDirectory).is_ok_and(|tag| tag.is_some());
            if has_exif && frame.metadata.exif.is_none() && !step.options.strip() {
                step.lose(
                    LossKind::Metadata,
                    "EXIF data is read only from the first page of a classic TIFF file",
                );
            }
            frames.push(frame);
        }
        if !reader.more_images() {
            return Ok(Picture { frames, sequence: Sequence::Pages });
        }
        reader.next_image().map_err(classify)?;
    }
}

/// The `tiff` crate refuses palette pages, but reads their indexes once they are labelled grey.
fn with_palettes_as_grey(original: &[u8]) -> Vec<u8> {
    let (mut bytes, is_little) = (original.to_vec(), original.starts_with(b"II"));
    let file = Fields::of_tiff(original);
    let read = |at, size| file.number_at(at, size).ok();
    let (count_size, word) = if read(2, 2) == Some(43) { (8, 8) } else { (2, 4) };
    let mut visited = std::collections::HashSet::new();
    let mut next = read(word, word);
    while let Some(directory) = next.filter(|&at| at != 0 && visited.insert(at)) {
        let Some(count) = read(directory, count_size).filter(|&count| count <= 0xFFFF) else {
            break;
        };
        let entry_at = |index: usize| directory + count_size + index * (4 + 2 * word);
        for entry in (0..count).map(entry_at) {
            let value = entry + 4 + word;
            if read(entry, 2) == Some(262) && read(value, 2) == Some(PALETTE.into()) {
                bytes[value + usize::from(!is_little)] = BLACK_IS_ZERO;
            }
        }
        next = read(entry_at(count), word);
    }
    bytes
}

fn number(reader: &mut Reader, tag: Tag) -> Option<u32> {
    reader.find_tag_unsigned(tag).ok().flatten()
}

fn metadata(reader: &mut Reader) -> Metadata {
    let per_inch = [0.0, 0.0, 1.0, 2.54]
        .get(number(reader, Tag::ResolutionUnit).unwrap_or(2) as usize)
        .unwrap_or(&0.0);
    let mut dots = |tag| match reader.get_tag_u32_vec(tag).ok()?[..] {
        [above, below] if below > 0 => {
            Some(f64::from(above) / f64::from(below) * per_inch).filter(|dpi| *dpi > 1.0)
        }
        _ => None,
    };
    Metadata {
        dpi: dots(Tag::XResolution).zip(dots(Tag::YResolution)),
        icc: reader.get_tag_u8_vec(Tag::IccProfile).ok(),
        xmp: reader.get_tag_u8_vec(XMP).ok(),
        orientation: number(reader, Tag::Orientation)
            .and_then(|tag| Orientation::from_exif(tag as u8)),
        exif: None,
    }
}

fn page(step: &Step, reader: &mut Reader, file: &[u8]) -> Result<Frame> {
    let (width, height) = reader.dimensions().map_err(classify)?;
    let (kind, mut metadata) = (reader.colortype().map_err(classify)?, metadata(reader));
    let unsupported =
        || Error::unsupported(format_args!("TIFF pages of the kind {kind:?} are not read"));
    let is_jpeg = number(reader, Tag::Compression) == Some(JPEG_COMPRESSION);
    let (channels, bits) = match kind {
        ColorType::Gray(bits) => (1, bits),
        ColorType::GrayA(bits) | ColorType::Multiband { bit_depth: bits, num_samples: 2 } => {
            (2, bits)
        }
        ColorType::RGB(bits) => (3, bits),
        ColorType::YCbCr(8) if is_jpeg => (3, 8),
        ColorType::RGBA(bits) | ColorType::CMYK(bits) => (4, bits),
        _ => return Err(unsupported()),
    };
    let is_planar = number(reader, Tag::PlanarConfiguration) == Some(2);
    let mut samples = DecodingResult::U8(Vec::new());
    let planes = if number(reader, Tag::Compression) == Some(GROUP_3_COMPRESSION) && bits == 1 {
        return Ok(Frame::new(group_3_fax(reader, file, (width, height))?, metadata));
    } else if is_planar && bits == 8 && reader.get_chunk_type() == ChunkType::Tile {
        samples =
            DecodingResult::U8(planar_tiles(reader, (width as usize, height as usize), channels)?);
        channels
    } else {
        reader.read_image_to_buffer(&mut samples).map_err(classify)?.planes
    };
    let palette =
        reader.find_tag_unsigned_vec::<u16>(Tag::ColorMap).ok().flatten().filter(|_| channels == 1);
    let mut pixels = match (samples, bits) {
        (DecodingResult::U8(packed), 1 | 2 | 4 | 8) if channels == 1 => {
            from_indexes((width, height), bits, &packed, palette)?
        }
        (DecodingResult::U8(samples), 8) => {
            model::from_u8(width, height, channels, interleaved(samples, planes))?
        }
        (DecodingResult::U16(samples), 16) if palette.is_none() => {
            model::from_u16(width, height, channels, interleaved(samples, planes))?
        }
        _ => return Err(unsupported()),
    };
    match kind {
        ColorType::CMYK(_) => {
            pixels = color::from_cmyk(
                step,
                (width, height),
                &pixels.into_rgba8(),
                metadata.icc.take().as_deref(),
            )?
        }
        ColorType::YCbCr(_) => pixels
            .as_mut_rgb8()
            .into_iter()
            .flat_map(|rgb| rgb.pixels_mut())
            .for_each(|pixel| pixel.0 = super::jpeg_small::to_rgb(pixel[0], pixel[1], pixel[2])),
        ColorType::RGBA(_) if number(reader, Tag::ExtraSamples) == Some(1) => {
            pixels = model::divide_by_alpha(pixels);
        }
        _ => {}
    }
    Ok(Frame::new(pixels, metadata))
}

/// The crate's own assembly overruns the bottom row of tiles in every plane after the first.
fn planar_tiles(
    reader: &mut Reader,
    (width, height): (usize, usize),
    planes: usize,
) -> Result<Vec<u8>> {
    let (tile_width, tile_height) = reader.chunk_dimensions();
    let (across, down) =
        (width.div_ceil(tile_width as usize), height.div_ceil(tile_height as usize));
    let mut samples = vec![0; width * height * planes];
    for index in 0..across * down * planes {
        let (stored_width, stored_height) = reader.chunk_data_dimensions(index as u32);
        let mut tile = vec![0; stored_width as usize * stored_height as usize];
        reader.read_chunk_bytes(index as u32, &mut tile).map_err(classify)?;
        let (plane, left, top) = (
            index / (across * down),
            index % across * tile_width as usize,
            index / across % down * tile_height as usize,
        );
        for (y, row) in (top..height).zip(tile.chunks_exact(stored_width as usize)) {
            samples[(plane * height + y) * width + left..][..row.len()].copy_from_slice(row);
        }
    }
    Ok(samples)
}

/// The crate reads Group 4 only.
fn group_3_fax(
    reader: &mut Reader,
    file: &[u8],
    (width, height): (u32, u32),
) -> Result<DynamicImage> {
    const T4_OPTIONS: Tag = Tag::Unknown(292);
    /// Six line ends, which close a transmission and which TIFF leaves out.
    const END: [u8; 12] = [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1];
    if number(reader, T4_OPTIONS).is_some_and(|options| options & 1 != 0) || width > u16::MAX.into()
    {
        return Err(Error::unsupported("two-dimensional Group 3 fax is not read"));
    }
    let is_reversed = number(reader, Tag::FillOrder) == Some(2);
    let paper = if number(reader, Tag::PhotometricInterpretation) == Some(1) { 0 } else { 255 };
    let mut list = |tag| reader.get_tag_u64_vec(tag).map_err(classify);
    let (offsets, sizes) = (list(Tag::StripOffsets)?, list(Tag::StripByteCounts)?);
    let (strip_rows, mut grey) =
        (number(reader, Tag::RowsPerStrip).unwrap_or(height).min(height), Vec::new());
    for (offset, size) in offsets.into_iter().zip(sizes) {
        let strip = Fields::little_endian(file).skip(offset as usize)?.take(size as usize)?;
        let ordered =
            strip.iter().map(|byte| if is_reversed { byte.reverse_bits() } else { *byte });
        let full = grey.len() + strip_rows as usize * width as usize;
        // A fault shows as missing rows.
        fax::decoder::decode_g3(ordered.chain(END), |row| {
            let levels = fax::decoder::pels(row, width as u16)
                .map(|dot| if dot == fax::Color::White { paper } else { !paper });
            grey.extend(levels.take(full - grey.len()));
        });
    }
    model::from_u8(width, height, 1, grey)
}

fn interleaved<T: Copy>(samples: Vec<T>, planes: usize) -> Vec<T> {
    let plane_size = samples.len() / planes.max(1);
    if planes <= 1 {
        samples
    } else {
        (0..plane_size * planes).map(|at| samples[at % planes * plane_size + at / planes]).collect()
    }
}

/// One channel of up to 8 bits, as grey or through a palette of all reds, then greens, then blues.
fn from_indexes(
    (width, height): (u32, u32),
    bits: u8,
    packed: &[u8],
    palette: Option<Vec<u16>>,
) -> Result<DynamicImage> {
    let (bits, levels) = (usize::from(bits), 1_usize << bits);
    let rows = packed.chunks_exact((width as usize * bits).div_ceil(8).max(1));
    let indexes = rows.flat_map(|row| {
        (0..width as usize)
            .map(move |x| usize::from(row[x * bits / 8] >> (8 - bits - x * bits % 8)) % levels)
    });
    match palette.filter(|palette| palette.len() == 3 * levels) {
        Some(palette) => model::from_u8(
            width,
            height,
            3,
            indexes.flat_map(|i| [0, 1, 2].map(|c| (palette[c * levels + i] >> 8) as u8)).collect(),
        ),
        None => model::from_u8(
            width,
            height,
            1,
            indexes.map(|level| (level * 255 / (levels - 1)) as u8).collect(),
        ),
    }
}

pub(crate) fn encode(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    let encoder = TiffEncoder::new(&mut bytes).or_failed("encoding")?;
    let mut encoder = encoder
        .with_compression(Compression::Deflate(DeflateLevel::Balanced))
        .with_predictor(Predictor::Horizontal);
    for Frame { pixels, metadata, .. } in &picture.frames {
        step.checkpoint()?;
        // The encoder has no grey with alpha, and a grey profile does not fit the RGBA written instead.
        let icc = metadata.icc.as_deref();
        let misfit = icc.filter(|_| pixels.color().channel_count() == 2);
        let converted = misfit.map(|icc| color::to_srgb(step, pixels.clone(), icc));
        let (pixels, icc) =
            (converted.as_ref().unwrap_or(pixels), icc.filter(|_| misfit.is_none()));
        macro_rules! write_page {
            ($kind:ident, $samples:expr) => {{
                let mut page = encoder
                    .new_image::<colortype::$kind>(pixels.width(), pixels.height())
                    .or_failed("encoding")?;
                let tags = page.encoder();
                if pixels.color().has_alpha() {
                    // Marks the alpha as straight.
                    tags.write_tag(Tag::ExtraSamples, 2_u16).or_failed("encoding")?;
                }
                for (tag, block) in [(Tag::IccProfile, icc), (XMP, metadata.xmp.as_deref())] {
                    block
                        .map_or(Ok(()), |block| tags.write_tag(tag, block))
                        .or_failed("encoding")?;
                }
                if let Some((x, y)) = metadata.dpi {
                    page.resolution_unit(ResolutionUnit::Inch);
                    page.x_resolution(Rational { n: (x * 100.0).round() as u32, d: 100 });
                    page.y_resolution(Rational { n: (y * 100.0).round() as u32, d: 100 });
                }
                page.write_data($samples).or_failed("encoding")?
            }};
        }
        match pixels {
            DynamicImage::ImageLuma8(grey) => write_page!(Gray8, grey),
            DynamicImage::ImageLuma16(grey) => write_page!(Gray16, grey),
            DynamicImage::ImageRgb8(rgb) => write_page!(RGB8, rgb),
            DynamicImage::ImageRgb16(rgb) => write_page!(RGB16, rgb),
            DynamicImage::ImageRgba8(_) | DynamicImage::ImageLumaA8(_) => {
                write_page!(RGBA8, &pixels.to_rgba8())
            }
            _ => write_page!(RGBA16, &pixels.to_rgba16()),
        }
    }
    let mut bytes = bytes.into_inner();
    for (index, exif) in picture
        .frames
        .iter()
        .enumerate()
        .filter_map(|(index, frame)| Some((index, frame.metadata.exif.as_ref()?)))
    {
        if index > 0 || tiff_exif::embed(&mut bytes, exif).is_err() {
            step.lose(
                LossKind::Metadata,
                "EXIF data is written only for the first page, and only if it is sound",
            );
        }
    }
    Ok(bytes)
}
