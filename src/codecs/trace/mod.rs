//! Tracing a logo or a line drawing: from pixels to an SVG file of flat shapes.
//!
//! Each pixel is read as a blend of two colours of a small palette, which tells where within the
//! pixel their edge lies. Each colour's outline is then followed, and fitted with lines and curves.

mod contours;
mod curves;
mod layers;
mod palette;

use image::{RgbaImage, imageops};
use kurbo::BezPath;
use resvg::tiny_skia::{Pixmap, Transform};
use resvg::usvg::{Options, Tree};

use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::codecs::svg::path_data;
use layers::Layers;
use palette::Color;

/// A larger picture is traced at this size.
const LONGEST_SIDE: u32 = 2048;
/// Of a pixel.
const DECIMALS: i32 = 1;
const WORKING_BYTES_PER_PIXEL: u64 = 40;

/// Of 255: a pixel that is further from all that is drawn around its place has been lost.
const VISIBLE_DIFFERENCE: u8 = 16;
/// With a smaller share of such pixels, the drawing counts as true.
const TOLERATED_SHARE: f64 = 0.005;

/// The pixels, premultiplied, in rows.
struct Raster {
    width: usize,
    pixels: Vec<Color>,
}

impl Raster {
    fn height(&self) -> usize {
        self.pixels.len() / self.width
    }

    /// The places of a pixel and of those up to `reach` columns and rows away.
    fn around(&self, place: usize, reach: usize) -> impl Iterator<Item = usize> + use<> {
        let width = self.width;
        let (x, y) = (place % width, place / width);
        let columns = x.saturating_sub(reach)..width.min(x + reach + 1);
        let rows = y.saturating_sub(reach)..self.height().min(y + reach + 1);

        rows.flat_map(move |row| columns.clone().map(move |column| row * width + column))
    }
}

/// A picture that is not made of flat shapes is a loss.
pub(crate) fn svg(context: &Context, picture: RgbaImage) -> Result<String> {
    let (shown_width, shown_height) = picture.dimensions();
    let raster = raster(picture);
    let (width, height) = (raster.width, raster.height());
    context.reserve_memory(raster.pixels.len() as u64 * WORKING_BYTES_PER_PIXEL);

    let palette = palette::of(context, &raster)?;
    let layers = Layers::new(&raster, &palette, palette::blends(context, &raster, &palette)?);

    let mut shapes = String::new();
    for layer in layers.bottom_up() {
        context.checkpoint()?;
        let mut outline = BezPath::new();
        for contour in contours::of(&layers.coverage(layer), width) {
            outline.extend(curves::fitted(&contour));
        }
        if !outline.elements().is_empty() {
            shapes += &format!(
                "<path {} d=\"{}\"/>\n",
                paint(palette[layer]),
                path_data(&outline, DECIMALS)
            );
        }
    }

    let drawing = |shown_width: usize, shown_height: usize| {
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{shown_width}\" \
             height=\"{shown_height}\" viewBox=\"0 0 {width} {height}\">\n{shapes}</svg>\n"
        )
    };
    report_difference(context, &raster, &drawing(width, height))?;
    Ok(drawing(shown_width as usize, shown_height as usize))
}

fn raster(mut picture: RgbaImage) -> Raster {
    for image::Rgba([colors @ .., alpha]) in picture.pixels_mut() {
        *colors = colors.map(|color| ((u32::from(color) * u32::from(*alpha) + 127) / 255) as u8);
    }

    let (width, height) = picture.dimensions();
    let shrinking = width.max(height).div_ceil(LONGEST_SIDE);
    if shrinking > 1 {
        picture =
            imageops::thumbnail(&picture, width.div_ceil(shrinking), height.div_ceil(shrinking));
    }
    Raster { width: picture.width() as usize, pixels: picture.as_chunks().0.to_vec() }
}

fn paint([colors @ .., alpha]: Color) -> String {
    let opacity = f64::from(alpha) / 255.0;
    let [red, green, blue] = colors.map(|color| (f64::from(color) / opacity).round() as u8);

    let fill = format!("fill=\"#{red:02x}{green:02x}{blue:02x}\"");
    if alpha == u8::MAX { fill } else { format!("{fill} fill-opacity=\"{opacity:.2}\"") }
}

/// Draws the result, and compares it with the picture. An edge may have moved by a pixel.
fn report_difference(context: &Context, raster: &Raster, drawing: &str) -> Result<()> {
    let tree = Tree::from_str(drawing, &Options::default()).or_failed("tracing")?;
    let canvas = Pixmap::new(raster.width as u32, raster.height() as u32);
    let mut canvas = canvas.ok_or("it has no pixels").or_failed("tracing")?;
    resvg::render(&tree, Transform::identity(), &mut canvas.as_mut());
    let (drawn, _) = canvas.data().as_chunks::<4>();

    let is_lost = |place: usize, channel: usize| {
        let wanted = raster.pixels[place][channel];
        let near = || raster.around(place, 1).map(|other| drawn[other][channel]);

        near().all(|found| found > wanted.saturating_add(VISIBLE_DIFFERENCE))
            || near().all(|found| found < wanted.saturating_sub(VISIBLE_DIFFERENCE))
    };
    let lost = (0..drawn.len()).filter(|&place| (0..4).any(|channel| is_lost(place, channel)));

    let share = lost.count() as f64 / drawn.len() as f64;
    if share > TOLERATED_SHARE {
        let detail = format!(
            "tracing makes flat shapes, so shading and fine detail are lost in {:.0}% of the picture",
            (share * 100.0).ceil()
        );
        context.lose(LossKind::Color, detail);
    }
    Ok(())
}
