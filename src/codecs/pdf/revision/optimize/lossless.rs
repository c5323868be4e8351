//! The smallest way to store samples exactly.

use std::collections::HashMap;

use fax::encoder::Encoder;
use fax::{Color, VecWriter};
use lopdf::{Dictionary, dictionary};

use super::samples::{BYTE, GREY, Layout, RGB, Samples};
use super::streams::{Encoded, Filter};
use crate::base::error::Result;

/// Each row names its own PNG filter.
const PNG_PREDICTOR: i64 = 15;
/// The value of `K` for Group 4.
const TWO_DIMENSIONAL: i64 = -1;
const MOST_PALETTE_COLORS: usize = 256;

#[derive(Clone, Copy)]
enum PngFilter {
    Sub = 1,
    Up = 2,
    Paeth = 4,
}

/// Samples that count into a list of colours.
pub(super) struct Indexed {
    pub indexes: Samples,
    pub palette: Vec<[u8; RGB]>,
}

pub(super) fn encode(samples: &Samples) -> Result<Encoded> {
    let plain = Encoded::deflated(&samples.data, Dictionary::new())?;

    let Layout { components, bits, .. } = samples.layout;
    let other = if components * bits == 1 { group_4(samples) } else { Some(predicted(samples)?) };
    Ok(other.filter(|other| other.data.len() < plain.data.len()).unwrap_or(plain))
}

/// For 8-bit grey that is all black or white, as many scans are.
pub(super) fn with_one_bit(samples: &Samples) -> Option<Samples> {
    let Layout { width, components, bits, .. } = samples.layout;
    if (components, bits) != (GREY, BYTE) || !samples.data.iter().all(|&level| is_extreme(level)) {
        return None;
    }

    let mut data = Vec::new();
    for pixels in samples.data.chunks(width).flat_map(|row| row.chunks(BYTE)) {
        let bits = pixels.iter().enumerate().map(|(place, level)| level & (0x80 >> place));
        data.push(bits.sum());
    }
    Some(Samples { layout: Layout { bits: 1, ..samples.layout }, data })
}

fn is_extreme(level: u8) -> bool {
    level == 0 || level == u8::MAX
}

/// For 8-bit RGB of few colours.
pub(super) fn with_palette(samples: &Samples) -> Option<Indexed> {
    if (samples.layout.components, samples.layout.bits) != (RGB, BYTE) {
        return None;
    }

    let mut palette = Vec::new();
    let mut places = HashMap::new();
    let mut data = Vec::new();
    for run in samples.data.as_chunks::<RGB>().0.chunk_by(|left, own| left == own) {
        let place = *places.entry(run[0]).or_insert_with(|| {
            palette.push(run[0]);
            palette.len() - 1
        });
        if place == MOST_PALETTE_COLORS {
            return None;
        }
        data.resize(data.len() + run.len(), place as u8);
    }

    let layout = Layout { components: 1, ..samples.layout };
    Some(Indexed { indexes: Samples { layout, data }, palette })
}

/// The code of fax machines (ITU-T T.6). A decoder gives back 0 for black.
fn group_4(samples: &Samples) -> Option<Encoded> {
    let Layout { width, height, .. } = samples.layout;
    let columns = u16::try_from(width).ok().filter(|&columns| columns <= i16::MAX as u16)?;

    let mut encoder = Encoder::new(VecWriter::new());
    for row in samples.data.chunks(samples.layout.row_bytes()) {
        let pels = (0..width).map(|x| match row[x / BYTE] & (0x80 >> (x % BYTE)) {
            0 => Color::Black,
            _ => Color::White,
        });
        encoder.encode_line(pels, columns).ok()?;
    }

    let parameters =
        dictionary! { "K" => TWO_DIMENSIONAL, "Columns" => columns, "Rows" => height as i64 };
    let filter = Some(Filter::new("CCITTFaxDecode", parameters));
    Some(Encoded { data: encoder.finish().ok()?.finish(), filter })
}

/// Each row as its differences from its neighbours, in the way that leaves the smallest ones.
fn predicted(samples: &Samples) -> Result<Encoded> {
    let Layout { width, height, components, bits } = samples.layout;
    let pixel_bytes = (components * bits).div_ceil(BYTE);
    let blank = vec![0; samples.layout.row_bytes()];

    let mut rows = Vec::with_capacity(samples.data.len() + height);
    let mut above = blank.as_slice();
    for row in samples.data.chunks(blank.len()) {
        let filtered = [PngFilter::Sub, PngFilter::Up, PngFilter::Paeth]
            .map(|filter| filter.apply(row, above, pixel_bytes));
        rows.extend(filtered.into_iter().min_by_key(|row| magnitude(row)).unwrap_or_default());
        above = row;
    }

    let parameters = dictionary! {
        "Predictor" => PNG_PREDICTOR,
        "Colors" => components as i64,
        "BitsPerComponent" => bits as i64,
        "Columns" => width as i64,
    };
    Encoded::deflated(&rows, parameters)
}

fn magnitude(differences: &[u8]) -> u64 {
    differences.iter().map(|byte| u64::from(byte.cast_signed().unsigned_abs())).sum()
}

impl PngFilter {
    /// The filter's number, then the row's differences.
    fn apply(self, row: &[u8], above: &[u8], pixel_bytes: usize) -> Vec<u8> {
        let mut filtered = Vec::with_capacity(1 + row.len());
        filtered.push(self as u8);

        // The first pixel has zeros on its left.
        for (own, &up) in row.iter().zip(above).take(pixel_bytes) {
            filtered.push(own.wrapping_sub(self.predict(0, up, 0)));
        }

        let columns = row.iter().zip(above);
        let rest = columns.clone().skip(pixel_bytes).zip(columns);
        filtered.extend(rest.map(|((own, &up), (&left, &up_left))| {
            own.wrapping_sub(self.predict(left, up, up_left))
        }));
        filtered
    }

    #[inline]
    fn predict(self, left: u8, up: u8, up_left: u8) -> u8 {
        match self {
            Self::Sub => left,
            Self::Up => up,
            Self::Paeth => {
                let estimate = i16::from(left) + i16::from(up) - i16::from(up_left);
                let [to_left, to_up, to_up_left] =
                    [left, up, up_left].map(|value| estimate.abs_diff(value.into()));

                if to_left <= to_up && to_left <= to_up_left {
                    left
                } else if to_up <= to_up_left {
                    up
                } else {
                    up_left
                }
            }
        }
    }
}
