//! Giving sound another rate, with its length and its timing kept.

use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{
    Async, FixedAsync, Resampler as _, SincInterpolationParameters, SincInterpolationType,
    WindowFunction,
};

use crate::base::error::{Classify, Error, Result};

const FILTER_TAPS: usize = 192;
/// The filter is computed for so many places between two samples.
const FILTER_PHASES: usize = 512;
/// The filter's length is a multiple of this.
const TAPS_STEP: usize = 8;
const CHUNK_FRAMES: usize = 2048;
/// Between rates further apart, a chunk grows too large or the filter too short.
const MAX_RATIO: f64 = 32.0;

pub(super) struct Resampler {
    filter: Async<f64>,
    channels: usize,
    /// Interleaved samples that do not fill a chunk yet.
    pending: Vec<f64>,
    /// Frames that are still to come out before the first one that belongs to the sound.
    delay: usize,
    frames_in: u64,
    frames_out: u64,
}

impl Resampler {
    /// `None` if the rate stays as it is.
    pub fn between(from: u32, to: u32, channels: usize) -> Result<Option<Self>> {
        if from == to {
            return Ok(None);
        }

        let ratio = f64::from(to) / f64::from(from);
        if ratio.max(ratio.recip()) > MAX_RATIO {
            return Err(Error::unsupported(format_args!(
                "its rate of {from} Hz is too far from {to} Hz"
            )));
        }

        // Going down, the filter has to span as many of the new samples as it would of the old.
        let taps = ((FILTER_TAPS as f64 / ratio.min(1.0)) as usize).next_multiple_of(TAPS_STEP);
        let parameters = SincInterpolationParameters::new(taps, WindowFunction::BlackmanHarris2)
            .oversampling_factor(FILTER_PHASES)
            .interpolation(SincInterpolationType::Linear);

        let filter =
            Async::new_sinc(ratio, 1.0, &parameters, CHUNK_FRAMES, channels, FixedAsync::Input);
        let filter = filter.or_failed("resampling")?;

        // The filter's middle lags by half its length, less one new frame. Silence in front makes
        // that a whole number of new frames.
        let lag = |lead: usize| (taps / 2 + lead) as u64 * u64::from(to);
        let lead = (0..CHUNK_FRAMES).min_by_key(|&lead| lag(lead) % u64::from(from)).unwrap_or(0);
        let delay = (lag(lead) / u64::from(from)) as usize - 1;

        let pending = vec![0.0; lead * channels];
        Ok(Some(Self { filter, channels, pending, delay, frames_in: 0, frames_out: 0 }))
    }

    pub fn resample(&mut self, samples: &[f64]) -> Result<Vec<f64>> {
        self.frames_in += (samples.len() / self.channels) as u64;
        self.pending.extend(samples);

        let mut resampled = Vec::new();
        while self.pending.len() >= CHUNK_FRAMES * self.channels {
            resampled.extend(self.next_chunk()?);
        }
        Ok(resampled)
    }

    /// What is left in the filter.
    pub fn finish(mut self) -> Result<Vec<f64>> {
        let length = (self.frames_in as f64 * self.filter.resample_ratio()).round() as u64;
        let missing = length.saturating_sub(self.frames_out) as usize * self.channels;

        let mut rest = Vec::new();
        while rest.len() < missing {
            self.pending.resize(CHUNK_FRAMES * self.channels, 0.0);
            rest.extend(self.next_chunk()?);
        }
        rest.truncate(missing);
        Ok(rest)
    }

    fn next_chunk(&mut self) -> Result<Vec<f64>> {
        let channels = self.channels;
        let room = self.filter.output_frames_max();
        let mut chunk = vec![0.0; room * channels];

        let input = InterleavedSlice::new(&self.pending[..], channels, CHUNK_FRAMES)
            .or_failed("resampling")?;
        let mut output =
            InterleavedSlice::new_mut(&mut chunk[..], channels, room).or_failed("resampling")?;
        let (taken, made) =
            self.filter.process_into_buffer(&input, &mut output, None).or_failed("resampling")?;
        self.pending.drain(..taken * channels);

        let early = self.delay.min(made);
        self.delay -= early;
        self.frames_out += (made - early) as u64;

        chunk.truncate(made * channels);
        chunk.drain(..early * channels);
        Ok(chunk)
    }
}
