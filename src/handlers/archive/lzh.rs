//! LHA archives, which are only read.

use std::fs::File;
use std::io::{self, BufReader};

use delharc::header::ext::{EXT_HEADER_FILENAME, EXT_HEADER_PATH};
use delharc::{LhaDecodeReader, LhaHeader};

use super::{Add, Entry, Kind, names};
use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;
use crate::engine::step::Step;

pub(super) fn read(step: &Step, source: &Source, add: Add) -> Result<()> {
    let mut reader =
        LhaDecodeReader::new(BufReader::new(File::open(&source.path)?)).or_damaged()?;
    loop {
        let entry = entry(step, reader.header())?;
        match entry.kind {
            Kind::File { .. } if !reader.is_decoder_supported() => {
                let method = reader.header().compression.escape_ascii();
                return Err(Error::unsupported(format_args!(
                    "the method {method} of {} is not read",
                    entry.name
                )));
            }
            Kind::File { .. } => {
                add(&entry, &mut reader).and_then(|()| reader.crc_check().map(drop).or_damaged())?
            }
            _ => add(&entry, &mut io::empty())?,
        }
        if !reader.next_file().or_damaged()? {
            return Ok(());
        }
    }
}

fn entry(step: &Step, header: &LhaHeader) -> Result<Entry> {
    let extension = |id| header.iter_extra().find_map(|field| field.strip_prefix(&[id]));
    let file = extension(EXT_HEADER_FILENAME).unwrap_or(&header.filename);
    // An Amiga keeps a comment behind the name, and folders end in the byte 255.
    let file = file.split(|&byte| byte == 0).next().unwrap_or_default();
    let parts = [extension(EXT_HEADER_PATH).unwrap_or_default(), file]
        .into_iter()
        .flat_map(|part| part.split(|&byte| byte == 0xFF));
    let path = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join(&b'/');
    let name = names::decode(step, &path)?.replace('\\', "/");
    let (name, kind) = match name.split_once('|') {
        _ if !header.is_directory() => (name.as_str(), Kind::File { size: header.original_size }),
        Some((name, target)) => (name, Kind::Link(target.into())),
        None => (name.trim_end_matches('/'), Kind::Folder),
    };
    let mode = header.parse_unix_permissions().map(|permissions| permissions.bits().into());
    let modified = header.parse_last_modified().to_local().map(|time| time.timestamp());
    Ok(Entry { name: name.into(), kind, mode, modified })
}
