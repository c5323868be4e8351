//! Deflate (RFC 1951) for filtered rows of 8-bit RGB. Repeats in a picture begin and end on whole
//! pixels, so looking only there makes a photograph about 1% larger than zlib's level 3 does, in
//! 60% of the time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const PIXEL: usize = 3;
const WINDOW: usize = 32_768;
const LONGEST_MATCH: usize = 258;
/// Beyond this distance, a repeat of one pixel takes more bits than its three literals.
const NEAR: usize = 256;
const HASH_BITS: u32 = 14;
const END_OF_BLOCK: usize = 256;
const LITERAL_CODES: usize = 286;
const DISTANCE_CODES: usize = 30;
const LONGEST_CODE: u8 = 15;

/// One block, ended on a byte so that the next strip's can follow. Each row is a filter byte and
/// then its pixels.
pub fn compress(rows: &[u8], row_size: usize, is_last: bool) -> Vec<u8> {
    let tokens = tokens(rows, row_size);
    let (mut literals, mut distances) = ([1; LITERAL_CODES], [1; DISTANCE_CODES]);
    for &(value, distance) in &tokens {
        if distance == 0 {
            literals[usize::from(value)] += 1;
        } else {
            literals[length_code(value).0] += 1;
            distances[distance_code(distance).0] += 1;
        }
    }
    let (literals, distances) = (codes(&literals), codes(&distances));
    let mut out = Bits { bytes: Vec::with_capacity(rows.len() / 2), pending: 0, count: 0 };
    out.put((u32::from(is_last) | 0b100, 3));
    out.put(((LITERAL_CODES - 257) as u32 | (DISTANCE_CODES as u32 - 1) << 5 | 15 << 10, 14));
    // The code lengths are sent plainly, four bits each, without the three symbols for runs.
    (0..19).for_each(|index| out.put((if index < 3 { 0 } else { 4 }, 3)));
    literals
        .iter()
        .chain(&distances)
        .for_each(|&(_, length)| out.put((length.reverse_bits() >> 28, 4)));
    let joined = |(code, size): (u32, u32), (extra, extra_size): (u32, u32)| {
        (code | extra << size, size + extra_size)
    };
    for &(value, distance) in &tokens {
        if distance == 0 {
            out.put(literals[usize::from(value)]);
        } else {
            let (length, distance) = (length_code(value), distance_code(distance));
            out.put(joined(literals[length.0], length.1));
            out.put(joined(distances[distance.0], distance.1));
        }
    }
    out.put(literals[END_OF_BLOCK]);
    if !is_last {
        // An empty stored block, whose length field begins on a byte.
        out.put((0, 3));
        out.put((0, out.count.wrapping_neg() % 8));
        out.put((0xFFFF_0000, 32));
    }
    out.bytes.extend(&out.pending.to_le_bytes()[..out.count.div_ceil(8) as usize]);
    out.bytes
}

/// A literal with distance 0, or a length and a distance.
fn tokens(rows: &[u8], row_size: usize) -> Vec<(u16, u16)> {
    let word = |at: usize| {
        rows.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u64::from_le_bytes(bytes))
    };
    let slot = |word: u64, pixels: u32| {
        ((word << (64 - 24 * pixels)).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> (64 - HASH_BITS))
            as usize
    };
    // Where each pair of pixels, and each pixel, was seen last. Position 0 is no pixel's.
    let (mut pairs, mut singles) = (vec![0_u32; 1 << HASH_BITS], vec![0_u32; 1 << HASH_BITS]);
    let mut remember = |at: usize, here: u64| {
        let pair = std::mem::replace(&mut pairs[slot(here, 2)], at as u32);
        (pair as usize, std::mem::replace(&mut singles[slot(here, 1)], at as u32) as usize)
    };
    let mut tokens = Vec::with_capacity(rows.len() / 2);
    for start in (0..rows.len()).step_by(row_size) {
        tokens.push((rows[start].into(), 0));
        let (mut at, end) = (start + 1, start + row_size);
        while at < end {
            let (here, room) = (word(at), (end - at).min(LONGEST_MATCH));
            let (pair, single) = remember(at, here);
            // The last few pixels have no whole word to compare.
            let is_whole = at + 8 <= rows.len();
            let (length, from) =
                if is_whole && at - pair <= WINDOW && (word(pair) ^ here) << 16 == 0 {
                    let same = rows[at..at + room]
                        .iter()
                        .zip(&rows[pair..])
                        .take_while(|(a, b)| a == b)
                        .count();
                    (same - same % PIXEL, pair)
                } else if is_whole && at - single <= NEAR && (word(single) ^ here) << 40 == 0 {
                    (PIXEL, single)
                } else {
                    tokens.extend(rows[at..at + PIXEL].iter().map(|&byte| (u16::from(byte), 0)));
                    at += PIXEL;
                    continue;
                };
            tokens.push((length as u16, (at - from) as u16));
            for inner in (at + PIXEL..at + length).step_by(PIXEL).take(8) {
                remember(inner, word(inner));
            }
            at += length;
        }
    }
    tokens
}

/// The symbol, and its extra bits with their count.
fn length_code(length: u16) -> (usize, (u32, u32)) {
    let (symbol, extra) = ranged(u32::from(length) - 3, 2);
    if usize::from(length) == LONGEST_MATCH {
        (LITERAL_CODES - 1, (0, 0))
    } else {
        (257 + symbol, extra)
    }
}

fn distance_code(distance: u16) -> (usize, (u32, u32)) {
    ranged(u32::from(distance) - 1, 1)
}

/// Deflate gives each doubling of a value `1 << precision` symbols.
fn ranged(value: u32, precision: u32) -> (usize, (u32, u32)) {
    let extra_size = (value | 1 << precision).ilog2() - precision;
    (
        ((extra_size << precision) + (value >> extra_size)) as usize,
        (value & ((1 << extra_size) - 1), extra_size),
    )
}

/// Canonical Huffman codes, bit-reversed for writing, with their lengths. No count may be zero.
fn codes(counts: &[u32]) -> Vec<(u32, u32)> {
    let mut lengths = (0..31).map(|doublings| code_lengths(counts, doublings));
    let lengths = lengths
        .find(|lengths| lengths.iter().all(|&length| length <= LONGEST_CODE))
        .unwrap_or_default();
    let (mut codes, mut next) = (vec![(0, 0); counts.len()], 0_u32);
    for length in 1..=LONGEST_CODE {
        next <<= 1;
        for symbol in (0..counts.len()).filter(|&symbol| lengths[symbol] == length) {
            codes[symbol] = (next.reverse_bits() >> (32 - length), length.into());
            next += 1;
        }
    }
    codes
}

/// Raising the rarest symbols' counts flattens the tree, which is how its depth gets limited.
fn code_lengths(counts: &[u32], doublings: u32) -> Vec<u8> {
    let weighted =
        counts.iter().enumerate().map(|(node, &count)| Reverse((count.max(1 << doublings), node)));
    let (mut heap, mut parents) = (weighted.collect::<BinaryHeap<_>>(), vec![None; counts.len()]);
    while let (Some(Reverse(first)), Some(Reverse(second))) = (heap.pop(), heap.pop()) {
        (parents[first.1], parents[second.1]) = (Some(parents.len()), Some(parents.len()));
        heap.push(Reverse((first.0 + second.0, parents.len())));
        parents.push(None);
    }
    (0..counts.len())
        .map(|leaf| std::iter::successors(parents[leaf], |&node| parents[node]).count() as u8)
        .collect()
}

struct Bits {
    bytes: Vec<u8>,
    pending: u64,
    count: u32,
}

impl Bits {
    fn put(&mut self, (value, size): (u32, u32)) {
        self.pending |= u64::from(value) << self.count;
        self.count += size;
        if self.count >= 32 {
            self.bytes.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.count -= 32;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use crate::base::random::Random;

    #[test]
    fn strips_of_any_shape_and_variety_inflate_as_one_stream() {
        let mut random = Random(7);
        for _ in 0..200 {
            let (row_size, variety) =
                (1 + 3 * (1 + random.below(400)), *random.pick(&[1, 2, 5, 256]));
            let mut strip = || {
                let size = row_size * (1 + random.below(40));
                (0..size).map(|_| random.below(variety) as u8).collect::<Vec<u8>>()
            };
            let (first, second) = (strip(), strip());
            let stream = [
                super::compress(&first, row_size, false),
                super::compress(&second, row_size, true),
            ]
            .concat();
            let mut inflated = Vec::new();
            flate2::read::DeflateDecoder::new(stream.as_slice())
                .read_to_end(&mut inflated)
                .unwrap();
            assert!(inflated == [first, second].concat());
        }
    }
}
