//! A job's temp files. They go away on success, on failure and when the process is interrupted.

use std::collections::BTreeSet;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use crate::base::error::{Error, Result};
use crate::base::sync::lock;

/// Hidden, so that folder walks pass over staged outputs.
const STAGED_PREFIX: &str = ".convert-";
#[cfg(unix)]
const OWNER_ONLY: u32 = 0o700;

static LIVE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Removes the temp files of every job, for a process that is about to exit. Jobs block from then on.
pub(crate) fn remove_all() {
    let live = lock(&LIVE);
    live.iter().for_each(|path| remove(path));
    std::mem::forget(live);
}

/// Keeps `remove_all` waiting until `work` is done, which must make no temp file of its own.
pub(crate) fn without_interruption<T>(work: impl FnOnce() -> T) -> T {
    let _live = lock(&LIVE);
    work()
}

fn remove(path: &Path) {
    if fs::remove_file(path).is_ok() || !path.is_dir() || fs::remove_dir_all(path).is_ok() {
        return;
    }

    // An unpacked archive may have read-only folders.
    open_all_to_owner(path);
    let _ = fs::remove_dir_all(path);
}

fn open_all_to_owner(folder: &Path) {
    let _ = open_to_owner(folder);
    for child in fs::read_dir(folder).into_iter().flatten().flatten() {
        if child.file_type().is_ok_and(|kind| kind.is_dir()) {
            open_all_to_owner(&child.path());
        }
    }
}

/// Lets this user list and change a folder that a job has made.
pub(crate) fn open_to_owner(folder: &Path) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::PermissionsExt;

        let mode = folder.metadata()?.permissions().mode();
        if mode & OWNER_ONLY != OWNER_ONLY {
            fs::set_permissions(folder, fs::Permissions::from_mode(mode | OWNER_ONLY))?;
        }
    }
    Ok(())
}

pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, OWNER_ONLY);
    builder.create(path)
}

struct Temporary(PathBuf);

impl Temporary {
    fn new(path: PathBuf) -> Self {
        lock(&LIVE).insert(path.clone());
        Self(path)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        remove(&self.0);
        lock(&LIVE).remove(&self.0);
    }
}

#[derive(Default)]
pub(crate) struct Workspace {
    /// Made on first use: a job of one native step never needs it.
    root: OnceLock<Result<Temporary>>,
    folders_made: AtomicUsize,
    staged: Mutex<Vec<Temporary>>,
}

impl Workspace {
    pub fn root(&self) -> Result<&Path> {
        let create = || {
            let parent = std::path::absolute(std::env::temp_dir())?;
            let mut builder = tempfile::Builder::new();
            #[cfg(unix)]
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(OWNER_ONLY));
            let folder = builder.prefix("convert-").tempdir_in(&parent).map_err(|error| {
                Error::failed(format_args!("cannot make a temp folder: {error}"))
                    .with_hint("point TMPDIR to a folder that can be written")
            })?;
            Ok(Temporary::new(folder.keep()))
        };
        self.root.get_or_init(create).as_ref().map(|root| root.0.as_path()).map_err(Error::clone)
    }

    pub fn new_folder(&self) -> Result<PathBuf> {
        let number = self.folders_made.fetch_add(1, Ordering::Relaxed);
        let folder = self.root()?.join(number.to_string());
        fs::create_dir(&folder)?;
        Ok(folder)
    }

    /// An unguessable name in `folder`. Whatever is still there when the job ends is removed.
    pub fn stage(&self, folder: &Path, extension: &str) -> Result<PathBuf> {
        let suffix = format!(".{extension}");
        let mut builder = tempfile::Builder::new();
        builder.prefix(STAGED_PREFIX).suffix(&suffix).rand_bytes(16).disable_cleanup(true);
        let path = builder.make_in(folder, |_| Ok(()))?.path().to_owned();
        lock(&self.staged).push(Temporary::new(path.clone()));
        Ok(path)
    }
}
