//! What a page draws: glyphs, rules, dots and pictures, in points from its top left corner.

use std::collections::HashMap;
use std::sync::Arc;

use hayro::hayro_interpret::font::Glyph as Drawn;
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, CacheKey, ClipPath, Context, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, RectExt, SoftMask, TransformExt, interpret_page,
};
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Stream};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, PathSeg, Point, Rect, Shape};

use super::ocr::Scan;
use crate::engine::step::Step;

/// The interpreter scales every font to this many units.
const UNITS_PER_EM: f64 = 1000.0;
const THICKEST_RULE: f64 = 3.0;
/// Smaller pictures are bullets and ornaments.
const SMALLEST_PICTURE: f64 = 14.0;

#[derive(Clone, Default)]
pub(super) struct Glyph {
    pub text: String,
    /// The direction of writing in degrees. The coordinates are turned back by it.
    pub angle: i32,
    pub left: f64,
    pub right: f64,
    pub baseline: f64,
    pub size: f64,
    pub face: Face,
    pub link: Option<Arc<str>>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Face {
    pub is_bold: bool,
    pub is_italic: bool,
    pub is_monospaced: bool,
}

#[derive(Default)]
pub(super) struct Marks {
    pub bounds: Rect,
    pub glyphs: Vec<Glyph>,
    /// Glyphs for which the file names no character.
    pub nameless_glyphs: usize,
    pub rules: Vec<Rect>,
    /// Small filled shapes, which may be a list's bullets.
    pub dots: Vec<Point>,
    pub curves: usize,
    /// Each with its file, where that was wanted and could be made.
    pub pictures: Vec<(Rect, Option<Vec<u8>>)>,
}

impl Marks {
    pub fn of<'a>(
        step: &Step,
        page: &'a Page<'a>,
        cache: &InterpreterCache<'a>,
        settings: &InterpreterSettings,
        keeps_pictures: bool,
    ) -> Self {
        let (width, height) = page.render_dimensions();
        let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
        let to_page = page.initial_transform(true).to_kurbo();
        let mut recorder = Recorder {
            marks: Marks { bounds, ..Marks::default() },
            faces: HashMap::new(),
            links: links(page, to_page),
            largest_picture: if keeps_pictures { step.limits().max_pixels } else { 0 },
            ink: None,
        };
        for resources in
            std::iter::successors(Some(page.resources()), |resources| resources.parent())
        {
            note_faces(&resources.fonts, &resources.x_objects, 2, &mut recorder.faces);
        }
        interpret_page(
            page,
            &mut Context::new(to_page, bounds, cache, page.xref(), settings.clone()),
            &mut recorder,
        );
        for entry in
            crate::codecs::pdf::form::entries(page).into_iter().filter(|entry| !entry.is_drawn)
        {
            let (area, size) = (to_page.transform_rect_bbox(entry.area), 10.0);
            let baseline = area.y0 + (area.height() * 0.8).min(1.2 * size);
            recorder.marks.glyphs.push(Glyph {
                text: entry.text,
                left: area.x0,
                right: area.x1,
                baseline,
                size,
                ..Glyph::default()
            });
        }
        recorder.marks
    }

    /// Whether the page shows something, but has next to no text that can be read.
    pub fn is_scan(&self) -> bool {
        const STAMP_GLYPHS: usize = 40;
        let covered: f64 = self.pictures.iter().map(|(area, _)| area.area()).sum();
        let is_picture = covered > self.bounds.area() * 0.8 && self.glyphs.len() < STAMP_GLYPHS;
        let is_mute = self.glyphs.iter().all(|glyph| glyph.text.trim().is_empty());
        is_picture
            || self.nameless_glyphs > self.glyphs.len()
            || (is_mute && (covered > 0.0 || self.curves > 0))
    }

    pub fn of_scan(Scan { bounds, glyphs, figures }: Scan) -> Self {
        let pictures = figures.into_iter().map(|area| (area, None)).collect();
        Self { bounds, glyphs, pictures, ..Self::default() }
    }
}

fn links(page: &Page, to_page: Affine) -> Vec<(Rect, Arc<str>)> {
    let link = |note: Dict| {
        let address = note.get::<Dict>("A")?.get::<object::String>("URI")?;
        let area = to_page.transform_rect_bbox(note.get::<object::Rect>("Rect")?.to_kurbo());
        let address = String::from_utf8_lossy(address.as_bytes());
        (!crate::codecs::document::resources::is_script(&address))
            .then(|| (area, address.trim().into()))
    };
    page.raw()
        .get::<Array>("Annots")
        .map_or_else(Vec::new, |notes| notes.iter::<Dict>().filter_map(link).collect())
}

/// A font's name is the only word on its style that every kind of font has.
fn note_faces(fonts: &Dict, forms: &Dict, depth: u8, faces: &mut HashMap<u128, Face>) {
    for font in fonts.keys().filter_map(|key| fonts.get::<Dict>(&*key)) {
        let name = font
            .get::<Name>("BaseFont")
            .map(|name| name.as_str().to_lowercase())
            .unwrap_or_default();
        let name = name.rsplit('+').next().unwrap_or_default();
        let says = |words: &[&str]| words.iter().any(|word| name.contains(word));
        let face = Face {
            is_bold: says(&[
                "bold", "black", "heavy", "demi", "-medi", "cmbx", "sfbx", "cmssbx", "sfsx",
            ]),
            is_italic: says(&["ital", "oblique", "cmti", "sfti", "cmsl"]) || name.ends_with("-it"),
            is_monospaced: says(&[
                "mono",
                "courier",
                "consol",
                "menlo",
                "cmtt",
                "sftt",
                "nimbusmon",
                "code",
            ]) && !says(&["unicode", "monotype"]),
        };
        faces.insert(font.cache_key(), face);
    }
    for form in forms.keys().filter(|_| depth > 0).filter_map(|key| forms.get::<Stream>(&*key)) {
        if let Some(resources) = form.dict().get::<Dict>("Resources") {
            let part = |key: &str| resources.get::<Dict>(key).unwrap_or_default();
            note_faces(&part("Font"), &part("XObject"), depth - 1, faces);
        }
    }
}

struct Recorder {
    marks: Marks,
    faces: HashMap<u128, Face>,
    links: Vec<(Rect, Arc<str>)>,
    /// In pixels.
    largest_picture: u64,
    /// While a glyph that is a drawing of its own is measured, what it has covered.
    ink: Option<Rect>,
}

impl<'a> Device<'a> for Recorder {
    fn draw_glyph(
        &mut self,
        glyph: &Drawn<'a>,
        transform: Affine,
        glyph_transform: Affine,
        paint: &Paint<'a>,
        _: &GlyphDrawMode,
    ) {
        let place = transform * glyph_transform;
        let origin = place * Point::ZERO;
        if self.ink.is_some() || !self.marks.bounds.inflate(5.0, 5.0).contains(origin) {
            return;
        }
        let text = match glyph.as_unicode() {
            Some(BfString::Char(character)) => character.into(),
            Some(BfString::String(text)) => text,
            None => String::new(),
        };
        let text = text
            .replace(char::is_whitespace, " ")
            .replace(|c: char| c.is_control() || c == '\u{FFFD}', "");
        if text.is_empty() {
            let is_blank = matches!(glyph, Drawn::Outline(outline) if outline.outline().is_empty());
            self.marks.nameless_glyphs += usize::from(!is_blank);
            return;
        }
        let (along, up) = (
            place * Point::new(UNITS_PER_EM, 0.0) - origin,
            place * Point::new(0.0, UNITS_PER_EM) - origin,
        );
        let angle = ((along.atan2().to_degrees() / 15.0).round() as i32 * 15).rem_euclid(360);
        let upright = Affine::rotate(-f64::from(angle).to_radians());
        let (start, size) =
            (upright * origin, Some(up.length()).filter(|&size| size > 1.5).unwrap_or(10.0));
        let (width, face) = match glyph {
            Drawn::Outline(outline) => {
                let advance =
                    outline.advance_width().map_or(0.5, |units| f64::from(units) / UNITS_PER_EM);
                (advance * along.length(), self.faces.get(&outline.font_cache_key()).copied())
            }
            Drawn::Type3(drawing) => {
                self.ink = Some(Rect::from_origin_size(origin, (0.0, 0.0)));
                drawing.interpret(self, transform, glyph_transform, paint);
                (
                    upright.transform_rect_bbox(self.ink.take().unwrap_or_default()).x1 - start.x
                        + size * 0.04,
                    None,
                )
            }
        };
        let middle = origin + along.normalize() * width / 2.0 + up * 0.3;
        let link = self
            .links
            .iter()
            .find(|(area, _)| area.contains(middle))
            .map(|(_, address)| Arc::clone(address));
        let (left, right, baseline, face) =
            (start.x, start.x + width.max(0.0), start.y, face.unwrap_or_default());
        if [left, right, baseline, size].iter().all(|value| value.is_finite()) {
            self.marks.glyphs.push(Glyph { text, angle, left, right, baseline, size, face, link });
        }
    }

    fn draw_path(&mut self, path: &BezPath, transform: Affine, _: &Paint<'a>, mode: &PathDrawMode) {
        let path = transform * path;
        let area = path.bounding_box();
        if let Some(ink) = &mut self.ink {
            return *ink = ink.union(area);
        }
        let is_thin = |area: &Rect| {
            area.size().min_side() < THICKEST_RULE && area.size().max_side() > 2.0 * THICKEST_RULE
        };
        let is_filled = matches!(mode, PathDrawMode::Fill(_));
        if area.size().min_side() > 2.0 && area.size().max_side() < 2.0 * THICKEST_RULE {
            return self.marks.dots.push(area.center());
        }
        if is_thin(&area) {
            return self.marks.rules.push(area);
        }
        for segment in path.segments() {
            match segment {
                PathSeg::Line(line) if line.bounding_box().size().min_side() < 0.5 => self
                    .marks
                    .rules
                    .extend(Some(line.bounding_box()).filter(|edge| !is_filled && is_thin(edge))),
                _ => self.marks.curves += 1,
            }
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, transform: Affine) {
        let area = transform.transform_rect_bbox(Rect::new(
            0.0,
            0.0,
            image.width().into(),
            image.height().into(),
        ));
        if let Some(ink) = &mut self.ink {
            return *ink = ink.union(area);
        }
        let shown = area.intersect(self.marks.bounds);
        if shown.size().min_side() >= SMALLEST_PICTURE {
            let is_wanted =
                u64::from(image.width()) * u64::from(image.height()) <= self.largest_picture;
            let file = match image {
                Image::Raster(raster) if is_wanted => super::picture_file::of(&raster, transform),
                _ => None,
            };
            self.marks.pictures.push((shown, file));
        }
    }

    fn set_soft_mask(&mut self, _: Option<SoftMask<'a>>) {}
    fn set_blend_mode(&mut self, _: BlendMode) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_clip_path(&mut self) {}
    fn pop_transparency_group(&mut self) {}
}
