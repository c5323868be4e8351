//! What a codec or a program gets besides its input: ways to report, limits, and threads.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use crate::base::confine::is_within;
use crate::base::environment::{Environment, Limits};
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::memory::Reservation;
use crate::base::observer::Event;
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::sync::lock;
use crate::base::testimony::Throughput;
use crate::base::text;

/// The surroundings of one piece of work. It may be shared between that work's threads.
///
/// A test makes one with `Environment::default().context()`, and reads the losses from the former.
pub(crate) struct Context<'a> {
    /// How many threads, or threads of a program, the work may keep busy.
    pub threads: usize,
    /// The encoding that the user named for text input.
    pub encoding: Setting<Option<String>>,
    /// The inputs' own folders, to which `--safe` confines linked files.
    pub link_folders: Vec<PathBuf>,
    /// An input came from the web, so the files of this machine are not its to link to.
    pub is_from_web: bool,
    is_muted: bool,
    environment: &'a Environment<'a>,
    memory: Reservation,
}

/// The state of the findings before an attempt whose result may not be used.
#[derive(Clone, Copy)]
pub(crate) struct Savepoint {
    losses: usize,
    dropped_texts: usize,
}

impl<'a> Context<'a> {
    pub(super) fn new(environment: &'a Environment<'a>) -> Self {
        Self {
            threads: 1,
            encoding: Setting::default(),
            link_folders: Vec::new(),
            is_from_web: false,
            is_muted: false,
            environment,
            memory: Reservation::default(),
        }
    }

    /// For work on a part of the input, such as one page, that holds its memory only while it lasts.
    pub fn nested(&self) -> Context<'a> {
        Self {
            threads: self.threads,
            link_folders: self.link_folders.clone(),
            is_from_web: self.is_from_web,
            is_muted: self.is_muted,
            ..Self::new(self.environment)
        }
    }

    /// Like `nested`, for work that only checks a file: what it loses is still in that file.
    pub fn muted(&self) -> Context<'a> {
        Self { is_muted: true, ..self.nested() }
    }

    pub fn limits(&self) -> &Limits {
        &self.environment.limits
    }

    /// A new, empty, private folder that goes away with the job.
    pub fn scratch_folder(&self) -> Result<PathBuf> {
        self.environment.workspace.new_folder()
    }

    /// Reports something that this input really had and the output lacks. Repeats are merged.
    pub fn lose(&self, kind: LossKind, detail: impl Display) {
        if !self.is_muted {
            self.environment.lose(kind, detail.to_string());
        }
    }

    /// Tells the audit that it will miss this text, once for each time that it is left out.
    /// Unless the user asked for that, the caller also reports a loss.
    pub fn drop_text(&self, text: impl Into<String>) {
        lock(&self.environment.findings).testimony.dropped_text.push(text.into());
    }

    /// Tells the job of a gap that no count shows, such as a formula without a stored result.
    #[cfg(feature = "data")]
    pub fn leave_blank(&self) {
        lock(&self.environment.findings).testimony.has_blanks = true;
    }

    /// Tells the audit that it will miss the words with these characters.
    pub fn drop_characters(&self, characters: impl IntoIterator<Item = char>) {
        lock(&self.environment.findings).testimony.undrawn.extend(characters);
    }

    /// Shows the audit all the pages that were made of `source`, of which the result has only some.
    #[cfg(feature = "pdf")]
    pub fn show_unabridged(&self, source: &Source, pdf: &[u8]) -> Result<()> {
        let path = self.scratch_folder()?.join("unabridged.pdf");
        std::fs::write(&path, pdf)?;

        lock(&self.environment.findings).testimony.unabridged.insert(source.path.clone(), path);
        Ok(())
    }

    /// Tells the audit what streamed in and out.
    pub fn tally(&self, throughput: Throughput) {
        lock(&self.environment.findings).testimony.throughputs.push(throughput);
    }

    pub fn savepoint(&self) -> Savepoint {
        let findings = lock(&self.environment.findings);
        Savepoint {
            losses: findings.losses.len(),
            dropped_texts: findings.testimony.dropped_text.len(),
        }
    }

    pub fn has_lost_since(&self, savepoint: Savepoint) -> bool {
        self.savepoint().losses > savepoint.losses
    }

    /// Takes back the losses of work whose result is not used.
    pub fn roll_back(&self, savepoint: Savepoint) {
        let mut findings = lock(&self.environment.findings);
        findings.losses.truncate(savepoint.losses);
        findings.testimony.dropped_text.truncate(savepoint.dropped_texts);
    }

    /// Like `roll_back`, for work of whose result a part is used: the losses of these kinds stay.
    #[cfg(feature = "data")]
    pub fn roll_back_but(&self, savepoint: Savepoint, kinds: &[LossKind]) {
        let mut findings = lock(&self.environment.findings);
        let later = findings.losses.split_off(savepoint.losses);
        findings.losses.extend(later.into_iter().filter(|loss| kinds.contains(&loss.kind)));
    }

    /// Tells the user of a guess or a choice that loses nothing.
    pub fn note(&self, text: impl Display) {
        self.environment.note(text.to_string());
    }

    /// Given one of several inputs, it is named in the losses, the notes and the error of `work`.
    #[cfg(feature = "data")]
    pub fn about<T>(&self, input: Option<&Path>, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let Some(input) = input else { return work() };

        let earlier = lock(&self.environment.subject).replace(input.to_owned());
        let outcome = work();
        *lock(&self.environment.subject) = earlier;
        outcome.map_err(|error| error.in_file(input))
    }

    /// Detail for `--verbose` and `--dry-run`.
    pub fn trace(&self, text: impl Display) {
        self.environment.emit(Event::Trace(&text.to_string()));
    }

    /// How far a long step is, from 0 to 1, and for a recording its speed against real time.
    pub fn progress(&self, fraction: f64, speed: Option<f64>) {
        self.environment.emit(Event::Progress { fraction: fraction.clamp(0.0, 1.0), speed });
    }

    /// Fails once the job is cancelled or out of time. Cheap: call it in every long loop.
    pub fn checkpoint(&self) -> Result<()> {
        self.environment.checkpoint()
    }

    /// Checks a size, all frames counted, against `--max-pixels`. Call it before allocating.
    pub fn check_pixels(&self, width: u64, height: u64, frames: u64) -> Result<()> {
        let limit = self.limits().max_pixels;
        if width.saturating_mul(height).saturating_mul(frames) <= limit {
            return Ok(());
        }

        let count = if frames > 1 { format!("{frames} frames of ") } else { String::new() };
        let cause = format!("{count}{width}x{height} pixels are more than the limit of {limit}");
        Err(Error::limit(cause, "raise it with --max-pixels"))
    }

    /// Announces memory that is held until this context ends. In a batch this waits while other
    /// jobs hold the budget, so call it from the work's own thread, outside rayon.
    pub fn reserve_memory(&self, bytes: u64) {
        self.memory.add(bytes);
    }

    /// A text input as UTF-8 without a byte-order mark, whatever its encoding; a guess gets a note.
    pub fn read_text(&self, source: &Source) -> Result<String> {
        text::read(self, source)
    }

    /// The canonical folders that linked files must lie in: under `--safe` or `--allow-dir`, and for
    /// an input from the web.
    pub fn confinement(&self) -> Option<Vec<PathBuf>> {
        let Limits { safe, allowed_folders, .. } = self.limits();
        let stays_home = *safe || self.is_from_web;
        let mut folders = match (stays_home, allowed_folders.is_empty()) {
            (false, true) => return None,
            (false, false) => allowed_folders.clone(),
            (true, _) => self.link_folders.clone(),
        };
        if stays_home && !allowed_folders.is_empty() {
            folders.retain(|folder| is_within(folder, allowed_folders));
        }

        folders.extend(self.environment.workspace.root().map(Path::to_owned));
        Some(folders.iter().filter_map(|folder| folder.canonicalize().ok()).collect())
    }

    /// Whether a file that an input links to or includes may be read. Follows symbolic links.
    pub fn may_read(&self, path: &Path) -> bool {
        self.confinement().is_none_or(|folders| is_within(path, &folders))
    }
}
