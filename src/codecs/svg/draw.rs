//! A drawing as pixels, at the size that was asked for.

use image::RgbaImage;
use resvg::tiny_skia::{self, Pixmap, Transform};
use resvg::usvg::Tree;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::values::Color;
use crate::codecs::picture::edit::Sketch;
use crate::codecs::picture::embed::SCREEN_DPI;
use crate::content::picture::Picture;
use crate::content::picture::edit::{Edit, leading_resize};

/// The canvas, and the encoder's copy.
const WORKING_BYTES_PER_PIXEL: u64 = 8;

#[derive(Default)]
pub(crate) struct DrawSettings {
    pub edits: Vec<Edit>,
    pub dpi: Option<f64>,
    /// In pixels, if nothing else gives a size.
    pub longest_side: Option<f64>,
    pub background: Option<Color>,
}

impl DrawSettings {
    /// The factor to draw at, and what is then left to do.
    fn sketch(&self, context: &Context, (width, height): (f64, f64)) -> (f64, Sketch<'_>) {
        let edits = self.edits.as_slice();
        let is_resized = edits.iter().any(|edit| matches!(edit, Edit::Resize(..)));
        if let Some(side) = self.longest_side.filter(|_| self.dpi.is_none() && !is_resized) {
            let zoom = side / width.max(height);
            return (zoom, Sketch::zoomed(zoom, (width, height), edits));
        }

        // A percentage by itself is of the drawing's own size.
        let is_only_resized = edits.len() == 1 && leading_resize(edits).is_some();
        let density = self.dpi.filter(|_| !is_only_resized).unwrap_or(SCREEN_DPI) / SCREEN_DPI;
        let sketch = Sketch::new(context, (width * density, height * density), edits);
        (density * sketch.zoom, sketch)
    }
}

/// Draws so much of the tree, in its own pixels, from its top left corner.
pub(crate) fn draw(
    context: &Context,
    tree: &Tree,
    (own_width, own_height): (f64, f64),
    settings: &DrawSettings,
) -> Result<Picture> {
    let (factor, sketch) = settings.sketch(context, (own_width, own_height));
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
    sketch.finish(context, Picture::drawn(pixels.ok_or_else(too_large)?, settings.dpi))
}

fn too_large() -> Error {
    Error::limit("the drawing is too large", "make it smaller with --resize")
}
