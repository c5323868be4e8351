//! Entries as the files of a new folder.
//!
//! Nothing is written outside it: every folder on the way to a name is one that was made here,
//! and a file is only ever created anew, which follows no link.

mod attributes;
mod names;

use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use super::Fill;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::codecs::archive::entry::{Entry, Kind};
use crate::codecs::archive::{Count, Target};
use attributes::Attributes;

const BUFFER_BYTES: usize = 1 << 17;

pub(super) fn write(context: &Context, target: Target, fill: Fill) -> Result<Count> {
    fs::create_dir(target.path)?;
    let mut writer = Writer {
        context,
        root: target.path,
        attributes: Attributes::below(context, target.path)?,
        folders: HashSet::new(),
        listed_folders: HashMap::new(),
        files: HashMap::new(),
        has_outward_link: false,
        buffer: vec![0; BUFFER_BYTES],
        count: Count::default(),
    };

    fill(&mut |entry, content| {
        let outcome = if target.is_outline {
            writer.add(entry, &mut io::empty())
        } else {
            writer.add(entry, content)
        };
        outcome.map_err(|error| blame(entry, error))
    })?;
    writer.finish_folders()?;
    Ok(writer.count)
}

fn blame(entry: &Entry, error: io::Error) -> Error {
    if error.kind() != io::ErrorKind::InvalidFilename {
        return error.into();
    }
    Error::failed(format_args!("this file system cannot hold the name {}", entry.name))
        .with_hint("leave it out with --exclude; if it is garbled, try --encoding")
}

/// A file or a link that has been made.
#[derive(Clone)]
struct Made {
    /// Below the root. It differs from the entry's name where that was taken.
    place: PathBuf,
    bytes: u64,
    link_target: Option<String>,
}

struct Writer<'a> {
    context: &'a Context<'a>,
    root: &'a Path,
    attributes: Attributes<'a>,
    /// Known to be real folders. None is ever removed or replaced.
    folders: HashSet<PathBuf>,
    listed_folders: HashMap<PathBuf, Entry>,
    /// By the entries' names.
    files: HashMap<PathBuf, Made>,
    has_outward_link: bool,
    buffer: Vec<u8>,
    count: Count,
}

impl Writer<'_> {
    fn add(&mut self, entry: &Entry, content: &mut dyn Read) -> io::Result<()> {
        let Some(name) = names::below_root(&entry.name) else {
            return self.leave_out(entry, "its name leads out of the folder");
        };
        if entry.name.starts_with('/') {
            self.context.note("names that begin with / are unpacked inside the folder");
        }

        let is_folder = entry.kind == Kind::Folder;
        let folder = if is_folder { Some(name.as_path()) } else { name.parent() };
        let Some(folder) = folder else { return self.leave_out(entry, "it has no name") };
        if let Some(link) = self.make_folders(folder)? {
            let reason = format!("it would be written through the link {}", link.display());
            return self.leave_out(entry, &reason);
        }

        match &entry.kind {
            Kind::Folder => {
                self.list_folder(name, entry);
                Ok(())
            }
            Kind::File { .. } => self.add_file(name, entry, content),
            Kind::Link(target) => self.add_link(name, entry, target),
            Kind::HardLink(target) => self.add_hard_link(name, entry, target),
        }
    }

    fn leave_out(&mut self, entry: &Entry, reason: &str) -> io::Result<()> {
        let detail = format_args!("{} is left out, since {reason}", entry.name);
        self.context.lose(LossKind::Resource, detail);

        let bytes = if let Kind::File { size } = entry.kind { size } else { 0 };
        self.count.left_out += Tally::entry(bytes);
        Ok(())
    }

    /// Makes `folder` and those above it, or returns the link that stands in the way.
    fn make_folders(&mut self, folder: &Path) -> io::Result<Option<PathBuf>> {
        if self.folders.contains(folder) {
            return Ok(None);
        }

        let mut place = PathBuf::new();
        for part in folder {
            place.push(part);
            if self.folders.contains(&place) {
                continue;
            }

            // The file system knows best which names are the same to it.
            let path = self.root.join(&place);
            match fs::create_dir(&path) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                    let existing = path.symlink_metadata()?;
                    if existing.is_symlink() {
                        return Ok(Some(place));
                    }
                    if !existing.is_dir() {
                        self.move_aside(&place)?;
                        fs::create_dir(&path)?;
                    }
                }
                outcome => outcome?,
            }
            self.folders.insert(place.clone());
        }
        Ok(None)
    }

    /// For a file that has a folder's name.
    fn move_aside(&mut self, place: &Path) -> io::Result<()> {
        let spare = self.spare_place(place)?;
        fs::rename(self.root.join(place), self.root.join(&spare))?;

        for made in self.files.values_mut().filter(|made| made.place == place) {
            made.place.clone_from(&spare);
        }
        Ok(())
    }

    fn spare_place(&self, taken: &Path) -> io::Result<PathBuf> {
        let mut spares = names::spares(taken);
        let spare = spares.find(|spare| self.root.join(spare).symlink_metadata().is_err());
        let spare = spare.ok_or(io::ErrorKind::AlreadyExists)?;

        self.context.note(format_args!(
            "{} is unpacked as {}, since another entry has its name",
            taken.display(),
            spare.display()
        ));
        Ok(spare)
    }

    fn list_folder(&mut self, name: PathBuf, entry: &Entry) {
        let is_root = name.as_os_str().is_empty();
        if is_root || self.listed_folders.insert(name, entry.clone()).is_some() {
            self.count.repeats += 1;
        } else {
            self.count.kept += Tally::entry(0);
        }
    }

    /// Runs `create` for the place of `name`, or for a spare one if something else is there.
    fn create<T>(
        &mut self,
        name: &Path,
        create: &dyn Fn(&Path) -> io::Result<T>,
    ) -> io::Result<(PathBuf, T)> {
        // As with tar, to which newer versions of a file are appended.
        if let Some(earlier) = self.files.remove(name) {
            fs::remove_file(self.root.join(&earlier.place))?;
            let detail = format!("{} occurs twice, and only the later one is kept", name.display());
            self.context.lose(LossKind::Resource, detail);

            self.count.kept = self.count.kept.beyond(Tally::entry(earlier.bytes));
            self.count.left_out += Tally::entry(earlier.bytes);
        }

        match create(&self.root.join(name)) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
                let spare = self.spare_place(name)?;
                let created = create(&self.root.join(&spare))?;
                Ok((spare, created))
            }
            outcome => Ok((name.to_owned(), outcome?)),
        }
    }

    fn record(&mut self, name: PathBuf, made: Made) {
        self.count.kept += Tally::entry(made.bytes);
        self.files.insert(name, made);
    }

    fn add_file(&mut self, name: PathBuf, entry: &Entry, content: &mut dyn Read) -> io::Result<()> {
        let (place, mut file) = self.create(&name, &|path| File::create_new(path))?;

        let mut bytes = 0;
        loop {
            let count = fill_buffer(content, &mut self.buffer)?;
            file.write_all(&self.buffer[..count])?;
            bytes += count as u64;
            if count < self.buffer.len() {
                break;
            }
        }

        self.attributes.give_to_file(&file, entry);
        self.record(name, Made { place, bytes, link_target: None });
        Ok(())
    }

    fn add_link(&mut self, name: PathBuf, entry: &Entry, target: &str) -> io::Result<()> {
        if target.is_empty() || target.contains('\0') {
            return self.leave_out(entry, "it is a link to nothing");
        }
        if !names::link_stays_inside(&name, target) {
            let limits = self.context.limits();
            if limits.safe || !limits.allowed_folders.is_empty() {
                return self.leave_out(entry, "it is a link that may lead out of the folder");
            }
            if !self.has_outward_link {
                let note = format!("{} is a link to {target}, outside the folder", entry.name);
                self.context.note(note);
            }
            self.has_outward_link = true;
        }

        let place = match self.create(&name, &|path| attributes::make_link(target, path)) {
            Ok((place, ())) => place,
            Err(error) if has_no_links(&error) => {
                return self.leave_out(entry, "it is a link, which cannot be made here");
            }
            Err(error) => return Err(error),
        };

        attributes::give_to_link(&self.root.join(&place), entry);
        self.record(name, Made { place, bytes: 0, link_target: Some(target.into()) });
        Ok(())
    }

    fn add_hard_link(&mut self, name: PathBuf, entry: &Entry, target: &str) -> io::Result<()> {
        let original_name = names::below_root(target).unwrap_or_default();
        let Some(original) = self.files.get(&original_name).cloned() else {
            let reason = format!("it is another name of {target}, which is not unpacked");
            return self.leave_out(entry, &reason);
        };
        // Tar stores a file that is named twice as a link to itself.
        if original_name == name {
            self.count.repeats += 1;
            return Ok(());
        }
        // From another folder, the same link leads elsewhere.
        if let Some(link_target) = &original.link_target {
            return self.add_link(name, entry, link_target);
        }

        let original_path = self.root.join(&original.place);
        let place = match self.create(&name, &|path| fs::hard_link(&original_path, path)) {
            Ok((place, ())) => place,
            Err(error) if has_no_links(&error) => {
                let reason = format!("it is a hard link to {target}, which cannot be made here");
                return self.leave_out(entry, &reason);
            }
            Err(error) => return Err(error),
        };
        self.record(name, Made { place, bytes: 0, link_target: None });
        Ok(())
    }

    /// Last and from the inside out, since a new file changes a folder's time and needs its leave.
    fn finish_folders(&self) -> Result<()> {
        let mut folders: Vec<_> = self.listed_folders.iter().collect();
        folders.sort_unstable_by_key(|(place, _)| place.as_os_str().len());

        for (place, entry) in folders.into_iter().rev() {
            self.context.checkpoint()?;
            self.attributes.give_to_folder(&self.root.join(place), entry);
        }
        Ok(())
    }
}

/// The answers of FAT, and of Windows to a user without the privilege.
fn has_no_links(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::PermissionDenied | io::ErrorKind::Unsupported)
}

/// Decoders hand out little at a time, and each write is a call to the system.
fn fill_buffer(content: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    let mut filled = 0;
    while filled < buffer.len() {
        match content.read(&mut buffer[filled..])? {
            0 => break,
            count => filled += count,
        }
    }
    Ok(filled)
}
