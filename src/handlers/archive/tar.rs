//! Tar archives, plain or compressed.

use std::io::{self, Read, Write};

use tar::{Builder, EntryType, Header};

use super::{Add, Entry, Kind, names};
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::unpack::{Metered, damaged};
use crate::engine::step::Step;
use crate::handlers::compress;

/// Passes on what is read, and notices the end.
struct Tee<'a> {
    input: &'a mut dyn Read,
    copy: &'a mut dyn Write,
    has_ended: bool,
}

impl Read for Tee<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.input.read(buffer)?;
        self.has_ended |= count == 0 && !buffer.is_empty();
        self.copy.write_all(&buffer[..count]).map_err(Error::from)?;
        Ok(count)
    }
}

fn walk(
    step: &Step,
    source: &Source,
    copy: &mut dyn Write,
    mut visit: impl FnMut(&mut tar::Entry<&mut Tee>) -> Result<()>,
) -> Result<()> {
    let input = compress::decompressed(source.format, &source.path)?;
    let mut input =
        Metered { context: step, input, unpacked: &mut 0, limit: step.limits().max_unpacked };
    let mut tee = Tee { input: &mut input, copy, has_ended: false };
    for entry in tar::Archive::new(&mut tee).entries().map_err(damaged)? {
        visit(&mut entry.map_err(damaged)?)?;
    }
    if tee.has_ended {
        step.lose(
            LossKind::Resource,
            "the archive is damaged: it has no end mark, so entries may be missing",
        );
    }
    // A compressor's checksum comes last.
    Ok(io::copy(&mut tee, &mut io::sink()).map(drop)?)
}

/// Keeps the archive byte for byte, and checks it on the way.
pub(super) fn recompress(step: &Step, source: &Source) -> Result<()> {
    compress::compressed(step, step.to, |output| walk(step, source, output, |_| Ok(())))
}

pub(super) fn read(step: &Step, source: &Source, add: Add) -> Result<()> {
    walk(step, source, &mut io::sink(), |entry| {
        let name = names::decode(step, &entry.path_bytes())?;
        let target = names::decode(step, &entry.link_name_bytes().unwrap_or_default())?;
        let kind = match entry.header().entry_type() {
            EntryType::XGlobalHeader => return Ok(()),
            EntryType::Symlink => Kind::Link(target),
            EntryType::Link => Kind::HardLink(relative(&target)),
            kind if kind.is_dir() || name.ends_with('/') => Kind::Folder,
            EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
                Kind::File { size: entry.size() }
            }
            _ => {
                step.lose(
                    LossKind::Resource,
                    format_args!("{name} is a device or a pipe and is left out"),
                );
                return Ok(());
            }
        };
        let (mode, mut modified) =
            (entry.header().mode().ok(), entry.header().mtime().ok().map(|time| time as i64));
        for record in entry.pax_extensions().map_err(damaged)?.into_iter().flatten().flatten() {
            match record.key().unwrap_or_default() {
                "mtime" => {
                    modified = record
                        .value()
                        .ok()
                        .and_then(|time| time.split('.').next()?.parse().ok())
                        .or(modified)
                }
                key if key.starts_with("GNU.sparse") => {
                    return Err(Error::unsupported(format_args!(
                        "{name} is stored as a sparse file in the pax form"
                    ))
                    .with_hint("convert it to another tar format, or make it without --sparse"));
                }
                key if key.contains(".xattr.") || key.contains(".acl.") => step
                    .lose(LossKind::Metadata, "extended attributes and access lists are left out"),
                _ => {}
            }
        }
        match relative(&name) {
            name if name.is_empty() || name == "." => Ok(()),
            name => add(&Entry { name, kind, mode, modified }, entry),
        }
    })
}

fn relative(name: &str) -> String {
    name.trim_start_matches("./").trim_end_matches('/').into()
}

pub(super) fn write(step: &Step, fill: impl FnOnce(Add) -> Result<()>) -> Result<()> {
    compress::compressed(step, step.to, |output| {
        let mut builder = Builder::new(output);
        fill(&mut |entry, content| Ok(append(&mut builder, entry, content)?))?;
        Ok(builder.finish()?)
    })
}

/// The names are set by hand, since the crate's own setters refuse some that archives have.
fn append(
    builder: &mut Builder<&mut dyn Write>,
    entry: &Entry,
    content: &mut dyn Read,
) -> io::Result<()> {
    let (kind, size, target) = match &entry.kind {
        Kind::File { size } => (EntryType::Regular, *size, ""),
        Kind::Folder => (EntryType::Directory, 0, ""),
        Kind::Link(target) => (EntryType::Symlink, 0, target.as_str()),
        Kind::HardLink(target) => (EntryType::Link, 0, target.as_str()),
    };
    let name = format!("{}{}", entry.name, if kind.is_dir() { "/" } else { "" });
    let mut header = Header::new_ustar();
    let fields = header.as_old_mut();
    let mut extensions = Vec::new();
    for (key, text, field) in
        [("path", name.as_str(), &mut fields.name), ("linkpath", target, &mut fields.linkname)]
    {
        let fitting = &text.as_bytes()[..text.floor_char_boundary(field.len())];
        field[..fitting.len()].copy_from_slice(fitting);
        extensions.extend(
            (fitting.len() < text.len() || !text.is_ascii()).then_some((key, text.as_bytes())),
        );
    }
    let modified = entry.modified.unwrap_or(0);
    let early_time = modified.to_string();
    extensions.extend((modified < 0).then_some(("mtime", early_time.as_bytes())));
    if !extensions.is_empty() {
        builder.append_pax_extensions(extensions)?;
    }
    header.set_entry_type(kind);
    header.set_size(size);
    header.set_mode(entry.permissions());
    header.set_mtime(modified.max(0) as u64);
    header.set_uid(0);
    header.set_gid(0);
    header.set_cksum();
    builder.append(&header, content.take(size))
}
