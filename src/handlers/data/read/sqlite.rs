//! SQLite databases, which are only ever opened for reading.

use std::borrow::Cow;
use std::ffi::OsStr;
use std::path::PathBuf;
use std::rc::Rc;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::super::table::{Cell, Table, VisitRow};
use super::super::value::Kind;
use super::super::write::sqlite::quoted;
use super::super::{chosen_sheet, number};
use crate::base::error::{Classify, Error, Result};
use crate::base::loss::LossKind;
use crate::engine::step::Step;

/// Views are taken only by name, since they repeat what the tables hold.
const LIST: &str = "SELECT s.name, l.type = 'view' FROM sqlite_schema s JOIN pragma_table_list l ON l.name = s.name
    WHERE s.type IN ('table', 'view') AND l.type != 'shadow' AND s.name NOT LIKE 'sqlite\\_%' ESCAPE '\\' ORDER BY 2, s.rowid";

fn open(step: &Step) -> Result<Connection> {
    let path = step.input().path.canonicalize()?;
    // Without a journal there is no writer, and `immutable` keeps SQLite from making files beside it.
    let beside =
        |ending: &str| PathBuf::from([path.as_os_str(), ending.as_ref()].join(OsStr::new("")));
    let has_journal = ["-wal", "-journal"].into_iter().any(|ending| beside(ending).exists());
    let name = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let uri = format!("file:{name}?immutable={}", u8::from(!has_journal));
    Connection::open_with_flags(uri, OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI)
        .or_damaged()
}

/// With its indexes and views, and with what is still in its journal.
pub(in super::super) fn copy(step: &Step) -> Result<()> {
    let copy = step.scratch_folder()?.join("copy.sqlite");
    open(step)?.execute("VACUUM INTO ?", [copy.to_string_lossy()]).or_damaged()?;
    Ok(std::io::copy(&mut std::fs::File::open(copy)?, &mut std::fs::File::create(step.output()?)?)
        .map(drop)?)
}

pub(super) fn tables<'a>(step: &'a Step) -> Result<Vec<Table<'a>>> {
    let database = Rc::new(open(step)?);
    let list =
        || database.prepare(LIST)?.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?.collect();
    let found: rusqlite::Result<Vec<(String, bool)>> = list();
    let (names, are_views): (Vec<String>, Vec<bool>) = found.or_damaged()?.into_iter().unzip();
    let chosen = chosen_sheet(step, &names)?;
    let is_taken = |index: &usize| chosen.map_or(!are_views[*index], |chosen| chosen == *index);
    let tables: Vec<Table> = (0..names.len())
        .filter(is_taken)
        .map(|index| table(step, &database, &names[index]))
        .collect::<Result<_>>()?;
    if tables.is_empty() {
        return Err(Error::failed("the database has no table").with_hint("check the file"));
    }
    Ok(tables)
}

fn table<'a>(step: &'a Step, database: &Rc<Connection>, name: &str) -> Result<Table<'a>> {
    let query = format!("SELECT * FROM {}", quoted(name));
    let header: Vec<String> =
        database.prepare(&query).or_damaged()?.column_names().map(Into::into).collect();
    let is_flag = |column: &String| {
        let declared = "SELECT upper(type) LIKE 'BOOL%' FROM pragma_table_xinfo(?) WHERE name = ?";
        database.query_row(declared, [name, column], |row| row.get(0)).unwrap_or(false)
    };
    let (flags, database): (Vec<bool>, _) =
        (header.iter().map(is_flag).collect(), Rc::clone(database));
    let rows = move |visit: VisitRow| {
        let mut statement = database.prepare(&query).or_damaged()?;
        let mut rows = statement.query([]).or_damaged()?;
        while let Some(row) = rows.next().or_damaged()? {
            step.checkpoint()?;
            let value =
                |(index, &is_flag)| Ok(scalar(step, row.get_ref(index).or_damaged()?, is_flag));
            let values: Vec<(Kind, Cow<str>)> =
                flags.iter().enumerate().map(value).collect::<Result<_>>()?;
            visit(
                &values.iter().map(|(kind, text)| Cell { kind: *kind, text }).collect::<Vec<_>>(),
            )?;
        }
        Ok(())
    };
    Ok(Table { name: name.into(), header, has_header: true, rows: Box::new(rows) })
}

fn scalar<'r>(step: &Step, value: ValueRef<'r>, is_flag: bool) -> (Kind, Cow<'r, str>) {
    match value {
        ValueRef::Null => (Kind::Null, "".into()),
        ValueRef::Integer(bit @ (0 | 1)) if is_flag => (Kind::Bool, (bit == 1).to_string().into()),
        ValueRef::Integer(integer) => (Kind::Number, integer.to_string().into()),
        ValueRef::Real(float) => (Kind::Number, number::of_float(float).into()),
        ValueRef::Text(bytes) => {
            let text = String::from_utf8_lossy(bytes);
            if matches!(text, Cow::Owned(_)) {
                step.lose(
                    LossKind::Glyphs,
                    "some text is not valid UTF-8; its bad bytes became U+FFFD",
                );
            }
            (Kind::Text, text)
        }
        ValueRef::Blob(bytes) => {
            if step.to != crate::base::format::SQLITE {
                step.note("binary values are written in Base64");
            }
            (Kind::Bytes, BASE64_STANDARD.encode(bytes).into())
        }
    }
}
