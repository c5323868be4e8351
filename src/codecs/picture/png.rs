//! PNG and APNG. Writing deflates strips of rows in parallel and joins them into one stream.

use std::borrow::Cow;
use std::io::{BufRead, Cursor, Seek};

use flate2::{Compress, Compression, FlushCompress};
use image::{DynamicImage, RgbaImage};
use png::{BitDepth, ColorType, Info, Reader, chunk};

use super::hdr;
use super::{Encoding, admit, map_pieces, pixel_deflate, png_inflate};
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{APNG, Format, Trait};
use crate::base::loss::LossKind;
use crate::content::picture as model;
use crate::content::picture::{Frame, Metadata, Picture, bytes_per_sample};
use crate::engine::step::Step;

const XMP_KEYWORD: &str = "XML:com.adobe.xmp";
const INCHES_PER_METRE: f64 = 39.370_078_74;
const STRIP_BYTES: usize = 512 << 10;
/// With the Paeth filter, higher levels take much longer, and level 2 makes photographs 5% larger.
const DEFLATE_LEVEL: u32 = 3;
const PAETH: u8 = 4;

pub fn open<R: BufRead + Seek>(step: &Step, source: R) -> Result<Reader<R>> {
    let mut decoder = png::Decoder::new_with_limits(source, png::Limits { bytes: 1 << 30 });
    decoder.set_transformations(png::Transformations::EXPAND);
    let (width, height) = decoder.read_header_info().map_err(damaged)?.size();
    step.check_pixels(width.into(), height.into(), 1)?;
    decoder.read_info().map_err(damaged)
}

fn damaged(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(error) => error.into(),
        _ => Error::damaged(error),
    }
}

pub fn metadata(info: &Info) -> Metadata {
    let xmp = info.utf8_text.iter().find(|text| text.keyword == XMP_KEYWORD);
    let density = info.pixel_dims.filter(|density| density.unit == png::Unit::Meter);
    let per_inch = |per_metre: u32| f64::from(per_metre) / INCHES_PER_METRE;
    Metadata {
        icc: info.icc_profile.as_deref().map(<[u8]>::to_vec),
        xmp: xmp.and_then(|text| text.get_text().ok()).map(String::into_bytes),
        dpi: density.map(|density| (per_inch(density.xppu), per_inch(density.yppu))),
        ..Metadata::default()
    }
    .with_exif(info.exif_metadata.as_deref())
}

/// Text that a person wrote or would miss. The rest names the program and the day of saving.
pub fn report_text(step: &Step, info: &Info) {
    const VALUED: [&str; 7] =
        ["Title", "Author", "Description", "Copyright", "parameters", "prompt", "workflow"];
    let plain = info.uncompressed_latin1_text.iter().map(|text| text.keyword.as_str());
    let packed = info.compressed_latin1_text.iter().map(|text| text.keyword.as_str());
    let keywords =
        plain.chain(packed).chain(info.utf8_text.iter().map(|text| text.keyword.as_str()));
    let valued: Vec<&str> = keywords.filter(|keyword| VALUED.contains(keyword)).collect();
    if !valued.is_empty()
        && step.target.medium() == crate::base::format::Category::Image
        && !step.options.strip()
    {
        step.lose(
            LossKind::Metadata,
            format_args!("the text fields {} are left out", valued.join(", ")),
        );
    }
}

/// The next rows of a picture that is not interlaced.
pub fn read_rows<R: BufRead + Seek>(reader: &mut Reader<R>, rows: u32) -> Result<DynamicImage> {
    let row_bytes = reader
        .output_line_size(reader.info().width)
        .ok_or_else(|| Error::damaged("it is too wide"))?;
    let mut bytes = vec![0; row_bytes * rows as usize];
    for row in bytes.chunks_exact_mut(row_bytes) {
        reader.read_row(row).map_err(damaged)?.ok_or_else(|| Error::damaged("rows are missing"))?;
    }
    to_pixels(reader, (reader.info().width, rows), bytes)
}

fn to_pixels<R: BufRead + Seek>(
    reader: &Reader<R>,
    (width, rows): (u32, u32),
    bytes: Vec<u8>,
) -> Result<DynamicImage> {
    let (color, depth) = reader.output_color_type();
    if depth != BitDepth::Sixteen {
        return model::from_u8(width, rows, color.samples(), bytes);
    }
    model::from_u16(
        width,
        rows,
        color.samples(),
        bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect(),
    )
}

pub(crate) fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let stored = png_inflate::stored(bytes);
    let mut reader = open(step, Cursor::new(stored.as_deref().unwrap_or(bytes)))?;
    admit(step, reader.info().size(), 1)?;
    let animation = reader.info().animation_control;
    let has_stand_in = reader.info().frame_control.is_none();
    let first = next_frame(&mut reader)?;
    // An animation may carry a picture of its own for places that show no motion.
    let shows_motion = step.every_frame
        || step.target.has(Trait::Motion) && step.target != crate::base::format::JXL;
    match animation {
        Some(control) if has_stand_in && !shows_motion => {
            step.lose(
                LossKind::Animation,
                format_args!("its still picture was taken, not its {} frames", control.num_frames),
            );
        }
        Some(control) => {
            let first = Some(first).filter(|_| !has_stand_in);
            return Picture::animation(
                composited(step, &mut reader, first, control.num_frames)?,
                control.num_plays,
            );
        }
        None => reader.finish().map_err(damaged)?,
    }
    report_text(step, reader.info());
    let mut picture = Picture::still(first, metadata(reader.info()));
    if let Some(points) = reader.info().coding_independent_code_points {
        hdr::interpret(
            &mut picture.frames[0],
            points.color_primaries.into(),
            points.transfer_function.into(),
        );
    }
    Ok(picture)
}

fn next_frame(reader: &mut Reader<Cursor<&[u8]>>) -> Result<DynamicImage> {
    let mut samples =
        vec![0; reader.output_buffer_size().ok_or_else(|| Error::damaged("it is too large"))?];
    let read = reader.next_frame(&mut samples).map_err(damaged)?;
    to_pixels(reader, (read.width, read.height), samples)
}

fn composited(
    step: &Step,
    reader: &mut Reader<Cursor<&[u8]>>,
    mut first: Option<DynamicImage>,
    count: u32,
) -> Result<Vec<Frame>> {
    let (mut canvas, mut frames) =
        (RgbaImage::new(reader.info().width, reader.info().height), Vec::new());
    if reader.output_color_type().1 == BitDepth::Sixteen {
        step.lose(LossKind::Depth, "an animation is read with 8 bits per sample");
    }
    for _ in 0..count {
        admit(step, canvas.dimensions(), frames.len() + 1)?;
        let part = first.take().map_or_else(|| next_frame(reader), Ok)?.into_rgba8();
        let control =
            reader.info().frame_control.ok_or_else(|| Error::damaged("a frame has no header"))?;
        let mut shown = canvas.clone();
        for (x, y, pixel) in part.enumerate_pixels() {
            let at = (control.x_offset + x, control.y_offset + y);
            shown[at].0 = if control.blend_op == png::BlendOp::Over {
                model::blend_over(pixel.0, shown[at].0)
            } else {
                pixel.0
            };
            match control.dispose_op {
                png::DisposeOp::None => canvas[at] = shown[at],
                png::DisposeOp::Background => canvas[at].0 = [0; 4],
                png::DisposeOp::Previous => {}
            }
        }
        let unit = if control.delay_den == 0 { 100.0 } else { f64::from(control.delay_den) };
        let delay_ms = (f64::from(control.delay_num) * 1000.0 / unit).round() as u32;
        frames.push(Frame { delay_ms, ..Frame::new(shown, metadata(reader.info())) });
    }
    Ok(frames)
}

pub(crate) fn encode(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let first = &picture.frames[0];
    let mut bytes = Vec::with_capacity(first.pixels.as_bytes().len());
    let encoder = png::Encoder::with_info(&mut bytes, header(&first.pixels, &first.metadata));
    let mut writer = encoder.and_then(png::Encoder::write_header).or_failed("encoding")?;
    let mut put =
        |kind, parts: &[&[u8]]| writer.write_chunk(kind, &parts.concat()).or_failed("encoding");
    let is_animated = step.to == APNG;
    if is_animated {
        put(
            chunk::acTL,
            &[&(picture.frames.len() as u32).to_be_bytes(), &picture.plays().to_be_bytes()],
        )?;
    }
    let mut sequence = (0_u32..).map(u32::to_be_bytes);
    let mut next_number = || sequence.next().unwrap_or_default();
    for (index, frame) in picture.frames.iter().enumerate() {
        if is_animated {
            let (delay, unit) = u16::try_from(frame.delay_ms)
                .map_or(((frame.delay_ms / 100) as u16, 10), |ms| (ms, 1000_u16));
            let size =
                [frame.pixels.width(), frame.pixels.height(), 0, 0].map(u32::to_be_bytes).concat();
            put(
                chunk::fcTL,
                &[&next_number(), &size, &delay.to_be_bytes(), &unit.to_be_bytes(), &[0, 0]],
            )?;
        }
        for piece in zlib_pieces(step, &frame.pixels)? {
            if index == 0 {
                put(chunk::IDAT, &[&piece])?
            } else {
                put(chunk::fdAT, &[&next_number(), &piece])?
            }
        }
    }
    writer.finish().or_failed("encoding")?;
    Ok(bytes)
}

fn header<'a>(pixels: &DynamicImage, metadata: &'a Metadata) -> Info<'a> {
    let mut info = Info::with_size(pixels.width(), pixels.height());
    let kinds = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];
    info.color_type = kinds[usize::from(pixels.color().channel_count()) - 1];
    info.bit_depth = if bytes_per_sample(pixels) > 1 { BitDepth::Sixteen } else { BitDepth::Eight };
    info.icc_profile = metadata.icc.as_deref().map(Cow::from);
    info.exif_metadata = metadata.exif.as_deref().map(Cow::from);
    let per_metre = |dpi: f64| (dpi * INCHES_PER_METRE).round() as u32;
    info.pixel_dims = metadata.dpi.map(|(x, y)| png::PixelDimensions {
        xppu: per_metre(x),
        yppu: per_metre(y),
        unit: png::Unit::Meter,
    });
    let xmp = metadata.xmp.as_deref().map(String::from_utf8_lossy);
    info.utf8_text.extend(xmp.map(|xmp| png::text_metadata::ITXtChunk::new(XMP_KEYWORD, xmp)));
    info
}

pub(crate) fn big_endian(pixels: &DynamicImage) -> Cow<'_, [u8]> {
    match pixels.as_flat_samples_u16() {
        Some(deep) => deep.samples.iter().flat_map(|sample| sample.to_be_bytes()).collect(),
        None => pixels.as_bytes().into(),
    }
}

/// One zlib stream, in pieces.
fn zlib_pieces(step: &Step, pixels: &DynamicImage) -> Result<Vec<Vec<u8>>> {
    let (samples, pixel_bytes) =
        (big_endian(pixels), usize::from(pixels.color().bytes_per_pixel()));
    let row_bytes = pixels.width() as usize * pixel_bytes;
    let strip_bytes = STRIP_BYTES.div_ceil(row_bytes) * row_bytes;
    let starts: Vec<usize> = (0..samples.len()).step_by(strip_bytes).collect();
    let level = Compression::new(if step.is_last { DEFLATE_LEVEL } else { 1 });
    let blank = vec![0; row_bytes];
    let strips = map_pieces(step, &starts, |&start| {
        let end = samples.len().min(start + strip_bytes);
        let mut filtered = vec![PAETH; (end - start) / row_bytes * (row_bytes + 1)];
        for (at, out) in
            (start..end).step_by(row_bytes).zip(filtered.chunks_exact_mut(row_bytes + 1))
        {
            let above = at.checked_sub(row_bytes).map_or(&blank[..], |before| &samples[before..at]);
            paeth(&samples[at..at + row_bytes], above, pixel_bytes, &mut out[1..]);
        }
        let is_last = end == samples.len();
        let is_large_rgb = pixel_bytes == 3 && samples.len() >= STRIP_BYTES;
        let quick =
            is_large_rgb.then(|| pixel_deflate::compress(&filtered, row_bytes + 1, is_last));
        // What shrinks this much is a drawing, on which zlib is both fast and better.
        let deflated = match quick.filter(|quick| quick.len() * 5 > filtered.len()) {
            Some(photograph) => photograph,
            None => deflate(&filtered, level, is_last)?,
        };
        Ok((deflated, simd_adler32::adler32(&filtered.as_slice()), filtered.len()))
    })?;
    let checksum =
        strips.iter().fold(1, |sum, (_, next, length)| combine_adler(sum, *next, *length));
    let mut pieces: Vec<Vec<u8>> = strips.into_iter().map(|(deflated, ..)| deflated).collect();
    pieces[0].splice(..0, [0x78, 0x5E]);
    pieces.last_mut().into_iter().for_each(|last| last.extend(checksum.to_be_bytes()));
    Ok(pieces)
}

/// Raw deflate data that ends on a byte, so that the next strip's can follow.
fn deflate(bytes: &[u8], level: Compression, is_last: bool) -> Result<Vec<u8>> {
    let mut deflated = Vec::with_capacity(bytes.len() + bytes.len() / 4 + 1024);
    let flush = if is_last { FlushCompress::Finish } else { FlushCompress::Sync };
    Compress::new(level, false)
        .compress_vec(bytes, &mut deflated, flush)
        .or_failed("compressing")?;
    deflated.shrink_to_fit();
    Ok(deflated)
}

/// Written without branches or bounds checks, so that it is vectorized.
fn paeth(row: &[u8], above: &[u8], pixel_bytes: usize, out: &mut [u8]) {
    for index in 0..pixel_bytes {
        out[index] = row[index].wrapping_sub(above[index]);
    }
    let neighbours = row.iter().zip(&above[pixel_bytes..]).zip(above);
    for ((out, value), ((&left, &up), &corner)) in
        out[pixel_bytes..].iter_mut().zip(&row[pixel_bytes..]).zip(neighbours)
    {
        let (to_left, to_up) = (up.abs_diff(corner), left.abs_diff(corner));
        // The corner wins only when it lies between its neighbours.
        let to_corner =
            if (left < corner) == (corner < up) { to_left.abs_diff(to_up) } else { 255 };
        let nearer = if to_up <= to_corner { up } else { corner };
        *out = value.wrapping_sub(if to_left <= to_up.min(to_corner) { left } else { nearer });
    }
}

/// The Adler-32 of two pieces in a row, from the checksum of each.
fn combine_adler(first: u32, second: u32, second_length: usize) -> u32 {
    const MODULUS: u64 = 65521;
    let halves = |sum: u32| (u64::from(sum & 0xFFFF), u64::from(sum >> 16));
    let ((low, high), (next_low, next_high)) = (halves(first), halves(second));
    let carried = low + MODULUS - 1;
    let combined_high = (high + next_high + carried * (second_length as u64 % MODULUS)) % MODULUS;
    (combined_high << 16 | ((carried + next_low) % MODULUS)) as u32
}
