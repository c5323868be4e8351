//! The part of a plan for one audio track.

use super::installed::Installed;
use super::plan::{Plan, Wishes};
use super::probe::Stream;
use super::targets::{PCM, Target, lists};
use crate::error::{Error, Result};
use crate::format;
use crate::loss::LossKind;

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

pub(super) fn track(
    plan: &mut Plan,
    n: usize,
    stream: &Stream,
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
    may_copy: bool,
) -> Result<()> {
    let quality = wishes.quality.filter(|_| wishes.is_sound_only).map(f64::from);
    let wants_alac = wishes.lossless && target.format == format::M4A;
    let is_unchanged = quality.is_none()
        && wishes.audio_bitrate.is_none()
        && !wishes.cautious
        && (wishes.is_sound_only || !wishes.starts_late);
    if may_copy && is_unchanged && lists(target.audio_copies, &stream.codec_name) {
        plan.add(format!("-c:a:{n} copy"));
        return Ok(());
    }
    let wanted = if wants_alac { &["alac"] } else { target.audio_encoders };
    let encoder = installed
        .first_encoder(wanted)
        .ok_or_else(|| Error::unsupported(format_args!("this ffmpeg lacks {}", wanted[0])))?;
    let channels = conform(plan, n, stream, encoder, wishes);
    if wanted == PCM || matches!(encoder, "flac" | "alac" | "wavpack") {
        lossless(plan, n, stream, target, encoder);
        return Ok(());
    }
    // Bits per second and channel at which listeners cannot tell the result from its source.
    let per_channel = |transparent: f64| {
        (transparent * quality.map_or(1.0, |q| 0.2 + q / 100.0) * f64::from(channels)) as u64
    };
    let rate = match (wishes.audio_bitrate, encoder) {
        (_, "libopencore_amrnb") => format!("-b:a:{n} 12200"),
        (Some(bits), _) => format!("-b:a:{n} {bits}"),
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
    Ok(())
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
    }
    // Opus refuses the side-speaker variants of its layouts; a bare count names the usual one.
    if channels < stream.channels || (encoder == "libopus" && channels > 2) {
        plan.add(format!("-ac:a:{n} {channels}"));
    }
    channels
}

fn lossless(plan: &mut Plan, n: usize, stream: &Stream, target: &Target, encoder: &str) {
    let (depth, is_float) = (stream.depth(), stream.codec_name.starts_with("pcm_f"));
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
