//! The closed lines along which a coverage is one half: marching squares.

use std::collections::BTreeMap;

use kurbo::Point;

const LEVEL: f32 = 0.5;
/// In pixels. A smaller speck or hole is noise.
const SMALLEST_AREA: f64 = 1.5;

/// A pixel's column and row.
type Pixel = (i32, i32);
/// Two neighbouring pixels, the first within the shape and the second outside it.
type Crossing = (Pixel, Pixel);

/// Outlines and holes run in opposite directions. `coverage` has rows of `width`.
pub(super) fn of(coverage: &[f32], width: usize) -> Vec<Vec<Point>> {
    let field = Field { coverage, width: width as i32, height: (coverage.len() / width) as i32 };

    let mut successors = BTreeMap::new();
    for y in -1..field.height {
        for x in -1..field.width {
            field.link_crossings([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], &mut successors);
        }
    }

    let mut contours = Vec::new();
    while let Some((start, mut next)) = successors.pop_first() {
        let mut contour = vec![field.point(start)];
        while let Some(following) = successors.remove(&next) {
            contour.push(field.point(next));
            next = following;
        }

        if area(&contour) >= SMALLEST_AREA {
            contours.push(contour);
        }
    }
    contours
}

struct Field<'a> {
    coverage: &'a [f32],
    width: i32,
    height: i32,
}

impl Field<'_> {
    fn at(&self, (x, y): Pixel) -> f32 {
        let is_within = (0..self.width).contains(&x) && (0..self.height).contains(&y);
        if is_within { self.coverage[(y * self.width + x) as usize] } else { 0.0 }
    }

    /// Going round a square of four pixels, each way out of the shape is joined to the next way in.
    /// So pixels that touch at a corner are one shape, as the steps of a thin line are.
    fn link_crossings(&self, square: [Pixel; 4], successors: &mut BTreeMap<Crossing, Crossing>) {
        let is_inside = square.map(|pixel| self.at(pixel) > LEVEL);

        for last_inside in (0..4).filter(|&at| is_inside[at] && !is_inside[(at + 1) % 4]) {
            let later = (last_inside + 2..=last_inside + 4).find(|at| is_inside[at % 4]);
            let next_inside = later.unwrap_or(last_inside + 4);

            let way_out = (square[last_inside], square[(last_inside + 1) % 4]);
            let way_in = (square[next_inside % 4], square[(next_inside - 1) % 4]);
            successors.insert(way_out, way_in);
        }
    }

    /// What the two pixels have of the shape is thought to lie on the inner side.
    fn point(&self, (inside, outside): Crossing) -> Point {
        let centre = |(x, y): Pixel| Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5);
        let way = self.at(inside) + self.at(outside) - LEVEL;

        centre(inside).lerp(centre(outside), way.into())
    }
}

fn area(contour: &[Point]) -> f64 {
    let pairs = contour.iter().zip(contour.iter().cycle().skip(1));
    pairs.map(|(a, b)| a.to_vec2().cross(b.to_vec2())).sum::<f64>().abs() / 2.0
}
