//! Recording a page's marks, without drawing it.

use hayro::hayro_interpret::TransformExt;
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, BezPath, PathSeg, Rect, Shape, Vec2};

use super::annotations::Annotations;
use super::content::{self, Canvas, Layers, Letter, Mark, Paint};
use super::fonts::Fonts;
use super::marks::{FALLBACK_SIZE, Face, Glyph, Marks, PlacedPicture};
use super::renderer::Excerpt;
use super::shapes;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::form;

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
/// The middle of a small letter, above the baseline.
const LETTER_MIDDLE: f64 = 0.3;
/// A form field's first baseline, below the field's top.
const FIELD_BASELINE: f64 = 1.2;
/// The same as a share of its height, in a field too low for that.
const LOW_FIELD_BASELINE: f64 = 0.8;

struct Recorder {
    marks: Marks,
    largest_picture: u64,
}

/// What follows from the size and direction of a text, which seldom change from letter to letter.
struct Direction {
    along: Vec2,
    /// The length of `along`.
    em: f64,
    angle: i32,
    upright: Affine,
}

/// Pictures of up to `largest_picture` pixels get their files.
pub(super) fn record<'a>(
    context: &Context,
    page: &'a Page<'a>,
    fonts: &Fonts<'a>,
    largest_picture: u64,
) -> Result<Marks> {
    let (width, height) = page.render_dimensions();
    let bounds = Rect::new(0.0, 0.0, width.into(), height.into());
    let to_page = page.initial_transform(true).to_kurbo();
    let mut recorder = Recorder { marks: Marks { bounds, ..Marks::default() }, largest_picture };

    let layers = Layers::of(page.xref());
    let writing = content::interpret(context, page, fonts, &layers, &mut recorder)?;
    if !writing.replaced.is_empty() {
        context.drop_text(writing.replaced);
    }

    let annotations = Annotations::of(page, to_page);
    recorder.record_letters(writing.letters, &annotations);

    for entry in form::entries(page) {
        if !entry.is_drawn {
            let area = to_page.transform_rect_bbox(entry.area);
            recorder.marks.glyphs.push(field_text(&entry.text, area));
        }
    }
    Ok(Marks { comments: annotations.comments, is_damaged: writing.is_damaged, ..recorder.marks })
}

/// The value of a form field that has no appearance, as one glyph.
fn field_text(text: &str, area: Rect) -> Glyph {
    let drop = (area.height() * LOW_FIELD_BASELINE).min(FIELD_BASELINE * FALLBACK_SIZE);
    Glyph {
        text: text.into(),
        left: area.x0,
        right: area.x1,
        baseline: area.y0 + drop,
        size: FALLBACK_SIZE,
        ..Glyph::default()
    }
}

fn is_rule(area: Rect) -> bool {
    area.size().min_side() < THICKEST_RULE && area.size().max_side() > SHORTEST_RULE
}

fn is_dot(area: Rect) -> bool {
    area.size().min_side() > SMALLEST_DOT && area.size().max_side() < LARGEST_DOT
}

impl Direction {
    fn of(along: Vec2) -> Self {
        let steps = (along.atan2().to_degrees() / f64::from(ANGLE_STEP)).round();
        let angle = (steps as i32 * ANGLE_STEP).rem_euclid(360);
        let upright = Affine::rotate(-f64::from(angle).to_radians());

        Self { along, em: along.length(), angle, upright }
    }
}

impl Recorder {
    fn record_letters(&mut self, letters: Vec<Letter>, annotations: &Annotations) {
        let shown = self.marks.bounds.inflate(BLEED, BLEED);
        let mut direction = Direction::of(Vec2::ZERO);
        self.marks.glyphs.reserve(letters.len());

        for letter in letters.into_iter().filter(|letter| shown.contains(letter.origin)) {
            if letter.text.is_empty() {
                self.marks.nameless_glyphs += 1;
                continue;
            }
            if letter.along != direction.along {
                direction = Direction::of(letter.along);
            }

            let start = direction.upright * letter.origin;
            let size = letter.up.length();
            let middle =
                letter.origin + letter.along * letter.advance / 2.0 + letter.up * LETTER_MIDDLE;
            let glyph = Glyph {
                text: letter.text,
                angle: direction.angle,
                left: start.x,
                right: start.x + (letter.advance * direction.em).max(0.0),
                baseline: start.y,
                size: if size > SMALLEST_FONT { size } else { FALLBACK_SIZE },
                face: Face { is_struck: annotations.strike(middle), ..letter.face },
                link: annotations.link_at(middle),
                mark: letter.mark,
            };
            if glyph.right.is_finite() && glyph.size.is_finite() {
                self.marks.glyphs.push(glyph);
            }
        }
    }

    /// The straight edges of a stroked shape are rules too.
    fn record_segments(&mut self, path: &BezPath, paint: Paint) {
        let is_filled = paint == Paint::Fill;
        if is_filled {
            let bars = shapes::bars(path);
            self.marks.rules.extend(bars.into_iter().filter(|bar| is_rule(*bar)));
        }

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

impl<'a> Canvas<'a> for Recorder {
    fn path(&mut self, path: &BezPath, paint: Paint) {
        let area = path.bounding_box();

        if is_dot(area) {
            self.marks.dots.push(area.center());
        } else if is_rule(area) {
            self.marks.rules.push(area);
        } else {
            self.record_segments(path, paint);
        }
    }

    fn picture(&mut self, picture: impl FnOnce() -> Excerpt<'a>, transform: Affine, mark: Mark) {
        let area = transform.transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0));
        let shown = area.intersect(self.marks.bounds);

        if shown.size().min_side() >= SMALLEST_PICTURE {
            let is_wanted = self.largest_picture > 0;
            let file = if is_wanted {
                picture().picture_file(transform, self.largest_picture)
            } else {
                None
            };
            self.marks.pictures.push(PlacedPicture { area: shown, file, mark });
        }
    }
}
