//! Zip archives.

mod spanned;

use std::io::{BufRead, BufReader};

use zip::read::{ArchiveOffset, Config, ZipFile};
use zip::{ExtraField, System, ZipArchive, ZipReadOptions};

use super::volumes::{self, Joined};
use super::{Intake, Settings, names, report_entry_comments};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::text::Charset;
use crate::codecs::archive::entry::{Entry, Kind, mode};
use crate::codecs::archive::{failure, time};

const LOCAL_HEADER_SIGNATURE: &[u8] = b"PK\x03\x04";

type Archive = ZipArchive<BufReader<Joined>>;
type Member<'a> = ZipFile<'a, BufReader<Joined>>;

pub(super) fn read(
    context: &Context,
    source: &Source,
    settings: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    let mut archive = match spanned::join(intake, source)? {
        Some(whole) => open_at(ArchiveOffset::Known(0), whole.buffered())?,
        None => volumes::open_slices(intake, source, LOCAL_HEADER_SIGNATURE, &open)?,
    };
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
        if !settings.selection.takes_entry(&entry.name) {
            continue;
        }
        if password.is_none() {
            intake.take(&entry, &mut member)?;
            continue;
        }

        // The old cipher lets one wrong password in 256 through, and then the checksum fails.
        intake.take(&entry, &mut member).map_err(failure::doubting_password)?;
        intake.count.has_decrypted = true;
    }
    Ok(())
}

fn open(mut file: BufReader<Joined>) -> Result<Archive> {
    // A self-extracting archive begins further in. If one that begins at once is cut off, a search
    // could find the directory of another that is stored in it.
    let begins_at_once = file.fill_buf()?.starts_with(LOCAL_HEADER_SIGNATURE);
    open_at(if begins_at_once { ArchiveOffset::Known(0) } else { ArchiveOffset::Detect }, file)
}

fn open_at(archive_offset: ArchiveOffset, file: BufReader<Joined>) -> Result<Archive> {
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
fn legacy_encoding(context: &Context, archive: &Archive) -> Result<Option<Charset>> {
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

fn entry(context: &Context, member: &mut Member, encoding: Option<Charset>) -> Result<Entry> {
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
    let is_marked_as_folder = mode::marks_folder(member.external_attributes(), mode);
    let kind = if name.ends_with('/') || (is_marked_as_folder && member.size() == 0) {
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
