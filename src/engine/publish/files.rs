//! Results that become files: which names they take, and what may be done to files that have them.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::naming::{self, Numbering};
use super::provenance::{Inquiry, Provenance, spare_name};
use super::replace::{self, follow_link};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{self, Format, UNKNOWN};
use crate::base::mark;
use crate::engine::batch::Taken;
use crate::engine::job::{Intake, Job, Place, Written};
use crate::engine::report::{Report, Status};
use crate::engine::request::Existing;
use crate::engine::step::Part;

/// Beyond this, a note gives only the first and the last name.
const MAX_NAMES_LISTED: usize = 6;

/// What a job in a batch must know of the files around it.
#[derive(Clone, Copy)]
pub(crate) struct Neighbours<'a> {
    /// The names that its pages or sheets must not take.
    pub taken: &'a Taken,
    /// What its outputs are named after when their own names are not free.
    pub long_name: &'a Path,
    /// Whether only earlier results may be replaced.
    pub spares_strangers: bool,
    /// A folder was named for the outputs.
    pub has_own_folder: bool,
    /// Its output is meant to replace its input.
    pub is_in_place: bool,
}

pub(crate) struct Files<'a> {
    job: &'a Job<'a>,
    inputs: &'a [Intake],
    path: &'a Path,
    format: Format,
    numbering: Option<Numbering>,
    /// The nearest folder that exists: missing ones are made only on success.
    staging: PathBuf,
    side_name: String,
    /// What was decided about `path` before the work, so that nobody is asked twice.
    early_verdict: Option<Verdict>,
}

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Create,
    Replace,
    /// Replace it, and keep the old file under a hidden name.
    SetAside,
    /// The file there may be an original, so the output needs another name.
    Yield,
    Skip,
}

/// A finished file on its way to its name.
struct Move {
    staged: PathBuf,
    name: PathBuf,
    verdict: Verdict,
}

impl<'a> Files<'a> {
    pub(super) fn open(
        job: &'a Job<'a>,
        inputs: &'a [Intake],
        path: &'a Path,
        numbering: Option<Numbering>,
        format: Format,
    ) -> Result<Self> {
        let real = std::path::absolute(follow_link(path))?;
        let nearest_folder = real.ancestors().skip(1).find(|folder| folder.exists());
        let staging = nearest_folder.unwrap_or(&real).to_owned();
        check_writable(&staging).map_err(|error| error.in_file(path))?;

        let stem = naming::without_extension(path);
        let side_name = format!("{}_files", stem.file_name().unwrap_or_default().display());
        // In a link, these would start a fragment, a query or an escape.
        let side_name = side_name.replace(['#', '?', '%'], "_");

        let mut files =
            Self { job, inputs, path, format, numbering, staging, side_name, early_verdict: None };
        if files.numbering.is_none() {
            files.early_verdict = Some(files.verdict(path)?);
        }
        Ok(files)
    }

    pub(super) fn is_skipped(&self) -> bool {
        self.early_verdict == Some(Verdict::Skip)
    }

    pub(super) fn is_numbered(&self) -> bool {
        self.numbering.is_some()
    }

    pub(super) fn place(&self) -> Place<'_> {
        Place::Staged { folder: &self.staging, side_name: &self.side_name }
    }

    /// The output's name, as far as that can be told without the result.
    pub(super) fn planned_name(&self) -> &Path {
        let verdict = self.early_verdict.map(|early| self.refined(early, self.path, None));
        match self.job.neighbours {
            Some(neighbours) if verdict == Some(Verdict::Yield) => neighbours.long_name,
            _ => self.path,
        }
    }

    pub(super) fn publish(&self, written: Written, report: &mut Report) -> Result<()> {
        let (parts, staged): (Vec<_>, Vec<_>) = written.files.into_iter().unzip();
        if self.job.is_in_place() {
            self.check_replaceable(staged.len())?;
        }

        // All are judged before one is moved, so that a refusal changes nothing.
        let outputs = self.name_outputs(&staged, &parts)?;
        let side_path = self.path.with_file_name(&self.side_name);
        let linked = self.name_linked_files(written.side_folder.as_deref(), &side_path)?;
        // Linked files go first, so that a published document never lacks them.
        let moves: Vec<&Move> = linked.iter().chain(&outputs).collect();
        if let Some(blocked) = moves.iter().find(|one| one.verdict == Verdict::Yield) {
            return Err(not_ours(&blocked.name));
        }
        self.job.checkpoint()?;

        for Move { staged, name, verdict } in &moves {
            if *verdict != Verdict::Skip {
                let size = self.put(staged, name, *verdict).map_err(|error| error.in_file(name))?;
                report.bytes_out += size;
            }
        }

        report.outputs = outputs.iter().map(|one| one.name.clone()).collect();
        if moves.iter().all(|one| one.verdict == Verdict::Skip) {
            report.status = Status::Skipped;
            self.job.note("the outputs exist already".into());
        } else if outputs.len() > 1 {
            self.job.note(format!("wrote {} files: {}", outputs.len(), list_of(&report.outputs)));
        }
        if written.side_folder.is_some() {
            self.job.note(format!("the files that it links to are in {}", side_path.display()));
            report.outputs.push(side_path);
        }
        Ok(())
    }

    /// By the output's own name, or in a batch by its long name when that is not free.
    fn name_outputs(&self, staged: &[PathBuf], parts: &[Option<Part>]) -> Result<Vec<Move>> {
        let names = naming::names(self.path, self.numbering.as_ref(), parts);
        let Some(neighbours) = self.job.neighbours else { return self.judge(staged, names) };

        let long_names = naming::names(neighbours.long_name, None, parts);
        if parts.len() > 1 && neighbours.taken.has_any(&names) {
            return self.judge(staged, long_names);
        }
        let moves = self.judge(staged, names)?;
        let Some(blocked) = moves.iter().find(|one| one.verdict == Verdict::Yield) else {
            return Ok(moves);
        };
        if neighbours.taken.has_any(&long_names) {
            return Err(not_ours(&blocked.name));
        }

        self.job.note(format!(
            "the output is {}, since {} is not known to be an earlier result",
            long_names[0].display(),
            blocked.name.display()
        ));
        self.judge(staged, long_names)
    }

    fn name_linked_files(&self, folder: Option<&Path>, published: &Path) -> Result<Vec<Move>> {
        let Some(folder) = folder else { return Ok(Vec::new()) };
        let (mut staged, mut names) = (Vec::new(), Vec::new());
        for entry in walkdir::WalkDir::new(folder) {
            let entry = entry.map_err(io::Error::from)?;
            if entry.file_type().is_file()
                && let Ok(relative) = entry.path().strip_prefix(folder)
            {
                names.push(published.join(relative));
                staged.push(entry.into_path());
            }
        }
        self.judge(&staged, names)
    }

    fn judge(&self, staged: &[PathBuf], names: Vec<PathBuf>) -> Result<Vec<Move>> {
        let mut moves = Vec::new();
        for (staged, name) in staged.iter().zip(names) {
            let verdict = self.refined(self.verdict(&name)?, &name, Some(staged));
            moves.push(Move { staged: staged.clone(), name, verdict });
        }
        Ok(moves)
    }

    /// What the user's rule for existing files says of `path`.
    fn verdict(&self, path: &Path) -> Result<Verdict> {
        if let Some(verdict) = self.early_verdict
            && path == self.path
        {
            return Ok(verdict);
        }
        self.job.check_allowed(path)?;
        let Ok(existing) = fs::metadata(path) else { return Ok(Verdict::Create) };

        if existing.is_dir() {
            return Err(taken(
                path,
                "a folder has this name",
                "choose another name, or use --out-dir",
            ));
        }
        if self.job.is_in_place() && path == self.path {
            return Ok(Verdict::Replace);
        }
        if self.is_input(path) {
            let hint = "choose another name, or replace it on purpose with --in-place";
            return Err(taken(path, "the output would replace its own input", hint));
        }
        if existing.len() == 0 {
            return Ok(Verdict::Replace);
        }

        let (settings, observer) = (self.job.settings, self.job.observer);
        match settings.existing {
            Existing::Overwrite => Ok(Verdict::Replace),
            Existing::Update if self.newest_input() > existing.modified().ok() => {
                Ok(Verdict::Replace)
            }
            Existing::Skip | Existing::Update => Ok(Verdict::Skip),
            Existing::Keep if !settings.dry_run && observer.may_replace(path) => {
                Ok(Verdict::Replace)
            }
            Existing::Keep => Err(self.exists(path)),
        }
    }

    /// Narrows a batch's leave to replace `name` to what is an earlier result.
    fn refined(&self, verdict: Verdict, name: &Path, fresh: Option<&Path>) -> Verdict {
        let Some(neighbours) = self.job.neighbours else { return verdict };
        let is_spared = verdict == Verdict::Replace
            && neighbours.spares_strangers
            && fs::metadata(name).is_ok_and(|old| old.len() > 0);
        if !is_spared {
            return verdict;
        }

        let is_linked = name.parent() != self.path.parent();
        let has_our_kind_of_name = is_linked || name == neighbours.long_name;
        let is_in_own_folder =
            neighbours.has_own_folder && !neighbours.taken.is_beside_an_input(name);
        let inquiry = Inquiry {
            old: name,
            fresh,
            source: &self.inputs[0].source.origin,
            format: if is_linked { UNKNOWN } else { self.format },
            is_among_results: is_in_own_folder || has_our_kind_of_name,
        };
        match inquiry.answer() {
            Provenance::Own => Verdict::Replace,
            Provenance::Likely => Verdict::SetAside,
            Provenance::Stranger => Verdict::Yield,
        }
    }

    /// The original is about to go, so the result must be its whole successor.
    fn check_replaceable(&self, files: usize) -> Result<()> {
        if files > 1 {
            return Err(Error::failed(format!(
                "the result is {files} files, which cannot replace one"
            ))
            .with_hint("use --out-dir instead of --in-place"));
        }

        if format::is_part(self.path) {
            return Err(Error::failed(
                "it is one part of a split archive, and the others would stay",
            )
            .with_hint("name an output file instead of --in-place"));
        }

        let now = fs::metadata(self.path)?;
        let input = &self.inputs[0];
        if now.len() != input.size || now.modified().ok() != input.modified {
            return Err(Error::failed("it changed while it was being converted")
                .with_hint("run this again when nothing writes to it"));
        }
        Ok(())
    }

    /// Returns the size of what it has put there.
    fn put(&self, staged: &Path, name: &Path, verdict: Verdict) -> Result<u64> {
        let size = fs::metadata(staged)?.len();
        let real = follow_link(name);
        let folder = std::path::absolute(&real)?.parent().map(Path::to_owned).unwrap_or_default();
        if folder != self.staging {
            fs::create_dir_all(&folder)?;
        }

        self.finish(staged, (verdict != Verdict::Create).then_some(&real))?;
        if verdict == Verdict::SetAside {
            self.set_aside(name)?;
        }
        let renamed = match verdict {
            Verdict::Create => replace::rename_to_new(staged, &real),
            _ => fs::rename(staged, &real),
        };

        match renamed {
            Ok(()) => Ok(size),
            Err(error) if error.kind() == io::ErrorKind::CrossesDevices => {
                let copy = self.job.workspace.stage(&folder, "copy")?;
                io::copy(&mut File::open(staged)?, &mut File::create(&copy)?)?;
                let verdict = if verdict == Verdict::SetAside { Verdict::Replace } else { verdict };
                self.put(&copy, name, verdict)
            }
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                self.put_late(staged, name)
            }
            Err(error) => Err(error.into()),
        }
    }

    /// For a name that was free when it was judged, and that another run has taken since.
    fn put_late(&self, staged: &Path, name: &Path) -> Result<u64> {
        match self.job.settings.existing {
            Existing::Keep => Err(self.exists(name)),
            Existing::Skip => Ok(0),
            Existing::Overwrite | Existing::Update => {
                match self.refined(Verdict::Replace, name, Some(staged)) {
                    Verdict::Yield => Err(not_ours(name)),
                    verdict => self.put(staged, name, verdict),
                }
            }
        }
    }

    /// Gives a result its time and its mark, and the permissions of the file that it will replace.
    fn finish(&self, staged: &Path, old: Option<&PathBuf>) -> io::Result<()> {
        if self.job.settings.keep_times
            && let Some(time) = self.newest_input()
        {
            File::options().write(true).open(staged)?.set_modified(time)?;
        }
        if let Some(old) = old {
            replace::inherit_attributes(staged, old);
        }

        // What has replaced its input, or joins several, is an original in its own right.
        let source = match self.inputs {
            [only] if !self.job.is_in_place() => Some(only.source.origin.as_path()),
            _ => None,
        };
        mark::set(staged, source);

        // Last, since a read-only file takes no attributes.
        old.map_or(Ok(()), |old| replace::inherit_permissions(staged, old))
    }

    fn set_aside(&self, name: &Path) -> io::Result<()> {
        replace::keep_as(&follow_link(name), &spare_name(name))?;
        self.job.note(
            "the file that the output replaced was probably an earlier result; \
             in case it was not, it is kept beside it as .NAME.replaced"
                .into(),
        );
        Ok(())
    }

    fn exists(&self, path: &Path) -> Error {
        let hint = match self.job.neighbours {
            Some(neighbours) if neighbours.spares_strangers => {
                "--overwrite (-y) and --update refresh earlier results and replace no other file; \
                 --skip-existing (-n) keeps them"
            }
            _ => "replace it with --overwrite (-y), or choose another name",
        };
        taken(path, "the output exists already", hint)
    }

    fn is_input(&self, path: &Path) -> bool {
        let mut paths = self.inputs.iter().map(|input| &input.source.path);
        paths.any(|input| same_file::is_same_file(input, path).unwrap_or(false))
    }

    fn newest_input(&self) -> Option<SystemTime> {
        self.inputs.iter().filter_map(|input| input.modified).max()
    }
}

pub(super) fn taken(path: &Path, cause: &str, hint: &str) -> Error {
    Error::new(ErrorKind::Exists, cause).with_hint(hint).in_file(path)
}

fn not_ours(path: &Path) -> Error {
    let cause = "this file is not known to be an earlier result, so a batch does not replace it";
    taken(path, cause, "give it another name, or write to another folder with --out-dir")
}

/// Without this, a handler would fail on its staged file and the error would name the input.
pub(super) fn check_writable(folder: &Path) -> Result<()> {
    if !folder.is_dir() {
        return Err(Error::failed(format!("{} is not a folder", folder.display()))
            .with_hint("choose another place"));
    }
    match tempfile::tempfile_in(folder) {
        Ok(_) => Ok(()),
        // The error's own text would name the temp file.
        Err(error) => Err(io::Error::from(error.kind()).into()),
    }
}

fn list_of(names: &[PathBuf]) -> String {
    match names {
        [first, .., last] if names.len() > MAX_NAMES_LISTED => {
            format!("{} to {}", first.display(), last.display())
        }
        _ => names.iter().map(|name| name.to_string_lossy()).collect::<Vec<_>>().join(", "),
    }
}
