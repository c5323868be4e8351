//! A drawing as pixels, at the size that was asked for.

use image::RgbaImage;
use resvg::tiny_skia::{self, Pixmap, Transform};
use resvg::usvg::Tree;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::values::{Color, Resize};
use crate::codecs::picture::embed::SCREEN_DPI;
use crate::content::picture::Picture;

/// The canvas, and the encoder's copy.
const WORKING_BYTES_PER_PIXEL: u64 = 8;

/// Of the three ways to give a size, the first that is set counts.
#[derive(Default)]
pub(crate) struct DrawSettings {
    pub resize: Option<Resize>,
    pub dpi: Option<f64>,
    /// In pixels.
    pub longest_side: Option<f64>,
    pub background: Option<Color>,
}

impl DrawSettings {
    fn factor(&self, width: f64, height: f64) -> f64 {
        match *self {
            Self { resize: Some(resize), .. } => resize.factor(width, height),
            Self { dpi: Some(dpi), .. } => dpi / SCREEN_DPI,
            Self { longest_side: Some(side), .. } => side / width.max(height),
            _ => 1.0,
        }
    }
}

/// Draws so much of the tree, in its own pixels, from its top left corner.
pub(crate) fn draw(
    context: &Context,
    tree: &Tree,
    (own_width, own_height): (f64, f64),
    settings: &DrawSettings,
) -> Result<Picture> {
    let factor = settings.factor(own_width, own_height);
    let [width, height] =
        [own_width, own_height].map(|side| (side * factor).round().max(1.0) as u32);
    context.check_pixels(width.into(), height.into(), 1)?;
    context.reserve_memory(u64::from(width) * u64::from(height) * WORKING_BYTES_PER_PIXEL);

    let mut canvas = Pixmap::new(width, height).ok_or_else(too_large)?;
    if let Some(Color { rgb: [red, green, blue], alpha }) = settings.background {
        canvas.fill(tiny_skia::Color::from_rgba8(red, green, blue, alpha));
    }

    // Each side has its own factor, so that the drawing fills whole pixels.
    let across = width as f32 / own_width as f32;
    let down = height as f32 / own_height as f32;
    resvg::render(tree, Transform::from_scale(across, down), &mut canvas.as_mut());

    let pixels = RgbaImage::from_raw(width, height, canvas.take_demultiplied());
    Ok(Picture::drawn(pixels.ok_or_else(too_large)?, settings.dpi))
}

fn too_large() -> Error {
    Error::limit("the drawing is too large", "make it smaller with --resize")
}
