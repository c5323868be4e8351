//! From the rows of a PNG file to pixels of at least 8 bits, with neither palette nor colour key.

use image::DynamicImage;
use png::{BitDepth, ColorType, Info};

use crate::base::error::Result;
use crate::content::picture::{self as model, Depth, Layout};

pub(super) struct Expansion {
    width: u32,
    bits: usize,
    stored_channels: usize,
    /// For samples that are indexes or have under 8 bits: the pixel that each value stands for.
    table: Option<[[u8; 4]; 256]>,
    /// The stored pixel that is transparent.
    color_key: Option<Vec<u8>>,
    pub layout: Layout,
}

impl Expansion {
    pub fn new(info: &Info) -> Self {
        let bits = info.bit_depth as usize;
        let stored_channels = info.color_type.samples();
        let is_indexed = info.color_type == ColorType::Indexed;
        let transparency = info.trns.as_deref();

        let table = match &info.palette {
            Some(palette) if is_indexed => Some(palette_table(palette, transparency)),
            _ if bits < 8 => Some(grey_table(bits, transparency)),
            _ => None,
        };
        let layout = Layout {
            has_color: is_indexed || stored_channels > 2,
            has_alpha: transparency.is_some() || stored_channels.is_multiple_of(2),
            depth: if info.bit_depth == BitDepth::Sixteen { Depth::Sixteen } else { Depth::Eight },
        };

        let color_key = transparency.map(<[u8]>::to_vec);
        Self { width: info.width, bits, stored_channels, table, color_key, layout }
    }

    pub fn pixels(&self, rows: Vec<u8>, count: u32) -> Result<DynamicImage> {
        let colors = if self.layout.has_color { 3 } else { 1 };
        let channels = colors + usize::from(self.layout.has_alpha);

        let bytes = match (&self.table, &self.color_key) {
            (Some(table), _) => self.looked_up(&rows, count, table, channels),
            (None, Some(key)) => self.with_alpha(&rows, key),
            (None, None) => rows,
        };
        if self.layout.depth == Depth::Eight {
            return model::from_u8((self.width, count), channels, bytes);
        }

        let samples = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect();
        model::from_u16((self.width, count), channels, samples)
    }

    fn looked_up(
        &self,
        rows: &[u8],
        count: u32,
        table: &[[u8; 4]; 256],
        channels: usize,
    ) -> Vec<u8> {
        let width = self.width as usize;
        let mask = u8::MAX >> (8 - self.bits);

        // Whole entries are copied, and each covers the surplus of the one before.
        let mut bytes = vec![0; width * count as usize * channels + 4];
        let mut end = 0;
        for row in rows.chunks_exact(rows.len() / count as usize) {
            for bit in (0..width).map(|x| x * self.bits) {
                let value = row[bit / 8] >> (8 - self.bits - bit % 8) & mask;
                bytes[end..end + 4].copy_from_slice(&table[usize::from(value)]);
                end += channels;
            }
        }
        bytes
    }

    fn with_alpha(&self, rows: &[u8], key: &[u8]) -> Vec<u8> {
        let sample_bytes = self.bits / 8;
        let mut bytes = Vec::with_capacity(rows.len() + rows.len() / self.stored_channels);

        for pixel in rows.chunks_exact(self.stored_channels * sample_bytes) {
            let alpha = if pixel == key { [0; 2] } else { [u8::MAX; 2] };
            bytes.extend_from_slice(pixel);
            bytes.extend_from_slice(&alpha[..sample_bytes]);
        }
        bytes
    }
}

/// An index beyond the palette is black, and more alphas than colours count as none.
fn palette_table(palette: &[u8], alphas: Option<&[u8]>) -> [[u8; 4]; 256] {
    let (colors, _) = palette.as_chunks::<3>();
    let alphas = alphas.filter(|alphas| alphas.len() <= colors.len()).unwrap_or_default();

    std::array::from_fn(|index| {
        let [red, green, blue] = colors.get(index).copied().unwrap_or_default();
        [red, green, blue, alphas.get(index).copied().unwrap_or(u8::MAX)]
    })
}

fn grey_table(bits: usize, key: Option<&[u8]>) -> [[u8; 4]; 256] {
    let step = u8::MAX / (u8::MAX >> (8 - bits));

    std::array::from_fn(|value| {
        let value = value as u8;
        let alpha = if key.and_then(<[u8]>::first) == Some(&value) { 0 } else { u8::MAX };
        [value.wrapping_mul(step), alpha, 0, 0]
    })
}
