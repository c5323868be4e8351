//! Native raster pictures: decode, prepare once for the target, encode.

use std::fs;
use std::path::Path;

pub(crate) use crate::codecs::picture::embed::embeddable;
use crate::codecs::picture::{Encoding, Holds, Writer};
use crate::content::picture::{Frame, Metadata, Picture, Sequence};
use image::{DynamicImage, RgbaImage};

use crate::base::error::{Error, Result};
use crate::base::format::{APNG, Category, Format, GIF, JPEG, PNG, TIFF, WEBP};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::picture::{self as codec, png_to_jpeg, prepare};
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::{Part, Step};

const DEFAULT_FPS: f64 = 10.0;

pub(crate) struct Pictures;

impl Handler for Pictures {
    fn name(&self) -> &'static str {
        "image"
    }

    fn abilities(&self) -> Vec<Ability> {
        let (joined, single): (Vec<_>, Vec<_>) =
            codec::writable().partition(|to| matches!(*to, GIF | WEBP | APNG | TIFF));
        vec![Ability::new(&readable(), &single), Ability::new(&readable(), &joined).joins()]
    }

    #[cfg(feature = "modern-pictures")]
    fn optional_programs(&self) -> &'static [&'static crate::programs::Program] {
        static PROGRAMS: [&crate::programs::Program; 1] = [&codec::CJXL];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if (step.input().format, step.to) == (PNG, JPEG) && png_to_jpeg::stream(step)? {
            return Ok(());
        }
        let writer = codec::writer(step.to)?;
        let losses_before = step.savepoint();
        let picture = read_inputs(step)?;
        if is_unchanged(step, &picture, writer.holds) {
            step.roll_back(losses_before);
            let mut bytes = fs::read(&step.input().path)?;
            if step.options.strip() {
                bytes =
                    codec::jpeg_strip::stripped(&bytes, picture.frames[0].metadata.orientation)?;
            }
            return Ok(fs::write(step.output()?, bytes)?);
        }
        write_outputs(step, picture, writer)
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        let picture = codec::decode(step, step.input()).ok()?;
        let (first, count) =
            (&picture.frames[0], Some(picture.frames.len() as u64).filter(|&count| count > 1));
        let (width, height) = (Some(first.pixels.width()), Some(first.pixels.height()));
        let (width, height) =
            if first.metadata.swaps_sides() { (height, width) } else { (width, height) };
        let (pages, frames) =
            if picture.sequence == Sequence::Pages { (count, None) } else { (None, count) };
        let duration = frames.map(|_| {
            picture.frames.iter().map(|frame| f64::from(frame.delay_ms)).sum::<f64>() / 1000.0
        });
        Some(Facts { width, height, frames, pages, duration })
    }
}

pub(crate) fn readable() -> Vec<Format> {
    codec::readable().collect()
}

/// The first frame of the step's input: upright, sRGB, 8 bits.
pub(crate) fn read_rgba(step: &Step) -> Result<RgbaImage> {
    let mut picture = codec::decode(step, step.input())?;
    keep_first_frame(step, &mut picture);
    let mut frame = picture.frames.swap_remove(0);
    (frame.metadata.exif, frame.metadata.xmp) = (None, None);
    Ok(prepare::frame(step, frame, Holds { alpha: true, ..Holds::LEAST })?.pixels.into_rgba8())
}

/// Whether any pixel of any frame is really transparent.
pub(crate) fn is_translucent(step: &Step, source: &Source) -> Result<bool> {
    Ok(codec::decode(step, source)?
        .frames
        .iter()
        .any(|frame| prepare::is_translucent(&frame.pixels)))
}

pub(crate) fn write_png_to(
    step: &Step,
    pixels: impl Into<DynamicImage>,
    dpi: Option<f64>,
    path: &Path,
) -> Result<()> {
    let metadata = Metadata { dpi: dpi.map(|dpi| (dpi, dpi)), ..Metadata::default() };
    write_file(step, &Picture::still(pixels, metadata), codec::writer(PNG)?, path)
}

fn read_inputs(step: &Step) -> Result<Picture> {
    let mut pictures = Vec::new();
    let mut frame_count = 0;
    for source in step.inputs {
        let picture = codec::decode(step, source).map_err(|error| error.in_file(&source.origin))?;
        frame_count += picture.frames.len() as u64;
        step.check_pixels(
            picture.frames[0].pixels.width().into(),
            picture.frames[0].pixels.height().into(),
            frame_count,
        )?;
        pictures.push(picture);
    }
    let mut picture = match pictures.len() {
        1 => pictures.swap_remove(0),
        _ => joined(step, pictures),
    };
    if picture.sequence == Sequence::Pages
        && let Some(pages) = step.options.pages()
    {
        picture.frames = pages
            .select(picture.frames.len())?
            .into_iter()
            .map(|index| picture.frames[index].clone())
            .collect();
    }
    Ok(picture)
}

fn joined(step: &Step, pictures: Vec<Picture>) -> Picture {
    let mut frames: Vec<Frame> = pictures.into_iter().flat_map(|picture| picture.frames).collect();
    if step.to == TIFF {
        return Picture { frames, sequence: Sequence::Pages };
    }
    let delay_ms = (1000.0 / step.options.fps().unwrap_or(DEFAULT_FPS)).round().max(1.0) as u32;
    frames
        .iter_mut()
        .filter(|frame| frame.delay_ms == 0)
        .for_each(|frame| frame.delay_ms = delay_ms);
    Picture { frames, sequence: Sequence::Animation { plays: 0 } }
}

/// Compressing a checked file again could only lose quality.
fn is_unchanged(step: &Step, picture: &Picture, holds: Holds) -> bool {
    let options = &step.options;
    let is_one_piece = picture.frames.len() == 1 || !step.every_frame;
    matches!(step.inputs, [source] if source.format == step.to)
        && step.target.medium() == Category::Image
        && is_one_piece
        && options.resize().is_none()
        && options.background().is_none()
        && (!options.strip() || step.to == JPEG)
        && (!holds.dpi || options.dpi().is_none())
        && (!holds.pages || options.pages().is_none())
        && (!holds.quality || (options.quality().is_none() && !options.lossless()))
        && options.max_size().is_none_or(|limit| {
            fs::metadata(&step.input().path).is_ok_and(|file| file.len() <= limit)
        })
}

pub(crate) fn keep_first_frame(step: &Step, picture: &mut Picture) {
    let count = picture.frames.len();
    match picture.sequence {
        _ if count == 1 => {}
        Sequence::Pages => {
            step.lose(LossKind::Pages, format_args!("only the first of {count} pages was taken"))
        }
        Sequence::Animation { .. } if step.target == PNG => step.lose(
            LossKind::Animation,
            format_args!("only the first of {count} frames was taken; --to apng keeps them, and %03d in the output's name writes each"),
        ),
        Sequence::Animation { .. } => step.lose(
            LossKind::Animation,
            format_args!(
                "only the first of {count} frames was taken; %03d in the output's name writes all"
            ),
        ),
    }
    picture.frames.truncate(1);
}

fn write_outputs(step: &Step, mut picture: Picture, writer: &Writer) -> Result<()> {
    let mut holds = writer.holds;
    let is_animation = picture.sequence != Sequence::Pages;
    let stays_whole = !step.every_frame && if is_animation { holds.animation } else { holds.pages };
    if is_animation && !stays_whole && !step.every_frame {
        keep_first_frame(step, &mut picture);
    }
    // One profile serves a whole animation.
    holds.profile &= !is_animation
        || picture.frames.windows(2).all(|pair| pair[0].metadata.icc == pair[1].metadata.icc);
    let frames = picture.frames.into_iter().map(|frame| prepare::frame(step, frame, holds));
    if stays_whole {
        let mut picture =
            Picture { frames: frames.collect::<Result<_>>()?, sequence: picture.sequence };
        if is_animation {
            share_one_canvas(step, &mut picture.frames)?;
        }
        return write_file(step, &picture, writer, &step.output()?);
    }
    for (index, frame) in frames.enumerate() {
        let single = Picture { frames: vec![frame?], sequence: Sequence::Pages };
        write_file(step, &single, writer, &step.part(Part::Number(index + 1))?)?;
    }
    Ok(())
}

fn share_one_canvas(step: &Step, frames: &mut [Frame]) -> Result<()> {
    let size_of = |frame: &Frame| (frame.pixels.width(), frame.pixels.height());
    let (size, kind) = (size_of(&frames[0]), frames[0].pixels.color());
    if frames.iter().all(|frame| size_of(frame) == size && frame.pixels.color() == kind) {
        return Ok(());
    }
    for frame in frames {
        if size_of(frame) != size {
            step.note(format_args!(
                "pictures of other sizes were fitted inside the first one's {}x{}",
                size.0, size.1
            ));
        }
        frame.pixels = prepare::padded(step, &frame.pixels, size)?;
    }
    Ok(())
}

fn write_file(step: &Step, picture: &Picture, writer: &Writer, path: &Path) -> Result<()> {
    let encoding = Encoding::of(step, writer.holds);
    let mut bytes = (writer.encode)(step, picture, encoding)?;
    if let Some(limit) = step.options.max_size().filter(|&limit| bytes.len() as u64 > limit) {
        let mut smallest = bytes.len();
        let mut fitting = None;
        let (mut low, mut high) =
            (1, if writer.holds.quality && !encoding.lossless { encoding.quality - 1 } else { 0 });
        while low <= high {
            step.checkpoint()?;
            let quality = low.midpoint(high);
            let attempt = (writer.encode)(step, picture, Encoding { quality, ..encoding })?;
            smallest = smallest.min(attempt.len());
            if attempt.len() as u64 <= limit {
                (low, fitting) = (quality + 1, Some(attempt));
            } else {
                high = quality - 1;
            }
        }
        let cause = format!(
            "it does not fit in {limit} bytes: the smallest {} is {smallest} bytes",
            step.to
        );
        bytes = fitting.ok_or_else(|| Error::limit(cause, "raise --max-size, or add --resize"))?;
    }
    Ok(fs::write(path, bytes)?)
}
