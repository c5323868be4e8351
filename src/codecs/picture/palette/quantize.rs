//! Choosing a table of colours: clusters are split where that helps most, and refined by k-means.

use std::array;
use std::ops::Range;

use image::RgbaImage;

use super::Color;
use super::nearest::{Point, Search, squared_distance, to_color, to_point};

/// Of a larger picture, only this many pixels are looked at.
const MOST_PIXELS: usize = 1 << 20;
/// Similar colours are merged until there are no more than this.
const MOST_SHADES: usize = 1 << 14;
/// Below 1, so that a small icon has a say beside a large gradient.
const WEIGHT_EXPONENT: f32 = 0.7;
/// A colour with one part in this many of the picture is a flat area, and is kept exactly.
const FLAT_AREA_PARTS: usize = 256;
const K_MEANS_ROUNDS: usize = 3;

/// A colour of the picture, and how much it counts.
#[derive(Clone, Copy)]
struct Shade {
    point: Point,
    weight: f32,
    cluster: u8,
}

/// At most `room` colours for all that is not fully transparent.
pub(super) fn choose(pixels: &RgbaImage, room: usize) -> Vec<Color> {
    let counts = histogram(pixels);
    if counts.len() <= room {
        return counts.into_iter().map(|(color, _)| color).collect();
    }

    let mut shades = shades(&counts);
    let mut centres = split(&mut shades, room);
    for _ in 0..K_MEANS_ROUNDS {
        centres = refined(&mut shades, centres);
    }

    let mut colors: Vec<Color> = centres.iter().copied().map(to_color).collect();
    pin_flat_areas(&mut colors, counts);
    colors
}

/// Each visible colour with its number of pixels, in an order that keeps similar ones together.
fn histogram(pixels: &RgbaImage) -> Vec<(Color, usize)> {
    let all: &[Color] = pixels.as_chunks().0;
    // An odd step does not fall in with patterns of two, four or eight pixels.
    let step = all.len().div_ceil(MOST_PIXELS) | 1;

    let visible = all.iter().step_by(step).filter(|color| color[3] > 0);
    let mut keyed: Vec<(u32, Color)> = visible.map(|&color| (morton_key(color), color)).collect();
    keyed.sort_unstable_by_key(|&(key, _)| key);

    keyed.chunk_by(|a, b| a == b).map(|run| (run[0].1, run.len())).collect()
}

/// The channels' bits interleaved, so that dropping the key's low bits merges similar colours.
fn morton_key(color: Color) -> u32 {
    let [red, green, blue, alpha] = color.map(|level| {
        let mut spread = u32::from(level);
        spread = (spread | spread << 12) & 0x000F_000F;
        spread = (spread | spread << 6) & 0x0303_0303;
        (spread | spread << 3) & 0x1111_1111
    });
    alpha << 3 | green << 2 | red << 1 | blue
}

fn shades(counts: &[(Color, usize)]) -> Vec<Shade> {
    let keys: Vec<u32> = counts.iter().map(|&(color, _)| morton_key(color)).collect();
    let mut dropped_bits = 0;
    while keys.chunk_by(|a, b| (a ^ b) >> dropped_bits == 0).count() > MOST_SHADES {
        dropped_bits += 1;
    }

    let mut shades = Vec::new();
    let mut counts = counts.iter();
    for similar in keys.chunk_by(|a, b| (a ^ b) >> dropped_bits == 0) {
        let mut mean = Mean::default();
        for &(color, count) in counts.by_ref().take(similar.len()) {
            mean.add(to_point(color), count as f32);
        }

        let weight = (mean.weight as f32).powf(WEIGHT_EXPONENT);
        shades.push(Shade { point: mean.point(), weight, cluster: 0 });
    }
    shades
}

#[derive(Default, Clone)]
struct Mean {
    sums: [f64; 4],
    weight: f64,
}

impl Mean {
    fn add(&mut self, point: Point, weight: f32) {
        for (sum, value) in self.sums.iter_mut().zip(point) {
            *sum += f64::from(value * weight);
        }
        self.weight += f64::from(weight);
    }

    fn point(&self) -> Point {
        self.sums.map(|sum| (sum / self.weight) as f32)
    }
}

struct Cluster {
    members: Range<usize>,
    centre: Point,
    /// The weighted squared error along each axis.
    spread: Point,
}

impl Cluster {
    fn of(shades: &[Shade], members: Range<usize>) -> Self {
        let mut mean = Mean::default();
        for shade in &shades[members.clone()] {
            mean.add(shade.point, shade.weight);
        }

        let centre = mean.point();
        let spread = array::from_fn(|axis| {
            let own = shades[members.clone()].iter();
            own.map(|shade| (shade.point[axis] - centre[axis]).powi(2) * shade.weight).sum()
        });
        Self { members, centre, spread }
    }

    fn error(&self) -> f32 {
        self.spread.iter().sum()
    }
}

/// Cuts the worst cluster across its longest axis until there are `room`. Returns their centres.
fn split(shades: &mut [Shade], room: usize) -> Vec<Point> {
    let mut clusters = vec![Cluster::of(shades, 0..shades.len())];

    while clusters.len() < room {
        let divisible = clusters.iter_mut().filter(|cluster| cluster.members.len() > 1);
        let Some(worst) = divisible.max_by(|a, b| a.error().total_cmp(&b.error())) else { break };
        let axis = (0..4).max_by(|&a, &b| worst.spread[a].total_cmp(&worst.spread[b]));
        let axis = axis.unwrap_or_default();

        let Range { start, end } = worst.members;
        let members = &mut shades[start..end];
        members.sort_by_key(|shade| shade.point[axis] > worst.centre[axis]);
        let below = members.partition_point(|shade| shade.point[axis] <= worst.centre[axis]);
        let middle = start + below.clamp(1, members.len() - 1);

        *worst = Cluster::of(shades, start..middle);
        clusters.push(Cluster::of(shades, middle..end));
    }

    for (index, cluster) in (0..=u8::MAX).zip(&clusters) {
        for shade in &mut shades[cluster.members.clone()] {
            shade.cluster = index;
        }
    }
    clusters.iter().map(|cluster| cluster.centre).collect()
}

/// Each centre moves to the mean of the shades that are nearest to it.
fn refined(shades: &mut [Shade], centres: Vec<Point>) -> Vec<Point> {
    let mut means = vec![Mean::default(); centres.len()];
    let search = Search::among(centres);

    for shade in shades {
        shade.cluster = search.nearest(shade.point, shade.cluster);
        means[usize::from(shade.cluster)].add(shade.point, shade.weight);
    }

    let moves = means.iter().zip(search.points);
    moves.map(|(mean, old)| if mean.weight > 0.0 { mean.point() } else { old }).collect()
}

/// Each takes the place of the nearest colour that is not pinned yet, in up to half of the table.
fn pin_flat_areas(colors: &mut [Color], mut counts: Vec<(Color, usize)>) {
    let total: usize = counts.iter().map(|&(_, count)| count).sum();
    counts.retain(|&(_, count)| count * FLAT_AREA_PARTS > total);
    counts.sort_by_key(|&(_, count)| total - count);
    counts.truncate(colors.len() / 2);

    for (pinned, (flat, _)) in counts.into_iter().enumerate() {
        let nearest = (pinned..colors.len()).min_by_key(|&index| {
            squared_distance(to_point(colors[index]), to_point(flat)).to_bits()
        });

        colors.swap(pinned, nearest.unwrap_or(pinned));
        colors[pinned] = flat;
    }
}
