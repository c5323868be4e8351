//! The words on a scanned page.

use hayro::RenderCache;
use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::page::Page;
use kurbo::Rect;

use super::marks::Glyph;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::ocr::{self, Ocr, Region};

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
    let recognition = ocr::recognize(context, ocr, page, cache, settings)?;
    Ok(Scan { bounds: recognition.size.to_rect(), ..laid_out(recognition.regions) })
}

fn laid_out(regions: Vec<Region>) -> Scan {
    let mut scan = Scan::default();
    let mut line = Glyph::default();

    for region in regions {
        match region {
            Region::Line(area) => {
                line.baseline = area.y0 + area.height() * ASCENT;
                line.size = area.height().max(1.0);
            }
            Region::Word { area, text, .. } => {
                let Rect { x0: left, x1: right, .. } = area;
                scan.glyphs.push(Glyph { text: text.into(), left, right, ..line.clone() });
                scan.glyphs.push(Glyph { text: " ".into(), left: right, right, ..line.clone() });
            }
            Region::Mark(area) => {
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

    #[test]
    fn a_word_sits_on_its_line() {
        let line = Region::Line(Rect::new(5.0, 50.0, 155.0, 75.0));
        let area = Rect::new(5.0, 50.0, 45.0, 70.0);
        let scan =
            laid_out(vec![line, Region::Word { area, text: "Hello".into(), confidence: 96.5 }]);

        let word = &scan.glyphs[0];
        assert_eq!(word.text, "Hello");
        assert_eq!((word.left, word.right, word.baseline), (5.0, 45.0, 69.5));
    }
}
