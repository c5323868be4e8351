//! From the caller's inputs to regular files of known formats.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::Job;
use crate::base::address::Address;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{self, Category, Format, Trait};
use crate::base::source::Source;
use crate::engine::handler::Handler;
use crate::engine::registry::Registry;
use crate::engine::request::Input;
use crate::engine::route::{Leg, Route};

/// Far below the limit on unpacking, which also moves it, since a server can send without end.
const DEFAULT_MAX_DOWNLOAD: u64 = 1_000_000_000;

pub(crate) struct Intake {
    pub source: Source,
    pub size: u64,
    pub modified: Option<SystemTime>,
}

pub(super) fn take(job: &Job, input: &Input) -> Result<Intake> {
    let origin = input.name();
    if let Some(address) = Address::of(origin) {
        return fetch(job, address);
    }

    let (path, folder) = match input {
        Input::Stdin => (spool(job, io::stdin().lock())?, None),
        Input::Bytes(bytes) => (spool(job, bytes.as_slice())?, None),
        Input::Path(path) => {
            job.check_allowed(path)?;
            let kind = fs::metadata(path)?.file_type();
            if is_descriptor(path) || !(kind.is_file() || kind.is_dir()) {
                (spool(job, File::open(path)?)?, None)
            } else {
                let path = std::path::absolute(path)?;
                let folder = path.parent().map(Path::to_owned);
                (path, folder)
            }
        }
    };
    take_file(job, path, origin, folder)
}

/// `path` holds what has come from stdin.
pub(super) fn take_spooled(job: &Job, path: PathBuf) -> Result<Intake> {
    take_file(job, path, Input::Stdin.name(), None)
}

/// `folder` is where its links start, if it has a place of its own.
fn take_file(job: &Job, path: PathBuf, origin: &Path, folder: Option<PathBuf>) -> Result<Intake> {
    let metadata = fs::metadata(&path)?;
    let format = if metadata.is_dir() { format::FOLDER } else { detect(job, &path, origin)? };
    let link_folders = folder.or_else(|| std::env::current_dir().ok()).into_iter().collect();
    Ok(Intake {
        source: Source { path, format, origin: origin.to_owned(), is_original: true, link_folders },
        size: metadata.len(),
        modified: metadata.modified().ok(),
    })
}

fn fetch(job: &Job, address: Address) -> Result<Intake> {
    let Some(download) = job.registry.fetcher.filter(|_| job.limits.allow_network) else {
        return Err(Error::failed("this is an address, and the network is not used unasked")
            .with_hint("add --allow-network to fetch it"));
    };

    let folder = job.workspace.new_folder()?;
    let path = folder.join("input");
    let max_bytes = job.settings.options.max_unpacked.unwrap_or(DEFAULT_MAX_DOWNLOAD);
    let sent = download(&job.context(), address, &path, max_bytes)?;

    // Its links start from where the redirects ended.
    let origin = PathBuf::from(sent.address);
    let name = Address::of(&origin).unwrap_or(address).name_for_detection(&sent.content_type);
    let format = detect(job, &path, &name)?;
    Ok(Intake {
        size: fs::metadata(&path)?.len(),
        source: Source { path, format, origin, is_original: true, link_folders: vec![folder] },
        // Whatever was made of it earlier may be out of date.
        modified: Some(SystemTime::now()),
    })
}

/// A name for one of this process's open files, which means something else to a child process.
pub(crate) fn is_descriptor(path: &Path) -> bool {
    let names = ["/dev/stdin", "/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];
    names.iter().any(|name| path.starts_with(name))
}

/// Handlers seek and read twice, so a stream becomes a file first.
fn spool(job: &Job, mut stream: impl Read) -> Result<PathBuf> {
    let path = job.workspace.new_folder()?.join("input");
    io::copy(&mut stream, &mut File::create(&path)?)?;
    Ok(path)
}

fn detect(job: &Job, path: &Path, name: &Path) -> Result<Format> {
    let detection = format::detect_file(path, name)?;
    let found = detection.format;

    if let Some(named) = job.settings.from {
        // `--from csv` on a compressed file speaks of what it holds.
        let includes_wrapper =
            named.medium() == Category::Archive || named.shares_container_with(found);
        let is_inside = found.has(Trait::Wrapper) && !includes_wrapper;
        return Ok(if is_inside { found } else { named });
    }

    if let Some(named) = detection.overruled {
        let outcome = if found.is_unread() { "" } else { ", so it is read as that" };
        job.note(format!("the name says {named} but the content is {found}{outcome}"));
    }
    Ok(known_to_programs(job.registry, found, name))
}

/// An installed program may know an extension that the catalogue lacks.
pub(crate) fn known_to_programs(registry: &Registry, detected: Format, name: &Path) -> Format {
    if detected != format::UNKNOWN || name.extension().is_none() {
        return detected;
    }

    // The catalogue's own extensions have been weighed against the content already.
    registry.working().for_each(drop);
    match Format::announced_by(name) {
        Some((format, _)) if !format.is_catalogued() => format,
        _ => detected,
    }
}

/// Has the installed programs look into an input that nothing else reads. That starts a process, so
/// it is for a file that was named, and whose content is wanted.
pub(super) fn ask_programs(job: &Job, source: &mut Source) {
    if source.format.is_left_to_programs()
        && job.settings.from.is_none()
        && let Some(format) = recognized(job.registry, &job.context(), &source.path)
    {
        source.format = format;
    }
}

/// What an installed program takes a file's content for.
pub(crate) fn recognized(registry: &Registry, context: &Context, path: &Path) -> Option<Format> {
    registry.working().find_map(|(member, abilities)| {
        let read = abilities.iter().filter_map(|ability| ability.from.as_deref());
        member.handler.recognize(context, path, &read.collect::<Vec<_>>().concat())
    })
}

/// The step that takes the file out of a compressed input, to the format found inside.
pub(crate) fn unwrapping(
    registry: &Registry,
    source: &Source,
    named: Option<Format>,
) -> Result<Option<Leg>> {
    if !source.format.has(Trait::Wrapper) {
        return Ok(None);
    }

    for (handler, member) in registry.members.iter().enumerate() {
        let Some(head) = member.handler.peek(source, format::HEAD_SIZE) else { continue };
        let head = head?;

        let to = match named {
            Some(named) if !named.has(Trait::Wrapper) => named,
            _ => detect_inside(member.handler.as_ref(), source, head),
        };
        return Ok(Some(Leg {
            handler,
            from: source.format,
            to,
            joins: false,
            on_request: false,
            is_provisional: false,
        }));
    }
    Ok(None)
}

/// The format of the file in a wrapper, which begins with `head`.
fn detect_inside(handler: &dyn Handler, wrapper: &Source, head: Vec<u8>) -> Format {
    /// Of a larger container, the first entries and the name must tell the kind.
    const MAX_CONTAINER_BYTES: usize = 32 << 20;

    let mut content = head;
    if content.len() == format::HEAD_SIZE
        && format::is_container(&content)
        && let Some(Ok(whole)) = handler.peek(wrapper, MAX_CONTAINER_BYTES)
    {
        content = whole;
    }
    format::detect_head(&content, &wrapper.file_name().with_extension("")).format
}

/// Whether the input, or what it holds compressed, is a collection of files.
pub(super) fn is_archive(job: &Job, source: &Source) -> bool {
    let format = match unwrapping(job.registry, source, job.settings.from) {
        Ok(leg) => leg.map_or(source.format, |leg| leg.to),
        // The route will say what is wrong with it.
        Err(_) => return true,
    };
    format.as_archive().is_some() || format.has(Trait::HoldsFiles)
}

/// Whether the input is named like a file of `format`, and is something of another kind.
pub(super) fn only_shares_extension(source: &Source, format: Format) -> bool {
    let named = Format::announced_by(&source.origin).map(|(named, _)| named);
    let is_alike =
        source.format.medium() == format.medium() && source.format.is_text() == format.is_text();
    named == Some(format) && !is_alike
}

/// Settles how the inputs that no handler reads enter a route to `target`, before it is planned.
pub(super) fn admit_unread(job: &Job, routes: &mut [Route], target: Format) {
    for route in routes.iter_mut() {
        let format = route.reached_format();
        let base = format.read_as(target);
        if base == format {
            continue;
        }

        route.reinterpret(base);
        if base.has(Trait::Structure) {
            job.note(format!("{format} is not read as such, so it is converted as plain {base}"));
        }
    }

    // A compressed file is packed as it is. An archive in it must not escape the refusal that way.
    if let [route] = routes
        && route.legs.is_empty()
        && !target.has(Trait::Wrapper)
        && let Ok(Some(leg)) = unwrapping(job.registry, &route.source, job.settings.from)
        && leg.to.has(Trait::HoldsFiles)
    {
        route.legs.push(leg);
    }
}

/// An empty text is an empty document, and anything can be packed; other formats need content.
pub(super) fn refuse_empty(intake: &Intake, target: Format) -> Result<()> {
    let Source { format, origin, .. } = &intake.source;
    let is_packed = target.medium() == Category::Archive && format.medium() != Category::Archive;
    // Empty input on a pipe usually means that the command before it failed.
    let is_text = format.is_text() && format.medium() != Category::Image;
    let has_meaning = is_text && (target.medium() != Category::Image || origin != Path::new("-"));
    if intake.size > 0 || is_packed || has_meaning || *format == format::FOLDER {
        return Ok(());
    }
    Err(Error::damaged("it is empty").with_hint("check what wrote it").in_file(origin))
}
