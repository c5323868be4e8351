//! The entries of archives and folders, and the bytes of those that are files.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;

use sevenz_rust2::{ArchiveEntry, ArchiveReader, Password};
use walkdir::WalkDir;
use zip::{ZipArchive, ZipReadOptions};

use super::{length, plain_bytes};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{Category, FOLDER, LZH, RAR, SEVEN_ZIP, ZIP};
use crate::base::source::Source;
use crate::base::testimony::Tally;

/// Decodes every entry, which tests the checksums.
pub(crate) fn of_result(context: &Context, file: &Source, password: Option<&str>) -> Result<Tally> {
    match file.format {
        ZIP => read_zip(context, &file.path, password),
        SEVEN_ZIP => read_seven_zip(context, &file.path, password),
        FOLDER => read_folder(context, &file.path),
        _ => read_tar(context, file),
    }
}

fn read_folder(context: &Context, folder: &Path) -> Result<Tally> {
    let mut found = Tally::default();
    for entry in WalkDir::new(folder).min_depth(1) {
        let entry = entry.map_err(io::Error::from)?;
        let is_file = entry.file_type().is_file();
        found +=
            Tally::entry(if is_file { length(context, File::open(entry.path())?)? } else { 0 });
    }
    Ok(found)
}

fn read_zip(context: &Context, path: &Path, password: Option<&str>) -> Result<Tally> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).or_damaged()?;

    let mut found = Tally::default();
    for index in 0..archive.len() {
        let options = ZipReadOptions::new().password(password.map(str::as_bytes));
        let mut entry = archive.by_index_with_options(index, options).or_damaged()?;
        if password.is_some() && entry.is_file() && !entry.encrypted() {
            return Err(not_encrypted());
        }

        let bytes = length(context, &mut entry)?;
        found += Tally::entry(if entry.is_symlink() { 0 } else { bytes });
    }
    Ok(found)
}

fn not_encrypted() -> Error {
    Error::damaged("it opens without the password")
}

fn read_seven_zip(context: &Context, path: &Path, password: Option<&str>) -> Result<Tally> {
    if password.is_some() && sevenz_rust2::Archive::open(path).is_ok() {
        return Err(not_encrypted());
    }

    let password = password.map_or(Password::empty(), Password::from);
    let mut archive = ArchiveReader::open(path, password).or_damaged()?;
    archive.set_thread_count(1);

    let mut found = Tally::default();
    let outcome = archive.for_each_entries(|entry, content| {
        let bytes = length(context, content).map_err(io::Error::from)?;
        found += Tally::entry(if is_seven_zip_link(entry) { 0 } else { bytes });
        Ok(true)
    });

    outcome.or_damaged()?;
    Ok(found)
}

/// The topmost four bits of its attributes are a Unix file type, if it has one.
fn is_seven_zip_link(entry: &ArchiveEntry) -> bool {
    const FILE_TYPE_SHIFT: u32 = 28;
    const SYMBOLIC_LINK: u32 = 0xA;
    entry.windows_attributes >> FILE_TYPE_SHIFT == SYMBOLIC_LINK
}

fn read_tar(context: &Context, file: &Source) -> Result<Tally> {
    let mut archive = tar::Archive::new(plain_bytes(file)?);

    let mut found = Tally::default();
    for entry in archive.entries().or_damaged()? {
        let entry = entry.or_damaged()?;
        if !entry.header().entry_type().is_pax_global_extensions() {
            found += Tally::entry(length(context, entry)?);
        }
    }

    // The compressor's checksum follows the archive's end mark.
    length(context, archive.into_inner())?;
    Ok(found)
}

/// Whether the entries of these inputs are what is packed, and not the inputs themselves.
pub(crate) fn are_repacked(inputs: &[Source]) -> bool {
    inputs.iter().all(|input| input.format.medium() == Category::Archive)
}

/// What the headers of the user's archives announce.
pub(crate) fn of_sources(
    context: &Context,
    archives: &[Source],
    password: Option<&str>,
) -> Result<Tally> {
    let mut listing = Listing::default();
    for archive in archives {
        match archive.format {
            ZIP => listing.add_zip(&archive.path)?,
            SEVEN_ZIP => listing.add_seven_zip(&archive.path, password)?,
            RAR => listing.add_rar(&archive.path, password)?,
            LZH => listing.add_lzh(context, &archive.path)?,
            _ => listing.add_tar(context, archive)?,
        }
    }
    Ok(listing.found)
}

#[derive(Default)]
struct Listing {
    found: Tally,
    /// A folder that is listed twice is one folder.
    folders: HashSet<String>,
}

impl Listing {
    fn add_folder(&mut self, name: &[u8]) {
        let name = String::from_utf8_lossy(name);
        let parts: Vec<&str> =
            name.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect();

        // The folder in which it is unpacked is not in the archive.
        if !parts.is_empty() && self.folders.insert(parts.join("/")) {
            self.found += Tally::entry(0);
        }
    }

    fn add_zip(&mut self, path: &Path) -> Result<()> {
        let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).or_damaged()?;
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).or_damaged()?;
            if entry.is_dir() {
                self.add_folder(entry.name_raw());
            } else {
                self.found += Tally::entry(if entry.is_symlink() { 0 } else { entry.size() });
            }
        }
        Ok(())
    }

    fn add_seven_zip(&mut self, path: &Path, password: Option<&str>) -> Result<()> {
        let password = password.map_or(Password::empty(), Password::from);
        let archive = sevenz_rust2::Archive::open_with_password(path, &password).or_damaged()?;

        for entry in &archive.files {
            if entry.is_directory {
                self.add_folder(entry.name.as_bytes());
            } else {
                self.found += Tally::entry(if is_seven_zip_link(entry) { 0 } else { entry.size });
            }
        }
        Ok(())
    }

    fn add_rar(&mut self, path: &Path, password: Option<&str>) -> Result<()> {
        const FILE_TYPE_SHIFT: u32 = 12;
        const SYMBOLIC_LINK: u64 = 0xA;

        let options = rars::ArchiveReadOptions::with_optional_password(password.map(str::as_bytes));
        let archive = rars::ArchiveReader::read_path_with_options(path, options).or_damaged()?;

        for rars::ArchiveMember { meta, .. } in archive.members() {
            if meta.is_split_before || meta.is_split_after {
                return Err(Error::unsupported("one volume does not list the whole archive"));
            }

            let has_mode = meta.attr_source() == rars::AttrSource::Unix;
            let is_link = has_mode && meta.file_attr >> FILE_TYPE_SHIFT == SYMBOLIC_LINK;
            if is_link || meta.is_redirection {
                self.found += Tally::entry(0);
            } else if meta.is_directory {
                self.add_folder(&meta.name);
            } else {
                self.found += Tally::entry(meta.unpacked_size);
            }
        }
        Ok(())
    }

    fn add_lzh(&mut self, context: &Context, path: &Path) -> Result<()> {
        let mut reader = delharc::parse_file(path).or_damaged()?;
        loop {
            context.checkpoint()?;
            let header = reader.header();
            if header.is_directory() {
                self.add_folder(header.parse_pathname_to_str().as_bytes());
            } else {
                self.found += Tally::entry(header.original_size);
            }

            if !reader.next_file().or_damaged()? {
                return Ok(());
            }
        }
    }

    fn add_tar(&mut self, context: &Context, file: &Source) -> Result<()> {
        for entry in tar::Archive::new(plain_bytes(file)?).entries().or_damaged()? {
            context.checkpoint()?;
            let entry = entry.or_damaged()?;
            let entry_type = entry.header().entry_type();

            if entry_type.is_dir() || entry.path_bytes().ends_with(b"/") {
                self.add_folder(&entry.path_bytes());
            } else if !entry_type.is_pax_global_extensions() {
                self.found += Tally::entry(entry.size());
            }
        }
        Ok(())
    }
}

/// The inputs and all below them, but for the archive that is being made of them.
pub(crate) fn on_disk(context: &Context, inputs: &[Source], archive: &Path) -> Result<Tally> {
    let archive = archive.canonicalize()?;

    let mut found = Tally::default();
    for input in inputs {
        for entry in WalkDir::new(input.path.canonicalize()?) {
            context.checkpoint()?;
            let entry = entry.map_err(io::Error::from)?;
            let metadata = entry.metadata().map_err(io::Error::from)?;

            if entry.path() != archive {
                found += Tally::entry(if metadata.is_file() { metadata.len() } else { 0 });
            }
        }
    }
    Ok(found)
}
