//! The arguments that open a step's inputs and cut them to the part that is wanted.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use super::access_rules;
use super::probe::{Probe, Stream};
use crate::base::error::{Error, Result};
use crate::base::format::{self, Category};
use crate::engine::step::Step;
use crate::handlers::picture;
use crate::programs::prefixed;

/// How long a lone picture is shown.
const STILL_SECONDS: f64 = 5.0;
/// Longer than the distance between key frames in a broadcast.
const RUN_UP_SECONDS: f64 = 15.0;

/// The step's inputs, probed, with the arguments that open them.
pub(super) struct Inputs {
    pub probes: Vec<Probe>,
    /// Up to the last input's name.
    pub opening: Vec<OsString>,
    /// Output options that drop what comes before the start and after the end.
    pub trimming: Vec<OsString>,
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
        let limit = (!takes_one_frame)
            .then(|| step.options.duration())
            .flatten()
            .map(|limit| limit.as_secs_f64());
        let discarded = seek.and_then(|seek| run_up(step, &probes, seek));
        let skipped =
            seek.map(|seek| seek - discarded.unwrap_or(0.0)).filter(|&seconds| seconds > 0.0);
        // A filter that sees all frames first, as a palette's does, would read on to the very end.
        let read =
            limit.filter(|_| probes.len() == 1).map(|limit| discarded.unwrap_or(0.0) + limit + 1.0);
        let mut opening = times([("-ss", skipped), ("-t", read)]);
        for (input, probe) in step.inputs.iter().zip(&mut probes) {
            if input.format.medium() == Category::Image && step.to.medium() == Category::Video {
                let is_translucent = picture::is_translucent(step, input)?;
                probe.streams.iter_mut().for_each(|stream| stream.has_alpha = is_translucent);
            }
            let rules = access_rules(step)
                .into_iter()
                .chain(probe.video().into_iter().flat_map(alpha_decoder));
            // Times that are guessed before decoding would be in the wrong order.
            let guesses_times = !probe.video().is_some_and(|video| video.lacks_times);
            let timing = guesses_times.then_some(["-fflags", "+genpts"]).into_iter().flatten();
            opening.extend(rules.chain(timing).chain(["-i"]).map(OsString::from));
            opening.push(prefixed("file:", &input.path));
        }
        let trimming = times([("-ss", discarded), ("-t", limit)]);
        let rest = total.map(|total| total - start.unwrap_or(0.0));
        let seconds = rest.into_iter().chain(limit).reduce(f64::min);
        Ok(Self { probes, opening, trimming, seconds, starts_late: start.is_some() })
    }

    /// Still pictures as one numbered sequence, which takes little memory however many they are.
    fn slides(step: &Step) -> Result<Self> {
        let (folder, count) = (step.scratch_folder()?, step.inputs.len() as f64);
        let mut probe = Probe::of(step, step.input())?;
        let mut is_translucent = false;
        for (number, input) in step.inputs.iter().enumerate() {
            is_translucent |= picture::is_translucent(step, input)
                .map_err(|error| error.in_file(&input.origin))?;
            let slide = folder.join(format!("{number}.png"));
            fs::hard_link(&input.path, &slide)
                .or_else(|_| fs::copy(&input.path, &slide).map(drop))?;
        }
        probe.streams.iter_mut().for_each(|stream| stream.has_alpha = is_translucent);
        let by_duration = || step.options.duration().map(|duration| count / duration.as_secs_f64());
        let rate = step.options.fps().or_else(by_duration).unwrap_or(if count > 1.0 {
            1.0
        } else {
            1.0 / STILL_SECONDS
        });
        let opening = [
            "-framerate".into(),
            rate.to_string().into(),
            "-i".into(),
            prefixed("file:", numbered_pattern(&folder)),
        ]
        .into();
        Ok(Self {
            probes: vec![probe],
            opening,
            trimming: Vec::new(),
            seconds: Some(count / rate),
            starts_late: false,
        })
    }
}

/// How many of the seconds before `seek` must be read and dropped, where seeking cannot skip them.
fn run_up(step: &Step, probes: &[Probe], seek: f64) -> Option<f64> {
    let [probe] = probes else { return Some(seek) };
    if step.to.medium() == Category::Audio {
        return None;
    }
    // A seek in these does not go back to a key frame.
    if matches!(probe.format.format_name.as_str(), "mpegts" | "mpeg") {
        return Some(seek.min(RUN_UP_SECONDS));
    }
    // Cues between the key frame and the start would push every stream back.
    probe.of_kind("subtitle").next().map(|_| 0.0)
}

fn times(options: [(&str, Option<f64>); 2]) -> Vec<OsString> {
    let given = options.into_iter().filter_map(|(flag, seconds)| Some((flag, seconds?)));
    given.flat_map(|(flag, seconds)| [flag.into(), format!("{seconds:.6}").into()]).collect()
}

/// ffmpeg's own VP8 and VP9 decoders ignore transparency.
fn alpha_decoder(video: &Stream) -> impl Iterator<Item = &'static str> + use<> {
    let decoder = match video.codec_name.as_str() {
        "vp9" if video.has_alpha => Some(["-c:v", "libvpx-vp9"]),
        "vp8" if video.has_alpha => Some(["-c:v", "libvpx"]),
        _ => None,
    };
    decoder.into_iter().flatten()
}

pub(super) fn numbered_pattern(folder: &Path) -> PathBuf {
    format!("{}/%d.png", folder.to_string_lossy().replace('%', "%%")).into()
}
