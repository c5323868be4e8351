//! Archives: entries stream from one into the other, or from and into folders.

#[cfg(feature = "pdf")]
pub(crate) mod comic;
mod entry;
mod failure;
mod hard_links;
pub(crate) mod read;
mod selection;
mod time;
pub(crate) mod write;

use std::path::{Path, PathBuf};

pub(super) use failure::of_zip as zip_failure;
pub(crate) use selection::Selection;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{FOLDER, Format, TAR, TAR_BZ2, TAR_GZ, TAR_XZ, TAR_ZST};
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally, Throughput};
use entry::{Add, Entry};

const TARS: [Format; 5] = [TAR, TAR_GZ, TAR_XZ, TAR_ZST, TAR_BZ2];

/// The archive to be written, or the folder to be made.
#[derive(Clone, Copy)]
pub(crate) struct Target<'a> {
    pub format: Format,
    pub path: &'a Path,
    /// Only for a format that can be encrypted.
    pub password: Option<&'a str>,
    /// For a folder that is to have the names alone, with every file empty.
    pub is_outline: bool,
}

/// What a reader or a writer has counted.
#[derive(Default)]
struct Count {
    /// The entries that it has passed on or stored.
    kept: Tally,
    /// Those that it has left out, and reported.
    left_out: Tally,
    /// Folders and hard links that were there already, and so are no further entries.
    repeats: u64,
    has_decrypted: bool,
    /// The files of split archives that have been read.
    parts: Vec<PathBuf>,
}

/// Puts the entries of all `archives` into one, or into a folder.
pub(crate) fn repack(
    context: &Context,
    archives: &[Source],
    settings: &read::Settings,
    target: Target,
) -> Result<()> {
    let is_to_tar = TARS.contains(&target.format);
    if let [only] = archives
        && is_to_tar
        && TARS.contains(&only.format)
    {
        return read::tar::recompress(context, only, target);
    }

    stream(context, &archives[0], target, |add, count| {
        let add: Add = &mut |entry, content| {
            if target.format != FOLDER {
                question_name(context, entry);
            }
            add(entry, content)
        };

        for (index, archive) in archives.iter().enumerate() {
            // A wildcard names every part of a split archive.
            if count.parts.contains(&archive.path) {
                continue;
            }
            if index > 0 {
                context.note("the archives' entries were merged");
            }

            let outcome = if is_to_tar {
                read::entries(context, archive, settings, add, count)
            } else {
                hard_links::as_copies(context, archive, settings, target.format, add, count)
            };
            outcome.map_err(|error| error.in_file(&archive.origin))?;
        }

        if !settings.selection.include.is_empty() && count.kept.is_empty() {
            return Err(Error::failed("no entry matches --include")
                .with_hint("give a name, or a path from the top of the archive"));
        }
        Ok(())
    })
}

fn question_name(context: &Context, Entry { name, .. }: &Entry) {
    if name.starts_with('/') || name.split('/').any(|part| part == "..") {
        context
            .note(format_args!("the name {name} leads out of the folder that it is unpacked in"));
    }
}

/// Puts each file or folder into the archive under its own name.
pub(crate) fn pack(
    context: &Context,
    inputs: &[Source],
    selection: &Selection,
    target: Target,
) -> Result<()> {
    stream(context, &inputs[0], target, |add, count| {
        read::folder::entries(context, inputs, selection, target.path, add, count)
    })
}

/// Writes what `read` adds, and tells the audit what each end has counted.
fn stream(
    context: &Context,
    first_input: &Source,
    target: Target,
    read: impl Fn(Add, &mut Count) -> Result<()>,
) -> Result<()> {
    let mut by_reader = Count::default();
    let by_writer = write::archive(context, target, &mut |add| read(add, &mut by_reader))?;

    if by_reader.has_decrypted && target.password.is_none() {
        context.note("the input is encrypted, and the result is not encrypted");
    }

    let mut throughput = Throughput::new(Measure::Files, first_input);
    throughput.read += by_reader.kept;
    throughput.read += by_reader.left_out;
    throughput.read.items -= by_writer.repeats;
    throughput.written = by_writer.kept;
    throughput.excused += by_reader.left_out;
    throughput.excused += by_writer.left_out;
    context.tally(throughput);
    Ok(())
}
