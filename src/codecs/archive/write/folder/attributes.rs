//! The permissions and times of what is unpacked.

use std::fs::{self, File, Permissions};
use std::io;
use std::path::Path;

use filetime::FileTime;

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::archive::entry::{Entry, mode};

/// Whoever ran such a file would get the rights of the user who unpacked it.
const SET_ID_BITS: u32 = 0o6000;

pub(super) fn give_to_file(context: &Context, file: &File, entry: &Entry) {
    if entry.permissions() & SET_ID_BITS != 0 {
        let detail = format_args!("the set-ID bit of {} is left out", entry.name);
        context.lose(LossKind::Metadata, detail);
    }

    if let Some(time) = modified(entry) {
        report(context, "times", filetime::set_file_handle_times(file, None, Some(time)));
    }
    if let Some(permissions) = permissions(entry) {
        report(context, "permissions", file.set_permissions(permissions));
    }
}

pub(super) fn give_to_folder(context: &Context, path: &Path, entry: &Entry) {
    if let Some(time) = modified(entry) {
        report(context, "times", filetime::set_file_mtime(path, time));
    }
    if let Some(permissions) = permissions(entry) {
        report(context, "permissions", fs::set_permissions(path, permissions));
    }
}

pub(super) fn give_to_link(path: &Path, entry: &Entry) {
    if let Some(time) = modified(entry) {
        // Few systems keep a link's own time, and nothing depends on it.
        let _ = filetime::set_symlink_file_times(path, time, time);
    }
}

fn report(context: &Context, what: &str, outcome: io::Result<()>) {
    if outcome.is_err() {
        context.lose(LossKind::Metadata, format_args!("this file system does not take the {what}"));
    }
}

fn modified(entry: &Entry) -> Option<FileTime> {
    entry.modified.map(|seconds| FileTime::from_unix_time(seconds, 0))
}

/// `None` leaves the user's default, for an entry from Windows.
#[cfg(unix)]
fn permissions(entry: &Entry) -> Option<Permissions> {
    let bits = entry.mode? & mode::PERMISSION_BITS & !SET_ID_BITS;
    Some(std::os::unix::fs::PermissionsExt::from_mode(bits))
}

#[cfg(not(unix))]
fn permissions(_: &Entry) -> Option<Permissions> {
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
