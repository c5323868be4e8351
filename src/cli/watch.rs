//! `--watch`: which files have changed, and when they are whole.
//!
//! The system's events only wake the watch. What is due is decided from each file's size and time,
//! so that a lost or repeated event does no harm.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant, SystemTime};

use anyhow::{Context, Result};
use notify::event::{AccessKind, AccessMode, EventKind, ModifyKind};
use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};
use walkdir::WalkDir;

use super::lock;
use crate::signals;

/// A file counts as whole when it has not changed for this long.
const QUIET: Duration = Duration::from_secs(1);
/// The same for a file that its writer still has open: a stalled download, or a log.
const QUIET_WHILE_OPEN: Duration = Duration::from_secs(60);
/// The least time between two looks at the files.
const ROUND_INTERVAL: Duration = Duration::from_millis(250);
const INTERRUPT_POLL: Duration = Duration::from_millis(50);

/// What browsers and editors call a file that they will rename or remove.
const TEMPORARY_ENDINGS: [&str; 7] =
    [".part", ".partial", ".crdownload", ".download", ".tmp", ".swp", "~"];
const LOCK_FILE_START: &str = "~$";

pub struct Watch {
    _watcher: RecommendedWatcher,
    events: Receiver<notify::Result<Event>>,
    folders: Vec<PathBuf>,
    files: Mutex<HashMap<PathBuf, WatchedFile>>,
}

#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    size: u64,
    modified: Option<SystemTime>,
}

#[derive(Default)]
struct WatchedFile {
    stamp: Option<Stamp>,
    /// When `stamp` was first seen; `None` for a file that was at rest before the watch began.
    changed: Option<Instant>,
    /// The stamp with which it was last converted, or written by this run.
    handled: Option<Stamp>,
    has_writer: bool,
}

/// One look at the files.
pub struct Round<'a> {
    files: &'a Mutex<HashMap<PathBuf, WatchedFile>>,
    is_first: bool,
    /// So that asking twice gives the same answer.
    states: Mutex<HashMap<PathBuf, State>>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Handled,
    Growing,
    Due,
}

impl Watch {
    /// Notices changes from now on.
    pub fn start(paths: &[PathBuf], is_recursive: bool) -> Result<Self> {
        let (sender, events) = mpsc::channel();
        let mut watcher = notify::recommended_watcher(sender).context("cannot watch files")?;

        let mut folders = Vec::new();
        for path in paths {
            let cannot_watch = || format!("{}: cannot be watched", path.display());
            let is_folder = path.metadata().with_context(cannot_watch)?.is_dir();

            // Editors replace a file when they save it, so it is its folder that is watched.
            let mut folder = std::path::absolute(path)?;
            if !is_folder {
                folder.pop();
            }
            let mode = if is_folder && is_recursive {
                RecursiveMode::Recursive
            } else {
                RecursiveMode::NonRecursive
            };
            if is_folder || !folders.contains(&folder) {
                watcher.watch(&folder, mode).with_context(cannot_watch)?;
                folders.push(folder);
            }
        }
        Ok(Self { _watcher: watcher, events, folders, files: Mutex::default() })
    }

    /// Calls `convert` at once, and again after every change, until the process is interrupted.
    pub fn run(&self, mut convert: impl FnMut(&Round) -> Result<()>) -> Result<()> {
        let mut is_first = true;
        while !signals::is_interrupted() {
            for folder in &self.folders {
                folder
                    .metadata()
                    .with_context(|| format!("{}: the watched folder is gone", folder.display()))?;
            }

            let round = Round { files: &self.files, is_first, states: Mutex::default() };
            convert(&round)?;
            is_first = false;
            self.wait(!round.is_complete());
        }
        Ok(())
    }

    fn wait(&self, mut has_news: bool) {
        let started = Instant::now();
        while !signals::is_interrupted() {
            if has_news && started.elapsed() > ROUND_INTERVAL {
                return;
            }
            match self.events.recv_timeout(INTERRUPT_POLL) {
                Ok(Ok(event)) => has_news |= self.take_note(&event),
                // Events may have been lost.
                Ok(Err(_)) => has_news = true,
                Err(_) => {}
            }
        }
    }

    /// Returns whether the event may mean a change.
    fn take_note(&self, event: &Event) -> bool {
        let mut files = lock(&self.files);
        match event.kind {
            // Only Linux tells when the writer closes the file.
            EventKind::Modify(ModifyKind::Data(_)) if cfg!(target_os = "linux") => {
                for path in &event.paths {
                    files.entry(path.clone()).or_default().has_writer = true;
                }
            }
            EventKind::Access(AccessKind::Close(AccessMode::Write)) => {
                for path in &event.paths {
                    if let Some(file) = files.get_mut(path) {
                        file.has_writer = false;
                    }
                }
            }
            EventKind::Access(_) => return false,
            EventKind::Remove(_) | EventKind::Modify(ModifyKind::Name(_)) => {
                for path in event.paths.iter().filter(|path| !path.exists()) {
                    files.remove(path);
                }
            }
            _ => {}
        }
        true
    }
}

impl Round<'_> {
    /// Whether the file is new or changed, and whole. It is due only once for each change.
    pub fn is_due(&self, path: &Path) -> bool {
        let mut states = lock(&self.states);
        *states.entry(path.to_owned()).or_insert_with(|| self.state_of(path)) == State::Due
    }

    /// Keeps what this run has written from being taken for new input.
    pub fn ignore(&self, outputs: &[PathBuf]) {
        for entry in outputs.iter().flat_map(WalkDir::new).flatten() {
            if let Ok(path) = std::path::absolute(entry.path()) {
                lock(self.files).entry(path).or_default().handled = Stamp::of(entry.path());
            }
        }
    }

    /// Whether no file had to be left for later.
    pub fn is_complete(&self) -> bool {
        !lock(&self.states).values().any(|state| *state == State::Growing)
    }

    fn state_of(&self, path: &Path) -> State {
        let (Some(stamp), Ok(absolute)) = (Stamp::of(path), std::path::absolute(path)) else {
            return State::Handled;
        };
        if is_temporary(path) {
            return State::Handled;
        }

        let mut files = lock(self.files);
        let file = files.entry(absolute).or_default();
        if file.handled == Some(stamp) {
            return State::Handled;
        }
        if file.stamp != Some(stamp) {
            let was_at_rest = self.is_first && stamp.age() > QUIET;
            file.stamp = Some(stamp);
            file.changed = (!was_at_rest).then(Instant::now);
        }

        let quiet = if file.has_writer { QUIET_WHILE_OPEN } else { QUIET };
        if file.changed.is_some_and(|changed| changed.elapsed() < quiet) {
            return State::Growing;
        }
        file.handled = Some(stamp);
        // A file that has just been created is not yet whole, and its first byte will be a change.
        if stamp.size == 0 && !self.is_first { State::Handled } else { State::Due }
    }
}

impl Stamp {
    /// `None` for a folder, and for what has gone.
    fn of(path: &Path) -> Option<Self> {
        let metadata = path.metadata().ok().filter(|metadata| metadata.is_file())?;
        Some(Self { size: metadata.len(), modified: metadata.modified().ok() })
    }

    fn age(self) -> Duration {
        self.modified.and_then(|modified| modified.elapsed().ok()).unwrap_or_default()
    }
}

fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    name.starts_with('.')
        || name.starts_with(LOCK_FILE_START)
        || TEMPORARY_ENDINGS.iter().any(|ending| name.ends_with(ending))
}
