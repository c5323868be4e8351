//! Sound: what its samples stand for, and a stretch of them.
//!
//! A frame is one sample for each channel.

use std::ops::Range;

/// The integer that stands for 1.0.
const FULL_SCALE: f64 = (1_u64 << 31) as f64;

/// What stays the same throughout a track.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Signal {
    /// Frames per second.
    pub rate: u32,
    pub channels: usize,
    pub speakers: Speakers,
    pub depth: Depth,
}

/// How fine the samples are. The numbers are bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Depth {
    /// A lossy codec has no depth of its own.
    Lossy,
    Integer(u32),
    Float(u32),
}

impl Depth {
    /// What a lossy codec's samples are stored with.
    const USUAL_BITS: u32 = 16;

    pub fn bits(self) -> u32 {
        match self {
            Self::Lossy => Self::USUAL_BITS,
            Self::Integer(bits) | Self::Float(bits) => bits,
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }
}

/// A set of speakers, as the channel mask of WAV. Channels come in the order of its bits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Speakers(pub u32);

impl Speakers {
    pub const UNSTATED: Self = Self(0);
    pub const MONO: Self = Self(0x4);
    pub const STEREO: Self = Self(0x3);

    /// What so many channels are taken for, by FLAC's rules and by players.
    pub fn usual(channels: usize) -> Self {
        match channels {
            1 => Self::MONO,
            2 => Self::STEREO,
            3 => Self(0x7),
            4 => Self(0x33),
            5 => Self(0x607),
            6 => Self(0x60F),
            7 => Self(0x70F),
            8 => Self(0x63F),
            _ => Self::UNSTATED,
        }
    }

    /// Each speaker's bit, in the order of the channels.
    pub fn each(self) -> impl Iterator<Item = u32> {
        (0..u32::BITS).map(|place| 1 << place).filter(move |speaker| self.0 & speaker != 0)
    }
}

impl Signal {
    /// Speakers that do not match the number of channels count as unstated.
    pub fn new(rate: u32, channels: usize, speakers: Speakers, depth: Depth) -> Self {
        let speakers = if speakers.0.count_ones() as usize == channels {
            speakers
        } else if channels <= 2 {
            Speakers::usual(channels)
        } else {
            Speakers::UNSTATED
        };
        Self { rate, channels, speakers, depth }
    }

    /// The stated speakers, or else the usual ones.
    pub fn likely_speakers(&self) -> Speakers {
        match self.speakers {
            Speakers::UNSTATED => Speakers::usual(self.channels),
            stated => stated,
        }
    }

    pub fn seconds(&self, frames: u64) -> f64 {
        frames as f64 / f64::from(self.rate)
    }

    /// No time, for a negative one.
    pub fn frames(&self, seconds: f64) -> u64 {
        (seconds * f64::from(self.rate)).round() as u64
    }
}

/// Whole frames, with their channels interleaved.
#[derive(Debug)]
pub(crate) enum Samples {
    /// In the highest bits, whatever their depth.
    Integer(Vec<i32>),
    /// Full scale is 1.0, and they may go beyond it.
    Float(Vec<f64>),
}

impl Samples {
    pub fn count(&self) -> usize {
        match self {
            Self::Integer(samples) => samples.len(),
            Self::Float(samples) => samples.len(),
        }
    }

    /// Drops the samples outside of `range`.
    pub fn keep(&mut self, range: Range<usize>) {
        match self {
            Self::Integer(samples) => {
                samples.truncate(range.end);
                samples.drain(..range.start);
            }
            Self::Float(samples) => {
                samples.truncate(range.end);
                samples.drain(..range.start);
            }
        }
    }

    pub fn exceeds_full_scale(&self) -> bool {
        match self {
            Self::Integer(_) => false,
            Self::Float(samples) => samples.iter().any(|sample| sample.abs() > 1.0),
        }
    }

    /// As numbers of `bits` bits. Floats are rounded, and clipped at full scale.
    pub fn into_integers(self, bits: u32) -> Vec<i32> {
        match self {
            Self::Integer(mut samples) => {
                for sample in &mut samples {
                    *sample >>= i32::BITS - bits;
                }
                samples
            }
            Self::Float(samples) => {
                let scale = (1_u64 << (bits - 1)) as f64;
                let scaled =
                    samples.iter().map(|sample| (sample * scale).clamp(-scale, scale - 1.0));
                scaled.map(|sample| (sample + 0.5_f64.copysign(sample)) as i32).collect()
            }
        }
    }

    /// Exact for every depth.
    pub fn into_floats(self) -> Vec<f64> {
        match self {
            Self::Integer(samples) => {
                samples.iter().map(|&sample| f64::from(sample) / FULL_SCALE).collect()
            }
            Self::Float(samples) => samples,
        }
    }
}
