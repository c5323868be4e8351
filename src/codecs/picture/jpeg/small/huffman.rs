//! JPEG's Huffman codes, with tables for stepping over many at once.

use std::iter;

/// In bits.
pub(super) const LONGEST_CODE: usize = 16;
/// Its index in a block.
pub(super) const LAST_COEFFICIENT: usize = 63;

/// The bits that are looked up at once.
const QUICK_BITS: usize = 12;
/// The symbol for a run of sixteen zeros. Any other without additional bits ends the block.
const ZRL: usize = 0xF0;

/// Three bytes in one word: `length`, `advance` and `detail`.
#[derive(Clone, Copy)]
pub(super) struct Code(u32);

impl Code {
    /// In a quick table, for a code that is longer than the table's index.
    const LONG: Self = Self::new(0, 0, 255);

    const fn new(length: usize, advance: usize, detail: usize) -> Self {
        Self((length | advance << 8 | detail << 16) as u32)
    }

    /// A symbol is a run of zeros and the size of the coefficient that follows them.
    fn of_symbol(symbol: usize, code_length: usize) -> Self {
        let run = symbol >> 4;
        let size = symbol & 0xF;

        let ends_block = size == 0 && symbol != ZRL;
        let advance = if ends_block { LAST_COEFFICIENT + 1 } else { run + 1 };
        Self::new(code_length + size, advance, size)
    }

    /// In bits, with the additional bits that give the coefficient.
    fn length(self) -> u32 {
        self.0 & 63
    }

    /// By how many coefficients it moves on; past the block's end for the last code.
    pub fn advance(self) -> usize {
        self.0 as usize >> 8 & 255
    }

    /// For one code, the number of additional bits. For several, the advance before the last one.
    fn detail(self) -> usize {
        self.0 as usize >> 16
    }

    #[inline(always)]
    fn is_long(self) -> bool {
        self.length() == 0
    }
}

type QuickTable = [Code; 1 << QUICK_BITS];

pub(super) struct Codes {
    quick: Box<QuickTable>,
    /// As many codes in a row as the index shows.
    several: Box<QuickTable>,
    /// Each with the 16-bit number at which its range ends.
    long: Vec<(usize, Code)>,
}

impl Codes {
    /// `table` holds the number of codes of each length, and then their symbols.
    pub fn new(table: &[u8]) -> Option<Self> {
        let (counts, symbols) = table.split_at_checked(LONGEST_CODE)?;
        let lengths = (1..=LONGEST_CODE)
            .zip(counts)
            .flat_map(|(length, &count)| iter::repeat_n(length, count.into()));

        // Each code owns the range of the 16-bit numbers that begin with it.
        let mut quick = Box::new([Code::LONG; 1 << QUICK_BITS]);
        let mut long = Vec::new();
        let mut start = 0;
        for (length, &symbol) in lengths.zip(symbols) {
            let code = Code::of_symbol(symbol.into(), length);
            let end = start + (1 << (LONGEST_CODE - length));

            if length <= QUICK_BITS {
                let shift = LONGEST_CODE - QUICK_BITS;
                quick.get_mut(start >> shift..end >> shift)?.fill(code);
            } else {
                long.push((end, code));
            }
            start = end;
        }

        let mut several = quick.clone();
        for (index, entry) in several.iter_mut().enumerate() {
            if !entry.is_long() {
                *entry = codes_in_a_row(&quick, index);
            }
        }
        Some(Self { quick, several, long })
    }

    /// Needs 16 bits, which any code leaves of a refill.
    #[inline(always)]
    pub fn next(&self, bits: &Bits) -> Option<Code> {
        let code = self.quick[bits.quick_index()];
        if code.is_long() { self.long_code(bits.held) } else { Some(code) }
    }

    /// As many codes as can be stepped over at once, from the coefficient at `index`, without
    /// passing the end of the block.
    #[inline(always)]
    pub fn several(&self, bits: &Bits, index: usize) -> Option<Code> {
        let several = self.several[bits.quick_index()];
        if index + several.detail() < LAST_COEFFICIENT { Some(several) } else { self.next(bits) }
    }

    #[cold]
    fn long_code(&self, held: u64) -> Option<Code> {
        let number = (held >> (64 - LONGEST_CODE)) as usize;
        let place = self.long.partition_point(|&(end, _)| end <= number);
        self.long.get(place).map(|&(_, code)| code)
    }
}

/// The codes that the bits of `index` spell, as one.
fn codes_in_a_row(quick: &QuickTable, index: usize) -> Code {
    let mut length = quick[index].length() as usize;
    let mut advance = quick[index].advance();
    let mut advance_before_last = 0;

    while length < QUICK_BITS && advance < LAST_COEFFICIENT {
        let next = quick[(index << length) % quick.len()];
        // Its additional bits may lie beyond the index, since they are not looked at.
        if next.is_long() || length + next.length() as usize - next.detail() > QUICK_BITS {
            break;
        }

        advance_before_last = advance;
        advance += next.advance();
        length += next.length() as usize;
    }
    Code::new(length, advance, advance_before_last)
}

/// A reader of bits, the highest of each byte first.
#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    data: &'a [u8],
    next_byte: usize,
    /// From the top bit on.
    held: u64,
    held_count: u32,
}

impl<'a> Bits<'a> {
    pub fn at(data: &'a [u8], next_byte: usize) -> Self {
        Self { data, next_byte, held: 0, held_count: 0 }
    }

    /// A reader for the next restart interval, if this one has used its bytes exactly.
    pub fn restarted(self, interval_end: usize) -> Option<Self> {
        let bytes_used = self.next_byte - self.held_count as usize / 8;
        (bytes_used == interval_end).then(|| Self::at(self.data, interval_end))
    }

    /// To at least 56 bits, without a branch on how many are left.
    #[inline(always)]
    pub fn refill(&mut self) -> Option<()> {
        let word = u64::from_be_bytes(*self.data.get(self.next_byte..)?.first_chunk()?);

        self.held |= word >> self.held_count;
        self.next_byte += (63 - self.held_count as usize) / 8;
        self.held_count |= 56;
        Some(())
    }

    #[inline(always)]
    fn quick_index(&self) -> usize {
        (self.held >> (64 - QUICK_BITS)) as usize
    }

    #[inline(always)]
    pub fn skip(&mut self, code: Code) {
        self.held <<= code.length();
        self.held_count -= code.length();
    }

    /// The standard's RECEIVE and EXTEND: the lower half of a size's range is negative.
    #[inline(always)]
    pub fn take_value(&mut self, code: Code) -> i32 {
        let range = 1 << code.detail();
        let value = (self.held >> (64 - code.length())) as i32 & (range - 1);
        self.skip(code);

        value - (range - 1) * i32::from(value < range / 2)
    }
}
