//! Work on the frames of a picture as a whole: choosing and joining them.

use super::resize::padded;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::values::Pages;
use crate::content::picture::{ENDLESS, Frame, Picture, Sequence};

const DEFAULT_FPS: f64 = 10.0;

/// Reports the other frames as lost. `remedy` tells the user how to keep those of an animation.
pub(crate) fn first_frame(context: &Context, mut picture: Picture, remedy: Option<&str>) -> Frame {
    let count = picture.frames.len();

    if picture.is_animation() {
        report_further_frames(context, count, remedy);
    } else if count > 1 {
        report_further_pages(context, count);
    }

    picture.frames.swap_remove(0)
}

pub(crate) fn report_further_frames(context: &Context, count: usize, remedy: Option<&str>) {
    let remedy = remedy.map(|remedy| format!("; {remedy}")).unwrap_or_default();
    let detail = format!("only the first of {count} frames was taken{remedy}");
    context.lose(LossKind::Animation, detail);
}

pub(super) fn report_further_pages(context: &Context, count: usize) {
    context.lose(LossKind::Pages, format_args!("only the first of {count} pages was taken"));
}

pub(crate) fn select_pages(picture: &mut Picture, pages: &Pages) -> Result<()> {
    let indexes = pages.select(picture.frames.len())?;
    picture.frames = indexes.into_iter().map(|index| picture.frames[index].clone()).collect();
    Ok(())
}

/// An endless animation.
pub(crate) fn animated(frames: Vec<Frame>, fps: Option<f64>) -> Picture {
    let frames = frames.into_iter().map(|frame| timed(frame, fps)).collect();
    Picture { frames, sequence: Sequence::Animation { plays: ENDLESS } }
}

/// A frame that has a delay of its own keeps it.
pub(crate) fn timed(frame: Frame, fps: Option<f64>) -> Frame {
    if frame.delay_ms > 0 {
        return frame;
    }
    frame.lasting((1000.0 / fps.unwrap_or(DEFAULT_FPS)).round().max(1.0) as u32)
}

/// Gives all frames the size of the first, and one layout.
pub(crate) fn share_one_canvas(context: &Context, frames: &mut [Frame]) -> Result<()> {
    let size = frames[0].size();
    let layout = frames[0].pixels.color();
    if frames.iter().all(|frame| frame.size() == size && frame.pixels.color() == layout) {
        return Ok(());
    }

    let (width, height) = size;
    for frame in frames {
        if frame.size() != size {
            context.note(format_args!(
                "pictures of other sizes were fitted inside the first one's {width}x{height}"
            ));
        }
        frame.pixels = padded(context, &frame.pixels, size)?.into();
    }
    Ok(())
}
