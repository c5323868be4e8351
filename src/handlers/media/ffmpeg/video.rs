//! The part of a plan for the picture: copying, filtering and encoding it, or taking frames.

use super::installed::Installed;
use super::plan::{Plan, Wishes, lacks};
use super::probe::{Probe, Stream};
use super::targets::{Target, lists};
use crate::base::error::{Error, Result};
use crate::base::format::{self, Format};
use crate::base::loss::LossKind;

/// Smooth enough, and a fraction of the size of every frame.
const ANIMATION_FPS: f64 = 15.0;
/// Fine enough for the uneven delays of an animated picture.
const FPS_FROM_ANIMATION: f64 = 50.0;
/// These store each frame's own time.
const TIMED_MUXERS: &str = "mp4 mov 3gp matroska webm flv mpegts";
const TONE_MAP: &str = "zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt709,tonemap=hable:desat=0,zscale=t=bt709:m=bt709:r=tv,format=yuv420p,sidedata=delete:MASTERING_DISPLAY_METADATA,sidedata=delete:CONTENT_LIGHT_LEVEL";

pub(super) fn single(
    plan: &mut Plan,
    stream: &Stream,
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<()> {
    plan.add(format!("-map 0:{}", stream.index));
    if can_copy(stream, target, wishes) {
        let needs_tag =
            stream.codec_name == "hevc" && matches!(target.format, format::MP4 | format::MOV);
        // Without `unofficial`, the Dolby Vision record is left out.
        plan.add(if needs_tag {
            "-c:v:0 copy -tag:v:0 hvc1 -strict unofficial"
        } else {
            "-c:v:0 copy"
        });
        return Ok(());
    }
    let keeps_alpha = stream.has_alpha && target.format == format::WEBM;
    let mut chain =
        filters(plan, stream, frame_size(stream, wishes), keeps_alpha, wishes, installed);
    if let Some(rate) = wishes.fps.or((stream.codec_name == "apng").then_some(FPS_FROM_ANIMATION)) {
        chain += &format!(",fps={rate}");
    } else if stream.codec_name != "png" && lists(TIMED_MUXERS, target.muxer) {
        // By default, frames would be dropped or repeated to fit a guessed steady rate.
        plan.add(format!("{} vfr -enc_time_base:v:0 1/90000", installed.frame_timing_flag));
    }
    plan.add(format!("-filter:v:0 {chain}"));
    encoder(plan, stream, target, wishes, installed)
}

fn can_copy(stream: &Stream, target: &Target, wishes: &Wishes) -> bool {
    let is_changed = wishes.resize.is_some()
        || wishes.fps.is_some()
        || wishes.quality.is_some()
        || wishes.video_bitrate.is_some();
    let plays_everywhere =
        stream.codec_name != "h264" || stream.pix_fmt == "yuv420p" || target.format == format::MKV;
    let holds_rotation = matches!(target.format, format::MP4 | format::MOV | format::THREE_GP);
    lists(target.video_copies, &stream.codec_name)
        && !(is_changed || wishes.starts_late || wishes.cautious || stream.lacks_times)
        && plays_everywhere
        && (holds_rotation || !stream.is_rotated())
}

fn wanted_size(stream: &Stream, wishes: &Wishes) -> (u32, u32) {
    let (width, height) = stream.size();
    wishes.resize.map_or((width, height), |resize| resize.apply(width.max(1), height.max(1)))
}

/// Even, as 4:2:0 needs.
pub(super) fn frame_size(stream: &Stream, wishes: &Wishes) -> (u32, u32) {
    let (width, height) = wanted_size(stream, wishes);
    ((width & !1).max(2), (height & !1).max(2))
}

/// Deinterlacing and tone mapping, each followed by a comma.
fn corrections(plan: &mut Plan, stream: &Stream, installed: &Installed) -> String {
    let mut chain =
        if lists("tt bb tb bt", &stream.field_order) { "yadif=deint=interlaced," } else { "" }
            .to_owned();
    if stream.is_hdr() && installed.filters.contains("zscale") {
        plan.lose(LossKind::Color, "high dynamic range was tone-mapped");
        chain += &format!("{TONE_MAP},");
    } else if stream.is_hdr() {
        plan.lose(LossKind::Color, "this ffmpeg lacks zscale, so high dynamic range looks pale");
    } else if ["10le", "12le", "16le", "48be", "64be"]
        .iter()
        .any(|deep| stream.pix_fmt.ends_with(deep))
    {
        plan.lose(LossKind::Depth, "the picture went to 8 bits per sample");
    }
    chain
}

/// The chain that turns a stream into frames of this size for a video encoder.
pub(super) fn filters(
    plan: &mut Plan,
    stream: &Stream,
    (width, height): (u32, u32),
    keeps_alpha: bool,
    wishes: &Wishes,
    installed: &Installed,
) -> String {
    let mut chain = corrections(plan, stream, installed);
    if stream.has_alpha && !keeps_alpha {
        plan.lose(LossKind::Alpha, "transparency was put onto the background colour");
        let [r, g, b] = wishes.background;
        let n = plan.losses.len();
        chain += &format!(
            "format=rgba,split[front{n}][copy{n}];[copy{n}]lutrgb=r={r}:g={g}:b={b}:a=255[back{n}];[back{n}][front{n}]overlay=format=rgb,"
        );
    }
    let is_picture = lists("png apng", &stream.codec_name);
    let matrix = if is_picture { ":out_color_matrix=bt709" } else { "" };
    // Stills in one sequence, and clips to join, may have other shapes than the frame.
    let is_alike = stream.codec_name != "png" && frame_size(stream, wishes) == (width, height);
    let pixels = if keeps_alpha { "yuva420p" } else { "yuv420p" };
    chain += &match is_alike {
        true => format!("scale={width}:{height}:out_range=tv{matrix},format={pixels}"),
        false => format!(
            r"scale=max(iw*sar\,2):max(ih\,2),scale={width}:{height}:force_original_aspect_ratio=decrease:force_divisible_by=2:out_range=tv{matrix},format={pixels},pad={width}:{height}:-1:-1"
        ),
    };
    chain + ",setsar=1"
}

pub(super) fn encoder(
    plan: &mut Plan,
    stream: &Stream,
    target: &Target,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<()> {
    let encoder = installed
        .first_encoder(target.video_encoders)
        .ok_or_else(|| Error::unsupported("this ffmpeg lacks the encoder"))?;
    // A point on the encoder's own scale, from its worst useful value to its best.
    let level = |default: f64, worst: f64, best: f64| {
        wishes.quality.map_or(default, |q| (worst + (best - worst) * f64::from(q) / 100.0).round())
    };
    let rate = match (wishes.video_bitrate, encoder) {
        (Some(bits), _) => format!("-b:v:0 {bits}"),
        (None, "libx264") => format!("-crf {}", level(21.0, 45.0, 15.0)),
        (None, "libvpx-vp9") => format!("-crf {} -b:v:0 0", level(31.0, 63.0, 18.0)),
        (None, "libtheora") => format!("-q:v:0 {}", level(7.0, 0.0, 10.0)),
        (None, "libopenh264") => format!(
            "-b:v:0 {}",
            f64::from(stream.size().0) * f64::from(stream.size().1) * level(4.0, 1.0, 6.0)
        ),
        (None, _) => format!("-q:v:0 {}", level(3.0, 25.0, 2.0)),
    };
    let tuning = match encoder {
        "libx264" => "-preset fast",
        "libvpx-vp9" => "-deadline good -cpu-used 4 -row-mt 1",
        "mpeg2video" if !is_broadcast_rate(wishes.fps.or(stream.frame_rate())) => {
            plan.notes.push("MPEG-2 lacks this frame rate, so it has 30 frames a second".into());
            "-r 30"
        }
        _ => "",
    };
    plan.add(format!("-c:v:0 {encoder} {rate} {tuning}"));
    if lists("png apng", &stream.codec_name)
        || (stream.is_hdr() && installed.filters.contains("zscale"))
    {
        plan.add("-colorspace bt709 -color_primaries bt709 -color_trc bt709");
    }
    Ok(())
}

fn is_broadcast_rate(rate: Option<f64>) -> bool {
    rate.is_some_and(|rate| [24.0, 25.0, 30.0, 50.0, 60.0].contains(&rate.round()))
}

/// To PNG (one frame, or every one), GIF or APNG.
pub(super) fn frames(
    probe: &Probe,
    to: Format,
    every_frame: bool,
    wishes: &Wishes,
    installed: &Installed,
) -> Result<Plan> {
    let mut plan = Plan::default();
    let stream = probe.video().ok_or_else(|| lacks("video"))?;
    let others = probe.of_kind("video").skip(1).chain(probe.of_kind("audio"));
    others.chain(probe.of_kind("subtitle")).for_each(|other| plan.drop_stream(other));
    if probe.format.format_name.ends_with("_pipe") || probe.format.format_name == "image2" {
        plan.lose(
            LossKind::Metadata,
            "ffmpeg read this variant: its first picture only, without profile or metadata",
        );
    }
    let is_animation = to != format::PNG && !every_frame;
    let capped = Some(stream.frame_rate().unwrap_or(ANIMATION_FPS).min(ANIMATION_FPS))
        .filter(|_| is_animation);
    if capped.is_some() && wishes.fps.is_none() && stream.frame_rate() > capped {
        plan.lose(
            LossKind::Animation,
            format!("the frame rate went down to {ANIMATION_FPS}; --fps sets it"),
        );
    }
    let rate = wishes.fps.or(capped).map(|rate| format!("fps={rate},")).unwrap_or_default();
    let ((width, height), corrections) =
        (wanted_size(stream, wishes), corrections(&mut plan, stream, installed));
    let pixels = if stream.has_alpha || stream.pix_fmt == "pal8" { "rgba" } else { "rgb24" };
    let chain = format!(
        "{rate}{corrections}scale={width}:{height}:flags=lanczos+accurate_rnd+full_chroma_int,setsar=1,format={pixels}"
    );
    plan.add(format!("-map 0:{} -map_metadata -1", stream.index));
    plan.add(match to {
        _ if every_frame => format!("-vf {chain} {} passthrough -c:v {} -f image2", installed.frame_timing_flag, if to == format::GIF { "gif" } else { "png" }),
        format::GIF => format!("-vf {chain},split[a][b];[a]palettegen=stats_mode=diff[p];[b][p]paletteuse=diff_mode=rectangle -loop 0 -f gif"),
        format::APNG => format!("-vf {chain} -plays 0 -f apng"),
        // The filter picks the most typical of the next frames, which passes over a fade from black.
        _ if !wishes.starts_late => format!("-vf {chain},thumbnail=12 -frames:v 1 -c:v png -f image2pipe"),
        _ => format!("-vf {chain} -frames:v 1 -c:v png -f image2pipe"),
    });
    if to == format::PNG && !every_frame && probe.duration().is_some_and(|seconds| seconds > 0.1) {
        plan.lose(
            LossKind::Animation,
            "one frame was taken; --start picks it, and %03d in the output's name writes all",
        );
    }
    Ok(plan)
}
