//! The plan: a pure function from probes and wishes to ffmpeg's output arguments.

mod filters;
mod frames;
mod join;
mod sound;
mod streams;
mod subtitles;
mod tags;
mod video;

pub(super) use frames::frames;
pub(super) use subtitles::subtitle_file;
pub(super) use tags::missing_tags;

use super::cues::CueTrack;
use super::installed::Installed;
use super::probe::{Probe, Stream, StreamKind};
use super::targets::{Target, has_edit_lists};
use crate::base::error::{Error, Result};
use crate::base::format::{AIFF, MP3, WAV};
use crate::base::loss::{Loss, LossKind};
use crate::base::values::Resize;

/// The settings that bear on this target.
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
    /// Text subtitles come from an input of their own, which has been cut already.
    pub cuts_cues: bool,
    pub strip: bool,
    pub is_sound_only: bool,
    /// The fallback after a failure: copy nothing, and keep only stereo sound and video.
    pub cautious: bool,
}

#[derive(Debug, Default)]
pub(super) struct Plan {
    pub arguments: Vec<String>,
    pub losses: Vec<Loss>,
    pub notes: Vec<String>,
    /// These become the inputs after the user's one.
    pub cue_tracks: Vec<CueTrack>,
    /// The input has tags that should arrive in a video.
    pub carries_tags: bool,
}

impl Plan {
    /// Adds arguments that hold no user's text, separated by spaces.
    fn add(&mut self, words: impl AsRef<str>) {
        self.arguments.extend(words.as_ref().split_whitespace().map(str::to_owned));
    }

    fn lose(&mut self, kind: LossKind, detail: impl Into<String>) {
        self.losses.push(Loss { kind, detail: detail.into() });
    }

    fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    fn drop_stream(&mut self, stream: &Stream) {
        self.lose(LossKind::Streams, format!("the {} is left out", stream.label()));
    }
}

/// The plan for a sound or video file while it is made. Each module here adds its part.
struct Planner<'a> {
    plan: Plan,
    target: &'a Target,
    wishes: &'a Wishes,
    installed: &'a Installed,
    /// For the MP4 family, whose muxer takes them as one option.
    movie_flags: String,
}

/// To a sound or video file.
pub(super) fn recording(
    probes: &[Probe],
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<Plan> {
    let wants_video = target.video.is_some();
    let has_video = wants_video && probes.iter().any(|probe| probe.video().is_some());
    let has_sound = probes.iter().any(|probe| probe.of_kind(StreamKind::Audio).next().is_some());
    if !has_video && !has_sound {
        return Err(lacks(if wants_video { "video or audio" } else { "audio" }));
    }

    let movie_flags = "+faststart".into();
    let mut planner = Planner { plan: Plan::default(), target, wishes, installed, movie_flags };

    match probes {
        [only] => planner.take_streams(only)?,
        several => planner.join(several)?,
    }
    planner.carry_tags(&probes[0]);

    Ok(planner.finish())
}

impl Planner<'_> {
    /// Adds the muxer and its options.
    fn finish(self) -> Plan {
        let Self { mut plan, target, movie_flags, .. } = self;

        match target.format {
            // Windows reads no later version.
            MP3 => plan.add("-id3v2_version 3"),
            AIFF => plan.add("-write_id3v2 1"),
            // Plain RIFF ends at 4 GB.
            WAV => plan.add("-rf64 auto"),
            format if has_edit_lists(format) => plan.add(format!("-movflags {movie_flags}")),
            _ => {}
        }

        // Packets queue up while a sparse stream has yet to send its first.
        plan.add(format!("-max_muxing_queue_size 9999 -f {}", target.muxer));
        plan
    }
}

fn lacks(what: &str) -> Error {
    Error::failed(format_args!("it has no {what}"))
        .with_hint("--identify shows what it is; choose another target")
}
