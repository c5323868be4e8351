//! The plan: a pure function from probes and wishes to ffmpeg's output arguments.

use super::installed::Installed;
use super::probe::{Probe, Stream, has_edit_lists};
use super::targets::{Target, lists};
use super::{join, sound, tags, video};
use crate::base::error::{Error, Result};
use crate::base::format::{self, Format};
use crate::base::loss::LossKind;
use crate::base::values::Resize;

const TEXT_SUBTITLES: &str = "subrip srt ass ssa webvtt mov_text text";

/// The options that bear on this target.
#[derive(Debug, Clone, Default)]
pub(super) struct Wishes {
    pub quality: Option<u8>,
    pub lossless: bool,
    pub video_bitrate: Option<u64>,
    pub audio_bitrate: Option<u64>,
    pub resize: Option<Resize>,
    pub fps: Option<f64>,
    pub background: [u8; 3],
    /// A cut needs new key frames, unless the target can hide what comes before it.
    pub starts_late: bool,
    pub strip: bool,
    pub is_sound_only: bool,
    /// The fallback after a failure: copy nothing, and keep only stereo sound and video.
    pub cautious: bool,
}

#[derive(Debug, Default)]
pub(super) struct Plan {
    pub arguments: Vec<String>,
    pub losses: Vec<(LossKind, String)>,
    /// The stream of a cover that must travel as an Ogg tag, which ffmpeg does not write by itself.
    pub ogg_cover: Option<usize>,
    pub notes: Vec<String>,
    /// For the MP4 family, whose muxer takes them as one option.
    pub movie_flags: String,
    pub carries_tags: bool,
}

impl Plan {
    /// Adds arguments that hold no user's text, separated by spaces.
    pub fn add(&mut self, words: impl AsRef<str>) {
        self.arguments.extend(words.as_ref().split_whitespace().map(str::to_owned));
    }

    pub fn lose(&mut self, kind: LossKind, detail: impl Into<String>) {
        self.losses.push((kind, detail.into()));
    }

    pub fn drop_stream(&mut self, stream: &Stream) {
        self.lose(LossKind::Streams, format!("the {} is left out", stream.label()));
    }
}

pub(super) fn lacks(what: &str) -> Error {
    Error::failed(format_args!("it has no {what}"))
        .with_hint("--identify shows what it is; choose another target")
}

/// To a sound or video file.
pub(super) fn recording(
    probes: &[Probe],
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<Plan> {
    let mut plan = Plan::default();
    let (first, wants_video) = (&probes[0], !target.video_encoders.is_empty());
    let has_video = wants_video && probes.iter().any(|probe| probe.video().is_some());
    let tracks: Vec<&Stream> = probes.iter().flat_map(|probe| probe.of_kind("audio")).collect();
    if !has_video && tracks.is_empty() {
        return Err(lacks(if wants_video { "video or audio" } else { "audio" }));
    }
    if let [_, _, ..] = probes {
        join::inputs(&mut plan, probes, target, wishes, installed, has_video)?;
    } else {
        single(&mut plan, first, target, wishes, installed)?;
    }
    tags::carry(&mut plan, first, target, wishes);
    if has_edit_lists(target.format) {
        plan.add(format!("-movflags +faststart{}", plan.movie_flags));
    }
    plan.add(match target.format {
        format::MP3 => "-id3v2_version 3",
        format::AIFF => "-write_id3v2 1",
        format::WAV => "-rf64 auto",
        _ => "",
    });
    plan.add(format!("-max_muxing_queue_size 9999 -f {}", target.muxer));
    Ok(plan)
}

/// Copies, encodes or names each stream of one input.
fn single(
    plan: &mut Plan,
    probe: &Probe,
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<()> {
    // Elsewhere, copied sound would begin at the seek point before the cut.
    let cuts_exactly = target.format == format::M4A || probe.format.format_name == "mp3";
    let may_copy_sound = !wishes.starts_late || (wishes.is_sound_only && cuts_exactly);
    let is_wanted = |track: &Stream| match target.holds_tracks {
        true => !track.codec_name.is_empty(),
        false => probe.sound().is_some_and(|chosen| chosen.index == track.index),
    };
    // Players choose tracks by their language, so it outlasts --strip.
    let keep_language = |plan: &mut Plan, place: String, stream: &Stream| {
        let language = stream.language().filter(|_| wishes.strip && target.holds_tracks);
        language.iter().for_each(|code| plan.add(format!("-metadata:s:{place} language={code}")));
    };
    let (mut videos, mut sounds, mut subtitles, mut covers, mut attachments) = (0, 0, 0, 0, 0);
    for stream in &probe.streams {
        match stream.codec_type.as_str() {
            _ if stream.is_cover() && wishes.strip => {}
            _ if stream.is_cover() => cover(plan, stream, target, wishes, &mut covers),
            "video" if !target.video_encoders.is_empty() && videos == 0 => {
                videos += 1;
                video::single(plan, stream, target, wishes, installed)?;
            }
            "audio" if is_wanted(stream) => {
                plan.add(format!("-map 0:{}", stream.index));
                if may_copy_sound && sound::can_copy(stream, target, wishes) {
                    plan.add(format!("-c:a:{sounds} copy"));
                } else if let Some(filter) =
                    sound::encoder(plan, sounds, stream, target, wishes, installed)?
                {
                    plan.add(format!("-filter:a:{sounds} {filter}"));
                }
                keep_language(plan, format!("a:{sounds}"), stream);
                sounds += 1;
            }
            "subtitle" => {
                if subtitle(plan, subtitles, stream, target, wishes) {
                    keep_language(plan, format!("s:{subtitles}"), stream);
                    subtitles += 1;
                }
            }
            "attachment" if target.format == format::MKV && !wishes.cautious => {
                // Its name and type are tags, which it must keep under --strip too.
                plan.add(format!("-map 0:{0} -c:t copy", stream.index));
                if wishes.strip {
                    plan.add(format!("-map_metadata:s:t:{attachments} 0:s:{}", stream.index));
                }
                attachments += 1;
            }
            // Time codes and the like, which no player shows.
            "data" => {}
            _ => plan.drop_stream(stream),
        }
    }
    Ok(())
}

fn cover(plan: &mut Plan, stream: &Stream, target: &Target, wishes: &Wishes, covers: &mut usize) {
    let is_ogg = matches!(target.format, format::OGG | format::OPUS);
    let is_usual = lists("mjpeg png", &stream.codec_name);
    if !target.holds_cover || wishes.cautious || (is_ogg && (*covers > 0 || !is_usual)) {
        return plan.lose(LossKind::Metadata, "a cover picture is left out");
    }
    let codec = if is_usual { "copy" } else { "png" };
    match is_ogg {
        true => plan.ogg_cover = Some(stream.index),
        false => plan.add(format!(
            "-map 0:{} -c:v:{covers} {codec} -disposition:v:{covers} attached_pic",
            stream.index
        )),
    }
    *covers += 1;
}

/// Returns whether the track is kept.
fn subtitle(
    plan: &mut Plan,
    position: usize,
    stream: &Stream,
    target: &Target,
    wishes: &Wishes,
) -> bool {
    let codec = match target.subtitles.filter(|_| !wishes.cautious) {
        Some(_) if target.format == format::MKV && stream.codec_name != "mov_text" => "copy",
        Some(encoder) if lists(TEXT_SUBTITLES, &stream.codec_name) => encoder,
        _ => {
            plan.drop_stream(stream);
            return false;
        }
    };
    if codec != "copy" {
        report_styles(plan, stream);
    }
    plan.add(format!("-map 0:{} -c:s:{position} {codec}", stream.index));
    true
}

fn report_styles(plan: &mut Plan, subtitles: &Stream) {
    if subtitles.codec_name == "ass" {
        plan.lose(LossKind::Layout, "the subtitles' styles and positions are left out");
    }
}

/// To a subtitle file: the first track that is text.
pub(super) fn extracted_subtitles(probe: &Probe, to: Format) -> Result<Plan> {
    let mut plan = Plan::default();
    let chosen = probe.of_kind("subtitle").find(|stream| lists(TEXT_SUBTITLES, &stream.codec_name));
    let chosen = chosen.ok_or_else(|| lacks("subtitles that are text"))?;
    probe
        .of_kind("subtitle")
        .filter(|stream| stream.index != chosen.index)
        .for_each(|stream| plan.drop_stream(stream));
    if to != format::ASS {
        report_styles(&mut plan, chosen);
    }
    plan.add(format!(
        "-map 0:{} -f {}",
        chosen.index,
        if to == format::VTT { "webvtt" } else { to.name() }
    ));
    Ok(plan)
}
