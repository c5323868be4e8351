//! Giving each pixel a colour of the table, with Floyd and Steinberg's error diffusion.

use std::{array, mem};

use image::RgbaImage;

use super::nearest::{Point, Search, to_point};
use super::{CLEAR, Color};

/// Neighbours that differ by more than this in a channel are an edge.
const EDGE_CONTRAST: u8 = 12;
/// A colour far from all in the table would otherwise smear across its surroundings.
const MOST_ERROR: f32 = 24.0;
/// The sixteenths of an error that go to the right, and to the three pixels below.
const TO_RIGHT: f32 = 7.0 / 16.0;
const TO_BELOW: [f32; 3] = [3.0 / 16.0, 5.0 / 16.0, 1.0 / 16.0];
const NO_ERROR: Point = [0.0; 4];

/// Where errors are spread. A pixel whose colour is in the table always keeps it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Dithering {
    Everywhere,
    /// Where bands would show. The noise costs bytes, and edges hide an error anyway.
    InGradients,
}

pub(super) fn indexes(pixels: &RgbaImage, colors: &[Color], dithering: Dithering) -> Vec<u8> {
    let width = pixels.width() as usize;
    let all: &[Color] = pixels.as_chunks().0;
    let search = Search::among(colors.iter().copied().map(to_point).collect());
    let clear = colors.iter().position(|&color| color == CLEAR).unwrap_or_default() as u8;

    // With one more at either end, for what falls off the picture.
    let mut errors = vec![NO_ERROR; width + 2];
    let mut errors_below = errors.clone();

    let mut indexes = Vec::with_capacity(all.len());
    let mut nearest = 0;
    for start in (0..all.len()).step_by(width) {
        for (x, &color) in all[start..start + width].iter().enumerate() {
            if color[3] == 0 {
                indexes.push(clear);
                continue;
            }

            let point = to_point(color);
            nearest = search.nearest(point, nearest);
            if colors[usize::from(nearest)] == color
                || (dithering == Dithering::InGradients && is_edge(all, start + x, width))
            {
                indexes.push(nearest);
                continue;
            }

            let wanted: Point = array::from_fn(|axis| point[axis] + errors[x + 1][axis]);
            let dithered = search.nearest(wanted, nearest);
            // No error may make a hole.
            let index = if colors[usize::from(dithered)] == CLEAR { nearest } else { dithered };
            indexes.push(index);

            let error = error(wanted, search.points[usize::from(index)]);
            add_share(&mut errors[x + 2], error, TO_RIGHT);
            for (below, share) in errors_below[x..].iter_mut().zip(TO_BELOW) {
                add_share(below, error, share);
            }
        }

        mem::swap(&mut errors, &mut errors_below);
        errors_below.fill(NO_ERROR);
    }
    indexes
}

fn error(wanted: Point, taken: Point) -> Point {
    array::from_fn(|axis| (wanted[axis] - taken[axis]).clamp(-MOST_ERROR, MOST_ERROR))
}

fn add_share(sum: &mut Point, error: Point, share: f32) {
    for (sum, error) in sum.iter_mut().zip(error) {
        *sum += error * share;
    }
}

fn is_edge(all: &[Color], place: usize, width: usize) -> bool {
    let around = [place.wrapping_sub(width), place.wrapping_sub(1), place + 1, place + width];
    let mut neighbours = around.into_iter().filter_map(|other| all.get(other));

    neighbours.any(|other| other.iter().zip(all[place]).any(|(a, b)| a.abs_diff(b) > EDGE_CONTRAST))
}
