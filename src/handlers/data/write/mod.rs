//! A writer for each format, and the way from any content to the kind that a writer takes.

mod csv;
pub(super) mod json;
mod page;
pub(super) mod sqlite;
mod toml;
mod xlsx;
mod xml;
mod yaml;

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use super::table::Table;
use super::value::Value;
use super::{Content, Visit, stem, tabulate};
use crate::base::error::Result;
use crate::base::format::{CSV, JSON, JSONL, SQLITE, TOML, TSV, XLSX, XML, YAML};
use crate::engine::step::{Part, Step};

type Out = BufWriter<File>;
/// Goes through a list of records once.
type Each<'a> = &'a dyn Fn(Visit) -> Result<()>;

pub(super) fn output(step: &Step, content: Content) -> Result<()> {
    let holds_trees = matches!(step.to, JSON | JSONL | YAML | TOML | XML);
    let tables = match content {
        Content::Tree(tree) if holds_trees => {
            return to_file(&step.output()?, |out| write_tree(step, &tree, out));
        }
        Content::Records(each) if holds_trees => {
            return to_file(&step.output()?, |out| write_records(step, &stem(step), &each, out));
        }
        Content::Tree(tree) => tabulate::tree(step, tree)?,
        Content::Records(each) => vec![tabulate::records(step, stem(step), each)?],
        Content::Tables(tables) => tables,
    };
    match step.to {
        XLSX => xlsx::write(step, &tables),
        SQLITE => sqlite::write(step, &tables),
        _ if holds_trees || matches!(step.to, CSV | TSV) => tables.iter().try_for_each(|table| {
            to_file(&step.part(Part::Name(table.name.clone()))?, |out| {
                write_table(step, table, out)
            })
        }),
        _ => to_file(&step.output()?, |out| page::write(step, &tables, out)),
    }
}

fn to_file(path: &Path, write: impl FnOnce(&mut Out) -> Result<()>) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 18, File::create(path)?);
    write(&mut out)?;
    Ok(out.flush()?)
}

fn write_table(step: &Step, table: &Table, out: &mut Out) -> Result<()> {
    if matches!(step.to, CSV | TSV) {
        return csv::write(step, table, out);
    }
    report_renamed(step, table, &table.keys(false));
    match step.to {
        JSON | JSONL => json::table(step, table, out),
        _ => write_records(step, &table.name, &|visit| table.records(visit), out),
    }
}

fn report_renamed(step: &Step, table: &Table, keys: &[String]) {
    let renamed =
        table.header.iter().zip(keys).filter(|(name, key)| table.has_header && name != key);
    let names: Vec<&str> = renamed.map(|(_, key)| key.as_str()).take(10).collect();
    if !names.is_empty() {
        step.note(format_args!(
            "columns with an empty or repeated name are called {}",
            names.join(", ")
        ));
    }
}

fn write_tree(step: &Step, tree: &Value, out: &mut Out) -> Result<()> {
    match (step.to, tree) {
        (_, Value::List(items)) if step.to != TOML || tree.is_record_list() => {
            write_records(step, &stem(step), &|visit| items.iter().try_for_each(visit), out)
        }
        (YAML, _) => yaml::tree(tree, out),
        (TOML, _) => toml::tree(step, tree, out),
        (XML, _) => xml::tree(step, tree, out),
        _ => json::tree(step, tree, out),
    }
}

/// `name` is what the list is called in a format that cannot have one at its top.
fn write_records(step: &Step, name: &str, each: Each, out: &mut Out) -> Result<()> {
    match step.to {
        YAML => yaml::records(each, out),
        TOML => toml::records(step, name, each, out),
        XML => xml::records(step, each, out),
        _ => json::records(step, each, out),
    }
}

/// In double quotes, with the escapes that JSON, YAML and TOML share.
fn quoted(text: &str) -> String {
    let mut result = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => result.extend(['\\', character]),
            '\n' => result += "\\n",
            '\t' => result += "\\t",
            _ if is_unprintable(character) => result += &format!("\\u{:04X}", u32::from(character)),
            _ => result.push(character),
        }
    }
    result + "\""
}

fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}' | '\u{2029}' | '\u{FEFF}' | '\u{FFFE}' | '\u{FFFF}')
}
