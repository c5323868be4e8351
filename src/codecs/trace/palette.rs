//! The few colours that a picture is made of, and each pixel as a blend of two of them.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::Raster;
use crate::base::context::Context;
use crate::base::error::Result;

/// Premultiplied red, green and blue, and alpha.
pub(super) type Color = [u8; 4];

/// A set of colours is the bits of one number.
const MAX_COLORS: usize = u32::BITS as usize;
/// Only so many of a picture's most frequent colours are considered.
const MAX_CANDIDATES: usize = 4096;
/// A colour in fewer pixels is noise.
const FEWEST_PIXELS: usize = 6;
/// And so is one in less than one of so many.
const RAREST: usize = 20_000;

// Distances between colours.
/// A pixel this near to all its neighbours lies within a shape, and not on an edge.
const FLAT: f32 = 12.0;
/// Nearer colours are one. It grows until the palette is small enough.
const DISTINCT: f32 = 20.0;
const DISTINCT_GROWTH: f32 = 1.25;
/// A pixel this far from every blend is of a colour of its own. JPEG's ringing stays below it.
const UNEXPLAINED: f32 = 56.0;
/// In pixels: how far from an edge the colours on its sides are looked for.
const EDGE_REACH: usize = 3;

/// Two places in the palette, and the share of the first, which is at least half.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    pub major: u8,
    pub minor: u8,
    pub share: f32,
}

/// Never empty.
pub(super) fn of(context: &Context, raster: &Raster) -> Result<Vec<Color>> {
    let mut flat = HashMap::new();
    let mut edges = HashMap::new();
    for (place, &color) in raster.pixels.iter().enumerate() {
        let counts = if is_flat(raster, place) { &mut flat } else { &mut edges };
        *counts.entry(color).or_insert(0) += 1;
    }
    context.checkpoint()?;

    let fewest = FEWEST_PIXELS.max(raster.pixels.len() / RAREST);
    let flat = most_frequent(flat);
    let mut spacing = DISTINCT;
    let mut palette = distinct(&flat, spacing, fewest);
    while palette.len() > MAX_COLORS {
        spacing *= DISTINCT_GROWTH;
        palette = distinct(&flat, spacing, fewest);
    }

    let edges = most_frequent(edges);
    if palette.is_empty() {
        palette.extend(edges.iter().chain(&flat).take(1).map(|&(color, _)| color));
    }
    add_colors_of_thin_lines(&mut palette, &distinct(&edges, DISTINCT, FEWEST_PIXELS));
    Ok(palette)
}

fn is_flat(raster: &Raster, place: usize) -> bool {
    let own = raster.pixels[place];
    let mut neighbours = raster.around(place, 1).map(|other| raster.pixels[other]);

    neighbours.all(|other| other == own || distance(other, own) <= FLAT)
}

fn most_frequent(counts: HashMap<Color, usize>) -> Vec<(Color, usize)> {
    let mut counts = Vec::from_iter(counts);
    counts.sort_unstable_by_key(|&(color, count)| (Reverse(count), color));
    counts.truncate(MAX_CANDIDATES);
    counts
}

/// The most frequent colour of each cluster that has enough pixels.
fn distinct(counts: &[(Color, usize)], spacing: f32, fewest: usize) -> Vec<Color> {
    let mut clusters: Vec<(Color, usize)> = Vec::new();

    for &(color, count) in counts {
        match clusters.iter_mut().find(|(chosen, _)| distance(*chosen, color) < spacing) {
            Some((_, total)) => *total += count,
            None => clusters.push((color, count)),
        }
    }
    clusters.into_iter().filter(|&(_, total)| total >= fewest).map(|(color, _)| color).collect()
}

/// A thin line has no flat pixel. The farthest colour comes first, since its blends then explain others.
fn add_colors_of_thin_lines(palette: &mut Vec<Color>, candidates: &[Color]) {
    while palette.len() < MAX_COLORS {
        let errors = candidates.iter().map(|&color| (color, best_blend(color, palette, !0).1));

        match errors.max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((color, error)) if error > UNEXPLAINED => palette.push(color),
            _ => return,
        }
    }
}

/// One for each pixel.
pub(super) fn blends(context: &Context, raster: &Raster, palette: &[Color]) -> Result<Vec<Blend>> {
    let flat_colors: Vec<Option<u8>> = (0..raster.pixels.len())
        .map(|place| is_flat(raster, place).then(|| nearest(raster.pixels[place], palette)))
        .collect();

    let mut blends = Vec::with_capacity(flat_colors.len());
    for (place, &color) in raster.pixels.iter().enumerate() {
        if place % raster.width == 0 {
            context.checkpoint()?;
        }
        if let Some(own) = flat_colors[place] {
            blends.push(Blend { major: own, minor: own, share: 1.0 });
            continue;
        }

        // Between black and white lies no grey shape, even if the palette has that grey.
        let nearby = raster.around(place, EDGE_REACH).filter_map(|other| flat_colors[other]);
        let nearby = nearby.fold(0_u32, |set, index| set | 1 << index);
        let (mut blend, error) = best_blend(color, palette, nearby);
        if error > DISTINCT {
            let wider = nearby | 1 << nearest(color, palette);
            blend = best_blend(color, palette, if error > UNEXPLAINED { !0 } else { wider }).0;
        }
        blends.push(blend);
    }
    Ok(blends)
}

fn nearest(color: Color, palette: &[Color]) -> u8 {
    let distances = (0..).zip(palette).map(|(index, &other)| (index, distance(color, other)));
    distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// Of those colours of the palette whose bit is in `set`; and how far it is from `color`.
fn best_blend(color: Color, palette: &[Color], set: u32) -> (Blend, f32) {
    let members = || (0..).zip(palette).filter(|(index, _)| set >> index & 1 == 1);
    let mut best = (Blend { major: 0, minor: 0, share: 1.0 }, f32::INFINITY);

    for (major, &near) in members() {
        let offset = difference(color, near);

        for (minor, &far) in members() {
            let span = difference(far, near);
            let way = (dot(offset, span) / dot(span, span).max(1.0)).clamp(0.0, 0.5);
            let error =
                dot(offset, offset) - way * (2.0 * dot(offset, span) - way * dot(span, span));
            if error < best.1 {
                best = (Blend { major, minor, share: 1.0 - way }, error);
            }
        }
    }
    (best.0, best.1.max(0.0).sqrt())
}

fn distance(a: Color, b: Color) -> f32 {
    let step = difference(a, b);
    dot(step, step).sqrt()
}

fn difference(a: Color, b: Color) -> [f32; 4] {
    std::array::from_fn(|channel| f32::from(a[channel]) - f32::from(b[channel]))
}

fn dot(a: [f32; 4], b: [f32; 4]) -> f32 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3]
}
