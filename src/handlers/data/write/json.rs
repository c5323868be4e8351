//! JSON and JSON Lines.

use std::io::Write;

use super::super::number;
use super::super::table::{Cell, Table};
use super::super::value::{Kind, Path, Value};
use super::{Each, Out};
use crate::base::error::Result;
use crate::base::format::JSON;
use crate::base::loss::LossKind;
use crate::engine::step::Step;

pub(in super::super) fn compact(step: &Step, value: &Value) -> String {
    let mut writer = Writer { step, bytes: Vec::new(), is_indented: false };
    writer.value(value, &Path::Root, 0);
    String::from_utf8_lossy(&writer.bytes).into_owned()
}

pub(super) fn tree(step: &Step, tree: &Value, out: &mut Out) -> Result<()> {
    let mut writer = Writer::new(step);
    writer.value(tree, &Path::Root, 0);
    writer.bytes.push(b'\n');
    Ok(out.write_all(&writer.bytes)?)
}

pub(super) fn records(step: &Step, each: Each, out: &mut Out) -> Result<()> {
    let mut list = List { writer: Writer::new(step), count: 0, out };
    each(&mut |record| list.add(|writer, path| writer.value(record, path, 1)))?;
    list.finish()
}

/// Like `records`, without making a record of each row first.
pub(super) fn table(step: &Step, table: &Table, out: &mut Out) -> Result<()> {
    let keys = table.keys(false);
    let opening = |(index, key): (usize, &String)| {
        let mut writer = Writer::new(step);
        writer.key(index, key, 2);
        writer.bytes
    };
    let openings: Vec<Vec<u8>> = keys.iter().enumerate().map(opening).collect();
    let mut list = List { writer: Writer::new(step), count: 0, out };
    (table.rows)(&mut |row| {
        list.add(|writer, path| {
            writer.bytes.push(b'{');
            for ((cell, opening), key) in row.iter().zip(&openings).zip(&keys) {
                writer.bytes.extend_from_slice(opening);
                writer.scalar(*cell, &Path::Key(path, key));
            }
            writer.close(b'}', row.is_empty(), 1);
        })
    })?;
    list.finish()
}

/// An array, or a line for each item.
struct List<'a> {
    writer: Writer<'a>,
    count: usize,
    out: &'a mut Out,
}

impl List<'_> {
    fn add(&mut self, write: impl FnOnce(&mut Writer, &Path)) -> Result<()> {
        let writer = &mut self.writer;
        if writer.is_indented {
            writer.bytes.push(if self.count == 0 { b'[' } else { b',' });
            writer.new_line(1);
        }
        write(writer, &Path::Index(&Path::Root, self.count));
        if !writer.is_indented {
            writer.bytes.push(b'\n');
        }
        self.count += 1;
        self.out.write_all(&writer.bytes)?;
        writer.bytes.clear();
        Ok(())
    }

    fn finish(self) -> Result<()> {
        Ok(self.out.write_all(match (self.writer.is_indented, self.count) {
            (false, _) => b"",
            (true, 0) => b"[]\n",
            (true, _) => b"\n]\n",
        })?)
    }
}

struct Writer<'a> {
    step: &'a Step<'a>,
    bytes: Vec<u8>,
    is_indented: bool,
}

impl<'a> Writer<'a> {
    fn new(step: &'a Step) -> Self {
        Self { step, bytes: Vec::new(), is_indented: step.to == JSON }
    }

    fn value(&mut self, value: &Value, path: &Path, depth: usize) {
        match value {
            Value::Scalar(kind, text) => self.scalar(Cell { kind: *kind, text }, path),
            Value::List(items) => {
                self.bytes.push(b'[');
                for (index, item) in items.iter().enumerate() {
                    self.bytes.extend((index > 0).then_some(b','));
                    self.new_line(depth + 1);
                    self.value(item, &Path::Index(path, index), depth + 1);
                }
                self.close(b']', items.is_empty(), depth);
            }
            Value::Map(entries) => {
                self.bytes.push(b'{');
                for (index, (key, item)) in entries.iter().enumerate() {
                    self.key(index, key, depth + 1);
                    self.value(item, &Path::Key(path, key), depth + 1);
                }
                self.close(b'}', entries.is_empty(), depth);
            }
        }
    }

    fn key(&mut self, index: usize, key: &str, depth: usize) {
        self.bytes.extend((index > 0).then_some(b','));
        self.new_line(depth);
        self.string(key);
        self.bytes.extend_from_slice(if self.is_indented { b": " } else { b":" });
    }

    fn close(&mut self, bracket: u8, is_empty: bool, depth: usize) {
        if !is_empty {
            self.new_line(depth);
        }
        self.bytes.push(bracket);
    }

    fn new_line(&mut self, depth: usize) {
        if self.is_indented {
            self.bytes.push(b'\n');
            self.bytes.resize(self.bytes.len() + 2 * depth, b' ');
        }
    }

    fn scalar(&mut self, Cell { kind, text }: Cell, path: &Path) {
        match kind {
            Kind::Null => self.bytes.extend_from_slice(b"null"),
            Kind::Number if !number::is_finite(text) => {
                self.step.lose(
                    LossKind::Precision,
                    format_args!("JSON has no number {text}, so {path} became text"),
                );
                self.string(text);
            }
            Kind::Bool | Kind::Number => self.bytes.extend_from_slice(text.as_bytes()),
            _ => self.string(text),
        }
    }

    fn string(&mut self, text: &str) {
        if text
            .bytes()
            .fold(false, |found, byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\'))
        {
            return self.bytes.extend_from_slice(super::quoted(text).as_bytes());
        }
        self.bytes.push(b'"');
        self.bytes.extend_from_slice(text.as_bytes());
        self.bytes.push(b'"');
    }
}
