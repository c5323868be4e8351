//! From a glyph's name to its characters, by the rules of the Adobe Glyph List.

use std::ops::RangeInclusive;

use ecow::EcoString;
use lopdf::{Object, dictionary};

use super::printable;

/// The list keeps small capitals and old-style digits here, in the order of Latin-1.
const EXPERT_LETTERS: RangeInclusive<u32> = 0xF721..=0xF7FF;
const EXPERT_OFFSET: u32 = 0xF700;
const UTF16_DIGITS: usize = 4;
const SCALAR_DIGITS: RangeInclusive<usize> = 4..=6;

/// TeX names the larger forms of a sign by these endings.
const TEX_SIZES: [&str; 9] =
    ["big", "Big", "bigg", "Bigg", "text", "display", "wide", "wider", "widest"];
/// TeX's names for signs that the list lacks, or knows by another name.
const TEX_SIGNS: [(&str, char); 44] = [
    ("angbracketleft", '⟨'),
    ("angbracketright", '⟩'),
    ("arrownortheast", '↗'),
    ("arrownorthwest", '↖'),
    ("arrowsoutheast", '↘'),
    ("arrowsouthwest", '↙'),
    ("bardbl", '‖'),
    ("ceilingleft", '⌈'),
    ("ceilingright", '⌉'),
    ("check", '✓'),
    ("circledot", '⊙'),
    ("circleminus", '⊖'),
    ("contintegral", '∮'),
    ("coproduct", '∐'),
    ("diamondmath", '⋄'),
    ("dotlessj", 'ȷ'),
    ("epsilon1", 'ϵ'),
    ("equivasymptotic", '≍'),
    ("floorleft", '⌊'),
    ("floorright", '⌋'),
    ("follows", '≻'),
    ("greatermuch", '≫'),
    ("greaterorequalslant", '⩾'),
    ("hat", 'ˆ'),
    ("latticetop", '⊤'),
    ("lessmuch", '≪'),
    ("lessorequalslant", '⩽'),
    ("lscript", 'ℓ'),
    ("mapsto", '↦'),
    ("measuredangle", '∡'),
    ("negationslash", '\u{338}'),
    ("owner", '∋'),
    ("pi1", 'ϖ'),
    ("planckover2pi1", 'ℏ'),
    ("prime", '′'),
    ("rho1", 'ϱ'),
    ("similarequal", '≃'),
    ("square", '□'),
    ("squaresolid", '■'),
    ("subsetnoteql", '⊊'),
    ("triangle", '△'),
    ("turnstileleft", '⊢'),
    ("vector", '\u{20D7}'),
    ("visiblespace", '␣'),
];

/// Tall brackets are built of a top, an extension and a bottom, which Unicode has in this order.
const BRACKET_PIECES: [&str; 19] = [
    "parenlefttp",
    "parenleftex",
    "parenleftbt",
    "parenrighttp",
    "parenrightex",
    "parenrightbt",
    "bracketlefttp",
    "bracketleftex",
    "bracketleftbt",
    "bracketrighttp",
    "bracketrightex",
    "bracketrightbt",
    "bracelefttp",
    "braceleftmid",
    "braceleftbt",
    "braceex",
    "bracerighttp",
    "bracerightmid",
    "bracerightbt",
];

/// Where TeX's text fonts have their ligatures: in the original encoding, and in the Cork one.
const TEX_LIGATURES: [&str; 5] = ["ff", "fi", "fl", "ffi", "ffl"];
const TEX_LIGATURE_CODES: [u8; 2] = [11, 27];

/// Unicode took over the dingbats in the order of their codes, but for those that it had already.
const DINGBAT_OFFSET: u32 = 0x2700 - 0x20;
const UPPER_DINGBAT_OFFSET: u32 = 0x2760 - 0xA0;
const OLDER_DINGBATS: [(u8, char); 11] = [
    (b'%', '☎'),
    (b'*', '☛'),
    (b'+', '☞'),
    (b'H', '★'),
    (b'l', '●'),
    (b'n', '■'),
    (b's', '▲'),
    (b't', '▼'),
    (b'u', '◆'),
    (b'w', '◗'),
    (0xD5, '→'),
];

/// What follows a full stop names a variant, and underscores join the letters of a ligature.
pub(super) fn text_of(name: &str) -> Option<EcoString> {
    let stem = name.split('.').next()?;
    let text = stem.split('_').map(component).collect::<Option<String>>()?;

    Some(printable(&text)).filter(|text| !text.is_empty())
}

/// A bitmap font may name its glyphs by nothing but their codes: `a65`, `C65` or `G41`.
pub(super) fn text_of_numbered(name: &str, code: u8) -> Option<EcoString> {
    let decimal = name.trim_start_matches(['a', 'c', 'C']).parse();
    let hexadecimal = name.strip_prefix(['G', 'x']).map(|digits| u8::from_str_radix(digits, 16));
    if decimal != Ok(code) && hexadecimal != Some(Ok(code)) {
        return None;
    }

    if code.is_ascii_graphic() || code == b' ' {
        return Some(char::from(code).into());
    }
    let ligature = TEX_LIGATURE_CODES
        .iter()
        .find_map(|&first| TEX_LIGATURES.get(usize::from(code.checked_sub(first)?)))?;
    Some((*ligature).into())
}

/// `encoding` is the name of a standard one.
pub(super) fn text_in_encoding(encoding: &[u8], code: u8) -> Option<EcoString> {
    decoded(Object::Name(encoding.to_vec()), code).map(EcoString::from)
}

pub(super) fn dingbat(code: u8) -> Option<EcoString> {
    if let Some((_, older)) = OLDER_DINGBATS.iter().find(|(own, _)| *own == code) {
        return Some((*older).into());
    }

    let offset = match code {
        0x21..=0x7E => DINGBAT_OFFSET,
        0xB6..=0xD4 | 0xD8..=0xFE => UPPER_DINGBAT_OFFSET,
        _ => return None,
    };
    char::from_u32(u32::from(code) + offset).map(EcoString::from)
}

fn component(name: &str) -> Option<String> {
    if let Some(character) = sign(name) {
        return Some(character.into());
    }
    if let Some(character) = TEX_SIZES.iter().find_map(|size| sign(name.strip_suffix(size)?)) {
        return Some(character.into());
    }

    if let Some(digits) = name.strip_prefix("uni") {
        let units = digits.as_bytes().chunks(UTF16_DIGITS).map(|unit| {
            let unit = str::from_utf8(unit).ok().filter(|unit| unit.len() == UTF16_DIGITS)?;
            u16::from_str_radix(unit, 16).ok()
        });
        return String::from_utf16(&units.collect::<Option<Vec<u16>>>()?).ok();
    }

    let digits = name.strip_prefix('u').filter(|digits| SCALAR_DIGITS.contains(&digits.len()))?;
    char::from_u32(u32::from_str_radix(digits, 16).ok()?).map(String::from)
}

fn sign(name: &str) -> Option<char> {
    if let Some((_, sign)) = TEX_SIGNS.iter().find(|(own, _)| *own == name) {
        return Some(*sign);
    }

    if let Some((_, piece)) = BRACKET_PIECES.iter().zip('⎛'..).find(|(own, _)| **own == name) {
        return Some(piece);
    }

    // lopdf has the list, and shows it only through an encoding. Code 0 means nothing otherwise.
    let differences = vec![Object::Integer(0), Object::Name(name.into())];
    let listed = decoded(dictionary! { "Differences" => differences }.into(), 0)?;
    if EXPERT_LETTERS.contains(&listed.into()) {
        return char::from_u32(u32::from(listed) - EXPERT_OFFSET);
    }
    Some(listed)
}

fn decoded(encoding: Object, code: u8) -> Option<char> {
    let font = dictionary! { "Type" => "Font", "Encoding" => encoding };
    let document = lopdf::Document::new();

    font.get_font_encoding(&document).ok()?.bytes_to_string(&[code]).ok()?.chars().next()
}
