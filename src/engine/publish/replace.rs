//! Moving one finished file to its name, in one step.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// An output that is a symbolic link stays one, and what it points to is written.
pub(super) fn follow_link(path: &Path) -> PathBuf {
    match fs::read_link(path) {
        Ok(link) => path.canonicalize().unwrap_or_else(|_| path.with_file_name(link)),
        Err(_) => path.to_owned(),
    }
}

/// Fails with `AlreadyExists` if the name is taken, however lately.
pub(super) fn rename_to_new(staged: &Path, name: &Path) -> io::Result<()> {
    let mut staged = tempfile::TempPath::try_from_path(staged)?;
    staged.disable_cleanup(true);
    staged.persist_noclobber(name).map_err(|failure| failure.error)
}

/// Gives `old` a second name, under which it outlives being replaced.
pub(super) fn keep_as(old: &Path, spare: &Path) -> io::Result<()> {
    match fs::hard_link(old, spare) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            fs::copy(old, spare).map(drop)
        }
        outcome => outcome,
    }
}

/// Gives `staged` the permissions of the file that it will replace, and as far as this user may,
/// its owner and group.
pub(super) fn inherit_permissions(staged: &Path, old: &Path) -> io::Result<()> {
    let Ok(metadata) = fs::metadata(old) else { return Ok(()) };

    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, chown};
        let _ = chown(staged, None, Some(metadata.gid()));
        let _ = chown(staged, Some(metadata.uid()), None);
    }

    // Some file systems, such as FAT, refuse any change, and give every file the same permissions.
    if fs::metadata(staged)?.permissions() == metadata.permissions() {
        return Ok(());
    }
    fs::set_permissions(staged, metadata.permissions())
}

/// Access control lists, and the tags and comments of file managers. Not all can be set by all users.
#[cfg(unix)]
pub(super) fn inherit_attributes(staged: &Path, old: &Path) {
    for name in xattr::list(old).into_iter().flatten() {
        if let Ok(Some(value)) = xattr::get(old, &name) {
            let _ = xattr::set(staged, &name, &value);
        }
    }
}

#[cfg(not(unix))]
pub(super) fn inherit_attributes(_staged: &Path, _old: &Path) {}
