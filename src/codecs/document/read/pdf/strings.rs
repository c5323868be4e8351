//! The strings in which a file speaks to people.

use encoding_rs::Encoding;
use hayro::hayro_syntax::object::{self, Dict};

/// In PDFDocEncoding, or in the Unicode that its first bytes name.
pub(super) fn text_entry(owner: &Dict, key: &str) -> Option<String> {
    let string = owner.get::<object::String>(key)?;
    let bytes = string.as_bytes();

    if let Some((unicode, _)) = Encoding::for_bom(bytes) {
        return Some(unicode.decode(bytes).0.into_owned());
    }

    // The decoder would drop the ends of lines.
    let lines = bytes.split(|byte| b"\r\n".contains(byte)).map(lopdf::Object::string_literal);
    let lines: Vec<String> =
        lines.filter_map(|line| lopdf::decode_text_string(&line).ok()).collect();
    Some(lines.join("\n"))
}
