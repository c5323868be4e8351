//! SVG to pixels, drawn at the size that was asked for; and SVG to and from its compressed form.

use std::fs::{self, File};
use std::io::Write;

use flate2::{Compression, write::GzEncoder};
use resvg::tiny_skia::{self, Pixmap, Transform};

pub(crate) use crate::codecs::svg::tree::{parse, report_missing_glyphs};

use crate::base::error::{Classify, Error, Result};
use crate::base::format::{PNG, SVG, SVGZ};
use crate::base::values::Color;
use crate::codecs::svg::tree;
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

/// The resolution of an SVG's own pixels.
const CSS_DPI: f64 = 96.0;
/// The largest size in an icon file.
const ICON_SIDE: f64 = 1024.0;

pub(crate) struct Svg;

impl Handler for Svg {
    fn name(&self) -> &'static str {
        "svg"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[SVG, SVGZ], &[PNG, SVG, SVGZ])]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.to == PNG {
            let tree = parse(step, step.input())?;
            return draw(
                step,
                &tree,
                (tree.size().width().into(), tree.size().height().into()),
                None,
            );
        }
        let markup = tree::markup(step, step.input())?;
        tree::document(&crate::base::text::decode(step, step.input(), markup.clone())?)?;
        if step.to == SVG {
            return Ok(fs::write(step.output()?, markup)?);
        }
        let mut compressor = GzEncoder::new(File::create(step.output()?)?, Compression::best());
        compressor.write_all(&markup)?;
        Ok(compressor.try_finish()?)
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        let size = parse(step, step.input()).ok()?.size().to_int_size();
        Some(Facts { width: Some(size.width()), height: Some(size.height()), ..Facts::default() })
    }
}

/// Writes the step's output: this much of the drawing, on `--background` or else on `paper`.
pub(crate) fn draw(
    step: &Step,
    tree: &resvg::usvg::Tree,
    (own_width, own_height): (f64, f64),
    paper: Option<Color>,
) -> Result<()> {
    let dpi = step.options.dpi();
    let factor = match (step.options.resize(), dpi) {
        (Some(resize), _) => resize.factor(own_width, own_height),
        (None, Some(dpi)) => dpi / CSS_DPI,
        // A small drawing would otherwise be blown up from pixels for the icon's larger sizes.
        (None, None)
            if matches!(step.target, crate::base::format::ICO | crate::base::format::ICNS) =>
        {
            ICON_SIDE / own_width.max(own_height)
        }
        (None, None) => 1.0,
    };
    let scaled = |side: f64| (side * factor).round().max(1.0) as u32;
    let (width, height) = (scaled(own_width), scaled(own_height));
    step.check_pixels(width.into(), height.into(), 1)?;
    step.reserve_memory(u64::from(width) * u64::from(height) * 8);

    let mut canvas = Pixmap::new(width, height)
        .ok_or_else(|| Error::limit("the drawing is too large", "make it smaller with --resize"))?;
    if let Some(color) = step.options.background().or(paper) {
        let [red, green, blue] = color.rgb;
        canvas.fill(tiny_skia::Color::from_rgba8(red, green, blue, color.alpha));
    }
    let scale =
        Transform::from_scale(width as f32 / own_width as f32, height as f32 / own_height as f32);
    resvg::render(tree, scale, &mut canvas.as_mut());
    let pixels = image::RgbaImage::from_raw(width, height, canvas.take_demultiplied());
    super::picture::write_png_to(step, pixels.unwrap_or_default(), dpi, &step.output()?)
}

/// The drawing's width and height in points.
pub(crate) fn points(tree: &resvg::usvg::Tree) -> (f64, f64) {
    let scaled = |pixels: f32| f64::from(pixels) * 72.0 / CSS_DPI;
    (scaled(tree.size().width()), scaled(tree.size().height()))
}

/// Like `points`, for a drawing inside a document. It follows no link.
pub(crate) fn size_in_points(markup: &[u8]) -> Result<(f64, f64)> {
    let mut options = resvg::usvg::Options::default();
    options.image_href_resolver.resolve_string = Box::new(|_, _| None);
    Ok(points(&resvg::usvg::Tree::from_data(markup, &options).or_damaged()?))
}
