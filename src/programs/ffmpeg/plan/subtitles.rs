//! The part of a plan for subtitles, within a recording or as a file of their own.

use super::{Plan, Planner, lacks};
use crate::base::error::Result;
use crate::base::format::{ASS, Format, MKV, VTT};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::probe::{Probe, Stream, StreamKind};

/// The others are pictures.
const TEXT_CODECS: [&str; 7] = ["subrip", "srt", "ass", "ssa", "webvtt", "mov_text", "text"];

impl Planner<'_> {
    /// `None` if the target cannot hold the track.
    pub(super) fn subtitle_codec(&self, stream: &Stream) -> Option<&'static str> {
        let encoder = self.target.subtitles?;
        if self.wishes.cautious {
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
        self.plan.add(format!("-map 0:{} -c:s:{position} {codec}", stream.index));
    }
}

/// To a subtitle file: the first track that is text.
pub(in crate::programs::ffmpeg) fn subtitle_file(probe: &Probe, to: Format) -> Result<Plan> {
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

    let muxer = if to == VTT { "webvtt" } else { to.name() };
    plan.add(format!("-map 0:{} -f {muxer}", chosen.index));
    Ok(plan)
}

fn report_styles(plan: &mut Plan, subtitles: &Stream) {
    if subtitles.codec_name == "ass" {
        plan.lose(LossKind::Layout, "the subtitles' styles and positions are left out");
    }
}
