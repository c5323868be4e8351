//! YAML that readers of version 1.1 and 1.2 take alike.

use std::io::Write;

use super::super::number;
use super::super::value::{Kind, Value};
use super::{Each, Out, is_unprintable, quoted};
use crate::base::error::Result;

const RESERVED: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
/// A longer key must be announced with `?`.
const LONGEST_PLAIN_KEY: usize = 1000;

pub(super) fn tree(tree: &Value, out: &mut Out) -> Result<()> {
    let text = match tree {
        Value::Scalar(Kind::Text, text) => string(text),
        other => node(other, 0),
    };
    Ok(writeln!(out, "{text}")?)
}

pub(super) fn records(each: Each, out: &mut Out) -> Result<()> {
    let mut is_empty = true;
    each(&mut |record| {
        is_empty = false;
        Ok(writeln!(out, "- {}", node(record, 2))?)
    })?;
    Ok(out.write_all(if is_empty { b"[]\n" } else { b"" })?)
}

/// The first line is not indented, since it follows a dash or a key.
fn node(value: &Value, indent: usize) -> String {
    let next_line = format!("\n{:indent$}", "");
    match value {
        Value::Scalar(kind, text) => scalar(*kind, text, indent),
        Value::List(items) if items.is_empty() => "[]".into(),
        Value::Map(entries) if entries.is_empty() => "{}".into(),
        Value::List(items) => items
            .iter()
            .map(|item| format!("- {}", node(item, indent + 2)))
            .collect::<Vec<_>>()
            .join(&next_line),
        Value::Map(entries) => {
            let entry = |(key, value): (&String, &Value)| {
                let key = string(key);
                let key =
                    if key.len() > LONGEST_PLAIN_KEY { format!("? {key}{next_line}") } else { key };
                let is_block = matches!(value, Value::List(items) if !items.is_empty())
                    || matches!(value, Value::Map(inner) if !inner.is_empty());
                let gap = if is_block { format!("{next_line}  ") } else { " ".into() };
                format!("{key}:{gap}{}", node(value, indent + 2))
            };
            entries.iter().map(entry).collect::<Vec<_>>().join(&next_line)
        }
    }
}

fn scalar(kind: Kind, text: &str, indent: usize) -> String {
    match kind {
        Kind::Null => "null".into(),
        Kind::Bool => text.into(),
        Kind::Number => float_or_integer(text),
        Kind::Bytes => format!("!!binary \"{text}\""),
        // A time of day alone would be a number in base 60.
        Kind::Time if text.as_bytes().get(4) == Some(&b'-') => text.into(),
        _ => literal_block(text, indent).unwrap_or_else(|| string(text)),
    }
}

/// YAML 1.1 wants a point, and a sign in the exponent.
fn float_or_integer(number: &str) -> String {
    if !number::is_finite(number) {
        return number.replace("inf", ".inf").replace("nan", ".nan");
    }
    let Some((mantissa, exponent)) = number.split_once(['e', 'E']) else { return number.into() };
    let (point, sign) = (
        if mantissa.contains('.') { "" } else { ".0" },
        if exponent.starts_with(['+', '-']) { "" } else { "+" },
    );
    format!("{mantissa}{point}e{sign}{exponent}")
}

fn literal_block(text: &str, indent: usize) -> Option<String> {
    let (body, chomping) = text.strip_suffix('\n').map_or((text, "-"), |body| (body, ""));
    let is_fit = body.contains('\n')
        && body.trim() == body
        && body.split('\n').all(|line| line.trim_end() == line && !line.contains(is_unprintable));
    let line =
        |line: &str| if line.is_empty() { "\n".into() } else { format!("\n{:indent$}{line}", "") };
    is_fit.then(|| format!("|{chomping}{}", body.split('\n').map(line).collect::<String>()))
}

fn string(text: &str) -> String {
    let is_plain = text.starts_with(|c: char| c.is_alphabetic() || c == '/')
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.contains(is_unprintable)
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_plain { text.into() } else { quoted(text) }
}
