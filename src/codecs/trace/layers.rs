//! The order in which the colours are painted, and how far each reaches.
//!
//! Two shapes that only touch let the background shine through their seam. So a colour goes on
//! beneath those that are painted over it.

use std::cmp::Reverse;

use super::Raster;
use super::palette::{Blend, Color};

/// In pixels: how far a colour reaches beneath a shape that it does not surround.
const UNDERLAP: usize = 2;

pub(super) struct Layers<'a> {
    raster: &'a Raster,
    palette: &'a [Color],
    blends: Vec<Blend>,
    /// Places in the palette: those that hide nothing, and then the others from the largest.
    order: Vec<usize>,
}

impl<'a> Layers<'a> {
    pub fn new(raster: &'a Raster, palette: &'a [Color], blends: Vec<Blend>) -> Self {
        let mut areas = vec![0_usize; palette.len()];
        for blend in &blends {
            areas[usize::from(blend.major)] += 1;
        }

        let mut order = Vec::from_iter(0..palette.len());
        order.sort_by_key(|&layer| (is_opaque(palette[layer]), Reverse(areas[layer])));
        Self { raster, palette, blends, order }
    }

    pub fn bottom_up(&self) -> impl Iterator<Item = usize> {
        self.order.iter().copied().filter(|&layer| self.palette[layer][3] > 0)
    }

    /// For each pixel, the share of it that a layer's shape covers.
    pub fn coverage(&self, layer: usize) -> Vec<f32> {
        let mut is_above = vec![false; self.palette.len()];
        if is_opaque(self.palette[layer]) {
            for &other in self.order.iter().skip_while(|&&other| other != layer).skip(1) {
                is_above[other] = true;
            }
        }

        let is_underlaid = self.underlaid(layer, &is_above);
        let covered = |(blend, is_underlaid): (&Blend, bool)| {
            let parts = [(blend.major, blend.share), (blend.minor, 1.0 - blend.share)];
            let parts = parts.map(|(color, share)| (usize::from(color), share)).into_iter();
            let own =
                parts.filter(|&(color, _)| color == layer || (is_underlaid && is_above[color]));
            own.map(|(_, share)| share).sum()
        };
        self.blends.iter().zip(is_underlaid).map(covered).collect()
    }

    /// The pixels in which a layer goes on beneath those above it: its own, the whole of the
    /// islands in it, and the rim of its other neighbours.
    fn underlaid(&self, layer: usize, is_above: &[bool]) -> Vec<bool> {
        let color_at = |place: usize| usize::from(self.blends[place].major);
        let mut underlaid = Vec::from_iter((0..self.blends.len()).map(|at| color_at(at) == layer));
        let mut is_seen = vec![false; self.blends.len()];

        for start in 0..self.blends.len() {
            if is_seen[start] || !is_above[color_at(start)] {
                continue;
            }

            let mut region = vec![start];
            let mut rim = Vec::new();
            let mut is_island = true;
            let mut next = 0;
            is_seen[start] = true;

            while let Some(&place) = region.get(next) {
                next += 1;
                for other in self.raster.around(place, 1) {
                    if color_at(other) == layer {
                        rim.push(other);
                    } else if !is_above[color_at(other)] {
                        is_island = false;
                    } else if !std::mem::replace(&mut is_seen[other], true) {
                        region.push(other);
                    }
                }
            }

            if !is_island || rim.is_empty() {
                rim.sort_unstable();
                rim.dedup();
                region =
                    rim.iter().flat_map(|&place| self.raster.around(place, UNDERLAP)).collect();
            }
            for place in region {
                underlaid[place] = true;
            }
        }
        underlaid
    }
}

fn is_opaque([.., alpha]: Color) -> bool {
    alpha == u8::MAX
}
