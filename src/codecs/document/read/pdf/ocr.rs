//! The words on a scanned page, through Tesseract.

use std::path::Path;

use hayro::RenderCache;
use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::page::Page;
use image::DynamicImage;
use image::metadata::Orientation;
use kurbo::Rect;

use super::marks::Glyph;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::PNG;
use crate::base::values::Color;
use crate::codecs::pdf::render;
use crate::engine::step::Step;
use crate::handlers::picture;
use crate::programs::{Finished, Program};

pub(crate) static TESSERACT: Program = Program {
    name: "Tesseract",
    executables: &["tesseract"],
    variable: "CONVERT_TESSERACT",
    beside: None,
    version_flag: "--version",
    adds: "the text of scanned PDF pages (OCR)",
    apt_package: "tesseract-ocr",
    brew_package: "tesseract",
    winget_package: "UB-Mannheim.TesseractOCR",
};

/// What Tesseract's manual recommends, and the most pixels a side that an oversized page gets.
const DPI: f64 = 300.0;
const LONGEST_SIDE: f64 = 6000.0;
/// In percent. Below it, the "words" are the texture of a photograph.
const LEAST_CONFIDENCE: f64 = 50.0;
const LINE_LEVEL: f64 = 4.0;
const WORD_LEVEL: f64 = 5.0;
/// In points. A blank word is a figure or, if it is thinner than this, a rule.
const SMALLEST_FIGURE: f64 = 36.0;

/// What is on a scanned page, once it is upright.
#[derive(Default)]
pub(crate) struct Scan {
    pub bounds: Rect,
    /// One for each word, and one for the space after it.
    pub glyphs: Vec<Glyph>,
    pub figures: Vec<Rect>,
}

pub(crate) fn read<'a>(
    step: &Step,
    page: &'a Page<'a>,
    cache: &RenderCache<'a>,
    settings: &InterpreterSettings,
) -> Result<Scan> {
    let (width, height) = page.render_dimensions();
    let dpi = DPI.min(LONGEST_SIDE * 72.0 / f64::from(width.max(height)));
    let (path, drawing) = (step.scratch_folder()?.join("page.png"), step.aside(PNG));
    let pixels = render::draw(&drawing, page, cache, settings, dpi, Color::WHITE)?;
    let attempt = |pixels: DynamicImage| -> Result<Scan> {
        let bounds = Rect::new(0.0, 0.0, pixels.width().into(), pixels.height().into());
        picture::write_png_to(&drawing, pixels, Some(dpi), &path)?;
        let scan = parse(&word_table(step, &path)?, 72.0 / dpi);
        Ok(Scan { bounds: bounds.scale_from_origin(72.0 / dpi), ..scan })
    };
    let mut scan = attempt(pixels.clone())?;
    if scan.glyphs.is_empty()
        && let Some(turn) = turn_to_upright(step, &path)?
    {
        let mut upright = pixels;
        upright.apply_orientation(turn);
        scan = attempt(upright)?;
    }
    std::fs::remove_file(path)?;
    Ok(scan)
}

fn tesseract(step: &Step, page: &Path, options: &[&str]) -> Result<Finished> {
    // Pages run side by side already.
    TESSERACT.invoke()?.env("OMP_THREAD_LIMIT", "1").arg(page).arg("stdout").args(options).run(step)
}

fn word_table(step: &Step, page: &Path) -> Result<String> {
    let languages = std::env::var("CONVERT_OCR_LANGUAGES").ok().filter(|names| !names.is_empty());
    let options = ["-l", languages.as_deref().unwrap_or("eng"), "-c", "tessedit_create_tsv=1"];
    let finished = tesseract(step, page, &options)?;
    // It would go on with the other languages.
    if let Some(language) = finished.stderr.split("Failed loading language '").nth(1) {
        let language = language.split('\'').next().unwrap_or_default();
        return Err(Error::new(
            ErrorKind::Missing,
            format_args!("Tesseract lacks the language {language}"),
        )
        .with_hint(format!(
            "install it (tesseract-ocr-{language}), or change CONVERT_OCR_LANGUAGES"
        )));
    }
    if !finished.status.success() {
        return Err(finished.failure(TESSERACT.name));
    }
    Ok(String::from_utf8_lossy(&finished.stdout).into_owned())
}

/// Finding the orientation is a run of its own, which fails on a page with few letters.
fn turn_to_upright(step: &Step, page: &Path) -> Result<Option<Orientation>> {
    let answer = tesseract(step, page, &["--psm", "0"])?.stdout;
    Ok(String::from_utf8_lossy(&answer).lines().find_map(|line| match line {
        "Rotate: 90" => Some(Orientation::Rotate90),
        "Rotate: 180" => Some(Orientation::Rotate180),
        "Rotate: 270" => Some(Orientation::Rotate270),
        _ => None,
    }))
}

fn parse(table: &str, points_per_pixel: f64) -> Scan {
    let (mut glyphs, mut confidences, mut figures) = (Vec::<Glyph>::new(), Vec::new(), Vec::new());
    let (mut baseline, mut size) = (0.0, 0.0);
    for row in table.lines() {
        let Some((numbers, text)) = row.rsplit_once('\t') else { continue };
        let numbers: Vec<f64> = numbers
            .split('\t')
            .filter_map(|field| field.parse().ok())
            .filter(|n: &f64| n.is_finite())
            .collect();
        let [level, .., left, top, width, height, confidence] = numbers[..] else { continue };
        let [left, top, width, height] =
            [left, top, width, height].map(|pixels| pixels * points_per_pixel);
        if level == LINE_LEVEL {
            (baseline, size) = (top + height * 0.78, height.max(1.0));
        } else if !text.trim().is_empty() {
            let word = Glyph {
                text: text.into(),
                left,
                right: left + width,
                baseline,
                size,
                ..Glyph::default()
            };
            glyphs.extend([word.clone(), Glyph { text: " ".into(), left: word.right, ..word }]);
            confidences.push(confidence);
        } else if level == WORD_LEVEL && width.min(height) >= SMALLEST_FIGURE {
            figures.push(Rect::new(left, top, left + width, top + height));
        }
    }
    if confidences.iter().sum::<f64>() < LEAST_CONFIDENCE * confidences.len() as f64 {
        return Scan::default();
    }
    // A line's height varies with its letters, so only a clearly taller one is a larger size.
    let mut sizes: Vec<f64> = glyphs.iter().map(|glyph| glyph.size).collect();
    sizes.sort_by(f64::total_cmp);
    let usual = sizes.get(sizes.len() / 2).copied().unwrap_or_default();
    glyphs.iter_mut().filter(|glyph| glyph.size < usual * 1.4).for_each(|glyph| glyph.size = usual);
    Scan { glyphs, figures, ..Scan::default() }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    const TABLE: &str = "level\tpage_num\ttext\n4\t1\t1\t1\t1\t0\t10\t100\t300\t50\t-1\t\n5\t1\t1\t1\t1\t1\t10\t100\t80\t40\t96.5\tHello\n";

    #[test]
    fn words_sit_on_their_line_whatever_the_table_holds() {
        let word = &parse(TABLE, 0.5).glyphs[0];
        assert_eq!(
            (word.text.as_str(), word.left, word.right, word.baseline),
            ("Hello", 5.0, 45.0, 69.5)
        );
        let mut random = Random(7);
        for _ in 0..5_000 {
            let glyphs =
                parse(&String::from_utf8_lossy(&random.mutate(TABLE.as_bytes())), 0.5).glyphs;
            assert!(glyphs.iter().all(|glyph| glyph.left.is_finite() && glyph.size.is_finite()));
        }
    }
}
