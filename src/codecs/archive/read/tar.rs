//! Tar archives, plain or compressed.

use std::io::{self, Read, Write};

use tar::{EntryType, Header};

use super::{Intake, Settings, names, report_entry_comments};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally, Throughput};
use crate::base::unpack::{Metered, input_failure};
use crate::codecs::archive::entry::{Entry, Kind};
use crate::codecs::archive::{Target, failure};
use crate::codecs::compression;

/// GNU's type flag for the rest of a file that began in the volume before.
const CONTINUATION: u8 = b'M';
const VOLUME_LABEL: u8 = b'V';

/// Pax records that the library applies, or that speak of owners and of the original disk.
const HARMLESS_RECORDS: [&str; 20] = [
    "path",
    "linkpath",
    "size",
    "charset",
    "hdrcharset",
    "atime",
    "ctime",
    "uid",
    "gid",
    "uname",
    "gname",
    "GNU.dumpdir",
    "LIBARCHIVE.creationtime",
    "LIBARCHIVE.symlinktype",
    "SCHILY.dev",
    "SCHILY.devmajor",
    "SCHILY.devminor",
    "SCHILY.fflags",
    "SCHILY.ino",
    "SCHILY.nlink",
];
/// The lengths of a commit's name in Git.
const COMMIT_DIGITS: [usize; 2] = [40, 64];

type Member<'a, 'b, 'c> = tar::Entry<'a, &'b mut Tee<'c>>;

pub(super) fn read(
    context: &Context,
    source: &Source,
    _: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    walk(context, source, &mut io::sink(), |member| take(context, member, intake))?;
    Ok(())
}

/// Keeps the archive byte for byte, and checks it on the way.
pub(in crate::codecs::archive) fn recompress(
    context: &Context,
    source: &Source,
    target: Target,
) -> Result<()> {
    let mut read = Tally::default();
    let mut bytes_read = 0;

    let bytes_written = compression::create(context, Some(target.format), target.path, |output| {
        bytes_read = walk(context, source, output, |member| {
            if !is_about_the_whole(member) {
                read += Tally::entry(member.size());
            }
            Ok(())
        })?;
        Ok(())
    })?;

    // The writer sees only bytes, so its entries are the reader's but for the bytes that it lacks.
    let lacking = Tally { content: bytes_read.saturating_sub(bytes_written), ..Tally::default() };
    let written = read.beyond(lacking);
    context.tally(Throughput { read, written, ..Throughput::new(Measure::Files, source) });
    Ok(())
}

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

        // As an error of ours, it is not taken for the input's.
        self.copy.write_all(&buffer[..count]).map_err(Error::from)?;
        Ok(count)
    }
}

/// Copies the uncompressed archive as it goes, and returns its length.
fn walk(
    context: &Context,
    source: &Source,
    copy: &mut dyn Write,
    mut visit: impl FnMut(&mut Member) -> Result<()>,
) -> Result<u64> {
    let mut input =
        Metered::new(context, compression::open(source)?, context.limits().max_unpacked);
    let mut tee = Tee { input: &mut input, copy, has_ended: false };

    for member in tar::Archive::new(&mut tee).entries().map_err(input_failure)? {
        visit(&mut member.map_err(|error| header_failure(source, error))?)?;
    }
    if tee.has_ended {
        let detail = "the archive is damaged: it has no end mark, so entries may be missing";
        context.lose(LossKind::Resource, detail);
    }

    // A compressor's checksum comes last.
    io::copy(&mut tee, &mut io::sink())?;
    Ok(input.unpacked)
}

/// The library cannot parse the label that GNU tar puts before the first entry on request.
fn header_failure(source: &Source, error: io::Error) -> Error {
    let head = compression::head(source, size_of::<Header>()).unwrap_or_default();
    if head.len() == size_of::<Header>()
        && Header::from_byte_slice(&head).entry_type().as_byte() == VOLUME_LABEL
    {
        return Error::unsupported("it has a volume label, which is not read")
            .with_hint("unpack it with tar, and convert the folder");
    }
    input_failure(error)
}

/// A global header, or the folder in which the archive is unpacked.
fn is_about_the_whole(member: &Member) -> bool {
    let name = String::from_utf8_lossy(&member.path_bytes()).into_owned();
    member.header().entry_type() == EntryType::XGlobalHeader || matches!(relative(&name), "" | ".")
}

fn take(context: &Context, member: &mut Member, intake: &mut Intake) -> Result<()> {
    let name = names::decode(context, &member.path_bytes())?;
    let exact_time = read_pax_records(context, member, &name)?;
    if is_about_the_whole(member) {
        return Ok(());
    }

    let target = names::decode(context, &member.link_name_bytes().unwrap_or_default())?;
    let kind = match member.header().entry_type() {
        EntryType::Symlink => Kind::Link(target),
        EntryType::Link => Kind::HardLink(relative(&target).into()),
        entry_type if entry_type.is_dir() || name.ends_with('/') => Kind::Folder,
        EntryType::Regular | EntryType::Continuous | EntryType::GNUSparse => {
            Kind::File { size: member.size() }
        }
        other => {
            intake.leave_out(&name, description(other)?, member.size());
            return Ok(());
        }
    };

    let header = member.header();
    let entry = Entry {
        name: relative(&name).into(),
        kind,
        mode: header.mode().ok(),
        modified: exact_time.or(header.mtime().ok().map(|time| time as i64)),
    };

    // In an incremental backup, a folder has the list of its files for content.
    if entry.kind == Kind::Folder {
        return intake.take(&entry, &mut io::empty());
    }
    intake.take(&entry, member)
}

fn description(entry_type: EntryType) -> Result<String> {
    if matches!(entry_type, EntryType::Char | EntryType::Block | EntryType::Fifo) {
        return Ok("a device or a pipe".into());
    }

    match entry_type.as_byte() {
        CONTINUATION => Err(failure::split_archive("by unpacking them with tar --multi-volume")),
        flag => Ok(format!("of the unknown type '{}'", flag.escape_ascii())),
    }
}

/// Reports the records that are not kept, and returns the time of modification if one states it.
fn read_pax_records(context: &Context, member: &mut Member, name: &str) -> Result<Option<i64>> {
    let Some(records) = member.pax_extensions().map_err(input_failure)? else { return Ok(None) };
    let mut modified = None;

    for record in records.flatten() {
        let value = record.value().unwrap_or_default();
        match record.key().unwrap_or_default() {
            "mtime" => modified = whole_seconds(value).or(modified),
            "comment" if names_a_commit(value) => {}
            "comment" => report_entry_comments(context),
            key if HARMLESS_RECORDS.contains(&key) => {}
            key if key.starts_with("GNU.sparse") => {
                let cause = format_args!("{name} is stored as a sparse file in the pax form");
                return Err(Error::unsupported(cause)
                    .with_hint("convert it to another tar format, or make it without --sparse"));
            }
            key if key.contains(".xattr.") || key.contains(".acl.") => {
                let detail = "extended attributes and access lists are left out";
                context.lose(LossKind::Metadata, detail);
            }
            key => context.lose(LossKind::Metadata, format_args!("the record {key} is left out")),
        }
    }
    Ok(modified)
}

fn whole_seconds(time: &str) -> Option<i64> {
    time.split('.').next()?.parse().ok()
}

/// Git marks each archive that it makes in this way.
fn names_a_commit(comment: &str) -> bool {
    COMMIT_DIGITS.contains(&comment.len()) && comment.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn relative(name: &str) -> &str {
    name.trim_start_matches("./").trim_end_matches('/')
}
