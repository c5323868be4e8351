//! LHA archives, which are only read.

use std::fs::File;
use std::io::{self, BufReader};

use delharc::header::ext::{
    EXT_HEADER_COMMENT, EXT_HEADER_FILENAME, EXT_HEADER_METADATA, EXT_HEADER_MULTI_DISC,
    EXT_HEADER_PATH,
};
use delharc::{LhaDecodeReader, LhaHeader};

use super::{Intake, Settings, names, report_entry_comments};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;
use crate::codecs::archive::entry::{Entry, Kind};
use crate::codecs::archive::failure;

/// Ends each folder's name in a path.
const PATH_SEPARATOR: u8 = 0xFF;
/// Stands between the name of a link and its target.
const LINK_SEPARATOR: char = '|';

pub(super) fn read(
    context: &Context,
    source: &Source,
    _: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    let file = BufReader::new(File::open(&source.path)?);
    let mut reader = LhaDecodeReader::new(file).or_damaged()?;

    loop {
        let entry = entry(context, reader.header())?;
        match entry.kind {
            Kind::File { .. } if !reader.is_decoder_supported() => {
                let method = reader.header().compression.escape_ascii();
                let cause = format!("the method {method} of {} is not read", entry.name);
                return Err(Error::unsupported(cause));
            }
            Kind::File { .. } => {
                intake.take(&entry, &mut reader)?;
                reader.crc_check().or_damaged()?;
            }
            _ => intake.take(&entry, &mut io::empty())?,
        }

        if !reader.next_file().or_damaged()? {
            return Ok(());
        }
    }
}

fn entry(context: &Context, header: &LhaHeader) -> Result<Entry> {
    if extension(header, EXT_HEADER_MULTI_DISC).is_some() {
        return Err(failure::split_archive("with the program that made them"));
    }

    // An Amiga keeps a comment behind the name.
    let name_field = extension(header, EXT_HEADER_FILENAME).unwrap_or(&header.filename);
    let (file_name, comment) =
        name_field.split_at(memchr::memchr(0, name_field).unwrap_or(name_field.len()));
    if comment.iter().any(|&byte| byte != 0) || has_comment_field(header) {
        report_entry_comments(context);
    }

    let folders = extension(header, EXT_HEADER_PATH).unwrap_or_default();
    let path = names::decode(context, &joined(folders, file_name))?.replace('\\', "/");
    let (name, kind) = match path.split_once(LINK_SEPARATOR) {
        _ if !header.is_directory() => (path.as_str(), Kind::File { size: header.original_size }),
        Some((name, target)) => (name, Kind::Link(target.into())),
        None => (path.trim_end_matches('/'), Kind::Folder),
    };

    Ok(Entry {
        name: name.into(),
        kind,
        mode: header.parse_unix_permissions().map(|permissions| permissions.bits().into()),
        modified: header.parse_last_modified().to_local().map(|time| time.timestamp()),
    })
}

fn extension(header: &LhaHeader, id: u8) -> Option<&[u8]> {
    header.iter_extra().find_map(|field| field.strip_prefix(&[id]))
}

fn has_comment_field(header: &LhaHeader) -> bool {
    let ids = [EXT_HEADER_COMMENT, EXT_HEADER_METADATA];
    ids.into_iter().any(|id| extension(header, id).is_some_and(|text| !text.is_empty()))
}

fn joined(folders: &[u8], file_name: &[u8]) -> Vec<u8> {
    let mut parts = Vec::new();
    for field in [folders, file_name] {
        parts.extend(field.split(|&byte| byte == PATH_SEPARATOR).filter(|part| !part.is_empty()));
    }
    parts.join(&b'/')
}
