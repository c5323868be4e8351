//! Running a plan: its command, its progress, and its report.

use std::ffi::OsString;
use std::ops::Range;
use std::path::Path;
use std::sync::Mutex;

use super::conversion::Conversion;
use super::plan::{self, FirstRun, Plan};
use super::probe::Probe;
use super::{ffmpeg, log};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::Category;
use crate::base::loss::LossKind;
use crate::base::sync::lock;
use crate::programs::{Finished, Invocation, prefixed};

const MICROSECONDS_PER_SECOND: f64 = 1e6;
/// Of the time that a plan of two runs takes.
const SHARE_OF_FIRST_RUN: f64 = 0.25;

/// Lets only those frames pass in which some pixel is not opaque.
const TRANSLUCENT_FRAMES: &str = "format=rgba,alphaextract,signalstats,\
    metadata=select:key=lavfi.signalstats.YMIN:value=254.5:function=less";

/// How a run ended that another plan might improve on.
#[derive(PartialEq)]
pub(super) enum Outcome {
    Written,
    /// With the cause from ffmpeg's log.
    Failed(String),
}

/// What ffmpeg has told of its progress.
#[derive(Clone, Copy, Default)]
struct Progress {
    seconds: f64,
    frames: Option<u64>,
    speed: Option<f64>,
}

impl Progress {
    /// Takes in one `key=value` line. The key `progress` ends each round of them.
    fn follow(
        &mut self,
        context: &Context,
        line: &str,
        total_seconds: Option<f64>,
        share: &Range<f64>,
    ) {
        let Some((key, value)) = line.split_once('=') else { return };

        match key {
            "out_time_us" => self.seconds = value.parse().unwrap_or(0.0) / MICROSECONDS_PER_SECOND,
            "frame" => self.frames = value.parse().ok(),
            "speed" => self.speed = value.trim().trim_end_matches('x').parse().ok(),
            "progress" => {
                if let Some(total) = total_seconds {
                    let done = (share.end - share.start) * self.seconds / total;
                    context.progress(share.start + done, self.speed);
                }
            }
            _ => {}
        }
    }
}

impl Conversion<'_> {
    pub(super) fn command(
        &self,
        plan: &Plan,
        cue_inputs: &[OsString],
        output: &Path,
    ) -> Result<Invocation> {
        Ok(ffmpeg()?
            .args(["-progress", "pipe:1"])
            .args(&self.inputs.opening)
            .args(cue_inputs)
            .args(self.tag_arguments()?)
            .args(&self.inputs.trimming)
            .args(&plan.arguments)
            .args(["-threads", &self.context.threads.to_string()])
            .args(self.task.settings.extra_arguments.get())
            .arg(prefixed("file:", output)))
    }

    fn cue_inputs(&self, plan: &Plan) -> Result<Vec<OsString>> {
        let mut arguments = Vec::new();
        for &track in &plan.cue_tracks {
            arguments.extend(self.open_cues(track)?);
        }
        Ok(arguments)
    }

    pub(super) fn first_command(&self, first_run: &FirstRun) -> Result<Invocation> {
        Ok(ffmpeg()?
            .args(["-progress", "pipe:1"])
            .args(&self.inputs.opening)
            .args(&self.inputs.trimming)
            .args(&first_run.arguments)
            .arg(prefixed("file:", &first_run.output)))
    }

    /// Reports the plan's losses only if it succeeds.
    pub(super) fn run(&self, plan: &Plan, output: &Path) -> Result<Outcome> {
        let mut share = 0.0..1.0;
        if let Some(first_run) = &plan.first_run {
            let command = self.first_command(first_run)?;
            let (finished, _) = self.follow(command, 0.0..SHARE_OF_FIRST_RUN)?;
            if !finished.status.success() {
                return Ok(Outcome::Failed(log::cause(&finished.stderr).to_owned()));
            }
            share.start = SHARE_OF_FIRST_RUN;
        }

        let command = self.command(plan, &self.cue_inputs(plan)?, output)?;
        let (finished, progress) = self.follow(command, share)?;
        if !finished.status.success() {
            return Ok(Outcome::Failed(log::cause(&finished.stderr).to_owned()));
        }

        self.report_damage(&finished.stderr, progress.seconds, output)?;
        self.report_plan(plan, output)?;
        self.finish_tags(output)?;
        Ok(Outcome::Written)
    }

    /// Runs a command whose progress is this share of the whole work's.
    fn follow(&self, command: Invocation, share: Range<f64>) -> Result<(Finished, Progress)> {
        let context = self.context;
        let progress = Mutex::new(Progress::default());
        let total_seconds = self.inputs.seconds;

        let finished = command.run_with_lines(context, &|line| {
            lock(&progress).follow(context, line, total_seconds, &share)
        })?;
        let progress = *lock(&progress);

        if finished.status.code().is_none() {
            return Err(log::crash("ffmpeg", finished.status));
        }

        let lacks_frames = progress.frames == Some(0) && self.task.to.medium() != Category::Audio;
        if self.inputs.starts_late && lacks_frames {
            let error = Error::failed("its picture ends before the start");
            return Err(error.with_hint("change --start"));
        }
        Ok((finished, progress))
    }

    fn report_plan(&self, plan: &Plan, output: &Path) -> Result<()> {
        for loss in &plan.losses {
            if loss.kind != LossKind::Alpha || !self.is_opaque()? {
                self.context.lose(loss.kind, &loss.detail);
            }
        }

        for stream in &self.inputs.lead().streams {
            if plan.picture_cues.contains(&stream.index) {
                self.report_cue_at_start(stream)?;
            }
        }

        for note in &plan.notes {
            self.context.note(note);
        }

        if plan.carries_tags {
            self.report_missing_tags(output);
        }
        Ok(())
    }

    /// Most muxers write a fixed set of tags, some under other names, and skip the rest in silence.
    fn report_missing_tags(&self, output: &Path) {
        let Ok(result) = Probe::of_result(self.context, output) else { return };

        let missing = plan::missing_tags(self.inputs.lead(), &result);
        if !missing.is_empty() {
            let detail = format!("these tags are left out: {}", missing.join(", "));
            self.context.lose(LossKind::Metadata, detail);
        }
    }

    /// Whether the one input is a video whose alpha channel hides nothing in any frame.
    fn is_opaque(&self) -> Result<bool> {
        if self.inputs.probes.len() > 1 || self.task.lead().format.medium() != Category::Video {
            return Ok(false);
        }

        let stream = self.inputs.lead().video().map_or(0, |video| video.index);
        let finished = ffmpeg()?
            .args(&self.inputs.opening)
            .args(["-map", &format!("0:{stream}"), "-vf", TRANSLUCENT_FRAMES])
            .args(["-frames:v", "1", "-f", "framecrc", "pipe:1"])
            .run(self.context)?;

        // Below a heading of comments, the listing has a line for each frame.
        let listing = String::from_utf8_lossy(&finished.stdout);
        Ok(finished.status.success() && listing.lines().all(|line| line.starts_with('#')))
    }
}
