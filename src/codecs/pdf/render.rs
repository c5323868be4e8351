//! Pages as pixels.

use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::page::Page;
use hayro::vello_cpu::Pixmap;
use hayro::vello_cpu::color::AlphaColor;
use hayro::{RenderCache, RenderSettings};
use image::DynamicImage;

use super::open;
use super::shared::SharedPdf;
use super::touch_up::ReadyPage;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::values::Color;
use crate::codecs::picture::edit::Sketch;
use crate::codecs::picture::embed::POINTS_PER_INCH;
use crate::content::picture::edit::Edit;
use crate::content::picture::{self as model, Picture};

const DEFAULT_DPI: f64 = 150.0;
/// The canvas, and the copy with fewer channels.
const WORKING_BYTES_PER_PIXEL: u64 = 8;
/// In pixels. A side that is whole but for rounding errors gets no further one.
const ROUNDING_ERROR: f64 = 0.01;
/// So many pixels are tested for colour without a branch, which lets that be vectorized.
const GREY_TEST_RUN: usize = 4096;

pub(crate) struct PageSettings {
    pub dpi: Option<f64>,
    pub edits: Vec<Edit>,
    pub background: Option<Color>,
}

impl PageSettings {
    /// The resolution at which a page gets the size that was asked for, and what is left to do.
    fn sketch_of(&self, context: &Context, page: &Page) -> (f64, Sketch<'_>) {
        let dpi = self.dpi.unwrap_or(DEFAULT_DPI);
        let (width, height) = page.render_dimensions();
        let size = [width, height].map(|side| f64::from(side) * dpi / POINTS_PER_INCH);

        let sketch = Sketch::new(context, size.into(), &self.edits);
        (dpi * sketch.zoom, sketch)
    }

    pub fn paper(&self) -> Color {
        self.background.unwrap_or(Color::WHITE)
    }
}

/// Draws the pages at `indexes`, and hands each to `take` with its place among them.
pub(crate) fn pages<R: Send>(
    context: &Context,
    pdf: &SharedPdf,
    indexes: &[usize],
    settings: &PageSettings,
    take: impl Fn(usize, &Picture) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    open::map_pages(context, pdf, indexes, |place, page, cache, interpreter| {
        // A context of its own gives the page's memory back when the page is done.
        let context = &context.nested();
        let (dpi, sketch) = settings.sketch_of(context, page);
        let paper = settings.paper();

        let ready = ReadyPage::new(context, page, indexes[place] + 1, interpreter)?;
        let pixels = match ready.copy() {
            Some(copy) => draw(context, copy, &RenderCache::new(), &ready.settings, dpi, paper)?,
            None => draw(context, page, cache, &ready.settings, dpi, paper)?,
        };
        ready.finish(context);

        take(place, &sketch.finish(context, Picture::drawn(pixels, Some(dpi)))?)
    })
}

pub(crate) fn draw<'a>(
    context: &Context,
    page: &'a Page<'a>,
    cache: &RenderCache<'a>,
    interpreter: &InterpreterSettings,
    dpi: f64,
    paper: Color,
) -> Result<DynamicImage> {
    let scale = dpi / POINTS_PER_INCH;
    let (width, height) = page.render_dimensions();
    let [width, height] = [width, height].map(|points| whole_pixels(f64::from(points) * scale));

    context.check_pixels(width, height, 1)?;
    let (Ok(width), Ok(height)) = (u16::try_from(width), u16::try_from(height)) else {
        return Err(Error::limit("a page is drawn 65535 pixels a side at most", "lower --dpi"));
    };
    context.reserve_memory(u64::from(width) * u64::from(height) * WORKING_BYTES_PER_PIXEL);

    let [red, green, blue] = paper.rgb;
    let settings = RenderSettings {
        x_scale: scale as f32,
        y_scale: scale as f32,
        width: Some(width),
        height: Some(height),
        bg_color: AlphaColor::from_rgba8(red, green, blue, paper.alpha),
    };
    with_fewest_channels(hayro::render(page, cache, interpreter, &settings), paper)
}

fn whole_pixels(length: f64) -> u64 {
    (length - ROUNDING_ERROR).ceil().max(1.0) as u64
}

/// No more channels than the page needs makes the files small and quick to write.
fn with_fewest_channels(canvas: Pixmap, paper: Color) -> Result<DynamicImage> {
    let size = (canvas.width().into(), canvas.height().into());
    if paper.alpha < u8::MAX {
        let straight = canvas.take_unpremultiplied().into_iter();
        let samples = straight.flat_map(|pixel| [pixel.r, pixel.g, pixel.b, pixel.a]);
        return model::from_u8(size, 4, samples.collect());
    }

    let (pixels, _) = canvas.data_as_u8_slice().as_chunks::<4>();
    if pixels.chunks(GREY_TEST_RUN).all(is_grey) {
        return model::from_u8(size, 1, pixels.iter().map(|&[grey, ..]| grey).collect());
    }

    let colors: Vec<[u8; 3]> = pixels.iter().map(|&[colors @ .., _]| colors).collect();
    model::from_u8(size, 3, colors.into_flattened())
}

fn is_grey(pixels: &[[u8; 4]]) -> bool {
    let mut differences = 0;
    for [red, green, blue, _] in pixels {
        differences |= (red ^ green) | (red ^ blue);
    }
    differences == 0
}
