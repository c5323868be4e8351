//! Interpreting a page to record its marks, without drawing it.

use std::sync::Arc;

use hayro::hayro_interpret::font::Glyph as Drawn;
use hayro::hayro_interpret::hayro_cmap::BfString;
use hayro::hayro_interpret::{
    BlendMode, ClipPath, Context, Device, GlyphDrawMode, Image, InterpreterCache,
    InterpreterSettings, Paint, PathDrawMode, RectExt, SoftMask, TransformExt, interpret_page,
};
use hayro::hayro_syntax::object::{self, Array, Dict};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, PathSeg, Point, Rect, Shape, Vec2};

use super::faces::{self, Faces};
use super::marks::{FALLBACK_SIZE, Face, Glyph, Marks, PlacedPicture};
use super::picture_file;
use crate::codecs::document::resources::is_script;
use crate::codecs::pdf::form;

/// The interpreter scales every font to this many units.
const UNITS_PER_EM: f64 = 1000.0;
/// Directions of writing are rounded to this many degrees.
const ANGLE_STEP: i32 = 15;

// In points.
/// A glyph that starts further outside the page is not shown.
const BLEED: f64 = 5.0;
/// A smaller font is one whose matrix does the scaling, so its size says nothing.
const SMALLEST_FONT: f64 = 1.5;
const THICKEST_RULE: f64 = 3.0;
const SHORTEST_RULE: f64 = 6.0;
const SMALLEST_DOT: f64 = 2.0;
const LARGEST_DOT: f64 = 6.0;
/// A line that rises or leans by less than this is level or upright.
const SKEW_TOLERANCE: f64 = 0.5;
/// Smaller pictures are bullets and ornaments.
const SMALLEST_PICTURE: f64 = 14.0;

// In ems.
/// Of a glyph whose font states none.
const USUAL_ADVANCE: f64 = 0.5;
/// The blank that is taken to follow the ink of a Type 3 glyph.
const SIDE_BEARING: f64 = 0.04;
/// The middle of a small letter, above the baseline.
const LETTER_MIDDLE: f64 = 0.3;
/// A form field's first baseline, below the field's top.
const FIELD_BASELINE: f64 = 1.2;
/// The same as a share of its height, in a field too low for that.
const LOW_FIELD_BASELINE: f64 = 0.8;

struct Link {
    area: Rect,
    address: Arc<str>,
}

struct Recorder {
    marks: Marks,
    faces: Faces,
    links: Vec<Link>,
    largest_picture: u64,
    /// While a glyph that is a drawing of its own is measured, what it has covered.
    ink: Option<Rect>,
}

/// Where a glyph stands: its origin, and its em square's two sides.
struct Placement {
    origin: Point,
    along: Vec2,
    up: Vec2,
}

/// Pictures of up to `largest_picture` pixels get their files.
pub(super) fn record<'a>(
    page: &'a Page<'a>,
    cache: &InterpreterCache<'a>,
    settings: &InterpreterSettings,
    largest_picture: u64,
) -> Marks {
    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
    let to_page = page.initial_transform(true).to_kurbo();
    let mut recorder = Recorder {
        marks: Marks { bounds, ..Marks::default() },
        faces: faces::of_page(page),
        links: links(page, to_page),
        largest_picture,
        ink: None,
    };

    let mut context = Context::new(to_page, bounds, cache, page.xref(), settings.clone());
    interpret_page(page, &mut context, &mut recorder);

    for entry in form::entries(page) {
        if !entry.is_drawn {
            let area = to_page.transform_rect_bbox(entry.area);
            recorder.marks.glyphs.push(field_text(entry.text, area));
        }
    }
    recorder.marks
}

/// The value of a form field that has no appearance, as one glyph.
fn field_text(text: String, area: Rect) -> Glyph {
    let drop = (area.height() * LOW_FIELD_BASELINE).min(FIELD_BASELINE * FALLBACK_SIZE);
    Glyph {
        text,
        left: area.x0,
        right: area.x1,
        baseline: area.y0 + drop,
        size: FALLBACK_SIZE,
        ..Glyph::default()
    }
}

fn links(page: &Page, to_page: Affine) -> Vec<Link> {
    let Some(annotations) = page.raw().get::<Array>("Annots") else { return Vec::new() };
    annotations.iter::<Dict>().filter_map(|annotation| link(&annotation, to_page)).collect()
}

fn link(annotation: &Dict, to_page: Affine) -> Option<Link> {
    let address = annotation.get::<Dict>("A")?.get::<object::String>("URI")?;
    let address = String::from_utf8_lossy(address.as_bytes());
    if is_script(&address) {
        return None;
    }

    let area = annotation.get::<object::Rect>("Rect")?.to_kurbo();
    Some(Link { area: to_page.transform_rect_bbox(area), address: address.trim().into() })
}

/// Empty where the file does not say.
fn characters_of(glyph: &Drawn) -> String {
    let text = match glyph.as_unicode() {
        Some(BfString::Char(character)) => character.into(),
        Some(BfString::String(text)) => text,
        None => String::new(),
    };
    let spaced = text.replace(char::is_whitespace, " ");
    spaced.replace(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER, "")
}

fn is_rule(area: Rect) -> bool {
    area.size().min_side() < THICKEST_RULE && area.size().max_side() > SHORTEST_RULE
}

fn is_dot(area: Rect) -> bool {
    area.size().min_side() > SMALLEST_DOT && area.size().max_side() < LARGEST_DOT
}

impl Placement {
    fn of(transform: Affine) -> Self {
        let origin = transform * Point::ZERO;
        Self {
            origin,
            along: transform * Point::new(UNITS_PER_EM, 0.0) - origin,
            up: transform * Point::new(0.0, UNITS_PER_EM) - origin,
        }
    }

    fn angle(&self) -> i32 {
        let steps = (self.along.atan2().to_degrees() / f64::from(ANGLE_STEP)).round();
        (steps as i32 * ANGLE_STEP).rem_euclid(360)
    }

    fn size(&self) -> f64 {
        let size = self.up.length();
        if size > SMALLEST_FONT { size } else { FALLBACK_SIZE }
    }

    fn middle(&self, width: f64) -> Point {
        self.origin + self.along.normalize() * width / 2.0 + self.up * LETTER_MIDDLE
    }
}

impl Recorder {
    fn link_at(&self, point: Point) -> Option<Arc<str>> {
        let link = self.links.iter().find(|link| link.area.contains(point))?;
        Some(Arc::clone(&link.address))
    }

    /// The straight edges of a stroked shape are rules too.
    fn record_segments(&mut self, path: &BezPath, mode: &PathDrawMode) {
        let is_filled = matches!(mode, PathDrawMode::Fill(_));
        for segment in path.segments() {
            let PathSeg::Line(line) = segment else {
                self.marks.curves += 1;
                continue;
            };

            let edge = line.bounding_box();
            let is_straight = edge.size().min_side() < SKEW_TOLERANCE;
            if !is_straight {
                self.marks.curves += 1;
            } else if !is_filled && is_rule(edge) {
                self.marks.rules.push(edge);
            }
        }
    }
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
        let place = Placement::of(transform * glyph_transform);
        if self.ink.is_some() || !self.marks.bounds.inflate(BLEED, BLEED).contains(place.origin) {
            return;
        }
        let text = characters_of(glyph);
        if text.is_empty() {
            let is_blank = matches!(glyph, Drawn::Outline(outline) if outline.outline().is_empty());
            self.marks.nameless_glyphs += usize::from(!is_blank);
            return;
        }

        let angle = place.angle();
        let upright = Affine::rotate(-f64::from(angle).to_radians());
        let start = upright * place.origin;
        let size = place.size();

        let mut face = Face::default();
        let width = match glyph {
            Drawn::Outline(outline) => {
                face = self.faces.get(&outline.font_cache_key()).copied().unwrap_or_default();
                let advance = outline.advance_width().map(|units| f64::from(units) / UNITS_PER_EM);
                advance.unwrap_or(USUAL_ADVANCE) * place.along.length()
            }
            Drawn::Type3(drawing) => {
                self.ink = Some(Rect::from_origin_size(place.origin, (0.0, 0.0)));
                drawing.interpret(self, transform, glyph_transform, paint);
                let ink = upright.transform_rect_bbox(self.ink.take().unwrap_or_default());
                ink.x1 - start.x + size * SIDE_BEARING
            }
        };

        let glyph = Glyph {
            text,
            angle,
            left: start.x,
            right: start.x + width.max(0.0),
            baseline: start.y,
            size,
            face,
            link: self.link_at(place.middle(width)),
        };
        if [glyph.left, glyph.right, glyph.baseline, size].iter().all(|value| value.is_finite()) {
            self.marks.glyphs.push(glyph);
        }
    }

    fn draw_path(&mut self, path: &BezPath, transform: Affine, _: &Paint<'a>, mode: &PathDrawMode) {
        let path = transform * path;
        let area = path.bounding_box();

        if let Some(ink) = &mut self.ink {
            *ink = ink.union(area);
        } else if is_dot(area) {
            self.marks.dots.push(area.center());
        } else if is_rule(area) {
            self.marks.rules.push(area);
        } else {
            self.record_segments(&path, mode);
        }
    }

    fn draw_image(&mut self, image: Image<'a, '_>, transform: Affine) {
        let pixels = Rect::new(0.0, 0.0, image.width().into(), image.height().into());
        let area = transform.transform_rect_bbox(pixels);
        if let Some(ink) = &mut self.ink {
            *ink = ink.union(area);
            return;
        }

        let shown = area.intersect(self.marks.bounds);
        if shown.size().min_side() >= SMALLEST_PICTURE {
            let is_wanted =
                u64::from(image.width()) * u64::from(image.height()) <= self.largest_picture;
            let file = match image {
                Image::Raster(raster) if is_wanted => picture_file::of(&raster, transform),
                _ => None,
            };
            self.marks.pictures.push(PlacedPicture { area: shown, file });
        }
    }

    fn set_soft_mask(&mut self, _: Option<SoftMask<'a>>) {}
    fn set_blend_mode(&mut self, _: BlendMode) {}
    fn push_clip_path(&mut self, _: &ClipPath) {}
    fn push_transparency_group(&mut self, _: f32, _: Option<SoftMask<'a>>, _: BlendMode) {}
    fn pop_clip_path(&mut self) {}
    fn pop_transparency_group(&mut self) {}
}
