//! Zip archives.

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};

use zip::result::ZipError;
use zip::write::FullFileOptions;
use zip::{CompressionMethod, ExtraField, System, ZipArchive, ZipReadOptions, ZipWriter};

use super::{
    Add, Entry, Kind, LINK_TYPE, TYPE_BITS, from_local, from_windows, link_target, names,
    to_windows,
};
use crate::base::error::{Error, Result};
use crate::base::format::{Format, Trait};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::engine::step::Step;

pub(in super::super) fn failure(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => error.into(),
        ZipError::InvalidPassword => Error::wrong_password(),
        ZipError::UnsupportedArchive(_) | ZipError::CompressionMethodNotSupported(_) => {
            Error::unsupported(error)
        }
        _ => Error::damaged(error),
    }
}

pub(super) fn read(step: &Step, source: &Source, add: Add) -> Result<()> {
    let mut archive =
        ZipArchive::new(BufReader::new(File::open(&source.path)?)).map_err(failure)?;
    if !archive.comment().is_empty() {
        step.lose(LossKind::Metadata, "the archive's comment is left out");
    }
    if archive.has_duplicate_names() {
        step.lose(LossKind::Resource, "of entries with the same name, only one is kept");
    }
    let legacy: Vec<&[u8]> =
        archive.file_names_raw().filter(|name| std::str::from_utf8(name).is_err()).collect();
    let encoding =
        if legacy.is_empty() { None } else { legacy_encoding(step, &legacy.join(&b'\n'))? };
    for index in 0..archive.len() {
        let is_encrypted = archive.by_index_data(index).map_err(failure)?.encrypted();
        let password =
            is_encrypted.then(|| step.options.password().ok_or_else(Error::locked)).transpose()?;
        let options = ZipReadOptions::new().password(password.as_ref().map(String::as_bytes));
        let mut file = archive.by_index_with_options(index, options).map_err(failure)?;
        let name = match encoding.filter(|_| std::str::from_utf8(file.name_raw()).is_err()) {
            Some(encoding) => names::decode_as(step, encoding, file.name_raw()),
            None => file.name().map_err(failure)?.into_owned(),
        };
        if !file.comment().is_empty() {
            step.lose(LossKind::Metadata, "the entries' comments are left out");
        }
        let is_unix = file.system() == System::Unix;
        let name = if is_unix { name } else { name.replace('\\', "/") };
        let mode = file.unix_mode().filter(|&mode| is_unix && mode != 0);
        let exact = file.extra_data_fields().find_map(|field| match field {
            ExtraField::ExtendedTimestamp(times) => times.mod_time().map(i64::from),
            ExtraField::Ntfs(times) => Some(from_windows(times.mtime())),
            _ => None,
        });
        let local = file.last_modified().filter(|_| exact.is_none());
        let modified = exact.or(local.and_then(|t| {
            from_local(t.year().into(), [t.month(), t.day(), t.hour(), t.minute(), t.second()])
        }));
        let kind = match mode {
            _ if name.ends_with('/') => Kind::Folder,
            Some(mode) if mode & TYPE_BITS == LINK_TYPE => link_target(&mut file)?,
            _ => Kind::File { size: file.size() },
        };
        let outcome = add(
            &Entry { name: name.trim_end_matches('/').into(), kind, mode, modified },
            &mut file,
        );
        // The old cipher lets one wrong password in 256 through, and then the checksum fails.
        outcome.map_err(|error| {
            if is_encrypted && error.kind() == crate::ErrorKind::Damaged {
                error.with_hint("check --password")
            } else {
                error
            }
        })?;
        if is_encrypted {
            step.note("the new archive is not encrypted");
        }
    }
    Ok(())
}

/// `None` stands for the format's own default, code page 437.
fn legacy_encoding(step: &Step, sample: &[u8]) -> Result<Option<&'static encoding_rs::Encoding>> {
    let (encoding, is_guess) = names::encoding(step, sample)?;
    if !is_guess {
        return Ok(Some(encoding));
    }
    // Western names have lone accented letters, which that page puts in this range.
    let is_western = sample.iter().all(|byte| matches!(byte, 0..=0xA8 | 0xE1))
        && sample.split(u8::is_ascii).all(|run| run.len() <= 2)
        && sample.iter().filter(|byte| !byte.is_ascii()).count() * 3 < sample.len();
    names::report_guess(step, if is_western { "code page 437" } else { encoding.name() });
    Ok((!is_western).then_some(encoding))
}

pub(super) fn write(step: &Step, fill: impl FnOnce(Add) -> Result<()>) -> Result<()> {
    let mut writer = ZipWriter::new(BufWriter::new(File::create(step.output()?)?));
    let mut taken = HashSet::new();
    fill(&mut |entry, content| {
        let name = format!("{}{}", entry.name, if entry.kind == Kind::Folder { "/" } else { "" });
        if !taken.insert(name.clone()) {
            if entry.kind == Kind::Folder {
                return Ok(());
            }
            step.lose(
                LossKind::Resource,
                format_args!("{name} occurs twice, and only the later one is kept"),
            );
            writer.hide_file(&name).map_err(failure)?;
        }
        if entry.kind != Kind::Folder && entry.permissions() > 0o777 {
            step.lose(
                LossKind::Metadata,
                format_args!("the set-ID or sticky bit of {name} is left out"),
            );
        }
        append(&mut writer, name, entry, content).map_err(failure)
    })?;
    Ok(writer.finish().map_err(failure)?.flush()?)
}

fn append(
    writer: &mut ZipWriter<BufWriter<File>>,
    name: String,
    entry: &Entry,
    content: &mut dyn Read,
) -> Result<(), ZipError> {
    let mut options =
        FullFileOptions::default().system(System::Unix).unix_permissions(entry.permissions());
    if let Some(seconds) = entry.modified {
        options = options.last_modified_time(local_time(seconds).unwrap_or_default());
        match (i32::try_from(seconds), to_windows(seconds)) {
            (Ok(seconds @ 0..), _) => {
                options = options.with_extended_timestamp(Some(seconds as u32), None, None)?
            }
            (_, Some(ticks)) => options = options.with_ntfs_times(ticks, ticks, ticks)?,
            _ => {}
        }
    }
    match &entry.kind {
        Kind::Folder => writer.add_directory(name, options),
        Kind::Link(target) | Kind::HardLink(target) => writer.add_symlink(name, target, options),
        Kind::File { size } => {
            let method = if is_compressed(&name) {
                CompressionMethod::Stored
            } else {
                CompressionMethod::Deflated
            };
            // Deflating can add a little, so the margin is for data that does not shrink.
            writer.start_file(
                name,
                options.compression_method(method).large_file(*size > 4_000_000_000),
            )?;
            Ok(io::copy(&mut BufReader::with_capacity(1 << 16, content), writer).map(drop)?)
        }
    }
}

/// Deflating these again takes long and gains nothing.
fn is_compressed(name: &str) -> bool {
    use crate::base::format::{
        AVIF, HEIC, JPEG, JXL, M4A, MKV, MOV, MP3, MP4, SEVEN_ZIP, WEBM, WEBP,
    };
    Format::announced_by(name.as_ref()).is_some_and(|(format, _)| {
        format.has(Trait::Wrapper)
            || matches!(
                format,
                JPEG | WEBP | AVIF | HEIC | JXL | MP3 | M4A | MP4 | MOV | MKV | WEBM | SEVEN_ZIP
            )
    })
}

fn local_time(seconds: i64) -> Option<zip::DateTime> {
    let time =
        jiff::tz::TimeZone::system().to_datetime(jiff::Timestamp::from_second(seconds).ok()?);
    let [month, day, hour, minute, second] =
        [time.month(), time.day(), time.hour(), time.minute(), time.second()]
            .map(|part| part as u8);
    zip::DateTime::from_date_and_time(
        time.year().try_into().ok()?,
        month,
        day,
        hour,
        minute,
        second,
    )
    .ok()
}
