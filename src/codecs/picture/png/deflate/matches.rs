//! Finding repeats of whole pixels (LZ77).

use std::mem;

pub(super) const LONGEST_MATCH: usize = 258;

const PIXEL: usize = 3;
const WINDOW: usize = 32_768;
/// Beyond this distance, a repeat of one pixel takes more bits than its three literals.
const NEAR: usize = 256;
/// Of the pixels inside a match, so many are remembered for later ones.
const REMEMBERED_IN_MATCH: usize = 8;

const HASH_BITS: u32 = 14;
/// 2⁶⁴ over the golden ratio, for Fibonacci hashing.
const HASH_FACTOR: u64 = 0x9E37_79B9_7F4A_7C15;

/// A literal or a match, in four bytes.
#[derive(Clone, Copy)]
pub(super) struct Token {
    /// The literal, or the length of the match.
    pub value: u16,
    /// 0 for a literal.
    pub distance: u16,
}

impl Token {
    fn literal(byte: u8) -> Self {
        Self { value: byte.into(), distance: 0 }
    }

    fn repeat(length: usize, distance: usize) -> Self {
        Self { value: length as u16, distance: distance as u16 }
    }

    pub fn is_literal(self) -> bool {
        self.distance == 0
    }
}

pub(super) fn tokens(rows: &[u8], row_size: usize) -> Vec<Token> {
    let mut history = History::new();
    let mut tokens = Vec::with_capacity(rows.len() / 2);

    for row_start in (0..rows.len()).step_by(row_size) {
        let filter_type = rows[row_start];
        tokens.push(Token::literal(filter_type));

        let row_end = row_start + row_size;
        let mut at = row_start + 1;
        while at < row_end {
            let Some(token) = history.find_match(rows, at, row_end) else {
                tokens.extend(rows[at..at + PIXEL].iter().map(|&byte| Token::literal(byte)));
                at += PIXEL;
                continue;
            };
            tokens.push(token);

            let end = at + usize::from(token.value);
            for inner in (at + PIXEL..end).step_by(PIXEL).take(REMEMBERED_IN_MATCH) {
                history.remember(inner, word_at(rows, inner));
            }
            at = end;
        }
    }
    tokens
}

/// Where each pair of pixels, and each pixel, was seen last. Position 0 is no pixel's.
struct History {
    pairs: Vec<u32>,
    singles: Vec<u32>,
}

/// Earlier positions with the same hashes.
struct Candidates {
    pair: usize,
    single: usize,
}

impl History {
    #[inline(always)]
    fn new() -> Self {
        Self { pairs: vec![0; 1 << HASH_BITS], singles: vec![0; 1 << HASH_BITS] }
    }

    #[inline(always)]
    fn remember(&mut self, at: usize, word: u64) -> Candidates {
        let pair = mem::replace(&mut self.pairs[hash(first_pixels(word, 2))], at as u32);
        let single = mem::replace(&mut self.singles[hash(first_pixels(word, 1))], at as u32);
        Candidates { pair: pair as usize, single: single as usize }
    }

    #[inline(always)]
    fn find_match(&mut self, rows: &[u8], at: usize, row_end: usize) -> Option<Token> {
        let here = word_at(rows, at);
        let Candidates { pair, single } = self.remember(at, here);

        // The last few pixels have no whole word to compare.
        if at + size_of::<u64>() > rows.len() {
            return None;
        }

        if at - pair <= WINDOW && first_pixels(word_at(rows, pair) ^ here, 2) == 0 {
            let ahead = &rows[at..row_end.min(at + LONGEST_MATCH)];
            let same = ahead.iter().zip(&rows[pair..]).take_while(|(a, b)| a == b).count();
            return Some(Token::repeat(same - same % PIXEL, at - pair));
        }

        if at - single <= NEAR && first_pixels(word_at(rows, single) ^ here, 1) == 0 {
            return Some(Token::repeat(PIXEL, at - single));
        }
        None
    }
}

/// Eight bytes, the first one lowest; 0 near the end.
#[inline(always)]
fn word_at(rows: &[u8], at: usize) -> u64 {
    rows.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&bytes| u64::from_le_bytes(bytes))
}

/// Shifts all later bytes out of a word.
#[inline(always)]
fn first_pixels(word: u64, count: u32) -> u64 {
    word << (u64::BITS - count * PIXEL as u32 * u8::BITS)
}

#[inline(always)]
fn hash(pixels: u64) -> usize {
    (pixels.wrapping_mul(HASH_FACTOR) >> (u64::BITS - HASH_BITS)) as usize
}
