//! What XLS and XLSB store in the same way.

use super::annexes::Annexes;
use super::place::Place;
use crate::base::error::Result;
use crate::base::fields::Fields;

/// The token of a formula that is a string.
const PTG_STR: u8 = 0x17;
/// The token that calls a function, without the bits of its class.
const PTG_FUNC_VAR: u8 = 0x02;
const PTG_CLASS: u8 = 0x60;
const HYPERLINK: [u8; 2] = 359_u16.to_le_bytes();

pub(super) fn float(fields: &mut Fields) -> Result<f64> {
    fields.u64().map(f64::from_bits)
}

/// A number in 30 bits: an integer or the top of a float, and perhaps in hundredths.
pub(super) fn rk_number(rk: u32) -> f64 {
    const IS_IN_HUNDREDTHS: u32 = 1;
    const IS_INTEGER: u32 = 2;

    let number = match rk & IS_INTEGER {
        0 => f64::from_bits(u64::from(rk & !(IS_IN_HUNDREDTHS | IS_INTEGER)) << 32),
        _ => f64::from(rk.cast_signed() >> 2),
    };
    if rk & IS_IN_HUNDREDTHS == 0 { number } else { number / 100.0 }
}

pub(super) fn error_text(code: u8) -> &'static str {
    match code {
        0x00 => "#NULL!",
        0x07 => "#DIV/0!",
        0x0F => "#VALUE!",
        0x17 => "#REF!",
        0x1D => "#NAME?",
        0x24 => "#NUM!",
        0x2B => "#GETTING_DATA",
        _ => "#N/A",
    }
}

pub(super) fn utf16(bytes: &[u8]) -> String {
    encoding_rs::UTF_16LE.decode_without_bom_handling(bytes).0.into_owned()
}

/// Takes the link that a formula makes, if it is `HYPERLINK(address, text)`. `tokens` have the
/// arguments before the function, and `string` reads what follows the token of a string.
pub(super) fn add_formula(
    annexes: &mut Annexes,
    place: Place,
    tokens: &[u8],
    string: fn(&mut Fields) -> Result<String>,
) {
    let [arguments @ .., call, 2, low, high] = tokens else { return };
    if call & !PTG_CLASS != PTG_FUNC_VAR || [*low, *high] != HYPERLINK {
        return;
    }

    // Only of two plain strings is it sure that the first is the whole address.
    let mut arguments = Fields::little_endian(arguments);
    let mut next_string = || arguments.expect(&[PTG_STR]).and_then(|()| string(&mut arguments));
    match (next_string(), next_string()) {
        (Ok(address), Ok(_)) if arguments.is_empty() => {
            annexes.add_link(place.into(), &address, "")
        }
        (Ok(start), _) if start.starts_with('#') => {}
        _ => annexes.has_unknown_address = true,
    }
}
