//! Text that is turned on its side to fit into the cell of a table.

use kurbo::{Affine, Rect};

use super::rules::Rules;
use super::run::Run;

/// In ems: how far from the text the sides of its cell may be, and its top and bottom.
const SIDE_REACH: f64 = 5.0;
const END_REACH: f64 = 10.0;

/// Takes the runs that stand between rules on all sides, and places them on the upright page.
/// `angle` is the page's own, in degrees.
pub(super) fn take_cells(turned: &mut [Vec<Run>], angle: i32, pieces: &[Rect]) -> Vec<Run> {
    if turned.is_empty() {
        return Vec::new();
    }

    let rules = Rules::new(pieces, &[]);
    let mut cells = Vec::new();
    for runs in turned {
        let boxed = runs.extract_if(.., |run| is_boxed(area_on_page(run, angle), run.size, &rules));
        cells.extend(boxed.map(|run| placed(run, angle)));
    }
    cells
}

fn area_on_page(run: &Run, angle: i32) -> Rect {
    let turn = f64::from(run.glyphs[0].angle - angle).to_radians();
    Affine::rotate(turn).transform_rect_bbox(run.area())
}

fn is_boxed(area: Rect, size: f64, rules: &Rules) -> bool {
    let middle = area.center();
    let reach = area.inflate(SIDE_REACH * size, END_REACH * size);

    rules.has_upright(&(reach.x0..=area.x0), middle.y)
        && rules.has_upright(&(area.x1..=reach.x1), middle.y)
        && rules.has_level(middle.x, &(reach.y0..=area.y0))
        && rules.has_level(middle.x, &(area.y1..=reach.y1))
}

/// As one line through the middle of its area, with its glyphs squeezed into that area's width.
fn placed(mut run: Run, angle: i32) -> Run {
    let area = area_on_page(&run, angle);
    let baseline = area.center().y + run.baseline - run.area().center().y;
    let step = area.width() / run.glyphs.len() as f64;

    for (glyph, index) in run.glyphs.iter_mut().zip(0..) {
        glyph.left = area.x0 + step * f64::from(index);
        glyph.right = glyph.left + step;
        glyph.baseline += baseline - run.baseline;
    }
    Run { left: area.x0, right: area.x1, baseline, drawn: 0..0, ..run }
}
