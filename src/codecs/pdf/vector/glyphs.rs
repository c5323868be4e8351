//! The renderer defines a glyph anew for each place where it stands. Here they come to share their
//! shapes, which makes a page of text ten times smaller.

use std::collections::HashMap;

use kurbo::{Affine, BezPath, Shape, Vec2};

use super::attribute;
use crate::codecs::svg::path_data;

/// As a share of a glyph's size: nearer points are the same.
const TOLERANCE: f64 = 0.002;
/// Of a glyph's size.
const SIGNIFICANT_DIGITS: i32 = 4;

/// Where a glyph stands, and the identifier of the first one with its shape.
struct Placement {
    shape: String,
    origin: Vec2,
}

/// Each of `elements` is one tag.
pub(super) fn share(elements: &mut Vec<String>) {
    // A pattern would move with its glyph.
    if elements.iter().any(|element| used_glyph(element).is_some() && element.contains("url(")) {
        return;
    }

    let mut shapes = Shapes::default();
    let mut placements = HashMap::new();
    elements.retain_mut(|element| {
        let Some((id, outline)) = defined_glyph(element) else { return true };
        let (placement, definition) = shapes.place(&id, outline);
        placements.insert(id, placement);

        definition.map(|definition| *element = definition).is_some()
    });

    for element in elements {
        if let Some(id) = used_glyph(element)
            && let Some(Placement { shape, origin }) = placements.get(id)
        {
            let moved = format!(r##""#{shape}" x="{}" y="{}""##, origin.x as f32, origin.y as f32);
            *element = element.replacen(&format!(r##""#{id}""##), &moved, 1);
        }
    }
}

fn defined_glyph(element: &str) -> Option<(String, BezPath)> {
    let id = attribute(element, "id").filter(|_| element.starts_with(r#"<path id="g"#))?;
    Some((id.into(), BezPath::from_svg(attribute(element, "d")?).ok()?))
}

fn used_glyph(element: &str) -> Option<&str> {
    element
        .starts_with(r##"<use xlink:href="#g"##)
        .then(|| attribute(element, "xlink:href"))??
        .get(1..)
}

/// Outlines that begin at the origin, with their identifiers, by the number of their elements.
#[derive(Default)]
struct Shapes(HashMap<usize, Vec<(String, BezPath)>>);

impl Shapes {
    /// Also returns the definition of a shape that is new.
    fn place(&mut self, id: &str, mut outline: BezPath) -> (Placement, Option<String>) {
        let first_point = outline.elements().first().and_then(|start| start.end_point());
        let origin = first_point.unwrap_or_default().to_vec2();
        outline.apply_affine(Affine::translate(-origin));

        let size = outline.bounding_box().size().max_side();
        let known = self.0.entry(outline.elements().len()).or_default();
        if let Some((shape, _)) = known.iter().find(|(_, other)| is_alike(other, &outline, size)) {
            return (Placement { shape: shape.clone(), origin }, None);
        }

        let decimals = SIGNIFICANT_DIGITS - size.max(f64::EPSILON).log10().ceil() as i32;
        let definition = format!(r#"<path id="{id}" d="{}"/>"#, path_data(&outline, decimals));
        known.push((id.into(), outline));
        (Placement { shape: id.into(), origin }, Some(definition))
    }
}

fn is_alike(a: &BezPath, b: &BezPath, size: f64) -> bool {
    a.segments().zip(b.segments()).all(|(a, b)| {
        let (a, b) = (a.to_cubic(), b.to_cubic());
        let pairs = [(a.p0, b.p0), (a.p1, b.p1), (a.p2, b.p2), (a.p3, b.p3)];
        pairs.iter().all(|(a, b)| a.distance(*b) <= size * TOLERANCE)
    })
}
