//! The address in an HLINK record ([MS-OSHARED] 2.3.7).

use super::super::biff::utf16;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

const HAS_MONIKER: u32 = 0x01;
const HAS_LOCATION: u32 = 0x08;
const HAS_DISPLAY_NAME: u32 = 0x10;
const HAS_FRAME_NAME: u32 = 0x80;
const MONIKER_IS_STRING: u32 = 0x100;

const CLASS_BYTES: usize = 16;
/// The first field of their classes.
const URL_MONIKER: u32 = 0x79EA_C9E0;
const FILE_MONIKER: u32 = 0x0303;
/// Between the two spellings of a file's path.
const FILE_RESERVED_BYTES: usize = 24;

#[derive(Default)]
pub(super) struct Hyperlink {
    /// Empty for a place in the same workbook.
    pub file: String,
    pub location: String,
}

pub(super) fn read(fields: &mut Fields) -> Result<Hyperlink> {
    fields.skip(CLASS_BYTES)?;
    let _version = fields.u32()?;
    let flags = fields.u32()?;

    for name in [HAS_DISPLAY_NAME, HAS_FRAME_NAME] {
        if flags & name != 0 {
            string(fields)?;
        }
    }

    let mut link = Hyperlink::default();
    if flags & HAS_MONIKER != 0 {
        link.file = if flags & MONIKER_IS_STRING == 0 { moniker(fields)? } else { string(fields)? };
    }
    if flags & HAS_LOCATION != 0 {
        link.location = string(fields)?;
    }
    Ok(link)
}

fn moniker(fields: &mut Fields) -> Result<String> {
    match Fields::little_endian(fields.take(CLASS_BYTES)?).u32()? {
        URL_MONIKER => Ok(until_zero(&utf16(fields.block(size_of::<u32>())?.rest))),
        FILE_MONIKER => file_path(fields),
        _ => Err(Error::unsupported("a link is of an unknown kind")),
    }
}

fn file_path(fields: &mut Fields) -> Result<String> {
    let folders_up = "../".repeat(fields.u16()?.into());
    let narrow = fields.block(size_of::<u32>())?.rest;
    fields.skip(FILE_RESERVED_BYTES)?;

    let mut wide = fields.block(size_of::<u32>())?;
    let path = if wide.is_empty() {
        encoding_rs::WINDOWS_1252.decode_without_bom_handling(narrow).0.into_owned()
    } else {
        let length = wide.u32()?;
        let _key = wide.u16()?;
        utf16(wide.take(length as usize)?)
    };
    Ok(folders_up + &until_zero(&path))
}

fn string(fields: &mut Fields) -> Result<String> {
    let length = fields.u32()? as usize;
    Ok(until_zero(&utf16(fields.take(2 * length)?)))
}

fn until_zero(text: &str) -> String {
    text.split('\0').next().unwrap_or_default().into()
}
