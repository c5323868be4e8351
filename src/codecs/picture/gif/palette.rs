//! A frame's colour table: its exact colours when they fit, or else chosen ones, dithered.

use std::collections::HashMap;
use std::iter;

use image::{Rgba, RgbaImage};
use quantette::deps::palette::Srgb;
use quantette::{ImageRef, PaletteSize, Pipeline, QuantizeMethod};

use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::content::picture::Size;

const TABLE_COLORS: usize = 256;
/// A pixel with less alpha becomes transparent, and any other opaque.
const HIDDEN_BELOW: u8 = 128;
const HIDDEN_COLOR: [u8; 3] = [0; 3];

struct Indexed {
    table: Vec<[u8; 3]>,
    indexes: Vec<u8>,
}

/// With `shows_through`, one more entry of the table stands for transparency.
pub(super) fn indexed(
    context: &Context,
    pixels: &RgbaImage,
    shows_through: bool,
) -> Result<gif::Frame<'static>> {
    if pixels.pixels().any(|pixel| !matches!(pixel[3], 0 | u8::MAX)) {
        context.lose(LossKind::Alpha, "GIF has no partial transparency, so soft edges became hard");
    }

    let colors: Vec<[u8; 3]> = pixels.pixels().map(visible_color).collect();
    let room = TABLE_COLORS - usize::from(shows_through);
    let Indexed { mut table, mut indexes } = match exact(&colors, room) {
        Some(exact) => exact,
        None => dithered(&colors, pixels.dimensions(), room)?,
    };

    let transparent = shows_through.then_some(table.len() as u8);
    if let Some(transparent) = transparent {
        table.push(HIDDEN_COLOR);
        for (index, pixel) in indexes.iter_mut().zip(pixels.pixels()) {
            if pixel[3] < HIDDEN_BELOW {
                *index = transparent;
            }
        }
    }

    let width = pixels.width() as u16;
    let height = pixels.height() as u16;
    Ok(gif::Frame::from_palette_pixels(width, height, indexes, table.concat(), transparent))
}

/// What cannot be seen should not take up the table.
fn visible_color(&Rgba([red, green, blue, alpha]): &Rgba<u8>) -> [u8; 3] {
    if alpha < HIDDEN_BELOW { HIDDEN_COLOR } else { [red, green, blue] }
}

/// `None` if there are more than `room` colours.
fn exact(colors: &[[u8; 3]], room: usize) -> Option<Indexed> {
    let mut table = Vec::new();
    let mut places = HashMap::new();
    let mut indexes = Vec::with_capacity(colors.len());

    for run in colors.chunk_by(|a, b| a == b) {
        let place = *places.entry(run[0]).or_insert_with(|| {
            table.push(run[0]);
            table.len() - 1
        });
        if place >= room {
            return None;
        }
        indexes.extend(iter::repeat_n(place as u8, run.len()));
    }
    Some(Indexed { table, indexes })
}

fn dithered(colors: &[[u8; 3]], (width, height): Size, room: usize) -> Result<Indexed> {
    let colors: Vec<Srgb<u8>> = colors.iter().map(|&rgb| rgb.into()).collect();
    let image = ImageRef::new(width, height, &colors).or_failed("choosing a palette")?;

    let (table, indexes) = Pipeline::new()
        .palette_size(PaletteSize::from_usize_clamped(room))
        .quantize_method(QuantizeMethod::kmeans())
        .input_image(image)
        .output_srgb8_indexed_image()
        .into_parts();

    Ok(Indexed { table: table.into_iter().map(Into::into).collect(), indexes })
}
