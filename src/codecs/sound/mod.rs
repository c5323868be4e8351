//! Sound without another program. It streams, so memory does not grow with the length.
//!
//! What it cannot read in full it declines with `Error::unsupported`, and never converts in part.

mod apple;
mod flac;
mod mix;
mod plan;
mod read;
mod resample;
mod stream;
mod tagging;
mod wave;
mod write;

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::time::Duration;

pub(crate) use read::{Rigor, readable};
pub(crate) use write::writable;

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{Format, MP3};
use crate::base::loss::{LossKind, PARTLY_READ};
use crate::base::setting::Setting;
use crate::base::source::Source;
use plan::Plan;
use read::Reader;

pub(crate) struct Task<'a> {
    /// Never empty. Several are joined.
    pub inputs: &'a [Source],
    pub to: Format,
    pub rigor: Rigor,
    pub settings: Settings,
}

pub(crate) struct Settings {
    pub start: Setting<Option<Duration>>,
    pub duration: Setting<Option<Duration>>,
    pub bitrate: Setting<Option<u64>>,
    pub quality: Setting<Option<u8>>,
    pub strip: Setting<bool>,
    /// The bitrate is lowered to meet it. The caller checks whether that was enough.
    pub max_size: Option<u64>,
}

/// Reports what `convert` would lose, as far as the headers tell.
pub(crate) fn explain(context: &Context, task: &Task) -> Result<()> {
    Plan::new(context, task)?.report(context);
    Ok(())
}

pub(crate) fn convert(context: &Context, task: &Task, output: &Path) -> Result<()> {
    let mut plan = Plan::new(context, task)?;
    let tags = tagging::read(context, task, &plan)?;
    let limit = task.settings.max_size;
    let savepoint = context.savepoint();

    if task.keeps_encoding() && !task.is_cut() {
        if copy(context, task, output)? {
            tagging::write(context, tags.as_ref(), output, task.to)?;
            if fs::metadata(output)?.len() <= limit.unwrap_or(u64::MAX) {
                return Ok(());
            }
        }
        context.roll_back(savepoint);
    }

    plan.order.spare_bytes = tagging::room(tags.as_ref(), limit.is_some());
    loop {
        let length = stream::run(context, task, &plan, output)?;
        tagging::write(context, tags.as_ref(), output, task.to)?;

        let excess = fs::metadata(output)?.len().saturating_sub(limit.unwrap_or(u64::MAX));
        if excess == 0 || !plan.save(excess, length) {
            break;
        }
        context.roll_back(savepoint);
    }

    if task.keeps_encoding() && task.is_cut() {
        context.note("the sound was encoded anew; with ffmpeg, MP3 is cut without that");
    }
    plan.report(context);
    Ok(())
}

impl Task<'_> {
    fn is_cut(&self) -> bool {
        self.settings.start.peek().is_some() || self.settings.duration.peek().is_some()
    }

    /// Whether an MP3 file is to keep its bitrate, so that encoding it anew could only lose.
    fn keeps_encoding(&self) -> bool {
        let is_mp3 = matches!(self.inputs, [input] if input.format == MP3 && self.to == MP3);
        is_mp3 && self.settings.bitrate.peek().is_none() && self.settings.quality.peek().is_none()
    }
}

/// Copies the frames of an MP3 file, and returns whether they were all whole.
fn copy(context: &Context, task: &Task, output: &Path) -> Result<bool> {
    match verify(context, &task.inputs[0]) {
        Err(error) if error.kind() == ErrorKind::Damaged => return Ok(false),
        outcome => outcome?,
    }

    let mut file = BufWriter::new(File::create(output)?);
    read::mp3::copy_frames(context, &task.inputs[0].path, &mut file)?;
    file.flush()?;
    Ok(true)
}

/// When a file's sound begins and how long it lasts, in seconds.
pub(crate) struct Extent {
    pub offset: f64,
    pub length: f64,
}

/// By counting what can be read of its packets.
pub(crate) fn measure(context: &Context, source: &Source) -> Result<Extent> {
    let mut reader = Reader::open(context, source, Rigor::Salvaging)?;

    reader.want(f64::INFINITY..f64::INFINITY)?;
    while reader.next()?.is_some() {}
    Ok(Extent { offset: reader.offset(), length: reader.elapsed() })
}

/// Decodes all of a file, and fails at its first fault.
pub(crate) fn verify(context: &Context, source: &Source) -> Result<()> {
    let mut reader = Reader::open(context, source, Rigor::Verifying)?;

    while reader.next()?.is_some() {}
    Ok(())
}

fn report_damage(context: &Context, damage: &Error) {
    let sign = damage.cause().trim_start_matches("damaged input: ");
    context.lose(LossKind::Streams, format!("the input is damaged ({sign}); {PARTLY_READ}"));
}
