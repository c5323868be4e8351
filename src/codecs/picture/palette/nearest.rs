//! How far apart colours are, and which of a table is the nearest.

use std::array;

use super::Color;

/// A colour multiplied by its alpha, on axes that are as long as the eye is keen for them.
pub(super) type Point = [f32; 4];

const AXES: Point = [0.8, 1.0, 0.6, 1.5];
/// A mean of opaque colours and a few soft ones should not let the background through.
const NEARLY_OPAQUE: f32 = 252.0;

pub(super) fn to_point(color: Color) -> Point {
    let opacity = f32::from(color[3]) / 255.0;
    let shares = [opacity, opacity, opacity, 1.0];

    array::from_fn(|axis| f32::from(color[axis]) * shares[axis] * AXES[axis])
}

pub(super) fn to_color(point: Point) -> Color {
    let alpha = (point[3] / AXES[3]).max(1.0);
    let mut color = array::from_fn(|axis| (point[axis] / AXES[axis] * 255.0 / alpha).round() as u8);

    color[3] = if alpha >= NEARLY_OPAQUE { u8::MAX } else { alpha.round() as u8 };
    color
}

#[inline]
pub(super) fn squared_distance(a: Point, b: Point) -> f32 {
    let [red, green, blue, alpha] = [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]];
    red * red + green * green + blue * blue + alpha * alpha
}

/// Orchard's search: from a good guess, only the guess's closest neighbours can be nearer.
pub(super) struct Search {
    pub points: Vec<Point>,
    /// For each point, all points by their squared distance from it.
    neighbours: Vec<Vec<(f32, u8)>>,
}

impl Search {
    pub fn among(points: Vec<Point>) -> Self {
        let mut neighbours = Vec::new();
        for &point in &points {
            let distances = points.iter().map(|&other| squared_distance(point, other));
            let mut list: Vec<_> = distances.zip(0..=u8::MAX).collect();

            // Floats that are not negative have the order of their bits.
            list.sort_unstable_by_key(|&(distance, index)| (distance.to_bits(), index));
            neighbours.push(list);
        }
        Self { points, neighbours }
    }

    pub fn nearest(&self, wanted: Point, guess: u8) -> u8 {
        let mut best = guess;
        let mut least = squared_distance(wanted, self.points[usize::from(guess)]);

        // Twice the distance, squared.
        let reach = 4.0 * least;
        for &(from_guess, index) in &self.neighbours[usize::from(guess)] {
            if from_guess >= reach {
                break;
            }

            let distance = squared_distance(wanted, self.points[usize::from(index)]);
            if distance < least {
                (best, least) = (index, distance);
            }
        }
        best
    }
}
