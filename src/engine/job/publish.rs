//! Putting results in place. A destination is always the old file or the whole new one.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Job;
use super::intake::{Intake, is_descriptor};
use super::naming::{self, Numbering};
use super::outputs::{Place, Written};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::Format;
use crate::engine::batch::Taken;
use crate::engine::report::{Report, Status};
use crate::engine::request::{Existing, Output};

pub(super) enum Destination<'a> {
    Files(Files<'a>),
    /// A device or a FIFO.
    Device(&'a Path),
    Stdout,
    Memory,
}

pub(super) struct Files<'a> {
    job: &'a Job<'a>,
    inputs: &'a [Intake],
    path: &'a Path,
    numbering: Option<Numbering>,
    /// The nearest folder that exists: missing ones are made only on success.
    staging: PathBuf,
    side_name: String,
    /// What was decided about `path` before the work, so that nobody is asked twice.
    early_verdict: Option<Verdict>,
}

/// For a job in a batch: the names that its pages or sheets must not take, and what they are
/// named after instead.
#[derive(Clone, Copy)]
pub(crate) struct Neighbours<'a> {
    pub taken: &'a Taken,
    pub long_name: &'a Path,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Create,
    Replace,
    Skip,
}

impl<'a> Destination<'a> {
    /// Refuses, before any work is spent, what could not be published.
    pub fn open(
        job: &'a Job<'a>,
        inputs: &'a [Intake],
        output: &'a Output,
        target: Format,
    ) -> Result<Self> {
        let (path, numbering) = match output {
            Output::Memory => return Ok(Self::Memory),
            Output::Stdout
                if !target.is_text() && !job.settings.dry_run && io::stdout().is_terminal() =>
            {
                return Err(Error::usage(format!(
                    "{target} is binary and is not written to a terminal"
                ))
                .with_hint("name an output file, or redirect with >"));
            }
            Output::Stdout => return Ok(Self::Stdout),
            Output::Path(path) => (path, None),
            Output::Pattern(path) => (path, Numbering::find(path)),
        };
        job.check_allowed(path)?;
        if is_descriptor(path)
            || fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir())
        {
            return Ok(Self::Device(path));
        }
        let real = std::path::absolute(follow_link(path))?;
        let staging =
            real.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(&real).to_owned();
        check_writable(&staging).map_err(|error| error.in_file(path))?;
        let stem = naming::without_extension(path);
        // In a link, these would start a fragment, a query or an escape.
        let side_name = format!("{}_files", stem.file_name().unwrap_or_default().display())
            .replace(['#', '?', '%'], "_");
        let mut files =
            Files { job, inputs, path, numbering, staging, side_name, early_verdict: None };
        if files.numbering.is_none() {
            files.early_verdict = Some(files.verdict(path)?);
        }
        Ok(Self::Files(files))
    }

    pub fn is_skipped(&self) -> bool {
        matches!(self, Self::Files(files) if files.early_verdict == Some(Verdict::Skip))
    }

    pub fn wants_every_frame(&self) -> bool {
        matches!(self, Self::Files(files) if files.numbering.is_some())
    }

    pub fn place(&self) -> Place<'_> {
        match self {
            Self::Files(files) => {
                Place::Staged { folder: &files.staging, side_name: &files.side_name }
            }
            _ => Place::Stream,
        }
    }

    /// The name in a report of a job that writes nothing.
    pub fn name(&self) -> Option<PathBuf> {
        match self {
            Self::Files(Files { path, .. }) | Self::Device(path) => Some(path.to_path_buf()),
            Self::Stdout => Some("-".into()),
            Self::Memory => None,
        }
    }

    pub fn publish(
        &self,
        written: Written,
        neighbours: Option<Neighbours>,
        report: &mut Report,
    ) -> Result<()> {
        let file = match (self, written.files.as_slice()) {
            (Self::Files(files), _) => return files.publish(written, neighbours, report),
            (_, [(_, file)]) => file,
            (_, several) => {
                return Err(Error::failed(format!(
                    "the result is {} files, and a stream takes one",
                    several.len()
                ))
                .with_hint("name an output file, or choose one with --pages or --sheet"));
            }
        };
        report.bytes_out = match self {
            Self::Device(path) => pour(file, File::options().append(true).open(path), path)?,
            Self::Stdout => pour(file, Ok(io::stdout().lock()), Path::new("stdout"))?,
            _ => pour(file, Ok(&mut report.data), file)?,
        };
        report.outputs.extend(self.name());
        Ok(())
    }
}

impl Files<'_> {
    fn verdict(&self, path: &Path) -> Result<Verdict> {
        if let Some(verdict) = self.early_verdict.filter(|_| path == self.path) {
            return Ok(verdict);
        }
        self.job.check_allowed(path)?;
        let Ok(existing) = fs::metadata(path) else { return Ok(Verdict::Create) };
        let refusal = |cause: &str, hint: &str| {
            Err(Error::new(ErrorKind::Exists, cause).with_hint(hint).in_file(path))
        };
        let is_input =
            |input: &Intake| same_file::is_same_file(&input.source.path, path).unwrap_or(false);
        match self.job.settings.existing {
            _ if existing.is_dir() => {
                refusal("a folder has this name", "choose another name, or use --out-dir")
            }
            _ if self.inputs.iter().any(is_input) => {
                refusal("the output would replace its own input", "choose another name")
            }
            _ if existing.len() == 0 => Ok(Verdict::Replace),
            Existing::Overwrite => Ok(Verdict::Replace),
            Existing::Update if self.newest_input() > existing.modified().ok() => {
                Ok(Verdict::Replace)
            }
            Existing::Skip | Existing::Update => Ok(Verdict::Skip),
            Existing::Keep if !self.job.settings.dry_run && self.job.observer.may_replace(path) => {
                Ok(Verdict::Replace)
            }
            Existing::Keep => Err(exists(path)),
        }
    }

    fn newest_input(&self) -> Option<SystemTime> {
        self.inputs.iter().filter_map(|input| input.modified).max()
    }

    fn publish(
        &self,
        written: Written,
        neighbours: Option<Neighbours>,
        report: &mut Report,
    ) -> Result<()> {
        let (parts, staged): (Vec<_>, Vec<_>) = written.files.into_iter().unzip();
        let mut names = naming::names(self.path, self.numbering.as_ref(), &parts);
        if let Some(batch) =
            neighbours.filter(|batch| parts.len() > 1 && batch.taken.has_any(&names))
        {
            names = naming::names(batch.long_name, None, &parts);
        }
        let side_path = self.path.with_file_name(&self.side_name);
        // Linked files go first, so that a published document never lacks them.
        let mut moves = side_files(written.side_folder.as_deref(), &side_path)?;
        moves.extend(staged.into_iter().zip(names.iter().cloned()));
        // All are judged before one is moved, so that a refusal changes nothing.
        let verdicts =
            moves.iter().map(|(_, name)| self.verdict(name)).collect::<Result<Vec<_>>>()?;
        self.job.checkpoint()?;
        for ((staged, name), &verdict) in
            moves.iter().zip(&verdicts).filter(|(_, v)| **v != Verdict::Skip)
        {
            report.bytes_out +=
                self.put(staged, name, verdict).map_err(|error| error.in_file(name))?;
        }
        if verdicts.iter().all(|&verdict| verdict == Verdict::Skip) {
            report.status = Status::Skipped;
            self.job.note("the outputs exist already".into());
        } else if names.len() > 1 {
            self.job.note(format!("wrote {} files: {}", names.len(), list_of(&names)));
        }
        report.outputs = names;
        if written.side_folder.is_some() {
            self.job.note(format!("the files that it links to are in {}", side_path.display()));
            report.outputs.push(side_path);
        }
        Ok(())
    }

    fn put(&self, staged: &Path, name: &Path, verdict: Verdict) -> Result<u64> {
        let size = fs::metadata(staged)?.len();
        if let Some(time) = self.newest_input().filter(|_| self.job.settings.keep_times) {
            File::options().write(true).open(staged)?.set_modified(time)?;
        }
        let real = follow_link(name);
        let folder = std::path::absolute(&real)?.parent().map(Path::to_owned).unwrap_or_default();
        if folder != self.staging {
            fs::create_dir_all(&folder)?;
        }
        match rename(staged, &real, verdict) {
            Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
                let copy = self.job.workspace.stage(&folder, "copy")?;
                fs::copy(staged, &copy)?;
                self.put(&copy, name, verdict)
            }
            // Another run got there first.
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                match self.job.settings.existing {
                    Existing::Keep => Err(exists(name)),
                    Existing::Skip => Ok(0),
                    Existing::Overwrite | Existing::Update => {
                        self.put(staged, name, Verdict::Replace)
                    }
                }
            }
            outcome => Ok(outcome.map(|()| size)?),
        }
    }
}

fn exists(path: &Path) -> Error {
    Error::new(ErrorKind::Exists, "the output exists already")
        .with_hint("replace it with --overwrite (-y), or choose another name")
        .in_file(path)
}

fn rename(staged: &Path, name: &Path, verdict: Verdict) -> io::Result<()> {
    if verdict == Verdict::Replace {
        return fs::rename(staged, name);
    }
    let mut staged = tempfile::TempPath::try_from_path(staged)?;
    staged.disable_cleanup(true);
    staged.persist_noclobber(name).map_err(|failure| failure.error)
}

/// An output that is a symbolic link stays one, and what it points to is written.
fn follow_link(path: &Path) -> PathBuf {
    let pointed_to =
        |link: PathBuf| path.canonicalize().unwrap_or_else(|_| path.with_file_name(link));
    fs::read_link(path).map_or_else(|_| path.to_owned(), pointed_to)
}

/// Without this, a handler would fail on its staged file and the error would name the input.
fn check_writable(folder: &Path) -> Result<()> {
    if !folder.is_dir() {
        return Err(Error::failed(format!("{} is not a folder", folder.display()))
            .with_hint("choose another place"));
    }
    Ok(tempfile::tempfile_in(folder).map(drop).map_err(|error| io::Error::from(error.kind()))?)
}

fn side_files(staged: Option<&Path>, published: &Path) -> Result<Vec<(PathBuf, PathBuf)>> {
    let mut moves = Vec::new();
    for entry in staged.into_iter().flat_map(walkdir::WalkDir::new) {
        let entry = entry.map_err(io::Error::from)?;
        let relative = staged.and_then(|root| entry.path().strip_prefix(root).ok());
        if let Some(relative) = relative.filter(|_| entry.file_type().is_file()) {
            moves.push((entry.path().to_owned(), published.join(relative)));
        }
    }
    Ok(moves)
}

fn pour(file: &Path, sink: io::Result<impl Write>, name: &Path) -> Result<u64> {
    let poured = sink.and_then(|mut sink| {
        let size = io::copy(&mut File::open(file)?, &mut sink)?;
        sink.flush().map(|()| size)
    });
    poured.map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => {
            Error::new(ErrorKind::ClosedPipe, "the reader closed the pipe").in_file(name)
        }
        _ => Error::from(error).in_file(name),
    })
}

fn list_of(names: &[PathBuf]) -> String {
    match names {
        [first, .., last] if names.len() > 6 => {
            format!("{} to {}", first.display(), last.display())
        }
        _ => names.iter().map(|name| name.to_string_lossy()).collect::<Vec<_>>().join(", "),
    }
}
