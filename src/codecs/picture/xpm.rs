//! X PixMaps: pictures written as C source, or in version 2 as plain lines.

use std::collections::HashMap;

use super::ReadSettings;
use super::read::admit;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::content::picture::{self as model, Metadata, Picture};

const VERSION_2: &[u8] = b"! XPM2";
/// The kinds of display for which a colour may be given, from the best; and that of a mere name.
const DISPLAY_KEYS: [&str; 4] = ["c", "g", "g4", "m"];
const SYMBOL_KEY: &str = "s";

/// The names that mean another colour in CSS, or none.
const X11_COLORS: [(&str, [u8; 3]); 8] = [
    ("gray", [190, 190, 190]),
    ("green", [0, 255, 0]),
    ("maroon", [176, 48, 96]),
    ("purple", [160, 32, 240]),
    ("navyblue", [0, 0, 128]),
    ("lightgoldenrod", [238, 221, 130]),
    ("lightslateblue", [132, 112, 255]),
    ("violetred", [208, 32, 144]),
];
/// The brightest channel of `red1` to `red4`, and of all colours that are numbered so.
const SHADES: [f64; 4] = [255.0, 238.0, 205.0, 139.0];

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let mut strings = strings(bytes).into_iter();
    let mut next = || strings.next().ok_or_else(|| Error::damaged("the file ends too early"));

    let values = String::from_utf8_lossy(next()?);
    let values: Vec<u32> = values.split_whitespace().map_while(|word| word.parse().ok()).collect();
    let [width @ (1..), height @ (1..), color_count, key_length @ (1..), ..] = values[..] else {
        return Err(Error::damaged("its size is missing"));
    };
    let key_length = key_length as usize;
    admit(context, (width, height), 1)?;

    let mut palette = HashMap::new();
    for _ in 0..color_count {
        let (key, definition) = next()?.split_at_checked(key_length).unwrap_or_default();
        palette.insert(key, color(context, &String::from_utf8_lossy(definition))?);
    }

    let channels = if palette.values().all(|[.., alpha]| *alpha == u8::MAX) { 3 } else { 4 };
    let mut samples = Vec::new();
    for _ in 0..height {
        context.checkpoint()?;
        let mut keys = next()?.chunks(key_length);

        for _ in 0..width {
            let color = keys.next().and_then(|key| palette.get(key));
            let color = color.ok_or_else(|| Error::damaged("a pixel has no colour"))?;
            samples.extend(&color[..channels]);
        }
    }
    Ok(Picture::still(model::from_u8((width, height), channels, samples)?, Metadata::default()))
}

/// The quoted strings outside comments. No escapes are known in them.
fn strings(mut source: &[u8]) -> Vec<&[u8]> {
    if source.starts_with(VERSION_2) {
        let lines = source.split(|&byte| byte == b'\n').skip(1);
        return lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect();
    }

    let mut strings = Vec::new();
    loop {
        let (rest, end): (&[u8], &[u8]) = match source {
            [] => return strings,
            [b'"', rest @ ..] => (rest, b"\""),
            [b'/', b'*', rest @ ..] => (rest, b"*/"),
            [_, rest @ ..] => (rest, b""),
        };
        let Some(length) = memchr::memmem::find(rest, end) else { return strings };

        if end == b"\"" {
            strings.push(&rest[..length]);
        }
        source = &rest[length + end.len()..];
    }
}

/// A definition is such as `s border c light grey m white`.
fn color(context: &Context, definition: &str) -> Result<[u8; 4]> {
    let definition = definition.to_ascii_lowercase().replace("grey", "gray");
    let is_key = |word: &&str| DISPLAY_KEYS.contains(word) || *word == SYMBOL_KEY;

    let name = DISPLAY_KEYS.iter().find_map(|key| {
        let words = definition.split_whitespace().skip_while(|word| word != key).skip(1);
        let name: String = words.take_while(|word| !is_key(word)).collect();
        (!name.is_empty()).then_some(name)
    });
    let name = name.ok_or_else(|| Error::damaged("a colour is not defined"))?;
    if matches!(name.as_str(), "none" | "#transparent" | "transparent") {
        return Ok([0; 4]);
    }

    let rgb = match name.strip_prefix('#') {
        Some(digits) => hexadecimal(digits),
        None => named(&name).or_else(|| numbered(context, &name)),
    };
    let [red, green, blue] =
        rgb.ok_or_else(|| Error::unsupported(format_args!("the colour {name} is not known")))?;
    Ok([red, green, blue, u8::MAX])
}

/// From one to four digits for each channel.
fn hexadecimal(digits: &str) -> Option<[u8; 3]> {
    let length @ 1..=4 = digits.len() / 3 else { return None };
    let channel = |index: usize| {
        let value = u16::from_str_radix(digits.get(index * length..(index + 1) * length)?, 16);
        Some((value.ok()? << (4 * (4 - length))).to_be_bytes()[0])
    };

    let rgb = [channel(0)?, channel(1)?, channel(2)?];
    // A lone digit is repeated, so that `#fff` is white.
    Some(if length == 1 { rgb.map(|high| high | high >> 4) } else { rgb })
}

fn named(name: &str) -> Option<[u8; 3]> {
    if let Some((_, rgb)) = X11_COLORS.iter().find(|(known, _)| *known == name) {
        return Some(*rgb);
    }

    let color: svgtypes::Color = name.parse().ok()?;
    Some([color.red, color.green, color.blue])
}

/// `gray0` to `gray100`, and four shades of other colours.
fn numbered(context: &Context, name: &str) -> Option<[u8; 3]> {
    let base = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let number: u8 = name[base.len()..].parse().ok()?;
    if base == "gray" {
        return Some([(f64::from(number) * 2.55).round() as u8; 3]);
    }

    let rgb = named(base)?;
    let brightest = rgb.into_iter().max()?;
    let scale = SHADES.get(usize::from(number.checked_sub(1)?))? / f64::from(brightest.max(1));
    if brightest < u8::MAX {
        context.lose(LossKind::Color, "shades of named colours, such as brown3, are estimated");
    }
    Some(rgb.map(|channel| (f64::from(channel) * scale).round() as u8))
}
