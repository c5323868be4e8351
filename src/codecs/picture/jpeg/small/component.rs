//! Decoding the blocks of one component to a few pixels each.
//!
//! There is no inverse DCT as such. Each coefficient that matters has a ready basis pattern, and a
//! block is the sum of those patterns, weighted by the coefficients.

use std::array;
use std::f32::consts::{FRAC_1_SQRT_2, PI};

use super::huffman::{Bits, Codes, LAST_COEFFICIENT};

/// The most pixels a side that one block becomes.
const MAX_SIDE: usize = 4;
/// The level shift, and a half for rounding.
const MIDDLE_LEVEL: f32 = 128.5;
/// For the first coefficients in zig-zag order, the horizontal and the vertical frequency.
const ZIGZAG: [u8; 25] = [
    0x00, 0x10, 0x01, 0x02, 0x11, 0x20, 0x30, 0x21, 0x12, 0x03, 0x04, 0x13, 0x22, 0x31, 0x40, 0x50,
    0x41, 0x32, 0x23, 0x14, 0x05, 0x06, 0x15, 0x24, 0x33,
];

/// Four pixels of a block, which is what one vector instruction takes.
type Quad = [f32; 4];
/// What one step of a coefficient adds to the block's pixels, row by row.
type Basis = [Quad; MAX_SIDE];

const NO_BASIS: Basis = [[0.0; 4]; MAX_SIDE];

/// A number for each direction.
#[derive(Clone, Copy)]
pub(super) struct Extent {
    pub across: usize,
    pub down: usize,
}

impl Extent {
    pub fn from_nibbles(byte: u8) -> Self {
        Self { across: usize::from(byte >> 4), down: usize::from(byte & 0xF) }
    }

    pub fn times(self, factor: usize) -> Self {
        Self { across: self.across * factor, down: self.down * factor }
    }
}

pub(super) struct Component {
    /// In an MCU.
    blocks: Extent,
    /// In pixels of the result.
    block_size: Extent,
    /// For the coefficients that are needed, in zig-zag order, with quantization multiplied in.
    bases: Vec<Basis>,
    dc_codes: Codes,
    ac_codes: Codes,
    dc_prediction: i32,
}

impl Component {
    /// `None` if its blocks do not divide the MCU into sizes that are decoded here.
    pub fn new(
        blocks: Extent,
        mcu_size: Extent,
        quantization_table: &[u8],
        dc_codes: Codes,
        ac_codes: Codes,
    ) -> Option<Self> {
        let block_size = Extent {
            across: block_side(mcu_size.across, blocks.across)?,
            down: block_side(mcu_size.down, blocks.down)?,
        };

        // So many pixels show only the frequencies below their number.
        let frequencies = ZIGZAG.map(Extent::from_nibbles);
        let last_needed = frequencies.iter().rposition(|frequency| {
            frequency.across < block_size.across && frequency.down < block_size.down
        })?;

        let steps = quantization_table.get(..=last_needed)?.iter().zip(frequencies);
        let bases = steps.map(|(&step, frequency)| basis(frequency, step, block_size)).collect();
        Some(Self { blocks, block_size, bases, dc_codes, ac_codes, dc_prediction: 0 })
    }

    /// In pixels of the result.
    pub fn mcu_size(&self) -> Extent {
        Extent {
            across: self.blocks.across * self.block_size.across,
            down: self.blocks.down * self.block_size.down,
        }
    }

    pub fn restart(&mut self) {
        self.dc_prediction = 0;
    }

    /// Writes its share of the next MCU to the start of `plane`.
    #[inline]
    pub fn read_mcu(&mut self, bits: &mut Bits, plane: &mut [u8], stride: usize) -> Option<()> {
        match (self.block_size.across, self.block_size.down) {
            (1, 1) => self.read_blocks::<1, 1, 1>(bits, plane, stride),
            (2, 1) => self.read_blocks::<2, 1, 1>(bits, plane, stride),
            (2, 2) => self.read_blocks::<2, 2, 1>(bits, plane, stride),
            (4, 2) => self.read_blocks::<4, 2, 2>(bits, plane, stride),
            (4, 4) => self.read_blocks::<4, 4, 4>(bits, plane, stride),
            _ => None,
        }
    }

    #[inline(never)]
    fn read_blocks<const WIDTH: usize, const HEIGHT: usize, const QUADS: usize>(
        &mut self,
        shared_bits: &mut Bits,
        plane: &mut [u8],
        stride: usize,
    ) -> Option<()> {
        // A copy stays in registers.
        let mut bits = *shared_bits;

        for row in 0..self.blocks.down {
            for column in 0..self.blocks.across {
                let block = self.read_block::<QUADS>(&mut bits)?;

                for (y, line) in block.as_flattened().chunks_exact(WIDTH).take(HEIGHT).enumerate() {
                    let start = (row * HEIGHT + y) * stride + column * WIDTH;
                    for (pixel, &level) in plane[start..][..WIDTH].iter_mut().zip(line) {
                        *pixel = level as u8;
                    }
                }
            }
        }

        *shared_bits = bits;
        Some(())
    }

    #[inline(always)]
    fn read_block<const QUADS: usize>(&mut self, bits: &mut Bits) -> Option<[Quad; QUADS]> {
        let mut block = [[MIDDLE_LEVEL; 4]; QUADS];

        bits.refill()?;
        let code = self.dc_codes.next(bits)?;
        self.dc_prediction = self.dc_prediction.wrapping_add(bits.take_value(code));
        add(&mut block, &self.bases[0], self.dc_prediction);

        // The AC coefficients that show at this size.
        let mut index = 0;
        while index + 1 < self.bases.len() {
            let code = self.ac_codes.next(bits)?;
            bits.refill()?;
            index += code.advance();
            add(&mut block, self.bases.get(index).unwrap_or(&NO_BASIS), bits.take_value(code));
        }

        // The others are only stepped over.
        while index < LAST_COEFFICIENT {
            let codes = self.ac_codes.several(bits, index)?;
            bits.refill()?;
            index += codes.advance();
            bits.skip(codes);
        }
        Some(block)
    }
}

#[inline(always)]
fn add<const QUADS: usize>(block: &mut [Quad; QUADS], basis: &Basis, coefficient: i32) {
    for (quad, shares) in block.iter_mut().zip(basis) {
        for (pixel, share) in quad.iter_mut().zip(shares) {
            *pixel += coefficient as f32 * share;
        }
    }
}

fn block_side(mcu_side: usize, blocks: usize) -> Option<usize> {
    let side = mcu_side.checked_div(blocks)?;
    (side * blocks == mcu_side && matches!(side, 1 | 2 | MAX_SIDE)).then_some(side)
}

fn basis(frequency: Extent, quantization_step: u8, size: Extent) -> Basis {
    array::from_fn(|quad| {
        array::from_fn(|lane| {
            let pixel = quad * 4 + lane;
            f32::from(quantization_step)
                * cosine(frequency.across, pixel % size.across, size.across)
                * cosine(frequency.down, pixel / size.across, size.down)
        })
    })
}

/// One direction's factor in the inverse DCT of `side` points.
fn cosine(frequency: usize, position: usize, side: usize) -> f32 {
    if frequency == 0 {
        return FRAC_1_SQRT_2 / 2.0;
    }
    if frequency >= side {
        return 0.0;
    }

    let angle = ((2 * position + 1) * frequency) as f32 * PI / (2 * side) as f32;
    angle.cos() / 2.0
}
