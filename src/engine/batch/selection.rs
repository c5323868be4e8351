//! Which of the files that a batch has found are converted, by what they are.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::{Batch, Fate, Item};
use crate::base::environment::Environment;
use crate::base::error::{Error, Result};
use crate::base::format::{self, Category, Format, Trait};
use crate::base::observer::Unobserved;
use crate::base::source::Source;
use crate::engine::job::{self, NOT_CONCERNED};
use crate::engine::options::OptionSet;
use crate::engine::registry::Registry;
use crate::engine::route::{self, Wish};

const NO_ROUTE: &str = "no route to the target";
const NOT_WRITTEN: &str = "its format cannot be written; --to names another";
const OTHER_PART: &str = "read with another part of its split archive";
const ON_REQUEST: &str = "converted this way only with --from or --include";
const VIDEO_ON_REQUEST: &str = "a video, which becomes a picture only with --from or --include";

struct Selector<'a> {
    registry: &'a Registry,
    batch: &'a Batch,
    /// Whether the names say that pictures are among the files.
    has_pictures: bool,
    /// Why files of a format are left out, if they are.
    objections: HashMap<Format, Option<&'static str>>,
}

/// A file's format, and for a compressed file that of its content.
#[derive(Clone, Copy)]
struct Formats {
    outer: Format,
    content: Format,
}

/// Settles the fate of the wanted files, and of those whose outputs could clash with theirs.
/// The rest are dropped unopened.
pub(super) fn select(
    registry: &Registry,
    batch: &Batch,
    mut items: Vec<Item>,
    is_wanted: &dyn Fn(&Path) -> bool,
) -> Vec<Item> {
    let has_pictures =
        items.iter().any(|item| !item.is_named && is_named_like_a_picture(&item.input));
    if !items.iter().all(|item| is_wanted(&item.input)) {
        let wanted = items.iter().filter(|item| is_wanted(&item.input));
        let families: HashSet<String> = wanted.map(family_name).collect();
        items.retain(|item| families.contains(&family_name(item)));
    }

    let mut selector = Selector { registry, batch, has_pictures, objections: HashMap::new() };
    for item in items.iter_mut().filter(|item| item.is_converted()) {
        // A named file is tried whatever it is, unless its format must be known to name the target.
        if item.is_named && !batch.keeps_formats() {
            continue;
        }
        if let Err(error) = selector.settle(item) {
            item.fate = Fate::Fail(Box::new(error));
        }
    }

    let repacks = batch.to.medium() == Category::Archive && !batch.to.has(Trait::Wrapper);
    if repacks && batch.settings.from.is_none() {
        skip_other_parts(&mut items, is_wanted);
    }
    items
}

/// Each part of a split archive would give the whole of it once more.
fn skip_other_parts(items: &mut [Item], is_wanted: &dyn Fn(&Path) -> bool) {
    let converted = items.iter().filter(|item| item.is_converted() && is_wanted(&item.input));
    let converted: HashSet<PathBuf> = converted.map(|item| item.input.clone()).collect();

    for item in items.iter_mut().filter(|item| item.is_converted()) {
        let main = format::main_part(&item.input);
        if main.is_some_and(|main| main != item.input && converted.contains(&main)) {
            item.fate = Fate::Skip(OTHER_PART);
        }
    }
}

/// What the names of all outputs that could clash with this file's begin with.
fn family_name(item: &Item) -> String {
    let name = item.relative.file_name().unwrap_or_default().to_string_lossy();
    name.split(['.', '-']).next().unwrap_or_default().to_lowercase()
}

fn is_named_like_a_picture(path: &Path) -> bool {
    Format::announced_by(path).is_some_and(|(format, _)| format.medium() == Category::Image)
}

fn suggests_recording(extension: &str) -> bool {
    let named = Format::by_name(extension).map(Format::medium);
    let mut types = mime_guess::from_ext(extension).iter_raw();

    matches!(named, Some(Category::Audio | Category::Video))
        || types.any(|mime| mime.starts_with("audio/") || mime.starts_with("video/"))
}

impl Selector<'_> {
    fn settle(&mut self, item: &mut Item) -> Result<()> {
        if item.is_named && !item.input.is_file() {
            return Err(no_format_to_keep(item));
        }
        let Formats { outer, content } = self.formats_of(&item.input)?;
        if self.batch.keeps_formats() {
            item.to = outer;
        }

        let objection = match self.objections.get(&content) {
            Some(known) => *known,
            None => {
                let found = self.objection(content);
                *self.objections.entry(content).or_insert(found)
            }
        };
        // For a named file, the job's error says more than a reason for skipping it.
        let is_tried = item.is_named && (objection == Some(NOT_WRITTEN) || content.is_unread());
        if let Some(reason) = objection
            && !is_tried
        {
            item.fate = Fate::Skip(reason);
        }
        Ok(())
    }

    fn formats_of(&self, path: &Path) -> Result<Formats> {
        let Self { registry, batch, .. } = self;
        if let Some(named) = batch.settings.from
            && !batch.keeps_formats()
        {
            return Ok(Formats { outer: named, content: named });
        }

        let detected = format::detect_file(path, path)?.format;
        let named = job::known_to_programs(registry, detected, path);
        let outer = self.recognized(path, named).unwrap_or(named);
        if !outer.has(Trait::Wrapper) || batch.to.medium() == Category::Archive {
            let format = batch.settings.from.unwrap_or(outer);
            return Ok(Formats { outer: format, content: format });
        }

        let source = Source {
            path: std::path::absolute(path)?,
            format: outer,
            origin: path.to_owned(),
            is_original: true,
            link_folders: Vec::new(),
        };
        let unwrapping = job::unwrapping(registry, &source, batch.settings.from)?;
        Ok(Formats { outer, content: unwrapping.map_or(outer, |leg| leg.to) })
    }

    /// Asking a program takes its time, so of a folder's unknown files only those are shown to one
    /// whose extension suggests a recording.
    fn recognized(&self, path: &Path, detected: Format) -> Option<Format> {
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        let is_likely = match detected {
            format::UNKNOWN => suggests_recording(&extension),
            other => other.is_left_to_programs(),
        };
        if !is_likely || self.batch.keeps_formats() || self.batch.to.medium() == Category::Archive {
            return None;
        }

        let environment = Environment::new(self.batch.settings.options.limits(), &Unobserved, path);
        job::recognized(self.registry, &environment.context(), &std::path::absolute(path).ok()?)
    }

    fn objection(&self, format: Format) -> Option<&'static str> {
        let Batch { to, settings, include, .. } = self.batch;
        if self.batch.keeps_formats() {
            return self.objection_to_keeping(format);
        }
        let sources = [format];
        let wish = Wish { reads_pictures: settings.options.ocr, ..Wish::new(&sources, *to) };
        let plan = match route::try_plan(self.registry, wish) {
            Ok(plan) => plan,
            Err(obstacles) if obstacles.is_empty() => return Some(NO_ROUTE),
            // The job fails, and names the program that is missing.
            Err(_) => route::Plan::new(),
        };
        if settings.from.is_some() || !include.is_empty() {
            return None;
        }

        if to.medium() == Category::Image && format.medium() == Category::Video {
            // A folder of nothing but clips may well be meant to become animations.
            let becomes_animation = to.categories().contains(&Category::Video);
            return (self.has_pictures || !becomes_animation).then_some(VIDEO_ON_REQUEST);
        }
        let is_visual = format.medium() == Category::Image || format.has(Trait::Pages);
        let is_surprising = (to.medium() == Category::Image && !is_visual)
            || plan.values().flatten().any(|leg| leg.on_request);
        is_surprising.then_some(ON_REQUEST)
    }

    fn objection_to_keeping(&self, format: Format) -> Option<&'static str> {
        let options = &self.batch.settings.options;
        // A file that cannot be encrypted fails, lest it be taken for protected.
        if options.encrypt.is_some() {
            return None;
        }

        let is_concerned = OptionSet::concerning(format).has_any_given(options)
            || (options.safe && format.medium() == Category::Document)
            || (options.is_plain() && !options.safe);
        if !is_concerned {
            return Some(NOT_CONCERNED);
        }

        match route::try_plan(self.registry, Wish::new(&[format], format)) {
            Err(obstacles) if obstacles.is_empty() => Some(NOT_WRITTEN),
            _ => None,
        }
    }
}

fn no_format_to_keep(item: &Item) -> Error {
    match item.input.metadata() {
        Err(error) if !item.is_address() => error.into(),
        _ => Error::usage("only a regular file can keep its format and its name")
            .with_hint("name an output file, or a format with --to"),
    }
}
