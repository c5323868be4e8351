//! Undoing the filters of a PNG file's rows.

use crate::base::error::{Error, Result};

const NONE: u8 = 0;
const SUB: u8 = 1;
const UP: u8 = 2;
const AVERAGE: u8 = 3;
const PAETH: u8 = 4;

/// Turns scanlines, each of which starts with its filter type, into bare rows in the same buffer.
/// They start at `start`, and `above` is the row before the first.
pub(super) fn unfilter(
    buffer: &mut Vec<u8>,
    start: usize,
    above: &[u8],
    pixel_bytes: usize,
) -> Result<()> {
    let unfilter_row = match pixel_bytes {
        1 => unfilter_row::<1>,
        2 => unfilter_row::<2>,
        3 => unfilter_row::<3>,
        4 => unfilter_row::<4>,
        6 => unfilter_row::<6>,
        _ => unfilter_row::<8>,
    };
    let row_bytes = above.len();

    let mut end = 0;
    for scanline in (start..buffer.len()).step_by(row_bytes + 1) {
        let filter = buffer[scanline];
        buffer.copy_within(scanline + 1..=scanline + row_bytes, end);

        let (done, rest) = buffer.split_at_mut(end);
        let above = if end == 0 { above } else { &done[end - row_bytes..] };
        unfilter_row(filter, &mut rest[..row_bytes], above)?;
        end += row_bytes;
    }

    buffer.truncate(end);
    Ok(())
}

/// With the size of a pixel known to the compiler, its bytes are worked on side by side.
fn unfilter_row<const N: usize>(filter: u8, row: &mut [u8], above: &[u8]) -> Result<()> {
    match filter {
        NONE => {}
        SUB => add_predictions::<N>(row, above, |left, _, _| left),
        UP => {
            for (value, up) in row.iter_mut().zip(above) {
                *value = value.wrapping_add(*up);
            }
        }
        AVERAGE => add_predictions::<N>(row, above, |left, up, _| (left + up) >> 1),
        PAETH => add_predictions::<N>(row, above, paeth),
        _ => return Err(Error::damaged("a row has an unknown filter")),
    }
    Ok(())
}

#[inline(always)]
fn add_predictions<const N: usize>(
    row: &mut [u8],
    above: &[u8],
    predict: impl Fn(i32, i32, i32) -> i32,
) {
    let mut left = [0; N];
    let mut corner = [0; N];

    for (pixel, up) in row.as_chunks_mut::<N>().0.iter_mut().zip(above.as_chunks::<N>().0) {
        for byte in 0..N {
            let up = i32::from(up[byte]);
            pixel[byte] = pixel[byte].wrapping_add(predict(left[byte], up, corner[byte]) as u8);
            left[byte] = pixel[byte].into();
            corner[byte] = up;
        }
    }
}

/// The specification's choice, by where the corner lies between the thirds of the other two's span.
#[inline(always)]
fn paeth(left: i32, up: i32, corner: i32) -> i32 {
    use std::hint::select_unpredictable as select;

    let threshold = 3 * corner - up - left;
    let low = left.min(up);
    let high = left.max(up);

    select(threshold <= low, high, select(high <= threshold, low, corner))
}
