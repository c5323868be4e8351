//! 7-Zip archives.

use std::fs::File;
use std::io::{BufReader, BufWriter, Cursor, Read, Write};

use sevenz_rust2::{ArchiveEntry, ArchiveReader, ArchiveWriter, Password, SourceReader};

use super::{Add, Entry, Kind, LINK_TYPE, TYPE_BITS, from_windows, link_target, to_windows};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::engine::step::Step;

/// Among the Windows attributes: the upper half holds a Unix mode.
const HAS_UNIX_MODE: u32 = 0x8000;
const FOLDER_ATTRIBUTE: u32 = 0x10;
/// Small files are compressed together in blocks of about this size, which is what makes 7z small.
const SOLID_BYTES: u64 = 16 << 20;

fn failure(error: sevenz_rust2::Error) -> Error {
    use sevenz_rust2::Error::{
        Io, MaybeBadPassword, PasswordRequired, UnsupportedCompressionMethod,
    };
    match error {
        PasswordRequired => Error::locked(),
        MaybeBadPassword(_) => Error::wrong_password(),
        Io(error, _) => error.into(),
        UnsupportedCompressionMethod(name) => {
            Error::unsupported(format_args!("the method {name} is not read"))
        }
        other => Error::damaged(other),
    }
}

pub(super) fn read(step: &Step, source: &Source, add: Add) -> Result<()> {
    let password = step.options.password();
    let key = password.as_deref().map_or(Password::empty(), Password::from);
    let mut archive =
        ArchiveReader::new(BufReader::new(File::open(&source.path)?), key).map_err(failure)?;
    // Its threads hold whole blocks in memory.
    archive.set_thread_count(1);
    let mut ours = None;
    let outcome = archive.for_each_entries(|entry, content| {
        add_entry(entry, content, add).map(|()| true).map_err(|error| {
            ours = Some(error);
            std::io::Error::other("stopped").into()
        })
    });
    if password.is_some() && outcome.is_ok() {
        step.note("the new archive is not encrypted");
    }
    match ours {
        Some(error) if password.is_some() && error.kind() == ErrorKind::Damaged => {
            Err(error.with_hint("check --password"))
        }
        Some(error) => Err(error),
        None => outcome.map_err(failure),
    }
}

fn add_entry(entry: &ArchiveEntry, content: &mut dyn Read, add: Add) -> Result<()> {
    let mode = Some(entry.windows_attributes)
        .filter(|bits| bits & HAS_UNIX_MODE != 0)
        .map(|bits| bits >> 16);
    let kind = match mode {
        // A mark that tells an update to delete a file.
        _ if entry.is_anti_item => return Ok(()),
        _ if entry.is_directory => Kind::Folder,
        Some(mode) if mode & TYPE_BITS == LINK_TYPE => link_target(content)?,
        _ => Kind::File { size: entry.size },
    };
    let name = if mode.is_some() { entry.name.clone() } else { entry.name.replace('\\', "/") };
    let name = if name.is_empty() { "contents".into() } else { name.trim_end_matches('/').into() };
    let modified =
        entry.has_last_modified_date.then(|| from_windows(entry.last_modified_date.into()));
    add(&Entry { name, kind, mode, modified }, content)
}

pub(super) fn write(step: &Step, fill: impl FnOnce(Add) -> Result<()>) -> Result<()> {
    let archive =
        ArchiveWriter::new(BufWriter::new(File::create(step.output()?)?)).map_err(failure)?;
    let mut writer = Writer { archive, block: Vec::new(), block_bytes: 0 };
    fill(&mut |entry, content| writer.add(entry, content))?;
    writer.end_block()?;
    Ok(writer.archive.finish()?.flush()?)
}

struct Writer {
    archive: ArchiveWriter<BufWriter<File>>,
    block: Vec<(ArchiveEntry, Vec<u8>)>,
    block_bytes: u64,
}

impl Writer {
    fn add(&mut self, entry: &Entry, content: &mut dyn Read) -> Result<()> {
        let (mut own, type_bits) = match entry.kind {
            Kind::Folder => (ArchiveEntry::new_directory(&entry.name), 0o040_000),
            Kind::File { .. } => (ArchiveEntry::new_file(&entry.name), 0o100_000),
            _ => (ArchiveEntry::new_file(&entry.name), LINK_TYPE),
        };
        own.has_windows_attributes = true;
        own.windows_attributes = (type_bits | entry.permissions()) << 16
            | HAS_UNIX_MODE
            | if own.is_directory { FOLDER_ATTRIBUTE } else { 0 };
        if let Some(ticks) = entry.modified.and_then(to_windows) {
            (own.has_last_modified_date, own.last_modified_date) = (true, ticks.into());
        }
        let mut bytes = Vec::new();
        match &entry.kind {
            Kind::Link(target) | Kind::HardLink(target) => bytes.extend(target.as_bytes()),
            Kind::Folder | Kind::File { size: 0 } => return self.push(own, None),
            Kind::File { size } if *size > SOLID_BYTES => return self.push(own, Some(content)),
            Kind::File { size } => _ = content.take(*size).read_to_end(&mut bytes)?,
        }
        self.block_bytes += bytes.len() as u64;
        self.block.push((own, bytes));
        if self.block_bytes > SOLID_BYTES { self.end_block() } else { Ok(()) }
    }

    fn push(&mut self, entry: ArchiveEntry, content: Option<&mut dyn Read>) -> Result<()> {
        self.archive.push_archive_entry(entry, content).map(drop).map_err(failure)
    }

    fn end_block(&mut self) -> Result<()> {
        self.block_bytes = 0;
        let (entries, contents): (Vec<_>, Vec<_>) = self
            .block
            .drain(..)
            .map(|(entry, bytes)| (entry, SourceReader::new(Cursor::new(bytes))))
            .unzip();
        if entries.is_empty() {
            Ok(())
        } else {
            self.archive.push_archive_entries(entries, contents).map(drop).map_err(failure)
        }
    }
}
