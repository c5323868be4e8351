//! Pictures as indexes into a table of at most 256 colours.

mod nearest;
mod quantize;
mod remap;
mod stored;

use std::iter;

use image::{DynamicImage, RgbaImage};

pub(super) use remap::Dithering;
pub(crate) use stored::is_stored_with_palette;

use super::Encoding;
use crate::content::picture::{Depth, Frame, Size};

pub(super) const MOST_COLORS: usize = 256;

/// Red, green, blue and straight alpha.
pub(super) type Color = [u8; 4];

pub(super) const CLEAR: Color = [0; 4];
pub(super) const BLACK: Color = [0, 0, 0, u8::MAX];
pub(super) const WHITE: Color = [u8::MAX; 4];

/// Beyond this, an index takes as many bits as a level of grey.
const MOST_GREYS: usize = 16;

pub(super) struct Indexed {
    pub size: Size,
    pub colors: Vec<Color>,
    /// One for each pixel.
    pub indexes: Vec<u8>,
}

impl Indexed {
    /// `None` if the picture has more than `room` colours, or more than 8 bits.
    pub fn exact(pixels: &DynamicImage, room: usize) -> Option<Self> {
        let mut table = Table::with_room(room);
        let indexes = table.indexes(pixels)?;

        Some(Self { size: (pixels.width(), pixels.height()), colors: table.colors, indexes })
    }

    /// With the `room` colours that come nearest. All that is fully transparent stays so.
    pub fn reduced(pixels: &RgbaImage, room: usize, dithering: Dithering) -> Self {
        let has_clear = pixels.pixels().any(|pixel| pixel[3] == 0);
        let mut colors = quantize::choose(pixels, room - usize::from(has_clear));
        if has_clear {
            colors.push(CLEAR);
        }

        let indexes = remap::indexes(pixels, &colors, dithering);
        Self { size: pixels.dimensions(), colors, indexes }
    }

    /// The frame's own colours, where the encoding asks for a palette and they fit one.
    pub fn kept(frame: &Frame, encoding: Encoding) -> Option<Self> {
        if !encoding.keeps_palette && !encoding.optimize {
            return None;
        }
        if frame.pixels.color().has_color() {
            return Self::exact(&frame.pixels, MOST_COLORS);
        }

        // The profile of a grey picture does not describe a table of colours.
        Self::exact(&frame.pixels, MOST_GREYS).filter(|_| frame.metadata.icc.is_none())
    }

    pub fn is_opaque(&self) -> bool {
        self.colors.iter().all(|color| color[3] == u8::MAX)
    }

    pub fn is_black_and_white(&self) -> bool {
        self.colors.iter().all(|color| matches!(*color, BLACK | WHITE))
    }

    /// The same picture by another table, which has all of its colours.
    pub fn reindex(&mut self, colors: Vec<Color>) {
        let mut places = [0; MOST_COLORS];
        for (place, old) in places.iter_mut().zip(&self.colors) {
            *place = colors.iter().position(|new| new == old).unwrap_or_default() as u8;
        }

        for index in &mut self.indexes {
            *index = places[usize::from(*index)];
        }
        self.colors = colors;
    }

    /// The least of a format's `depths` that can tell the colours apart.
    pub fn bits(&self, depths: &[usize]) -> usize {
        depths.iter().copied().find(|bits| self.colors.len() <= 1 << bits).unwrap_or(8)
    }

    /// Each row in whole bytes, with its first pixel in the highest bits.
    pub fn packed_rows(&self, bits: usize) -> impl DoubleEndedIterator<Item = Vec<u8>> {
        let rows = self.indexes.chunks_exact(self.size.0 as usize);
        rows.map(move |row| row.chunks(8 / bits).map(|group| packed(group, bits)).collect())
    }

    pub fn to_pixels(&self) -> RgbaImage {
        let mut pixels = RgbaImage::new(self.size.0, self.size.1);
        for (pixel, &index) in pixels.pixels_mut().zip(&self.indexes) {
            pixel.0 = self.colors[usize::from(index)];
        }
        pixels
    }
}

fn packed(group: &[u8], bits: usize) -> u8 {
    let mut byte = 0;
    for (place, index) in (1..).zip(group) {
        byte |= index << (8 - place * bits);
    }
    byte
}

/// Four slots a colour keep the searches of the hash table short.
const SLOT_BITS: u32 = 10;

/// Colours in the order in which they were met.
pub(super) struct Table {
    pub colors: Vec<Color>,
    room: usize,
    slots: [Option<u8>; 1 << SLOT_BITS],
}

impl Table {
    pub fn with_room(room: usize) -> Self {
        Self { colors: Vec::new(), room, slots: [None; 1 << SLOT_BITS] }
    }

    /// Adds the picture's colours. `None` if they do not fit.
    pub fn indexes(&mut self, pixels: &DynamicImage) -> Option<Vec<u8>> {
        if Depth::of(pixels) != Depth::Eight {
            return None;
        }

        let bytes = pixels.as_bytes();
        match pixels.color().channel_count() {
            1 => self.indexes_by(bytes, |[grey]| [grey, grey, grey, u8::MAX]),
            2 => self.indexes_by(bytes, |[grey, alpha]| [grey, grey, grey, alpha]),
            3 => self.indexes_by(bytes, |[red, green, blue]| [red, green, blue, u8::MAX]),
            _ => self.indexes_by(bytes, |color| color),
        }
    }

    fn indexes_by<const CHANNELS: usize>(
        &mut self,
        bytes: &[u8],
        to_color: impl Fn([u8; CHANNELS]) -> Color,
    ) -> Option<Vec<u8>> {
        let mut indexes = Vec::new();
        for run in bytes.as_chunks().0.chunk_by(|a, b| a == b) {
            indexes.extend(iter::repeat_n(self.index(to_color(run[0]))?, run.len()));
        }
        Some(indexes)
    }

    fn index(&mut self, color: Color) -> Option<u8> {
        /// Fibonacci hashing.
        const MULTIPLIER: u32 = 0x9E37_79B9;

        let hash = u32::from_le_bytes(color).wrapping_mul(MULTIPLIER);
        let mut slot = (hash >> (u32::BITS - SLOT_BITS)) as usize;
        while let Some(index) = self.slots[slot] {
            if self.colors[usize::from(index)] == color {
                return Some(index);
            }
            slot = (slot + 1) % self.slots.len();
        }

        if self.colors.len() == self.room {
            return None;
        }
        self.slots[slot] = Some(self.colors.len() as u8);
        self.colors.push(color);
        self.slots[slot]
    }
}
