//! XLSX workbooks, a sheet for each table.

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::super::number;
use super::super::table::{self, Cell, Table};
use super::super::value::Kind;
use crate::base::error::{Error, Result};
use crate::engine::step::Step;

const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
/// In UTF-16 units.
const MAX_TEXT: usize = 32_767;
const MAX_NAME: usize = 31;
/// Column widths follow this many rows.
const MEASURED_ROWS: u32 = 500;

pub(super) fn write(step: &Step, tables: &[Table]) -> Result<()> {
    let mut book = Workbook::new();
    book.set_tempdir(step.scratch_folder()?).map_err(failure)?;
    let cleaned = |table: &Table, length| {
        let name = table.name.replace(|c: char| "[]:*?/\\".contains(c) || c.is_control(), "_");
        let name: String = name
            .chars()
            .scan(0, |units, c| {
                *units += c.len_utf16();
                (*units <= length).then_some(c)
            })
            .collect();
        Some(name.trim_matches('\'').to_owned())
            .filter(|name| !name.is_empty())
            .unwrap_or("Sheet".into())
    };
    let named =
        |length| table::unique(tables.iter().map(|table| cleaned(table, length)).collect(), true);
    // A number that tells two names apart needs room too.
    let names = Some(named(MAX_NAME))
        .filter(|names| names.iter().all(|name| name.chars().count() <= MAX_NAME));
    for (table, name) in tables.iter().zip(names.unwrap_or_else(|| named(MAX_NAME - 5))) {
        if name != table.name && tables.len() > 1 {
            step.note(format_args!("the sheet for \"{}\" is called \"{name}\"", table.name));
        }
        let sheet = book.add_worksheet_with_constant_memory().map_err(failure)?;
        fill(step, table, sheet.set_name(name).map_err(failure)?)?;
    }
    book.save(step.output()?).map_err(failure)
}

fn failure(error: XlsxError) -> Error {
    match error {
        XlsxError::IoError(error) => error.into(),
        other => Error::failed(format_args!("writing the workbook failed: {other}")),
    }
}

fn too_large(what: impl std::fmt::Display) -> Error {
    Error::limit(
        format_args!("XLSX holds at most {what}"),
        "choose csv or sqlite, which have no such limit",
    )
}

fn fill(step: &Step, table: &Table, sheet: &mut Worksheet) -> Result<()> {
    if table.header.len() > MAX_COLUMNS {
        return Err(too_large(format_args!(
            "{MAX_COLUMNS} columns, and {} has {}",
            table.name,
            table.header.len()
        )));
    }
    let mut widths: Vec<usize> = table.header.iter().map(|name| name.chars().count()).collect();
    let mut row = u32::from(table.has_header);
    if table.has_header {
        sheet.set_freeze_panes(1, 0).map_err(failure)?;
        let bold = Format::new().set_bold();
        (0..)
            .zip(&table.header)
            .try_for_each(|(column, name)| {
                sheet.write_string_with_format(0, column, name, &bold).map(drop)
            })
            .map_err(failure)?;
    }
    (table.rows)(&mut |cells| {
        if row == MAX_ROWS {
            return Err(too_large(format_args!("{MAX_ROWS} rows, and {} has more", table.name)));
        }
        for (column, cell) in (0..).zip(cells) {
            if cell.text.len() > MAX_TEXT && cell.text.encode_utf16().count() > MAX_TEXT {
                return Err(too_large(format_args!(
                    "{MAX_TEXT} characters in a cell, and row {}, column {} has more",
                    row + 1,
                    column + 1
                )));
            }
            if row < MEASURED_ROWS {
                widths[usize::from(column)] =
                    widths[usize::from(column)].max(cell.text.chars().count());
            }
            put(step, sheet, (row, column), *cell).map_err(failure)?;
        }
        row += 1;
        Ok(())
    })?;
    (0..)
        .zip(widths)
        .try_for_each(|(column, width)| {
            sheet.set_column_width(column, (width as f64 + 2.0).clamp(9.0, 60.0)).map(drop)
        })
        .map_err(failure)
}

fn put(
    step: &Step,
    sheet: &mut Worksheet,
    (row, column): (u32, u16),
    Cell { kind, text }: Cell,
) -> Result<(), XlsxError> {
    let number = (kind == Kind::Number).then(|| number::as_spreadsheet_float(text)).flatten();
    match (kind, number, (kind == Kind::Time).then(|| moment(text)).flatten()) {
        (Kind::Null, ..) => return Ok(()),
        (Kind::Bool, ..) => sheet.write_boolean(row, column, text == "true"),
        // The general format would show a long whole number with an exponent.
        (_, Some(value), _) if value.abs() >= 1e11 && number::is_integer(text) => {
            sheet.write_number_with_format(row, column, value, &Format::new().set_num_format("0"))
        }
        (_, Some(value), _) => sheet.write_number(row, column, value),
        (.., Some((time, pattern))) => sheet.write_datetime_with_format(row, column, time, &Format::new().set_num_format(pattern)),
        _ => {
            if kind == Kind::Number {
                step.note(format_args!("numbers in column {} have more digits than a spreadsheet keeps, and are stored as text", column + 1));
            }
            sheet.write_string(row, column, text)
        }
    }
    .map(drop)
}

/// A spreadsheet's times have no zone and nothing below a millisecond; others stay text.
fn moment(text: &str) -> Option<(ExcelDateTime, &'static str)> {
    let parsed =
        text.parse::<toml_edit::Datetime>().ok().filter(|parsed| parsed.offset.is_none())?;
    let fraction = text.split_once('.').map_or(0, |(_, digits)| digits.trim_end_matches('0').len());
    let pattern = match (parsed.date, parsed.time) {
        _ if fraction > 3 => return None,
        (Some(_), None) => "yyyy-mm-dd",
        (None, _) => "hh:mm:ss",
        _ => "yyyy-mm-dd hh:mm:ss",
    };
    Some((ExcelDateTime::parse_from_str(text).ok()?, pattern))
}
