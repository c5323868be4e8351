//! What all the work on one job shares: its limits, its temp files and what it has to report.

use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::loss::{Loss, LossKind};
use crate::base::observer::{Event, Observer, Unobserved};
use crate::base::sync::lock;
use crate::base::testimony::Testimony;
use crate::base::workspace::Workspace;

/// A document can lack thousands of pictures; the first ones make the point.
const MAX_LOSSES_OF_A_KIND: usize = 20;

/// The guards that hold for all work, whatever its medium.
#[derive(Debug, Clone)]
pub(crate) struct Limits {
    /// Width times height times frames.
    pub max_pixels: u64,
    /// In bytes.
    pub max_unpacked: u64,
    pub timeout: Option<Duration>,
    pub allow_network: bool,
    /// Raw HTML and scripts are dropped, and linked files must lie in the input's folder.
    pub safe: bool,
    /// When not empty, every file that is read or written must lie in one of these.
    pub allowed_folders: Vec<PathBuf>,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_pixels: 1_000_000_000,
            max_unpacked: 64_000_000_000,
            timeout: None,
            allow_network: false,
            safe: false,
            allowed_folders: Vec::new(),
        }
    }
}

/// What has been found out so far, for the report.
#[derive(Debug, Clone, Default)]
pub(crate) struct Findings {
    pub losses: Vec<Loss>,
    pub notes: Vec<String>,
    pub testimony: Testimony,
}

pub(crate) struct Environment<'a> {
    pub limits: Limits,
    pub observer: &'a dyn Observer,
    /// The input's name in the observer's events.
    pub name: &'a Path,
    pub workspace: Workspace,
    pub findings: Mutex<Findings>,
    /// The one among several inputs that losses and notes are about for now.
    pub(super) subject: Mutex<Option<PathBuf>>,
    started: Instant,
}

/// With the default limits and no observer, for running a codec by itself.
impl Default for Environment<'_> {
    fn default() -> Self {
        Self::new(Limits::default(), &Unobserved, Path::new("-"))
    }
}

impl<'a> Environment<'a> {
    pub fn new(limits: Limits, observer: &'a dyn Observer, name: &'a Path) -> Self {
        Self {
            limits,
            observer,
            name,
            workspace: Workspace::default(),
            findings: Mutex::default(),
            subject: Mutex::default(),
            started: Instant::now(),
        }
    }

    /// For work on one thread, with no linked files.
    pub fn context(&self) -> Context<'_> {
        Context::new(self)
    }

    pub fn losses(&self) -> Vec<Loss> {
        lock(&self.findings).losses.clone()
    }

    pub fn notes(&self) -> Vec<String> {
        lock(&self.findings).notes.clone()
    }

    /// Repeats are merged.
    pub fn lose(&self, kind: LossKind, detail: String) {
        let mut detail = self.with_subject(detail);
        let losses = &mut lock(&self.findings).losses;
        if losses.iter().filter(|loss| loss.kind == kind).count() >= MAX_LOSSES_OF_A_KIND {
            detail = "and more of this kind".into();
        }

        let loss = Loss { kind, detail };
        if !losses.contains(&loss) {
            losses.push(loss);
        }
    }

    /// Repeats are merged.
    pub fn note(&self, text: String) {
        let text = self.with_subject(text);
        let notes = &mut lock(&self.findings).notes;
        if !notes.contains(&text) {
            notes.push(text);
        }
    }

    fn with_subject(&self, text: String) -> String {
        match &*lock(&self.subject) {
            Some(file) => format!("{}: {text}", file.display()),
            None => text,
        }
    }

    pub fn emit(&self, event: Event) {
        self.observer.event(self.name, event);
    }

    /// Fails once the job is cancelled or out of time.
    pub fn checkpoint(&self) -> Result<()> {
        if self.observer.is_cancelled() {
            return Err(Error::new(ErrorKind::Cancelled, "interrupted"));
        }
        if let Some(limit) = self.limits.timeout
            && self.started.elapsed() > limit
        {
            let cause = format_args!("timed out after {limit:?}");
            return Err(Error::limit(cause, "allow more time with --timeout"));
        }
        Ok(())
    }
}
