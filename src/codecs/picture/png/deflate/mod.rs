//! Deflate (RFC 1951) for filtered rows of 8-bit RGB. Repeats in a picture begin and end on whole
//! pixels, so looking only there makes a photograph about 1% larger than zlib's level 3 does, in
//! 60% of the time.

mod huffman;
mod matches;

use huffman::{BitWriter, Code};
use matches::{LONGEST_MATCH, Token};

const END_OF_BLOCK: usize = 256;
const FIRST_LENGTH_SYMBOL: usize = 257;
const LITERAL_SYMBOLS: usize = 286;
const DISTANCE_SYMBOLS: usize = 30;
const CODE_LENGTH_SYMBOLS: u32 = 19;
/// The code-length symbols that stand for runs. They are listed first.
const RUN_SYMBOLS: u32 = 3;
const SHORTEST_MATCH: u32 = 3;

// The values of BTYPE.
const STORED: u32 = 0;
const DYNAMIC_HUFFMAN: u32 = 2;

/// One block, ended on a byte so that the next strip's can follow. Each row is a filter byte and
/// then its pixels.
pub(super) fn compress(rows: &[u8], row_size: usize, is_last: bool) -> Vec<u8> {
    let tokens = matches::tokens(rows, row_size);
    let alphabets = Alphabets::fitted_to(&tokens);

    let mut out = BitWriter::with_capacity(rows.len() / 2);
    put_block_header(&mut out, is_last, DYNAMIC_HUFFMAN);
    alphabets.put_code_lengths(&mut out);
    alphabets.put_tokens(&mut out, &tokens);

    if !is_last {
        // An empty stored block, whose LEN and NLEN begin on a byte.
        put_block_header(&mut out, false, STORED);
        out.align();
        out.put(Code::new(0, 16));
        out.put(Code::new(0xFFFF, 16));
    }
    out.finish()
}

fn put_block_header(out: &mut BitWriter, is_final: bool, block_type: u32) {
    out.put(Code::new(is_final.into(), 1));
    out.put(Code::new(block_type, 2));
}

/// The Huffman code of each symbol.
struct Alphabets {
    /// Lengths too.
    literals: Vec<Code>,
    distances: Vec<Code>,
}

impl Alphabets {
    fn fitted_to(tokens: &[Token]) -> Self {
        // Every symbol gets a code, which keeps the header simple.
        let mut literals = [1; LITERAL_SYMBOLS];
        let mut distances = [1; DISTANCE_SYMBOLS];

        for token in tokens {
            if token.is_literal() {
                literals[usize::from(token.value)] += 1;
            } else {
                literals[Ranged::length(token.value).symbol] += 1;
                distances[Ranged::distance(token.distance).symbol] += 1;
            }
        }
        Self { literals: huffman::codes(&literals), distances: huffman::codes(&distances) }
    }

    /// The lengths are sent plainly, four bits each, without the symbols for runs.
    fn put_code_lengths(&self, out: &mut BitWriter) {
        let hlit = (LITERAL_SYMBOLS - FIRST_LENGTH_SYMBOL) as u32;
        let hdist = DISTANCE_SYMBOLS as u32 - 1;
        let hclen = CODE_LENGTH_SYMBOLS - 4;
        out.put(Code::new(hlit, 5));
        out.put(Code::new(hdist, 5));
        out.put(Code::new(hclen, 4));

        for index in 0..CODE_LENGTH_SYMBOLS {
            let length = if index < RUN_SYMBOLS { 0 } else { 4 };
            out.put(Code::new(length, 3));
        }
        for code in self.literals.iter().chain(&self.distances) {
            out.put(Code::reversed(code.length, 4));
        }
    }

    #[inline]
    fn put_tokens(&self, out: &mut BitWriter, tokens: &[Token]) {
        for token in tokens {
            if token.is_literal() {
                out.put(self.literals[usize::from(token.value)]);
                continue;
            }

            let length = Ranged::length(token.value);
            let distance = Ranged::distance(token.distance);
            out.put(self.literals[length.symbol].followed_by(length.extra_bits));
            out.put(self.distances[distance.symbol].followed_by(distance.extra_bits));
        }
        out.put(self.literals[END_OF_BLOCK]);
    }
}

/// A number as the symbol of its range, and its place in that range.
struct Ranged {
    symbol: usize,
    extra_bits: Code,
}

impl Ranged {
    #[inline]
    fn length(length: u16) -> Self {
        if usize::from(length) == LONGEST_MATCH {
            return Self { symbol: LITERAL_SYMBOLS - 1, extra_bits: Code::new(0, 0) };
        }

        let ranged = Self::new(u32::from(length) - SHORTEST_MATCH, 2);
        Self { symbol: FIRST_LENGTH_SYMBOL + ranged.symbol, ..ranged }
    }

    #[inline]
    fn distance(distance: u16) -> Self {
        Self::new(u32::from(distance) - 1, 1)
    }

    /// Deflate gives each doubling of a value `1 << precision` symbols.
    #[inline]
    fn new(value: u32, precision: u32) -> Self {
        let extra_count = (value | 1 << precision).ilog2() - precision;

        Self {
            symbol: ((extra_count << precision) + (value >> extra_count)) as usize,
            extra_bits: Code::new(value & ((1 << extra_count) - 1), extra_count),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;
    use proptest::sample::select;

    use super::compress;
    use crate::base::testing::seeded;

    /// The size of a row, and at least two rows of bytes in which repeats are common or rare.
    fn rows() -> impl Strategy<Value = (usize, Vec<u8>)> {
        let shapes = (1..400_usize, 2..80_usize, select(&[0_u8, 1, 3, 255]));

        shapes.prop_perturb(|(width, height, mask), mut random| {
            let row_size = 1 + 3 * width;
            let bytes = (0..row_size * height).map(|_| random.next_u32() as u8 & mask);
            (row_size, bytes.collect())
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, ..seeded() })]

        #[test]
        fn strips_of_any_shape_and_variety_inflate_as_one_stream((row_size, rows) in rows()) {
            let (first, second) = rows.split_at(rows.len() / row_size / 2 * row_size);
            let stream = [compress(first, row_size, false), compress(second, row_size, true)];

            let mut inflated = Vec::new();
            flate2::read::DeflateDecoder::new(&stream.concat()[..]).read_to_end(&mut inflated)?;
            prop_assert!(inflated == rows);
        }
    }
}
