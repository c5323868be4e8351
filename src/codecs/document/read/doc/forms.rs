//! What the boxes and lists of a form hold. A text field's answer is its result.

use super::fib::{sttb, xst};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::content::document::Inline;

/// An FFData begins so, unlike the data of a link.
const VERSION: &[u8] = b"\xFF\xFF\xFF\xFF";

const I_TYPE_MASK: u16 = 0x03;
const I_TYPE_CHECK_BOX: u16 = 1;
const I_TYPE_DROP_DOWN: u16 = 2;
const I_RES_SHIFT: u16 = 2;
const I_RES_MASK: u16 = 0x1F;
const I_RES_UNDEFINED: u16 = 25;

/// The format, the two help texts and the two macros.
const STRINGS_BEFORE_LIST: usize = 5;
/// Word's own limit on an entry.
const LONGEST_ENTRY: usize = 255;

/// From the NilPICFAndBinData at `offset` of the data stream.
pub(super) fn answer(data: &[u8], offset: usize) -> Option<Inline> {
    read_answer(Fields::little_endian(data.get(offset..)?)).ok().flatten()
}

fn read_answer(structure: Fields) -> Result<Option<Inline>> {
    let header_bytes = structure.number_at(4, 2)?;
    let mut fields = structure.at(header_bytes)?;

    fields.expect(VERSION)?;
    let bits = fields.u16()?;
    let _longest_text = fields.u16()?;
    let _box_size = fields.u16()?;
    skip_xstz(&mut fields)?;
    let default = fields.u16()?;

    let result = match bits >> I_RES_SHIFT & I_RES_MASK {
        I_RES_UNDEFINED => default,
        result => result,
    };
    match bits & I_TYPE_MASK {
        I_TYPE_CHECK_BOX => Ok(Some(Inline::Checkbox(result != 0))),
        I_TYPE_DROP_DOWN => {
            for _ in 0..STRINGS_BEFORE_LIST {
                skip_xstz(&mut fields)?;
            }
            let entry = sttb(fields.rest).into_iter().nth(result.into());
            Ok(entry.map(|entry| Inline::Text(entry.chars().take(LONGEST_ENTRY).collect())))
        }
        _ => Ok(None),
    }
}

fn skip_xstz(fields: &mut Fields) -> Result<()> {
    xst(fields)?;
    let _terminator = fields.u16()?;
    Ok(())
}
