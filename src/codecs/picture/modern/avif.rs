//! AVIF: still pictures, grids and image sequences in, still pictures out.

use heifer::heifer_isobmff::boxes::{ColorInfo, Property};
use heifer::heifer_isobmff::{HeifFile, ItemId};
use image::{DynamicImage, imageops};
use ravif::{BitDepth, Img};

use super::av1::Decoder;
use super::boxes::{self, children, descend};
use super::heif;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::format::Format;
use crate::codecs::picture::{Encoding, admit};
use crate::content::picture::{Frame, Metadata, Picture, Sequence, bytes_per_sample, recast};
use crate::engine::step::Step;

/// rav1e's fastest preset. Without its assembly, even this takes seconds on a photograph.
const SPEED: u8 = 10;

pub fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    if let Some(movie) = children(bytes, b"moov").next() {
        return sequence(step, bytes, movie);
    }
    let file = HeifFile::parse(bytes).or_damaged()?;
    let id = file.primary_item().or_damaged()?.id;
    admit(step, file.image_size(id).or_damaged()?.unwrap_or_default(), 1)?;
    let (mut pixels, signalled) = item(step, &file, id)?;
    let is_alpha = |property: &Property| matches!(property, Property::AuxiliaryType(kind) if kind.ends_with("alpha"));
    let mut auxiliaries = file.referencing_items(id, b"auxl").into_iter();
    if let Some(alpha) = auxiliaries
        .find(|&other| file.item_properties(other).is_ok_and(|mut all| all.any(is_alpha)))
    {
        pixels = with_alpha(pixels, &item(step, &file, alpha)?.0)?;
        if !file.referenced_items(id, b"prem").is_empty() {
            pixels = crate::content::picture::divide_by_alpha(pixels);
        }
    }
    let pixels = file.item_properties(id).or_damaged()?.fold(pixels, transformed);
    Ok(Picture {
        frames: vec![heif::described(step, &file, id, pixels, Some(signalled))?],
        sequence: Sequence::Pages,
    })
}

/// A coded picture or a grid of them, with its bitstream's primaries and transfer.
fn item(step: &Step, file: &HeifFile, id: ItemId) -> Result<(DynamicImage, (u16, u16))> {
    let tile = |tile: ItemId| {
        step.checkpoint()?;
        let mut planes = Decoder::new(step)?.decode(&file.item_data(tile).or_damaged()?)?;
        for property in file.item_properties(id).or_damaged()? {
            if let Property::Color(ColorInfo::Nclx { matrix, full_range, .. }) = *property {
                (planes.matrix, planes.is_full_range) = (matrix, full_range);
            }
        }
        Ok((planes.pixels()?, planes.color))
    };
    let tiles = file.referenced_items(id, b"dimg");
    let Some(&first) = tiles.first() else { return tile(id) };
    let (grid, (first, color)) = (file.grid(id).or_damaged()?, tile(first)?);
    step.check_pixels(grid.output_width.into(), grid.output_height.into(), 1)?;
    let mut canvas = image::ImageBuffer::new(grid.output_width, grid.output_height);
    let columns = grid.columns as usize;
    if tiles.len() < columns * grid.rows as usize {
        return Err(Error::damaged("tiles are missing"));
    }
    for (index, &id) in tiles.iter().enumerate() {
        let (left, top) = (
            (index % columns) as i64 * i64::from(first.width()),
            (index / columns) as i64 * i64::from(first.height()),
        );
        imageops::replace(
            &mut canvas,
            &if index == 0 { first.to_rgb16() } else { tile(id)?.0.into_rgb16() },
            left,
            top,
        );
    }
    Ok((
        recast(canvas.into(), first.color().has_color(), false, bytes_per_sample(&first) > 1),
        color,
    ))
}

fn with_alpha(pixels: DynamicImage, alpha: &DynamicImage) -> Result<DynamicImage> {
    if (pixels.width(), pixels.height()) != (alpha.width(), alpha.height()) {
        return Err(Error::unsupported("AVIF whose transparency has another size is not read"));
    }
    let mut rgba = pixels.to_rgba16();
    rgba.pixels_mut().zip(alpha.to_luma16().iter()).for_each(|(pixel, &alpha)| pixel[3] = alpha);
    Ok(recast(rgba.into(), pixels.color().has_color(), true, bytes_per_sample(&pixels) > 1))
}

fn transformed(pixels: DynamicImage, property: &Property) -> DynamicImage {
    match *property {
        Property::Rotation(1) => pixels.rotate270(),
        Property::Rotation(2) => pixels.rotate180(),
        Property::Rotation(3) => pixels.rotate90(),
        Property::Mirror(true) => pixels.flipv(),
        Property::Mirror(false) => pixels.fliph(),
        Property::CleanAperture { width, height, horiz_offset, vert_offset } => {
            let span = |whole: u32, size: (u32, u32), offset: (i32, u32)| {
                let size = (size.0 / size.1.max(1)).clamp(1, whole);
                let start = f64::from(whole - size) / 2.0
                    + f64::from(offset.0) / f64::from(offset.1.max(1));
                ((start as u32).min(whole - size), size)
            };
            let ((left, width), (top, height)) = (
                span(pixels.width(), width, horiz_offset),
                span(pixels.height(), height, vert_offset),
            );
            pixels.crop_imm(left, top, width, height)
        }
        _ => pixels,
    }
}

fn sequence(step: &Step, file: &[u8], movie: &[u8]) -> Result<Picture> {
    let track = |kind: &[u8]| {
        children(movie, b"trak").find(|track| {
            descend(track, &[b"mdia", b"hdlr"])
                .is_ok_and(|handler| handler.rest.get(8..12) == Some(kind))
        })
    };
    let colors = track(b"pict").ok_or_else(|| Error::damaged("it has no track of pictures"))?;
    let mut frames = track_frames(step, file, colors)?;
    if let Some(alphas) = track(b"auxv") {
        for (frame, alpha) in frames.iter_mut().zip(track_frames(step, file, alphas)?) {
            frame.pixels = with_alpha(std::mem::take(&mut frame.pixels), &alpha.pixels)?;
        }
    }
    // The metadata is on the still picture that stands in for the sequence.
    if let Some((still, id)) = HeifFile::parse(file)
        .ok()
        .and_then(|still| Some((still.primary_item().ok()?.id, still)))
        .map(|(id, still)| (still, id))
    {
        let described = |frame: Frame| {
            let pixels = still.item_properties(id).or_damaged()?.fold(frame.pixels, transformed);
            Ok(Frame {
                delay_ms: frame.delay_ms,
                ..heif::described(step, &still, id, pixels, None)?
            })
        };
        frames = frames.into_iter().map(described).collect::<Result<_>>()?;
    }
    let plays_once = descend(colors, &[b"edts", b"elst"])
        .and_then(|list| list.number_at(3, 1))
        .is_ok_and(|flags| flags & 1 == 0);
    Picture::animation(frames, plays_once.into())
}

fn track_frames(step: &Step, file: &[u8], track: &[u8]) -> Result<Vec<Frame>> {
    let table = |kind| descend(track, &[b"mdia", b"minf", b"stbl", kind]);
    let header = descend(track, &[b"mdia", b"mdhd"])?;
    let ticks_per_second =
        header.number_at(if header.number_at(0, 1)? == 1 { 20 } else { 12 }, 4)?.max(1);
    let (sizes, runs, offsets, mut durations) =
        (table(b"stsz")?, table(b"stsc")?, table(b"stco")?, *table(b"stts")?.skip(8)?);
    let (mut decoder, mut frames) = (Decoder::new(step)?, Vec::new());
    let (mut run, mut repeats, mut ticks) = (0, 0, 0);
    for chunk in 0..offsets.number_at(4, 4)? {
        run += usize::from(runs.number_at(20 + run * 12, 4).is_ok_and(|first| first == chunk + 1));
        let mut data = *Fields::big_endian(file).skip(offsets.number_at(8 + chunk * 4, 4)?)?;
        for _ in 0..runs.number_at(12 + run * 12, 4)? {
            let common_size = sizes.number_at(4, 4)?;
            let size = if common_size > 0 {
                common_size
            } else {
                sizes.number_at(12 + frames.len() * 4, 4)?
            };
            let pixels = decoder.decode(data.take(size)?)?.pixels()?;
            admit(step, (pixels.width(), pixels.height()), frames.len() + 1)?;
            while repeats == 0 {
                (repeats, ticks) = (durations.number(4)?, durations.number(4)?);
            }
            repeats -= 1;
            frames.push(Frame {
                delay_ms: (ticks * 1000 / ticks_per_second) as u32,
                ..Frame::new(pixels, Metadata::default())
            });
        }
    }
    Ok(frames)
}

pub fn encode(_: &Step, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let frame = &picture.frames[0];
    let quality = f32::from(encoding.quality);
    // The encoder cuts a tile for each thread, so a fixed number keeps the bytes the same everywhere.
    let mut encoder = ravif::Encoder::new()
        .with_num_threads(Some(8))
        .with_speed(SPEED)
        .with_bit_depth(BitDepth::Eight);
    encoder = encoder.with_quality(quality).with_alpha_quality(quality.max(90.0));
    if let Some(exif) = &frame.metadata.exif {
        encoder = encoder.with_exif(exif.as_slice());
    }
    let rgba = frame.pixels.to_rgba8();
    let pixels: Vec<ravif::RGBA8> = rgba.pixels().map(|pixel| pixel.0.into()).collect();
    let encoded =
        encoder.encode_rgba(Img::new(&pixels, rgba.width() as usize, rgba.height() as usize));
    boxes::with_profile_and_xmp(encoded.or_failed("encoding")?.avif_file, &frame.metadata)
}
