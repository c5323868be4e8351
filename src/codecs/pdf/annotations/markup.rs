//! Marks, shapes and notes for which the file has stored no appearance.

use hayro::hayro_syntax::object::{Array, Dict, Name};
use kurbo::{
    Affine, BezPath, Circle, Ellipse, Insets, Line, Point, Rect, RoundedRect, Shape, Vec2,
};

use super::lettering::{Layout, Style};
use super::{border, ink, numbers, text, turn};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::pen::{Ink, Pen, Stroke, polygon, polyline};

// As shares of the height of the marked text.
const RULE_WIDTH: f64 = 1.0 / 14.0;
const UNDERLINE_HEIGHT: f64 = 0.08;
const STRIKE_OUT_HEIGHT: f64 = 0.45;
const WAVE_SIZE: f64 = 1.0 / 7.0;
/// A wave has no more turns, however thin its line of text is.
const MAX_WAVE_TURNS: f64 = 2000.0;

/// In line widths.
const LINE_ENDING_SIZE: f64 = 6.0;
// In points.
const NOTE_SIDE: f64 = 20.0;
const NOTE_LINE_WIDTH: f64 = 0.7;
const TEXT_PADDING: f64 = 2.0;

/// Returns false for a kind that would be seen, and is not drawn here.
pub(super) fn draw(
    context: &Context,
    pen: &mut Pen,
    annotation: &Dict,
    subtype: &Name,
    area: Rect,
) -> Result<bool> {
    let color = ink(annotation, "C");
    let interior = ink(annotation, "IC");
    // An empty colour is transparent, and a missing one black.
    let line_color = color.clone().or_else(|| (!annotation.contains_key("C")).then(Ink::black));
    let line = line_color.and_then(|color| border(annotation, color));

    match subtype.as_str() {
        "Highlight" => highlight(pen, annotation, area, &color.unwrap_or_else(Ink::yellow)),
        kind @ ("Underline" | "StrikeOut" | "Squiggly") => {
            for quad in quads(annotation, area) {
                rule(pen, &quad, kind, color.clone().unwrap_or_else(Ink::black));
            }
        }
        kind @ ("Square" | "Circle") => {
            let half_width = line.as_ref().map_or(0.0, |line| line.width / 2.0);
            let frame = inner_area(annotation, area).inset(-half_width);
            match kind {
                "Square" => pen.fill_and_stroke(&frame, interior.as_ref(), line.as_ref()),
                _ => pen.fill_and_stroke(
                    &Ellipse::from_rect(frame),
                    interior.as_ref(),
                    line.as_ref(),
                ),
            }
        }
        "Polygon" => {
            let shape = polygon(points(&numbers(annotation, "Vertices")));
            pen.fill_and_stroke(&shape, interior.as_ref(), line.as_ref());
        }
        "PolyLine" => open_line(pen, annotation, "Vertices", line, interior),
        "Line" => {
            open_line(pen, annotation, "L", line, interior);
            // Its caption is not drawn.
            return Ok(
                annotation.get("Cap") != Some(true) || text(annotation, "Contents").is_empty()
            );
        }
        "Ink" => strokes(pen, annotation, line),
        "Caret" => caret(pen, inner_area(annotation, area), &color.unwrap_or_else(Ink::black)),
        "Text" => note(pen, area, &color.unwrap_or_else(Ink::yellow)),
        "FreeText" => return free_text(context, pen, annotation, area),
        // These show only when they are pointed at or opened.
        "Link" | "Popup" => {}
        _ => return Ok(area.is_zero_area()),
    }
    Ok(true)
}

fn points(coordinates: &[f64]) -> Vec<Point> {
    coordinates.as_chunks().0.iter().map(|&[x, y]| Point::new(x, y)).collect()
}

/// Without the margins that effects around a shape take.
fn inner_area(annotation: &Dict, area: Rect) -> Rect {
    match annotation.get::<[f64; 4]>("RD") {
        Some([left, top, right, bottom]) => area - Insets::new(left, bottom, right, top),
        None => area,
    }
}

/// A stretch of marked text.
struct Quad {
    /// The foot of the text, in the direction of writing.
    foot: Line,
    /// From the foot to the top.
    up: Vec2,
}

fn quads(annotation: &Dict, area: Rect) -> Vec<Quad> {
    let corners = points(&numbers(annotation, "QuadPoints"));

    let mut quads = Vec::new();
    for &[first, second, third, fourth] in corners.as_chunks().0 {
        // Most programs give the top and then the foot; the standard goes round from the foot.
        let goes_round = (second - first).dot(fourth - third) < 0.0;
        let mut quad = if goes_round {
            Quad { foot: Line::new(first, second), up: fourth - first }
        } else {
            Quad { foot: Line::new(third, fourth), up: first - third }
        };

        if (quad.foot.p1 - quad.foot.p0).cross(quad.up) < 0.0 {
            quad = Quad { foot: quad.foot + quad.up, up: -quad.up };
        }
        quads.push(quad);
    }

    if quads.is_empty() {
        let foot = Line::new(area.origin(), (area.x1, area.y0));
        quads.push(Quad { foot, up: Vec2::new(0.0, area.height()) });
    }
    quads
}

/// One shape, so that lines which overlap are not marked twice.
fn highlight(pen: &mut Pen, annotation: &Dict, area: Rect, color: &Ink) {
    let mut shape = BezPath::new();

    for Quad { foot, up } in quads(annotation, area) {
        shape.extend(polygon([foot.p0, foot.p1, foot.p1 + up, foot.p0 + up]));
    }
    pen.fill(&shape, color);
}

fn rule(pen: &mut Pen, &Quad { foot, up }: &Quad, kind: &str, color: Ink) {
    let stroke = Stroke::solid(color, up.length() * RULE_WIDTH);

    match kind {
        "Underline" => pen.stroke(&(foot + up * UNDERLINE_HEIGHT), &stroke),
        "StrikeOut" => pen.stroke(&(foot + up * STRIKE_OUT_HEIGHT), &stroke),
        _ => {
            let turns =
                (foot.length() / (up.length() * WAVE_SIZE)).clamp(1.0, MAX_WAVE_TURNS) as u32;
            let wave = (0..=turns).map(|turn| {
                let height = f64::from(turn % 2) * WAVE_SIZE;
                foot.p0.lerp(foot.p1, f64::from(turn) / f64::from(turns)) + up * height
            });
            pen.stroke(&polyline(wave), &stroke);
        }
    }
}

fn strokes(pen: &mut Pen, annotation: &Dict, line: Option<Stroke>) {
    let Some(line) = line else { return };

    pen.round_corners();
    for stroke in annotation.get::<Array>("InkList").unwrap_or_default().iter::<Vec<f64>>() {
        // The last point comes twice, so that a lone one is a dot.
        let points = points(&stroke);
        pen.stroke(&polyline(points.iter().chain(points.last()).copied()), &line);
    }
}

fn open_line(pen: &mut Pen, annotation: &Dict, key: &str, line: Option<Stroke>, fill: Option<Ink>) {
    let points = points(&numbers(annotation, key));
    let (Some(line), [first, second, ..], [.., last_but_one, last]) =
        (line, &points[..], &points[..])
    else {
        return;
    };
    pen.stroke(&polyline(points.iter().copied()), &line);

    // A callout has one ending, at its start.
    let kinds: Vec<Name> = annotation.get("LE").unwrap_or_default();
    let kinds = annotation.get::<Name>("LE").into_iter().chain(kinds);
    let line = Stroke { dashes: Vec::new(), ..line };

    for (kind, (tip, before)) in kinds.zip([(first, second), (last, last_but_one)]) {
        let Some(shape) = line_ending(kind.as_str()) else { continue };
        let is_closed = shape.elements().last().is_some_and(|end| end.end_point().is_none());

        let placement = Affine::scale(line.width * LINE_ENDING_SIZE)
            .then_rotate((*tip - *before).atan2())
            .then_translate(tip.to_vec2());
        pen.fill_and_stroke(&(placement * shape), fill.as_ref().filter(|_| is_closed), Some(&line));
    }
}

/// One unit large, for a line that comes from the left and ends at the origin.
fn line_ending(kind: &str) -> Option<BezPath> {
    const TOLERANCE: f64 = 0.001;

    let corners = |corners: &[(f64, f64)]| Vec::from_iter(corners.iter().copied().map(Point::from));
    let arrow = corners(&[(-1.0, 0.5), (0.0, 0.0), (-1.0, -0.5)]);

    Some(match kind {
        "OpenArrow" => polyline(arrow),
        "ClosedArrow" => polygon(arrow),
        "ROpenArrow" => Affine::FLIP_X * polyline(arrow),
        "RClosedArrow" => Affine::FLIP_X * polygon(arrow),
        "Square" => Rect::new(-0.5, -0.5, 0.5, 0.5).to_path(TOLERANCE),
        "Circle" => Circle::new(Point::ZERO, 0.5).to_path(TOLERANCE),
        "Diamond" => polygon(corners(&[(-0.5, 0.0), (0.0, 0.5), (0.5, 0.0), (0.0, -0.5)])),
        "Butt" => polyline(corners(&[(0.0, -0.5), (0.0, 0.5)])),
        "Slash" => polyline(corners(&[(-0.25, -0.45), (0.25, 0.45)])),
        _ => return None,
    })
}

fn caret(pen: &mut Pen, area: Rect, color: &Ink) {
    let tip = Point::new(area.center().x, area.y1);
    pen.fill(&polygon([area.origin(), tip, Point::new(area.x1, area.y0)]), color);
}

/// A slip with three lines on it, hanging from the upper left corner.
fn note(pen: &mut Pen, area: Rect, color: &Ink) {
    let slip = Rect::new(area.x0, area.y1 - NOTE_SIDE, area.x0 + NOTE_SIDE, area.y1);
    let line = Stroke::solid(Ink::black(), NOTE_LINE_WIDTH);
    let step = NOTE_SIDE / 4.0;

    pen.fill_and_stroke(&RoundedRect::from_rect(slip, step / 2.0), Some(color), Some(&line));
    for row in 1..=3 {
        let y = slip.y0 + step * f64::from(row);
        pen.stroke(&Line::new((slip.x0 + step, y), (slip.x1 - step, y)), &line);
    }
}

/// Returns false if the text is there only as rich text.
fn free_text(context: &Context, pen: &mut Pen, annotation: &Dict, area: Rect) -> Result<bool> {
    let style = Style::new(&text(annotation, "DA"), annotation.get("Q"), &Dict::empty());
    let line = border(annotation, style.ink.clone());
    let width = line.as_ref().map_or(0.0, |line| line.width);

    let frame = inner_area(annotation, area);
    pen.fill_and_stroke(&frame.inset(-width / 2.0), ink(annotation, "C").as_ref(), line.as_ref());
    let pointer = line.unwrap_or_else(|| Stroke::solid(style.ink.clone(), 1.0));
    open_line(pen, annotation, "CL", Some(pointer), None);

    let contents = text(annotation, "Contents");
    let frame = turn(pen, frame, annotation.get("Rotate").unwrap_or(0));
    style.write(context, pen, &contents, frame.inset(-width - TEXT_PADDING), Layout::Paragraphs)?;
    Ok(!contents.is_empty() || !annotation.contains_key("RC"))
}
