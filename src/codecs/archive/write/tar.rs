//! Tar archives, plain or compressed.

use std::io::{self, Read, Write};

use tar::{Builder, EntryType, Header};

use super::Fill;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::testimony::Tally;
use crate::codecs::archive::entry::{Entry, Kind};
use crate::codecs::archive::{Count, Target};
use crate::codecs::compression;

pub(super) fn write(context: &Context, target: Target, fill: Fill) -> Result<Count> {
    let mut count = Count::default();

    compression::create(context, Some(target.format), target.path, |output| {
        let mut builder = Builder::new(output);
        fill(&mut |entry, content| {
            count.kept += Tally::entry(append(&mut builder, entry, content)?);
            Ok(())
        })?;
        Ok(builder.finish()?)
    })?;
    Ok(count)
}

/// Returns how many bytes of content it has stored.
fn append(
    builder: &mut Builder<&mut dyn Write>,
    entry: &Entry,
    content: &mut dyn Read,
) -> io::Result<u64> {
    let (entry_type, size, target) = match &entry.kind {
        Kind::File { size } => (EntryType::Regular, *size, ""),
        Kind::Folder => (EntryType::Directory, 0, ""),
        Kind::Link(target) => (EntryType::Symlink, 0, target.as_str()),
        Kind::HardLink(target) => (EntryType::Link, 0, target.as_str()),
    };
    let name = entry.stored_name();
    let modified = entry.modified.unwrap_or(0);

    // What a ustar header cannot hold goes into pax records before it.
    let mut header = Header::new_ustar();
    let mut records = Vec::new();
    if !set_text(&mut header.as_old_mut().name, &name) {
        records.push(("path", name));
    }
    if !set_text(&mut header.as_old_mut().linkname, target) {
        records.push(("linkpath", target.into()));
    }
    if modified < 0 {
        records.push(("mtime", modified.to_string()));
    }
    if !records.is_empty() {
        builder.append_pax_extensions(records.iter().map(|(key, text)| (*key, text.as_bytes())))?;
    }

    header.set_entry_type(entry_type);
    header.set_size(size);
    header.set_mode(entry.permissions());
    header.set_mtime(modified.max(0) as u64);
    header.set_uid(0);
    header.set_gid(0);
    header.set_cksum();

    let mut content = content.take(size);
    builder.append(&header, &mut content)?;
    Ok(size - content.limit())
}

/// Puts in as much as fits, and tells whether every reader will find the whole text there.
/// The library's own setters refuse some names that archives have.
fn set_text(field: &mut [u8], text: &str) -> bool {
    let length = text.floor_char_boundary(field.len());
    field[..length].copy_from_slice(&text.as_bytes()[..length]);
    length == text.len() && text.is_ascii()
}
