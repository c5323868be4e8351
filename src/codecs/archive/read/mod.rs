//! A reader for each format.

pub(super) mod folder;
mod lzh;
mod names;
mod rar;
mod seven_zip;
pub(super) mod tar;
mod volumes;
mod zip;

use std::fmt::Display;
use std::io::{self, Read};

use super::entry::{Add, Entry, Kind};
use super::{Count, Selection};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{
    self, Format, LZH, RAR, SEVEN_ZIP, TAR, TAR_BZ2, TAR_GZ, TAR_XZ, TAR_ZST, ZIP,
};
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::base::unpack::Metered;
use crate::codecs::compression;

/// Enough to show a tar archive's first header.
const TAR_HEAD_BYTES: usize = 1024;

#[derive(Default)]
pub(crate) struct Settings {
    /// Read only for what is encrypted.
    pub password: Setting<Option<String>>,
    pub selection: Selection,
}

struct Reader {
    format: Format,
    read: fn(&Context, &Source, &Settings, &mut Intake) -> Result<()>,
}

const READERS: &[Reader] = &[
    Reader { format: TAR, read: tar::read },
    Reader { format: TAR_GZ, read: tar::read },
    Reader { format: TAR_XZ, read: tar::read },
    Reader { format: TAR_ZST, read: tar::read },
    Reader { format: TAR_BZ2, read: tar::read },
    Reader { format: ZIP, read: zip::read },
    Reader { format: SEVEN_ZIP, read: seven_zip::read },
    Reader { format: RAR, read: rar::read },
    Reader { format: LZH, read: lzh::read },
];

pub(crate) fn formats() -> Vec<Format> {
    READERS.iter().map(|reader| reader.format).collect()
}

fn reader_of(format: Format) -> Option<&'static Reader> {
    READERS.iter().find(|reader| reader.format == format)
}

/// The source in the format in which it is read, if it is an archive.
pub(crate) fn as_archive(source: &Source) -> Option<Source> {
    if reader_of(source.format).is_some() {
        return Some(source.clone());
    }

    // A compressed tar archive need not say so in its name.
    let format = compression::tar_in(source.format)?;
    let head = compression::head(source, TAR_HEAD_BYTES).ok()?;
    if format::detect_head(&head, "".as_ref()).format != TAR {
        return None;
    }
    Some(Source { format, ..source.clone() })
}

pub(super) fn entries(
    context: &Context,
    source: &Source,
    settings: &Settings,
    add: Add,
    count: &mut Count,
) -> Result<()> {
    let Some(reader) = reader_of(source.format) else {
        return Err(Error::unsupported(format_args!("{} is no archive", source.format)));
    };
    let mut intake = Intake { context, selection: &settings.selection, add, count, unpacked: 0 };
    (reader.read)(context, source, settings, &mut intake)
}

/// Where a reader hands in every entry that it meets, to be checked and counted.
struct Intake<'a> {
    context: &'a Context<'a>,
    selection: &'a Selection,
    add: Add<'a>,
    count: &'a mut Count,
    /// The bytes of this archive's entries so far.
    unpacked: u64,
}

impl Intake<'_> {
    fn take(&mut self, entry: &Entry, content: &mut dyn Read) -> Result<()> {
        let name = &entry.name;
        let is_wanted = self.selection.takes_entry(name);

        let mut content = Metered::new(self.context, content, self.context.limits().max_unpacked);
        content.unpacked = self.unpacked;
        if is_wanted {
            (self.add)(entry, &mut content)?;
        }
        // The rest must be read too, for its checksum.
        io::copy(&mut content, &mut io::sink())?;

        let bytes = content.unpacked - self.unpacked;
        self.unpacked = content.unpacked;
        if matches!(entry.kind, Kind::File { size } if size != bytes) {
            return Err(Error::damaged(format_args!("{name} is cut off")));
        }

        if is_wanted {
            self.count.kept += Tally::entry(bytes);
        }
        Ok(())
    }

    /// For an entry that no other archive could hold.
    fn leave_out(&mut self, name: &str, what_it_is: impl Display, bytes: u64) {
        if !self.selection.takes_entry(name) {
            return;
        }

        let detail = format_args!("{name} is {what_it_is} and is left out");
        self.context.lose(LossKind::Resource, detail);
        self.count.left_out += Tally::entry(bytes);
    }
}

fn report_entry_comments(context: &Context) {
    context.lose(LossKind::Metadata, "the entries' comments are left out");
}
