//! A picture file as a PDF of its own, a page for each of its pictures.

use std::fs;

use krilla::Document;
use krilla::geom::{Size, Transform};
use krilla::image::Image;
use krilla::page::PageSettings;
use krilla::surface::Surface;
use krilla_svg::{SurfaceExt, SvgSettings};

use crate::base::error::{Classify, Error, Result};
use crate::base::format::{JPEG, SVG, SVGZ};
use crate::base::source::Source;
use crate::engine::step::Step;
use crate::handlers::{picture, svg};

/// Viewers refuse pages with longer sides, in points.
const LONGEST_SIDE: f64 = 14_400.0;
/// For each EXIF orientation, the map from the stored unit square to the shown one.
const TURNS: [[f32; 6]; 8] = [
    [1.0, 0.0, 0.0, 1.0, 0.0, 0.0],
    [-1.0, 0.0, 0.0, 1.0, 1.0, 0.0],
    [-1.0, 0.0, 0.0, -1.0, 1.0, 1.0],
    [1.0, 0.0, 0.0, -1.0, 0.0, 1.0],
    [0.0, 1.0, 1.0, 0.0, 0.0, 0.0],
    [0.0, 1.0, -1.0, 0.0, 1.0, 0.0],
    [0.0, -1.0, -1.0, 0.0, 1.0, 1.0],
    [0.0, -1.0, 1.0, 0.0, 0.0, 1.0],
];

pub(crate) fn pdf_of(step: &Step, source: &Source) -> Result<Vec<u8>> {
    let mut document = Document::new();
    if matches!(source.format, SVG | SVGZ) {
        let tree = svg::parse(step, source)?;
        add_page(step, &mut document, svg::points(&tree), |surface, size| {
            surface.draw_svg(&tree, size, SvgSettings::default())
        })?;
    } else {
        for page in picture::embeddable(step, source.format, fs::read(&source.path)?)? {
            let (size, turn) =
                (page.size_in_points(), page.orientation.map_or(1, |turn| turn.to_exif()));
            let read = if page.format == JPEG { Image::from_jpeg } else { Image::from_png };
            let image = read(page.bytes.into(), false).or_failed("embedding the picture")?;
            add_page(step, &mut document, size, |surface, size| {
                let ([a, b, c, d, e, f], w, h) =
                    (TURNS[usize::from(turn) - 1], size.width(), size.height());
                let unit = Size::from_wh(1.0, 1.0)?;
                surface.push_transform(&Transform::from_row(
                    a * w,
                    b * h,
                    c * w,
                    d * h,
                    e * w,
                    f * h,
                ));
                surface.draw_image(image, unit);
                surface.pop();
                Some(())
            })?;
        }
    }
    document
        .finish()
        .map_err(|error| Error::failed(format_args!("writing the PDF failed: {error:?}")))
}

/// A page of the picture's own size, or the picture centred on `--paper`.
fn add_page(
    step: &Step,
    document: &mut Document,
    (width, height): (f64, f64),
    draw: impl FnOnce(&mut Surface, Size) -> Option<()>,
) -> Result<()> {
    let shrink = (LONGEST_SIDE / width.max(height)).min(1.0);
    let paper = step.options.paper().map(|paper| (paper.width, paper.height));
    let (page_width, page_height) = paper.unwrap_or((width * shrink, height * shrink));
    let scale = (page_width / width).min(page_height / height);
    let (width, height) = (width * scale, height * scale);
    let drawn = || {
        let mut page =
            document.start_page_with(PageSettings::from_wh(page_width as f32, page_height as f32)?);
        let (size, mut surface) = (Size::from_wh(width as f32, height as f32)?, page.surface());
        let (left, top) = ((page_width - width) / 2.0, (page_height - height) / 2.0);
        surface.push_transform(&Transform::from_translate(left as f32, top as f32));
        let outcome = draw(&mut surface, size);
        surface.pop();
        outcome
    };
    drawn().ok_or_else(|| Error::damaged("the picture has no size"))
}
