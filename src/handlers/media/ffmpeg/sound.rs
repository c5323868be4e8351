//! The part of a plan for one audio track.

use super::installed::Installed;
use super::plan::{Plan, Wishes};
use super::probe::Stream;
use super::targets::{PCM, Target, lists};
use crate::base::error::{Error, Result};
use crate::base::format;
use crate::base::loss::LossKind;

const MPEG_RATES: &[u32] = &[8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000];

/// The sample rates that an encoder takes (any, if empty), and its most channels.
fn rules(encoder: &str) -> (&'static [u32], u32) {
    match encoder {
        "libmp3lame" | "wmav2" => (MPEG_RATES, 2),
        "mp2" => (&[32000, 44100, 48000], 2),
        "ac3" => (&[32000, 44100, 48000], 6),
        "libopus" => (&[48000], 8),
        "libopencore_amrnb" => (&[8000], 1),
        "aac" => (
            &[8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000],
            8,
        ),
        "libvorbis" | "flac" | "alac" => (&[], 8),
        _ => (&[], u32::MAX),
    }
}

pub(super) fn can_copy(stream: &Stream, target: &Target, wishes: &Wishes) -> bool {
    let is_changed =
        (wishes.quality.is_some() && wishes.is_sound_only) || wishes.audio_bitrate.is_some();
    // MP4 has no place for the lowest rates of MP3.
    let fits = target.format != format::MP4
        || stream.codec_name != "mp3"
        || stream.sample_rate() >= 16_000;
    lists(target.audio_copies, &stream.codec_name) && fits && !is_changed && !wishes.cautious
}

/// Encodes the `n`th track of the result, and returns the filter that it needs first.
pub(super) fn encoder(
    plan: &mut Plan,
    n: usize,
    stream: &Stream,
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<Option<String>> {
    let quality = wishes.quality.filter(|_| wishes.is_sound_only).map(f64::from);
    let wants_alac = wishes.lossless && target.format == format::M4A;
    let wanted = if wants_alac { &["alac"] } else { target.audio_encoders };
    let encoder = installed
        .first_encoder(wanted)
        .ok_or_else(|| Error::unsupported(format_args!("this ffmpeg lacks {}", wanted[0])))?;
    let channels = conform(plan, n, stream, encoder, wishes);
    let filter =
        (channels == stream.channels).then(|| relabelling(plan, stream, encoder)).flatten();
    if wanted == PCM || matches!(encoder, "flac" | "alac" | "wavpack") {
        lossless(plan, n, stream, target, encoder);
        return Ok(filter);
    }
    // Bits per second and channel at which listeners cannot tell the result from its source.
    let per_channel = |transparent: f64| {
        (transparent * quality.map_or(1.0, |q| 0.2 + q / 100.0) * f64::from(channels)) as u64
    };
    let rate = match (wishes.audio_bitrate, encoder) {
        (_, "libopencore_amrnb") => format!("-b:a:{n} 12200"),
        (Some(bits), _) => format!("-b:a:{n} {}", allowed_bitrate(plan, bits, encoder, channels)),
        (None, "libmp3lame") => {
            format!("-q:a:{n} {}", quality.map_or(2.0, |q| ((100.0 - q) / 11.0).round()))
        }
        (None, "libvorbis") => format!("-q:a:{n} {}", quality.map_or(6.0, |q| (q / 10.0).round())),
        (None, "libopus") => format!("-b:a:{n} {}", per_channel(64_000.0)),
        (None, "mp2" | "ac3") => {
            format!("-b:a:{n} {}", [128_000, 256_000, 448_000][channels.clamp(1, 3) as usize - 1])
        }
        (None, _) => format!(
            "-b:a:{n} {}",
            per_channel(96_000.0_f64.min(f64::from(stream.sample_rate()) * 3.0))
        ),
    };
    plan.add(format!("-c:a:{n} {encoder} {rate}"));
    Ok(filter)
}

fn allowed_bitrate(plan: &mut Plan, wanted: u64, encoder: &str, channels: u32) -> u64 {
    const MP2_RATES: [u64; 14] = [32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384];
    let allowed = match encoder {
        "libmp3lame" => wanted.min(320_000),
        "libopus" => wanted.min(256_000 * u64::from(channels)),
        "libvorbis" => wanted.min(240_000 * u64::from(channels)),
        "mp2" => 1000 * MP2_RATES.into_iter().rfind(|rate| rate * 1000 <= wanted).unwrap_or(32),
        _ => wanted,
    };
    if allowed != wanted {
        plan.notes.push(format!(
            "the sound has {} kbit/s, the nearest that its codec allows",
            allowed / 1000
        ));
    }
    allowed
}

/// Gives the channels a speaker layout that the encoder knows. Left alone, it would refuse them,
/// mix some away, or describe them in a way that players refuse.
fn relabelling(plan: &mut Plan, stream: &Stream, encoder: &str) -> Option<String> {
    // From three channels up.
    let layouts = match encoder {
        "libopus" => ["3.0", "quad", "5.0", "5.1", "6.1", "7.1"],
        "alac" => ["3.0", "4.0", "5.0", "5.1", "6.1(back)", "7.1(wide)"],
        "aac" => ["", "", "5.0", "5.1", "", ""],
        _ => return None,
    };
    let (own, count) = (stream.channel_layout.as_str(), stream.channels as usize);
    let known = *layouts.get(count.checked_sub(3)?).filter(|known| ![own, ""].contains(known))?;
    if !["", "unknown", known].contains(&own.trim_end_matches("(side)")) {
        plan.lose(
            LossKind::Metadata,
            format!("the channels of the speaker layout {own} are labelled {known}"),
        );
    }
    let order: Vec<String> = (0..count).map(|channel| channel.to_string()).collect();
    Some(format!("channelmap=map={}:channel_layout={known}", order.join("|")))
}

/// Meets the encoder's rules, and returns the number of channels.
fn conform(plan: &mut Plan, n: usize, stream: &Stream, encoder: &str, wishes: &Wishes) -> u32 {
    let (rates, most_channels) = rules(encoder);
    let own_rate = stream.sample_rate();
    let fitting = rates.iter().find(|&&rate| rate >= own_rate).or(rates.last());
    let rate = if wishes.cautious {
        rates.last().map_or(48_000, |&highest| highest.min(48_000))
    } else {
        *fitting.unwrap_or(&own_rate)
    };
    let channels = stream
        .channels
        .min(if wishes.cautious { most_channels.min(2) } else { most_channels })
        .max(1);
    if rate != own_rate {
        plan.add(format!("-ar:a:{n} {rate}"));
    }
    if rate < own_rate {
        plan.lose(
            LossKind::Precision,
            format!("the sample rate went from {own_rate} to {rate} Hz"),
        );
    }
    if channels < stream.channels {
        plan.lose(
            LossKind::Streams,
            format!("{} channels were mixed into {channels}", stream.channels),
        );
        plan.add(format!("-ac:a:{n} {channels}"));
    }
    channels
}

fn lossless(plan: &mut Plan, n: usize, stream: &Stream, target: &Target, encoder: &str) {
    let (depth, is_float) = (stream.depth(), stream.is_float());
    if target.audio_encoders == PCM {
        let order = if matches!(target.format, format::WAV | format::CAF) { "le" } else { "be" };
        let kind = if is_float { 'f' } else { 's' };
        return plan.add(format!("-c:a:{n} pcm_{kind}{}{order}", depth.next_multiple_of(8)));
    }
    let layout = if encoder == "flac" { "" } else { "p" };
    let sample = if is_float && encoder == "wavpack" {
        "flt"
    } else if depth > 16 {
        "s32"
    } else {
        "s16"
    };
    plan.add(format!("-c:a:{n} {encoder} -sample_fmt:a:{n} {sample}{layout}"));
    if depth > 24 && encoder != "wavpack" {
        plan.add(format!("-bits_per_raw_sample:a:{n} 24"));
        plan.lose(LossKind::Depth, format!("{depth}-bit samples became 24-bit"));
    }
}
