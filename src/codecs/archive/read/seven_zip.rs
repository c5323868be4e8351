//! 7-Zip archives.

use std::fs::File;
use std::io::{self, BufReader, Read};

use sevenz_rust2::{Archive, ArchiveEntry, ArchiveReader, Password};

use super::{Intake, Settings, report_decryption};
use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::source::Source;
use crate::codecs::archive::entry::{Entry, Kind, mode};
use crate::codecs::archive::{failure, time};

/// For an entry that was packed from a stream.
const UNNAMED: &str = "contents";

pub(super) fn read(
    context: &Context,
    source: &Source,
    settings: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    let mut file = BufReader::new(File::open(&source.path)?);
    let (archive, password) = directory(&mut file, settings).map_err(|error| {
        if error.kind() == ErrorKind::Damaged && is_first_volume(source) {
            return failure::split_archive("with cat NAME.7z.* > whole.7z");
        }
        error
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

    if is_encrypted {
        report_decryption(context);
    }
    Ok(())
}

/// With the password, if the directory itself or any entry is encrypted.
fn directory(
    file: &mut BufReader<File>,
    settings: &Settings,
) -> Result<(Archive, Option<Password>)> {
    match Archive::read(file, &Password::empty()) {
        Ok(archive) if !has_encrypted_entry(&archive) => return Ok((archive, None)),
        Ok(_) | Err(sevenz_rust2::Error::PasswordRequired) => {}
        Err(error) => return Err(failure::of_seven_zip(error)),
    }

    let password = Password::from(settings.password.get().ok_or_else(Error::locked)?.as_str());
    let archive = Archive::read(file, &password).map_err(failure::of_seven_zip)?;
    Ok((archive, Some(password)))
}

fn has_encrypted_entry(archive: &Archive) -> bool {
    (0..archive.files.len()).any(|index| archive.is_file_encrypted(index))
}

/// Volumes are plain slices of one archive, so only the name tells the first from a cut-off file.
fn is_first_volume(source: &Source) -> bool {
    source.origin.extension().is_some_and(|extension| extension == "001")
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

    let kind = if entry.is_directory {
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
