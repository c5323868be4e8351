//! The instructions that build and paint a path.

use hayro::hayro_syntax::content::ops::TypedInstruction as Op;
use hayro::hayro_syntax::object::Number;
use kurbo::{Affine, BezPath, Point};

#[derive(Clone, Copy, PartialEq)]
pub(in super::super) enum Paint {
    Fill,
    Stroke,
}

/// The path that is being built, as it lies on the page.
#[derive(Default)]
pub(super) struct Path {
    outline: BezPath,
}

impl Path {
    /// If the instruction ends the path, the ways in which it is painted.
    pub fn follow(&mut self, op: &Op, transform: Affine) -> Option<&'static [Paint]> {
        let point = |x: Number, y: Number| transform * Point::new(x.as_f64(), y.as_f64());
        let is_begun = !self.outline.elements().is_empty();

        match op {
            Op::MoveTo(to) => self.outline.move_to(point(to.0, to.1)),
            Op::LineTo(to) if is_begun => self.outline.line_to(point(to.0, to.1)),
            Op::CubicTo(c) if is_begun => {
                self.outline.curve_to(point(c.0, c.1), point(c.2, c.3), point(c.4, c.5));
            }
            Op::CubicStartTo(c) => {
                let start = self.outline.current_position()?;
                self.outline.curve_to(start, point(c.0, c.1), point(c.2, c.3));
            }
            Op::CubicEndTo(c) if is_begun => {
                self.outline.curve_to(point(c.0, c.1), point(c.2, c.3), point(c.2, c.3));
            }
            Op::RectPath(r) => self.add_rectangle([r.0, r.1, r.2, r.3], transform),
            Op::ClosePath(_) => self.close(),
            op => return self.end(op),
        }
        None
    }

    pub fn outline(&self) -> &BezPath {
        &self.outline
    }

    pub fn clear(&mut self) {
        self.outline.truncate(0);
    }

    fn end(&mut self, op: &Op) -> Option<&'static [Paint]> {
        let paints: &[Paint] = match op {
            Op::EndPath(_) => &[],
            Op::StrokePath(_) => &[Paint::Stroke],
            Op::FillPathEvenOdd(_)
            | Op::FillPathNonZero(_)
            | Op::FillPathNonZeroCompatibility(_) => &[Paint::Fill],
            Op::FillAndStrokeEvenOdd(_) | Op::FillAndStrokeNonZero(_) => {
                &[Paint::Fill, Paint::Stroke]
            }
            Op::CloseAndStrokePath(_) => {
                self.close();
                &[Paint::Stroke]
            }
            Op::CloseFillAndStrokeEvenOdd(_) | Op::CloseFillAndStrokeNonZero(_) => {
                self.close();
                &[Paint::Fill, Paint::Stroke]
            }
            _ => return None,
        };
        Some(if self.outline.is_empty() { &[] } else { paints })
    }

    fn add_rectangle(&mut self, numbers: [Number; 4], transform: Affine) {
        let [x, y, width, height] = numbers.map(|number| number.as_f64());

        self.outline.move_to(transform * Point::new(x, y));
        for corner in [(x + width, y), (x + width, y + height), (x, y + height)] {
            self.outline.line_to(transform * Point::from(corner));
        }
        self.close();
    }

    fn close(&mut self) {
        if !self.outline.elements().is_empty() {
            self.outline.close_path();
        }
    }
}
