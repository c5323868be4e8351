//! A result that is a folder. It takes its name whole, or is merged into the folder that has it.
//!
//! A merge follows no link, is judged before anything moves, and is undone if a move fails.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use super::files::{check_writable, taken};
use super::replace;
use crate::base::error::{Error, Result};
use crate::base::workspace;
use crate::engine::job::{Intake, Job, Place, Written};
use crate::engine::report::{Report, Status};
use crate::engine::request::Existing;

pub(crate) struct Folder<'a> {
    job: &'a Job<'a>,
    inputs: &'a [Intake],
    /// As the user wrote it.
    path: &'a Path,
    /// Hidden and private, in the folder itself or the nearest above it that exists.
    staging: PathBuf,
}

/// A file, or a folder with all that is in it, on its way to its name.
struct Move {
    staged: PathBuf,
    name: PathBuf,
    /// Where what has that name waits until all has moved.
    backup: Option<PathBuf>,
}

#[derive(Default)]
struct Merge {
    moves: Vec<Move>,
    skipped: usize,
}

impl<'a> Folder<'a> {
    pub(super) fn open(job: &'a Job<'a>, inputs: &'a [Intake], path: &'a Path) -> Result<Self> {
        let absolute = without_slash(&std::path::absolute(path)?);
        let nearest = absolute.ancestors().find(|folder| folder.symlink_metadata().is_ok());
        let nearest = nearest.unwrap_or(&absolute);
        check_writable(nearest).map_err(|error| error.in_file(path))?;

        let staging = job.workspace.stage(nearest, "folder")?;
        if !job.settings.dry_run {
            workspace::create_private_folder(&staging)?;
        }
        Ok(Self { job, inputs, path, staging })
    }

    pub(super) fn place(&self) -> Place<'_> {
        Place::Staged { folder: &self.staging, side_name: "" }
    }

    pub(super) fn name(&self) -> &Path {
        self.path
    }

    pub(super) fn publish(&self, written: Written, report: &mut Report) -> Result<()> {
        let name = without_slash(self.path);
        let mut merge = Merge::default();
        for (_, tree) in written.files {
            if name.is_dir() {
                self.merge_contents(&tree, &name, &mut merge)?;
            } else {
                merge.moves.push(Move { staged: tree, name: name.clone(), backup: None });
            }
        }

        let bytes = merge.moves.iter().map(|one| size_of_tree(&one.staged)).sum();
        self.job.checkpoint()?;
        if let Some(parent) = name.parent() {
            fs::create_dir_all(parent)?;
        }
        workspace::without_interruption(|| move_all(&merge.moves))?;

        report.bytes_out = bytes;
        report.outputs.push(self.path.to_owned());
        self.report_skipped(&merge, report);
        Ok(())
    }

    /// Judges a dry run by the `outline` of its result, which is made only if it could collide.
    pub(crate) fn foresee(
        &self,
        outline: &dyn Fn() -> Result<Option<PathBuf>>,
        report: &mut Report,
    ) -> Result<()> {
        let is_in_use = fs::read_dir(self.path).is_ok_and(|mut files| files.next().is_some());
        if is_in_use && let Some(tree) = outline()? {
            let mut merge = Merge::default();
            self.merge_contents(&tree, &without_slash(self.path), &mut merge)?;
            self.report_skipped(&merge, report);
        }
        Ok(())
    }

    fn report_skipped(&self, merge: &Merge, report: &mut Report) {
        match merge.skipped {
            0 => {}
            _ if merge.moves.is_empty() => {
                report.status = Status::Skipped;
                self.job.note("the outputs exist already".into());
            }
            1 => self.job.note("1 file exists already, and stays as it is".into()),
            count => self.job.note(format!("{count} files exist already, and stay as they are")),
        }
    }

    /// The folder that exists keeps its own permissions.
    fn merge_contents(&self, staged: &Path, folder: &Path, merge: &mut Merge) -> Result<()> {
        workspace::open_to_owner(staged)?;
        let mut children = fs::read_dir(staged)?.collect::<io::Result<Vec<_>>>()?;
        children.sort_by_cached_key(fs::DirEntry::file_name);

        for child in children {
            self.job.checkpoint()?;
            let (staged, name) = (child.path(), folder.join(child.file_name()));
            let old = match name.symlink_metadata() {
                Ok(old) => old,
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    merge.moves.push(Move { staged, name, backup: None });
                    continue;
                }
                Err(error) => return Err(Error::from(error).in_file(name)),
            };

            let new = child.metadata()?;
            if new.is_dir() && old.is_dir() {
                self.merge_contents(&staged, &name, merge)?;
            } else if self.may_replace(&name, &old, &new)? {
                let backup = Some(self.staging.join(merge.moves.len().to_string()));
                merge.moves.push(Move { staged, name, backup });
            } else {
                merge.skipped += 1;
            }
        }
        Ok(())
    }

    /// What the user's rule for existing files says. False skips the new one.
    fn may_replace(&self, name: &Path, old: &Metadata, new: &Metadata) -> Result<bool> {
        let rule = self.job.settings.existing;
        let is_newer = new.modified().ok() > old.modified().ok();
        if rule == Existing::Skip || (rule == Existing::Update && !is_newer) {
            return Ok(false);
        }

        let way_out = "unpack into another folder, or leave it out with --exclude";
        if old.is_dir() {
            return Err(taken(name, "a folder has the name of this file", way_out));
        }
        if old.is_file() && self.is_input(name) {
            return Err(taken(name, "the output would replace its own input", way_out));
        }

        let is_empty = old.is_file() && old.len() == 0;
        let is_granted = || !self.job.settings.dry_run && self.job.observer.may_replace(name);
        if rule != Existing::Keep || is_empty || is_granted() {
            return Ok(true);
        }
        let cause = if old.is_symlink() && new.is_dir() {
            "a link has the name of this folder, and nothing is written through a link"
        } else {
            "the output exists already"
        };
        let hint = "replace it with --overwrite (-y), or unpack into another folder";
        Err(taken(name, cause, hint))
    }

    fn is_input(&self, path: &Path) -> bool {
        let mut paths = self.inputs.iter().map(|input| &input.source.path);
        paths.any(|input| same_file::is_same_file(input, path).unwrap_or(false))
    }
}

/// With it, the system would follow a link at the end of the path.
fn without_slash(path: &Path) -> PathBuf {
    path.components().collect()
}

/// The bytes of a file, or of all files below a folder.
pub(crate) fn size_of_tree(path: &Path) -> u64 {
    let entries = WalkDir::new(path).follow_root_links(false).into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    files.filter_map(|file| file.metadata().ok()).map(|metadata| metadata.len()).sum()
}

fn move_all(moves: &[Move]) -> Result<()> {
    for (index, one) in moves.iter().enumerate() {
        if let Err(error) = one.make() {
            moves[..index].iter().rev().for_each(Move::undo);
            return Err(Error::from(error).in_file(&one.name));
        }
    }
    Ok(())
}

impl Move {
    fn make(&self) -> io::Result<()> {
        let is_folder = self.staged.symlink_metadata()?.is_dir();
        let Some(backup) = &self.backup else {
            if is_folder {
                return move_folder(&self.staged, &self.name);
            }
            return replace::rename_to_new(&self.staged, &self.name);
        };

        // With a second name for the old file, its own is never empty.
        if !is_folder && fs::hard_link(&self.name, backup).is_ok() {
            return fs::rename(&self.staged, &self.name);
        }
        fs::rename(&self.name, backup)?;
        let rename = if is_folder { move_folder } else { replace::rename_to_new };
        rename(&self.staged, &self.name).inspect_err(|_| drop(fs::rename(backup, &self.name)))
    }

    /// As far as it can: the error that made it necessary is the one to report.
    fn undo(&self) {
        if self.name.symlink_metadata().is_ok_and(|moved| moved.is_dir()) {
            let _ = move_folder(&self.name, &self.staged);
        } else {
            let _ = fs::remove_file(&self.name);
        }

        if let Some(backup) = &self.backup {
            let _ = fs::rename(backup, &self.name);
        }
    }
}

/// A folder records its parent, so a read-only one cannot move.
fn move_folder(from: &Path, to: &Path) -> io::Result<()> {
    match fs::rename(from, to) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
            let permissions = from.metadata()?.permissions();
            workspace::open_to_owner(from)?;
            fs::rename(from, to)?;
            fs::set_permissions(to, permissions)
        }
        outcome => outcome,
    }
}
