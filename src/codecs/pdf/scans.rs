//! Finding the pages of a file that are scans, and the words that they show only as a picture.

use hayro::RenderCache;
use hayro::hayro_interpret::font::Glyph;
use hayro::hayro_interpret::{
    self as interpret, BlendMode, ClipPath, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, SoftMask, TransformExt,
};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, Point, Rect};

use super::ocr::{self, Ocr, Region};
use super::open;
use super::shared::SharedPdf;
use crate::base::context::Context;
use crate::base::error::{Error, Result};

/// A picture that covers more than this share of a page is its scan.
const PAGE_FILLING: f64 = 0.8;
/// Fewer letters than this on a scan are a stamp or a page number.
const LETTERS_OF_A_TEXT: usize = 80;
/// In the interpreter's thousandths of an em: a point inside most letters.
const LETTER_MIDDLE: Point = Point::new(250.0, 300.0);

/// The words that a page shows only as a picture.
pub(crate) struct RecognizedPage {
    pub index: usize,
    /// From the coordinates of the words to the page's own.
    pub to_user_space: Affine,
    pub words: Vec<Word>,
}

/// In points from the top left corner of the upright page.
pub(crate) struct Word {
    pub text: String,
    pub left: f64,
    pub right: f64,
    pub baseline: f64,
    pub size: f64,
}

/// What a page draws, in points from its top left corner.
#[derive(Default)]
struct Drawn {
    /// The middle of each.
    letters: Vec<Point>,
    /// Some program has made it searchable already.
    has_invisible_text: bool,
    picture_area: f64,
    has_paths: bool,
}

/// `file` is not encrypted. Pages that have text, and those on which OCR finds none, are left out.
pub(crate) fn recognize(
    context: &Context,
    file: Vec<u8>,
    ocr: &dyn Ocr,
) -> Result<Vec<RecognizedPage>> {
    let pdf = SharedPdf::new(context, &file.into(), "")
        .map_err(|_| Error::failed("the PDF that was written cannot be read"))?;
    let indexes = Vec::from_iter(0..pdf.pages().len());

    let scans = open::map_pages(context, &pdf, &indexes, |index, page, caches, settings| {
        recognize_page(context, ocr, index, page, caches, settings)
    })?;
    let mut scans: Vec<RecognizedPage> = scans.into_iter().flatten().collect();

    if !scans.is_empty() && scans.iter().all(|scan| scan.words.is_empty()) {
        context.note("OCR finds no new text; CONVERT_OCR_LANGUAGES names its languages (rus+eng)");
    }
    scans.retain(|scan| !scan.words.is_empty());
    Ok(scans)
}

/// `None` for a page that is no scan.
fn recognize_page<'a>(
    context: &Context,
    ocr: &dyn Ocr,
    index: usize,
    page: &'a Page<'a>,
    (fonts, outlines): &(InterpreterCache<'a>, RenderCache<'a>),
    settings: &InterpreterSettings,
) -> Result<Option<RecognizedPage>> {
    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
    let to_page = page.initial_transform(true).to_kurbo();

    let mut drawn = Drawn::default();
    let mut state = interpret::Context::new(to_page, bounds, fonts, page.xref(), settings.clone());
    interpret::interpret_page(page, &mut state, &mut drawn);
    if !drawn.is_scan(bounds) {
        return Ok(None);
    }

    let recognition = ocr::recognize(context, ocr, page, outlines, settings)?;
    let is_new = |area: Rect| {
        let area = recognition.to_page.transform_rect_bbox(area);
        !drawn.letters.iter().any(|&letter| area.contains(letter))
    };

    let lines = recognition.regions.split(|region| matches!(region, Region::Line(_)));
    let words = lines.flat_map(|line| words_of_line(line, &is_new)).collect();
    Ok(Some(RecognizedPage {
        index,
        to_user_space: to_page.inverse() * recognition.to_page,
        words,
    }))
}

/// They get one size and one baseline, by which viewers know a line.
fn words_of_line(line: &[Region], is_new: &dyn Fn(Rect) -> bool) -> Vec<Word> {
    let mut found = Vec::new();
    for region in line {
        if let Region::Word { area, text, .. } = region
            && is_new(*area)
        {
            found.push((*area, text.trim()));
        }
    }

    // Words with a descender end lower, and may be the greater part.
    let mut bottoms: Vec<f64> = found.iter().map(|(area, _)| area.y1).collect();
    bottoms.sort_by(f64::total_cmp);
    let Some(&baseline) = bottoms.get(bottoms.len() / 3) else { return Vec::new() };
    let size = found.iter().map(|(area, _)| area.height()).fold(1.0, f64::max);

    let words = found.into_iter().map(|(area, text)| Word {
        text: text.into(),
        left: area.x0,
        right: area.x1,
        baseline,
        size,
    });
    words.collect()
}

impl Drawn {
    /// Letters that are drawn as outlines count as a picture.
    fn is_scan(&self, page: Rect) -> bool {
        if self.letters.is_empty() {
            return self.picture_area > 0.0 || self.has_paths;
        }

        let is_stamped = self.letters.len() < LETTERS_OF_A_TEXT && !self.has_invisible_text;
        is_stamped && self.picture_area > page.area() * PAGE_FILLING
    }
}

impl<'a> Device<'a> for Drawn {
    fn draw_glyph(
        &mut self,
        _: &Glyph<'a>,
        transform: Affine,
        glyph_transform: Affine,
        _: &Paint<'a>,
        mode: &GlyphDrawMode,
    ) {
        self.letters.push(transform * glyph_transform * LETTER_MIDDLE);
        self.has_invisible_text |= matches!(mode, GlyphDrawMode::Invisible);
    }

    fn draw_image(&mut self, image: Image<'a, '_>, transform: Affine) {
        let pixels = f64::from(image.width()) * f64::from(image.height());
        self.picture_area += pixels * transform.determinant().abs();
    }

    fn draw_path(&mut self, _: &BezPath, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {
        self.has_paths = true;
    }

    fn draw_rect(&mut self, _: &Rect, _: Affine, _: &Paint<'a>, _: &PathDrawMode) {}
    fn set_soft_mask(&mut self, _: Option<SoftMask<'a>>) {}
    fn set_blend_mode(&mut self, _: BlendMode) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn pop_clip_path(&mut self) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_transparency_group(&mut self) {}
}
