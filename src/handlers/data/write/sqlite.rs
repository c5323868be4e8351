//! SQLite databases.

use base64::prelude::{BASE64_STANDARD, Engine};
use rusqlite::Connection;
use rusqlite::types::Value;

use super::super::number;
use super::super::table::{self, Cell, Table};
use super::super::value::Kind;
use crate::base::error::{Classify, Error, Result};
use crate::engine::step::Step;

/// As SQLite is built by default, and so as other programs can read.
const MAX_COLUMNS: usize = 2000;

pub(in super::super) fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\"").replace('\0', " "))
}

pub(super) fn write(step: &Step, tables: &[Table]) -> Result<()> {
    let database = Connection::open(step.output()?).or_failed("creating the database")?;
    // The file is published only when it is whole, so it needs no journal.
    database
        .execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN")
        .or_failed("creating the database")?;
    let allowed = |table: &Table| {
        if table.name.to_lowercase().starts_with("sqlite_") {
            format!("_{}", table.name)
        } else {
            table.name.clone()
        }
    };
    for (table, name) in
        tables.iter().zip(table::unique(tables.iter().map(allowed).collect(), true))
    {
        fill(step, &database, table, &quoted(&name))?;
    }
    database.execute_batch("COMMIT").or_failed("writing the database")
}

fn fill(step: &Step, database: &Connection, table: &Table, name: &str) -> Result<()> {
    let keys = table.keys(true);
    super::report_renamed(step, table, &keys);
    match keys.len() {
        0 => {
            return Err(Error::failed(format_args!("{name} has no column, which SQLite needs"))
                .with_hint("check the input"));
        }
        count if count > MAX_COLUMNS => {
            return Err(Error::limit(
                format_args!("SQLite holds at most {MAX_COLUMNS} columns, and {name} has {count}"),
                "choose csv or jsonl",
            ));
        }
        _ => {}
    }
    let columns: Vec<String> = keys
        .iter()
        .zip(types(step, table, &keys)?)
        .map(|(key, kind)| format!("{} {kind}", quoted(key)))
        .collect();
    database
        .execute(&format!("CREATE TABLE {name} ({})", columns.join(", ")), [])
        .or_failed("creating a table")?;
    let insertion = format!("INSERT INTO {name} VALUES ({})", vec!["?"; keys.len()].join(","));
    let mut statement = database.prepare(&insertion).or_failed("creating a table")?;
    (table.rows)(&mut |row| {
        statement
            .execute(rusqlite::params_from_iter(row.iter().map(stored)))
            .map(drop)
            .or_failed("writing a row")
    })
}

fn stored(&Cell { kind, text }: &Cell) -> Value {
    let value = match kind {
        Kind::Null => Some(Value::Null),
        Kind::Bool => Some(Value::Integer((text == "true").into())),
        Kind::Number if number::is_integer(text) => text.parse().ok().map(Value::Integer),
        Kind::Number => number::as_float(text).map(Value::Real),
        Kind::Bytes => BASE64_STANDARD.decode(text).ok().map(Value::Blob),
        Kind::Text | Kind::Time => None,
    };
    value.unwrap_or_else(|| Value::Text(text.into()))
}

/// A declared type makes SQLite convert values, so a column of mixed kinds gets none.
fn types(step: &Step, table: &Table, keys: &[String]) -> Result<Vec<&'static str>> {
    let mut types: Vec<Option<&str>> = vec![None; keys.len()];
    (table.rows)(&mut |row| {
        for ((so_far, cell), key) in types.iter_mut().zip(row).zip(keys) {
            let own = match (cell.kind, stored(cell)) {
                (Kind::Null, _) => continue,
                (Kind::Bool, _) => "BOOLEAN",
                (_, Value::Integer(_)) => "INTEGER",
                (_, Value::Real(_)) => "REAL",
                (_, Value::Blob(_)) => "BLOB",
                (Kind::Number, _) => {
                    step.note(format_args!("numbers in {key} have more digits than SQLite keeps, and are stored as text"));
                    ""
                }
                _ => "TEXT",
            };
            *so_far = Some(match (so_far.unwrap_or(own), own) {
                (earlier, _) if earlier == own => own,
                ("INTEGER" | "REAL" | "NUMERIC", "INTEGER" | "REAL") => "NUMERIC",
                _ => "",
            });
        }
        Ok(())
    })?;
    Ok(types.into_iter().map(Option::unwrap_or_default).collect())
}
