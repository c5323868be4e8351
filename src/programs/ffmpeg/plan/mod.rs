//! The plan: a pure function from probes and wishes to ffmpeg's output arguments.

mod edits;
mod filters;
mod fitting;
mod frames;
mod join;
mod palette;
mod slides;
mod sound;
mod steadying;
mod streams;
mod subtitles;
mod tags;
mod video;

use std::path::PathBuf;

pub(super) use edits::{Edits, Turn};
pub(super) use filters::wanted_size;
pub(super) use frames::frames;
pub(super) use subtitles::subtitle_file;
pub(super) use tags::missing_tags;

use super::cues::CueTrack;
use super::inputs::Inputs;
use super::installed::Installed;
use super::probe::{Probe, Stream, StreamKind};
use super::targets::{Target, has_edit_lists};
use crate::base::error::{Error, Result};
use crate::base::format::{AIFF, MP3, WAV};
use crate::base::loss::{Loss, LossKind};

/// The settings that bear on this target.
#[derive(Debug, Clone, Default)]
pub(super) struct Wishes {
    pub quality: Option<u8>,
    pub lossless: bool,
    pub video_bitrate: Option<u64>,
    pub audio_bitrate: Option<u64>,
    pub edits: Edits,
    pub mute: bool,
    /// The picture stays in its kind of file, and is copied whether or not most players play it.
    pub keeps_video_codec: bool,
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
    pub first_run: Option<FirstRun>,
    pub losses: Vec<Loss>,
    pub notes: Vec<String>,
    /// These become the inputs after the user's one.
    pub cue_tracks: Vec<CueTrack>,
    /// The streams of subtitles that are pictures, and are kept.
    pub picture_cues: Vec<usize>,
    /// The input has tags that should arrive in a video.
    pub carries_tags: bool,
}

/// A run over the same inputs that writes a file for the main one.
#[derive(Debug)]
pub(super) struct FirstRun {
    pub arguments: Vec<String>,
    pub output: PathBuf,
}

impl Plan {
    fn add(&mut self, arguments: impl AsRef<str>) {
        self.arguments.extend(words(arguments.as_ref()));
    }

    fn lose(&mut self, kind: LossKind, detail: impl Into<String>) {
        self.losses.push(Loss { kind, detail: detail.into() });
    }

    fn note(&mut self, text: impl Into<String>) {
        self.notes.push(text.into());
    }

    fn drop_stream(&mut self, stream: &Stream) {
        let reason =
            if stream.is_undecodable { ", since this ffmpeg cannot decode it" } else { "" };
        self.lose(LossKind::Streams, format!("the {} is left out{reason}", stream.label()));
    }
}

/// The plan for a sound or video file while it is made. Each module here adds its part.
struct Planner<'a> {
    plan: Plan,
    target: &'a Target,
    wishes: &'a Wishes,
    installed: &'a Installed,
    /// The picture comes from stills that the user has given, and not from the recordings.
    has_slides: bool,
    /// For the MP4 family, whose muxer takes them as one option.
    movie_flags: String,
}

/// To a sound or video file.
pub(super) fn recording(
    inputs: &Inputs,
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<Plan> {
    let probes = &inputs.probes[..];
    let mut planner = Planner {
        plan: Plan::default(),
        target,
        wishes,
        installed,
        has_slides: inputs.slides.is_some(),
        movie_flags: "+faststart".into(),
    };
    planner.check_content(probes)?;

    if let Some(slides) = &inputs.slides {
        planner.show_slides(slides, probes.len())?;
    }
    match probes {
        [only] => planner.take_streams(only)?,
        several => planner.join(several)?,
    }
    planner.carry_tags(&probes[0]);

    Ok(planner.finish())
}

impl Planner<'_> {
    /// Fails if nothing would be left to play.
    fn check_content(&self, probes: &[Probe]) -> Result<()> {
        if probes.iter().any(|probe| self.wanted_video(probe).is_some()) {
            return Ok(());
        }
        if self.wishes.mute {
            return Err(lacks("video"));
        }

        for probe in probes {
            if probe.of_kind(StreamKind::Audio).any(|track| self.can_take_sound(probe, track)) {
                return Ok(());
            }
        }

        let wants_video = self.target.video.is_some() && !self.has_slides;
        match probes.iter().find_map(|probe| probe.of_kind(StreamKind::Audio).next()) {
            Some(track) => Err(undecodable(track)),
            None => Err(lacks(if wants_video { "video or audio" } else { "audio" })),
        }
    }

    fn wanted_video<'p>(&self, probe: &'p Probe) -> Option<&'p Stream> {
        probe.video().filter(|_| self.target.video.is_some() && !self.has_slides)
    }

    /// Reports a stream that the result lacks, unless that is what the user has asked for.
    fn leave_out(&mut self, probe: &Probe, stream: &Stream) {
        let takes_sound_of_video = self.target.video.is_none() && probe.video().is_some();

        let is_asked_for = match stream.codec_type {
            StreamKind::Data => true,
            StreamKind::Audio => self.wishes.mute,
            _ if stream.is_cover() => self.has_slides,
            // Subtitles and their fonts go with the picture.
            StreamKind::Video | StreamKind::Subtitle | StreamKind::Attachment => {
                takes_sound_of_video
            }
            StreamKind::Unknown => false,
        };
        if !is_asked_for {
            self.plan.drop_stream(stream);
        }
    }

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

/// Arguments that hold no user's text, and are separated by spaces.
fn words(arguments: &str) -> Vec<String> {
    arguments.split_whitespace().map(str::to_owned).collect()
}

fn undecodable(stream: &Stream) -> Error {
    Error::unsupported(format_args!("this ffmpeg cannot decode its {}", stream.label()))
        .with_hint("try a newer ffmpeg")
}

fn lacks(what: &str) -> Error {
    Error::failed(format_args!("it has no {what}"))
        .with_hint("--identify shows what it is; choose another target")
}
