//! Archives: entries stream from one into the other, or from files and folders.

mod folder;
mod lzh;
mod names;
mod seven_zip;
mod tar;
mod zip;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek};

pub(super) use self::zip::failure as zip_failure;
use super::compress;
use crate::base::error::{Error, Result};
use crate::base::format::{
    self, Format, LZH, SEVEN_ZIP, TAR, TAR_BZ2, TAR_GZ, TAR_XZ, TAR_ZST, Trait, ZIP,
};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::unpack::Metered;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::preferences;

const TARS: [Format; 5] = [TAR, TAR_GZ, TAR_XZ, TAR_ZST, TAR_BZ2];
/// In a Unix mode.
const TYPE_BITS: u32 = 0o170_000;
const LINK_TYPE: u32 = 0o120_000;
const PERMISSION_BITS: u32 = 0o7777;

#[derive(Debug, Clone)]
struct Entry {
    /// Parts are joined by `/`, with none at the end.
    name: String,
    kind: Kind,
    mode: Option<u32>,
    /// Seconds since 1970, in UTC.
    modified: Option<i64>,
}

#[derive(Debug, Clone, PartialEq)]
enum Kind {
    File {
        size: u64,
    },
    Folder,
    Link(String),
    /// Another name of an earlier entry.
    HardLink(String),
}

impl Entry {
    fn permissions(&self) -> u32 {
        let usual = match self.kind {
            Kind::Folder => 0o755,
            Kind::Link(_) => 0o777,
            _ => 0o644,
        };
        self.mode.map_or(usual, |mode| mode & PERMISSION_BITS)
    }
}

/// Takes an entry with its content.
type Add<'a> = &'a mut dyn FnMut(&Entry, &mut dyn Read) -> Result<()>;

pub(super) struct Archive;

impl Handler for Archive {
    fn name(&self) -> &'static str {
        "archive"
    }

    fn abilities(&self) -> Vec<Ability> {
        let written = [TARS.as_slice(), &[ZIP, SEVEN_ZIP]].concat();
        vec![
            Ability::new(&[written.as_slice(), &[LZH]].concat(), &written),
            Ability::from_anything(&written)
                .penalty(preferences::PACKING)
                .joins()
                .first_only()
                .on_request()
                .onward(Onward::Nowhere),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let archives: Vec<Source> = step.inputs.iter().filter_map(as_archive).collect();
        let is_repacked = archives.len() == step.inputs.len();
        if let ([only], true) = (archives.as_slice(), is_repacked && TARS.contains(&step.to))
            && TARS.contains(&only.format)
        {
            return tar::recompress(step, only);
        }
        if is_repacked && archives.len() > 1 {
            step.note("the archives' entries were merged");
        }
        let fill = |add: Add| match is_repacked {
            true => archives.iter().try_for_each(|source| {
                repack(step, source, add).map_err(|error| error.in_file(&source.origin))
            }),
            false => folder::read(step, add),
        };
        match step.to {
            ZIP => zip::write(step, fill),
            SEVEN_ZIP => seven_zip::write(step, fill),
            _ => tar::write(step, fill),
        }
    }
}

/// A compressed tar archive need not say so in its name.
fn as_archive(source: &Source) -> Option<Source> {
    if !source.format.has(Trait::Wrapper) {
        return (TARS.contains(&source.format) || matches!(source.format, ZIP | SEVEN_ZIP | LZH))
            .then(|| source.clone());
    }
    let head = compress::Compress.peek(source, 1024)?.ok()?;
    let (_, format) = compress::WRAPPED_TARS.into_iter().find(|pair| pair.0 == source.format)?;
    (format::detect_head(&head, "".as_ref()).format == TAR)
        .then(|| Source { format, ..source.clone() })
}

fn read(step: &Step, source: &Source, add: Add) -> Result<()> {
    let (mut unpacked, limit) = (0, step.limits().max_unpacked);
    let checked: Add = &mut |entry, content| {
        if entry.name.starts_with('/') || entry.name.split('/').any(|part| part == "..") {
            step.note(format_args!(
                "the name {} leads out of the folder that it is unpacked in",
                entry.name
            ));
        }
        let before = unpacked;
        let mut content = Metered { context: step, input: content, unpacked: &mut unpacked, limit };
        // The rest must be read too, for its checksum.
        add(entry, &mut content).and_then(|()| Ok(io::copy(&mut content, &mut io::sink())?))?;
        match entry.kind {
            Kind::File { size } if unpacked - before != size => {
                Err(Error::damaged(format_args!("{} is cut off", entry.name)))
            }
            _ => Ok(()),
        }
    };
    match source.format {
        ZIP => zip::read(step, source, checked),
        SEVEN_ZIP => seven_zip::read(step, source, checked),
        LZH => lzh::read(step, source, checked),
        _ => tar::read(step, source, checked),
    }
}

/// Only tar has hard links. For the others, a second pass adds their content again.
fn repack(step: &Step, source: &Source, add: Add) -> Result<()> {
    let mut links: HashMap<String, Vec<Entry>> = HashMap::new();
    read(step, source, &mut |entry, content| match &entry.kind {
        Kind::HardLink(target) if !TARS.contains(&step.to) => {
            links.entry(target.clone()).or_default().push(entry.clone());
            Ok(())
        }
        _ => add(entry, content),
    })?;
    if links.is_empty() {
        return Ok(());
    }
    step.note(format_args!("{} has no hard links, so they became copies", step.to));
    let mut copy = File::options()
        .read(true)
        .write(true)
        .create_new(true)
        .open(step.scratch_folder()?.join("linked"))?;
    read(step, source, &mut |target, content| {
        let Some(entries) = links.remove(&target.name) else { return Ok(()) };
        copy.rewind()?;
        let size = io::copy(content, &mut copy)?;
        entries.into_iter().try_for_each(|entry| {
            copy.rewind()?;
            add(&Entry { kind: target.kind.clone(), ..entry }, &mut (&copy).take(size))
        })
    })?;
    links.keys().for_each(|target| {
        step.lose(
            LossKind::Resource,
            format_args!("links to {target} are left out, as it is not in the archive"),
        )
    });
    Ok(())
}

/// The target of a link that an archive stores as its content.
fn link_target(content: &mut dyn Read) -> Result<Kind> {
    const LONGEST_PATH: u64 = 1 << 16;
    let mut target = Vec::new();
    content.take(LONGEST_PATH).read_to_end(&mut target)?;
    Ok(Kind::Link(String::from_utf8_lossy(&target).into_owned()))
}

/// MS-DOS times name no zone; as every unpacker does, they are read in the local one.
fn from_local(year: i32, [month, day, hour, minute, second]: [u8; 5]) -> Option<i64> {
    let time = jiff::civil::DateTime::new(
        year as i16,
        month as i8,
        day as i8,
        hour as i8,
        minute as i8,
        second as i8,
        0,
    )
    .ok()?;
    Some(jiff::tz::TimeZone::system().to_timestamp(time).ok()?.as_second())
}

/// Windows counts tenths of a microsecond from 1601.
const WINDOWS_TICKS: i64 = 10_000_000;
const WINDOWS_EPOCH: i64 = -11_644_473_600;

fn from_windows(ticks: u64) -> i64 {
    (ticks / WINDOWS_TICKS as u64) as i64 + WINDOWS_EPOCH
}

fn to_windows(seconds: i64) -> Option<u64> {
    seconds.checked_sub(WINDOWS_EPOCH)?.checked_mul(WINDOWS_TICKS)?.try_into().ok()
}
