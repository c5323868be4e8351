//! JSON and JSON Lines.

use std::io::Write;
use std::mem;

use super::gaps::{self, Gap, Piece};
use super::quoting::quoted;
use super::{Each, Nested, Sink};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::JSON;
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::content::table::{Cell, Kind, LongList, Map, Path, Table, Value, number};

pub(super) const WRITER: Nested =
    Nested { tree, records, table: Some(table), takes_any_list: true };

const INDENT: usize = 2;
/// Of an item of the list at the top.
const RECORD_DEPTH: usize = 1;

/// On one line, for a value that must fit into a cell or a key. It has no long list.
pub(in crate::codecs::table) fn compact(context: &Context, value: &Value) -> String {
    let mut writer = Writer::with(context, false);
    writer.value(value, &Path::Root, 0);
    String::from_utf8_lossy(&writer.bytes).into_owned()
}

fn tree(sink: &mut Sink, tree: &Value) -> Result<()> {
    let mut writer = Writer::new(sink);
    writer.value(tree, &Path::Root, 0);
    writer.bytes.push(b'\n');

    gaps::emit(sink, Piece { bytes: writer.bytes, filled: writer.filled }, writer.gaps)
}

fn records(sink: &mut Sink, each: Each) -> Result<()> {
    let mut list = List::new(sink);
    each(&mut |record| list.add(|writer, path| writer.value(record, path, RECORD_DEPTH)))?;
    list.finish()
}

fn table(sink: &mut Sink, table: &Table) -> Result<()> {
    let mut columns = columns_of(sink, table.keys());
    let mut list = List::new(sink);

    table.each_row(&mut |row| {
        if row.len() > columns.len() {
            columns = columns_of(list.sink, table.keys_for(row.len()));
        }
        list.add(|writer, path| writer.row(&columns, row, path))
    })?;
    list.finish()
}

/// What stands before a column's value is the same in every row.
fn columns_of(sink: &Sink, keys: Vec<String>) -> Vec<Column> {
    let mut columns = Vec::new();
    for (index, key) in keys.into_iter().enumerate() {
        let mut writer = Writer::new(sink);
        writer.key(index, &key, RECORD_DEPTH + 1);
        columns.push(Column { key, opening: writer.bytes });
    }
    columns
}

struct Column {
    key: String,
    opening: Vec<u8>,
}

/// An array, or a line for each item.
struct List<'s, 'a> {
    sink: &'s mut Sink<'a>,
    writer: Writer<'a>,
    count: usize,
}

impl<'s, 'a> List<'s, 'a> {
    fn new(sink: &'s mut Sink<'a>) -> Self {
        Self { writer: Writer::new(sink), sink, count: 0 }
    }

    fn add(&mut self, write: impl FnOnce(&mut Writer, &Path)) -> Result<()> {
        let writer = &mut self.writer;
        if writer.is_indented {
            writer.bytes.push(if self.count == 0 { b'[' } else { b',' });
            writer.new_line(RECORD_DEPTH);
        }
        write(writer, &Path::Index(&Path::Root, self.count));
        if !writer.is_indented {
            writer.bytes.push(b'\n');
        }

        self.count += 1;
        self.sink.written += Tally::row(mem::take(&mut writer.filled));

        // This much goes past the sink's buffer, and so is not copied once more.
        if writer.bytes.len() >= self.sink.out.capacity() {
            self.sink.out.write_all(&writer.bytes)?;
            writer.bytes.clear();
        }
        Ok(())
    }

    fn finish(mut self) -> Result<()> {
        if self.writer.is_indented {
            let ending = if self.count == 0 { "[]\n" } else { "\n]\n" };
            self.writer.bytes.extend_from_slice(ending.as_bytes());
        }
        Ok(self.sink.out.write_all(&self.writer.bytes)?)
    }
}

struct Writer<'a> {
    context: &'a Context<'a>,
    bytes: Vec<u8>,
    is_indented: bool,
    /// The filled scalars that it has emitted.
    filled: u64,
    gaps: Vec<Gap<'a>>,
}

impl<'a> Writer<'a> {
    fn new(sink: &Sink<'a>) -> Self {
        Self::with(sink.context, sink.settings.format == JSON)
    }

    fn with(context: &'a Context<'a>, is_indented: bool) -> Self {
        Self { context, bytes: Vec::new(), is_indented, filled: 0, gaps: Vec::new() }
    }

    fn row(&mut self, columns: &[Column], row: &[Cell], path: &Path) {
        self.bytes.push(b'{');
        for (column, cell) in columns.iter().zip(row) {
            self.bytes.extend_from_slice(&column.opening);
            self.scalar(*cell, &Path::Key(path, &column.key));
        }

        if !row.is_empty() {
            self.new_line(RECORD_DEPTH);
        }
        self.bytes.push(b'}');
    }

    fn value(&mut self, value: &Value, path: &Path, depth: usize) {
        match value {
            Value::Scalar(kind, text) => self.scalar(Cell { kind: *kind, text }, path),
            Value::List(items) if items.is_empty() => self.bytes.extend_from_slice(b"[]"),
            Value::List(items) => self.array(items, path, depth),
            Value::Long(list) => self.long_array(list, path, depth),
            Value::Map(entries) if entries.is_empty() => self.bytes.extend_from_slice(b"{}"),
            Value::Map(entries) => self.object(entries, path, depth),
        }
    }

    fn array(&mut self, items: &[Value], path: &Path, depth: usize) {
        self.bytes.push(b'[');
        for (index, item) in items.iter().enumerate() {
            self.begin_member(index, depth + 1);
            self.value(item, &Path::Index(path, index), depth + 1);
        }

        self.new_line(depth);
        self.bytes.push(b']');
    }

    fn long_array(&mut self, list: &LongList, path: &Path, depth: usize) {
        let Self { context, is_indented, .. } = *self;

        self.bytes.push(b'[');
        self.gaps.push(Gap::new(self.bytes.len(), list, path, move |index, item, path| {
            let mut writer = Writer::with(context, is_indented);
            writer.begin_member(index, depth + 1);
            writer.value(item, path, depth + 1);
            Piece { bytes: writer.bytes, filled: writer.filled }
        }));

        self.new_line(depth);
        self.bytes.push(b']');
    }

    fn object(&mut self, entries: &Map, path: &Path, depth: usize) {
        self.bytes.push(b'{');
        for (index, (key, item)) in entries.iter().enumerate() {
            self.key(index, key, depth + 1);
            self.value(item, &Path::Key(path, key), depth + 1);
        }

        self.new_line(depth);
        self.bytes.push(b'}');
    }

    fn key(&mut self, index: usize, key: &str, depth: usize) {
        self.begin_member(index, depth);
        self.string(key);
        self.bytes.extend_from_slice(if self.is_indented { b": " } else { b":" });
    }

    fn begin_member(&mut self, index: usize, depth: usize) {
        if index > 0 {
            self.bytes.push(b',');
        }
        self.new_line(depth);
    }

    fn new_line(&mut self, depth: usize) {
        if self.is_indented {
            self.bytes.push(b'\n');
            self.bytes.resize(self.bytes.len() + INDENT * depth, b' ');
        }
    }

    fn scalar(&mut self, cell: Cell, path: &Path) {
        let Cell { kind, text } = cell;
        match kind {
            Kind::Null => return self.bytes.extend_from_slice(b"null"),
            Kind::Number if !number::is_finite(text) => {
                let detail = format_args!("JSON has no number {text}, so {path} became text");
                self.context.lose(LossKind::Precision, detail);
                self.string(text);
            }
            Kind::Bool | Kind::Number => self.bytes.extend_from_slice(text.as_bytes()),
            Kind::Text | Kind::Time | Kind::Bytes => self.string(text),
        }
        self.filled += u64::from(cell.is_filled());
    }

    fn string(&mut self, text: &str) {
        if needs_escapes(text) {
            self.bytes.extend_from_slice(quoted(text).as_bytes());
            return;
        }

        self.bytes.push(b'"');
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.push(b'"');
    }
}

/// Without an early exit, the compiler checks many bytes at once.
fn needs_escapes(text: &str) -> bool {
    let mut is_found = false;
    for byte in text.bytes() {
        is_found |= (byte < b' ') | (byte == b'"') | (byte == b'\\');
    }
    is_found
}
