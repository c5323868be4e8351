//! Files and folders as entries. Links inside folders are stored, not followed.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use walkdir::WalkDir;

use super::names;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::base::unpack::Metered;
use crate::codecs::archive::entry::{Add, Entry, Kind};
use crate::codecs::archive::{Count, Selection};

/// `output` is the archive that is being written, which may lie in one of the folders.
pub(in crate::codecs::archive) fn entries(
    context: &Context,
    inputs: &[Source],
    selection: &Selection,
    output: &Path,
    add: Add,
    count: &mut Count,
) -> Result<()> {
    let mut packer = Packer { context, selection, output: output.canonicalize()?, add, count };
    let mut root_names = Vec::new();

    for source in inputs {
        let root = source.path.canonicalize()?;
        let name = root_name(context, source, &root)?;
        if root_names.contains(&name) {
            return Err(Error::failed(format_args!("two inputs are called {name}"))
                .with_hint("pack the folder that holds both"));
        }

        packer.add_tree(&root, &name)?;
        root_names.push(name);
    }
    Ok(())
}

fn root_name(context: &Context, source: &Source, root: &Path) -> Result<String> {
    match source.origin.file_name().or(root.file_name()) {
        Some(name) if name != "-" => decoded(context, name),
        _ => Ok(format!("stdin.{}", source.format.extensions().first().unwrap_or(&"bin"))),
    }
}

fn decoded(context: &Context, name: &OsStr) -> Result<String> {
    names::decode(context, name.as_encoded_bytes())
}

struct Packer<'a> {
    context: &'a Context<'a>,
    selection: &'a Selection,
    output: PathBuf,
    add: Add<'a>,
    count: &'a mut Count,
}

impl Packer<'_> {
    fn add_tree(&mut self, root: &Path, root_name: &str) -> Result<()> {
        let Selection { include, exclude } = self.selection;
        let walk = WalkDir::new(root)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(|found| found.depth() == 0 || !exclude.match_file(root, found.path()));

        for found in walk {
            let found = found.map_err(|error| {
                let path = error.path().unwrap_or(root).to_owned();
                Error::from(io::Error::from(error)).in_file(path)
            })?;

            let path = found.path();
            let is_included =
                found.depth() == 0 || include.is_empty() || include.match_file(root, path);
            if !is_included || path == self.output {
                continue;
            }

            let mut name = root_name.to_owned();
            for part in path.iter().skip(root.iter().count()) {
                name.push('/');
                name += &decoded(self.context, part)?;
            }
            self.add_one(path, name).map_err(|error| error.in_file(path))?;
        }
        Ok(())
    }

    fn add_one(&mut self, path: &Path, name: String) -> Result<()> {
        let metadata = path.symlink_metadata()?;
        let kind = if metadata.is_dir() {
            Kind::Folder
        } else if metadata.is_file() {
            Kind::File { size: metadata.len() }
        } else if metadata.is_symlink() {
            Kind::Link(decoded(self.context, fs::read_link(path)?.as_os_str())?)
        } else {
            let detail = format_args!("{name} is a device, pipe or socket and is left out");
            self.context.lose(LossKind::Resource, detail);
            self.count.left_out += Tally::entry(0);
            return Ok(());
        };

        let entry = Entry { name, kind, mode: mode(&metadata), modified: modified(&metadata) };
        let Kind::File { size } = entry.kind else {
            self.count.kept += Tally::entry(0);
            return (self.add)(&entry, &mut io::empty());
        };

        let mut content = Metered::unlimited(self.context, File::open(path)?.take(size));
        (self.add)(&entry, &mut content)?;
        if content.unpacked < size {
            return Err(Error::failed("the file shrank while it was packed").with_hint("try again"));
        }

        self.count.kept += Tally::entry(size);
        Ok(())
    }
}

fn modified(metadata: &Metadata) -> Option<i64> {
    let since_epoch = metadata.modified().ok()?.duration_since(UNIX_EPOCH).ok()?;
    Some(since_epoch.as_secs() as i64)
}

#[cfg(unix)]
fn mode(metadata: &Metadata) -> Option<u32> {
    Some(std::os::unix::fs::MetadataExt::mode(metadata))
}

#[cfg(not(unix))]
fn mode(_: &Metadata) -> Option<u32> {
    None
}
