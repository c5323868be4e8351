//! The part of a plan that encodes one sound track. `position` is the track's among the result's.

use super::Planner;
use crate::base::error::{Error, Result};
use crate::base::format::{CAF, M4A, MP4, WAV};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::probe::Stream;
use crate::programs::ffmpeg::targets::PCM;

const MP3_SAMPLE_RATES: &[u32] = &[8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000];
const AAC_SAMPLE_RATES: &[u32] =
    &[8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000];
const BROADCAST_SAMPLE_RATES: &[u32] = &[32000, 44100, 48000];
/// MP4 has no place for the lowest rates of MP3.
const LOWEST_MP3_RATE_IN_MP4: u32 = 16_000;
/// Every player takes this rate in stereo.
const CAUTIOUS_SAMPLE_RATE: u32 = 48_000;
const STEREO: u32 = 2;

/// FLAC and ALAC, as ffmpeg writes them, hold no more bits per sample.
const MAX_LOSSLESS_DEPTH: u32 = 24;

/// Bits per second and channel at which listeners cannot tell the result from its source.
const TRANSPARENT_OPUS_BITRATE: f64 = 64_000.0;
const TRANSPARENT_AAC_BITRATE: f64 = 96_000.0;
/// At a low sample rate, an encoder has no use for more.
const MAX_BITS_PER_SAMPLE: f64 = 3.0;
/// Quality adds its hundredths to this share of the transparent bitrate.
const LEAST_BITRATE_SHARE: f64 = 0.2;

/// LAME's scale runs from 0, the best, to 9.
const USUAL_LAME_LEVEL: f64 = 2.0;
const QUALITY_PER_LAME_LEVEL: f64 = 11.0;
/// Vorbis's scale runs up to 10, the best.
const USUAL_VORBIS_LEVEL: f64 = 6.0;
const QUALITY_PER_VORBIS_LEVEL: f64 = 10.0;

/// The best of AMR's few modes.
const AMR_BITRATE: u64 = 12_200;
const MAX_MP3_BITRATE: u64 = 320_000;
const MAX_OPUS_BITRATE_PER_CHANNEL: u64 = 256_000;
const MAX_VORBIS_BITRATE_PER_CHANNEL: u64 = 240_000;
const MP2_KILOBITS: [u64; 14] = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];

/// What an encoder takes.
struct Rules {
    /// Ascending. Empty if any will do.
    sample_rates: &'static [u32],
    max_channels: u32,
}

impl Rules {
    fn of(encoder: &str) -> Self {
        match encoder {
            "libmp3lame" | "wmav2" => Self { sample_rates: MP3_SAMPLE_RATES, max_channels: 2 },
            "mp2" => Self { sample_rates: BROADCAST_SAMPLE_RATES, max_channels: 2 },
            "ac3" => Self { sample_rates: BROADCAST_SAMPLE_RATES, max_channels: 6 },
            "aac" => Self { sample_rates: AAC_SAMPLE_RATES, max_channels: 8 },
            "libopus" => Self { sample_rates: &[48000], max_channels: 8 },
            "libopencore_amrnb" => Self { sample_rates: &[8000], max_channels: 1 },
            "libvorbis" | "flac" | "alac" => Self { sample_rates: &[], max_channels: 8 },
            _ => Self { sample_rates: &[], max_channels: u32::MAX },
        }
    }

    /// The lowest rate that loses nothing, or else the highest.
    fn sample_rate_for(&self, own_rate: u32) -> u32 {
        let sufficient = self.sample_rates.iter().find(|&&rate| rate >= own_rate);
        *sufficient.or(self.sample_rates.last()).unwrap_or(&own_rate)
    }
}

impl Planner<'_> {
    pub(super) fn can_copy_sound(&self, stream: &Stream) -> bool {
        let is_changed = self.sound_quality().is_some() || self.wishes.audio_bitrate.is_some();
        let is_too_coarse = self.target.format == MP4
            && stream.codec_name == "mp3"
            && stream.sample_rate() < LOWEST_MP3_RATE_IN_MP4;
        let fits = self.target.audio.copies(&stream.codec_name) && !is_too_coarse;

        fits && !is_changed && !self.wishes.cautious
    }

    /// Returns the filter that the track needs before its encoder.
    pub(super) fn encode_sound(
        &mut self,
        stream: &Stream,
        position: usize,
    ) -> Result<Option<String>> {
        let wants_alac = self.wishes.lossless && self.target.format == M4A;
        let wanted = if wants_alac { &["alac"] } else { self.target.audio.encoders };
        let encoder = self
            .installed
            .first_encoder(wanted)
            .ok_or_else(|| Error::unsupported(format_args!("this ffmpeg lacks {}", wanted[0])))?;

        let rules = Rules::of(encoder);
        self.fit_sample_rate(stream, &rules, position);
        let channels = self.fit_channels(stream, &rules, position);

        // A mix comes out in a usual layout by itself.
        let filter = if channels == stream.channels { self.relabel(stream, encoder) } else { None };

        if wanted == PCM {
            self.encode_pcm(stream, position);
        } else if matches!(encoder, "flac" | "alac" | "wavpack") {
            self.encode_losslessly(stream, encoder, position);
        } else {
            let control = self.sound_rate_control(stream, encoder, channels, position);
            self.plan.add(format!("-c:a:{position} {encoder} {control}"));
        }
        Ok(filter)
    }

    /// Beside a picture, the user's quality is the picture's.
    fn sound_quality(&self) -> Option<f64> {
        if self.wishes.is_sound_only { self.wishes.quality.map(f64::from) } else { None }
    }

    fn fit_sample_rate(&mut self, stream: &Stream, rules: &Rules, position: usize) {
        let own_rate = stream.sample_rate();
        let rate = rules.sample_rate_for(if self.wishes.cautious {
            CAUTIOUS_SAMPLE_RATE
        } else {
            own_rate
        });

        if rate != own_rate {
            self.plan.add(format!("-ar:a:{position} {rate}"));
        }
        if rate < own_rate {
            let detail = format!("the sample rate went from {own_rate} to {rate} Hz");
            self.plan.lose(LossKind::Precision, detail);
        }
    }

    /// Returns the number of channels in the result.
    fn fit_channels(&mut self, stream: &Stream, rules: &Rules, position: usize) -> u32 {
        let mut channels = stream.channels.clamp(1, rules.max_channels);
        if self.wishes.cautious {
            channels = channels.min(STEREO);
        }

        if channels < stream.channels {
            let detail = format!("{} channels were mixed into {channels}", stream.channels);
            self.plan.lose(LossKind::Streams, detail);
            self.plan.add(format!("-ac:a:{position} {channels}"));
        }
        channels
    }

    /// The filter that gives the channels a speaker layout that the encoder knows. Left alone, it
    /// would refuse them, mix some away, or describe them in a way that players refuse.
    fn relabel(&mut self, stream: &Stream, encoder: &str) -> Option<String> {
        let own = stream.channel_layout.as_str();
        let is_unstated = matches!(own, "" | "unknown");
        let known =
            known_layout(encoder, stream.channels, is_unstated).filter(|known| *known != own)?;

        // Side and back speakers stand for each other.
        let is_same =
            is_unstated || stream.channels <= STEREO || own.trim_end_matches("(side)") == known;
        if !is_same {
            let detail = format!("the channels of the speaker layout {own} are labelled {known}");
            self.plan.lose(LossKind::Metadata, detail);
        }

        let order: Vec<String> = (0..stream.channels).map(|channel| channel.to_string()).collect();
        let relabelling = format!("channelmap=map={}:channel_layout={known}", order.join("|"));

        // A broadcast changes between stereo and surround midway.
        Some(format!("aformat=channel_layouts={},{relabelling}", stream.speaker_layout()))
    }

    fn encode_pcm(&mut self, stream: &Stream, position: usize) {
        let kind = if stream.is_float() { 'f' } else { 's' };
        let bits = stream.depth().next_multiple_of(u8::BITS);
        let byte_order = if matches!(self.target.format, WAV | CAF) { "le" } else { "be" };

        self.plan.add(format!("-c:a:{position} pcm_{kind}{bits}{byte_order}"));
    }

    fn encode_losslessly(&mut self, stream: &Stream, encoder: &str, position: usize) {
        let depth = stream.depth();
        let holds_any_samples = encoder == "wavpack";

        let samples = if stream.is_float() && holds_any_samples {
            "flt"
        } else if depth > i16::BITS {
            "s32"
        } else {
            "s16"
        };
        let planar = if encoder == "flac" { "" } else { "p" };
        self.plan
            .add(format!("-c:a:{position} {encoder} -sample_fmt:a:{position} {samples}{planar}"));

        if depth > MAX_LOSSLESS_DEPTH && !holds_any_samples {
            self.plan.add(format!("-bits_per_raw_sample:a:{position} {MAX_LOSSLESS_DEPTH}"));

            let detail = format!("{depth}-bit samples became {MAX_LOSSLESS_DEPTH}-bit");
            self.plan.lose(LossKind::Depth, detail);
        }
    }

    fn sound_rate_control(
        &mut self,
        stream: &Stream,
        encoder: &str,
        channels: u32,
        position: usize,
    ) -> String {
        let quality = self.sound_quality();

        let bitrate = match (encoder, self.wishes.audio_bitrate) {
            ("libopencore_amrnb", _) => AMR_BITRATE,
            (_, Some(wanted)) => self.allowed_bitrate(wanted, encoder, channels),
            ("libmp3lame", None) => return format!("-q:a:{position} {}", lame_level(quality)),
            ("libvorbis", None) => return format!("-q:a:{position} {}", vorbis_level(quality)),
            ("mp2" | "ac3", None) => broadcast_bitrate(channels),
            ("libopus", None) => scaled_bitrate(TRANSPARENT_OPUS_BITRATE, quality, channels),
            (_, None) => {
                let useful = f64::from(stream.sample_rate()) * MAX_BITS_PER_SAMPLE;
                scaled_bitrate(TRANSPARENT_AAC_BITRATE.min(useful), quality, channels)
            }
        };
        format!("-b:a:{position} {bitrate}")
    }

    fn allowed_bitrate(&mut self, wanted: u64, encoder: &str, channels: u32) -> u64 {
        let allowed = match encoder {
            "libmp3lame" => wanted.min(MAX_MP3_BITRATE),
            "libopus" => wanted.min(MAX_OPUS_BITRATE_PER_CHANNEL * u64::from(channels)),
            "libvorbis" => wanted.min(MAX_VORBIS_BITRATE_PER_CHANNEL * u64::from(channels)),
            "mp2" => {
                let bitrates = MP2_KILOBITS.map(|kilobits| kilobits * 1000);
                bitrates.into_iter().rfind(|&bitrate| bitrate <= wanted).unwrap_or(bitrates[0])
            }
            _ => wanted,
        };

        if allowed != wanted {
            let kilobits = allowed / 1000;
            self.plan.note(format!(
                "the sound has {kilobits} kbit/s, the nearest that its codec allows"
            ));
        }
        allowed
    }
}

/// The one layout in which the encoder takes so many channels, if it is particular.
fn known_layout(encoder: &str, channels: u32, is_unstated: bool) -> Option<&'static str> {
    match (encoder, channels) {
        ("libopus" | "alac" | "aac", 1) => Some("mono"),
        ("libopus" | "alac" | "aac", STEREO) => Some("stereo"),
        ("aac", 3) if is_unstated => Some("3.0"),
        ("aac", 4) if is_unstated => Some("4.0"),
        ("aac", 7) if is_unstated => Some("6.1"),
        ("aac", 8) if is_unstated => Some("7.1"),
        ("libopus" | "alac", 3) => Some("3.0"),
        ("libopus", 4) => Some("quad"),
        ("alac", 4) => Some("4.0"),
        ("libopus" | "alac" | "aac", 5) => Some("5.0"),
        ("libopus" | "alac" | "aac", 6) => Some("5.1"),
        ("libopus", 7) => Some("6.1"),
        ("alac", 7) => Some("6.1(back)"),
        ("libopus", 8) => Some("7.1"),
        ("alac", 8) => Some("7.1(wide)"),
        _ => None,
    }
}

fn lame_level(quality: Option<f64>) -> f64 {
    quality.map_or(USUAL_LAME_LEVEL, |quality| ((100.0 - quality) / QUALITY_PER_LAME_LEVEL).round())
}

fn vorbis_level(quality: Option<f64>) -> f64 {
    quality.map_or(USUAL_VORBIS_LEVEL, |quality| (quality / QUALITY_PER_VORBIS_LEVEL).round())
}

/// The customary bitrates of DVDs and broadcasts.
fn broadcast_bitrate(channels: u32) -> u64 {
    match channels {
        1 => 128_000,
        STEREO => 256_000,
        _ => 448_000,
    }
}

fn scaled_bitrate(transparent: f64, quality: Option<f64>, channels: u32) -> u64 {
    let share = quality.map_or(1.0, |quality| LEAST_BITRATE_SHARE + quality / 100.0);
    (transparent * share * f64::from(channels)) as u64
}
