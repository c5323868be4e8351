//! Between two stages: bands are put back in order, and regrouped as the next stage wants them.

use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use image::DynamicImage;

use super::band::{joined, row_bytes};
use crate::base::error::Result;

/// Takes numbered things in any order, and gives them from 0 upwards.
pub(super) struct InOrder<T> {
    next: usize,
    early: BTreeMap<usize, T>,
}

impl<T> InOrder<T> {
    pub fn new() -> Self {
        Self { next: 0, early: BTreeMap::new() }
    }

    /// The number that is being waited for.
    pub fn awaited(&self) -> usize {
        self.next
    }

    pub fn put(&mut self, number: usize, thing: T) {
        self.early.insert(number, thing);
    }

    pub fn take(&mut self) -> Option<T> {
        let thing = self.early.remove(&self.next)?;
        self.next += 1;
        Some(thing)
    }
}

/// A band, and the rows of the picture that it holds.
#[derive(Clone)]
struct Placed {
    rows: Range<u32>,
    pixels: Arc<DynamicImage>,
}

/// Holds bands for as long as a window that is still to come needs them.
pub(super) struct Gatherer<'a> {
    windows: &'a [Range<u32>],
    /// The index of the first window that has not been given out.
    next: usize,
    bands: VecDeque<Placed>,
    rows_seen: u32,
}

impl<'a> Gatherer<'a> {
    pub fn new(windows: &'a [Range<u32>]) -> Self {
        Self { windows, next: 0, bands: VecDeque::new(), rows_seen: 0 }
    }

    pub fn is_finished(&self) -> bool {
        self.next == self.windows.len()
    }

    pub fn put(&mut self, band: DynamicImage) {
        let rows = self.rows_seen..self.rows_seen.saturating_add(band.height());
        self.rows_seen = rows.end;

        self.bands.push_back(Placed { rows, pixels: Arc::new(band) });
        self.forget_used_bands();
    }

    /// The next window, once all its rows are here.
    pub fn take(&mut self) -> Option<Window> {
        let rows = self.windows.get(self.next).filter(|rows| rows.end <= self.rows_seen)?.clone();
        let bands = self.bands.iter().take_while(|band| band.rows.start < rows.end);
        let window = Window { index: self.next, bands: bands.cloned().collect(), rows };

        self.next += 1;
        self.forget_used_bands();
        Some(window)
    }

    fn forget_used_bands(&mut self) {
        let first_needed = self.windows.get(self.next).map_or(u32::MAX, |rows| rows.start);
        self.bands.retain(|band| band.rows.end > first_needed);
    }
}

/// Rows that still lie in the bands that they came in.
pub(super) struct Window {
    pub index: usize,
    rows: Range<u32>,
    bands: Vec<Placed>,
}

impl Window {
    pub fn into_pixels(mut self) -> Result<DynamicImage> {
        if self.bands[0].rows == self.rows {
            return Ok(Arc::unwrap_or_clone(self.bands.swap_remove(0).pixels));
        }

        let mut parts = Vec::with_capacity(self.bands.len());
        for Placed { rows, pixels } in &self.bands {
            let top = self.rows.start.max(rows.start) - rows.start;
            let bottom = self.rows.end.min(rows.end) - rows.start;
            parts.push(row_bytes(pixels, top..bottom));
        }
        let first = &self.bands[0].pixels;
        joined(first.color(), first.width(), &parts)
    }
}
