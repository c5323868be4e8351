//! The plan for pictures from a video: one frame, every frame, or an animation.

use super::filters::{corrections, wanted_size};
use super::{Plan, Wishes, lacks};
use crate::base::error::Result;
use crate::base::format::{APNG, Format, GIF, PNG};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::installed::Installed;
use crate::programs::ffmpeg::probe::{Probe, Stream, StreamKind};

/// Smooth enough, and a fraction of the size of every frame.
const ANIMATION_FPS: f64 = 15.0;
/// What lasts no longer than this is a single picture.
const STILL_SECONDS: f64 = 0.1;

/// Makes one palette of what changes between frames, and applies it.
const PALETTE: &str =
    "split[a][b];[a]palettegen=stats_mode=diff[p];[b][p]paletteuse=diff_mode=rectangle";
/// Picks the most typical of the next frames, which passes over a fade from black.
const TYPICAL_FRAME: &str = "thumbnail=12";

/// To PNG, GIF or APNG.
pub(in crate::programs::ffmpeg) fn frames(
    probe: &Probe,
    to: Format,
    every_frame: bool,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<Plan> {
    let stream = probe.video().ok_or_else(|| lacks("video"))?;

    let mut plan = Plan::default();
    report_left_out(&mut plan, probe);

    let mut rate = wishes.fps;
    if rate.is_none() && to != PNG && !every_frame {
        rate = Some(animation_rate(&mut plan, stream));
    }

    let mut chain = Vec::from_iter(rate.map(|rate| format!("fps={rate}")));
    chain.extend(corrections(&mut plan, stream, installed));
    chain.push(scaling(stream, wishes));
    let chain = chain.join(",");

    plan.add(format!("-map 0:{} -map_metadata -1", stream.index));

    if every_frame {
        let timing = installed.frame_timing_flag;
        let codec = if to == GIF { "gif" } else { "png" };
        plan.add(format!("-vf {chain} {timing} passthrough -c:v {codec} -f image2"));
    } else if to == GIF {
        plan.add(format!("-vf {chain},{PALETTE} -loop 0 -f gif"));
    } else if to == APNG {
        plan.add(format!("-vf {chain} -plays 0 -f apng"));
    } else {
        take_one_frame(&mut plan, probe, &chain, wishes);
    }
    Ok(plan)
}

fn report_left_out(plan: &mut Plan, probe: &Probe) {
    let other_streams = probe
        .of_kind(StreamKind::Video)
        .skip(1)
        .chain(probe.of_kind(StreamKind::Audio))
        .chain(probe.of_kind(StreamKind::Subtitle));

    for stream in other_streams {
        plan.drop_stream(stream);
    }

    let is_picture_file = probe.container().ends_with("_pipe") || probe.container() == "image2";
    if is_picture_file {
        plan.lose(
            LossKind::Metadata,
            "ffmpeg read this variant: its first picture only, without profile or metadata",
        );
    }
}

fn animation_rate(plan: &mut Plan, stream: &Stream) -> f64 {
    let own_rate = stream.frame_rate().unwrap_or(ANIMATION_FPS);

    if own_rate > ANIMATION_FPS {
        let detail = format!("the frame rate went down to {ANIMATION_FPS}; --fps sets it");
        plan.lose(LossKind::Animation, detail);
    }
    own_rate.min(ANIMATION_FPS)
}

fn scaling(stream: &Stream, wishes: &Wishes) -> String {
    let (width, height) = wanted_size(stream, wishes);

    // A palette may have transparent entries.
    let may_have_alpha = stream.has_alpha || stream.pix_fmt == "pal8";
    let pixel_format = if may_have_alpha { "rgba" } else { "rgb24" };

    format!(
        "scale={width}:{height}:flags=lanczos+accurate_rnd+full_chroma_int,\
         setsar=1,format={pixel_format}"
    )
}

fn take_one_frame(plan: &mut Plan, probe: &Probe, chain: &str, wishes: &Wishes) {
    if wishes.starts_late {
        plan.add(format!("-vf {chain}"));
    } else {
        plan.add(format!("-vf {chain},{TYPICAL_FRAME}"));
    }
    plan.add("-frames:v 1 -c:v png -f image2pipe");

    if probe.duration().is_some_and(|seconds| seconds > STILL_SECONDS) {
        plan.lose(
            LossKind::Animation,
            "one frame was taken; --start picks it, and %03d in the output's name writes all",
        );
    }
}
