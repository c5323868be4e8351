//! The auditor against a handler that spoils its result.

use std::fs;
use std::io::Cursor;

use image::{ImageFormat, Rgb, RgbImage, imageops};

use crate::base::error::Result;
use crate::base::format::{BMP, PNG};
use crate::base::loss::LossKind;
use crate::base::observer::Unobserved;
use crate::engine::handler::{Ability, Handler};
use crate::engine::job;
use crate::engine::registry::Registry;
use crate::engine::report::Report;
use crate::engine::request::{Input, Output, Request};
use crate::engine::step::Step;

/// Writes these bytes, whatever its input.
struct Faulty(Vec<u8>);

impl Handler for Faulty {
    fn name(&self) -> &'static str {
        "image"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[PNG], &[BMP])]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        Ok(fs::write(step.output()?, &self.0)?)
    }
}

/// An orange square on white.
fn source() -> RgbImage {
    RgbImage::from_fn(64, 64, |x, y| match (x, y) {
        (16..40, 16..40) => Rgb([240, 120, 20]),
        _ => Rgb([255; 3]),
    })
}

fn encoded(pixels: &RgbImage, format: ImageFormat) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    pixels.write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn verified(result: Vec<u8>) -> Report {
    let input = Input::Bytes(encoded(&source(), ImageFormat::Png));
    let mut request = Request::new(vec![input], Output::Memory);
    request.settings.to = Some(BMP);
    request.settings.verify = true;

    let registry = Registry::new(vec![Box::new(Faulty(result))], super::auditors());
    job::run(&registry, &request, None, &Unobserved)
}

#[test]
fn a_true_result_passes() {
    let report = verified(encoded(&source(), ImageFormat::Bmp));

    assert!(report.checks[0].ok, "{:?}", report.checks);
    assert_eq!(report.losses, []);
}

#[test]
fn a_spoiled_result_is_a_loss_of_content() {
    let source = source();
    let blank = RgbImage::from_pixel(64, 64, Rgb([255; 3]));
    let shifted = RgbImage::from_fn(64, 64, |x, y| source[((x + 1) % 64, y)]);
    let swapped = RgbImage::from_fn(64, 64, |x, y| {
        let Rgb([red, green, blue]) = source[(x, y)];
        Rgb([blue, green, red])
    });
    let cropped = imageops::crop_imm(&source, 0, 0, 64, 63).to_image();

    for (result, detail) in [
        (blank, "does not look like its source"),
        (shifted, "does not look like its source"),
        (swapped, "does not look like its source"),
        (cropped, "is 64x63, not 64x64"),
    ] {
        let losses = verified(encoded(&result, ImageFormat::Bmp)).losses;
        assert_eq!(losses[0].kind, LossKind::Content);
        assert!(losses[0].detail.contains(detail), "{losses:?}");
    }
}

#[test]
fn a_result_that_cannot_be_decoded_is_not_published() {
    let mut result = encoded(&source(), ImageFormat::Bmp);
    result.truncate(result.len() / 2);

    let report = verified(result);
    assert!(report.error.unwrap().cause().contains("cannot be read back"));
    assert!(report.data.is_empty());
}
