//! What a YAML scalar stands for.

use saphyr_parser::{ScalarStyle, Tag};

use crate::base::context::Context;
use crate::content::table::{Kind, Value, number};

pub(super) fn value(
    context: &Context,
    text: String,
    style: ScalarStyle,
    tag: Option<&Tag>,
) -> Value {
    match tag {
        Some(tag) if !tag.is_yaml_core_schema() || tag.suffix == "str" => Value::text(text),
        Some(tag) if tag.suffix == "binary" => {
            Value::Scalar(Kind::Bytes, text.split_whitespace().collect())
        }
        None if style != ScalarStyle::Plain => Value::text(text),
        _ => by_spelling(context, text),
    }
}

fn by_spelling(context: &Context, text: String) -> Value {
    match text.as_str() {
        "" | "~" | "null" | "Null" | "NULL" => Value::NULL,
        "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => {
            Value::Scalar(Kind::Bool, text.to_lowercase())
        }
        "yes" | "Yes" | "YES" | "no" | "No" | "NO" | "on" | "On" | "ON" | "off" | "Off" | "OFF" => {
            context.note("yes, no, on and off are read as text, as YAML 1.2 has it");
            Value::text(text)
        }
        _ if is_date(&text) => Value::Scalar(Kind::Time, text),
        _ => match as_number(&text) {
            Some(number) => Value::Scalar(Kind::Number, number),
            None => Value::text(text),
        },
    }
}

/// Only the forms that TOML and spreadsheets take too.
fn is_date(text: &str) -> bool {
    let starts_with_year = matches!(text.as_bytes(), [_, _, _, _, b'-', ..]);
    starts_with_year && text.parse::<toml_edit::Datetime>().is_ok()
}

fn as_number(text: &str) -> Option<String> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    match unsigned.as_bytes() {
        b".inf" | b".Inf" | b".INF" if text.starts_with('-') => Some("-inf".into()),
        b".inf" | b".Inf" | b".INF" => Some("inf".into()),
        b".nan" | b".NaN" | b".NAN" => Some("nan".into()),
        [b'0', b'x', ..] => in_radix(text.strip_prefix("0x")?, 16),
        [b'0', b'o', ..] => in_radix(text.strip_prefix("0o")?, 8),
        // A leading zero means octal to some readers and nothing to others, so it stays text.
        [b'0', b'0'..=b'9', ..] => None,
        [b'0'..=b'9' | b'.', ..] if text.parse::<f64>().is_ok() => Some(number::normalized(text)),
        _ => None,
    }
}

/// In decimal.
fn in_radix(digits: &str, radix: u32) -> Option<String> {
    // Rust would take a sign there.
    if digits.starts_with('+') {
        return None;
    }
    Some(u128::from_str_radix(digits, radix).ok()?.to_string())
}
