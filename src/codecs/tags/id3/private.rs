//! `PRIV` frames, a program's own bytes. Other tags hold them as a field, the way ffmpeg does.

use crate::codecs::tags::reader::{latin1, split_at_zero};
use crate::content::tags::{Key, PRIVATE_PREFIX};

/// How the owners begin of those that Windows and Apple's streaming add unasked.
const HARMLESS_OWNERS: [&str; 4] = ["WM/", "AverageLevel", "PeakValue", "com.apple.streaming"];

/// `None` for a frame that is not worth a field.
pub(super) fn to_field(body: &[u8]) -> Option<(Key, String)> {
    let (owner, data) = split_at_zero(body);
    let owner = latin1(owner);
    if HARMLESS_OWNERS.iter().any(|start| owner.starts_with(start)) {
        return None;
    }

    let mut value = String::new();
    for &byte in data {
        if matches!(byte, b' '..=b'~') && byte != b'\\' {
            value.push(byte.into());
        } else {
            value += &format!("\\x{byte:02x}");
        }
    }
    Some((Key::Custom(format!("{PRIVATE_PREFIX}{owner}")), value))
}

pub(super) fn to_body(owner: &str, value: &str) -> Vec<u8> {
    let mut body = format!("{owner}\0").into_bytes();
    let mut pieces = value.split("\\x");
    body.extend(pieces.next().unwrap_or_default().as_bytes());

    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or(("", piece));
        body.extend(u8::from_str_radix(digits, 16));
        body.extend(rest.as_bytes());
    }
    body
}
