//! The rules in a filled path, which may be many thin bars or a hollow frame.

use kurbo::{BezPath, PathEl, Rect, Shape};

/// In points.
const THICKEST_RULE: f64 = 3.0;

/// The area of each bar, and the sides of a frame. The caller tells which are thin enough.
pub(super) fn bars(path: &BezPath) -> Vec<Rect> {
    let is_curved = |element: &PathEl| matches!(element, PathEl::QuadTo(..) | PathEl::CurveTo(..));
    if path.elements().iter().any(is_curved) {
        return Vec::new();
    }

    let outlines = path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_)));
    let areas: Vec<Rect> = outlines.map(|outline| outline.bounding_box()).collect();
    if !is_frame(path, &areas) {
        return areas;
    }

    let Rect { x0, y0, x1, y1 } = path.bounding_box();
    vec![
        Rect::new(x0, y0, x1, y0),
        Rect::new(x0, y1, x1, y1),
        Rect::new(x0, y0, x0, y1),
        Rect::new(x1, y0, x1, y1),
    ]
}

/// Whether all its corners lie at the corners of its area, and it goes around that twice.
fn is_frame(path: &BezPath, areas: &[Rect]) -> bool {
    let area = path.bounding_box();
    let is_at_corner = path.elements().iter().filter_map(PathEl::end_point).all(|point| {
        (point.x - area.x0).min(area.x1 - point.x) < THICKEST_RULE
            && (point.y - area.y0).min(area.y1 - point.y) < THICKEST_RULE
    });

    let has_hole = match areas {
        [outer, inner] => outer != inner && outer.contains(inner.center()),
        _ => path.area().abs() < area.perimeter(0.0).min(area.area() / 4.0) * THICKEST_RULE,
    };
    is_at_corner && has_hole && area.size().min_side() > 2.0 * THICKEST_RULE
}
