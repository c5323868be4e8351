//! Running a batch's jobs in parallel.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use super::names::{self, Taken};
use super::{Batch, Fate, Item};
use crate::base::error::ErrorKind;
use crate::base::observer::Observer;
use crate::base::sync::{lock, run_workers};
use crate::engine::job;
use crate::engine::publish::Neighbours;
use crate::engine::registry::Registry;
use crate::engine::report::{Report, Status};
use crate::engine::request::{Input, Output, Request, Settings};

/// A batch with every input found and every output named.
#[derive(Debug)]
pub struct Worklist<'a> {
    /// A panic leaves the registry whole: it only ever fills cells that are set once.
    pub(super) registry: AssertUnwindSafe<&'static Registry>,
    pub(super) batch: &'a Batch,
    pub(super) items: Vec<Item>,
    pub(super) taken: Taken,
    /// Whether only earlier results may be replaced.
    pub(super) spares_strangers: bool,
}

impl Worklist<'_> {
    /// How many reports a complete run gives.
    pub fn count(&self) -> usize {
        self.items.len()
    }

    /// The files for which a job will start. The other reports are of files that are passed over.
    pub fn inputs(&self) -> impl Iterator<Item = &Path> {
        self.items.iter().filter(|item| item.is_converted()).map(|item| item.input.as_path())
    }

    /// Runs the jobs, and hands over each report as its job ends. One that is cancelled is skipped.
    pub fn run(self, observer: &dyn Observer, on_report: &(dyn Fn(Report) + Sync)) {
        let budget = self.batch.settings.thread_budget();
        let workers = budget.min(self.inputs().count()).max(1);
        let mut settings = self.batch.settings.clone();
        settings.options.not_packed.extend_from_slice(&self.batch.exclude);
        settings.threads = (budget / workers).try_into().ok();

        let queue = Mutex::new(self.items.iter());
        let is_called_off = AtomicBool::new(false);
        run_workers(workers, || {
            while !observer.is_cancelled() && !is_called_off.load(Ordering::Relaxed) {
                let Some(item) = lock(&queue).next() else { break };
                let report = match &item.fate {
                    Fate::Convert(output) => self.convert(item, output, &settings, observer),
                    Fate::Skip(reason) => Report::skipped(&item.input, *reason),
                    Fate::Fail(error) => Report::failed(&item.input, (**error).clone()),
                };
                if self.batch.fail_fast && report.status == Status::Failed {
                    is_called_off.store(true, Ordering::Relaxed);
                }
                on_report(report);
            }
        });
    }

    fn convert(
        &self,
        item: &Item,
        output: &Path,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Report {
        let request = Request {
            inputs: vec![Input::Path(item.input.clone())],
            output: Output::Path(output.to_owned()),
            settings: Settings { to: Some(item.to), ..settings.clone() },
        };
        let neighbours = Neighbours {
            taken: &self.taken,
            long_name: &names::long_name(self.batch, item),
            spares_strangers: self.spares_strangers,
            has_own_folder: self.batch.out_dir.is_some(),
            is_in_place: self.batch.in_place,
        };
        let mut report = job::run(*self.registry, &request, Some(neighbours), observer);

        if report.error.as_ref().is_some_and(|error| error.kind() == ErrorKind::Cancelled) {
            return Report::skipped(&item.input, "interrupted");
        }
        let short_name = names::short_name(self.batch, item);
        if output != short_name && report.status == Status::Ok && report.outputs.len() == 1 {
            let (output, short_name) = (output.display(), short_name.display());
            report.notes.push(format!("wrote {output}, since {short_name} is another file's name"));
        }
        report
    }
}
