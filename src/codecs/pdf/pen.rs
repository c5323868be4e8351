//! Writing the instructions of a content stream.

use kurbo::{Affine, BezPath, PathEl, Point, QuadBez, Shape};

/// In points: how far the curves of a circle may stray from it.
const TOLERANCE: f64 = 0.01;

/// One, three or four components: grey, RGB or CMYK.
#[derive(Clone)]
pub(super) struct Ink(Vec<f64>);

impl Ink {
    /// No components mean that nothing is painted.
    pub fn new(components: Vec<f64>) -> Option<Self> {
        matches!(components.len(), 1 | 3 | 4).then_some(Self(components))
    }

    pub fn black() -> Self {
        Self(vec![0.0])
    }

    pub fn yellow() -> Self {
        Self(vec![1.0, 1.0, 0.0])
    }

    fn fill_operator(&self) -> &'static str {
        match self.0.len() {
            1 => "g",
            3 => "rg",
            _ => "k",
        }
    }
}

#[derive(Clone)]
pub(super) struct Stroke {
    pub ink: Ink,
    pub width: f64,
    pub dashes: Vec<f64>,
}

impl Stroke {
    pub fn solid(ink: Ink, width: f64) -> Self {
        Self { ink, width, dashes: Vec::new() }
    }
}

#[derive(Default)]
pub(super) struct Pen {
    pub content: String,
}

impl Pen {
    pub fn instruct(&mut self, operands: &[f64], operator: &str) {
        for operand in operands {
            self.content += &format!("{operand:.5} ");
        }
        self.content += operator;
        self.content.push('\n');
    }

    pub fn transform(&mut self, transform: Affine) {
        self.instruct(&transform.as_coeffs(), "cm");
    }

    pub fn fill(&mut self, shape: &impl Shape, ink: &Ink) {
        self.instruct(&ink.0, ink.fill_operator());
        self.path(shape);
        self.instruct(&[], "f");
    }

    pub fn stroke(&mut self, shape: &impl Shape, stroke: &Stroke) {
        self.instruct(&stroke.ink.0, &stroke.ink.fill_operator().to_uppercase());
        self.instruct(&[stroke.width], "w [");
        self.instruct(&stroke.dashes, "] 0 d");
        self.path(shape);
        self.instruct(&[], "S");
    }

    pub fn fill_and_stroke(
        &mut self,
        shape: &impl Shape,
        ink: Option<&Ink>,
        line: Option<&Stroke>,
    ) {
        if let Some(ink) = ink {
            self.fill(shape, ink);
        }
        if let Some(line) = line {
            self.stroke(shape, line);
        }
    }

    pub fn round_corners(&mut self) {
        self.instruct(&[], "1 J 1 j");
    }

    fn path(&mut self, shape: &impl Shape) {
        for element in without_quadratics(&shape.to_path(TOLERANCE)) {
            match element {
                PathEl::MoveTo(end) => self.instruct(&[end.x, end.y], "m"),
                PathEl::LineTo(end) => self.instruct(&[end.x, end.y], "l"),
                PathEl::CurveTo(first, second, end) => {
                    self.instruct(&[first.x, first.y, second.x, second.y, end.x, end.y], "c");
                }
                _ => self.instruct(&[], "h"),
            }
        }
    }
}

/// PDF and PostScript know only cubic curves.
pub(super) fn without_quadratics(path: &BezPath) -> Vec<PathEl> {
    let mut elements = path.elements().to_vec();
    let mut current = Point::ZERO;

    for element in &mut elements {
        if let PathEl::QuadTo(control, end) = *element {
            let cubic = QuadBez::new(current, control, end).raise();
            *element = PathEl::CurveTo(cubic.p1, cubic.p2, cubic.p3);
        }
        current = element.end_point().unwrap_or(current);
    }
    elements
}

pub(super) fn polyline(points: impl IntoIterator<Item = Point>) -> BezPath {
    let mut path = BezPath::new();

    for point in points {
        path.push(if path.elements().is_empty() {
            PathEl::MoveTo(point)
        } else {
            PathEl::LineTo(point)
        });
    }
    path
}

pub(super) fn polygon(points: impl IntoIterator<Item = Point>) -> BezPath {
    let mut path = polyline(points);
    if !path.elements().is_empty() {
        path.close_path();
    }
    path
}
