//! What a handler gets for one step: its inputs, places to write, and ways to report.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::format::Format;
use crate::handler::Source;
use crate::job::{Event, Job, Outputs, Reservation};
use crate::loss::LossKind;
use crate::options::OptionReader;
use crate::sync::lock;
use crate::text;

/// One step of a route. It may be shared between the handler's threads.
pub(crate) struct Step<'a> {
    /// One input, or several for an ability that joins.
    pub inputs: &'a [Source],
    pub to: Format,
    /// The format that the whole route ends in.
    pub target: Format,
    /// False for a middle step, whose output should be quick to write and lose nothing.
    pub is_last: bool,
    /// The output's name has `%d`: write each frame of an animation or a video as a `part`.
    pub every_frame: bool,
    /// How many threads, or threads of a program, this step may keep busy.
    pub threads: usize,
    pub options: OptionReader<'a>,
    pub(crate) job: &'a Job<'a>,
    pub(crate) outputs: Outputs<'a>,
    pub(crate) memory: Reservation,
}

/// What tells one of several outputs from the others.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Part {
    /// A page or frame, counted from 1: `out-3.png`.
    Number(usize),
    /// A sheet or table: `out-Sales.csv`. The job makes the name safe and unique.
    Name(String),
}

/// A folder for the files that an output links to. It is published only if something is in it.
pub(crate) struct SideFolder {
    /// Where to write them now. It exists.
    pub path: PathBuf,
    /// Its name beside the finished output: links read `<name>/<file>`.
    pub name: String,
}

impl Step<'_> {
    /// For work on something inside the input, such as a document's picture, which the user's
    /// options do not speak of.
    pub fn aside(&self, to: Format) -> Step<'_> {
        Step { threads: self.threads, ..self.job.plain_step(self.inputs, to) }
    }

    /// The first input; for most steps, the only one.
    pub fn input(&self) -> &Source {
        &self.inputs[0]
    }

    /// The absolute path at which to create the one output. It ends in the format's extension.
    pub fn output(&self) -> Result<PathBuf> {
        self.outputs.file(None)
    }

    /// Like `output`, for one of several. Numbered parts may be asked for in any order, and
    /// a lone part takes the output's own name.
    pub fn part(&self, part: Part) -> Result<PathBuf> {
        self.outputs.file(Some(part))
    }

    /// `None` when the output goes to a stream, which has no folder beside it.
    pub fn side_folder(&self) -> Result<Option<SideFolder>> {
        self.outputs.side_folder()
    }

    /// A new, empty, private folder that goes away with the job.
    pub fn scratch_folder(&self) -> Result<PathBuf> {
        self.job.workspace.new_folder()
    }

    /// Reports something that this input really had and the output lacks. Repeats are merged.
    pub fn lose(&self, kind: LossKind, detail: impl Display) {
        self.job.lose(kind, detail.to_string());
    }

    pub fn loss_count(&self) -> usize {
        lock(&self.job.losses).len()
    }

    /// Takes back the losses of work whose result is not used.
    pub fn forget_losses_after(&self, count: usize) {
        lock(&self.job.losses).truncate(count);
    }

    /// Tells the user of a guess or a choice that loses nothing.
    pub fn note(&self, text: impl Display) {
        self.job.note(text.to_string());
    }

    /// Detail for `--verbose` and `--dry-run`.
    pub fn trace(&self, text: impl Display) {
        self.job.emit(Event::Trace(&text.to_string()));
    }

    /// How far a long step is, from 0 to 1, and for a recording its speed against real time.
    pub fn progress(&self, fraction: f64, speed: Option<f64>) {
        self.job.emit(Event::Progress { fraction: fraction.clamp(0.0, 1.0), speed });
    }

    /// Fails once the job is cancelled or out of time. Cheap: call it in every long loop.
    pub fn checkpoint(&self) -> Result<()> {
        self.job.checkpoint()
    }

    /// Checks a size, all frames counted, against `--max-pixels`. Call it before allocating.
    pub fn check_pixels(&self, width: u64, height: u64, frames: u64) -> Result<()> {
        let limit = self.options.max_pixels();
        if width.saturating_mul(height).saturating_mul(frames) <= limit {
            return Ok(());
        }
        let count = if frames > 1 { format!("{frames} frames of ") } else { String::new() };
        let cause = format!("{count}{width}x{height} pixels are more than the limit of {limit}");
        Err(Error::limit(cause, "raise it with --max-pixels"))
    }

    /// Announces memory that the step will hold until it ends. In a batch this waits while other
    /// jobs hold the budget, so call it from the step's own thread, outside rayon.
    pub fn reserve_memory(&self, bytes: u64) {
        self.memory.add(bytes);
    }

    /// A text input as UTF-8 without a byte-order mark, whatever its encoding; a guess gets a note.
    pub fn read_text(&self, source: &Source) -> Result<String> {
        text::read(self, source)
    }

    /// Under `--safe` or `--allow-dir`, the canonical folders that linked files must lie in.
    pub fn confinement(&self) -> Option<Vec<PathBuf>> {
        let allowed = self.options.allowed_folders();
        let own = self.inputs.iter().flat_map(|input| &input.link_folders);
        let is_allowed =
            |folder: &&PathBuf| allowed.is_empty() || crate::confine::is_within(folder, allowed);
        let folders: Vec<&PathBuf> = match (self.options.safe(), allowed.is_empty()) {
            (true, _) => own.filter(is_allowed).collect(),
            (false, false) => allowed.iter().collect(),
            (false, true) => return None,
        };
        let folders =
            folders.into_iter().map(PathBuf::as_path).chain(self.job.workspace.root().ok());
        Some(folders.filter_map(|folder| folder.canonicalize().ok()).collect())
    }

    /// Whether a file that an input links to or includes may be read. Follows symbolic links.
    pub fn may_read(&self, path: &Path) -> bool {
        self.confinement().is_none_or(|folders| crate::confine::is_within(path, &folders))
    }
}
