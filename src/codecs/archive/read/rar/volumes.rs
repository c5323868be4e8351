//! The headers of a RAR archive, from all of its volumes.

use std::path::{Path, PathBuf};

use rars::{Archive, ArchiveReadOptions, ArchiveReader, rar15_40, rar50};

use super::PACKER_MARK;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::unpack;
use crate::codecs::archive::failure;
use crate::codecs::archive::read::{Intake, Settings, volumes};

/// Among the flags of RAR 4's end block.
const HAS_NEXT_VOLUME: u16 = 1;
/// As the version that a file needs to be unpacked.
const RAR_3: u8 = 29;
/// The old names run from `.r00` to `.r99`, and go on with `.s00`.
const VOLUMES_PER_LETTER: usize = 100;

/// Any volume stands for the whole set.
pub(super) fn open(
    source: &Source,
    settings: &Settings,
    intake: &mut Intake,
) -> Result<Vec<Archive>> {
    let context = intake.context;
    let given = parse(&source.path, settings, intake)?;
    if !is_volume(&given) {
        check_end(context, &given, &source.path)?;
        return Ok(vec![given]);
    }

    let mut set = Vec::new();
    loop {
        context.checkpoint()?;
        let path = volume_name(&source.path, &given, set.len());
        volumes::admit(intake, source, &path)?;

        let volume = parse(&path, settings, intake)?;
        check_place(&volume, set.len(), &path)?;
        check_end(context, &volume, &path)?;

        let next = volume_name(&source.path, &given, set.len() + 1);
        let goes_on = announces_next(&volume).unwrap_or_else(|| next.exists());
        set.push(volume);
        if !goes_on {
            return Ok(set);
        }
    }
}

fn parse(path: &Path, settings: &Settings, intake: &mut Intake) -> Result<Archive> {
    let limit = unpack::working_memory(intake.context);
    let mut options = ArchiveReadOptions::new().with_max_header_bytes(limit);
    match ArchiveReader::read_path_with_options(path, options) {
        Err(error) if error.kind() == rars::ErrorKind::PasswordRequired => {}
        outcome => return outcome.map_err(failure::of_rar),
    }

    let password = settings.password.get().ok_or_else(Error::locked)?;
    options.password = Some(password.as_bytes());
    intake.count.has_decrypted = true;
    ArchiveReader::read_path_with_options(path, options)
        .map_err(|error| failure::doubting_password(failure::of_rar(error)))
}

fn is_volume(archive: &Archive) -> bool {
    match archive {
        Archive::Rar50Plus(archive) => archive.main.is_volume(),
        Archive::Rar15To40(archive) => archive.main.is_volume(),
        Archive::Rar13(archive) => archive.main.is_volume(),
        _ => false,
    }
}

/// `a.part1.rar`, `a.part2.rar` and so on, or in the old way `a.rar`, `a.r00`, `a.r01`.
fn volume_name(given_path: &Path, given: &Archive, index: usize) -> PathBuf {
    let may_be_numbered = match given {
        Archive::Rar15To40(archive) => archive.main.uses_new_numbering(),
        other => other.as_rar50().is_some(),
    };
    let stem = given_path.file_stem().unwrap_or_default().to_string_lossy();
    let prefix = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
    let width = stem.len() - prefix.len();

    if may_be_numbered && width > 0 {
        let extension = given_path.extension().unwrap_or_default().display();
        return given_path.with_file_name(format!("{prefix}{:0width$}.{extension}", index + 1));
    }

    let Some(later) = index.checked_sub(1) else {
        let is_later = given_path.extension().is_some_and(|extension| {
            matches!(extension.as_encoded_bytes(), [_, b'0'..=b'9', b'0'..=b'9'])
        });
        return if is_later { volumes::sibling(given_path, "rar") } else { given_path.to_owned() };
    };
    let letter = ('r'..).nth(later / VOLUMES_PER_LETTER).unwrap_or_default();
    volumes::sibling(given_path, &format!("{letter}{:02}", later % VOLUMES_PER_LETTER))
}

/// A later volume under the first one's name would pass for an archive with fewer files.
fn check_place(volume: &Archive, index: usize, path: &Path) -> Result<()> {
    let is_in_place = match volume {
        Archive::Rar50Plus(archive) => archive.main.volume_number.unwrap_or(0) == index as u64,
        // RAR 3.00 calls every volume the first, so only the lack of that flag tells.
        Archive::Rar15To40(archive)
            if archive.main.uses_new_numbering() && !archive.main.is_first_volume() =>
        {
            index > 0
        }
        _ => index > 0 || !volume.member_refs().any(|member| member.is_split_before()),
    };
    if is_in_place && is_volume(volume) {
        return Ok(());
    }

    let name = path.file_name().unwrap_or_default().display();
    Err(Error::failed(format_args!("{name} is not part {} of this split archive", index + 1))
        .with_hint("put all parts into one folder, under the names that they were made with"))
}

/// `None` for an old volume that ends between two files, and does not say.
fn announces_next(volume: &Archive) -> Option<bool> {
    if volume.members().last().is_some_and(|member| member.meta.is_split_after) {
        return Some(true);
    }

    if let Some(rar50::Block::End(end)) = volume.as_rar50().and_then(|new| new.blocks.last()) {
        return Some(end.has_next_volume());
    }
    match volume.as_rar15_40()?.blocks.last()? {
        rar15_40::Block::End(end) => Some(end.flags & HAS_NEXT_VOLUME != 0),
        _ => None,
    }
}

/// RAR has no directory, so only the end block shows that no file is missing.
fn check_end(context: &Context, volume: &Archive, path: &Path) -> Result<()> {
    if let Some(archive) = volume.as_rar50()
        && !matches!(archive.blocks.last(), Some(rar50::Block::End(_)))
    {
        return Err(Error::damaged("the file ends too early"));
    }

    if let Some(archive) = volume.as_rar15_40()
        && seems_cut_off(archive, path.metadata()?.len())
    {
        let detail = "the archive is damaged: it has no end mark, so entries may be missing";
        context.lose(LossKind::Resource, detail);
    }
    Ok(())
}

/// Before RAR 5 the end block is optional, but RAR itself has written one since version 3.
fn seems_cut_off(archive: &rar15_40::Archive, length: u64) -> bool {
    let last_file = match archive.blocks.last() {
        Some(rar15_40::Block::File(file)) => file,
        Some(_) => return false,
        None => return true,
    };

    let has_stub = (last_file.packed_range.end as u64) < length;
    let is_of_rar_3 = archive.files().any(|file| file.unp_ver >= RAR_3 || file.has_ext_time());
    let is_by_other_packer = archive.new_subs().any(|service| service.name_bytes() == PACKER_MARK);
    (has_stub && !archive.main.is_volume()) || (is_of_rar_3 && !is_by_other_packer)
}
