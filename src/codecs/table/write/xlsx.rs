//! XLSX workbooks, a sheet for each table.

use std::fmt::Display;
use std::path::Path;

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::testimony::Tally;
use crate::content::table::{Cell, Kind, Table, is_filled, number, unique};

const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: usize = 1 << 14;
/// In UTF-16 units, as is the length of a name.
const MAX_TEXT: usize = 32_767;
const MAX_NAME: usize = 31;
/// For the number that tells two long names apart.
const NAME_SUFFIX_ROOM: usize = 5;
const FORBIDDEN_IN_NAME: &str = "[]:*?/\\";

/// Column widths follow this many rows.
const MEASURED_ROWS: u32 = 500;
/// In characters.
const COLUMN_PADDING: usize = 2;
const MIN_COLUMN_WIDTH: usize = 9;
const MAX_COLUMN_WIDTH: usize = 60;

/// From here on, the general format shows a whole number with an exponent.
const LEAST_SCIENTIFIC: f64 = 1e11;
const MILLISECOND_DIGITS: usize = 3;

pub(super) fn tables(context: &Context, tables: &[Table], path: &Path) -> Result<Tally> {
    let mut book = Workbook::new();
    book.set_tempdir(context.scratch_folder()?).map_err(failure)?;

    let mut written = Tally::default();
    for (table, name) in tables.iter().zip(sheet_names(tables)) {
        if name != table.name && tables.len() > 1 {
            context.note(format_args!("the sheet for \"{}\" is called \"{name}\"", table.name));
        }

        let sheet = book.add_worksheet_with_constant_memory().map_err(failure)?;
        sheet.set_name(name).map_err(failure)?;
        written += fill(context, table, sheet)?;
    }

    book.save(path).map_err(failure)?;
    Ok(written)
}

fn sheet_names(tables: &[Table]) -> Vec<String> {
    let names = names_within(tables, MAX_NAME);
    if names.iter().all(|name| name.chars().count() <= MAX_NAME) {
        return names;
    }
    names_within(tables, MAX_NAME - NAME_SUFFIX_ROOM)
}

fn names_within(tables: &[Table], length: usize) -> Vec<String> {
    unique::ignoring_case(tables.iter().map(|table| allowed_name(&table.name, length)).collect())
}

fn allowed_name(name: &str, length: usize) -> String {
    let mut allowed = String::new();
    let mut units = 0;
    for character in name.chars() {
        units += character.len_utf16();
        if units > length {
            break;
        }

        let is_forbidden = FORBIDDEN_IN_NAME.contains(character) || character.is_control();
        allowed.push(if is_forbidden { '_' } else { character });
    }

    match allowed.trim_matches('\'') {
        "" => "Sheet".into(),
        trimmed => trimmed.into(),
    }
}

fn failure(error: XlsxError) -> Error {
    match error {
        XlsxError::IoError(error) => error.into(),
        other => Error::failed(format_args!("writing the workbook failed: {other}")),
    }
}

fn too_large(what: impl Display) -> Error {
    Error::limit(
        format_args!("XLSX holds at most {what}"),
        "choose csv or sqlite, which have no such limit",
    )
}

fn fill(context: &Context, table: &Table, sheet: &mut Worksheet) -> Result<Tally> {
    let Table { name, header, .. } = table;
    let columns = header.len();
    if columns > MAX_COLUMNS {
        return Err(too_large(format_args!("{MAX_COLUMNS} columns, and {name} has {columns}")));
    }

    let widths = header.iter().map(|name| name.chars().count()).collect();
    let mut writer = Writer { context, sheet, row: 0, widths, written: Tally::default() };
    if table.has_header {
        writer.header(header).map_err(failure)?;
    }

    table.each_row(&mut |cells| {
        if writer.row == MAX_ROWS {
            return Err(too_large(format_args!("{MAX_ROWS} rows, and {name} has more")));
        }
        writer.cells(cells)
    })?;

    writer.set_widths().map_err(failure)?;
    Ok(writer.written)
}

struct Writer<'a> {
    context: &'a Context<'a>,
    sheet: &'a mut Worksheet,
    /// The next to be written, counted from 0.
    row: u32,
    /// The longest text of each column, in characters.
    widths: Vec<usize>,
    written: Tally,
}

impl Writer<'_> {
    fn header(&mut self, names: &[String]) -> Result<(), XlsxError> {
        let bold = Format::new().set_bold();
        for (column, name) in (0..).zip(names) {
            self.sheet.write_string_with_format(self.row, column, name, &bold)?;
            self.written.overhead += u64::from(is_filled(name));
        }

        self.row += 1;
        self.sheet.set_freeze_panes(self.row, 0)?;
        Ok(())
    }

    fn cells(&mut self, cells: &[Cell]) -> Result<()> {
        let mut filled = 0;
        for (column, cell) in (0..).zip(cells) {
            self.check_length(column, cell.text)?;
            self.cell(column, *cell).map_err(failure)?;
            filled += u64::from(cell.is_filled());
        }

        if self.row < MEASURED_ROWS {
            for (width, cell) in self.widths.iter_mut().zip(cells) {
                *width = cell.text.chars().count().max(*width);
            }
        }

        self.written += Tally::row(filled);
        self.row += 1;
        Ok(())
    }

    fn check_length(&self, column: u16, text: &str) -> Result<()> {
        if text.len() <= MAX_TEXT || text.encode_utf16().count() <= MAX_TEXT {
            return Ok(());
        }

        Err(too_large(format_args!(
            "{MAX_TEXT} characters in a cell, and row {}, column {} has more",
            self.row + 1,
            column + 1
        )))
    }

    fn cell(&mut self, column: u16, Cell { kind, text }: Cell) -> Result<(), XlsxError> {
        match kind {
            Kind::Null => {}
            Kind::Number => self.number(column, text)?,
            Kind::Bool => {
                self.sheet.write_boolean(self.row, column, text == "true")?;
            }
            Kind::Time if let Some((time, pattern)) = moment(text) => {
                let format = Format::new().set_num_format(pattern);
                self.sheet.write_datetime_with_format(self.row, column, time, &format)?;
            }
            Kind::Text | Kind::Time | Kind::Bytes => {
                self.sheet.write_string(self.row, column, text)?;
            }
        }
        Ok(())
    }

    fn number(&mut self, column: u16, text: &str) -> Result<(), XlsxError> {
        match number::as_spreadsheet_float(text) {
            Some(value) if value.abs() >= LEAST_SCIENTIFIC && number::is_integer(text) => {
                let all_digits = Format::new().set_num_format("0");
                self.sheet.write_number_with_format(self.row, column, value, &all_digits)?
            }
            Some(value) => self.sheet.write_number(self.row, column, value)?,
            None => {
                self.context.note(format_args!(
                    "numbers in column {} have more digits than a spreadsheet keeps, \
                     and are stored as text",
                    column + 1
                ));
                self.sheet.write_string(self.row, column, text)?
            }
        };
        Ok(())
    }

    fn set_widths(&mut self) -> Result<(), XlsxError> {
        for (column, longest) in (0..).zip(&self.widths) {
            let width = (longest + COLUMN_PADDING).clamp(MIN_COLUMN_WIDTH, MAX_COLUMN_WIDTH);
            self.sheet.set_column_width(column, width as f64)?;
        }
        Ok(())
    }
}

/// With its number format. A spreadsheet's times have no zone and nothing below a millisecond.
fn moment(text: &str) -> Option<(ExcelDateTime, &'static str)> {
    let parsed: toml_edit::Datetime = text.parse().ok()?;
    let fraction = text.split_once('.').map_or("", |(_, digits)| digits.trim_end_matches('0'));
    if parsed.offset.is_some() || fraction.len() > MILLISECOND_DIGITS {
        return None;
    }

    let pattern = match (parsed.date, parsed.time) {
        (Some(_), Some(_)) => "yyyy-mm-dd hh:mm:ss",
        (Some(_), None) => "yyyy-mm-dd",
        (None, _) => "hh:mm:ss",
    };
    Some((ExcelDateTime::parse_from_str(text).ok()?, pattern))
}
