//! TOML, with the keys in their order.

use std::io::Write;

use super::quoting::quoted;
use super::{Each, Nested, Sink};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::content::table::{Kind, Map, Path, Value, is_filled, number};

pub(super) const WRITER: Nested = Nested { tree, records, table: None, takes_any_list: false };

fn tree(sink: &mut Sink, tree: &Value) -> Result<()> {
    let mut writer = Writer::new(sink.context);
    match tree {
        Value::Map(entries) => writer.table(entries, "", &Path::Root),
        other => {
            report_wrapping(sink);
            writer.dotted(&key(sink.name), other, &Path::Key(&Path::Root, sink.name));
        }
    }

    sink.out.write_all(writer.text.trim_start().as_bytes())?;
    sink.written += Tally::row(writer.filled);
    Ok(())
}

fn records(sink: &mut Sink, each: Each) -> Result<()> {
    report_wrapping(sink);
    let name = key(sink.name);
    let mut count = 0;

    each(&mut |record| {
        let mut writer = Writer::new(sink.context);
        let path = Path::Index(&Path::Root, count);
        match record {
            Value::Map(entries) => writer.array_item(entries, &name, &path),
            other => writer.array_item(&Map::from([("value".into(), other.clone())]), &name, &path),
        }

        let text = if count == 0 { writer.text.trim_start() } else { &writer.text };
        sink.out.write_all(text.as_bytes())?;
        sink.written += Tally::row(writer.filled);
        count += 1;
        Ok(())
    })?;

    if count == 0 {
        writeln!(sink.out, "{name} = []")?;
    }
    Ok(())
}

fn report_wrapping(sink: &Sink) {
    sink.context.note(format_args!(
        "TOML must be a table at its top, so the data is under the key \"{}\"",
        sink.name
    ));
}

fn key(name: &str) -> String {
    let is_bare = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare && !name.is_empty() { name.into() } else { quoted(name) }
}

struct Writer<'a> {
    context: &'a Context<'a>,
    text: String,
    filled: u64,
}

impl<'a> Writer<'a> {
    fn new(context: &'a Context) -> Self {
        Self { context, text: String::new(), filled: 0 }
    }

    /// Nothing can follow a section in its parent, so only the last tables become sections.
    fn table(&mut self, entries: &Map, prefix: &str, path: &Path) {
        let last_plain = entries.values().rposition(|value| !may_follow_section(value));

        for (index, (name, value)) in entries.iter().enumerate() {
            let path = Path::Key(path, name);
            if last_plain.is_some_and(|last| index <= last) || value.is_null() {
                self.dotted(&key(name), value, &path);
            } else {
                self.sections(value, &format!("{prefix}{}", key(name)), &path);
            }
        }
    }

    /// Of a map, or of each map in a list.
    fn sections(&mut self, value: &Value, full_name: &str, path: &Path) {
        if let Value::Map(entries) = value {
            self.text += &format!("\n[{full_name}]\n");
            self.table(entries, &format!("{full_name}."), path);
        }

        let Value::List(items) = value else { return };
        for (index, item) in items.iter().enumerate() {
            if let Value::Map(entries) = item {
                self.array_item(entries, full_name, &Path::Index(path, index));
            }
        }
    }

    /// One table of an array of tables.
    fn array_item(&mut self, entries: &Map, full_name: &str, path: &Path) {
        self.text += &format!("\n[[{full_name}]]\n");
        self.table(entries, &format!("{full_name}."), path);
    }

    /// A line for each value below `name`: `a.b = 1`.
    fn dotted(&mut self, name: &str, value: &Value, path: &Path) {
        if let Value::Map(entries) = value
            && !entries.values().all(Value::is_null)
        {
            for (inner, value) in entries {
                self.dotted(&format!("{name}.{}", key(inner)), value, &Path::Key(path, inner));
            }
        } else if let Some(text) = self.inline(value, path) {
            self.text += &format!("{name} = {text}\n");
        }
    }

    /// `None` for a null.
    fn inline(&mut self, value: &Value, path: &Path) -> Option<String> {
        match value {
            Value::Scalar(kind, text) => self.scalar(*kind, text, path),
            Value::List(items) => Some(self.array(items, path)),
            Value::Map(entries) => Some(self.inline_table(entries, path)),
        }
    }

    fn array(&mut self, items: &[Value], path: &Path) -> String {
        let mut texts = Vec::new();
        for (index, item) in items.iter().enumerate() {
            if let Some(text) = self.inline(item, &Path::Index(path, index)) {
                texts.push(text);
            }
        }
        format!("[{}]", texts.join(", "))
    }

    fn inline_table(&mut self, entries: &Map, path: &Path) -> String {
        let mut pairs = Vec::new();
        for (name, value) in entries {
            if let Some(text) = self.inline(value, &Path::Key(path, name)) {
                pairs.push(format!(" {} = {text}", key(name)));
            }
        }
        format!("{{{} }}", pairs.join(","))
    }

    fn scalar(&mut self, kind: Kind, text: &str, path: &Path) -> Option<String> {
        let spelled = match kind {
            Kind::Null => {
                let detail = format_args!("TOML has no null, so {path} is left out");
                self.context.lose(LossKind::Structure, detail);
                return None;
            }
            Kind::Number if !fits(text) => {
                let detail = format_args!("{path} is too large for a TOML number and became text");
                self.context.lose(LossKind::Precision, detail);
                quoted(text)
            }
            Kind::Time if text.parse::<toml_edit::Datetime>().is_ok() => text.into(),
            Kind::Number | Kind::Bool => text.into(),
            Kind::Text | Kind::Time | Kind::Bytes => quoted(text),
        };

        self.filled += u64::from(is_filled(text));
        Some(spelled)
    }
}

/// It is a section itself, or is not written.
fn may_follow_section(value: &Value) -> bool {
    matches!(value, Value::Map(_)) || value.is_record_list() || value.is_null()
}

/// Whether a 64-bit integer or float has room for the number.
fn fits(digits: &str) -> bool {
    if number::is_integer(digits) {
        return digits.parse::<i64>().is_ok();
    }
    !number::is_finite(digits) || digits.parse::<f64>().is_ok_and(f64::is_finite)
}
