//! RAR archives, which are only read.

mod decoder;
mod volumes;

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use rars::rar50::FileRedirection;
use rars::{Archive, ArchiveFamily, ArchiveMember, ArchiveMemberDetail, AttrSource};

use super::{Intake, Settings, names, report_entry_comments};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::unpack::Metered;
use crate::codecs::archive::entry::{Entry, Kind, mode};
use crate::codecs::archive::{failure, time};
use decoder::Contents;

/// The record with which the packer `rars` names itself.
const PACKER_MARK: &[u8] = b"RARS";

/// The types of RAR 5's members that have no content of their own.
mod redirection {
    pub const UNIX_LINK: u64 = 1;
    pub const WINDOWS_LINK: u64 = 2;
    pub const JUNCTION: u64 = 3;
    pub const HARD_LINK: u64 = 4;
    pub const FILE_COPY: u64 = 5;
}

pub(super) fn read(
    context: &Context,
    source: &Source,
    settings: &Settings,
    intake: &mut Intake,
) -> Result<()> {
    let volumes = volumes::open(source, settings, intake)?;
    for volume in &volumes {
        report_services(context, volume);
    }

    let members = rars::volume_members(&volumes).map_err(failure::of_rar)?;
    let mut password = None;
    if members.iter().any(|member| member.meta.is_encrypted) {
        password = Some(settings.password.get().ok_or_else(Error::locked)?);
        intake.count.has_decrypted = true;
    }

    let mut spool = Spool::new(&volumes, &members);
    let outcome = decoder::decode(context, &volumes, password.as_deref(), &mut |contents| {
        members.iter().try_for_each(|member| take(member, contents, &mut spool, intake))
    });
    if password.is_some() { outcome.map_err(failure::doubting_password) } else { outcome }
}

/// Reports what is stored beside the files.
fn report_services(context: &Context, volume: &Archive) {
    let mut names: Vec<&[u8]> = Vec::new();
    if let Some(archive) = volume.as_rar50() {
        names.extend(archive.services().map(|service| service.name_bytes()));
    }
    if let Some(archive) = volume.as_rar15_40() {
        names.extend(archive.new_subs().map(|service| service.name_bytes()));
        if archive.main.has_archive_comment() {
            names.push(b"CMT");
        }
        if archive.files().any(|file| file.has_file_comment()) {
            report_entry_comments(context);
        }
    }

    for name in names {
        match name {
            // An index, a recovery record, owners, and the name of the packer.
            b"QO" | b"RR" | b"UOW" | PACKER_MARK => {}
            b"CMT" => context.lose(LossKind::Metadata, "the archive's comment is left out"),
            b"ACL" => context.lose(LossKind::Metadata, "access lists are left out"),
            b"STM" => context.lose(LossKind::Resource, "NTFS's alternate streams are left out"),
            other => {
                let detail = format!("the record {} is left out", other.escape_ascii());
                context.lose(LossKind::Metadata, detail);
            }
        }
    }
}

fn take(
    member: &ArchiveMember,
    contents: &mut Contents,
    spool: &mut Spool,
    intake: &mut Intake,
) -> Result<()> {
    let meta = &member.meta;
    let mut entry = Entry {
        name: path(intake.context, member, &meta.name)?.trim_end_matches('/').into(),
        kind: Kind::File { size: meta.unpacked_size },
        mode: (meta.attr_source() == AttrSource::Unix).then_some(meta.file_attr as u32),
        modified: modified(member),
    };
    if let Some(redirection) = redirection_of(member) {
        return take_redirection(member, redirection, entry, spool, intake);
    }

    contents.next_member()?;
    if meta.is_directory {
        entry.kind = Kind::Folder;
    } else if entry.mode.is_some_and(mode::is_link) {
        entry.kind = Kind::link_to(contents)?;
    } else if let Some(copy) = spool.keep(intake.context, &meta.name, contents)? {
        return take_file(entry, copy, intake);
    }
    intake.take(&entry, contents)
}

fn redirection_of(member: &ArchiveMember) -> Option<&FileRedirection> {
    match &member.detail {
        ArchiveMemberDetail::Rar50Plus { redirection, .. } => redirection.as_ref(),
        _ => None,
    }
}

fn take_redirection(
    member: &ArchiveMember,
    redirection: &FileRedirection,
    entry: Entry,
    spool: &Spool,
    intake: &mut Intake,
) -> Result<()> {
    let target = path(intake.context, member, &redirection.target_name)?;
    let kind = match redirection.redirection_type {
        redirection::UNIX_LINK => Kind::Link(target),
        redirection::WINDOWS_LINK | redirection::JUNCTION => Kind::Link(target.replace('\\', "/")),
        redirection::HARD_LINK => Kind::HardLink(target),
        redirection::FILE_COPY => {
            let Some(Some(original)) = spool.files.get(redirection.target_name.as_slice()) else {
                let cause = format!("{} is a copy of {target}, which it lacks", entry.name);
                return Err(Error::damaged(cause));
            };
            return take_file(entry, File::open(original)?, intake);
        }
        other => {
            intake.leave_out(&entry.name, format_args!("a link of the unknown type {other}"), 0);
            return Ok(());
        }
    };
    intake.take(&Entry { kind, ..entry }, &mut io::empty())
}

fn take_file(entry: Entry, mut file: File, intake: &mut Intake) -> Result<()> {
    let kind = Kind::File { size: file.metadata()?.len() };
    intake.take(&Entry { kind, ..entry }, &mut file)
}

fn path(context: &Context, member: &ArchiveMember, stored: &[u8]) -> Result<String> {
    if member.meta.family == ArchiveFamily::Rar50Plus {
        return names::decode(context, &rars::filename::decode_rar50(stored));
    }
    // Before RAR 5, the separator is a backslash on every system.
    Ok(names::decode(context, stored)?.replace('\\', "/"))
}

fn modified(member: &ArchiveMember) -> Option<i64> {
    let stored = member.meta.file_time?;
    if member.meta.family == ArchiveFamily::Rar50Plus {
        return Some(stored.into());
    }

    let (date, time_of_day) = ((stored >> u16::BITS) as u16, stored as u16);
    let even = time::from_dos(zip::DateTime::try_from_msdos(date, time_of_day).ok()?)?;
    let is_odd = member.meta.mtime_refinement.is_some_and(|refinement| refinement.add_second);
    Some(even + i64::from(is_odd))
}

/// The files that wait on disk: those that are copied later, and those of unstated size.
struct Spool<'a> {
    /// By their stored names. `None` until they are met.
    files: HashMap<&'a [u8], Option<PathBuf>>,
}

impl<'a> Spool<'a> {
    fn new(volumes: &'a [Archive], members: &'a [ArchiveMember]) -> Self {
        let mut files = HashMap::new();
        for redirection in members.iter().filter_map(redirection_of) {
            if redirection.redirection_type == redirection::FILE_COPY {
                files.insert(redirection.target_name.as_slice(), None);
            }
        }
        for file in volumes.iter().filter_map(Archive::as_rar50).flat_map(|volume| volume.files()) {
            if file.known_unpacked_size().is_none() {
                files.insert(file.name_bytes(), None);
            }
        }
        Self { files }
    }

    /// `None` for a file that need not wait, whose content is then left unread.
    fn keep(
        &mut self,
        context: &Context,
        name: &[u8],
        content: &mut dyn Read,
    ) -> Result<Option<File>> {
        let Some(place) = self.files.get_mut(name) else { return Ok(None) };
        let path = place.insert(context.scratch_folder()?.join("member"));

        let mut content = Metered::new(context, content, context.limits().max_unpacked);
        io::copy(&mut content, &mut File::create(&path)?)?;
        Ok(Some(File::open(path)?))
    }
}
