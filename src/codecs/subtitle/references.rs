//! HTML's character references, which WebVTT defines and many SubRip files borrow.

use encoding_rs::WINDOWS_1252;
use html5ever::data::NAMED_ENTITIES;

/// That of `CounterClockwiseContourIntegral`.
const LONGEST_NAME: usize = 31;

/// One without its semicolon is left as it is, as in "R&D" and "rock&not roll".
pub(super) fn resolved(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut result = String::from(pieces.next().unwrap_or_default());

    for piece in pieces {
        let reference = piece.split_once(';').filter(|(name, _)| name.len() <= LONGEST_NAME);
        match reference.and_then(|(name, rest)| Some((meaning(name)?, rest))) {
            Some((characters, rest)) => result.extend([characters.as_str(), rest]),
            None => result.extend(["&", piece]),
        }
    }
    result
}

fn meaning(name: &str) -> Option<String> {
    let Some(number) = name.strip_prefix('#') else {
        let &(first, second) = NAMED_ENTITIES.get(format!("{name};").as_str())?;
        let codes = [first, second].into_iter().filter(|&code| code != 0);
        return codes.map(char::from_u32).collect();
    };

    let code = match number.strip_prefix(['x', 'X']) {
        Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16).ok()?,
        None => number.parse().ok()?,
    };
    match u8::try_from(code) {
        Ok(0) => None,
        // HTML reads these as Windows does: `&#146;` is an apostrophe.
        Ok(byte) => Some(WINDOWS_1252.decode_without_bom_handling(&[byte]).0.into_owned()),
        Err(_) => char::from_u32(code).map(String::from),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_reference_is_resolved_once() {
        let text = "It&#39;s &quot;caf&eacute;&quot; &#x1F375; &#146; &amp;lt; &NotEqualTilde;";
        assert_eq!(resolved(text), "It's \"café\" 🍵 ’ &lt; \u{2242}\u{338}");
    }

    #[test]
    fn an_ampersand_that_begins_none_stays() {
        let text = "R&D; salt & pepper; &#0; &#xD800; &nosuch; &not &";
        assert_eq!(resolved(text), text);
    }
}
