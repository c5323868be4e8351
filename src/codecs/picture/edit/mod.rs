//! Doing the user's edits to a picture.
//!
//! An edit speaks of a frame's `shown_size`. Its pixels may be fewer or more than that, if a decoder
//! or a renderer has looked ahead to a later scaling.

mod canvas;
mod levels;
mod recolor;
mod sampling;
mod sketch;
pub(super) mod tags;
mod tilt;
mod trim;

use image::metadata::Orientation;

pub(crate) use sketch::Sketch;
pub(super) use tags::update as update_tags;

use super::resize::resized;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::geometry::{Rectangle, whole_pixels};
use crate::content::picture::edit::{Edit, Filter};
use crate::content::picture::{Frame, Picture, Sequence, Size};

/// The picture with all edits done.
pub(crate) fn picture(context: &Context, picture: Picture, edits: &[Edit]) -> Result<Picture> {
    let (picture, rest) = together(context, picture, edits)?;
    each_frame(context, picture, rest)
}

/// Does the edits up to the last that needs all frames, and returns the others.
pub(super) fn together<'e>(
    context: &Context,
    mut picture: Picture,
    mut edits: &'e [Edit],
) -> Result<(Picture, &'e [Edit])> {
    while let Some(index) = edits.iter().position(Edit::needs_all_frames) {
        picture = each_frame(context, picture, &edits[..index])?;
        picture = all_frames(context, picture, &edits[index])?;
        edits = &edits[index + 1..];
    }

    check_growth(context, &picture, edits)?;
    Ok((picture, edits))
}

/// Each edit checks its own frame against the limit, which counts all of them.
fn check_growth(context: &Context, picture: &Picture, edits: &[Edit]) -> Result<()> {
    let mut size = picture.first().shown_size();

    for edit in edits {
        size = edit.size_after(size)?;
        context.check_pixels(size.0.into(), size.1.into(), picture.frames.len() as u64)?;
    }
    Ok(())
}

fn each_frame(context: &Context, mut picture: Picture, edits: &[Edit]) -> Result<Picture> {
    check_growth(context, &picture, edits)?;

    let frames = picture.frames.into_iter();
    picture.frames = frames.map(|each| frame(context, each, edits)).collect::<Result<_>>()?;
    Ok(picture)
}

fn all_frames(context: &Context, mut picture: Picture, edit: &Edit) -> Result<Picture> {
    match edit {
        Edit::Trim { fuzz } if picture.is_animation() && has_one_size(&picture) => {
            picture.frames = trimmed(context, picture.frames, *fuzz)?;
        }
        Edit::Select(ranges) => return selected(context, picture, ranges),
        Edit::Append(append) => {
            return Ok(canvas::appended(context, picture.frames, *append)?.into());
        }
        Edit::Plays(plays) if picture.is_animation() => {
            picture.sequence = Sequence::Animation { plays: *plays };
        }
        _ => return each_frame(context, picture, std::slice::from_ref(edit)),
    }
    Ok(picture)
}

fn has_one_size(picture: &Picture) -> bool {
    picture.frames.iter().all(|frame| frame.size() == picture.first().size())
}

fn selected(context: &Context, picture: Picture, ranges: &[(i64, i64)]) -> Result<Picture> {
    let count = picture.frames.len() as i64;
    let from_start = |index: i64| if index < 0 { index + count } else { index };

    let mut indexes = Vec::new();
    for &(first, last) in ranges {
        let (first, last) = (from_start(first), from_start(last));
        let existing = first.min(last).max(0)..=first.max(last).min(count - 1);
        if first <= last {
            indexes.extend(existing);
        } else {
            indexes.extend(existing.rev());
        }
    }
    if indexes.is_empty() {
        let cause = format!("there is no such frame: they are numbered from 0 to {}", count - 1);
        return Err(Error::failed(cause).with_hint("change the number in brackets"));
    }

    let (width, height) = picture.first().size();
    context.check_pixels(width.into(), height.into(), indexes.len() as u64)?;
    let frames = indexes.iter().map(|&index| picture.frames[index as usize].clone()).collect();
    let sequence = if indexes.len() == 1 { Sequence::Pages } else { picture.sequence };
    Ok(Picture { frames, sequence })
}

/// The frame by itself with all edits done, upright.
pub(super) fn frame(context: &Context, mut frame: Frame, edits: &[Edit]) -> Result<Frame> {
    for edit in edits {
        context.checkpoint()?;
        frame = edited(context, frame, edit)?;
    }

    if !edits.is_empty() {
        let size = frame.shown_size();
        tags::update(&mut frame.metadata, size, edits);
    }
    Ok(upright(frame))
}

fn edited(context: &Context, mut frame: Frame, edit: &Edit) -> Result<Frame> {
    let shown = frame.shown_size();
    let size = edit.size_after(shown)?;
    context.check_pixels(size.0.into(), size.1.into(), 1)?;

    match *edit {
        Edit::Cut(cut) => Ok(cropped(upright(frame), cut.kept(shown)?)),
        Edit::Trim { fuzz } => Ok(trimmed(context, vec![frame], fuzz)?.swap_remove(0)),
        Edit::Turn(turn) => Ok(turned(upright(frame), turn)),
        Edit::Tilt(tilt) => {
            let tilted = tilt::tilted(context, upright(frame), tilt)?;
            Ok(Frame { full_size: tilted.full_size.and(Some(size)), ..tilted })
        }
        // It comes before the turn that is due, since it usually leaves fewer pixels to turn.
        Edit::Resize(_, filter) => scaled(context, frame, size, filter),
        Edit::Mount(canvas, color) => {
            canvas::mounted(context, true_to_size(context, frame)?, canvas.on(shown), color)
        }
        Edit::Recolor(recolor) => recolor::recolored(context, frame, recolor),
        Edit::Delay(delay_ms) => {
            frame.delay_ms = delay_ms;
            Ok(frame)
        }
        Edit::Select(_) | Edit::Append(_) | Edit::Plays(_) => Ok(frame),
    }
}

fn upright(mut frame: Frame) -> Frame {
    match frame.metadata.orientation.take() {
        Some(turn) => turned(frame, turn),
        None => frame,
    }
}

/// Of an upright frame.
fn turned(mut frame: Frame, turn: Orientation) -> Frame {
    frame.metadata.orientation = Some(turn);
    frame.full_size = frame.full_size.map(|size| frame.metadata.turned(size));
    tags::turn_resolution(&mut frame.metadata);

    frame.pixels.apply_orientation(turn);
    frame.metadata.orientation = None;
    frame
}

fn scaled(context: &Context, mut frame: Frame, shown: Size, filter: Filter) -> Result<Frame> {
    let size = frame.metadata.turned(shown);

    frame.pixels = match filter {
        Filter::Lanczos => resized(context, frame.pixels, size)?,
        Filter::Point => sampling::nearest(context, &frame.pixels, size)?,
        Filter::Area => sampling::averaged(context, &frame.pixels, size)?,
    };
    frame.full_size = None;
    Ok(frame)
}

/// Upright, and with as many pixels as it is said to have.
fn true_to_size(context: &Context, frame: Frame) -> Result<Frame> {
    let size = frame.shown_size();
    Ok(upright(scaled(context, frame, size, Filter::Lanczos)?))
}

/// Of an upright frame. `kept` lies on the frame as it is shown.
fn cropped(frame: Frame, kept: Rectangle) -> Frame {
    let in_pixels = rescaled(kept, frame.shown_size(), frame.size());
    with_only(frame, in_pixels, kept.size)
}

/// All frames lose the margins that all of them have.
fn trimmed(context: &Context, frames: Vec<Frame>, fuzz: f32) -> Result<Vec<Frame>> {
    let frames: Vec<Frame> = frames.into_iter().map(upright).collect();
    let Some(content) = trim::content(context, &frames, fuzz)? else {
        context.note("a picture of one colour has no margins to trim, and was left whole");
        return Ok(frames);
    };

    let shown = rescaled(content, frames[0].size(), frames[0].shown_size()).size;
    Ok(frames.into_iter().map(|frame| with_only(frame, content, shown)).collect())
}

fn with_only(mut frame: Frame, pixels: Rectangle, shown: Size) -> Frame {
    let Rectangle { left, top, size: (width, height) } = pixels;

    frame.pixels = frame.pixels.crop_imm(left as u32, top as u32, width, height);
    frame.full_size = frame.full_size.and(Some(shown));
    tags::remove_previews(&mut frame.metadata);
    tags::set_size(&mut frame.metadata, shown);
    frame
}

/// The same part of a picture that has another number of pixels.
fn rescaled(part: Rectangle, from: Size, to: Size) -> Rectangle {
    fn span(start: i64, length: u32, from: u32, to: u32) -> (i64, u32) {
        let factor = f64::from(to) / f64::from(from);
        let length = whole_pixels(f64::from(length) * factor).min(to);
        (((start as f64 * factor).round() as i64).min((to - length).into()), length)
    }

    let (left, width) = span(part.left, part.size.0, from.0, to.0);
    let (top, height) = span(part.top, part.size.1, from.1, to.1);
    Rectangle { left, top, size: (width, height) }
}
