//! What kind of document an OLE compound file is, by the streams in its root storage.
//!
//! An embedded workbook or presentation has the same streams, but in a storage further down.

use std::io::{Read, SeekFrom};

use cfb::CompoundFile;

use super::{Clue, Content, field};
use crate::base::format::*;

/// Each format's main stream or storage. The first match counts.
const MAIN_ENTRIES: &[(&str, Format)] = &[
    ("EncryptedPackage", unread::ENCRYPTED_OFFICE),
    ("WordDocument", DOC),
    ("PowerPoint Document", PPT),
    ("Workbook", XLS),
    // Excel 5 and 95.
    ("Book", XLS),
    ("__properties_version1.0", unread::OUTLOOK_MESSAGE),
    ("VisioDocument", unread::VISIO),
    ("Quill", unread::PUBLISHER),
    ("\u{5}HwpSummaryInformation", unread::HANGUL),
];

/// An installer's stream names are encoded, so the class of its root tells: package or patch.
const INSTALLER_CLASSES: [u128; 2] =
    [0x000C1084_0000_0000_C000_000000000046, 0x000C1086_0000_0000_C000_000000000046];

/// Offsets in the header (MS-CFB 2.2).
const SECTOR_SHIFT: usize = 30;
const FIRST_DIRECTORY_SECTOR: usize = 48;

const DIRECTORY_ENTRY_SIZE: usize = 128;
const ENTRY_NAME_SIZE: usize = 64;
/// Writers put the main stream among the first entries.
const FIRST_ENTRIES: usize = 16;

pub(super) fn has_signature(head: &[u8]) -> bool {
    head.starts_with(b"\xD0\xCF\x11\xE0")
}

pub(super) fn examine(head: &[u8], content: &mut dyn Content) -> Clue {
    match CompoundFile::open(&mut *content).map(|file| by_root_storage(&file)) {
        Ok(Some(format)) => Clue::Declared(format),
        Ok(None) => Clue::Signature(unread::COMPOUND_FILE),
        // Readers forgive faults that `cfb` does not, and have better words for the rest.
        Err(_) => Clue::Signature(by_first_entries(head, content).unwrap_or(unread::COMPOUND_FILE)),
    }
}

fn by_root_storage<F>(file: &CompoundFile<F>) -> Option<Format> {
    if INSTALLER_CLASSES.contains(&file.root_entry().clsid().as_u128()) {
        return Some(unread::MSI);
    }

    let names: Vec<String> = file.read_root_storage().map(|entry| entry.name().into()).collect();
    let mut rows = MAIN_ENTRIES.iter();
    let row = rows.find(|(main, _)| names.iter().any(|name| name.eq_ignore_ascii_case(main)));
    row.map(|&(_, format)| format)
}

/// A guess from the start of the directory, which needs no allocation table.
fn by_first_entries(head: &[u8], content: &mut dyn Content) -> Option<Format> {
    let sector_shift = u16::from_le_bytes(field(head, SECTOR_SHIFT)?);
    let sector = u32::from_le_bytes(field(head, FIRST_DIRECTORY_SECTOR)?);
    // The header takes the place of a sector.
    let start = (u64::from(sector) + 1).checked_shl(sector_shift.into())?;

    let mut entries = Vec::new();
    content.seek(SeekFrom::Start(start)).ok()?;
    content.take((FIRST_ENTRIES * DIRECTORY_ENTRY_SIZE) as u64).read_to_end(&mut entries).ok()?;

    for entry in entries.chunks_exact(DIRECTORY_ENTRY_SIZE) {
        let padded = encoding_rs::UTF_16LE.decode_without_bom_handling(&entry[..ENTRY_NAME_SIZE]).0;
        let name = padded.split('\0').next()?;

        if let Some(&(_, format)) = MAIN_ENTRIES.iter().find(|(main, _)| *main == name) {
            return Some(format);
        }
    }
    None
}
