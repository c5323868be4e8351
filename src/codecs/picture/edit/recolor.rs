//! Edits that change each pixel by itself.

use image::DynamicImage;

use super::levels::{Grid, Levels, in_srgb, is_alike, over, painted, ready_for};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::picture::color;
use crate::content::picture::edit::Recolor;
use crate::content::picture::{Depth, Frame, Layout};

/// The shares of red, green and blue in the brightness of sRGB, by ITU-R BT.709.
const LUMA: [f32; 3] = [0.2126, 0.7152, 0.0722];

pub(super) fn recolored(context: &Context, frame: Frame, recolor: Recolor) -> Result<Frame> {
    let mut frame = match recolor {
        // Grey has no gamut, so what sRGB cuts off on the way is no loss.
        Recolor::Gray if frame.pixels.color().has_color() => in_srgb(context, frame, false),
        Recolor::Flatten(color) if frame.pixels.color().has_alpha() => {
            ready_for(context, frame, color)
        }
        Recolor::Erase { color, .. } => ready_for(context, frame, color),
        _ => frame,
    };

    frame.pixels = recolored_pixels(context, frame.pixels, recolor)?;
    Ok(frame)
}

fn recolored_pixels(
    context: &Context,
    pixels: DynamicImage,
    recolor: Recolor,
) -> Result<DynamicImage> {
    let own = Layout::of(&pixels);

    match recolor {
        Recolor::Gray if own.has_color => {
            let layout = Layout { has_color: own.depth == Depth::Float, ..own };
            mapped(context, &pixels, layout, gray)
        }
        Recolor::Negate => mapped(context, &pixels, own, negative),
        Recolor::Flatten(color) if own.has_alpha => {
            let layout = Layout { has_alpha: false, ..own }.holding(color);
            let behind = layout.levels_of(color);
            mapped(context, &pixels, layout, |levels| over(levels, behind))
        }
        Recolor::Gray | Recolor::Flatten(_) => Ok(pixels),
        Recolor::Opaque => Ok(Layout { has_alpha: false, ..own }.recast(pixels)),
        Recolor::Erase { color, fuzz } => {
            let unwanted = own.levels_of(color);
            let layout = Layout { has_alpha: true, ..own };
            mapped(context, &pixels, layout, |levels| erased(levels, unwanted, fuzz))
        }
        Recolor::Depth(depth) if own.depth == Depth::Float => {
            Ok(Layout { depth, ..own }.recast(color::from_linear(context, pixels)))
        }
        Recolor::Depth(depth) => Ok(Layout { depth, ..own }.recast(pixels)),
    }
}

fn mapped(
    context: &Context,
    pixels: &DynamicImage,
    layout: Layout,
    map: impl Fn(Levels) -> Levels + Sync,
) -> Result<DynamicImage> {
    let grid = Grid::of(pixels);
    painted(context, (pixels.width(), pixels.height()), layout, |x, y| map(grid.at(x, y)))
}

fn gray([red, green, blue, alpha]: Levels) -> Levels {
    let luma = LUMA[0] * red + LUMA[1] * green + LUMA[2] * blue;
    [luma, luma, luma, alpha]
}

fn negative([red, green, blue, alpha]: Levels) -> Levels {
    [1.0 - red, 1.0 - green, 1.0 - blue, alpha]
}

fn erased(mut levels: Levels, unwanted: Levels, fuzz: f32) -> Levels {
    if is_alike(levels, unwanted, fuzz) {
        levels[3] = 0.0;
    }
    levels
}
