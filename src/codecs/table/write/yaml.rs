//! YAML that readers of version 1.1 and 1.2 take alike.

use std::io::Write;
use std::iter;

use super::gaps::{self, Gap, Piece};
use super::quoting::{is_unprintable, quoted};
use super::{Each, Nested, Sink};
use crate::base::error::Result;
use crate::content::table::{Kind, LongList, Map, Path, Value, is_filled, number};

pub(super) const WRITER: Nested = Nested { tree, records, table: None, takes_any_list: true };

/// Words that are no text to some reader.
const RESERVED: [&str; 9] = ["y", "n", "yes", "no", "on", "off", "true", "false", "null"];
/// A longer key must be announced with `?`.
const LONGEST_PLAIN_KEY: usize = 1000;
const INDENT: usize = 2;

fn tree(sink: &mut Sink, tree: &Value) -> Result<()> {
    let mut writer = Writer::default();
    writer.node(tree, 0);
    writer.emit(sink)
}

fn records(sink: &mut Sink, each: Each) -> Result<()> {
    let mut is_empty = true;
    each(&mut |record| {
        is_empty = false;

        let mut writer = Writer::default();
        writer.item(record, 0);
        writer.emit(sink)
    })?;

    if is_empty {
        writeln!(sink.out, "[]")?;
    }
    Ok(())
}

#[derive(Default)]
struct Writer {
    text: String,
    filled: u64,
    gaps: Vec<Gap<'static>>,
}

impl Writer {
    fn emit(mut self, sink: &mut Sink) -> Result<()> {
        self.text.push('\n');
        gaps::emit(sink, Piece { bytes: self.text.into(), filled: self.filled }, self.gaps)
    }

    /// The first line is not indented, since it follows a dash or a key.
    fn node(&mut self, value: &Value, indent: usize) {
        match value {
            Value::Scalar(kind, text) => self.scalar(*kind, text, indent),
            Value::List(items) if items.is_empty() => self.text += "[]",
            Value::List(items) => self.sequence(items, indent),
            Value::Long(list) => self.long_sequence(list, indent),
            Value::Map(entries) if entries.is_empty() => self.text += "{}",
            Value::Map(entries) => self.mapping(entries, indent),
        }
    }

    fn sequence(&mut self, items: &[Value], indent: usize) {
        for (index, item) in items.iter().enumerate() {
            if index > 0 {
                self.new_line(indent);
            }
            self.item(item, indent);
        }
    }

    fn long_sequence(&mut self, list: &LongList, indent: usize) {
        self.gaps.push(Gap::new(self.text.len(), list, &Path::Root, move |index, item, _| {
            let mut writer = Writer::default();
            if index > 0 {
                writer.new_line(indent);
            }
            writer.item(item, indent);
            Piece { bytes: writer.text.into(), filled: writer.filled }
        }));
    }

    fn item(&mut self, item: &Value, indent: usize) {
        self.text += "- ";
        self.node(item, indent + INDENT);
    }

    fn mapping(&mut self, entries: &Map, indent: usize) {
        for (index, (key, value)) in entries.iter().enumerate() {
            if index > 0 {
                self.new_line(indent);
            }
            self.key(key, indent);

            if is_block(value) {
                self.new_line(indent + INDENT);
            } else {
                self.text.push(' ');
            }
            self.node(value, indent + INDENT);
        }
    }

    fn key(&mut self, key: &str, indent: usize) {
        let key = string(key);
        if key.len() > LONGEST_PLAIN_KEY {
            self.text += &format!("? {key}");
            self.new_line(indent);
        } else {
            self.text += &key;
        }
        self.text.push(':');
    }

    fn scalar(&mut self, kind: Kind, text: &str, indent: usize) {
        match kind {
            Kind::Null => return self.text += "null",
            Kind::Bool => self.text += text,
            Kind::Number => self.text += &float_or_integer(text),
            Kind::Bytes => self.text += &format!("!!binary \"{text}\""),
            // A time of day alone would be a number in base 60.
            Kind::Time if starts_with_year(text) => self.text += text,
            // At the top, its lines would not be indented, and one could end the document.
            _ if indent > 0 && fits_literal_block(text) => self.literal_block(text, indent),
            _ => self.text += &string(text),
        }
        self.filled += u64::from(is_filled(text));
    }

    fn literal_block(&mut self, text: &str, indent: usize) {
        self.text += if text.ends_with('\n') { "|" } else { "|-" };
        for line in text.lines() {
            self.new_line(if line.is_empty() { 0 } else { indent });
            self.text += line;
        }
    }

    fn new_line(&mut self, indent: usize) {
        self.text.push('\n');
        self.text.extend(iter::repeat_n(' ', indent));
    }
}

fn is_block(value: &Value) -> bool {
    match value {
        Value::Scalar(..) => false,
        Value::List(items) => !items.is_empty(),
        Value::Long(_) => true,
        Value::Map(entries) => !entries.is_empty(),
    }
}

fn starts_with_year(time: &str) -> bool {
    matches!(time.as_bytes(), [_, _, _, _, b'-', ..])
}

/// YAML 1.1 wants a point, and a sign in the exponent.
fn float_or_integer(number: &str) -> String {
    if !number::is_finite(number) {
        return number.replace("inf", ".inf").replace("nan", ".nan");
    }
    let Some((mantissa, exponent)) = number.split_once(['e', 'E']) else { return number.into() };

    let point = if mantissa.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with(['+', '-']) { "" } else { "+" };
    format!("{mantissa}{point}e{sign}{exponent}")
}

/// Several lines, without spaces or characters that would be hard to see or easy to lose.
fn fits_literal_block(text: &str) -> bool {
    let body = text.strip_suffix('\n').unwrap_or(text);
    if !body.contains('\n') || body.trim() != body {
        return false;
    }
    body.split('\n').all(|line| line.trim_end() == line && !line.contains(is_unprintable))
}

fn string(text: &str) -> String {
    let is_plain = text.starts_with(|first: char| first.is_alphabetic() || first == '/')
        && !text.ends_with([' ', ':'])
        && !text.contains(": ")
        && !text.contains(" #")
        && !text.contains(is_unprintable)
        && !RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text));

    if is_plain { text.into() } else { quoted(text) }
}
