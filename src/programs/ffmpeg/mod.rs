//! Sound and video through ffmpeg: probe the inputs, plan the arguments, run, and recover.

mod conversion;
mod cues;
mod damage;
mod demuxers;
mod inputs;
mod installed;
pub(crate) mod lengths;
mod log;
mod plan;
mod probe;
mod run;
mod seams;
mod size_limit;
mod tags;
mod targets;
mod task;

use std::ffi::OsString;
use std::path::Path;

pub(crate) use conversion::Conversion;
pub(crate) use damage::is_unread_part;
pub(crate) use demuxers::recognize;
pub(crate) use installed::Repertoire;
pub(crate) use task::{Settings, Task};

use super::{Finished, Invocation, Program, prefixed};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::content::facts::Facts;
use probe::Probe;

pub(crate) static FFMPEG: Program = Program {
    name: "ffmpeg",
    executables: &["ffmpeg"],
    variable: "CONVERT_FFMPEG",
    beside: None,
    version_flag: "-version",
    adds: "sound and video",
    apt_package: "ffmpeg",
    brew_package: "ffmpeg",
    winget_package: "Gyan.FFmpeg",
};

pub(crate) static FFPROBE: Program = Program {
    name: "ffprobe",
    executables: &["ffprobe"],
    variable: "CONVERT_FFPROBE",
    beside: Some(&FFMPEG),
    adds: "the look inside a recording that plans its conversion (part of ffmpeg)",
    ..FFMPEG
};

/// Each line of the log names its level, by which `log` reads it.
const LOG_LEVEL: [&str; 2] = ["-loglevel", "level+warning"];

/// A recording's size and length.
pub(crate) fn facts(context: &Context, source: &Source) -> Result<Facts> {
    let probe = Probe::of(context, source)?;
    let (width, height) = probe.video().map(|video| video.size()).unzip();

    Ok(Facts { width, height, duration: probe.duration(), ..Facts::default() })
}

/// An ffmpeg that asks no questions and logs only what is amiss.
fn ffmpeg() -> Result<Invocation> {
    Ok(FFMPEG.invoke()?.args(["-hide_banner", "-nostdin", "-nostats", "-y"]).args(LOG_LEVEL))
}

/// The arguments that open one file.
fn input(context: &Context, path: &Path) -> [OsString; 4] {
    let [flag, protocols] = access_rules(context);
    [flag.into(), protocols.into(), "-i".into(), prefixed("file:", path)]
}

fn ffprobe() -> Result<Invocation> {
    Ok(FFPROBE.invoke()?.args(LOG_LEVEL))
}

/// Turns a run of ffprobe that gave no answer into an error.
fn answered(finished: Finished) -> Result<Finished> {
    if finished.status.code().is_none() {
        return Err(log::crash("ffprobe", finished.status));
    }
    if !finished.status.success() {
        return Err(log::unreadable(&finished.stderr));
    }
    Ok(finished)
}

/// The protocols that an input, and whatever it refers to, may use.
fn access_rules(context: &Context) -> [&'static str; 2] {
    let protocols = if context.limits().allow_network {
        "file,crypto,data,http,https,tcp,tls"
    } else {
        "file,crypto,data"
    };
    ["-protocol_whitelist", protocols]
}
