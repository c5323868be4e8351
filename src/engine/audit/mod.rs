//! The audit: before a result is published, a census of it is compared with one of its sources.

mod auditor;

use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

pub(crate) use auditor::{Auditor, Case, Census, Shortfall, Stage, Verdict, Work};

use crate::base::context::Context;
use crate::base::environment::Environment;
use crate::base::error::{Error, ErrorKind, Result, contain_panic};
use crate::base::format::Trait;
use crate::base::loss::LossKind;
use crate::base::observer::Observer;
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::sync::{STACK_SIZE, lock};
use crate::base::testimony::Measure;
use crate::engine::job::Job;
use crate::engine::report::{Check, RouteStep};
use crate::engine::route::Route;

/// The censuses of the sources that were taken beside the conversion, by auditor.
#[derive(Default)]
pub(crate) struct HeadStart(Vec<(usize, Result<Box<dyn Census>>)>);

/// What the auditors have found of one result.
#[derive(Default)]
pub(crate) struct Audit {
    pub checks: Vec<Check>,
    pub shortfall: Option<Shortfall>,
}

impl Audit {
    pub fn lacking(&self) -> u64 {
        self.shortfall.as_ref().map_or(0, |shortfall| shortfall.count)
    }
}

/// Runs `convert`, and meanwhile counts the sources if the job has a thread to spare.
pub(crate) fn count_beside<T>(
    job: &Job,
    routes: &[Route],
    convert: impl FnOnce() -> Result<T>,
) -> Result<(T, HeadStart)> {
    let case = planned_case(job, routes);
    let mut auditors: Vec<_> = job.registry.auditors.iter().enumerate().collect();
    auditors.retain(|(_, auditor)| auditor.applies(&case) && auditor.counts_beside(&case));
    // What is inside a compressed input is not a file before the first step has run.
    let is_wrapped = case.sources.iter().any(|source| source.format.has(Trait::Wrapper));
    if auditors.is_empty() || is_wrapped || job.settings.thread_budget() < 2 {
        return Ok((convert()?, HeadStart::default()));
    }

    let watch = Watch::of(job);
    let count = || {
        let environment = watch.environment();
        let context = census_context(&environment, &case);
        let censuses = auditors
            .iter()
            .map(|(index, auditor)| (*index, contain_panic(|| auditor.count(&context, &case))));
        HeadStart(censuses.collect())
    };
    thread::scope(|scope| {
        // Without a thread, the census is taken afterwards.
        let counting = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, count);
        let converted = convert();
        watch.is_called_off.store(converted.is_err(), Ordering::Relaxed);
        let head_start = counting.ok().and_then(|counting| counting.join().ok());
        Ok((converted?, head_start.unwrap_or_default()))
    })
}

/// Reports what the result lacks. Fails only if the job is stopped, or under `--verify` if the
/// result cannot be read.
pub(crate) fn compare(job: &Job, mut head_start: HeadStart, stages: &[Stage]) -> Result<Audit> {
    let mut audit = Audit::default();
    let (case, work) = finished_case(job, stages);
    let watch = Watch::of(job);

    for (index, auditor) in job.registry.auditors.iter().enumerate() {
        if !auditor.applies(&case) {
            continue;
        }
        let environment = watch.environment();
        let mut context = census_context(&environment, &case);
        context.threads = job.settings.thread_budget();

        let taken = head_start.0.extract_if(.., |(counter, _)| *counter == index).next();
        let verdict = contain_panic(|| {
            let census = match taken {
                Some((_, census)) => census?,
                None => auditor.count(&context, &case)?,
            };
            census.compare(&context, &case, &work)
        });
        job.checkpoint()?;

        if let Ok(Verdict::Short(shortfall)) = &verdict {
            audit.shortfall = Some(shortfall.clone());
        }
        audit.checks.extend(record(job, auditor.measure(), verdict)?);
    }

    if case.is_thorough && audit.checks.is_empty() {
        job.note(format!("the result was not checked: nothing here reads {} back", case.target));
    }
    Ok(audit)
}

fn record(job: &Job, what: Measure, verdict: Result<Verdict>) -> Result<Option<Check>> {
    let (ok, detail) = match verdict {
        Ok(Verdict::NothingToCompare) => return Ok(None),
        Ok(Verdict::Whole(detail)) => (true, detail),
        Ok(Verdict::Explained(detail)) => (false, detail),
        Ok(Verdict::Missing(detail) | Verdict::Short(Shortfall { detail, .. })) => {
            job.lose(LossKind::Content, detail.clone());
            (false, detail)
        }
        Ok(Verdict::Altered(detail)) => {
            job.note(detail.clone());
            (false, detail)
        }
        Ok(Verdict::Unreadable(error)) if job.settings.verify => {
            let cause = format!("the result cannot be read back ({})", bare_cause(&error));
            return Err(Error::failed(cause)
                .with_hint("nothing was written; try another format or --handler"));
        }
        Ok(Verdict::Unreadable(error)) | Err(error) => {
            let detail = format!("the result was not checked ({})", bare_cause(&error));
            job.note(detail.clone());
            (false, detail)
        }
    };
    Ok(Some(Check { what, ok, detail }))
}

/// A census reads results too, which are no "input".
fn bare_cause(error: &Error) -> &str {
    match error.kind() {
        ErrorKind::Damaged => error.cause().split_once(": ").map_or(error.cause(), |(_, why)| why),
        _ => error.cause(),
    }
}

/// Whether a step does more than put a compressed wrapper on or take it off.
fn changes_content(step: &RouteStep) -> bool {
    !step.from.has(Trait::Wrapper) && !step.to.has(Trait::Wrapper)
}

fn planned_case<'a>(job: &Job<'a>, routes: &[Route]) -> Case<'a> {
    let legs = routes.iter().flat_map(|route| &route.legs);
    let route: Vec<_> =
        legs.map(|leg| leg.described(job.registry)).filter(changes_content).collect();
    Case {
        sources: routes.iter().map(|route| route.source.clone()).collect(),
        target: route.last().map_or(routes[0].last_leg().to, |step| step.to),
        route,
        options: &job.settings.options,
        is_thorough: job.settings.verify,
    }
}

fn finished_case<'a>(job: &Job<'a>, all_stages: &'a [Stage]) -> (Case<'a>, Work<'a>) {
    let (mut stages, mut wrapping): (Vec<_>, Vec<_>) =
        all_stages.iter().partition(|stage| changes_content(&stage.step));
    if stages.is_empty() {
        stages.append(&mut wrapping);
    }
    let last_step = stages[stages.len() - 1].step;

    // A file is a source if no step made it, and a result if no step took it further.
    let inputs: Vec<&Source> = stages.iter().flat_map(|stage| &stage.inputs).collect();
    let outputs: Vec<&Source> = stages.iter().flat_map(|stage| &stage.outputs).collect();
    let mut route: Vec<RouteStep> = stages.iter().map(|stage| stage.step).collect();
    route.dedup();

    let case = Case {
        sources: not_among(&inputs, &outputs),
        target: last_step.to,
        route,
        options: &job.settings.options,
        is_thorough: job.settings.verify,
    };
    let findings = lock(&job.findings).clone();
    (case, Work { outputs: not_among(&outputs, &inputs), stages, wrapping, findings })
}

fn not_among(files: &[&Source], others: &[&Source]) -> Vec<Source> {
    let others: std::collections::HashSet<_> = others.iter().map(|other| &other.path).collect();
    files.iter().filter(|file| !others.contains(&file.path)).map(|&file| file.clone()).collect()
}

fn census_context<'a>(environment: &'a Environment, case: &Case) -> Context<'a> {
    let mut context = environment.context();
    context.encoding = Setting::fixed(case.options.encoding.clone());
    for source in &case.sources {
        context.link_folders.extend_from_slice(&source.link_folders);
    }
    context
}

/// Stops a census with its job, and keeps the census's own notes and traces out of the report.
struct Watch<'a> {
    job: &'a Job<'a>,
    is_called_off: AtomicBool,
}

impl<'a> Watch<'a> {
    fn of(job: &'a Job<'a>) -> Self {
        Self { job, is_called_off: AtomicBool::new(false) }
    }

    fn environment(&self) -> Environment<'_> {
        Environment::new(self.job.limits.clone(), self, self.job.name)
    }
}

impl Observer for Watch<'_> {
    fn is_cancelled(&self) -> bool {
        self.is_called_off.load(Ordering::Relaxed) || self.job.checkpoint().is_err()
    }
}
