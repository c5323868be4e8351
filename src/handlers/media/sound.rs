//! Everyday sound without another program.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{Category, Format, Trait};
use crate::codecs::sound::{self, Rigor, Settings, Task};
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;
use crate::programs::ffmpeg::{FFMPEG, FFPROBE};

pub(in crate::handlers) const NAME: &str = "sound";

pub(super) struct Sound;

impl Handler for Sound {
    fn name(&self) -> &'static str {
        NAME
    }

    fn abilities(&self) -> Vec<Ability> {
        let sources = sound::readable();
        let (lossless, lossy): (Vec<Format>, Vec<Format>) =
            sound::writable().into_iter().partition(|format| format.has(Trait::Lossless));

        // Where ffmpeg is needed for one input, it does better to do the whole job.
        vec![
            Ability::new(&sources, &lossless).joins().first_only(),
            Ability::new(&sources, &lossy).joins().first_only().penalty(preferences::NATIVE_MP3),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let task = task(step)?;
        sound::convert(step, &task, &step.output()?).map_err(|error| leaving_damage(error, &task))
    }

    fn explain(&self, step: &Step) -> Result<()> {
        let task = task(step)?;
        sound::explain(step, &task).map_err(|error| leaving_damage(error, &task))
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        if step.input().format.medium() != Category::Audio {
            return None;
        }

        let extent = sound::measure(step, step.input()).ok()?;
        Some(Facts { duration: Some(extent.length), ..Facts::default() })
    }
}

fn task<'a>(step: &'a Step) -> Result<Task<'a>> {
    step.options.refuse_cuts()?;

    // The target grants that wish by itself.
    if step.to.has(Trait::Lossless) {
        step.options.lossless();
    }

    let has_successor =
        !step.is_handler_named && FFMPEG.locate().is_ok() && FFPROBE.locate().is_ok();
    let options = step.options.deferred();

    Ok(Task {
        inputs: step.inputs,
        to: step.to,
        rigor: if has_successor { Rigor::Strict } else { Rigor::Salvaging },
        settings: Settings {
            start: options.start(),
            duration: options.duration(),
            bitrate: options.bitrate(),
            quality: options.quality(),
            strip: options.strip(),
            max_size: step.options.max_size(),
        },
    })
}

/// ffmpeg gets more out of a damaged file, so that one is left to it.
fn leaving_damage(error: Error, task: &Task) -> Error {
    if error.kind() == ErrorKind::Damaged && task.rigor == Rigor::Strict {
        return Error::unsupported(error.cause());
    }
    error
}
