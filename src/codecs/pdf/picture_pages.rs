//! A picture file as a PDF of its own, a page for each of its pictures.

use std::fs;

use image::metadata::Orientation;
use krilla::Document;
use krilla::geom::{Size, Transform};
use krilla::image::Image;
use krilla::page::PageSettings;
use krilla::surface::Surface;
use krilla_svg::{SurfaceExt, SvgSettings};

use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{JPEG, SVG, SVGZ};
use crate::base::geometry::{Goal, Resize};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::values::Paper;
use crate::codecs::picture::embed::{self, EmbedSettings, Embeddable};
use crate::codecs::svg;
use crate::content::picture::Metadata;
use crate::content::picture::edit::{Edit, Filter, as_one_turn, leading_resize};

/// Fine enough for print.
const EDITED_DRAWING_DPI: f64 = 288.0;
/// Viewers refuse pages with longer sides, in points.
const LONGEST_SIDE: f64 = 14_400.0;

/// Each page has the picture's own size, or else the picture is centred on `paper`.
pub(crate) fn pdf_of(
    context: &Context,
    source: &Source,
    paper: Option<Paper>,
    settings: &EmbedSettings,
) -> Result<Vec<u8>> {
    let mut document = Document::new();

    if matches!(source.format, SVG | SVGZ) {
        add_drawing(context, &mut document, source, paper, settings)?;
    } else {
        for picture in embed::pages(context, source.format, fs::read(&source.path)?, settings)? {
            add_picture(&mut document, picture, paper)?;
        }
    }

    finish(document)
}

/// A page for each of the pictures, which is placed as in `pdf_of`.
#[cfg(feature = "archives")]
pub(crate) fn book(
    context: &Context,
    pictures: Vec<Embeddable>,
    paper: Option<Paper>,
    metadata: Option<krilla::metadata::Metadata>,
) -> Result<Vec<u8>> {
    let mut document = Document::new();
    if let Some(metadata) = metadata {
        document.set_metadata(metadata);
    }

    for picture in pictures {
        context.checkpoint()?;
        add_picture(&mut document, picture, paper)?;
    }
    finish(document)
}

fn finish(document: Document) -> Result<Vec<u8>> {
    document.finish().map_err(|error| format!("{error:?}")).or_failed("writing the PDF")
}

/// It stays vectors unless an edit needs pixels. A size in pixels means nothing to vectors.
fn add_drawing(
    context: &Context,
    document: &mut Document,
    source: &Source,
    paper: Option<Paper>,
    settings: &EmbedSettings,
) -> Result<()> {
    let tree = svg::parse(context, source)?;
    let asked = &settings.preparation.edits;
    let is_only_resized = asked.peek().len() == 1 && leading_resize(asked.peek()).is_some();
    let mut edits = if is_only_resized { Vec::new() } else { asked.get() };

    let Some(turn) = as_one_turn(None, &edits) else {
        context.lose(LossKind::Layout, "the drawing became pixels, to be edited");
        let zoom = EDITED_DRAWING_DPI / embed::SCREEN_DPI;
        edits.push(Edit::Resize(Resize::to(Goal::Factors(zoom, zoom)), Filter::Lanczos));

        let background = settings.preparation.background.get();
        let drawing = svg::DrawSettings { edits, background, ..Default::default() };
        let mut frame =
            svg::draw(context, &tree, svg::size(&tree), &drawing)?.frames.swap_remove(0);
        frame.metadata.dpi = Some((EDITED_DRAWING_DPI, EDITED_DRAWING_DPI));
        return add_picture(document, embed::drawn(context, frame, settings.is_temporary)?, paper);
    };

    let placed = Metadata { orientation: Some(turn), ..Metadata::default() };
    let placement = Placement::new(placed.turned(svg::points(&tree)), paper)?;
    placement.add_page(document, |surface, size| {
        let (width, height) = placed.turned((size.width(), size.height()));
        surface.push_transform(&upright(turn, size));
        surface.push_transform(&Transform::from_scale(1.0 / width, 1.0 / height));

        let outcome = Size::from_wh(width, height)
            .and_then(|stored| surface.draw_svg(&tree, stored, SvgSettings::default()));
        surface.pop();
        surface.pop();
        outcome
    })
}

fn add_picture(document: &mut Document, picture: Embeddable, paper: Option<Paper>) -> Result<()> {
    let placement = Placement::new(picture.size_in_points(), paper)?;
    let turn = picture.orientation.unwrap_or(Orientation::NoTransforms);

    let read = if picture.format == JPEG { Image::from_jpeg } else { Image::from_png };
    let is_interpolated = false;
    let image = read(picture.bytes.into(), is_interpolated).or_failed("embedding the picture")?;

    placement.add_page(document, |surface, size| {
        let unit_square = Size::from_wh(1.0, 1.0)?;
        surface.push_transform(&upright(turn, size));
        surface.draw_image(image, unit_square);
        surface.pop();
        Some(())
    })
}

/// The map from the stored picture, as a unit square, to the shown one of this size.
fn upright(turn: Orientation, size: Size) -> Transform {
    let (w, h) = (size.width(), size.height());

    match turn {
        Orientation::NoTransforms => Transform::from_row(w, 0.0, 0.0, h, 0.0, 0.0),
        Orientation::FlipHorizontal => Transform::from_row(-w, 0.0, 0.0, h, w, 0.0),
        Orientation::Rotate180 => Transform::from_row(-w, 0.0, 0.0, -h, w, h),
        Orientation::FlipVertical => Transform::from_row(w, 0.0, 0.0, -h, 0.0, h),
        Orientation::Rotate90FlipH => Transform::from_row(0.0, h, w, 0.0, 0.0, 0.0),
        Orientation::Rotate90 => Transform::from_row(0.0, h, -w, 0.0, w, 0.0),
        Orientation::Rotate270FlipH => Transform::from_row(0.0, -h, -w, 0.0, w, h),
        Orientation::Rotate270 => Transform::from_row(0.0, -h, w, 0.0, 0.0, h),
    }
}

/// Where a picture lies on its page, in points.
struct Placement {
    page: Size,
    picture: Size,
    offset: Transform,
}

impl Placement {
    fn new((width, height): (f64, f64), paper: Option<Paper>) -> Result<Self> {
        let shrink = (LONGEST_SIDE / width.max(height)).min(1.0);
        let page = paper.unwrap_or(Paper { width: width * shrink, height: height * shrink });

        let scale = (page.width / width).min(page.height / height);
        let left = (page.width - width * scale) / 2.0;
        let top = (page.height - height * scale) / 2.0;

        Ok(Self {
            page: size(page.width, page.height)?,
            picture: size(width * scale, height * scale)?,
            offset: Transform::from_translate(left as f32, top as f32),
        })
    }

    /// `draw` paints the picture at the origin, in the size that it is given.
    fn add_page(
        &self,
        document: &mut Document,
        draw: impl FnOnce(&mut Surface, Size) -> Option<()>,
    ) -> Result<()> {
        let mut page = document.start_page_with(PageSettings::new(self.page));
        let mut surface = page.surface();

        surface.push_transform(&self.offset);
        let outcome = draw(&mut surface, self.picture);
        surface.pop();

        outcome.ok_or_else(|| Error::failed("the picture cannot be drawn on a page"))
    }
}

fn size(width: f64, height: f64) -> Result<Size> {
    Size::from_wh(width as f32, height as f32)
        .ok_or_else(|| Error::damaged("the picture has no size"))
}
