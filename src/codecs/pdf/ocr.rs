//! Optical character recognition of a page, by a program that the caller provides.

use std::fs;
use std::path::Path;

use hayro::RenderCache;
use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::object::{Name, Stream};
use hayro::hayro_syntax::page::Page;
use image::metadata::Orientation;
use kurbo::{Affine, Rect, Size};

use super::render;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::PNG;
use crate::base::values::Color;
use crate::codecs::picture::embed::POINTS_PER_INCH;
use crate::codecs::picture::{self, Encoding};
use crate::content::picture::Picture;

/// What Tesseract's manual recommends.
const DPI: f64 = 300.0;
/// In pixels, for an oversized page.
const LONGEST_SIDE: f64 = 6000.0;
/// In pixels, as A4 at that resolution. A picture is not enlarged beyond it.
const LONGEST_ENLARGED_SIDE: f64 = 3508.0;
/// In percent. Below it, the "words" are the texture of a photograph.
const LEAST_CONFIDENCE: f64 = 50.0;

/// Each method gets the path of a PNG file.
pub(crate) trait Ocr: Sync {
    /// In pixels and in reading order, with each line before its words.
    fn regions(&self, context: &Context, picture: &Path) -> Result<Vec<Region>>;

    /// `None` if the text is upright already, or if there is too little of it to tell.
    fn turn_to_upright(&self, context: &Context, picture: &Path) -> Result<Option<Orientation>>;
}

/// A part of a picture.
#[derive(Debug, PartialEq)]
pub(crate) enum Region {
    Line(Rect),
    /// `confidence` is in percent.
    Word {
        area: Rect,
        text: String,
        confidence: f64,
    },
    /// Something that is not text: a figure or a rule.
    Mark(Rect),
}

/// What is on a page, in points from its top left corner once its text is upright.
pub(crate) struct Recognition {
    pub size: Size,
    /// Empty if the page has no text.
    pub regions: Vec<Region>,
    /// From there to the page as it is shown.
    pub to_page: Affine,
}

pub(crate) fn recognize<'a>(
    context: &Context,
    ocr: &dyn Ocr,
    page: &'a Page<'a>,
    cache: &RenderCache<'a>,
    settings: &InterpreterSettings,
) -> Result<Recognition> {
    let dpi = resolution(page);
    let path = context.scratch_folder()?.join("page.png");

    // A context of its own gives the page's memory back when the page is read.
    let context = &context.nested();
    let pixels = render::draw(context, page, cache, settings, dpi, Color::WHITE)?;
    let mut picture = Picture::drawn(pixels, Some(dpi));
    let mut recognition = read(context, ocr, &picture, dpi, &path)?;

    if may_be_turned(&recognition.regions)
        && let Some(turn) = ocr.turn_to_upright(context, &path)?
    {
        picture.frames[0].pixels.apply_orientation(turn);
        let turned = read(context, ocr, &picture, dpi, &path)?;
        if !turned.regions.is_empty() {
            recognition = Recognition { to_page: undoing(turn, recognition.size), ..turned };
        }
    }

    fs::remove_file(path)?;
    Ok(recognition)
}

/// A picture that states no resolution makes a page of poster size, which has no more detail for that.
fn resolution(page: &Page) -> f64 {
    let x_objects = &page.resources().x_objects;
    let streams = x_objects.keys().filter_map(|name: Name| x_objects.get::<Stream>(name));
    let sides = streams.flat_map(|stream| ["Width", "Height"].map(|key| stream.dict().get(key)));

    let longest_picture = sides.flatten().reduce(f64::max).unwrap_or(LONGEST_SIDE);
    let longest_side = longest_picture.clamp(LONGEST_ENLARGED_SIDE, LONGEST_SIDE);

    let (width, height) = page.render_dimensions();
    DPI.min(longest_side * POINTS_PER_INCH / f64::from(width.max(height)))
}

/// Leaves the picture at `path`.
fn read(
    context: &Context,
    ocr: &dyn Ocr,
    picture: &Picture,
    dpi: f64,
    path: &Path,
) -> Result<Recognition> {
    fs::write(path, picture::encode(context, picture, Encoding::temporary(PNG))?)?;
    let mut regions = ocr.regions(context, path)?;
    if !is_text(&regions) {
        regions.clear();
    }

    let points_per_pixel = POINTS_PER_INCH / dpi;
    for Region::Line(area) | Region::Word { area, .. } | Region::Mark(area) in &mut regions {
        *area = area.scale_from_origin(points_per_pixel);
    }

    let (width, height) = picture.first().size();
    let size = Size::new(width.into(), height.into()) * points_per_pixel;
    Ok(Recognition { size, regions, to_page: Affine::IDENTITY })
}

fn is_text(regions: &[Region]) -> bool {
    let surplus_confidence = regions.iter().map(|region| match region {
        Region::Word { confidence, .. } => confidence - LEAST_CONFIDENCE,
        Region::Line(_) | Region::Mark(_) => 0.0,
    });
    surplus_confidence.sum::<f64>() > 0.0
}

/// Whether there are no lines, or they run down the page more than across it.
fn may_be_turned(regions: &[Region]) -> bool {
    let surplus_width = regions.iter().map(|region| match region {
        Region::Line(area) => area.width() - area.height(),
        Region::Word { .. } | Region::Mark(_) => 0.0,
    });
    surplus_width.sum::<f64>() <= 0.0
}

/// The way back from a page that was turned clockwise, to the page of this size that it was.
fn undoing(turn: Orientation, Size { width, height }: Size) -> Affine {
    match turn {
        Orientation::Rotate90 => Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, height]),
        Orientation::Rotate180 => Affine::new([-1.0, 0.0, 0.0, -1.0, width, height]),
        Orientation::Rotate270 => Affine::new([0.0, 1.0, -1.0, 0.0, width, 0.0]),
        _ => Affine::IDENTITY,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubtful_words_are_no_text() {
        let word = |confidence| Region::Word { area: Rect::ZERO, text: "Hello".into(), confidence };

        assert!(is_text(&[word(96.5), word(20.0)]));
        assert!(!is_text(&[word(60.0), word(20.0)]));
    }
}
