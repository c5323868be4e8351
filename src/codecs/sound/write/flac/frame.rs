//! One frame: its header, the choice between left and right or mid and side, and its checksums.

use symphonia::core::checksum::{Crc8Ccitt, Crc16Ansi};
use symphonia::core::io::Monitor;

use super::bits::BitWriter;
use super::{predictor, subframe};
use crate::content::sound::Signal;

/// Samples per channel in each frame but the last.
pub(super) const BLOCK_LENGTH: usize = 4096;

const SYNC_WITH_FIXED_BLOCKS: [u8; 2] = [0xFF, 0xF8];
const BLOCK_OF_4096: u8 = 12;
const BLOCK_LENGTH_FOLLOWS: u8 = 7;

/// Their codes are counted from 1.
const NAMED_RATES: [u32; 11] =
    [88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];
const RATE_AS_IN_STREAM_INFO: u8 = 0;
const HERTZ_FOLLOW: u8 = 13;
const TENS_OF_HERTZ_FOLLOW: u8 = 14;

const LEFT_RIGHT: u8 = 1;
const LEFT_SIDE: u8 = 8;
const SIDE_RIGHT: u8 = 9;
const MID_SIDE: u8 = 10;

pub(super) struct FrameEncoder {
    signal: Signal,
    /// For a whole block.
    window: Vec<f64>,
}

/// The channels as they are encoded.
struct Channels {
    assignment: u8,
    samples: Vec<Vec<i32>>,
}

impl FrameEncoder {
    pub fn new(signal: Signal) -> Self {
        Self { signal, window: predictor::window(BLOCK_LENGTH) }
    }

    pub fn encode(&self, number: u64, interleaved: &[i32]) -> Vec<u8> {
        let length = interleaved.len() / self.signal.channels;
        let channels = match self.signal.channels {
            2 => Channels::of_stereo(interleaved.as_chunks().0),
            count => Channels::independent(interleaved, count),
        };

        let short_window = (length < BLOCK_LENGTH).then(|| predictor::window(length));
        let window = short_window.as_ref().unwrap_or(&self.window);

        let mut header = self.header(number, length, channels.assignment);
        header.reserve(size_of_val(interleaved));

        let mut output = BitWriter::after(header);
        let side = channels.place_of_side();
        for (place, samples) in channels.samples.into_iter().enumerate() {
            // A difference takes one more bit.
            let bits = self.signal.depth.bits() + u32::from(side == Some(place));
            subframe::encode(&mut output, samples, bits, window);
        }

        let mut frame = output.finish();
        let mut checksum = Crc16Ansi::new(0);
        checksum.process_buf_bytes(&frame);
        frame.extend(checksum.crc().to_be_bytes());
        frame
    }

    fn header(&self, number: u64, length: usize, assignment: u8) -> Vec<u8> {
        let length_code = if length == BLOCK_LENGTH { BLOCK_OF_4096 } else { BLOCK_LENGTH_FOLLOWS };
        let (rate_code, rate_field) = rate_code(self.signal.rate);
        let depth_code = match self.signal.depth.bits() {
            8 => 1,
            12 => 2,
            16 => 4,
            20 => 5,
            _ => 6,
        };

        let mut header = Vec::from(SYNC_WITH_FIXED_BLOCKS);
        header.push(length_code << 4 | rate_code);
        header.push(assignment << 4 | depth_code << 1);
        header.extend(coded_number(number));
        if length_code == BLOCK_LENGTH_FOLLOWS {
            header.extend((length as u16 - 1).to_be_bytes());
        }
        if let Some(field) = rate_field {
            header.extend(field.to_be_bytes());
        }

        let mut checksum = Crc8Ccitt::new(0);
        checksum.process_buf_bytes(&header);
        header.push(checksum.crc());
        header
    }
}

/// With the field that some codes announce.
fn rate_code(rate: u32) -> (u8, Option<u16>) {
    if let Some(index) = NAMED_RATES.iter().position(|&named| named == rate) {
        return (index as u8 + 1, None);
    }

    match (u16::try_from(rate), u16::try_from(rate / 10)) {
        (Ok(hertz), _) => (HERTZ_FOLLOW, Some(hertz)),
        (_, Ok(tens)) if rate.is_multiple_of(10) => (TENS_OF_HERTZ_FOLLOW, Some(tens)),
        _ => (RATE_AS_IN_STREAM_INFO, None),
    }
}

/// In the manner of UTF-8.
fn coded_number(number: u64) -> Vec<u8> {
    if number < 0x80 {
        return vec![number as u8];
    }

    // Each further byte holds six bits, and takes one from the first.
    let further = (number.ilog2() - 1) / 5;
    let mut bytes = vec![!(0x7F >> further) | (number >> (6 * further)) as u8];
    bytes.extend((0..further).rev().map(|place| 0x80 | (number >> (6 * place)) as u8 & 0x3F));
    bytes
}

impl Channels {
    fn independent(interleaved: &[i32], count: usize) -> Self {
        let samples = (0..count)
            .map(|channel| interleaved.chunks_exact(count).map(|frame| frame[channel]).collect());
        Self { assignment: count as u8 - 1, samples: samples.collect() }
    }

    /// The pair that promises the fewest bits.
    fn of_stereo(frames: &[[i32; 2]]) -> Self {
        let left: Vec<i32> = frames.iter().map(|[left, _]| *left).collect();
        let right: Vec<i32> = frames.iter().map(|[_, right]| *right).collect();
        let mid: Vec<i32> = frames.iter().map(|[left, right]| (left + right) >> 1).collect();
        let side: Vec<i32> = frames.iter().map(|[left, right]| left - right).collect();

        let [left_bits, right_bits, mid_bits, side_bits] =
            [&left, &right, &mid, &side].map(|samples| likely_bits(samples));
        let choices = [
            (LEFT_RIGHT, left_bits + right_bits),
            (LEFT_SIDE, left_bits + side_bits),
            (SIDE_RIGHT, side_bits + right_bits),
            (MID_SIDE, mid_bits + side_bits),
        ];
        let best = choices.into_iter().min_by(|a, b| a.1.total_cmp(&b.1));
        let assignment = best.map_or(LEFT_RIGHT, |(assignment, _)| assignment);

        let samples = match assignment {
            LEFT_SIDE => vec![left, side],
            SIDE_RIGHT => vec![side, right],
            MID_SIDE => vec![mid, side],
            _ => vec![left, right],
        };
        Self { assignment, samples }
    }

    fn place_of_side(&self) -> Option<usize> {
        match self.assignment {
            SIDE_RIGHT => Some(0),
            LEFT_SIDE | MID_SIDE => Some(1),
            _ => None,
        }
    }
}

/// Per sample, by how far each is from the line through the two before it.
fn likely_bits(samples: &[i32]) -> f64 {
    let errors =
        samples.windows(3).map(|three| (three[0] - 2 * three[1] + three[2]).unsigned_abs());
    let mean = errors.map(u64::from).sum::<u64>() as f64 / samples.len() as f64;

    // Bits that no sample uses are not stored.
    let wasted = samples.iter().fold(0, |used, sample| used | sample).trailing_zeros();
    (1.0 + mean / f64::from(wasted).exp2()).log2()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn frame_numbers_are_coded_as_characters_are() {
        for character in ['\x7F', '\u{80}', '\u{7FF}', '\u{800}', '\u{FFFF}', '\u{10000}'] {
            assert_eq!(coded_number(character.into()), character.to_string().as_bytes());
        }
    }
}
