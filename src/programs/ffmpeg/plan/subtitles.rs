//! The part of a plan for subtitles, within a recording or as a file of their own.

use super::{Plan, Planner, Wishes, lacks};
use crate::base::error::Result;
use crate::base::format::{ASS, Format, MKV};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::cues::{CueTrack, muxer_of};
use crate::programs::ffmpeg::probe::{Probe, Stream, StreamKind};

/// The others are pictures.
const TEXT_CODECS: [&str; 7] = ["subrip", "srt", "ass", "ssa", "webvtt", "mov_text", "text"];

impl Planner<'_> {
    /// `None` if the target cannot hold the track.
    pub(super) fn subtitle_codec(&self, stream: &Stream) -> Option<&'static str> {
        let encoder = self.target.subtitles?;
        if self.wishes.cautious || self.has_slides || !stream.has_known_codec() {
            return None;
        }

        if self.target.format == MKV && stream.codec_name != "mov_text" {
            return Some("copy");
        }
        stream.has_codec(&TEXT_CODECS).then_some(encoder)
    }

    pub(super) fn take_subtitles(&mut self, stream: &Stream, codec: &str, position: usize) {
        if codec != "copy" {
            report_styles(&mut self.plan, stream);
        }
        map_subtitles(&mut self.plan, stream, position, self.wishes);
        self.plan.add(format!("-c:s:{position} {codec}"));
    }
}

fn map_subtitles(plan: &mut Plan, stream: &Stream, position: usize, wishes: &Wishes) {
    if !wishes.cuts_cues || !stream.has_codec(&TEXT_CODECS) {
        return plan.add(format!("-map 0:{}", stream.index));
    }

    plan.cue_tracks.push(CueTrack::of(stream));
    plan.add(format!("-map {}:0", plan.cue_tracks.len()));
    plan.add(format!("-disposition:s:{position} {}", stream.dispositions()));

    // A `-map_metadata` for this stream would stop ffmpeg from copying the tags of the others.
    let names = stream.tags.iter().filter(|(key, _)| matches!(key.as_str(), "language" | "title"));
    for (key, value) in names.filter(|_| !wishes.strip) {
        plan.arguments.extend([format!("-metadata:s:s:{position}"), format!("{key}={value}")]);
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
    if to != ASS {
        report_styles(&mut plan, chosen);
    }

    map_subtitles(&mut plan, chosen, 0, wishes);
    plan.add(format!("-f {}", muxer_of(to)));
    Ok(plan)
}

fn report_styles(plan: &mut Plan, subtitles: &Stream) {
    if subtitles.codec_name == "ass" {
        plan.lose(LossKind::Layout, "the subtitles' styles and positions are left out");
    }
}
