//! Finding a batch's inputs.

use std::collections::HashMap;
use std::io;
use std::path::{Component, Path, PathBuf};
use std::str::FromStr;

use walkdir::{DirEntry, WalkDir};

use super::{Batch, Fate, Item};
use crate::base::error::{Error, Result};
use crate::base::format::{self, Category, Format, Trait};
use crate::base::globs::Globs;
use crate::base::source::Source;
use crate::engine::job;
use crate::engine::registry::Registry;
use crate::engine::route::{self, Wish};

/// One of N shares of a batch, written `K/N`. A file's share depends only on its relative path.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    index: u64,
    count: u64,
}

impl Shard {
    /// Scripts rely on this never changing: the CRC-32 of the path with `/` between its parts.
    pub(super) fn contains(self, relative: &Path) -> bool {
        let parts: Vec<&[u8]> = relative.iter().map(|part| part.as_encoded_bytes()).collect();
        u64::from(crc32fast::hash(&parts.join(&b'/'))) % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers =
            text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
        match numbers {
            Some((number, count)) if (1..=count).contains(&number) => {
                Ok(Self { index: number - 1, count })
            }
            _ => Err(Error::usage("expected K/N with K from 1 to N, such as 2/8")),
        }
    }
}

struct Walker<'a> {
    registry: &'a Registry,
    batch: &'a Batch,
    include: Globs,
    exclude: Globs,
    /// Why files of a format are left out, if they are.
    objections: HashMap<Format, Option<&'static str>>,
    items: Vec<Item>,
}

pub(super) fn collect(registry: &Registry, batch: &Batch) -> Result<Vec<Item>> {
    let (include, exclude) = (Globs::new(&batch.include)?, Globs::new(&batch.exclude)?);
    let mut walker =
        Walker { registry, batch, include, exclude, objections: HashMap::new(), items: Vec::new() };
    let packs_folders = batch.to.medium() == Category::Archive
        && !batch.to.has(Trait::Wrapper)
        && !batch.recursive
        && batch.include.is_empty();
    for path in &batch.paths {
        if path.is_dir() && !packs_folders {
            walker.walk(path);
            continue;
        }
        // `.` has no name to give its archive.
        let input = path
            .file_name()
            .map_or_else(|| path.canonicalize(), |_| Ok(path.components().collect()))?;
        let stays_inside =
            input.components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        let names = input.components().filter(|part| matches!(part, Component::Normal(_)));
        let relative = match batch.mirror_paths && stays_inside {
            true => names.collect(),
            false => input.file_name().unwrap_or_default().into(),
        };
        walker.items.push(Item {
            input,
            relative,
            is_named: true,
            fate: Fate::Convert(PathBuf::new()),
        });
    }
    Ok(walker.items)
}

impl Walker<'_> {
    fn walk(&mut self, root: &Path) {
        let batch = self.batch;
        // Several folders each keep their name, as with `cp -r`.
        let base = root
            .parent()
            .filter(|_| batch.paths.len() > 1 && root.file_name().is_some())
            .unwrap_or(root);
        let relative_of = |path: &Path| path.strip_prefix(base).unwrap_or(path).to_owned();
        let exclude = self.exclude.clone();
        let matches = |globs: &Globs, entry: &DirEntry| globs.match_file(root, entry.path());
        let is_output = |path: &Path| {
            batch.out_dir.iter().any(|out| same_file::is_same_file(out, path).unwrap_or(false))
        };
        let is_hidden = |entry: &DirEntry| entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_entered = |entry: &DirEntry| {
            !(is_hidden(entry) || matches(&exclude, entry) || is_output(entry.path()))
        };

        let depth = if batch.recursive { usize::MAX } else { 1 };
        let entries = WalkDir::new(root).min_depth(1).max_depth(depth).into_iter();
        let first = self.items.len();
        for entry in entries.filter_entry(|entry| !entry.file_type().is_dir() || is_entered(entry))
        {
            let (input, fate) = match entry {
                Err(error) => {
                    let path = error.path().unwrap_or(root).to_owned();
                    let cause =
                        error.into_io_error().unwrap_or_else(|| io::Error::other("cannot be read"));
                    (path, Fate::Fail(Box::new(cause.into())))
                }
                Ok(entry) if entry.file_type().is_dir() && batch.recursive => continue,
                Ok(entry) if matches(&exclude, &entry) => continue,
                Ok(entry) if entry.file_type().is_dir() => {
                    (entry.into_path(), Fate::Skip("a folder, without --recursive"))
                }
                Ok(entry) if !self.include.is_empty() && !matches(&self.include, &entry) => {
                    continue;
                }
                Ok(entry) if is_hidden(&entry) => (entry.into_path(), Fate::Skip("hidden")),
                Ok(entry) => {
                    let fate = self.fate(entry.path());
                    (entry.into_path(), fate)
                }
            };
            self.items.push(Item { relative: relative_of(&input), input, is_named: false, fate });
        }
        self.items[first..]
            .sort_by_cached_key(|item| (natural_key(&item.relative), item.relative.clone()));
    }

    fn fate(&mut self, path: &Path) -> Fate {
        // Links to folders are not followed, so that a loop of them ends.
        if !path.is_file() {
            return Fate::Skip("not a regular file");
        }
        match self.format_of(path) {
            Ok(format) => self.objection(format).map_or(Fate::Convert(PathBuf::new()), Fate::Skip),
            Err(error) => Fate::Fail(Box::new(error)),
        }
    }

    fn format_of(&self, path: &Path) -> Result<Format> {
        if let Some(named) = self.batch.settings.from {
            return Ok(named);
        }
        let registry = self.registry;
        let format =
            job::known_to_programs(registry, format::detect_file(path, path)?.format, path);
        if !format.has(Trait::Wrapper) || self.batch.to.medium() == Category::Archive {
            return Ok(format);
        }
        let (path, origin) = (std::path::absolute(path)?, path.to_owned());
        let source = Source { path, format, origin, is_original: true, link_folders: Vec::new() };
        Ok(job::unwrapping(registry, &source, None)?.map_or(format, |leg| leg.to))
    }

    fn objection(&mut self, format: Format) -> Option<&'static str> {
        let Batch { to, settings, include, .. } = self.batch;
        let is_asked_for = settings.from.is_some() || !include.is_empty();
        *self.objections.entry(format).or_insert_with(|| {
            let plan = match route::try_plan(self.registry, Wish::new(&[format], *to)) {
                Ok(plan) => plan,
                Err(obstacles) if obstacles.is_empty() => return Some("no route to the target"),
                // The job fails, and names the program that is missing.
                Err(_) => route::Plan::new(),
            };
            let is_visual = matches!(format.medium(), Category::Image | Category::Video)
                || format == format::PDF;
            let is_surprising = (to.medium() == Category::Image && !is_visual)
                || plan.values().flatten().any(|leg| leg.on_request);
            (is_surprising && !is_asked_for)
                .then_some("converted this way only with --from or --include")
        })
    }
}

/// Orders `p2` before `p10`, whatever the letter case.
fn natural_key(path: &Path) -> Vec<u8> {
    let text = path.to_string_lossy().to_lowercase();
    let mut key = Vec::with_capacity(text.len() + 4);
    for run in text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            let digits = &run[run.iter().take_while(|&&digit| digit == b'0').count()..];
            key.extend([b'0', digits.len().min(255) as u8]);
            key.extend(digits);
        } else {
            key.extend(run);
        }
    }
    key
}
