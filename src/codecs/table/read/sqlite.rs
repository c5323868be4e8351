//! SQLite databases, which are only ever opened for reading.

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::Settings;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::codecs::table::chosen_sheet;
use crate::codecs::table::sql::identifier;
use crate::content::table::{Cell, Data, Kind, Table, VisitRow, is_filled, number};

/// The user's tables and then the views, each in the order of their making.
const LIST_RELATIONS: &str = "
    SELECT s.name, l.type = 'view'
    FROM sqlite_schema s JOIN pragma_table_list l ON l.name = s.name
    WHERE s.type IN ('table', 'view')
        AND l.type != 'shadow'
        AND s.name NOT LIKE 'sqlite\\_%' ESCAPE '\\'
    ORDER BY 2, s.rowid";

const DECLARED_TYPE: &str = "SELECT upper(type) FROM pragma_table_xinfo(?) WHERE name = ?";

/// What a column's declaration adds to its values.
#[derive(Clone, Copy)]
enum Declared {
    Nothing,
    /// SQLite stores such values as 0 and 1.
    Boolean,
    /// So many are printed, as `REAL(5,2)` asks for 12.50.
    Decimals(u8),
}

impl Declared {
    fn of(declaration: &str) -> Self {
        if declaration.starts_with("BOOL") {
            return Self::Boolean;
        }

        let sizes = declaration.strip_prefix("REAL(").and_then(|rest| rest.strip_suffix(')'));
        let decimals = sizes.and_then(|sizes| sizes.split_once(',')?.1.trim().parse().ok());
        decimals.map_or(Self::Nothing, Self::Decimals)
    }
}

struct Relation {
    name: String,
    is_view: bool,
}

pub(super) fn read<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let database = Rc::new(open(source)?);
    let mut relations = relations(&database).map_err(failure)?;

    match chosen_sheet(&settings.sheet, relations.iter().map(|relation| &relation.name))? {
        Some(index) => relations = vec![relations.swap_remove(index)],
        // Views are taken only by name, since they repeat what the tables hold.
        None => relations.retain(|relation| !relation.is_view),
    }
    if relations.is_empty() {
        return Err(Error::failed("the database has no table").with_hint("check the file"));
    }

    let tables =
        relations.into_iter().map(|relation| table(context, &database, relation.name, settings));
    Ok(Data::Tables(tables.collect::<Result<_>>()?))
}

/// A copy with its indexes and views, and with what is still in its journal.
pub(super) fn snapshot(context: &Context, source: &Source) -> Result<PathBuf> {
    let copy = context.scratch_folder()?.join("copy.sqlite");
    open(source)?.execute("VACUUM INTO ?", [copy.to_string_lossy()]).map_err(failure)?;
    Ok(copy)
}

fn open(source: &Source) -> Result<Connection> {
    let path = source.path.canonicalize()?;
    let name = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);

    // Without a journal there is no writer, and `immutable` keeps SQLite from making files beside it.
    let uri = format!("file:{name}?immutable={}", u8::from(!has_journal(&path)));
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    Connection::open_with_flags(uri, flags).map_err(failure)
}

fn has_journal(database: &Path) -> bool {
    ["-wal", "-journal"].into_iter().any(|ending| {
        let mut journal = database.as_os_str().to_owned();
        journal.push(ending);
        Path::new(&journal).exists()
    })
}

fn failure(error: rusqlite::Error) -> Error {
    // A module, a function or a collation that only the program which made the file has.
    if error.to_string().starts_with("no such ") {
        return Error::unsupported(format_args!("it needs more than plain SQLite ({error})"))
            .with_hint("choose another table with --sheet");
    }

    match error.sqlite_error_code() {
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked) => {
            Error::failed("another program is writing to the database").with_hint("try again")
        }
        Some(ErrorCode::CannotOpen | ErrorCode::ReadOnly | ErrorCode::DiskFull) => {
            Error::failed(error).with_hint("check the permissions and the free space")
        }
        _ => Error::damaged(error),
    }
}

fn relations(database: &Connection) -> rusqlite::Result<Vec<Relation>> {
    database
        .prepare(LIST_RELATIONS)?
        .query_map([], |row| Ok(Relation { name: row.get(0)?, is_view: row.get(1)? }))?
        .collect()
}

fn table<'a>(
    context: &'a Context,
    database: &Rc<Connection>,
    name: String,
    settings: &Settings,
) -> Result<Table<'a>> {
    let sql = format!("SELECT * FROM {}", identifier(&name));
    let header: Vec<String> =
        database.prepare(&sql).map_err(failure)?.column_names().map(Into::into).collect();

    let mut columns = Vec::new();
    for column in &header {
        let declaration: rusqlite::Result<String> =
            database.query_row(DECLARED_TYPE, [&name, column], |row| row.get(0));
        columns.push(Declared::of(&declaration.unwrap_or_default()));
    }

    let query = Query {
        context,
        database: Rc::clone(database),
        sql,
        columns,
        keeps_bytes: settings.wanted.bytes,
    };
    Ok(Table::new(name, header, move |visit| query.rows(visit)))
}

/// With the declared zeros, and never rounded.
fn printed(float: f64, declared: Declared) -> String {
    let shortest = number::of_float(float);
    match (declared, number::decimals(&shortest)) {
        (Declared::Decimals(wanted), Some(own)) => {
            shortest + &"0".repeat(usize::from(wanted).saturating_sub(own))
        }
        _ => shortest,
    }
}

/// All the rows of one table.
struct Query<'a> {
    context: &'a Context<'a>,
    database: Rc<Connection>,
    sql: String,
    columns: Vec<Declared>,
    keeps_bytes: bool,
}

impl Query<'_> {
    fn rows(&self, visit: VisitRow) -> Result<Tally> {
        let mut statement = self.database.prepare(&self.sql).map_err(failure)?;
        let mut rows = statement.query([]).map_err(failure)?;
        let mut read = Tally::default();

        while let Some(row) = rows.next().map_err(failure)? {
            self.context.checkpoint()?;

            let mut scalars = Vec::with_capacity(self.columns.len());
            for (column, &declared) in self.columns.iter().enumerate() {
                scalars.push(self.scalar(declared, row.get_ref(column).map_err(failure)?));
            }
            read +=
                Tally::row(scalars.iter().filter(|(_, text)| is_filled(&**text)).count() as u64);

            let cells = scalars.iter().map(|(kind, text)| Cell { kind: *kind, text });
            visit(&cells.collect::<Vec<_>>())?;
        }
        Ok(read)
    }

    fn scalar<'r>(&self, declared: Declared, value: ValueRef<'r>) -> (Kind, Cow<'r, str>) {
        let is_boolean = matches!(declared, Declared::Boolean);
        match value {
            ValueRef::Null => (Kind::Null, "".into()),
            ValueRef::Integer(0) if is_boolean => (Kind::Bool, "false".into()),
            ValueRef::Integer(1) if is_boolean => (Kind::Bool, "true".into()),
            ValueRef::Integer(integer) => (Kind::Number, integer.to_string().into()),
            ValueRef::Real(float) => (Kind::Number, printed(float, declared).into()),
            ValueRef::Text(bytes) => (Kind::Text, self.text(bytes)),
            ValueRef::Blob(bytes) => {
                if !self.keeps_bytes {
                    self.context.note("binary values are written in Base64");
                }
                (Kind::Bytes, BASE64_STANDARD.encode(bytes).into())
            }
        }
    }

    fn text<'r>(&self, bytes: &'r [u8]) -> Cow<'r, str> {
        let text = String::from_utf8_lossy(bytes);
        if matches!(text, Cow::Owned(_)) {
            let detail = "some text is not valid UTF-8; its bad bytes became U+FFFD";
            self.context.lose(LossKind::Glyphs, detail);
        }
        text
    }
}
