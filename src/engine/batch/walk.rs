//! Listing the files that a batch's paths stand for. No file is opened.

use std::io;
use std::path::{Component, Path, PathBuf};

use walkdir::{DirEntry, WalkDir};

use super::{Batch, Fate, Item};
use crate::base::address::Address;
use crate::base::error::Result;
use crate::base::format::{Category, Trait};
use crate::base::globs::Globs;
use crate::base::order::path_key;

struct Walk<'a> {
    batch: &'a Batch,
    root: &'a Path,
    include: &'a Globs,
    exclude: &'a Globs,
}

pub(super) fn list(batch: &Batch) -> Result<Vec<Item>> {
    let include = Globs::new(&batch.include)?;
    let exclude = Globs::new(&batch.exclude)?;

    let mut items = Vec::new();
    for path in &batch.paths {
        if path.is_dir() && !packs_folders(batch) {
            items.extend(Walk { batch, root: path, include: &include, exclude: &exclude }.items());
        } else {
            items.push(named_item(batch, path)?);
        }
    }
    Ok(items)
}

/// Whether a folder is one input, and becomes one archive.
pub(super) fn packs_folders(batch: &Batch) -> bool {
    let is_archive = batch.to.medium() == Category::Archive && !batch.to.has(Trait::Wrapper);
    is_archive && !batch.recursive && batch.include.is_empty()
}

fn named_item(batch: &Batch, path: &Path) -> Result<Item> {
    let (input, relative) = match Address::of(path) {
        Some(address) => (path.to_owned(), address.file_name()),
        None => {
            // `.` has no name to give its archive.
            let has_name = path.file_name().is_some();
            let input = if has_name { path.components().collect() } else { path.canonicalize()? };
            let relative = place_of_named(batch, &input);
            (input, relative)
        }
    };
    Ok(Item { input, relative, is_named: true, to: batch.to, fate: Fate::Convert(PathBuf::new()) })
}

fn place_of_named(batch: &Batch, input: &Path) -> PathBuf {
    let parts = input.components().filter(|part| *part != Component::CurDir);
    let stays_inside = parts.clone().all(|part| matches!(part, Component::Normal(_)));
    if batch.mirror_paths && stays_inside {
        parts.collect()
    } else {
        input.file_name().unwrap_or_default().into()
    }
}

impl Walk<'_> {
    /// In natural order.
    fn items(&self) -> Vec<Item> {
        let depth = if self.batch.recursive { usize::MAX } else { 1 };
        let entries = WalkDir::new(self.root).min_depth(1).max_depth(depth).into_iter();

        let mut items = Vec::new();
        for entry in entries.filter_entry(|entry| !self.is_closed_folder(entry)) {
            match entry {
                Ok(entry) => {
                    if let Some(fate) = self.fate(&entry) {
                        items.push(self.item(entry.into_path(), fate));
                    }
                }
                Err(error) => {
                    let path = error.path().unwrap_or(self.root).to_owned();
                    let cause = error.into_io_error().unwrap_or(io::Error::other("cannot be read"));
                    items.push(self.item(path, Fate::Fail(Box::new(cause.into()))));
                }
            }
        }
        items.sort_by_cached_key(|item| {
            (path_key(&item.relative.to_string_lossy()), item.relative.clone())
        });
        items
    }

    /// `None` for what is passed over without a word.
    fn fate(&self, entry: &DirEntry) -> Option<Fate> {
        let path = entry.path();
        if entry.file_type().is_dir() {
            return (!self.batch.recursive).then_some(Fate::Skip("a folder, without --recursive"));
        }
        let is_included = self.include.is_empty() || self.include.match_file(self.root, path);
        if !is_included || self.exclude.match_file(self.root, path) {
            return None;
        }

        Some(if is_hidden(entry) {
            Fate::Skip("hidden")
        } else if entry.file_type().is_file() || path.is_file() {
            Fate::Convert(PathBuf::new())
        } else {
            // Links to folders are not followed, so that a loop of them ends.
            Fate::Skip("not a regular file")
        })
    }

    fn is_closed_folder(&self, entry: &DirEntry) -> bool {
        if !entry.file_type().is_dir() {
            return false;
        }
        let mut out_dirs = self.batch.out_dir.iter();
        is_hidden(entry)
            || self.exclude.match_file(self.root, entry.path())
            || out_dirs.any(|out| same_file::is_same_file(out, entry.path()).unwrap_or(false))
    }

    fn item(&self, input: PathBuf, fate: Fate) -> Item {
        // Several folders each keep their name, as with `cp -r`.
        let keeps_name = self.batch.paths.len() > 1 && self.root.file_name().is_some();
        let base = self.root.parent().filter(|_| keeps_name).unwrap_or(self.root);
        let relative = input.strip_prefix(base).unwrap_or(&input).to_owned();
        Item { input, relative, is_named: false, to: self.batch.to, fate }
    }
}

fn is_hidden(entry: &DirEntry) -> bool {
    entry.file_name().as_encoded_bytes().starts_with(b".")
}
