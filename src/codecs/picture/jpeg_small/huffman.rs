//! JPEG's Huffman codes, with tables for stepping over many at once.

const QUICK_BITS: usize = 12;

/// A byte each: its length with the bits of its value, by how many coefficients it moves on (past
/// the block's end for the last code), and the number of those bits.
#[derive(Clone, Copy)]
pub(super) struct Code(u32);

impl Code {
    /// In a quick table, for a code that is longer than the table's index.
    const LONG: Self = Self::new(0, 0, 255);

    const fn new(length: usize, advance: usize, detail: usize) -> Self {
        Self((length | advance << 8 | detail << 16) as u32)
    }

    fn length(self) -> u32 {
        self.0 & 63
    }

    pub fn advance(self) -> usize {
        self.0 as usize >> 8 & 255
    }

    fn detail(self) -> usize {
        self.0 as usize >> 16
    }
}

type QuickTable = Box<[Code; 1 << QUICK_BITS]>;

pub(super) struct Codes {
    quick: QuickTable,
    /// As many codes in a row as the index shows. The detail is the advance before the last of them.
    several: QuickTable,
    /// Each with the 16-bit number at which its range ends.
    long: Vec<(usize, Code)>,
}

impl Codes {
    pub fn new(table: &[u8]) -> Option<Self> {
        let (counts, symbols) = table.split_at_checked(16)?;
        let lengths = (1..=16)
            .zip(counts)
            .flat_map(|(length, &count)| std::iter::repeat_n(length, count.into()));
        let (mut quick, mut long, mut start) =
            (Box::new([Code::LONG; 1 << QUICK_BITS]), Vec::new(), 0);
        for (length, symbol) in lengths.zip(symbols.iter().map(|&symbol| usize::from(symbol))) {
            let advance = if symbol & 15 == 0 && symbol != 0xF0 { 64 } else { (symbol >> 4) + 1 };
            let (code, end) = (
                Code::new(length + (symbol & 15), advance, symbol & 15),
                start + (1 << (16 - length)),
            );
            match length <= QUICK_BITS {
                true => {
                    quick.get_mut(start >> (16 - QUICK_BITS)..end >> (16 - QUICK_BITS))?.fill(code)
                }
                false => long.push((end, code)),
            }
            start = end;
        }
        let mut several = quick.clone();
        for (index, run) in several.iter_mut().enumerate().filter(|(_, first)| first.length() > 0) {
            let (mut length, mut advance, mut before_last) =
                (run.length() as usize, run.advance(), 0);
            while length < QUICK_BITS && advance < 63 {
                let next = quick[(index << length) % quick.len()];
                if next.length() == 0
                    || length + next.length() as usize - next.detail() > QUICK_BITS
                {
                    break;
                }
                (length, advance, before_last) =
                    (length + next.length() as usize, advance + next.advance(), advance);
            }
            *run = Code::new(length, advance, before_last);
        }
        Some(Self { quick, several, long })
    }

    /// Needs 16 bits, which any code leaves of a refill.
    #[inline(always)]
    pub fn next(&self, bits: &Bits) -> Option<Code> {
        Some(self.quick[bits.quick_index()])
            .filter(|code| code.length() > 0)
            .or_else(|| self.long_code(bits.held))
    }

    /// As many codes as can be stepped over at once without passing the end of the block.
    #[inline(always)]
    pub fn several(&self, bits: &Bits, place: usize) -> Option<Code> {
        let several = self.several[bits.quick_index()];
        if place + several.detail() < 63 { Some(several) } else { self.next(bits) }
    }

    #[cold]
    fn long_code(&self, held: u64) -> Option<Code> {
        self.long
            .get(self.long.partition_point(|(end, _)| *end <= (held >> 48) as usize))
            .map(|(_, code)| *code)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bits<'a> {
    data: &'a [u8],
    next_byte: usize,
    /// From the top bit on.
    held: u64,
    count: u32,
}

impl<'a> Bits<'a> {
    pub fn at(data: &'a [u8], next_byte: usize) -> Self {
        Self { data, next_byte, held: 0, count: 0 }
    }

    pub fn bytes_used(&self) -> usize {
        self.next_byte - self.count as usize / 8
    }

    /// To at least 56 bits, without a branch on how many are left.
    #[inline(always)]
    pub fn refill(&mut self) -> Option<()> {
        self.held |=
            u64::from_be_bytes(*self.data.get(self.next_byte..)?.first_chunk()?) >> self.count;
        self.next_byte += (63 - self.count as usize) / 8;
        self.count |= 56;
        Some(())
    }

    fn quick_index(&self) -> usize {
        (self.held >> (64 - QUICK_BITS)) as usize
    }

    #[inline(always)]
    pub fn skip(&mut self, code: Code) {
        self.held <<= code.length();
        self.count -= code.length();
    }

    #[inline(always)]
    pub fn take_value(&mut self, code: Code) -> i32 {
        let range = 1 << code.detail();
        let value = (self.held >> (64 - code.length())) as i32 & (range - 1);
        self.skip(code);
        value - (range - 1) * i32::from(value < range / 2)
    }
}
