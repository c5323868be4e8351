//! How samples are packed into the rows of a strip or a tile: their bits, byte order and predictor.
//!
//! Unpacked, each sample has a little-endian word of 1, 2, 4 or 8 bytes to itself.

use tiff::tags::Tag;

use super::compression::Compression;
use super::directory::{Directory, TiffFile, little_endian};
use super::photometric::YCBCR;
use super::ycbcr::Subsampling;
use crate::base::error::{Error, Result};

// Values of Predictor.
const NO_PREDICTOR: u64 = 1;
const HORIZONTAL: u64 = 2;
const FLOATING_POINT: u64 = 3;

pub(super) struct Packing {
    /// Of a chunk, in pixels.
    pub width: usize,
    /// Of a pixel in a chunk.
    pub samples: usize,
    /// Of a sample.
    pub bits: usize,
    pub subsampling: Option<Subsampling>,
    is_big_endian: bool,
    predictor: u64,
}

impl Packing {
    pub fn read(
        file: &mut TiffFile,
        directory: &Directory,
        compression: &Compression,
        width: usize,
        samples: usize,
    ) -> Result<Self> {
        let depths = file.integers(directory, Tag::BitsPerSample)?;
        let bits = depths.first().map_or(1, |&bits| bits as usize);
        let is_uniform = depths.iter().take(samples).all(|&depth| depth == bits as u64);
        if !is_uniform || !matches!(bits, 1..=32 | 64) {
            return Err(Error::unsupported("TIFF samples of these sizes are not read"));
        }

        let predictor = file.integer(directory, Tag::Predictor);
        let predictor = predictor.filter(|_| compression.takes_predictor()).unwrap_or(NO_PREDICTOR);
        if predictor > FLOATING_POINT || (predictor > NO_PREDICTOR && !bits.is_multiple_of(8)) {
            return Err(Error::unsupported(format!("TIFF predictor {predictor} is not read")));
        }

        // JPEG has subsampling of its own.
        let mut subsampling = None;
        if file.integer(directory, Tag::PhotometricInterpretation) == Some(YCBCR)
            && !compression.is_jpeg()
        {
            subsampling = Subsampling::read(file, directory)?;
        }
        if subsampling.is_some() && (samples != 3 || bits != 8 || predictor > NO_PREDICTOR) {
            return Err(Error::unsupported("this kind of subsampled YCbCr is not read"));
        }

        Ok(Self { width, samples, bits, subsampling, is_big_endian: file.is_big_endian, predictor })
    }

    pub fn word_size(&self) -> usize {
        self.bits.div_ceil(8).next_power_of_two()
    }

    /// The bytes that so many rows take before compression.
    pub fn packed_size(&self, rows: usize) -> usize {
        match self.subsampling {
            Some(subsampling) => subsampling.packed_size(self.width, rows),
            None => (self.width * self.samples * self.bits).div_ceil(8) * rows,
        }
    }

    pub fn unpack(&self, mut packed: Vec<u8>, rows: usize) -> Vec<u8> {
        if let Some(subsampling) = self.subsampling {
            return subsampling.expand(&packed, self.width, rows);
        }
        if !self.bits.is_multiple_of(8) {
            return self.unpack_bit_fields(&packed, rows);
        }

        let sample_size = self.bits / 8;
        for row in packed.chunks_exact_mut(self.packed_size(1)) {
            self.restore_row(row, sample_size);
        }

        if sample_size == self.word_size() {
            return packed;
        }
        packed
            .as_chunks()
            .0
            .iter()
            .flat_map(|&[low, middle, high]| [low, middle, high, 0])
            .collect()
    }

    /// Undoes the predictor, and leaves the samples little-endian.
    fn restore_row(&self, row: &mut [u8], sample_size: usize) {
        if self.predictor == FLOATING_POINT {
            accumulate_bytes(row, self.samples);
            gather_byte_planes(row, sample_size);
            return;
        }

        if self.is_big_endian && sample_size > 1 {
            for sample in row.chunks_exact_mut(sample_size) {
                sample.reverse();
            }
        }

        if self.predictor == HORIZONTAL {
            match sample_size {
                1 => accumulate_bytes(row, self.samples),
                2 => accumulate_pairs(row.as_chunks_mut().0, self.samples),
                _ => accumulate_words(row, self.samples, sample_size),
            }
        }
    }

    /// Such samples start at their highest bit in either byte order, and each row starts a byte.
    fn unpack_bit_fields(&self, packed: &[u8], rows: usize) -> Vec<u8> {
        let word_size = self.word_size();
        let row_size = self.width * self.samples * word_size;
        let mask = (1 << self.bits) - 1;

        let mut words = vec![0; row_size * rows];
        let packed_rows = packed.chunks_exact(self.packed_size(1));
        for (row, packed_row) in words.chunks_exact_mut(row_size).zip(packed_rows) {
            let mut bytes = packed_row.iter();
            let mut window = 0_u64;
            let mut window_bits = 0;

            for word in row.chunks_exact_mut(word_size) {
                while window_bits < self.bits {
                    window = window << 8 | bytes.next().map_or(0, |&byte| u64::from(byte));
                    window_bits += 8;
                }
                window_bits -= self.bits;

                let sample = (window >> window_bits) & mask;
                for (byte, value) in word.iter_mut().zip(sample.to_le_bytes()) {
                    *byte = value;
                }
            }
        }
        words
    }
}

/// Each byte is stored as its difference from the one `stride` before it.
fn accumulate_bytes(row: &mut [u8], stride: usize) {
    /// With a known stride, the sums stay in registers.
    fn by<const STRIDE: usize>(row: &mut [u8]) {
        let mut sums = [0_u8; STRIDE];
        for pixel in row.as_chunks_mut::<STRIDE>().0 {
            for (sum, sample) in sums.iter_mut().zip(pixel) {
                *sum = sum.wrapping_add(*sample);
                *sample = *sum;
            }
        }
    }

    match stride {
        1 => by::<1>(row),
        3 => by::<3>(row),
        4 => by::<4>(row),
        _ => accumulate_words(row, stride, 1),
    }
}

fn accumulate_pairs(row: &mut [[u8; 2]], stride: usize) {
    for index in stride..row.len() {
        let before = u16::from_le_bytes(row[index - stride]);
        row[index] = u16::from_le_bytes(row[index]).wrapping_add(before).to_le_bytes();
    }
}

fn accumulate_words(row: &mut [u8], stride: usize, size: usize) {
    for start in (stride * size..row.len()).step_by(size) {
        let before = little_endian(&row[start - stride * size..][..size]);
        let word = &mut row[start..start + size];

        let sum = little_endian(word).wrapping_add(before);
        word.copy_from_slice(&sum.to_le_bytes()[..size]);
    }
}

/// The floating-point predictor stores the highest byte of every sample first, and so on down.
fn gather_byte_planes(row: &mut [u8], sample_size: usize) {
    let planes = row.to_vec();

    for (byte, plane) in planes.chunks_exact(row.len() / sample_size).rev().enumerate() {
        for (sample, &value) in row.chunks_exact_mut(sample_size).zip(plane) {
            sample[byte] = value;
        }
    }
}
