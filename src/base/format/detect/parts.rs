//! The files of a split archive.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use crate::base::format::{Format, SEVEN_ZIP, ZIP};

/// Enough for the flags of a RAR archive.
const HEAD_BYTES: u64 = 32;
const WHOLE_SIGNATURES: [&[u8]; 2] = [b"PK\x03\x04", b"7z\xBC\xAF\x27\x1C"];

/// The format of a split archive, for a part after the first, which may begin with anything.
pub(super) fn format_of_later(path: &Path) -> Option<Format> {
    let extension = path.extension()?.to_ascii_lowercase();
    match extension.as_encoded_bytes() {
        b"001" | b"z01" => None,
        [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] => {
            let (format, _) = Format::announced_by(&path.with_extension(""))?;
            matches!(format, ZIP | SEVEN_ZIP).then_some(format)
        }
        // Emulators have `.z64` and `.z80` too.
        b"zip" | [b'z', b'0'..=b'9', .., b'0'..=b'9'] => {
            let has_first = ["z01", "Z01"].iter().any(|first| path.with_extension(first).exists());
            has_first.then_some(ZIP)
        }
        _ => None,
    }
}

/// The part by which a split archive is known, if `path` is surely one of its others.
pub(crate) fn main_part(path: &Path) -> Option<PathBuf> {
    let extension = path.extension()?.to_ascii_lowercase();
    match extension.as_encoded_bytes() {
        b"z01" => path.is_file().then(|| path.with_extension("zip")),
        [b'z', b'0'..=b'9', ..] => format_of_later(path).map(|_| path.with_extension("zip")),
        [b'0'..=b'9', ..] => {
            format_of_later(path)?;
            let head = head_of(path)?;
            let is_whole = WHOLE_SIGNATURES.iter().any(|signature| head.starts_with(signature));
            (!is_whole).then(|| path.with_extension("001"))
        }
        b"rar" if is_later_rar_volume(&head_of(path)?)? => {
            let stem = path.file_stem()?.to_str()?;
            let prefix = stem.trim_end_matches(|letter: char| letter.is_ascii_digit());
            let width = stem.len() - prefix.len();
            (width > 0).then(|| path.with_file_name(format!("{prefix}{:0width$}.rar", 1)))
        }
        [b'r'..=b'y', b'0'..=b'9', b'0'..=b'9'] => {
            let is_volume = rar_4_flags(&head_of(path)?)? & rar_4::IS_VOLUME != 0;
            is_volume.then(|| path.with_extension("rar"))
        }
        _ => None,
    }
}

/// Whether it is any part of a split ZIP or 7z archive.
pub(crate) fn is_part(path: &Path) -> bool {
    let leads = |other: &&str| main_part(&path.with_extension(other)).as_deref() == Some(path);
    main_part(path).is_some() || ["z01", "002"].iter().any(leads)
}

fn head_of(path: &Path) -> Option<Vec<u8>> {
    // Opening a FIFO would wait, and take its bytes.
    if !path.is_file() {
        return None;
    }

    let mut head = Vec::new();
    File::open(path).ok()?.take(HEAD_BYTES).read_to_end(&mut head).ok()?;
    Some(head)
}

mod rar_4 {
    pub const SIGNATURE: &[u8] = b"Rar!\x1A\x07\0";
    /// After the signature, a checksum and the header's type.
    pub const FLAGS_OFFSET: usize = 3;
    pub const IS_VOLUME: u16 = 1;
    pub const IS_NUMBERED: u16 = 0x10;
    pub const IS_FIRST: u16 = 0x100;
}

mod rar_5 {
    pub const SIGNATURE: &[u8] = b"Rar!\x1A\x07\x01\0";
    pub const CHECKSUM_BYTES: usize = 4;
    pub const MAIN_HEADER: u8 = 1;
    pub const HAS_EXTRA_AREA: u8 = 1;
    pub const HAS_VOLUME_NUMBER: u8 = 2;
    /// On every byte of a number but its last.
    pub const GOES_ON: u8 = 0x80;
}

fn rar_4_flags(head: &[u8]) -> Option<u16> {
    let flags = head.strip_prefix(rar_4::SIGNATURE)?.get(rar_4::FLAGS_OFFSET..)?;
    flags.first_chunk().copied().map(u16::from_le_bytes)
}

/// `None` where the header does not say, as when it is encrypted.
fn is_later_rar_volume(head: &[u8]) -> Option<bool> {
    if let Some(flags) = rar_4_flags(head) {
        let later = rar_4::IS_VOLUME | rar_4::IS_NUMBERED;
        return Some(flags & (later | rar_4::IS_FIRST) == later);
    }

    let header = head.strip_prefix(rar_5::SIGNATURE)?.get(rar_5::CHECKSUM_BYTES..)?;
    let numbers = header.split_inclusive(|byte| byte & rar_5::GOES_ON == 0);
    let mut lowest_bytes = numbers.map(|number| number[0]);

    let _header_size = lowest_bytes.next()?;
    if lowest_bytes.next()? != rar_5::MAIN_HEADER {
        return None;
    }
    if lowest_bytes.next()? & rar_5::HAS_EXTRA_AREA != 0 {
        let _extra_size = lowest_bytes.next()?;
    }
    Some(lowest_bytes.next()? & rar_5::HAS_VOLUME_NUMBER != 0)
}
