//! Building Deflate's Huffman codes, and packing them into bytes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::iter;

const LONGEST_CODE: u8 = 15;

/// Bits in the order in which they are written, the first one lowest.
#[derive(Clone, Copy)]
pub(super) struct Code {
    bits: u32,
    pub length: u32,
}

impl Code {
    pub fn new(bits: u32, length: u32) -> Self {
        Self { bits, length }
    }

    /// Huffman codes, unlike all other fields, are written from their highest bit on.
    pub fn reversed(bits: u32, length: u32) -> Self {
        Self::new(bits.reverse_bits() >> (u32::BITS - length), length)
    }

    pub fn followed_by(self, next: Self) -> Self {
        Self::new(self.bits | next.bits << self.length, self.length + next.length)
    }
}

/// The canonical code of each symbol. No count may be zero.
pub(super) fn codes(counts: &[u32]) -> Vec<Code> {
    let lengths = limited_code_lengths(counts);
    let mut codes = vec![Code::new(0, 0); counts.len()];
    let mut next = 0_u32;

    for length in 1..=LONGEST_CODE {
        next <<= 1;
        for (code, &own_length) in codes.iter_mut().zip(&lengths) {
            if own_length == length {
                *code = Code::reversed(next, length.into());
                next += 1;
            }
        }
    }
    codes
}

/// Raising the rarest symbols' counts flattens the tree, until it is shallow enough.
fn limited_code_lengths(counts: &[u32]) -> Vec<u8> {
    let mut least_count = 1;
    loop {
        let lengths = code_lengths(counts, least_count);
        if lengths.iter().all(|&length| length <= LONGEST_CODE) {
            return lengths;
        }
        least_count *= 2;
    }
}

/// Huffman's algorithm. The first nodes of the tree are the symbols.
fn code_lengths(counts: &[u32], least_count: u32) -> Vec<u8> {
    let leaves = counts.iter().enumerate();
    let mut lightest: BinaryHeap<_> =
        leaves.map(|(node, &count)| Reverse((count.max(least_count), node))).collect();
    let mut parents = vec![None; counts.len()];

    while let Some(Reverse((left_weight, left))) = lightest.pop()
        && let Some(Reverse((right_weight, right))) = lightest.pop()
    {
        let parent = parents.len();
        parents[left] = Some(parent);
        parents[right] = Some(parent);
        parents.push(None);
        lightest.push(Reverse((left_weight + right_weight, parent)));
    }

    let leaves = parents[..counts.len()].iter();
    leaves.map(|&parent| iter::successors(parent, |&node| parents[node]).count() as u8).collect()
}

pub(super) struct BitWriter {
    bytes: Vec<u8>,
    /// Fewer than 32 bits that are not yet among the bytes.
    pending: u64,
    pending_count: u32,
}

impl BitWriter {
    pub fn with_capacity(bytes: usize) -> Self {
        Self { bytes: Vec::with_capacity(bytes), pending: 0, pending_count: 0 }
    }

    #[inline]
    pub fn put(&mut self, code: Code) {
        self.pending |= u64::from(code.bits) << self.pending_count;
        self.pending_count += code.length;

        if self.pending_count >= u32::BITS {
            self.bytes.extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= u32::BITS;
            self.pending_count -= u32::BITS;
        }
    }

    /// Fills the current byte with zeros.
    pub fn align(&mut self) {
        self.put(Code::new(0, self.pending_count.wrapping_neg() % u8::BITS));
    }

    pub fn finish(mut self) -> Vec<u8> {
        let pending_bytes = self.pending_count.div_ceil(u8::BITS) as usize;
        self.bytes.extend(&self.pending.to_le_bytes()[..pending_bytes]);
        self.bytes
    }
}
