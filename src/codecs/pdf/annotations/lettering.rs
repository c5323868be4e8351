//! The text of a field or a note, set in the system's fonts and drawn as outlines.
//!
//! The SVG library does the shaping, so that every script joins and runs as it should.

use hayro::hayro_syntax::content::UntypedIter;
use hayro::hayro_syntax::object::{Dict, Name, Object};
use kurbo::{Affine, BezPath, Point, Rect};
use quick_xml::escape::escape;
use resvg::tiny_skia::{self, PathSegment};
use resvg::usvg::{Group, Node, Options, Tree};

use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::fonts;
use crate::codecs::pdf::pen::{Ink, Pen};

/// In points, where the file leaves it open.
const USUAL_SIZE: f64 = 12.0;
const SMALLEST_SIZE: f64 = 2.0;
/// Text that does not fit is tried again at this share of its size.
const SHRINKING: f64 = 0.95;
/// Text is set at this size, and then scaled.
const EM: f64 = 100.0;

// In ems.
const LINE_PITCH: f64 = 1.15;
const ASCENT: f64 = 0.9;
/// From the middle of a line down to its baseline.
const BASELINE_DROP: f64 = 0.35;
const SPACE: f64 = 0.28;

/// From here on are the scripts whose lines break between any two characters.
const FIRST_IDEOGRAPH: char = '\u{2E80}';
/// The glyph that a font draws for a character that it lacks.
const NOTDEF: u16 = 0;

#[derive(Clone, Copy)]
pub(super) enum Layout {
    /// In the middle of the area's height.
    Line,
    /// Wrapped, from the top.
    Paragraphs,
    /// A character in each of so many cells.
    Cells(u32),
}

pub(super) struct Style {
    pub ink: Ink,
    size: f64,
    /// In small letters.
    font_name: String,
    /// The share of a line's spare room that lies to its left.
    alignment: f64,
}

/// With an em of one unit.
#[derive(Default)]
struct Shaped {
    outline: BezPath,
    width: f64,
}

impl Style {
    /// `instructions` choose a colour, and one of `fonts`. `quadding` is 0, 1 or 2 from left to right.
    pub fn new(instructions: &str, quadding: Option<u8>, fonts: &Dict) -> Self {
        let alignment = f64::from(quadding.unwrap_or(0).min(2)) / 2.0;
        let mut style =
            Self { ink: Ink::black(), size: USUAL_SIZE, font_name: String::new(), alignment };

        let mut instructions = UntypedIter::new(instructions.as_bytes());
        while let Some(instruction) = instructions.next() {
            let numbers = instruction.operands().filter_map(|operand| operand.clone().into_f32());
            let numbers: Vec<f64> = numbers.map(f64::from).collect();

            match (&**instruction.operator, instruction.operands().next()) {
                (b"g" | b"rg" | b"k", _) => style.ink = Ink::new(numbers).unwrap_or(style.ink),
                (b"Tf", Some(Object::Name(key))) => {
                    let name = fonts.get::<Dict>(key).and_then(|font| font.get::<Name>("BaseFont"));
                    style.font_name = name.as_ref().unwrap_or(key).as_str().to_lowercase();
                    style.size = numbers.into_iter().find(|&size| size > 0.0).unwrap_or(USUAL_SIZE);
                }
                _ => {}
            }
        }
        style
    }

    /// Text that is too large for the area shrinks.
    pub fn write(
        &self,
        context: &Context,
        pen: &mut Pen,
        text: &str,
        area: Rect,
        layout: Layout,
    ) -> Result<()> {
        match layout {
            Layout::Line => self.line(context, pen, text, area, self.alignment),
            Layout::Paragraphs => self.paragraphs(context, pen, text, area),
            Layout::Cells(count) => {
                let width = area.width() / f64::from(count.max(text.chars().count() as u32));
                for (index, character) in text.chars().enumerate() {
                    let left = area.x0 + width * index as f64;
                    let cell = Rect { x0: left, x1: left + width, ..area };
                    self.line(context, pen, &character.to_string(), cell, 0.5)?;
                }
                Ok(())
            }
        }
    }

    fn line(
        &self,
        context: &Context,
        pen: &mut Pen,
        text: &str,
        area: Rect,
        alignment: f64,
    ) -> Result<()> {
        let shaped = self.shape(context, text)?;
        let size = self.size.min(area.height()).min(area.width() / shaped.width).max(SMALLEST_SIZE);

        let left = area.x0 + (area.width() - shaped.width * size) * alignment;
        self.place(pen, &shaped, size, Point::new(left, area.center().y - BASELINE_DROP * size));
        Ok(())
    }

    fn paragraphs(&self, context: &Context, pen: &mut Pen, text: &str, area: Rect) -> Result<()> {
        let mut paragraphs = Vec::new();
        for paragraph in text.lines() {
            let mut words = Vec::new();
            for word in paragraph.split_inclusive(|c| c == ' ' || c >= FIRST_IDEOGRAPH) {
                let space = if word.ends_with(' ') { SPACE } else { 0.0 };
                words.push((word, self.shape(context, word.trim_end())?.width + space));
            }
            paragraphs.push(words);
        }

        let mut size = self.size.min(area.height()).max(SMALLEST_SIZE);
        let mut lines = wrap(&paragraphs, area.width() / size);
        while lines.len() as f64 * LINE_PITCH * size > area.height() && size > SMALLEST_SIZE {
            size *= SHRINKING;
            lines = wrap(&paragraphs, area.width() / size);
        }

        let mut baseline = area.y1 - ASCENT * size;
        for line in lines {
            let shaped = self.shape(context, line.trim_end())?;
            let own_size = size.min(area.width().abs() / shaped.width);
            let left = area.x0 + (area.width() - shaped.width * own_size) * self.alignment;

            self.place(pen, &shaped, own_size, Point::new(left, baseline));
            baseline -= LINE_PITCH * size;
        }
        Ok(())
    }

    fn place(&self, pen: &mut Pen, shaped: &Shaped, size: f64, origin: Point) {
        if !shaped.outline.is_empty() {
            let placement = Affine::scale(size).then_translate(origin.to_vec2());
            pen.fill(&(placement * &shaped.outline), &self.ink);
        }
    }

    fn shape(&self, context: &Context, text: &str) -> Result<Shaped> {
        context.checkpoint()?;
        let mut shaped = Shaped::default();
        if text.trim().is_empty() {
            return Ok(shaped);
        }

        let text = text.replace(char::is_control, " ");
        let markup = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='1' height='1'>\
             <text xml:space='preserve' font-size='{EM}' {}>{}</text></svg>",
            self.font_attributes(),
            escape(&text),
        );
        match Tree::from_str(&markup, &Options { fontdb: fonts::all(), ..Options::default() }) {
            Ok(tree) => gather(context, tree.root(), &mut shaped),
            Err(_) => fonts::report_missing(context, text.chars()),
        }
        Ok(shaped)
    }

    /// Forms also call the standard fonts by four letters, such as `TiRo` and `HeBo`.
    fn font_attributes(&self) -> String {
        let name = &self.font_name;
        let family = match name.get(..2) {
            Some("ti") => "serif",
            _ if name.starts_with("cou") || name == "cobo" => "monospace",
            _ => "sans-serif",
        };
        let is_bold = name.contains("bold") || name.ends_with("bo");
        let is_italic = name.contains("italic") || name.contains("oblique");

        let weight = if is_bold { "bold" } else { "normal" };
        let style = if is_italic { "italic" } else { "normal" };
        format!("font-family='{family}' font-weight='{weight}' font-style='{style}'")
    }
}

/// Each word comes with its width, in ems like the room.
fn wrap(paragraphs: &[Vec<(&str, f64)>], room: f64) -> Vec<String> {
    let mut lines = Vec::new();

    for words in paragraphs {
        let mut line = String::new();
        let mut filled = 0.0;

        for &(word, width) in words {
            if !line.is_empty() && filled + width > room + SPACE {
                lines.push(std::mem::take(&mut line));
                filled = 0.0;
            }
            line += word;
            filled += width;
        }
        lines.push(line);
    }
    lines
}

fn gather(context: &Context, group: &Group, shaped: &mut Shaped) {
    for node in group.children() {
        match node {
            Node::Group(inner) => gather(context, inner, shaped),
            Node::Path(path) => append(path.data(), &mut shaped.outline),
            Node::Text(text) => {
                let glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                let undrawn = glyphs.filter(|glyph| glyph.id.0 == NOTDEF);
                fonts::report_missing(context, undrawn.flat_map(|glyph| glyph.text.chars()));

                shaped.width = f64::from(text.bounding_box().right()) / EM;
                gather(context, text.flattened(), shaped);
            }
            Node::Image(_) => {}
        }
    }
}

fn append(path: &tiny_skia::Path, outline: &mut BezPath) {
    fn upright(point: tiny_skia::Point) -> Point {
        Point::new(f64::from(point.x) / EM, -f64::from(point.y) / EM)
    }

    for segment in path.segments() {
        match segment {
            PathSegment::MoveTo(end) => outline.move_to(upright(end)),
            PathSegment::LineTo(end) => outline.line_to(upright(end)),
            PathSegment::QuadTo(control, end) => outline.quad_to(upright(control), upright(end)),
            PathSegment::CubicTo(first, second, end) => {
                outline.curve_to(upright(first), upright(second), upright(end));
            }
            PathSegment::Close => outline.close_path(),
        }
    }
}
