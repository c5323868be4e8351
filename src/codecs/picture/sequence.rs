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
        let remedy = remedy.map(|remedy| format!("; {remedy}")).unwrap_or_default();
        let detail = format!("only the first of {count} frames was taken{remedy}");
        context.lose(LossKind::Animation, detail);
    } else if count > 1 {
        report_further_pages(context, count);
    }

    picture.frames.swap_remove(0)
}

pub(super) fn report_further_pages(context: &Context, count: usize) {
    context.lose(LossKind::Pages, format_args!("only the first of {count} pages was taken"));
}

pub(crate) fn select_pages(picture: &mut Picture, pages: &Pages) -> Result<()> {
    let indexes = pages.select(picture.frames.len())?;
    picture.frames = indexes.into_iter().map(|index| picture.frames[index].clone()).collect();
    Ok(())
}

/// An endless animation. Frames that have a delay of their own keep it.
pub(crate) fn animated(mut frames: Vec<Frame>, fps: Option<f64>) -> Picture {
    let delay_ms = (1000.0 / fps.unwrap_or(DEFAULT_FPS)).round().max(1.0) as u32;

    for frame in &mut frames {
        if frame.delay_ms == 0 {
            frame.delay_ms = delay_ms;
        }
    }
    Picture { frames, sequence: Sequence::Animation { plays: ENDLESS } }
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
