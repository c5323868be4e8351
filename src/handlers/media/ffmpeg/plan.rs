//! The plan: a pure function from probes and wishes to ffmpeg's output arguments.

use super::installed::Installed;
use super::probe::{Probe, Stream};
use super::targets::{Target, lists};
use super::{sound, video};
use crate::error::{Error, Result};
use crate::format::{self, Format};
use crate::loss::LossKind;
use crate::options::Resize;

const TEXT_SUBTITLES: &str = "subrip srt ass ssa webvtt mov_text text";
/// Tags that describe the container and not the recording.
const TECHNICAL_TAGS: &str = "encoder major_brand minor_version compatible_brands handler_name vendor_id language duration creation_time";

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
    /// A cut inside a video needs new key frames.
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
        joined(&mut plan, probes, target, wishes, installed, has_video)?;
    } else {
        let (mut videos, mut sounds, mut subtitles, mut covers) = (0, 0, 0, 0);
        for stream in &first.streams {
            match stream.codec_type.as_str() {
                _ if stream.is_cover() && wishes.strip => {}
                _ if stream.is_cover() => cover(&mut plan, stream, target, wishes, &mut covers),
                "video" if wants_video && videos == 0 => {
                    videos += 1;
                    video::single(&mut plan, stream, target, wishes, installed)?;
                }
                "audio"
                    if (sounds == 0 || target.holds_tracks) && !stream.codec_name.is_empty() =>
                {
                    plan.add(format!("-map 0:{}", stream.index));
                    sound::track(&mut plan, sounds, stream, target, wishes, installed, true)?;
                    sounds += 1;
                }
                "subtitle" => {
                    subtitles += usize::from(subtitle(&mut plan, subtitles, stream, target, wishes))
                }
                "attachment" if target.format == format::MKV && !wishes.cautious => {
                    plan.add(format!("-map 0:{} -c:t copy", stream.index))
                }
                // Time codes and the like, which no player shows.
                "data" => {}
                _ => plan.drop_stream(stream),
            }
        }
    }
    tags(&mut plan, first, target, wishes);
    plan.add(match target.format {
        format::MP4 | format::MOV | format::M4A | format::THREE_GP => "-movflags +faststart",
        format::MP3 => "-id3v2_version 3",
        format::AIFF => "-write_id3v2 1",
        format::WAV => "-rf64 auto",
        _ => "",
    });
    plan.add(format!("-max_muxing_queue_size 9999 -f {}", target.muxer));
    Ok(plan)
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
    if codec != "copy" && stream.codec_name == "ass" {
        plan.lose(LossKind::Layout, "the subtitles' styles and positions are left out");
    }
    plan.add(format!("-map 0:{} -c:s:{position} {codec}", stream.index));
    true
}

fn tags(plan: &mut Plan, probe: &Probe, target: &Target, wishes: &Wishes) {
    if wishes.strip {
        return plan
            .add("-map_metadata:g -1 -map_metadata:s -1 -map_chapters -1 -fflags +bitexact");
    }
    // Ogg keeps its tags on the stream, and everything else on the file.
    let on_stream = probe.of_kind("audio").next().filter(|_| probe.format.format_name == "ogg");
    plan.add(
        on_stream.map_or("-map_metadata 0".into(), |stream| {
            format!("-map_metadata 0:s:{}", stream.index)
        }),
    );
    let mut names = on_stream.map_or(&probe.format.tags, |stream| &stream.tags).keys();
    if !target.holds_tags && names.any(|name| !lists(TECHNICAL_TAGS, &name.to_lowercase())) {
        plan.lose(LossKind::Metadata, format!("{} holds no tags", target.format));
    }
    if !target.holds_chapters && !probe.chapters.is_empty() {
        plan.lose(LossKind::Metadata, format!("{} holds no chapters", target.format));
    }
}

/// Brings every input to the first one's frame and the richest one's sound, and joins them.
fn joined(
    plan: &mut Plan,
    probes: &[Probe],
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
    has_video: bool,
) -> Result<()> {
    let sounds = probes.iter().filter_map(|probe| probe.of_kind("audio").next());
    let richest =
        sounds.max_by_key(|stream| (stream.channels, stream.sample_rate(), stream.depth()));
    let lead = probes.iter().find_map(Probe::video).filter(|_| has_video);
    let (mut graph, mut ends) = (String::new(), String::new());
    for (n, probe) in probes.iter().enumerate() {
        let (picture, track) = (probe.video().filter(|_| has_video), probe.of_kind("audio").next());
        let is_taken = |stream: &&Stream| {
            [picture, track].iter().flatten().any(|taken| taken.index == stream.index)
        };
        probe
            .streams
            .iter()
            .filter(|stream| !is_taken(stream) && stream.codec_type != "data")
            .for_each(|stream| plan.drop_stream(stream));
        if !probe.chapters.is_empty() && n > 0 {
            plan.lose(LossKind::Metadata, "only the first input's chapters are kept");
        }
        if let Some(lead) = lead {
            let picture = picture.ok_or_else(|| lacks("video in one of the inputs"))?;
            let rate = wishes.fps.or(lead.frame_rate()).unwrap_or(25.0);
            let filters = video::filters(
                plan,
                picture,
                video::frame_size(lead, wishes),
                false,
                wishes,
                installed,
            );
            graph += &format!("[{n}:{}]{filters},fps={rate}[v{n}];", picture.index);
            ends += &format!("[v{n}]");
        }
        if let Some(richest) = richest {
            // A silent clip gets a moment of silence, which joining pads to the clip's length.
            let source = track.map_or("anullsrc,atrim=duration=0.02,".into(), |track| {
                format!("[{n}:{}]", track.index)
            });
            track.or(picture).ok_or_else(|| lacks("audio in one of the inputs"))?;
            let precision = if richest.sample_fmt.starts_with("s16") { "s16" } else { "s32" };
            graph += &format!(
                "{source}aformat=sample_fmts={precision}:sample_rates={}:channel_layouts={}c[a{n}];",
                richest.sample_rate(),
                richest.channels
            );
            ends += &format!("[a{n}]");
        }
    }
    let outputs =
        [lead.map(|_| "[v]"), richest.map(|_| "[a]")].map(Option::unwrap_or_default).concat();
    plan.add(format!(
        "-filter_complex {graph}{ends}concat=n={}:v={}:a={}{outputs}",
        probes.len(),
        u8::from(lead.is_some()),
        u8::from(richest.is_some())
    ));
    if let Some(lead) = lead {
        plan.add("-map [v]");
        video::encoder(plan, lead, target, wishes, installed)?;
    }
    if let Some(richest) = richest {
        plan.add("-map [a]");
        sound::track(plan, 0, richest, target, wishes, installed, false)?;
    }
    Ok(())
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
    plan.add(format!(
        "-map 0:{} -f {}",
        chosen.index,
        if to == format::VTT { "webvtt" } else { to.name() }
    ));
    Ok(plan)
}
