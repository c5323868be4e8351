//! Leading the samples of each input in turn through mixing and resampling to the writer.

use std::path::Path;
use std::time::Instant;

use super::mix::Mixer;
use super::plan::Plan;
use super::read::{Reader, Rigor};
use super::resample::Resampler;
use super::write::{Output, Writer};
use super::{Task, report_damage};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::sound::{Depth, Samples};

/// Progress is told after so many seconds of sound.
const PROGRESS_INTERVAL: f64 = 10.0;

struct Stream<'a> {
    context: &'a Context<'a>,
    task: &'a Task<'a>,
    plan: &'a Plan,
    writer: Box<dyn Writer>,
    /// Seconds of the inputs that are done with.
    elapsed: f64,
    frames_written: u64,
    began: Instant,
    /// Seconds of the result at which progress is told next.
    next_progress: f64,
    damage: Option<Error>,
    has_clipped: bool,
}

/// Returns the result's length in seconds.
pub(super) fn run(context: &Context, task: &Task, plan: &Plan, output: &Path) -> Result<f64> {
    let mut stream = Stream {
        context,
        task,
        plan,
        writer: (plan.target.create)(Output::create(output)?, plan.order)?,
        elapsed: 0.0,
        frames_written: 0,
        began: Instant::now(),
        next_progress: PROGRESS_INTERVAL,
        damage: None,
        has_clipped: false,
    };

    for input in task.inputs {
        if stream.elapsed < plan.cut.end {
            stream.take(input).map_err(|error| error.in_file(&input.origin))?;
        }
    }
    stream.finish()
}

impl Stream<'_> {
    fn take(&mut self, input: &Source) -> Result<()> {
        let mut reader = Reader::open(self.context, input, self.task.rigor)?;
        let (own, wanted) = (reader.signal, self.plan.order.signal);

        // The times of a video are those of its picture.
        if self.task.inputs.len() == 1 {
            self.elapsed = reader.offset();
        }
        reader.want(self.plan.cut.start - self.elapsed..self.plan.cut.end - self.elapsed)?;

        let mixer = Mixer::between(&own, &wanted)?;
        let mut resampler = Resampler::between(own.rate, wanted.rate, wanted.channels)?;
        let may_clip = own.depth.is_float() && matches!(wanted.depth, Depth::Integer(_));

        while let Some(mut samples) = reader.next()? {
            if reader.has_passed_gap && self.task.rigor != Rigor::Salvaging {
                return Err(Error::unsupported("its sound has a gap before the start"));
            }
            self.has_clipped |= may_clip && samples.exceeds_full_scale();

            if let Some(mixer) = &mixer {
                samples = Samples::Float(mixer.mix(&samples.into_floats()));
            }
            if let Some(resampler) = &mut resampler {
                samples = Samples::Float(resampler.resample(&samples.into_floats())?);
            }
            self.write(samples)?;
        }

        if let Some(resampler) = resampler {
            self.write(Samples::Float(resampler.finish()?))?;
        }
        if reader.has_passed_gap {
            self.context.note("its sound has a gap, which --start does not count");
        } else if reader.has_closed_gap && reader.damage.is_none() {
            self.context.note("its sound has a gap, which was closed");
        }

        self.elapsed += reader.elapsed();
        self.damage = self.damage.take().or(reader.damage);
        Ok(())
    }

    fn length(&self) -> f64 {
        self.plan.order.signal.seconds(self.frames_written)
    }

    fn write(&mut self, samples: Samples) -> Result<()> {
        self.frames_written += (samples.count() / self.plan.order.signal.channels) as u64;
        self.writer.write(samples)?;

        let length = self.length();
        if let Some(total) = self.plan.likely_length()
            && length >= self.next_progress
        {
            self.context
                .progress(length / total, Some(length / self.began.elapsed().as_secs_f64()));
            self.next_progress = length + PROGRESS_INTERVAL;
        }
        Ok(())
    }

    fn finish(self) -> Result<f64> {
        let length = self.length();
        if self.frames_written == 0 {
            return Err(self.why_empty());
        }
        self.writer.finish()?;

        if self.has_clipped {
            self.context.lose(LossKind::Depth, "samples beyond full scale were clipped");
        }
        if let Some(damage) = &self.damage {
            report_damage(self.context, damage);
        }
        Ok(length)
    }

    fn why_empty(self) -> Error {
        let (end, start) = (self.elapsed, self.plan.cut.start);

        match self.damage {
            Some(damage) => damage,
            None if start > 0.0 && start >= end => {
                Error::failed(format_args!("it ends at {end:.2} s, before {start} s"))
                    .with_hint("change --start")
            }
            None => Error::unsupported("there is no sound to convert in it"),
        }
    }
}
