//! Delimited text, workbooks and databases.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use calamine::{Data, Ods, Reader, SheetType, Xls, Xlsb, Xlsx};
use percent_encoding::{NON_ALPHANUMERIC, percent_encode};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags};

use super::has_ink;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::format::{ODS, TSV, XLS, XLSB};
use crate::base::source::Source;
use crate::base::text::Utf8File;

const USUAL_DELIMITERS: [u8; 4] = *b",;\t|";

/// The stated delimiter may have been meant for the input, so the format's own is tried as well.
pub(super) fn delimited_result(
    context: &Context,
    file: &Source,
    stated: Option<u8>,
) -> Result<u64> {
    let text = Utf8File::of(context, file)?;
    let own = if file.format == TSV { b'\t' } else { b',' };
    let with_own = rectangle(context, &text, own).map(|table| table.filled);

    match stated.map(|delimiter| rectangle(context, &text, delimiter)) {
        Some(Ok(table)) => Ok(table.filled.max(with_own.unwrap_or(0))),
        _ => with_own,
    }
}

/// Only a file that is a plain table by exactly one delimiter.
pub(super) fn delimited_source(context: &Context, file: &Source) -> Result<Option<u64>> {
    let text = Utf8File::of(context, file)?;
    let readings = USUAL_DELIMITERS.map(|delimiter| rectangle(context, &text, delimiter));
    let tables: Vec<Rectangle> =
        readings.into_iter().flatten().filter(|table| table.columns > 1).collect();

    match tables.as_slice() {
        [only] if !only.names_its_delimiter && !only.has_padded_quotes => Ok(Some(only.filled)),
        _ => Ok(None),
    }
}

#[derive(Default)]
struct Rectangle {
    columns: usize,
    filled: u64,
    /// Its first line is Excel's `sep=`, and no row.
    names_its_delimiter: bool,
    /// Quotes after a space may be characters, or enclose a cell.
    has_padded_quotes: bool,
}

/// Fails unless all rows have the same number of cells.
fn rectangle(context: &Context, text: &Utf8File, delimiter: u8) -> Result<Rectangle> {
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .delimiter(delimiter)
        .from_reader(text.open(0)?);
    let mut row = csv::ByteRecord::new();
    let mut table = Rectangle::default();

    while reader.read_byte_record(&mut row).or_damaged()? {
        context.checkpoint()?;
        if table.columns == 0 {
            table.columns = row.len();
            table.names_its_delimiter = row.as_slice().eq_ignore_ascii_case(b"sep=");
        }
        table.has_padded_quotes |=
            row.iter().any(|cell| cell.starts_with(b" ") && cell.trim_ascii().starts_with(b"\""));
        table.filled += row.iter().filter(|cell| has_ink(cell)).count() as u64;
    }
    Ok(table)
}

type Input = BufReader<File>;

pub(super) fn workbook(context: &Context, file: &Source) -> Result<u64> {
    let input = BufReader::new(File::open(&file.path)?);
    match file.format {
        XLS => by_ranges(Xls::new(input).or_damaged()?),
        XLSB => by_ranges(Xlsb::new(input).or_damaged()?),
        ODS => by_ranges(Ods::new(input).or_damaged()?),
        _ => cell_by_cell(context, Xlsx::new(input).or_damaged()?),
    }
}

fn worksheet_names(book: &impl Reader<Input>) -> Vec<String> {
    let sheets = book.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    sheets.map(|sheet| sheet.name.clone()).collect()
}

fn by_ranges(mut book: impl Reader<Input, Error: std::fmt::Display>) -> Result<u64> {
    let mut filled = 0;
    for name in worksheet_names(&book) {
        let range = book.worksheet_range(&name).or_damaged()?;
        filled += range.used_cells().filter(|(_, _, value)| shows_something(value)).count() as u64;
    }
    Ok(filled)
}

fn cell_by_cell(context: &Context, mut book: Xlsx<Input>) -> Result<u64> {
    let mut filled = 0;
    for name in worksheet_names(&book) {
        let mut cells = book.worksheet_cells_reader(&name).or_damaged()?;
        while let Some(cell) = cells.next_cell_with_formula().or_damaged()? {
            context.checkpoint()?;

            // A formula's zero may only stand in for its result.
            let value = Data::from(cell.value);
            let is_doubtful = cell.formula.is_some() && value == Data::Float(0.0);
            filled += u64::from(shows_something(&value) && !is_doubtful);
        }
    }
    Ok(filled)
}

fn shows_something(value: &Data) -> bool {
    match value {
        Data::Empty => false,
        Data::String(text) => has_ink(text),
        _ => true,
    }
}

/// `database` reads the main file alone, which then may not be the whole truth.
pub(super) fn may_have_pending_changes(database: &Path) -> bool {
    let real = database.canonicalize().unwrap_or_else(|_| database.into());
    let name = real.display();
    Path::new(&format!("{name}-wal")).exists() || Path::new(&format!("{name}-journal")).exists()
}

/// Its ordinary tables.
pub(super) fn database(context: &Context, path: &Path) -> Result<u64> {
    let encoded = percent_encode(path.as_os_str().as_encoded_bytes(), NON_ALPHANUMERIC);
    let database = Connection::open_with_flags(
        format!("file:{encoded}?immutable=1"),
        OpenFlags::SQLITE_OPEN_URI | OpenFlags::SQLITE_OPEN_READ_ONLY,
    )
    .or_damaged()?;

    let mut filled = 0;
    for query in queries(&database).or_damaged()? {
        let mut statement = database.prepare(&query).or_damaged()?;
        let columns = statement.column_count();

        let mut rows = statement.raw_query();
        while let Some(row) = rows.next().or_damaged()? {
            context.checkpoint()?;
            for column in 0..columns {
                filled += u64::from(holds_something(row.get_ref(column).or_damaged()?));
            }
        }
    }
    Ok(filled)
}

/// One for each table. SQLite quotes the names itself.
fn queries(database: &Connection) -> rusqlite::Result<Vec<String>> {
    const SQL: &str = "
        SELECT printf('SELECT * FROM \"%w\"', name) FROM pragma_table_list
        WHERE type = 'table' AND name NOT GLOB 'sqlite_*'";
    database.prepare(SQL)?.query_map([], |row| row.get(0))?.collect()
}

fn holds_something(value: ValueRef) -> bool {
    match value {
        ValueRef::Null => false,
        ValueRef::Text(text) => has_ink(text),
        ValueRef::Blob(bytes) => !bytes.is_empty(),
        ValueRef::Integer(_) | ValueRef::Real(_) => true,
    }
}
