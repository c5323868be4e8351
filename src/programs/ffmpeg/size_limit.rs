//! Encoding at the bitrate that brings a result under a size.

use std::fs;
use std::path::Path;

use super::conversion::Conversion;
use super::plan::Wishes;
use super::probe::StreamKind;
use crate::base::error::{Error, Result};
use crate::base::format::{Category, Trait};

/// Encoders miss a bitrate, mostly by a steady factor, so a few corrections reach the size.
const MAX_ATTEMPTS: usize = 5;
/// The share of a file that is left for its streams; the container takes the rest.
const PAYLOAD_SHARE: f64 = 0.96;
/// A correction aims this far under the limit, so as not to miss it by a hair again.
const CORRECTION_MARGIN: f64 = 0.97;

/// In bits per second, like those below. Less is neither worth hearing nor seeing.
const MIN_TOTAL_BITRATE: f64 = 8_000.0;
const MIN_VIDEO_BITRATE: u64 = 1_000;
const MIN_TRACK_BITRATE: u64 = 12_000;
const MAX_TRACK_BITRATE: u64 = 128_000;
/// Beside a picture, all sound tracks together get one part in so many.
const PARTS_PER_SOUND_PART: u64 = 6;

impl Conversion<'_> {
    /// Writes a file of at most `limit` bytes, or fails.
    pub fn write_within(&self, limit: u64, output: &Path) -> Result<()> {
        let has_bitrate = self.task.to.has(Trait::Sound) && !self.task.to.has(Trait::Lossless);
        let seconds = self.inputs.seconds.filter(|_| has_bitrate);
        let mut sizes = Vec::new();

        if seconds.is_none() || !self.is_likely_larger_than(limit) {
            let size = self.write_and_weigh(&self.wishes, output)?;
            if size <= limit {
                return Ok(());
            }
            sizes.push(size);
        }

        let payload_bits = limit as f64 * 8.0 * PAYLOAD_SHARE;
        let mut bitrate = seconds.map_or(0.0, |seconds| payload_bits / seconds);

        for _ in 0..MAX_ATTEMPTS {
            if bitrate < MIN_TOTAL_BITRATE {
                break;
            }

            let size = self.write_and_weigh(&self.with_total_bitrate(bitrate as u64), output)?;
            if size <= limit {
                return Ok(());
            }
            sizes.push(size);
            bitrate *= CORRECTION_MARGIN * limit as f64 / size as f64;
        }

        Err(too_large(limit, sizes.into_iter().min()))
    }

    fn write_and_weigh(&self, wishes: &Wishes, output: &Path) -> Result<u64> {
        self.write_with(wishes, output)?;
        Ok(fs::metadata(output)?.len())
    }

    /// A whole video that is too large already will hardly fit at the usual quality.
    fn is_likely_larger_than(&self, limit: u64) -> bool {
        let files = self.task.inputs.iter().filter_map(|input| fs::metadata(&input.path).ok());
        let input_size: u64 = files.map(|file| file.len()).sum();
        let is_taken_whole = self.inputs.lead().duration() == self.inputs.seconds;

        input_size > limit && self.task.to.medium() == Category::Video && is_taken_whole
    }

    /// Shares a bitrate between the picture and the sound tracks.
    fn with_total_bitrate(&self, total: u64) -> Wishes {
        let probe = self.inputs.lead();
        if self.task.to.medium() != Category::Video || self.inputs.video().is_none() {
            return Wishes {
                video_bitrate: None,
                audio_bitrate: Some(total),
                ..self.wishes.clone()
            };
        }

        let sounds = probe.of_kind(StreamKind::Audio).filter(|track| !track.is_undecodable);
        let tracks = if self.wishes.mute { 0 } else { sounds.count() as u64 };
        let fair_share = total / PARTS_PER_SOUND_PART / tracks.max(1);
        let per_track = fair_share.clamp(MIN_TRACK_BITRATE, MAX_TRACK_BITRATE);
        let for_video = total.saturating_sub(per_track * tracks).max(MIN_VIDEO_BITRATE);

        Wishes {
            video_bitrate: Some(for_video),
            audio_bitrate: Some(per_track),
            ..self.wishes.clone()
        }
    }
}

fn too_large(limit: u64, smallest: Option<u64>) -> Error {
    let mut cause = format!("it does not fit in {limit} bytes");
    if let Some(smallest) = smallest {
        cause += &format!(": the smallest result is {smallest} bytes");
    }

    Error::limit(cause, "raise --max-size, or add --resize, --duration or --strip")
}
