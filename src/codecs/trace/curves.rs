//! Fitting a contour with few lines and cubic curves, and giving it its corners back.
//!
//! The curves are found by least squares, and split where they stray (Schneider's method).

use kurbo::{BezPath, CubicBez, ParamCurve, ParamCurveDeriv, Point, Vec2};

// In pixels: how far the outline may stray from the contour.
const TOLERANCE: f64 = 0.3;
/// For a picture without anti-aliasing, whose contours are stairs.
const STAIR_TOLERANCE: f64 = 0.5;
/// A restored corner lies no further from the rounded one.
const LONGEST_TIP: f64 = 3.0;

// In points of the contour, which are up to a pixel apart.
/// So many on each side of a corner are rounded off by the pixels.
const ROUNDED: usize = 1;
/// A direction is measured over so many.
const STRETCH: usize = 4;

/// In radians.
const GENTLEST_CORNER: f64 = 0.65;
const GENTLEST_STAIR_CORNER: f64 = 0.85;
/// A corner has made this share of its turn near its point. An arc turns evenly.
const SUDDENNESS: f64 = 0.65;
/// The weights of five points in a row, whose mean takes the steps out of stairs.
const EVENING: [f64; 5] = [0.1, 0.25, 0.3, 0.25, 0.1];
const REFINEMENTS: usize = 6;

pub(super) fn fitted(contour: &[Point]) -> BezPath {
    let has_stairs = has_stairs(contour);
    let tolerance = if has_stairs { STAIR_TOLERANCE } else { TOLERANCE };
    let mut fitter = Fitter { path: BezPath::new(), tolerance };

    let ring = Ring(contour);
    let evened = if has_stairs { ring.evened() } else { contour.to_vec() };
    let evened = Ring(&evened);

    let corners = ring.corners(if has_stairs { GENTLEST_STAIR_CORNER } else { GENTLEST_CORNER });
    match corners.first() {
        None => fitter.smooth_loop(&evened),
        Some(first) => fitter.path.move_to(first.tip),
    }

    for (from, to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let end = if to.index > from.index { to.index } else { to.index + contour.len() };
        let between =
            (from.index + ROUNDED + 1..end.saturating_sub(ROUNDED)).map(|at| evened.at(at, 0));

        let points = Vec::from_iter([from.tip].into_iter().chain(between).chain([to.tip]));
        let reach = STRETCH.min(points.len() - 1);
        let leaving = points[reach] - from.tip;
        fitter.fit(&points, leaving, to.tip - points[points.len() - 1 - reach]);
    }

    fitter.path.close_path();
    fitter.path
}

/// Without anti-aliasing, even a slanting edge lies exactly between its pixels.
fn has_stairs(contour: &[Point]) -> bool {
    let is_on_grid =
        |point: Point| (point.x * 2.0).fract() == 0.0 && (point.y * 2.0).fract() == 0.0;
    let slanting =
        contour.windows(2).filter(|step| step[0].x != step[1].x && step[0].y != step[1].y);

    let (on_grid, others): (Vec<_>, Vec<_>) = slanting.partition(|step| is_on_grid(step[0]));
    on_grid.len() > others.len()
}

struct Ring<'a>(&'a [Point]);

struct Corner {
    index: usize,
    tip: Point,
}

impl Ring<'_> {
    fn at(&self, index: usize, offset: isize) -> Point {
        self.0[(index as isize + offset).rem_euclid(self.0.len() as isize) as usize]
    }

    /// The directions before and after a point, leaving out `gap` points on each side.
    fn directions(&self, index: usize, gap: usize) -> (Vec2, Vec2) {
        let (near, far) = (gap as isize, (gap + STRETCH) as isize);
        (self.at(index, -near) - self.at(index, -far), self.at(index, far) - self.at(index, near))
    }

    fn turn(&self, index: usize, gap: usize) -> f64 {
        let (before, after) = self.directions(index, gap);
        before.cross(after).atan2(before.dot(after)).abs()
    }

    /// Each point moves towards its neighbours.
    fn evened(&self) -> Vec<Point> {
        let mean = |index: usize| {
            let near =
                (-2..).zip(EVENING).map(|(offset, share)| self.at(index, offset).to_vec2() * share);
            near.sum::<Vec2>().to_point()
        };
        (0..self.0.len()).map(mean).collect()
    }

    fn corners(&self, gentlest: f64) -> Vec<Corner> {
        let count = self.0.len();
        if count < 4 * STRETCH {
            return Vec::new();
        }
        let sharpness = Vec::from_iter((0..count).map(|index| self.turn(index, 0)));

        let mut corners = Vec::new();
        for index in 0..count {
            let mut near =
                (index + count - STRETCH + 1..index + count + STRETCH).map(|at| at % count);
            let is_peak = near.all(|other| (sharpness[other], other) <= (sharpness[index], index));

            let turn = self.turn(index, ROUNDED);
            let is_sudden = turn > SUDDENNESS * self.turn(index, ROUNDED + STRETCH);
            if is_peak && turn > gentlest && (is_sudden || self.has_straight_sides(index)) {
                corners.push(Corner { index, tip: self.tip(index) });
            }
        }
        corners
    }

    /// True of a corner that is soon followed by the next, as at the end of a stroke.
    fn has_straight_sides(&self, index: usize) -> bool {
        const STRAIGHT: f64 = 0.12;

        [-1, 1].into_iter().all(|side| {
            let points = (1..=STRETCH).map(|step| self.at(index, side * (ROUNDED + step) as isize));
            is_straight(&Vec::from_iter(points), STRAIGHT)
        }) && self.turn(index, 0) > 2.0 * GENTLEST_CORNER
    }

    /// Where the two sides would meet.
    fn tip(&self, index: usize) -> Point {
        let (before, after) = self.directions(index, ROUNDED);
        let start = self.at(index, -(ROUNDED as isize));
        let end = self.at(index, ROUNDED as isize);

        let tip = start + before * ((end - start).cross(after) / before.cross(after));
        let rounded = self.at(index, 0);
        if tip.distance(rounded) <= LONGEST_TIP { tip } else { rounded }
    }
}

struct Fitter {
    path: BezPath,
    tolerance: f64,
}

impl Fitter {
    /// In two halves, since one curve cannot come back to its start.
    fn smooth_loop(&mut self, ring: &Ring) {
        let count = ring.0.len();
        let reach = STRETCH.min(count / 4).max(1) as isize;
        let direction = |index| ring.at(index, reach) - ring.at(index, -reach);

        self.path.move_to(ring.at(0, 0));
        for (start, end) in [(0, count / 2), (count / 2, count)] {
            let points = Vec::from_iter((start..=end).map(|index| ring.at(index, 0)));
            self.fit(&points, direction(start), direction(end));
        }
    }

    /// Goes on from the first of the points to the last, in the given directions there.
    fn fit(&mut self, points: &[Point], leaving: Vec2, arriving: Vec2) {
        let last = points.len() - 1;
        if is_straight(points, self.tolerance) {
            return self.path.line_to(points[last]);
        }

        let mut places = places_by_length(points);
        let mut worst = last / 2;
        for _ in 0..REFINEMENTS {
            let curve = least_squares(points, &places, unit(leaving), unit(arriving));
            for (place, &point) in places.iter_mut().zip(points) {
                *place = nearer_place(&curve, point, *place);
            }

            let error = |index: usize| curve.eval(places[index]).distance(points[index]);
            worst = (1..last).max_by(|&a, &b| error(a).total_cmp(&error(b))).unwrap_or(worst);
            if error(worst) <= self.tolerance {
                return self.path.curve_to(curve.p1, curve.p2, curve.p3);
            }
        }

        // A split near an end would make the recursion deep.
        let split = worst.clamp(last.div_ceil(8), last - last.div_ceil(8));
        let reach = STRETCH.min(split).min(last - split);
        let direction = points[split + reach] - points[split - reach];
        self.fit(&points[..=split], leaving, direction);
        self.fit(&points[split..], direction, arriving);
    }
}

fn is_straight(points: &[Point], tolerance: f64) -> bool {
    let [first, between @ .., last] = points else { return true };
    let along = unit(*last - *first);
    let length = first.distance(*last);

    between.iter().all(|&point| {
        let nearest = *first + along * (point - *first).dot(along).clamp(0.0, length);
        nearest.distance(point) <= tolerance
    })
}

fn unit(vector: Vec2) -> Vec2 {
    vector / vector.length().max(f64::EPSILON)
}

/// For each point, its share of the way.
fn places_by_length(points: &[Point]) -> Vec<f64> {
    let mut length = 0.0;
    let mut lengths = vec![0.0];

    for pair in points.windows(2) {
        length += pair[0].distance(pair[1]);
        lengths.push(length);
    }
    lengths.into_iter().map(|part| part / length).collect()
}

/// Finds the lengths of the two handles, whose directions are given.
fn least_squares(points: &[Point], places: &[f64], leaving: Vec2, arriving: Vec2) -> CubicBez {
    let (start, end) = (points[0], points[points.len() - 1]);
    let without_handles = CubicBez::new(start, start, end, end);

    let (mut first_square, mut product, mut second_square) = (0.0, 0.0, 0.0);
    let (mut first_pull, mut second_pull) = (0.0, 0.0);
    for (&point, &t) in points.iter().zip(places) {
        let first = leaving * (3.0 * t * (1.0 - t) * (1.0 - t));
        let second = arriving * (-3.0 * t * t * (1.0 - t));
        let miss = point - without_handles.eval(t);

        first_square += first.dot(first);
        product += first.dot(second);
        second_square += second.dot(second);
        first_pull += first.dot(miss);
        second_pull += second.dot(miss);
    }

    let determinant = first_square * second_square - product * product;
    let mut handles = [
        (first_pull * second_square - second_pull * product) / determinant,
        (second_pull * first_square - first_pull * product) / determinant,
    ];
    let chord = start.distance(end);
    if !handles.iter().all(|length| (0.0..2.0 * chord).contains(length)) {
        handles = [chord / 3.0; 2];
    }
    CubicBez::new(start, start + leaving * handles[0], end - arriving * handles[1], end)
}

/// One step towards the place on the curve that is nearest to the point.
fn nearer_place(curve: &CubicBez, point: Point, place: f64) -> f64 {
    let velocity = curve.deriv().eval(place).to_vec2();
    let step = (point - curve.eval(place)).dot(velocity) / velocity.hypot2().max(f64::EPSILON);

    (place + step).clamp(0.0, 1.0)
}
