//! TOML, with the keys in their order.

use std::io::Write;

use super::gaps::{self, Gap, Piece};
use super::quoting::quoted;
use super::{Each, Nested, Sink};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::table::{Kind, LongList, Map, Path, Value, is_filled, number};

pub(super) const WRITER: Nested = Nested { tree, records, table: None, takes_any_list: false };

fn tree(sink: &mut Sink, tree: &Value) -> Result<()> {
    let mut writer = Writer::new(sink.context);
    writer.is_at_start = true;

    match tree {
        Value::Map(entries) => writer.table(entries, "", &Path::Root),
        other => {
            report_wrapping(sink);
            writer.dotted(&key(sink.name), other, &Path::Key(&Path::Root, sink.name));
        }
    }
    writer.emit(sink)
}

fn records(sink: &mut Sink, each: Each) -> Result<()> {
    report_wrapping(sink);
    let name = key(sink.name);
    let mut count = 0;

    each(&mut |record| {
        let mut writer = Writer::new(sink.context);
        writer.is_at_start = count == 0;

        let path = Path::Index(&Path::Root, count);
        match record {
            Value::Map(entries) => writer.array_item(entries, &name, &path),
            other => writer.array_item(&Map::from([("value".into(), other.clone())]), &name, &path),
        }

        count += 1;
        writer.emit(sink)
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
    gaps: Vec<Gap<'a>>,
    /// Its text begins the file.
    is_at_start: bool,
}

impl<'a> Writer<'a> {
    fn new(context: &'a Context) -> Self {
        Self { context, text: String::new(), filled: 0, gaps: Vec::new(), is_at_start: false }
    }

    fn emit(self, sink: &mut Sink) -> Result<()> {
        gaps::emit(sink, Piece { bytes: self.text.into(), filled: self.filled }, self.gaps)
    }

    fn into_piece(self) -> Piece {
        Piece { bytes: self.text.into(), filled: self.filled }
    }

    fn has_nothing_above(&self) -> bool {
        self.is_at_start && self.text.is_empty() && self.gaps.is_empty()
    }

    fn heading(&mut self, heading: &str) {
        if !self.has_nothing_above() {
            self.text.push('\n');
        }
        self.text += heading;
        self.text.push('\n');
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
        match value {
            Value::Map(entries) => {
                self.heading(&format!("[{full_name}]"));
                self.table(entries, &format!("{full_name}."), path);
            }
            Value::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    if let Value::Map(entries) = item {
                        self.array_item(entries, full_name, &Path::Index(path, index));
                    }
                }
            }
            Value::Long(list) => self.long_sections(list, full_name.into(), path),
            Value::Scalar(..) => {}
        }
    }

    fn long_sections(&mut self, list: &LongList, full_name: String, path: &Path) {
        let context = self.context;
        let is_at_start = self.has_nothing_above();

        self.gaps.push(Gap::new(self.text.len(), list, path, move |index, item, path| {
            let mut writer = Writer::new(context);
            writer.is_at_start = is_at_start && index == 0;
            if let Value::Map(entries) = item {
                writer.array_item(entries, &full_name, path);
            }
            writer.into_piece()
        }));
    }

    /// One table of an array of tables.
    fn array_item(&mut self, entries: &Map, full_name: &str, path: &Path) {
        self.heading(&format!("[[{full_name}]]"));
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
        } else if self.inline(&format!("{name} = "), value, path) {
            self.text.push('\n');
        }
    }

    /// Writes `before` and the value, or for a null neither. Tells whether it has written.
    fn inline(&mut self, before: &str, value: &Value, path: &Path) -> bool {
        if value.is_null() {
            let detail = format_args!("TOML has no null, so {path} is left out");
            self.context.lose(LossKind::Structure, detail);
            return false;
        }

        self.text += before;
        match value {
            Value::Scalar(kind, text) => self.scalar(*kind, text, path),
            Value::List(items) => self.array(items, path),
            Value::Long(list) => self.long_array(list, path),
            Value::Map(entries) => self.inline_table(entries, path),
        }
        true
    }

    fn array(&mut self, items: &[Value], path: &Path) {
        let mut separator = "";

        self.text.push('[');
        for (index, item) in items.iter().enumerate() {
            if self.inline(separator, item, &Path::Index(path, index)) {
                separator = ", ";
            }
        }
        self.text.push(']');
    }

    fn long_array(&mut self, list: &LongList, path: &Path) {
        let context = self.context;
        let mut separator = "";

        self.text.push('[');
        self.gaps.push(Gap::new(self.text.len(), list, path, move |_, item, path| {
            let mut writer = Writer::new(context);
            if writer.inline(separator, item, path) {
                separator = ", ";
            }
            writer.into_piece()
        }));
        self.text.push(']');
    }

    fn inline_table(&mut self, entries: &Map, path: &Path) {
        let mut separator = "";

        self.text.push('{');
        for (name, value) in entries {
            let before = format!("{separator} {} = ", key(name));
            if self.inline(&before, value, &Path::Key(path, name)) {
                separator = ",";
            }
        }
        self.text += " }";
    }

    fn scalar(&mut self, kind: Kind, text: &str, path: &Path) {
        let spelled = match kind {
            Kind::Number if !fits(text) => {
                let detail = format_args!("{path} is too large for a TOML number and became text");
                self.context.lose(LossKind::Precision, detail);
                quoted(text)
            }
            Kind::Time if text.parse::<toml_edit::Datetime>().is_ok() => text.into(),
            Kind::Number | Kind::Bool => text.into(),
            Kind::Null | Kind::Text | Kind::Time | Kind::Bytes => quoted(text),
        };

        self.filled += u64::from(is_filled(text));
        self.text += &spelled;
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
