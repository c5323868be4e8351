//! Files and folders as entries.

use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::Path;
use std::time::UNIX_EPOCH;

use walkdir::{DirEntry, WalkDir};

use super::{Add, Entry, Kind, names};
use crate::base::error::{Error, Result};
use crate::base::globs::Globs;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::unpack::Metered;
use crate::engine::step::Step;

/// Each input under its own name. Links inside folders are stored, not followed.
pub(super) fn read(step: &Step, add: Add) -> Result<()> {
    let (output, mut roots) = (step.output()?.canonicalize()?, Vec::new());
    let (include, exclude) = step.options.packing_globs();
    let (include, exclude) = (Globs::new(include)?, Globs::new(exclude)?);
    for source in step.inputs {
        let (base, root) = (source.path.canonicalize()?, root_name(step, source)?);
        if roots.contains(&root) {
            return Err(Error::failed(format_args!("two inputs are called {root}"))
                .with_hint("pack the folder that holds both"));
        }
        let is_entered =
            |found: &DirEntry| found.depth() == 0 || !exclude.match_file(&base, found.path());
        for found in WalkDir::new(&base).sort_by_file_name().into_iter().filter_entry(is_entered) {
            let found = found.map_err(|error| {
                let path = error.path().unwrap_or(&base).to_owned();
                Error::from(io::Error::from(error)).in_file(path)
            })?;
            let is_included =
                found.depth() == 0 || include.is_empty() || include.match_file(&base, found.path());
            if found.path() == output || !is_included {
                continue;
            }
            let inner = found
                .path()
                .iter()
                .skip(base.iter().count())
                .map(|part| names::decode(step, part.as_encoded_bytes()));
            let name =
                [Ok(root.clone())].into_iter().chain(inner).collect::<Result<Vec<_>>>()?.join("/");
            add_one(step, found.path(), name, add).map_err(|error| error.in_file(found.path()))?;
        }
        roots.push(root);
    }
    Ok(())
}

fn root_name(step: &Step, source: &Source) -> Result<String> {
    let real = source.path.canonicalize()?;
    match source.origin.file_name().or(real.file_name()) {
        Some(name) if name != "-" => names::decode(step, name.as_encoded_bytes()),
        _ => Ok(format!("stdin.{}", source.format.extensions().first().unwrap_or(&"bin"))),
    }
}

fn add_one(step: &Step, path: &Path, name: String, add: Add) -> Result<()> {
    let metadata = path.symlink_metadata()?;
    let kind = match metadata.file_type() {
        kind if kind.is_dir() => Kind::Folder,
        kind if kind.is_file() => Kind::File { size: metadata.len() },
        kind if kind.is_symlink() => {
            Kind::Link(names::decode(step, fs::read_link(path)?.as_os_str().as_encoded_bytes())?)
        }
        _ => {
            step.lose(
                LossKind::Resource,
                format_args!("{name} is a device, pipe or socket and is left out"),
            );
            return Ok(());
        }
    };
    let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
    let entry = Entry {
        name,
        kind,
        mode: mode(&metadata),
        modified: modified.map(|since| since.as_secs() as i64),
    };
    let Kind::File { size } = entry.kind else { return add(&entry, &mut io::empty()) };
    let mut count = 0;
    add(
        &entry,
        &mut Metered {
            context: step,
            input: File::open(path)?.take(size),
            unpacked: &mut count,
            limit: u64::MAX,
        },
    )?;
    if count < size {
        Err(Error::failed("the file shrank while it was packed").with_hint("try again"))
    } else {
        Ok(())
    }
}

#[cfg(unix)]
fn mode(metadata: &Metadata) -> Option<u32> {
    Some(std::os::unix::fs::MetadataExt::mode(metadata))
}

#[cfg(not(unix))]
fn mode(_: &Metadata) -> Option<u32> {
    None
}
