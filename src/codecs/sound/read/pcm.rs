//! Samples that are stored as they are, and the packets of a file that has them in one piece.

use super::input::{Input, cut_off};
use super::track::{Packet, Packets};
use crate::base::error::{Error, Result};
use crate::content::sound::{Depth, Samples, Signal, Speakers};

const PACKET_BYTES: u64 = 64 << 10;
/// G.711 expands a byte to this depth.
const COMPANDED_BITS: u32 = 16;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Number {
    Signed,
    Unsigned,
    Float,
    ALaw,
    MuLaw,
}

/// How one sample is stored.
#[derive(Debug, Clone, Copy)]
pub(super) struct Storage {
    pub number: Number,
    /// Those that count. They are the highest of `bytes`.
    pub bits: u32,
    pub bytes: usize,
    pub is_big_endian: bool,
}

impl Storage {
    pub fn little_endian(number: Number, bits: u32) -> Self {
        Self { number, bits, bytes: bits.div_ceil(u8::BITS) as usize, is_big_endian: false }
    }

    pub fn big_endian(number: Number, bits: u32) -> Self {
        Self { is_big_endian: true, ..Self::little_endian(number, bits) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pcm {
    pub signal: Signal,
    storage: Storage,
}

impl Pcm {
    pub fn new(storage: Storage, rate: u32, channels: u16, speakers: Speakers) -> Result<Self> {
        let Storage { number, bits, bytes, .. } = storage;
        let fits = bits > 0 && bits as usize <= bytes * 8;

        let depth = match (number, bytes) {
            (Number::Signed, 1..=4) | (Number::Unsigned, 1) if fits => Depth::Integer(bits),
            (Number::Float, 4 | 8) => Depth::Float(bytes as u32 * u8::BITS),
            (Number::ALaw | Number::MuLaw, 1) => Depth::Integer(COMPANDED_BITS),
            _ => return Err(Error::unsupported(format_args!("its samples have {bits} bits"))),
        };
        if channels == 0 {
            return Err(Error::damaged("it has no channels"));
        }

        Ok(Self { signal: Signal::new(rate, channels.into(), speakers, depth), storage })
    }

    pub fn frame_bytes(&self) -> u64 {
        (self.storage.bytes * self.signal.channels) as u64
    }

    pub fn decode(&self, mut data: Vec<u8>) -> Result<Samples> {
        if !(data.len() as u64).is_multiple_of(self.frame_bytes()) {
            return Err(Error::damaged("a packet ends within a sample"));
        }
        if self.storage.is_big_endian {
            data.chunks_exact_mut(self.storage.bytes).for_each(<[u8]>::reverse);
        }

        let integers = match (self.storage.number, self.storage.bytes) {
            (Number::Float, 4) => {
                return Ok(Samples::Float(each(&data, |bytes| f32::from_le_bytes(bytes).into())));
            }
            (Number::Float, _) => return Ok(Samples::Float(each(&data, f64::from_le_bytes))),
            (Number::ALaw, _) => each(&data, |[byte]| expand_a_law(byte) << COMPANDED_BITS),
            (Number::MuLaw, _) => each(&data, |[byte]| expand_mu_law(byte) << COMPANDED_BITS),
            (Number::Unsigned, _) => each(&data, |[a]| i32::from_le_bytes([0, 0, 0, a ^ 0x80])),
            (Number::Signed, 1) => each(&data, |[a]| i32::from_le_bytes([0, 0, 0, a])),
            (Number::Signed, 2) => each(&data, |bytes| i32::from(i16::from_le_bytes(bytes)) << 16),
            (Number::Signed, 3) => each(&data, |[a, b, c]| i32::from_le_bytes([0, a, b, c])),
            (Number::Signed, _) => each(&data, i32::from_le_bytes),
        };

        let used = integers.iter().fold(0, |used, sample| used | sample);
        if i32::BITS - used.trailing_zeros() > self.signal.depth.bits() {
            return Err(Error::unsupported("its samples have more bits than it states"));
        }
        Ok(Samples::Integer(integers))
    }
}

fn each<const N: usize, T>(data: &[u8], sample: impl Fn([u8; N]) -> T) -> Vec<T> {
    data.as_chunks().0.iter().map(|&bytes| sample(bytes)).collect()
}

/// A sign, three bits of exponent and four of mantissa, with every other bit inverted.
fn expand_a_law(byte: u8) -> i32 {
    let code = i32::from(byte ^ 0x55);
    let exponent = code >> 4 & 7;
    let step = (code & 15) * 16 + 8;

    let magnitude = if exponent == 0 { step } else { (step + 256) << (exponent - 1) };
    if code & 0x80 == 0 { -magnitude } else { magnitude }
}

/// A sign, three bits of exponent and four of mantissa, all inverted.
fn expand_mu_law(byte: u8) -> i32 {
    const BIAS: i32 = 132;

    let code = i32::from(!byte);
    let magnitude = (((code & 15) * 8 + BIAS) << (code >> 4 & 7)) - BIAS;
    if code & 0x80 == 0 { magnitude } else { -magnitude }
}

/// Blocks of one size that follow each other, from the input's position on.
pub(super) struct Blocks {
    pub input: Input,
    /// As stated, which may be beyond the end of the file.
    pub end: u64,
    pub block_bytes: u64,
    pub block_frames: u64,
}

impl Blocks {
    /// In one packet.
    pub fn most_frames(block_bytes: u64, block_frames: u64) -> u64 {
        PACKET_BYTES.div_ceil(block_bytes) * block_frames
    }

    /// How many are left, by the stated end.
    pub fn stated_count(&self) -> u64 {
        self.end.saturating_sub(self.input.position()) / self.block_bytes
    }

    fn present_count(&self) -> u64 {
        self.stated_count().min(self.input.remaining() / self.block_bytes)
    }
}

impl Packets for Blocks {
    fn next(&mut self) -> Result<Option<Packet>> {
        let count = self.present_count().min(PACKET_BYTES.div_ceil(self.block_bytes));
        if count == 0 {
            return if self.stated_count() == 0 { Ok(None) } else { Err(cut_off()) };
        }

        let data = self.input.bytes(count * self.block_bytes)?;
        Ok(Some(Packet { frames: Some(count * self.block_frames), ..Packet::of(data) }))
    }

    fn leap(&mut self, frames: u64) -> Result<u64> {
        let count = self.present_count().min(frames / self.block_frames);

        self.input.skip(count * self.block_bytes)?;
        Ok(count * self.block_frames)
    }
}
