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
        written += context.about(table.input.as_deref(), || {
            create(context, &database, table, &name)?;
            insert_rows(&database, table, &name)
        })?;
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
        let keyword = column_type.map(Type::keyword).unwrap_or_default();
        columns.push(format!("{} {keyword}", identifier(key)));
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
            if own == Type::Any && !number::is_finite(cell.text) {
                context.note(format_args!("NaN or infinity in {key} is stored as text"));
            } else if own == Type::Any {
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
    /// All have the same number of decimals. With `has_zeros`, only the declaration keeps them.
    Fixed {
        digits: usize,
        decimals: usize,
        has_zeros: bool,
    },
    Numeric,
    /// SQLite has no dates but ISO text, which sorts rightly and which its functions take.
    Date,
    DateTime,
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
            Value::Real(_) => {
                number::decimals(cell.text).map_or(Self::Real, |decimals| Self::Fixed {
                    digits: cell.text.bytes().filter(u8::is_ascii_digit).count(),
                    decimals,
                    // The 0 of 7.0 is what makes it a float.
                    has_zeros: decimals > 1 && number::has_trailing_zero(cell.text),
                })
            }
            Value::Blob(_) => Self::Blob,
            Value::Text(_) if cell.kind == Kind::Number => Self::Any,
            Value::Text(_) if cell.kind != Kind::Time => Self::Text,
            Value::Text(time) => match (time.contains('-'), time.contains(':')) {
                (true, false) => Self::Date,
                (true, true) => Self::DateTime,
                (false, _) => Self::Text,
            },
        })
    }

    fn widened_to(self, other: Self) -> Self {
        use Type::{Date, DateTime, Fixed, Integer, Numeric, Real, Text};

        match (self, other) {
            _ if self == other => self,
            (
                Fixed { digits, decimals, has_zeros },
                Fixed { digits: own_digits, decimals: own_decimals, has_zeros: has_own_zeros },
            ) if decimals == own_decimals => Fixed {
                digits: digits.max(own_digits),
                decimals,
                has_zeros: has_zeros || has_own_zeros,
            },
            (Real | Fixed { .. }, Real | Fixed { .. }) => Real,
            (Integer | Real | Fixed { .. } | Numeric, Integer | Real | Fixed { .. }) => Numeric,
            (Date | DateTime, Date | DateTime) => DateTime,
            (Date | DateTime | Text, Date | DateTime | Text) => Text,
            _ => Self::Any,
        }
    }

    fn keyword(self) -> String {
        let keyword = match self {
            // As DECIMAL, 7.00 would be stored as an integer, and half of it would be 3.
            Self::Fixed { digits, decimals, has_zeros: true } => {
                return format!("REAL({digits},{decimals})");
            }
            Self::Date => "DATE",
            Self::DateTime => "DATETIME",
            Self::Boolean => "BOOLEAN",
            Self::Integer => "INTEGER",
            Self::Real | Self::Fixed { .. } => "REAL",
            Self::Numeric => "NUMERIC",
            Self::Blob => "BLOB",
            Self::Text => "TEXT",
            Self::Any => "",
        };
        keyword.into()
    }
}
