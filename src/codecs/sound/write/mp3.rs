//! MP3 at a constant bitrate, with a LAME header by which players drop the delay and the padding.

use rusty_mp3::Mp3Encode;
use rusty_mp3::encode::lametag::{self, TagInfo, TagStats};
use rusty_mp3::header::{FrameHeader, MpegVersion};

use super::{Order, Output, Writer};
use crate::base::error::{Classify, Result};
use crate::content::sound::{Depth, Samples, Signal, Speakers};

const RATES: [u32; 9] = [8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000];
/// The lower rates are those of MPEG-2, which has other bitrates.
const HIGHEST_MPEG_2_RATE: u32 = 24_000;
const MPEG_1_KILOBITS: &[u32] = &[32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG_2_KILOBITS: &[u32] = &[8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
/// Many decoders take no more below this rate.
const LOWEST_MPEG_2_RATE: u32 = 16_000;
const MPEG_2_5_KILOBITS: &[u32] = MPEG_2_KILOBITS.split_at(8).0;

/// A step above what LAME spends by default, which is the better encoder.
const USUAL_QUALITY: u8 = 90;
const QUALITY_PER_LAME_LEVEL: f32 = 11.0;
/// The share of the bitrate for stereo that mono takes.
const MONO_SHARE: f32 = 0.55;
/// Lower rates need less than this one.
const FULL_RATE: f32 = 44_100.0;

/// The encoder's bit reservoir works up to this bitrate, and in MPEG-1 only.
const MAX_RESERVOIR_KILOBITS: u32 = 256;
/// How much more a difficult frame gets than an easy one; the encoder's own choice.
const RESERVOIR_GAIN: f32 = 0.2;
/// The encoder holds all frames that share a reservoir, so it begins a new one after so many.
const FRAMES_PER_RESERVOIR: usize = 1024;

pub(super) fn fit(signal: Signal) -> Result<Signal> {
    let rate =
        RATES.into_iter().find(|&rate| rate >= signal.rate).unwrap_or(RATES[RATES.len() - 1]);
    Ok(Signal::new(rate, signal.channels.min(2), Speakers::UNSTATED, Depth::Lossy))
}

/// A bitrate below those of MPEG-1 needs one of the lower rates.
pub(in crate::codecs::sound) fn rate_for(rate: u32, kilobits: u32) -> u32 {
    if kilobits < MPEG_1_KILOBITS[0] { rate.min(HIGHEST_MPEG_2_RATE) } else { rate }
}

/// The highest bitrate at this rate that is not above `kilobits`, or else the lowest.
pub(in crate::codecs::sound) fn allowed_kilobits(rate: u32, kilobits: u32) -> u32 {
    let allowed = match rate {
        ..LOWEST_MPEG_2_RATE => MPEG_2_5_KILOBITS,
        LOWEST_MPEG_2_RATE..=HIGHEST_MPEG_2_RATE => MPEG_2_KILOBITS,
        _ => MPEG_1_KILOBITS,
    };
    allowed.iter().copied().rfind(|&allowed| allowed <= kilobits).unwrap_or(allowed[0])
}

/// About what LAME spends at the same `--quality`.
pub(in crate::codecs::sound) fn kilobits_for(signal: &Signal, quality: Option<u8>) -> u32 {
    let level = (100.0 - f32::from(quality.unwrap_or(USUAL_QUALITY))) / QUALITY_PER_LAME_LEVEL;
    let channel_share = if signal.channels == 1 { MONO_SHARE } else { 1.0 };
    let rate_share = (signal.rate as f32 / FULL_RATE).min(1.0);

    let kilobits = rusty_mp3::vbr_quality_index(level) * channel_share * rate_share;
    allowed_kilobits(signal.rate, kilobits as u32)
}

struct Mp3Writer {
    output: Output,
    encoder: Mp3Encode,
    header: FrameHeader,
    statistics: TagStats,
    /// By channel, the samples that do not fill a frame yet.
    pending: Vec<Vec<f32>>,
    /// Samples per channel so far.
    length: u64,
    frames_in_reservoir: usize,
}

pub(super) fn create(mut output: Output, order: Order) -> Result<Box<dyn Writer>> {
    let Signal { rate, channels, .. } = order.signal;
    let header =
        rusty_mp3::encoder_header(rate, channels as u16, order.kilobits).or_failed("encoding")?;

    let tag_bytes = lametag::tag_header(&header).frame_size();
    output.append(&vec![0; tag_bytes])?;

    Ok(Box::new(Mp3Writer {
        output,
        encoder: Mp3Encode::new(),
        header,
        statistics: TagStats::new(tag_bytes),
        pending: vec![Vec::new(); channels],
        length: 0,
        frames_in_reservoir: 0,
    }))
}

impl Mp3Writer {
    fn encode_whole_frames(&mut self) -> Result<()> {
        let frame_length = self.header.version.samples_per_frame();
        let whole = self.pending[0].len() / frame_length * frame_length;
        let has_reservoir = self.header.version == MpegVersion::V1
            && self.header.bitrate_kbps <= MAX_RESERVOIR_KILOBITS;

        for start in (0..whole).step_by(frame_length) {
            let channels: Vec<&[f32]> =
                self.pending.iter().map(|channel| &channel[start..start + frame_length]).collect();

            if has_reservoir {
                self.encoder.encode_frame_reservoir(&self.header, &channels, RESERVOIR_GAIN);
                self.frames_in_reservoir += 1;
            } else {
                let frame = self.encoder.encode_frame(&self.header, &channels, None);
                self.append(&frame.or_failed("encoding")?)?;
            }

            if self.frames_in_reservoir == FRAMES_PER_RESERVOIR {
                self.close_reservoir()?;
            }
        }

        for channel in &mut self.pending {
            channel.drain(..whole);
        }
        Ok(())
    }

    fn close_reservoir(&mut self) -> Result<()> {
        self.frames_in_reservoir = 0;

        let frames = self.encoder.finish_reservoir();
        self.append(&frames)
    }

    fn append(&mut self, frames: &[u8]) -> Result<()> {
        for frame in frames.chunks(self.header.frame_size()) {
            self.statistics.add_frame(frame);
        }
        self.output.append(frames)
    }
}

impl Writer for Mp3Writer {
    fn write(&mut self, samples: Samples) -> Result<()> {
        const LOUDEST: f32 = rusty_mp3::MAX_INPUT_AMPLITUDE;

        for frame in samples.into_floats().chunks_exact(self.pending.len()) {
            for (channel, &sample) in self.pending.iter_mut().zip(frame) {
                channel.push(if sample.is_nan() {
                    0.0
                } else {
                    (sample as f32).clamp(-LOUDEST, LOUDEST)
                });
            }
            self.length += 1;
        }
        self.encode_whole_frames()
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        let frame_length = self.header.version.samples_per_frame();

        // Players trim a sound that is shorter than a frame wrongly, unless it begins later.
        let is_short = self.length < frame_length as u64;
        let lead = if is_short { lametag::extra_priming(self.length, frame_length) } else { 0 };
        let delay = lametag::ENCODER_DELAY + lead;

        // Silence pushes the last samples through the encoder and the decoder.
        let total = lametag::frames_for(self.length, delay, frame_length) * frame_length as u64;
        for channel in &mut self.pending {
            channel.resize(channel.len() + (total - self.length) as usize, 0.0);
            channel.rotate_right(lead);
        }
        self.encode_whole_frames()?;
        self.close_reservoir()?;

        let padding = lametag::padding_for(self.length, delay, frame_length) as usize;
        let info = TagInfo { vbr: false, delay, padding };
        let tag = lametag::tag_frame(&lametag::tag_header(&self.header), &self.statistics, &info);
        self.output.close(&tag)
    }
}
