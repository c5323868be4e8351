//! Samples as plain bytes, and a writer for the formats that are a header and then those.

use super::{Output, Writer};
use crate::base::error::Result;
use crate::content::sound::{Depth, Samples, Signal};

/// What tells one such format from another.
pub(super) struct Envelope {
    /// For so many bytes of samples. Its length does not depend on them.
    pub header: fn(&Signal, u64) -> Result<Vec<u8>>,
    pub is_big_endian: bool,
    pub has_unsigned_bytes: bool,
}

struct PcmWriter {
    output: Output,
    envelope: Envelope,
    signal: Signal,
    data_bytes: u64,
}

pub(super) fn create(
    mut output: Output,
    signal: Signal,
    envelope: Envelope,
) -> Result<Box<dyn Writer>> {
    output.append(&(envelope.header)(&signal, 0)?)?;
    Ok(Box::new(PcmWriter { output, envelope, signal, data_bytes: 0 }))
}

pub(super) fn sample_bytes(signal: &Signal) -> usize {
    signal.depth.bits().div_ceil(u8::BITS) as usize
}

pub(super) fn frame_bytes(signal: &Signal) -> u64 {
    (sample_bytes(signal) * signal.channels) as u64
}

/// The lowest `width` bytes of each, little-endian.
pub(super) fn integer_bytes(samples: &[i32], width: usize) -> Vec<u8> {
    match width {
        1 => packed(samples, |sample| [sample as u8]),
        2 => packed(samples, |sample| (sample as i16).to_le_bytes()),
        3 => packed(samples, |sample| [sample as u8, (sample >> 8) as u8, (sample >> 16) as u8]),
        _ => packed(samples, i32::to_le_bytes),
    }
}

fn packed<const N: usize, T: Copy>(samples: &[T], bytes: impl Fn(T) -> [u8; N]) -> Vec<u8> {
    let arrays: Vec<[u8; N]> = samples.iter().map(|&sample| bytes(sample)).collect();
    arrays.into_flattened()
}

impl PcmWriter {
    fn little_endian(&self, samples: Samples) -> Vec<u8> {
        match self.signal.depth {
            Depth::Float(32) => {
                packed(&samples.into_floats(), |sample| (sample as f32).to_le_bytes())
            }
            Depth::Float(_) => packed(&samples.into_floats(), f64::to_le_bytes),
            depth => {
                let width = sample_bytes(&self.signal);
                let mut integers = samples.into_integers(depth.bits());

                // A depth between two whole bytes takes the highest bits.
                for sample in &mut integers {
                    *sample <<= width as u32 * u8::BITS - depth.bits();
                }
                integer_bytes(&integers, width)
            }
        }
    }
}

impl Writer for PcmWriter {
    fn write(&mut self, samples: Samples) -> Result<()> {
        let mut bytes = self.little_endian(samples);

        match sample_bytes(&self.signal) {
            1 if self.envelope.has_unsigned_bytes => {
                bytes.iter_mut().for_each(|byte| *byte ^= 0x80)
            }
            width if self.envelope.is_big_endian => {
                bytes.chunks_exact_mut(width).for_each(<[u8]>::reverse)
            }
            _ => {}
        }

        self.data_bytes += bytes.len() as u64;
        self.output.append(&bytes)
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        // Chunks begin at even places.
        if self.data_bytes % 2 == 1 {
            self.output.append(&[0])?;
        }

        let header = (self.envelope.header)(&self.signal, self.data_bytes)?;
        self.output.close(&header)
    }
}
