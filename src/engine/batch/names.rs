//! Naming a batch's outputs so that none replaces another, or an input.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use super::{Batch, Fate, Item};
use crate::base::confine;
use crate::base::error::Error;
use crate::base::format::{Category, Format, Trait};
use crate::engine::job::without_extension;
use crate::engine::request::Existing;

/// Tells files apart as a file system that ignores letter case would, through links to folders.
#[derive(Default)]
struct Places(HashMap<PathBuf, PathBuf>);

impl Places {
    /// A hash, to keep a large batch small. A collision would only give a file its longer name.
    fn key(&mut self, path: &Path) -> u64 {
        let folder =
            path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let resolve = || confine::resolve(folder).unwrap_or_else(|| folder.to_owned());
        let real = self.0.entry(folder.to_owned()).or_insert_with(resolve);
        let mut hasher = DefaultHasher::new();
        real.join(path.file_name().unwrap_or_default())
            .to_string_lossy()
            .to_lowercase()
            .hash(&mut hasher);
        hasher.finish()
    }
}

/// The files that a batch reads, protects or plans to write.
#[derive(Debug)]
pub(crate) struct Taken(HashSet<u64>);

impl Taken {
    pub fn has_any(&self, paths: &[PathBuf]) -> bool {
        let mut places = Places::default();
        paths.iter().any(|path| self.0.contains(&places.key(path)))
    }
}

fn extension(batch: &Batch) -> &str {
    batch.extension.as_deref().unwrap_or(batch.to.extension())
}

/// The input's own name, in the output's folder.
fn place_of(batch: &Batch, item: &Item) -> PathBuf {
    batch.out_dir.as_ref().map_or(item.input.clone(), |out| out.join(&item.relative))
}

pub(super) fn short_name(batch: &Batch, item: &Item) -> PathBuf {
    with_suffix(&stem(&place_of(batch, item), batch.to, &item.input), extension(batch))
}

/// With the input's extension too: `x.png.webp`.
pub(super) fn long_name(batch: &Batch, item: &Item) -> PathBuf {
    with_suffix(&place_of(batch, item), extension(batch))
}

pub(super) fn assign(batch: &Batch, items: &mut [Item]) -> Taken {
    let mut places = Places::default();
    let short_name = |item: &Item| short_name(batch, item);

    let is_resuming = matches!(batch.settings.existing, Existing::Skip | Existing::Update);
    let wants_change = !batch.settings.options.is_plain() && !is_resuming;
    let mut inputs = HashSet::new();
    for item in items.iter_mut().filter(|item| matches!(item.fate, Fate::Convert(_))) {
        let key = places.key(&item.input);
        let is_own_output = places.key(&short_name(item)) == key;
        if is_own_output && item.is_named && wants_change {
            let error = Error::failed("the output would replace its own input");
            item.fate = Fate::Fail(Box::new(
                error.with_hint("name another place with --output or --out-dir"),
            ));
            inputs.insert(key);
        } else if is_own_output {
            // Such a file is no input: it is usually what an earlier run of this batch wrote.
            item.fate = Fate::Skip("it is its own output; --out-dir converts it again");
        } else {
            inputs.insert(key);
        }
    }
    let mut claims: HashMap<u64, usize> = HashMap::new();
    for item in items.iter().filter(|item| matches!(item.fate, Fate::Convert(_))) {
        *claims.entry(places.key(&short_name(item))).or_default() += 1;
    }
    let kept =
        items.iter().filter(|item| matches!(item.fate, Fate::Skip(_)) && is_replacing(batch));
    inputs.extend(kept.map(|item| places.key(&item.input)).collect::<Vec<_>>());

    let mut given = HashSet::new();
    for item in items.iter_mut().filter(|item| matches!(item.fate, Fate::Convert(_))) {
        let (short, whole) = (short_name(item), place_of(batch, item));
        let key = places.key(&short);
        if claims[&key] == 1 && !inputs.contains(&key) {
            item.fate = Fate::Convert(short);
            continue;
        }
        let numbered =
            (2..).map(|number| with_suffix(&whole, &format!("{number}.{}", extension(batch))));
        let free = [long_name(batch, item)].into_iter().chain(numbered).find(|name| {
            let key = places.key(name);
            !claims.contains_key(&key) && !inputs.contains(&key) && given.insert(key)
        });
        item.fate = Fate::Convert(free.unwrap_or(short));
    }
    Taken(inputs.into_iter().chain(claims.into_keys()).chain(given).collect())
}

/// With `--overwrite`, a file that the walk found might be an original, so it is never replaced.
fn is_replacing(batch: &Batch) -> bool {
    batch.settings.existing == Existing::Overwrite
}

/// `a.csv` compresses to `a.csv.gz`, and `a.csv.gz` converts to `a.json`.
fn stem(place: &Path, target: Format, input: &Path) -> PathBuf {
    let announced = Format::announced_by(place).map(|(format, _)| format);
    let is_wrapped = announced.is_some_and(|format| format.has(Trait::Wrapper));
    match (is_wrapped, target.has(Trait::Wrapper)) {
        (false, true) if announced.is_none_or(|format| format.medium() != Category::Archive) => {
            place.to_owned()
        }
        (true, false) => without_extension(&without_extension(place)),
        _ if announced.is_none() && input.is_dir() => place.to_owned(),
        _ => without_extension(place),
    }
}

fn with_suffix(stem: &Path, extension: &str) -> PathBuf {
    let mut name = stem.as_os_str().to_owned();
    name.push(format!(".{extension}"));
    name.into()
}
