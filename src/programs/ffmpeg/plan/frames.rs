//! The plan for pictures from a video: one frame, every frame, or an animation.

use std::path::PathBuf;

use super::filters::{corrections, cut_and_turned, scaled_and_mirrored, wanted_size};
use super::fitting::Canvas;
use super::palette::Animation;
use super::{Edits, Plan, Wishes, lacks, undecodable};
use crate::base::error::Result;
use crate::base::format::{APNG, Category, GIF, PNG};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::inputs::Inputs;
use crate::programs::ffmpeg::installed::Installed;
use crate::programs::ffmpeg::probe::{Probe, Stream, StreamKind};
use crate::programs::ffmpeg::task::Task;

/// Smooth enough, and a fraction of the size of every frame.
const ANIMATION_FPS: f64 = 15.0;
/// What lasts no longer than this is a single picture.
const STILL_SECONDS: f64 = 0.1;

/// The shares of red, green, blue and alpha in a grey, by BT.709.
const BRIGHTNESS: &str = "0.2126:0.7152:0.0722:0";
/// Picks the most typical of the next frames, which passes over a fade from black.
const TYPICAL_FRAME: &str = "thumbnail=12";

/// To PNG, GIF or APNG. A first run may write into the `scratch` folder.
pub(in crate::programs::ffmpeg) fn frames(
    inputs: &Inputs,
    task: &Task,
    wishes: &Wishes,
    installed: &Installed,
    scratch: PathBuf,
) -> Result<Plan> {
    let &Task { to, every_frame, .. } = task;
    let probe = inputs.lead();
    let stream = probe.video().ok_or_else(|| lacks("video"))?;
    if stream.is_undecodable {
        return Err(undecodable(stream));
    }

    let mut plan = Plan::default();
    report_left_out(&mut plan, probe, stream, wishes);

    let is_picture_file = task.lead().format.medium() == Category::Image;
    if is_picture_file {
        plan.lose(
            LossKind::Metadata,
            "ffmpeg read this variant: its first picture only, without profile or metadata",
        );
    }

    let mut rate = wishes.fps;
    if rate.is_none() && to != PNG && !every_frame {
        rate = Some(animation_rate(&mut plan, stream));
    }

    let mut chain = Vec::from_iter(rate.map(|rate| format!("fps={rate}")));
    chain.extend(corrections(&mut plan, stream, installed));
    chain.extend(picture_filters(stream, &wishes.edits)?);
    let chain = chain.join(",");

    plan.add(format!("-map 0:{} -map_metadata -1", stream.index));

    if every_frame {
        let timing = installed.frame_timing_flag;
        let codec = if to == GIF { "gif" } else { "png" };
        plan.add(format!("-vf {chain} {timing} passthrough -c:v {codec} -f image2"));
    } else if to == GIF {
        let animation = Animation {
            stream: stream.index,
            chain: &chain,
            size: wanted_size(stream, &wishes.edits)?,
            frame_count: inputs.seconds.zip(rate).map_or(1.0, |(seconds, rate)| seconds * rate),
        };
        plan.write_gif(&animation, scratch.join("sample.nut"));
    } else if to == APNG {
        plan.add(format!("-vf {chain} -plays 0 -f apng"));
    } else {
        take_one_frame(&mut plan, &chain, wishes);

        if probe.duration().map_or(!is_picture_file, |seconds| seconds > STILL_SECONDS) {
            plan.lose(
                LossKind::Animation,
                "one frame was taken; --start picks it, and %03d in the output's name writes all",
            );
        }
    }
    Ok(plan)
}

fn report_left_out(plan: &mut Plan, probe: &Probe, taken: &Stream, wishes: &Wishes) {
    let other_streams = probe
        .of_kind(StreamKind::Video)
        .filter(|stream| stream.index != taken.index)
        .chain(probe.of_kind(StreamKind::Audio).filter(|_| !wishes.mute))
        .chain(probe.of_kind(StreamKind::Subtitle));

    for stream in other_streams {
        plan.drop_stream(stream);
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

/// The filters that give a picture's encoder the frames of this stream.
fn picture_filters(stream: &Stream, edits: &Edits) -> Result<Vec<String>> {
    let mut chain = Vec::new();
    if edits.cuts_or_turns() {
        chain.extend(cut_and_turned(stream, edits)?);
    }

    // A palette may have transparent entries.
    let may_have_alpha = stream.has_alpha || stream.pix_fmt == "pal8" || edits.adds_transparency();
    let canvas = Canvas {
        size: wanted_size(stream, edits)?,
        pixel_format: if may_have_alpha { "rgba" } else { "rgb24" },
        scaler: ":flags=lanczos+accurate_rnd+full_chroma_int",
    };
    chain.extend(scaled_and_mirrored(stream, edits, canvas)?);

    if edits.gray {
        chain.push(format!("colorchannelmixer={BRIGHTNESS}:{BRIGHTNESS}:{BRIGHTNESS}"));
    }
    Ok(chain)
}

fn take_one_frame(plan: &mut Plan, chain: &str, wishes: &Wishes) {
    if wishes.starts_late {
        plan.add(format!("-vf {chain}"));
    } else {
        plan.add(format!("-vf {chain},{TYPICAL_FRAME}"));
    }
    plan.add("-frames:v 1 -c:v png -f image2pipe");
}
