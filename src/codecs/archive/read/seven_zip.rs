//! 7-Zip archives.

use std::fs;
use std::io::{self, BufReader, Read};

use sevenz_rust2::{Archive, ArchiveEntry, ArchiveReader, Password};

use super::volumes::{self, Joined};
use super::{Intake, Settings};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::unpack;
use crate::codecs::archive::entry::{Entry, Kind, mode};
use crate::codecs::archive::{failure, time};

const SIGNATURE: &[u8] = b"7z\xBC\xAF\x27\x1C";
const START_HEADER_BYTES: u64 = 32;
/// For an entry that was packed from a stream.
const UNNAMED: &str = "contents";

pub(super) fn read(
    context: &Context,
    source: &Source,
    settings: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    // The library looks for a directory, which an empty archive lacks.
    if source.path.metadata()?.len() == START_HEADER_BYTES && is_empty(&fs::read(&source.path)?) {
        return Ok(());
    }

    let ((archive, password), file) =
        volumes::open_slices(intake, source, SIGNATURE, &|mut file| {
            Ok((directory(context, &mut file, settings)?, file))
        })?;

    let is_encrypted = password.is_some();
    let mut reader =
        ArchiveReader::from_archive(archive, file, password.unwrap_or_else(Password::empty));
    // Its threads hold whole blocks in memory.
    reader.set_thread_count(1);

    // The library would wrap our own error beyond recognition.
    let mut own_error = None;
    let outcome = reader.for_each_entries(|entry, content| match take(entry, content, intake) {
        Ok(()) => Ok(true),
        Err(error) => {
            own_error = Some(error);
            Err(io::Error::other("stopped").into())
        }
    });

    if let Some(error) = own_error {
        return Err(if is_encrypted { failure::doubting_password(error) } else { error });
    }
    outcome.map_err(failure::of_seven_zip)?;

    intake.count.has_decrypted |= is_encrypted;
    Ok(())
}

/// An archive whose writing was broken off has zeros for the checksum too.
fn is_empty(start_header: &[u8]) -> bool {
    const VERSION_BYTES: usize = 2;
    const NO_DIRECTORY: [u8; 20] = [0; 20];

    let checked = [&crc32fast::hash(&NO_DIRECTORY).to_le_bytes(), NO_DIRECTORY.as_slice()].concat();
    start_header.strip_prefix(SIGNATURE).and_then(|rest| rest.get(VERSION_BYTES..))
        == Some(checked.as_slice())
}

/// With the password, if the directory itself or any entry is encrypted.
fn directory(
    context: &Context,
    file: &mut BufReader<Joined>,
    settings: &Settings,
) -> Result<(Archive, Option<Password>)> {
    // The directory is compressed too.
    let limit_in_kib = usize::try_from(unpack::working_memory(context) >> 10).unwrap_or(usize::MAX);
    match Archive::read_with_memory_limit(file, &Password::empty(), limit_in_kib) {
        Ok(archive) if !has_encrypted_entry(&archive) => return Ok((archive, None)),
        Ok(_) | Err(sevenz_rust2::Error::PasswordRequired) => {}
        Err(error) => return Err(failure::of_seven_zip(error)),
    }

    let password = Password::from(settings.password.get().ok_or_else(Error::locked)?.as_str());
    let archive = Archive::read_with_memory_limit(file, &password, limit_in_kib)
        .map_err(failure::of_seven_zip)?;
    Ok((archive, Some(password)))
}

fn has_encrypted_entry(archive: &Archive) -> bool {
    (0..archive.files.len()).any(|index| archive.is_file_encrypted(index))
}

fn take(entry: &ArchiveEntry, content: &mut dyn Read, intake: &mut Intake) -> Result<()> {
    let attributes = entry.windows_attributes;
    let has_mode = attributes & mode::SEVEN_ZIP_FLAG != 0;
    let mode = has_mode.then_some(attributes >> mode::SEVEN_ZIP_SHIFT);

    // Only on Unix can a backslash be a part of a name.
    let name = match entry.name.as_str() {
        "" => UNNAMED.into(),
        name if has_mode => name.into(),
        name => name.replace('\\', "/"),
    };
    if entry.is_anti_item {
        intake.leave_out(&name, "a mark for deleting a file", 0);
        return Ok(());
    }

    let is_marked_as_folder = mode::marks_folder(attributes, mode) && entry.size == 0;
    let kind = if entry.is_directory || is_marked_as_folder {
        Kind::Folder
    } else if mode.is_some_and(mode::is_link) {
        Kind::link_to(content)?
    } else {
        Kind::File { size: entry.size }
    };
    let modified =
        entry.has_last_modified_date.then(|| time::from_windows(entry.last_modified_date.into()));

    intake.take(&Entry { name: name.trim_end_matches('/').into(), kind, mode, modified }, content)
}
