//! Running a plan: the inputs' arguments, progress, and noticing damage.

use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::sync::Mutex;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::plan::Plan;
use super::probe::Probe;
use super::{FFMPEG, access_rules, log};
use crate::error::{Error, Result};
use crate::format::{self, Category};
use crate::handlers::picture;
use crate::loss::LossKind;
use crate::program::{Invocation, prefixed};
use crate::step::Step;
use crate::sync::lock;

/// How long a lone picture is shown.
const STILL_SECONDS: f64 = 5.0;
/// Stated and real lengths differ by a frame or an encoder's padding.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.3;

/// The step's inputs, probed, with the arguments that open them.
pub(super) struct Inputs {
    pub probes: Vec<Probe>,
    arguments: Vec<OsString>,
    /// The length of the result.
    pub seconds: Option<f64>,
    pub starts_late: bool,
}

impl Inputs {
    pub fn open(step: &Step, takes_one_frame: bool) -> Result<Self> {
        if step.to.medium() == Category::Video
            && step.inputs.iter().all(|input| input.format == format::PNG)
        {
            return Self::slides(step);
        }
        let mut probes =
            step.inputs.iter().map(|input| Probe::of(step, input)).collect::<Result<Vec<_>>>()?;
        let total: Option<f64> = probes.iter().map(Probe::duration).sum();
        let start = step.options.start().map(|start| start.as_secs_f64());
        if let Some((start, total)) = start.zip(total).filter(|(start, total)| start >= total) {
            return Err(Error::failed(format_args!("it ends at {total:.2} s, before {start} s"))
                .with_hint("change --start"));
        }
        // The very first frame is often black.
        let seek = start
            .or(total.filter(|&total| takes_one_frame && total > 3.0).map(|total| total / 10.0));
        let seeking = seek
            .into_iter()
            .flat_map(|seconds| ["-ss".into(), OsString::from(seconds.to_string())]);
        let mut arguments = Vec::from_iter(seeking.clone().filter(|_| probes.len() == 1));
        for (input, probe) in step.inputs.iter().zip(&mut probes) {
            if input.format.medium() == Category::Image && step.to.medium() == Category::Video {
                let is_translucent = picture::is_translucent(step, input)?;
                probe.streams.iter_mut().for_each(|stream| stream.has_alpha = is_translucent);
            }
            // ffmpeg's own VP8 and VP9 decoders ignore transparency.
            let decoder =
                probe.video().filter(|video| video.has_alpha).and_then(|video| {
                    match video.codec_name.as_str() {
                        "vp9" => Some(["-c:v", "libvpx-vp9"]),
                        "vp8" => Some(["-c:v", "libvpx"]),
                        _ => None,
                    }
                });
            let rules = access_rules(step).into_iter().chain(decoder.into_iter().flatten());
            arguments.extend(rules.chain(["-fflags", "+genpts", "-i"]).map(OsString::from));
            arguments.push(prefixed("file:", &input.path));
        }
        let limit = (!takes_one_frame)
            .then(|| step.options.duration())
            .flatten()
            .map(|limit| limit.as_secs_f64());
        arguments.extend(seeking.filter(|_| probes.len() > 1));
        arguments.extend(
            limit.into_iter().flat_map(|seconds| ["-t".into(), seconds.to_string().into()]),
        );
        let rest = total.map(|total| total - start.unwrap_or(0.0));
        let seconds = rest.into_iter().chain(limit).reduce(f64::min);
        Ok(Self { probes, arguments, seconds, starts_late: start.is_some() })
    }

    /// Still pictures as one numbered sequence, which takes little memory however many they are.
    fn slides(step: &Step) -> Result<Self> {
        let (folder, count) = (step.scratch_folder()?, step.inputs.len() as f64);
        let mut probe = Probe::of(step, step.input())?;
        for (number, input) in step.inputs.iter().enumerate() {
            let is_translucent = picture::is_translucent(step, input)
                .map_err(|error| error.in_file(&input.origin))?;
            probe.streams.iter_mut().for_each(|stream| stream.has_alpha |= is_translucent);
            let slide = folder.join(format!("{number}.png"));
            fs::hard_link(&input.path, &slide)
                .or_else(|_| fs::copy(&input.path, &slide).map(drop))?;
        }
        let by_duration = || step.options.duration().map(|duration| count / duration.as_secs_f64());
        let rate = step.options.fps().or_else(by_duration).unwrap_or(if count > 1.0 {
            1.0
        } else {
            1.0 / STILL_SECONDS
        });
        let arguments =
            ["-framerate".into(), rate.to_string().into(), "-i".into(), numbered_pattern(&folder)]
                .into();
        Ok(Self { probes: vec![probe], arguments, seconds: Some(count / rate), starts_late: false })
    }
}

pub(super) fn numbered_pattern(folder: &Path) -> OsString {
    format!("file:{}/%d.png", folder.to_string_lossy().replace('%', "%%")).into()
}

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
    output: OsString,
) -> Result<Invocation> {
    let last_input =
        inputs.arguments.iter().rposition(|argument| argument == "-i").map_or(0, |at| at + 2);
    let (opening, trimming) = inputs.arguments.split_at(last_input);
    let mut command = ffmpeg()?.args(["-progress", "pipe:1"]).args(opening);
    if let Some(tags) = tags {
        command = command
            .args(["-f", "ffmetadata", "-i"])
            .arg(prefixed("file:", tags))
            .args(["-map_metadata", "1"]);
    }
    let command =
        command.args(trimming).args(&plan.arguments).args(["-threads", &step.threads.to_string()]);
    Ok(command.args(step.options.ffmpeg_args()).arg(output))
}

/// On failure, the inner error is the cause from ffmpeg's log.
pub(super) fn run(
    step: &Step,
    inputs: &Inputs,
    plan: &Plan,
    output: OsString,
) -> Result<Result<(), String>> {
    let tags = plan.ogg_cover.map(|stream| ogg_cover_tag(step, stream)).transpose()?;
    let (reached, speed) = (Mutex::new(0.0_f64), Mutex::new(None));
    let finished =
        command(step, inputs, plan, tags.as_deref(), output)?.run_with_lines(step, &|line| {
            match line.split_once('=') {
                Some(("out_time_us", time)) => {
                    *lock(&reached) = time.parse::<f64>().unwrap_or(0.0) / 1e6
                }
                Some(("speed", factor)) => {
                    *lock(&speed) = factor.trim().trim_end_matches('x').parse().ok()
                }
                Some(("progress", _)) => inputs
                    .seconds
                    .into_iter()
                    .for_each(|total| step.progress(*lock(&reached) / total, *lock(&speed))),
                _ => {}
            }
        })?;
    if !finished.status.success() {
        return Ok(Err(log::cause(&finished.stderr).to_owned()));
    }
    let reached = *lock(&reached);
    let is_stated = step.to.medium() == Category::Audio
        && step.options.ffmpeg_args().is_empty()
        && inputs
            .probes
            .iter()
            .all(|probe| !probe.is_duration_estimated && probe.video().is_none());
    let expected = inputs
        .seconds
        .filter(|&expected| is_stated && reached < expected * 0.95 - LENGTH_TOLERANCE_SECONDS);
    let shortfall =
        expected.map(|expected| format!("it ends after {reached:.1} of {expected:.1} s"));
    let missing_end =
        inputs.probes.iter().any(|probe| probe.is_cut_off).then_some("its end is missing");
    if let Some(sign) = shortfall.as_deref().or(missing_end).or(log::damage(&finished.stderr)) {
        if step.input().format.medium() == Category::Image {
            return Err(Error::damaged(sign));
        }
        step.lose(
            LossKind::Streams,
            format_args!("the input is damaged ({sign}); what could be read was converted"),
        );
    }
    plan.losses.iter().for_each(|(kind, detail)| step.lose(*kind, detail));
    Ok(Ok(()))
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
