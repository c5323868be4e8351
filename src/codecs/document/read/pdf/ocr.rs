//! The words on a scanned page.

use std::fs;
use std::path::Path;

use hayro::RenderCache;
use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::page::Page;
use kurbo::Rect;

use super::marks::Glyph;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::PNG;
use crate::base::values::Color;
use crate::codecs::pdf::ocr::{Ocr, Region};
use crate::codecs::pdf::render;
use crate::codecs::picture::embed::POINTS_PER_INCH;
use crate::codecs::picture::{self, Encoding};
use crate::content::picture::Picture;

/// What Tesseract's manual recommends.
const DPI: f64 = 300.0;
/// In pixels, for an oversized page.
const LONGEST_SIDE: f64 = 6000.0;
/// In percent. Below it, the "words" are the texture of a photograph.
const LEAST_CONFIDENCE: f64 = 50.0;
/// In points. A thinner mark is a rule.
const SMALLEST_FIGURE: f64 = 36.0;
/// The share of a line's height that lies above its baseline.
const ASCENT: f64 = 0.78;
/// A line's height varies with its letters, so only one this much taller is a larger size.
const CLEARLY_TALLER: f64 = 1.4;

/// What is on a scanned page, once it is upright.
#[derive(Default)]
pub(crate) struct Scan {
    pub bounds: Rect,
    /// One for each word, and one for the space after it.
    pub glyphs: Vec<Glyph>,
    pub figures: Vec<Rect>,
}

pub(crate) fn scan<'a>(
    context: &Context,
    ocr: &dyn Ocr,
    page: &'a Page<'a>,
    cache: &RenderCache<'a>,
    settings: &InterpreterSettings,
) -> Result<Scan> {
    let (width, height) = page.render_dimensions();
    let dpi = DPI.min(LONGEST_SIDE * POINTS_PER_INCH / f64::from(width.max(height)));
    let path = context.scratch_folder()?.join("page.png");

    // A context of its own gives the page's memory back when the page is read.
    let context = &context.nested();
    let pixels = render::draw(context, page, cache, settings, dpi, Color::WHITE)?;
    let mut picture = Picture::drawn(pixels, Some(dpi));
    let mut scan = recognize(context, ocr, &picture, dpi, &path)?;

    if scan.glyphs.is_empty()
        && let Some(turn) = ocr.turn_to_upright(context, &path)?
    {
        picture.frames[0].pixels.apply_orientation(turn);
        scan = recognize(context, ocr, &picture, dpi, &path)?;
    }

    fs::remove_file(path)?;
    Ok(scan)
}

/// Leaves the picture at `path`.
fn recognize(
    context: &Context,
    ocr: &dyn Ocr,
    picture: &Picture,
    dpi: f64,
    path: &Path,
) -> Result<Scan> {
    fs::write(path, picture::encode(context, picture, Encoding::temporary(PNG))?)?;
    let regions = ocr.regions(context, path)?;

    let (width, height) = picture.first().size();
    let points_per_pixel = POINTS_PER_INCH / dpi;
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());

    let scan =
        if is_text(&regions) { laid_out(regions, points_per_pixel) } else { Scan::default() };
    Ok(Scan { bounds: bounds.scale_from_origin(points_per_pixel), ..scan })
}

fn is_text(regions: &[Region]) -> bool {
    let surplus_confidence = regions.iter().map(|region| match region {
        Region::Word { confidence, .. } => confidence - LEAST_CONFIDENCE,
        Region::Line(_) | Region::Mark(_) => 0.0,
    });
    surplus_confidence.sum::<f64>() >= 0.0
}

fn laid_out(regions: Vec<Region>, points_per_pixel: f64) -> Scan {
    let mut scan = Scan::default();
    let mut line = Glyph::default();

    for region in regions {
        match region {
            Region::Line(area) => {
                let area = area.scale_from_origin(points_per_pixel);
                line.baseline = area.y0 + area.height() * ASCENT;
                line.size = area.height().max(1.0);
            }
            Region::Word { area, text, .. } => {
                let Rect { x0: left, x1: right, .. } = area.scale_from_origin(points_per_pixel);
                scan.glyphs.push(Glyph { text: text.into(), left, right, ..line.clone() });
                scan.glyphs.push(Glyph { text: " ".into(), left: right, right, ..line.clone() });
            }
            Region::Mark(area) => {
                let area = area.scale_from_origin(points_per_pixel);
                if area.size().min_side() >= SMALLEST_FIGURE {
                    scan.figures.push(area);
                }
            }
        }
    }

    even_out_sizes(&mut scan.glyphs);
    scan
}

fn even_out_sizes(glyphs: &mut [Glyph]) {
    let mut sizes: Vec<f64> = glyphs.iter().map(|glyph| glyph.size).collect();
    sizes.sort_by(f64::total_cmp);
    let Some(&median) = sizes.get(sizes.len() / 2) else { return };

    for glyph in glyphs {
        if glyph.size < median * CLEARLY_TALLER {
            glyph.size = median;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn line_of_one_word(confidence: f64) -> Vec<Region> {
        let area = Rect::new(10.0, 100.0, 90.0, 140.0);
        let line = Region::Line(Rect::new(10.0, 100.0, 310.0, 150.0));
        vec![line, Region::Word { area, text: "Hello".into(), confidence }]
    }

    #[test]
    fn a_word_sits_on_its_line() {
        let word = &laid_out(line_of_one_word(96.5), 0.5).glyphs[0];

        assert_eq!(word.text, "Hello");
        assert_eq!((word.left, word.right, word.baseline), (5.0, 45.0, 69.5));
    }

    #[test]
    fn doubtful_words_are_no_text() {
        assert!(is_text(&line_of_one_word(96.5)));
        assert!(!is_text(&line_of_one_word(20.0)));
    }
}
