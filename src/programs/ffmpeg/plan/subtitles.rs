//! The part of a plan for subtitles, within a recording or as a file of their own.

use super::{Plan, Planner, Wishes, lacks};
use crate::base::error::Result;
use crate::base::format::{Format, MKV};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::cues::{CueTrack, Notation, STYLES_LEFT_OUT};
use crate::programs::ffmpeg::probe::{Probe, Stream, StreamKind};

/// The others are pictures.
const TEXT_CODECS: [&str; 5] = ["subrip", "ass", "webvtt", "mov_text", "text"];

impl Planner<'_> {
    /// The codec that the track has in the result, or `None` if the target cannot hold it.
    pub(super) fn subtitle_codec<'s>(&self, stream: &'s Stream) -> Option<&'s str> {
        let usual = self.target.subtitles?;
        if self.wishes.cautious || self.has_slides || !stream.has_known_codec() {
            return None;
        }

        if self.target.format == MKV && stream.codec_name != "mov_text" {
            return Some(&stream.codec_name);
        }
        stream.has_codec(&TEXT_CODECS).then_some(usual)
    }
}

impl Plan {
    pub(super) fn take_subtitles(
        &mut self,
        stream: &Stream,
        codec: &str,
        position: usize,
        wishes: &Wishes,
    ) {
        if stream.codec_name == "ass" && codec != "ass" {
            self.lose(LossKind::Layout, STYLES_LEFT_OUT);
        }

        let is_text = stream.has_codec(&TEXT_CODECS);
        if !is_text {
            self.picture_cues.push(stream.index);
        }

        let track = CueTrack::of(stream, codec);
        let is_in_codec = if is_text && (wishes.cuts_cues || track.is_rewritten) {
            self.map_cue_track(track, stream, position, wishes);
            track.given.codec == codec
        } else {
            self.add(format!("-map 0:{}", stream.index));
            stream.codec_name == codec && !stream.is_quicktime_text()
        };

        // Decoding would drop words in angle brackets, and lose track of styles.
        self.add(format!("-c:s:{position} {}", if is_in_codec { "copy" } else { codec }));
    }

    fn map_cue_track(
        &mut self,
        track: CueTrack,
        stream: &Stream,
        position: usize,
        wishes: &Wishes,
    ) {
        self.cue_tracks.push(track);
        self.add(format!("-map {}:0", self.cue_tracks.len()));
        self.add(format!("-disposition:s:{position} {}", stream.dispositions()));

        // A `-map_metadata` for this stream would stop ffmpeg from copying the tags of the others.
        let names =
            stream.tags.iter().filter(|(key, _)| matches!(key.as_str(), "language" | "title"));
        for (key, value) in names.filter(|_| !wishes.strip) {
            self.arguments.extend([format!("-metadata:s:s:{position}"), format!("{key}={value}")]);
        }
    }
}

/// To a subtitle file: the first track that is text.
pub(in crate::programs::ffmpeg) fn subtitle_file(
    probe: &Probe,
    to: Format,
    wishes: &Wishes,
) -> Result<Plan> {
    let chosen = probe.of_kind(StreamKind::Subtitle).find(|stream| stream.has_codec(&TEXT_CODECS));
    let chosen = chosen.ok_or_else(|| lacks("subtitles that are text"))?;

    let mut plan = Plan::default();
    for stream in probe.of_kind(StreamKind::Subtitle) {
        if stream.index != chosen.index {
            plan.drop_stream(stream);
        }
    }

    let notation = Notation::of_format(to);
    plan.take_subtitles(chosen, notation.codec, 0, wishes);
    plan.add(format!("-f {}", notation.muxer));
    Ok(plan)
}
