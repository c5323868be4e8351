//! The permissions and times of what is unpacked.

use std::fs::{self, File, Metadata, Permissions};
use std::io;
use std::path::Path;

use filetime::FileTime;

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::archive::entry::{Entry, mode};

/// Whoever ran such a file would get the rights of the user who unpacked it.
const SET_ID_BITS: u32 = 0o6000;
/// On a folder, it hands the folder's group down to what is made in it.
const SET_GROUP_BIT: u32 = 0o2000;
const OWNER_READS: u32 = 0o400;
const OWNER_LISTS: u32 = 0o500;

pub(super) struct Attributes<'a> {
    context: &'a Context<'a>,
    /// The mode that a new folder gets here, which shows the umask.
    usual_mode: u32,
}

impl<'a> Attributes<'a> {
    pub fn below(context: &'a Context<'a>, new_folder: &Path) -> io::Result<Self> {
        Ok(Self { context, usual_mode: mode_of(&new_folder.metadata()?) })
    }

    pub fn give_to_file(&self, file: &File, entry: &Entry) {
        if entry.permissions() & SET_ID_BITS != 0 {
            let detail = format_args!("the set-ID bit of {} is left out", entry.name);
            self.context.lose(LossKind::Metadata, detail);
        }

        if let Some(time) = modified(entry) {
            self.report("times", filetime::set_file_handle_times(file, None, Some(time)));
        }
        if let Some(permissions) = self.permissions(entry, OWNER_READS) {
            self.report("permissions", file.set_permissions(permissions));
        }
    }

    pub fn give_to_folder(&self, path: &Path, entry: &Entry) {
        if let Some(time) = modified(entry) {
            self.report("times", filetime::set_file_mtime(path, time));
        }

        let inherited = self.usual_mode & SET_GROUP_BIT;
        if let Some(permissions) = self.permissions(entry, OWNER_LISTS | inherited) {
            self.report("permissions", fs::set_permissions(path, permissions));
        }
    }

    /// `None` leaves the user's default, for an entry from Windows.
    fn permissions(&self, entry: &Entry, at_least: u32) -> Option<Permissions> {
        let umask = mode::ACCESS_BITS & !self.usual_mode;
        let allowed = mode::PERMISSION_BITS & !SET_ID_BITS & !umask;
        permissions_of((entry.mode? & allowed) | at_least)
    }

    fn report(&self, what: &str, outcome: io::Result<()>) {
        if outcome.is_err() {
            let detail = format_args!("this file system does not take the {what}");
            self.context.lose(LossKind::Metadata, detail);
        }
    }
}

pub(super) fn give_to_link(path: &Path, entry: &Entry) {
    if let Some(time) = modified(entry) {
        // Few systems keep a link's own time, and nothing depends on it.
        let _ = filetime::set_symlink_file_times(path, time, time);
    }
}

fn modified(entry: &Entry) -> Option<FileTime> {
    entry.modified.map(|seconds| FileTime::from_unix_time(seconds, 0))
}

#[cfg(unix)]
fn mode_of(metadata: &Metadata) -> u32 {
    std::os::unix::fs::MetadataExt::mode(metadata)
}

#[cfg(not(unix))]
fn mode_of(_: &Metadata) -> u32 {
    mode::ACCESS_BITS
}

#[cfg(unix)]
fn permissions_of(mode: u32) -> Option<Permissions> {
    Some(std::os::unix::fs::PermissionsExt::from_mode(mode))
}

#[cfg(not(unix))]
fn permissions_of(_: u32) -> Option<Permissions> {
    None
}

#[cfg(unix)]
pub(super) fn make_link(target: &str, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, path)
}

#[cfg(not(unix))]
pub(super) fn make_link(_: &str, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
