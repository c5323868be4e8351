//! Rows that flow from stdin to stdout. The input's beginning is kept as a file, the window, from
//! which the format and whatever else needs a look ahead is decided. An input that ends within the
//! window, or that no handler lets flow, is converted like any file.

mod arrivals;
mod ends;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::slice;
use std::time::{Duration, Instant};

use super::target::Target;
use super::{Job, intake, terms};
use crate::base::error::{Result, contain_panic};
use crate::base::format::Category;
use crate::base::observer::Event;
use crate::base::pipe::Pipe;
use crate::base::sync::lock;
use crate::engine::audit::{self, HeadStart, Stage};
use crate::engine::options::OptionSet;
use crate::engine::report::Report;
use crate::engine::request::{Input, Output, Request};
use arrivals::{Arrival, Arrivals};
use ends::{Inflow, Outflow};

/// The window ends with the first of these three.
const WINDOW_LINES: usize = 100_000;
const WINDOW_BYTES: usize = 16 << 20;
const WINDOW_TIME: Duration = Duration::from_secs(2);

/// Less than a header and a row, or than this much of one line, is waited for as long as it takes.
const LEAST_LINES: usize = 2;
const LEAST_BYTES: usize = 1 << 12;

pub(super) enum Flow {
    Finished,
    /// Nothing has been written, and all of the input is in this file.
    Spooled(PathBuf),
}

/// `--strict`, `--verify` and `--max-size` promise that a result which fails them is not written.
pub(super) fn is_possible(job: &Job, request: &Request, target: &Target) -> bool {
    let settings = job.settings;
    let needs_whole = settings.strict || settings.verify || settings.options.max_size.is_some();
    let is_rows = target.format.medium() == Category::Data && target.format.is_text();

    request.inputs == [Input::Stdin]
        && request.output == Output::Stdout
        && is_rows
        && !needs_whole
        && !settings.dry_run
        && !is_stdin_a_file()
}

#[cfg(unix)]
fn is_stdin_a_file() -> bool {
    use std::os::fd::AsFd;
    is_file(io::stdin().as_fd().try_clone_to_owned())
}

#[cfg(windows)]
fn is_stdin_a_file() -> bool {
    use std::os::windows::io::AsHandle;
    is_file(io::stdin().as_handle().try_clone_to_owned())
}

fn is_file(handle: io::Result<impl Into<File>>) -> bool {
    handle.and_then(|handle| handle.into().metadata()).is_ok_and(|found| found.is_file())
}

pub(super) fn run(job: &Job, target: &Target, report: &mut Report) -> Result<Flow> {
    let path = job.workspace.new_folder()?.join("input");
    let mut spool = File::create(&path)?;
    let mut arrivals = Arrivals::of_stdin()?;

    if !fill_window(job, &mut arrivals, &mut spool)? {
        return Ok(Flow::Spooled(path));
    }

    let findings_before = lock(&job.findings).clone();
    let outflow = Outflow::to_stdout();
    let mut inflow = Inflow::new(job, File::open(&path)?, &mut arrivals, &outflow);
    let outcome = let_flow(job, target, &path, &mut inflow, &outflow, report);

    if inflow.has_begun() {
        report.bytes_in = inflow.bytes();
        report.bytes_out = outflow.bytes();
        // The rows before a fault are good, and have a right to leave.
        let sent = outflow.send();
        job.checkpoint()?;
        return sent.and(outcome).map(|()| Flow::Finished);
    }

    *lock(&job.findings) = findings_before;
    while let Some(block) = arrivals.wait(job)? {
        spool.write_all(&block)?;
    }
    Ok(Flow::Spooled(path))
}

/// Returns whether the input goes on.
fn fill_window(job: &Job, arrivals: &mut Arrivals, spool: &mut File) -> Result<bool> {
    let mut lines = 0;
    let mut bytes = 0;
    let mut deadline = None;

    while lines < WINDOW_LINES && bytes < WINDOW_BYTES {
        let block = match arrivals.wait_until(job, deadline)? {
            Arrival::Block(block) => block,
            Arrival::End => return Ok(false),
            Arrival::NotYet => break,
        };

        spool.write_all(&block)?;
        lines += memchr::memchr_iter(b'\n', &block).count();
        bytes += block.len();
        if lines >= LEAST_LINES || bytes >= LEAST_BYTES {
            deadline.get_or_insert_with(|| Instant::now() + WINDOW_TIME);
        }
    }
    Ok(true)
}

/// If it ends without having read from `inflow`, the job goes the usual way.
fn let_flow(
    job: &Job,
    target: &Target,
    window: &Path,
    inflow: &mut Inflow,
    mut outflow: &Outflow,
    report: &mut Report,
) -> Result<()> {
    let intake = intake::take_spooled(job, window.to_owned())?;
    let routes = target.routes(job, slice::from_ref(&intake), &[])?;
    let [leg] = routes[0].legs[..] else { return Ok(()) };

    let inputs = slice::from_ref(&routes[0].source);
    let mut step = job.step(inputs, leg.to, OptionSet::default());
    step.is_last = true;

    let handler = &job.registry.members[leg.handler].handler;
    job.emit(Event::Step { handler: handler.name(), from: leg.from, to: leg.to });
    report.route = job.describe(&routes);
    contain_panic(|| handler.flow(&step, Pipe { input: inflow, output: &mut outflow }))?;
    if !inflow.has_begun() {
        return Ok(());
    }

    let stage = Stage {
        step: leg.described(job.registry),
        inputs: inputs.to_vec(),
        outputs: Vec::new(),
        used_options: step.options.used(),
    };
    terms::note_unused_options(job, stage.used_options);
    report.checks = audit::compare(job, HeadStart::default(), &[stage])?.checks;
    report.outputs.push("-".into());
    Ok(())
}
