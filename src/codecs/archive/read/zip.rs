//! Zip archives.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use encoding_rs::Encoding;
use zip::read::{ArchiveOffset, Config, ZipFile};
use zip::{ExtraField, System, ZipArchive, ZipReadOptions};

use super::{Intake, Settings, names, report_decryption, report_entry_comments};
use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::archive::entry::{Entry, Kind, mode};
use crate::codecs::archive::{failure, time};

const LOCAL_HEADER_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The first part of a split archive begins with it.
const SPANNING_SIGNATURE: [u8; 4] = *b"PK\x07\x08";
const END_RECORD_SIGNATURE: &[u8] = b"PK\x05\x06";
/// The end of central directory record, with the longest comment.
const MAX_END_RECORD_BYTES: u64 = 22 + u16::MAX as u64;

type Archive = ZipArchive<BufReader<File>>;
type Member<'a> = ZipFile<'a, BufReader<File>>;

pub(super) fn read(
    context: &Context,
    source: &Source,
    settings: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    read_members(context, source, settings, intake).map_err(|error| {
        let is_refused = matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Unsupported);
        if is_refused && is_split(&source.path).unwrap_or(false) {
            return failure::split_archive("with zip -s 0 NAME.zip --out whole.zip");
        }
        error
    })
}

fn read_members(
    context: &Context,
    source: &Source,
    settings: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    let mut archive = open(&source.path)?;
    if !archive.comment().is_empty() {
        context.lose(LossKind::Metadata, "the archive's comment is left out");
    }
    if archive.has_duplicate_names() {
        context.lose(LossKind::Resource, "of entries with the same name, only one is kept");
    }

    let encoding = legacy_encoding(context, &archive)?;
    for index in 0..archive.len() {
        let password = password_of(&archive, index, settings)?;
        let options = ZipReadOptions::new().password(password.as_ref().map(String::as_bytes));
        let mut member = archive.by_index_with_options(index, options).map_err(failure::of_zip)?;

        let entry = entry(context, &mut member, encoding)?;
        if password.is_none() {
            intake.take(&entry, &mut member)?;
            continue;
        }

        // The old cipher lets one wrong password in 256 through, and then the checksum fails.
        intake.take(&entry, &mut member).map_err(failure::doubting_password)?;
        report_decryption(context);
    }
    Ok(())
}

fn open(path: &Path) -> Result<Archive> {
    let mut file = BufReader::new(File::open(path)?);

    // A self-extracting archive begins further in. If one that begins at once is cut off, a search
    // could find the directory of another that is stored in it.
    let begins_at_once = file.fill_buf()?.starts_with(LOCAL_HEADER_SIGNATURE);
    let archive_offset =
        if begins_at_once { ArchiveOffset::Known(0) } else { ArchiveOffset::Detect };
    ZipArchive::with_config(Config { archive_offset }, file).map_err(failure::of_zip)
}

/// `None` for an entry that is not encrypted.
fn password_of(archive: &Archive, index: usize, settings: &Settings) -> Result<Option<String>> {
    if !archive.by_index_data(index).map_err(failure::of_zip)?.encrypted() {
        return Ok(None);
    }
    Ok(Some(settings.password.get().ok_or_else(Error::locked)?))
}

/// Of the names that are not UTF-8. `None` leaves them to the library.
fn legacy_encoding(context: &Context, archive: &Archive) -> Result<Option<&'static Encoding>> {
    let legacy_names: Vec<&[u8]> =
        archive.file_names_raw().filter(|name| is_legacy(name)).collect();
    if legacy_names.is_empty() {
        return Ok(None);
    }
    names::zip_encoding(context, &legacy_names.join(&b'\n'))
}

fn is_legacy(name: &[u8]) -> bool {
    std::str::from_utf8(name).is_err()
}

fn entry(
    context: &Context,
    member: &mut Member,
    encoding: Option<&'static Encoding>,
) -> Result<Entry> {
    let mut name = match encoding {
        Some(encoding) if is_legacy(member.name_raw()) => {
            names::decode_as(context, encoding, member.name_raw())
        }
        _ => member.name().map_err(failure::of_zip)?.into_owned(),
    };
    if !member.comment().is_empty() {
        report_entry_comments(context);
    }

    // Only on Unix can a backslash be a part of a name.
    let is_unix = member.system() == System::Unix;
    if !is_unix {
        name = name.replace('\\', "/");
    }

    let mode = member.unix_mode().filter(|&mode| is_unix && mode != 0);
    let kind = if name.ends_with('/') {
        Kind::Folder
    } else if mode.is_some_and(mode::is_link) {
        Kind::link_to(member)?
    } else {
        Kind::File { size: member.size() }
    };

    Ok(Entry { name: name.trim_end_matches('/').into(), kind, mode, modified: modified(member) })
}

fn modified(member: &Member) -> Option<i64> {
    let in_utc = member.extra_data_fields().find_map(|field| match field {
        ExtraField::ExtendedTimestamp(times) => times.mod_time().map(i64::from),
        ExtraField::Ntfs(times) => Some(time::from_windows(times.mtime())),
        _ => None,
    });
    in_utc.or_else(|| time::from_dos(member.last_modified()?))
}

/// Whether it is the first or the last of several parts. Those between have no mark.
fn is_split(path: &Path) -> io::Result<bool> {
    let mut file = File::open(path)?;
    let mut signature = [0; SPANNING_SIGNATURE.len()];
    file.read_exact(&mut signature)?;

    let mut tail = Vec::new();
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(MAX_END_RECORD_BYTES)))?;
    file.read_to_end(&mut tail)?;

    let Some(end_record) = memchr::memmem::rfind(&tail, END_RECORD_SIGNATURE) else {
        return Ok(signature == SPANNING_SIGNATURE);
    };
    let disk_number = tail[end_record + END_RECORD_SIGNATURE.len()..].first_chunk();
    Ok(disk_number.is_some_and(|&number| u16::from_le_bytes(number) > 0))
}
