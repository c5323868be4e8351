//! SQLite databases.

use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use rusqlite::types::Value;
use rusqlite::{Connection, params_from_iter};

use super::report_renamed;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::testimony::Tally;
use crate::codecs::table::sql::identifier;
use crate::content::table::{Cell, Kind, Table, number, unique};

/// As SQLite is built by default, and so as other programs can read.
const MAX_COLUMNS: usize = 2000;
/// SQLite keeps such names for itself.
const RESERVED_PREFIX: &str = "sqlite_";
/// The file is published only when it is whole, so it needs no journal.
const BEGIN: &str = "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; BEGIN";

pub(super) fn tables(context: &Context, tables: &[Table], path: &Path) -> Result<Tally> {
    let database = Connection::open(path).or_failed("creating the database")?;
    database.execute_batch(BEGIN).or_failed("creating the database")?;

    let mut written = Tally::default();
    let names = unique::ignoring_case(tables.iter().map(allowed_name).collect());
    for (table, name) in tables.iter().zip(names) {
        let name = identifier(&name);
        create(context, &database, table, &name)?;
        written += insert_rows(&database, table, &name)?;
    }

    database.execute_batch("COMMIT").or_failed("writing the database")?;
    Ok(written)
}

fn allowed_name(table: &Table) -> String {
    let is_reserved = table.name.to_lowercase().starts_with(RESERVED_PREFIX);
    if is_reserved { format!("_{}", table.name) } else { table.name.clone() }
}

fn create(context: &Context, database: &Connection, table: &Table, name: &str) -> Result<()> {
    let keys = table.caseless_keys();
    report_renamed(context, table, &keys);
    check_width(name, keys.len())?;

    let mut columns = Vec::new();
    for (key, column_type) in keys.iter().zip(column_types(context, table, &keys)?) {
        columns.push(format!("{} {}", identifier(key), column_type.map_or("", Type::keyword)));
    }

    let sql = format!("CREATE TABLE {name} ({})", columns.join(", "));
    database.execute(&sql, []).or_failed("creating a table")?;
    Ok(())
}

fn check_width(name: &str, columns: usize) -> Result<()> {
    if columns == 0 {
        let cause = format_args!("{name} has no column, which SQLite needs");
        return Err(Error::failed(cause).with_hint("check the input"));
    }
    if columns > MAX_COLUMNS {
        let cause = format!("SQLite holds at most {MAX_COLUMNS} columns, and {name} has {columns}");
        return Err(Error::limit(cause, "choose csv or jsonl"));
    }
    Ok(())
}

fn insert_rows(database: &Connection, table: &Table, name: &str) -> Result<Tally> {
    let sql = format!("INSERT INTO {name} VALUES ({})", vec!["?"; table.header.len()].join(","));
    let mut statement = database.prepare(&sql).or_failed("creating a table")?;

    let mut written = Tally::default();
    table.each_row(&mut |row| {
        let values = params_from_iter(row.iter().map(stored));
        let inserted_rows = statement.execute(values).or_failed("writing a row")?;
        if inserted_rows == 1 {
            written += Tally::row(row.iter().filter(|cell| cell.is_filled()).count() as u64);
        }
        Ok(())
    })?;
    Ok(written)
}

/// What SQLite cannot hold exactly is stored as text.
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

/// `None` for a column without a value.
fn column_types(context: &Context, table: &Table, keys: &[String]) -> Result<Vec<Option<Type>>> {
    let mut types: Vec<Option<Type>> = vec![None; keys.len()];

    table.each_row(&mut |row| {
        for ((so_far, cell), key) in types.iter_mut().zip(row).zip(keys) {
            let Some(own) = Type::of(cell) else { continue };
            if own == Type::Any {
                context.note(format_args!(
                    "numbers in {key} have more digits than SQLite keeps, and are stored as text"
                ));
            }
            *so_far = Some(so_far.map_or(own, |earlier| earlier.widened_to(own)));
        }
        Ok(())
    })?;
    Ok(types)
}

/// The declared type of a column.
#[derive(Clone, Copy, PartialEq)]
enum Type {
    Boolean,
    Integer,
    Real,
    Numeric,
    Blob,
    Text,
    /// A declared type makes SQLite convert values, so a column of mixed kinds gets none.
    Any,
}

impl Type {
    fn of(cell: &Cell) -> Option<Self> {
        Some(match stored(cell) {
            Value::Null => return None,
            Value::Integer(_) if cell.kind == Kind::Bool => Self::Boolean,
            Value::Integer(_) => Self::Integer,
            Value::Real(_) => Self::Real,
            Value::Blob(_) => Self::Blob,
            Value::Text(_) if cell.kind == Kind::Number => Self::Any,
            Value::Text(_) => Self::Text,
        })
    }

    fn widened_to(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Integer | Self::Real | Self::Numeric, Self::Integer | Self::Real) => {
                Self::Numeric
            }
            _ => Self::Any,
        }
    }

    fn keyword(self) -> &'static str {
        match self {
            Self::Boolean => "BOOLEAN",
            Self::Integer => "INTEGER",
            Self::Real => "REAL",
            Self::Numeric => "NUMERIC",
            Self::Blob => "BLOB",
            Self::Text => "TEXT",
            Self::Any => "",
        }
    }
}
