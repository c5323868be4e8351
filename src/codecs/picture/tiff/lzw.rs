//! LZW. Every string in its table has been written before, so an entry is a place in the output,
//! and decoding a code is one short copy.

use std::hint::select_unpredictable;

use super::compression::cut_off;
use crate::base::error::{Error, Result};

const CLEAR_CODE: usize = 256;
const END_OF_INFORMATION: usize = 257;
const FIRST_FREE_CODE: usize = 258;

const LEAST_CODE_BITS: usize = 9;
const MOST_CODE_BITS: usize = 12;
const TABLE_SIZE: usize = 1 << MOST_CODE_BITS;

/// A string of up to this many bytes is copied as one word, whose surplus is overwritten later.
const WORD_BYTES: usize = size_of::<u128>();

#[derive(Clone, Copy)]
struct Entry {
    start: usize,
    length: usize,
}

/// Fills `out`.
pub(super) fn decode(data: &[u8], out: &mut [u8]) -> Result<()> {
    // Before TIFF 6.0, codes were written from their lowest bit. The first is always 256.
    match data {
        [0, second, ..] if second & 1 == 1 => decode_codes::<true>(data, out),
        _ => decode_codes::<false>(data, out),
    }
}

fn decode_codes<const IS_OLD: bool>(data: &[u8], out: &mut [u8]) -> Result<()> {
    let mut table = vec![Entry { start: 0, length: 1 }; TABLE_SIZE];
    let mut free_code = FIRST_FREE_CODE;
    let mut code_bits = LEAST_CODE_BITS;
    let mut position = 0;
    let mut end = 0;

    while end < out.len() {
        let code = code_at::<IS_OLD>(data, position, code_bits).ok_or_else(cut_off)?;
        position += code_bits;

        match code {
            CLEAR_CODE => {
                free_code = FIRST_FREE_CODE;
                code_bits = LEAST_CODE_BITS;
                continue;
            }
            END_OF_INFORMATION => return Err(cut_off()),
            _ if code >= free_code => {
                return Err(Error::damaged("its LZW data has an unknown code"));
            }
            _ => {}
        }

        let entry = table[code];
        write_string(out, end, code, entry);

        // The new string is this one and the first byte of the next, which follows it.
        if let Some(free) = table.get_mut(free_code) {
            *free = Entry { start: end, length: entry.length + 1 };
            free_code += 1;
        }
        if free_code == (1 << code_bits) + usize::from(IS_OLD) && code_bits < MOST_CODE_BITS {
            code_bits += 1;
        }
        end += entry.length;
    }
    Ok(())
}

#[inline(always)]
fn code_at<const IS_OLD: bool>(data: &[u8], position: usize, bits: usize) -> Option<usize> {
    let rest = data.get(position / 8..)?;
    let bytes = match rest.first_chunk() {
        Some(&bytes) => bytes,
        None if position + bits > data.len() * 8 => return None,
        None => std::array::from_fn(|index| rest.get(index).copied().unwrap_or(0)),
    };

    let code = if IS_OLD {
        (u32::from_le_bytes(bytes) >> (position % 8)) & ((1 << bits) - 1)
    } else {
        (u32::from_be_bytes(bytes) << (position % 8)) >> (32 - bits)
    };
    Some(code as usize)
}

#[inline(always)]
fn write_string(out: &mut [u8], end: usize, code: usize, Entry { start, length }: Entry) {
    let is_literal = code < CLEAR_CODE;

    if length <= WORD_BYTES
        && start + length <= end
        && out.len() - end >= WORD_BYTES
        && let Some(&earlier) = out[start..].first_chunk()
    {
        let word = select_unpredictable(is_literal, code as u128, u128::from_le_bytes(earlier));
        out[end..end + WORD_BYTES].copy_from_slice(&word.to_le_bytes());
    } else if is_literal {
        out[end] = code as u8;
    } else {
        // The newest string ends in its own first byte, which is there only after the copy.
        let last = length.min(out.len() - end) - 1;
        out.copy_within(start..start + last, end);
        out[end + last] = out[start + last];
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use weezl::BitOrder;
    use weezl::encode::Encoder;

    use super::*;
    use crate::base::testing::seeded;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn another_encoders_data_comes_back(levels in 1..=255_u8, length in 1..30_000_usize) {
            let bytes: Vec<u8> = (0..length).map(|n| (n * n / 11 % usize::from(levels)) as u8).collect();

            for mut encoder in [Encoder::with_tiff_size_switch(BitOrder::Msb, 8), Encoder::new(BitOrder::Lsb, 8)] {
                let mut out = vec![0; length];
                decode(&encoder.encode(&bytes).unwrap(), &mut out)?;
                prop_assert!(out == bytes);
            }
        }

        #[test]
        fn any_data_is_decoded_or_refused(data in any::<Vec<u8>>(), length in 0..200_usize) {
            let _ = decode(&data, &mut vec![0; length]);
        }
    }
}
