//! Giving sound other speakers: more for a join, or fewer for a format that holds only two.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::base::error::{Error, Result};
use crate::content::sound::{Signal, Speakers};

// Sets of speakers, as channel masks.
const FRONT_LEFT: u32 = 0x1;
const FRONT_RIGHT: u32 = 0x2;
const LOW_FREQUENCY: u32 = 0x8;
const ON_THE_LEFT: u32 = 0x0_9251;
const ON_THE_RIGHT: u32 = 0x2_44A2;
/// Side and back speakers stand for each other.
const SURROUND_PAIRS: [u32; 2] = [0x210, 0x420];

/// For each channel that comes out, the share of each that goes in.
pub(super) struct Mixer {
    gains: Vec<Vec<f64>>,
}

impl Mixer {
    /// `None` if the channels stay as they are.
    pub fn between(from: &Signal, to: &Signal) -> Result<Option<Self>> {
        let (own, wanted) = (from.likely_speakers(), to.likely_speakers());
        if from.channels == to.channels && (own == wanted || from.channels <= 2) {
            return Ok(None);
        }

        let gains = if own == Speakers::UNSTATED || wanted == Speakers::UNSTATED {
            None
        } else if from.channels == 1 && to.channels == 2 {
            Some(vec![vec![1.0]; 2])
        } else if from.channels > 2 && wanted == Speakers::STEREO {
            Some(down_to_stereo(own))
        } else {
            placed(own, wanted)
        };

        let gains = gains
            .ok_or_else(|| Error::unsupported("its speakers do not match those of the result"))?;
        Ok(Some(Self { gains }))
    }

    pub fn mix(&self, samples: &[f64]) -> Vec<f64> {
        let mut mixed = Vec::new();

        for frame in samples.chunks_exact(self.gains[0].len()) {
            for gains in &self.gains {
                mixed.push(frame.iter().zip(gains).map(|(sample, gain)| sample * gain).sum());
            }
        }
        mixed
    }
}

/// As ITU-R BS.775 has it, and so quiet that nothing can clip.
fn down_to_stereo(own: Speakers) -> Vec<Vec<f64>> {
    let mut gains = Vec::new();

    for (front, other_side) in [(FRONT_LEFT, ON_THE_RIGHT), (FRONT_RIGHT, ON_THE_LEFT)] {
        let shares = own.each().map(|speaker| match speaker {
            _ if speaker == front => 1.0,
            _ if speaker & (other_side | LOW_FREQUENCY) != 0 => 0.0,
            _ => FRAC_1_SQRT_2,
        });
        gains.push(shares.collect::<Vec<f64>>());
    }

    let loudest = gains.iter().map(|shares| shares.iter().sum()).fold(1.0, f64::max);
    gains.iter_mut().flatten().for_each(|gain| *gain /= loudest);
    gains
}

/// Each channel on its own speaker, and silence on the others. `None` if one has no place.
fn placed(own: Speakers, wanted: Speakers) -> Option<Vec<Vec<f64>>> {
    let free = wanted.0 & !own.0;

    let mut places = Vec::new();
    for speaker in own.each() {
        if wanted.0 & speaker != 0 {
            places.push(speaker);
        } else {
            let pair =
                SURROUND_PAIRS.into_iter().find(|pair| pair & speaker != 0 && pair & free != 0)?;
            places.push(pair & free);
        }
    }

    let gains = wanted
        .each()
        .map(|speaker| places.iter().map(|&place| f64::from(place == speaker)).collect());
    Some(gains.collect())
}
