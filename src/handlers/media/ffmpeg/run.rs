//! Running a plan: progress, and noticing damage.

use std::fs;
use std::path::Path;
use std::sync::Mutex;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::inputs::Inputs;
use super::plan::Plan;
use super::probe::Probe;
use super::{FFMPEG, access_rules, log, tags};
use crate::base::error::{Error, Result};
use crate::base::format::{self, Category};
use crate::base::loss::LossKind;
use crate::base::sync::lock;
use crate::engine::step::Step;
use crate::programs::{Invocation, prefixed};

/// Stated and real lengths differ by a frame or an encoder's padding.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.3;

fn ffmpeg() -> Result<Invocation> {
    Ok(FFMPEG.invoke()?.args([
        "-hide_banner",
        "-nostdin",
        "-nostats",
        "-y",
        "-loglevel",
        "level+warning",
    ]))
}

/// `tags` is a file of further tags, which becomes the first input after the user's.
pub(super) fn command(
    step: &Step,
    inputs: &Inputs,
    plan: &Plan,
    tags: Option<&Path>,
    output: &Path,
) -> Result<Invocation> {
    let mut command = ffmpeg()?.args(["-progress", "pipe:1"]).args(&inputs.opening);
    if let Some(tags) = tags {
        command = command
            .args(["-f", "ffmetadata", "-i"])
            .arg(prefixed("file:", tags))
            .args(["-map_metadata", "1"]);
    }
    let command = command
        .args(&inputs.trimming)
        .args(&plan.arguments)
        .args(["-threads", &step.threads.to_string()]);
    Ok(command.args(step.options.ffmpeg_args()).arg(prefixed("file:", output)))
}

/// What ffmpeg has told of its progress.
#[derive(Default)]
struct Progress {
    seconds: f64,
    frames: Option<u64>,
    speed: Option<f64>,
}

/// On failure, the inner error is the cause from ffmpeg's log.
pub(super) fn run(
    step: &Step,
    inputs: &Inputs,
    plan: &Plan,
    output: &Path,
) -> Result<Result<(), String>> {
    let tags = plan.ogg_cover.map(|stream| ogg_cover_tag(step, stream)).transpose()?;
    let progress = Mutex::new(Progress::default());
    let follow = |line: &str| {
        let mut progress = lock(&progress);
        match (line.split_once('='), inputs.seconds) {
            (Some(("out_time_us", time)), _) => {
                progress.seconds = time.parse().unwrap_or(0.0) / 1e6
            }
            (Some(("frame", count)), _) => progress.frames = count.parse().ok(),
            (Some(("speed", factor)), _) => {
                progress.speed = factor.trim().trim_end_matches('x').parse().ok()
            }
            (Some(("progress", _)), Some(total)) => {
                step.progress(progress.seconds / total, progress.speed)
            }
            _ => {}
        }
    };
    let finished =
        command(step, inputs, plan, tags.as_deref(), output)?.run_with_lines(step, &follow)?;
    let progress = std::mem::take(&mut *lock(&progress));
    if finished.status.code().is_none() {
        return Err(log::crash("ffmpeg", finished.status));
    }
    if inputs.starts_late && progress.frames == Some(0) && step.to.medium() != Category::Audio {
        return Err(Error::failed("its picture ends before the start").with_hint("change --start"));
    }
    if !finished.status.success() {
        return Ok(Err(log::cause(&finished.stderr).to_owned()));
    }
    let any = |holds: fn(&Probe) -> bool| inputs.probes.iter().any(holds);
    let shortfall = shortfall(step, inputs, progress.seconds, output);
    let missing_end = any(|probe| probe.is_cut_off).then_some("its end is missing");
    let logged = log::damage(&finished.stderr).filter(|_| !any(|probe| probe.is_open_ended));
    if let Some(sign) = shortfall.as_deref().or(missing_end).or(logged) {
        if step.input().format.medium() == Category::Image {
            return Err(Error::damaged(sign));
        }
        step.lose(
            LossKind::Streams,
            format_args!("the input is damaged ({sign}); what could be read was converted"),
        );
    }
    for (kind, detail) in &plan.losses {
        if *kind != LossKind::Alpha || !is_opaque(step, inputs)? {
            step.lose(*kind, detail);
        }
    }
    plan.notes.iter().for_each(|note| step.note(note));
    if plan.carries_tags {
        tags::report_missing(step, &inputs.probes[0], output);
    }
    Ok(Ok(()))
}

/// Says so if sound came out shorter than its file states.
fn shortfall(step: &Step, inputs: &Inputs, reported: f64, output: &Path) -> Option<String> {
    let is_stated = step.to.medium() == Category::Audio
        && step.options.ffmpeg_args().is_empty()
        && inputs
            .probes
            .iter()
            .all(|probe| !probe.is_duration_estimated && probe.video().is_none());
    let expected = inputs.seconds.filter(|_| is_stated)?;
    let is_short = |seconds: &f64| *seconds < expected * 0.95 - LENGTH_TOLERANCE_SECONDS;
    // Some versions report the time of the stream that is furthest behind, which may be a cover.
    let written = || Probe::of_result(step, output).ok().and_then(|result| result.duration());
    let reached = Some(reported).filter(is_short).map(|reported| written().unwrap_or(reported));
    Some(format!("it ends after {:.1} of {expected:.1} s", reached.filter(is_short)?))
}

/// Whether the one input is a video whose alpha channel hides nothing in any frame.
fn is_opaque(step: &Step, inputs: &Inputs) -> Result<bool> {
    const FIRST_TRANSLUCENT_FRAME: &str = "-vf format=rgba,alphaextract,signalstats,\
        metadata=select:key=lavfi.signalstats.YMIN:value=254.5:function=less -frames:v 1 -f framecrc pipe:1";
    let ([probe], Category::Video) = (&inputs.probes[..], step.input().format.medium()) else {
        return Ok(false);
    };
    let track = format!("0:{}", probe.video().map_or(0, |video| video.index));
    let search = ffmpeg()?.args(&inputs.opening).args(["-map", &track]);
    let finished = search.args(FIRST_TRANSLUCENT_FRAME.split(' ')).run(step)?;
    let is_comment = |line: &str| line.starts_with('#');
    Ok(finished.status.success()
        && String::from_utf8_lossy(&finished.stdout).lines().all(is_comment))
}

/// A file with the cover as a FLAC picture block in a tag, which is how Ogg holds one.
fn ogg_cover_tag(step: &Step, stream: usize) -> Result<std::path::PathBuf> {
    const FRONT_COVER: u32 = 3;
    let opened =
        ffmpeg()?.args(access_rules(step)).arg("-i").arg(prefixed("file:", &step.input().path));
    let finished = opened
        .args(["-map", &format!("0:{stream}"), "-c", "copy", "-f", "image2pipe", "pipe:1"])
        .run(step)?;
    if !finished.status.success() {
        return Err(finished.failure("ffmpeg"));
    }
    let (picture, file) = (finished.stdout, step.scratch_folder()?.join("tags"));
    let mime = format::detect_head(&picture, Path::new("")).format.mime();
    let numbers = |numbers: &[u32]| {
        numbers.iter().flat_map(|number| number.to_be_bytes()).collect::<Vec<u8>>()
    };
    let block = [
        numbers(&[FRONT_COVER, mime.len() as u32]),
        mime.into(),
        numbers(&[0, 0, 0, 0, 0, picture.len() as u32]),
        picture,
    ]
    .concat();
    fs::write(
        &file,
        format!(
            ";FFMETADATA1\nMETADATA_BLOCK_PICTURE={}\n",
            BASE64_STANDARD.encode(block).replace('=', "\\=")
        ),
    )?;
    Ok(file)
}
