//! Tesseract, which reads the text in a picture.

use std::env;
use std::path::Path;

use image::metadata::Orientation;
use kurbo::Rect;

use super::{Finished, Program};
use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::codecs::pdf::ocr::{Ocr, Region};

pub(crate) static TESSERACT: Program = Program {
    name: "Tesseract",
    executables: &["tesseract"],
    variable: "CONVERT_TESSERACT",
    beside: None,
    version_flag: "--version",
    adds: "the text of scanned PDF pages, and --ocr",
    apt_package: "tesseract-ocr",
    brew_package: "tesseract",
    winget_package: "UB-Mannheim.TesseractOCR",
};

const LANGUAGES_VARIABLE: &str = "CONVERT_OCR_LANGUAGES";
const DEFAULT_LANGUAGES: &str = "eng";

// The levels of the rows in its table.
const LINE_LEVEL: f64 = 4.0;
const WORD_LEVEL: f64 = 5.0;

pub(crate) struct Tesseract {
    /// Joined by `+`.
    languages: String,
}

impl Tesseract {
    /// The error says how to install it.
    pub fn find() -> Result<Self> {
        TESSERACT.locate()?;

        let named = env::var(LANGUAGES_VARIABLE).ok().filter(|names| !names.is_empty());
        Ok(Self { languages: named.unwrap_or_else(|| DEFAULT_LANGUAGES.into()) })
    }
}

impl Ocr for Tesseract {
    fn regions(&self, context: &Context, picture: &Path) -> Result<Vec<Region>> {
        let options = ["-l", &self.languages, "-c", "tessedit_create_tsv=1"];
        let finished = run(context, picture, &options)?;

        // It would go on with the other languages.
        if let Some(language) = missing_language(&finished.stderr) {
            let cause = format!("Tesseract lacks the language {language}");
            let hint =
                format!("install it (tesseract-ocr-{language}), or change {LANGUAGES_VARIABLE}");
            return Err(Error::new(ErrorKind::Missing, cause).with_hint(hint));
        }
        if !finished.status.success() {
            return Err(finished.failure(TESSERACT.name));
        }

        Ok(String::from_utf8_lossy(&finished.stdout).lines().filter_map(region).collect())
    }

    /// This is a run of its own, which fails on a page with few letters.
    fn turn_to_upright(&self, context: &Context, picture: &Path) -> Result<Option<Orientation>> {
        let orientation_only = ["--psm", "0"];
        let answer = run(context, picture, &orientation_only)?.stdout;

        Ok(String::from_utf8_lossy(&answer).lines().find_map(|line| match line {
            "Rotate: 90" => Some(Orientation::Rotate90),
            "Rotate: 180" => Some(Orientation::Rotate180),
            "Rotate: 270" => Some(Orientation::Rotate270),
            _ => None,
        }))
    }
}

fn run(context: &Context, picture: &Path, options: &[&str]) -> Result<Finished> {
    // Pages run side by side already.
    let tesseract = TESSERACT.invoke()?.env("OMP_THREAD_LIMIT", "1");
    tesseract.arg(picture).arg("stdout").args(options).run(context)
}

fn missing_language(stderr: &str) -> Option<&str> {
    let (_, rest) = stderr.split_once("Failed loading language '")?;
    rest.split('\'').next()
}

/// A row of the table: numbers, then text. The heading, pages, blocks and paragraphs give `None`.
fn region(row: &str) -> Option<Region> {
    let (numbers, text) = row.rsplit_once('\t')?;
    let numbers: Vec<f64> = numbers.split('\t').map(pixel_number).collect::<Option<_>>()?;
    let [level, .., left, top, width, height, confidence] = numbers[..] else { return None };

    let area = Rect::new(left, top, left + width, top + height);
    match level {
        LINE_LEVEL => Some(Region::Line(area)),
        WORD_LEVEL if text.trim().is_empty() => Some(Region::Mark(area)),
        WORD_LEVEL => Some(Region::Word { area, text: text.into(), confidence }),
        _ => None,
    }
}

/// No picture is so large that its places overflow when they are added or scaled.
fn pixel_number(field: &str) -> Option<f64> {
    field.parse().ok().filter(|number: &f64| number.abs() <= f64::from(u32::MAX))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{mutations_of, seeded};

    const TABLE: &str = "level\tpage_num\ttext\n\
        4\t1\t1\t1\t1\t0\t10\t100\t300\t50\t-1\t\n\
        5\t1\t1\t1\t1\t1\t10\t100\t80\t40\t96.5\tHello\n";

    #[test]
    fn lines_and_words_are_read_from_the_table() {
        let line = Region::Line(Rect::new(10.0, 100.0, 310.0, 150.0));
        let area = Rect::new(10.0, 100.0, 90.0, 140.0);
        let word = Region::Word { area, text: "Hello".into(), confidence: 96.5 };

        assert_eq!(TABLE.lines().filter_map(region).collect::<Vec<_>>(), [line, word]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn areas_are_finite_whatever_the_table_holds(table in mutations_of(&[TABLE])) {
            for region in String::from_utf8_lossy(&table).lines().filter_map(region) {
                let (Region::Line(area) | Region::Mark(area) | Region::Word { area, .. }) = region;
                prop_assert!(area.is_finite());
            }
        }
    }
}
