//! Many files, each converted by itself.

mod names;
mod walk;

use std::panic::AssertUnwindSafe;
use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

pub(crate) use names::Taken;
pub use walk::Shard;

use crate::base::error::{Error, Result};
use crate::base::format::Format;
use crate::base::observer::Observer;
use crate::base::sync::{lock, run_workers};
use crate::engine::job::{self, Neighbours};
use crate::engine::registry::Registry;
use crate::engine::report::{Report, Status};
use crate::engine::request::{Input, Output, Request, Settings};

/// Files and folders to convert to one format.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Batch {
    /// Files, and folders whose files are meant.
    pub paths: Vec<PathBuf>,
    /// The target.
    pub to: Format,
    /// The outputs' extension, when it is not the target's usual one.
    pub extension: Option<String>,
    /// Where the outputs go, in the shape of the inputs' tree; by default, beside their inputs.
    pub out_dir: Option<PathBuf>,
    /// Whether files named in `paths` keep their relative folders under `out_dir`.
    pub mirror_paths: bool,
    /// Whether to go into the folders' folders.
    pub recursive: bool,
    /// When not empty, a folder's files must match one of these globs.
    pub include: Vec<String>,
    /// A folder's files and folders that match one of these globs are left out.
    pub exclude: Vec<String>,
    /// The share of the files that this run converts.
    pub shard: Option<Shard>,
    /// Start no further job after one has failed.
    pub fail_fast: bool,
    /// How to convert each file. The threads are shared among the jobs.
    pub settings: Settings,
}

/// A batch with every input found and every output named.
#[derive(Debug)]
pub struct Worklist<'a> {
    /// A panic leaves the registry whole: it only ever fills cells that are set once.
    registry: AssertUnwindSafe<&'static Registry>,
    batch: &'a Batch,
    items: Vec<Item>,
    taken: Taken,
}

#[derive(Debug)]
struct Item {
    input: PathBuf,
    /// Its place below the output folder.
    relative: PathBuf,
    /// Named by the caller, and not found by a walk.
    is_named: bool,
    fate: Fate,
}

#[derive(Debug)]
enum Fate {
    /// To this output, once names are given.
    Convert(PathBuf),
    Skip(&'static str),
    Fail(Box<Error>),
}

impl Batch {
    /// A batch with default settings.
    pub fn new(paths: Vec<PathBuf>, to: Format) -> Self {
        Self {
            paths,
            to,
            extension: None,
            out_dir: None,
            mirror_paths: false,
            recursive: false,
            include: Vec::new(),
            exclude: Vec::new(),
            shard: None,
            fail_fast: false,
            settings: Settings::default(),
        }
    }

    pub(crate) fn prepare_with(&self, registry: &'static Registry) -> Result<Worklist<'_>> {
        let mut items = walk::collect(registry, self)?;
        // Names are given before sharding, so that every shard settles a clash in the same way.
        let taken = names::assign(self, &mut items);
        // A folder that is missing or unreadable may hold files of every shard.
        let is_unseen = |item: &Item| match item.fate {
            Fate::Convert(_) => !item.input.exists(),
            Fate::Fail(_) => !item.input.is_file(),
            Fate::Skip(_) => false,
        };
        items.retain(|item| {
            self.shard.is_none_or(|shard| shard.contains(&item.relative) || is_unseen(item))
        });
        Ok(Worklist { registry: AssertUnwindSafe(registry), batch: self, items, taken })
    }

    pub(crate) fn files_with(&self, registry: &Registry) -> Result<Vec<PathBuf>> {
        let usable = |item: Item| match item.fate {
            Fate::Convert(_) => Some(Ok(item.input)),
            Fate::Skip(_) => None,
            Fate::Fail(error) => Some(Err(error.in_file(&item.input))),
        };
        walk::collect(registry, self)?.into_iter().filter_map(usable).collect()
    }
}

impl Worklist<'_> {
    /// How many reports a complete run gives.
    pub fn count(&self) -> usize {
        self.items.len()
    }

    /// Runs the jobs, and hands over each report as its job ends.
    pub fn run(self, observer: &dyn Observer, on_report: &(dyn Fn(Report) + Sync)) {
        let budget = self.batch.settings.thread_budget();
        let jobs = self.items.iter().filter(|item| matches!(item.fate, Fate::Convert(_))).count();
        let workers = budget.min(jobs).max(1);
        let mut settings = self.batch.settings.clone();
        settings.to = Some(self.batch.to);
        settings.options.not_packed.extend_from_slice(&self.batch.exclude);
        settings.threads = (budget / workers).try_into().ok();

        let (queue, has_failed) = (Mutex::new(self.items.into_iter()), AtomicBool::new(false));
        run_workers(workers, || {
            while !(observer.is_cancelled()
                || self.batch.fail_fast && has_failed.load(Ordering::Relaxed))
            {
                let Some(item) = lock(&queue).next() else { break };
                let report =
                    run_item(*self.registry, self.batch, &self.taken, item, &settings, observer);
                has_failed.fetch_or(report.status == Status::Failed, Ordering::Relaxed);
                on_report(report);
            }
        });
    }
}

fn run_item(
    registry: &Registry,
    batch: &Batch,
    taken: &Taken,
    item: Item,
    settings: &Settings,
    observer: &dyn Observer,
) -> Report {
    let (short_name, long_name) = (names::short_name(batch, &item), names::long_name(batch, &item));
    let output = match item.fate {
        Fate::Convert(output) => output,
        Fate::Skip(reason) => return Report::skipped(&item.input, reason),
        Fate::Fail(error) => return Report::failed(&item.input, *error),
    };
    let renaming = (output != short_name).then(|| {
        format!("wrote {}, since {} is another file's name", output.display(), short_name.display())
    });
    let inputs = vec![Input::Path(item.input)];
    let request = Request { inputs, output: Output::Path(output), settings: settings.clone() };
    let neighbours = Neighbours { taken, long_name: &long_name };
    let mut report = job::run(registry, &request, Some(neighbours), observer);
    report
        .notes
        .extend(renaming.filter(|_| report.status == Status::Ok && report.outputs.len() == 1));
    report
}
