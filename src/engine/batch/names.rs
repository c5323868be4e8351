//! Naming a batch's outputs so that none replaces another, or an input.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use super::{Batch, Fate, Item};
use crate::base::confine;
use crate::base::error::Error;
use crate::base::format::{Category, Format, Trait};
use crate::base::mark;
use crate::engine::publish::without_extension;
use crate::engine::request::Existing;

/// A hash of a path, to keep a large batch small. A collision would only give a file its longer name.
type Key = u64;

/// Tells files apart as a file system that ignores letter case would, through links to folders.
#[derive(Default)]
struct Places {
    real_folders: HashMap<PathBuf, PathBuf>,
}

impl Places {
    fn key(&mut self, path: &Path) -> Key {
        let name = path.file_name().unwrap_or_default();
        key_of(&self.real_folder(path).join(name))
    }

    fn folder_key(&mut self, path: &Path) -> Key {
        key_of(self.real_folder(path))
    }

    fn real_folder(&mut self, path: &Path) -> &Path {
        let parent = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let folder = parent.unwrap_or(Path::new("."));
        self.real_folders
            .entry(folder.to_owned())
            .or_insert_with(|| confine::resolve(folder).unwrap_or_else(|| folder.to_owned()))
    }
}

fn key_of(path: &Path) -> Key {
    let mut hasher = DefaultHasher::new();
    path.to_string_lossy().to_lowercase().hash(&mut hasher);
    hasher.finish()
}

/// The files that a batch reads or plans to write, and the folders that it reads from.
#[derive(Debug, Default)]
pub(crate) struct Taken {
    files: HashSet<Key>,
    input_folders: HashSet<Key>,
}

impl Taken {
    pub fn has_any(&self, paths: &[PathBuf]) -> bool {
        let mut places = Places::default();
        paths.iter().any(|path| self.files.contains(&places.key(path)))
    }

    pub fn is_beside_an_input(&self, path: &Path) -> bool {
        self.input_folders.contains(&Places::default().folder_key(path))
    }
}

/// The input's name with the target's extension in place of its own: `x.webp`.
pub(super) fn short_name(batch: &Batch, item: &Item) -> PathBuf {
    let place = place_of(batch, item);
    if batch.keeps_formats() {
        return place;
    }
    stem(&place, item).with_added_extension(extension(batch, item))
}

/// With the input's extension too: `x.png.webp`.
pub(super) fn long_name(batch: &Batch, item: &Item) -> PathBuf {
    place_of(batch, item).with_added_extension(extension(batch, item))
}

/// Gives each converted file its output.
pub(super) fn assign(batch: &Batch, items: &mut [Item]) -> Taken {
    let mut places = Places::default();
    if batch.in_place {
        assign_own_names(items);
        return Taken::default();
    }

    let mut taken = Taken::default();
    for item in items.iter_mut().filter(|item| item.is_converted() && !item.is_address()) {
        let key = places.key(&item.input);
        taken.input_folders.insert(places.folder_key(&item.input));
        if places.key(&short_name(batch, item)) == key {
            item.fate = fate_of_own_output(batch, item);
        }
        if !matches!(item.fate, Fate::Skip(_)) {
            taken.files.insert(key);
        }
    }

    let mut claims: HashMap<Key, usize> = HashMap::new();
    for item in items.iter().filter(|item| item.is_converted()) {
        *claims.entry(places.key(&short_name(batch, item))).or_default() += 1;
    }

    for item in items.iter_mut().filter(|item| item.is_converted()) {
        let short = short_name(batch, item);
        let key = places.key(&short);
        // An earlier result keeps its name, whatever files have come or gone since.
        let is_due = mark::names_source(&short, &item.input)
            || (claims[&key] == 1 && !mark::names_source(&long_name(batch, item), &item.input));
        if is_due && taken.files.insert(key) {
            item.fate = Fate::Convert(short);
            continue;
        }

        let free = longer_names(batch, item).find(|name| {
            let key = places.key(name);
            !claims.contains_key(&key) && taken.files.insert(key)
        });
        item.fate = Fate::Convert(free.unwrap_or(short));
    }
    taken.files.extend(claims.into_keys());
    taken
}

/// A file that is reached twice, by a link or a repeated name, must not be changed twice.
fn assign_own_names(items: &mut [Item]) {
    let mut seen = HashSet::new();
    for item in items.iter_mut().filter(|item| item.is_converted()) {
        let real = item.input.canonicalize().unwrap_or_else(|_| item.input.clone());
        item.fate = if seen.insert(real) {
            Fate::Convert(item.input.clone())
        } else {
            Fate::Skip("it is in this batch under another name too")
        };
    }
}

fn fate_of_own_output(batch: &Batch, item: &Item) -> Fate {
    let is_resuming = matches!(batch.settings.existing, Existing::Skip | Existing::Update);
    let wants_change = !batch.settings.options.is_plain() && !is_resuming;
    if (item.is_named && wants_change) || batch.keeps_formats() {
        let error = Error::failed("the output would replace its own input").with_hint(
            "name another place with --output or --out-dir, or use --in-place instead of --to",
        );
        return Fate::Fail(Box::new(error));
    }
    // Such a file is no input: it is usually what an earlier run of this batch wrote.
    Fate::Skip("it is its own output; --out-dir converts it again")
}

/// `x.png.webp`, `x.png.2.webp` and so on.
fn longer_names(batch: &Batch, item: &Item) -> impl Iterator<Item = PathBuf> {
    let (place, extension) = (place_of(batch, item), extension(batch, item));
    let numbered =
        (2..).map(move |number| place.with_added_extension(format!("{number}.{extension}")));
    [long_name(batch, item)].into_iter().chain(numbered)
}

fn extension<'a>(batch: &'a Batch, item: &Item) -> &'a str {
    batch.extension.as_deref().unwrap_or(item.to.extension())
}

/// The input's own name, in the output's folder.
fn place_of(batch: &Batch, item: &Item) -> PathBuf {
    match &batch.out_dir {
        Some(folder) => folder.join(&item.relative),
        None if item.is_address() => item.relative.clone(),
        None => item.input.clone(),
    }
}

/// `a.csv` compresses to `a.csv.gz`, and `a.csv.gz` converts to `a.json`.
fn stem(place: &Path, item: &Item) -> PathBuf {
    let announced = Format::announced_by(place).map(|(format, _)| format);
    let is_wrapped = announced.is_some_and(|format| format.has(Trait::Wrapper));
    let is_archive = announced.is_some_and(|format| format.medium() == Category::Archive);

    match (is_wrapped, item.to.has(Trait::Wrapper)) {
        (false, true) if !is_archive => place.to_owned(),
        (true, false) => without_extension(&without_extension(place)),
        _ if announced.is_none() && item.input.is_dir() => place.to_owned(),
        _ => without_extension(place),
    }
}
