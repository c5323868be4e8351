//! XLSX workbooks, a sheet for each table.

use std::collections::HashMap;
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
/// A number format shows no more.
const MAX_DECIMALS: usize = 30;
const MILLISECOND_DIGITS: usize = 3;
const FIRST_YEAR: u16 = 1900;

pub(super) fn tables(context: &Context, tables: &[Table], path: &Path) -> Result<Tally> {
    let mut book = Workbook::new();
    book.set_tempdir(context.scratch_folder()?).map_err(failure)?;

    let mut written = Tally::default();
    for (table, name) in tables.iter().zip(sheet_names(tables)) {
        let sheet = book.add_worksheet_with_constant_memory().map_err(failure)?;
        sheet.set_name(&name).map_err(failure)?;

        written += context.about(table.input.as_deref(), || {
            if name != table.name && tables.len() > 1 {
                context.note(format_args!("the sheet for \"{}\" is called \"{name}\"", table.name));
            }
            fill(context, table, sheet)
        })?;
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
    let mut writer = Writer {
        context,
        sheet,
        row: 0,
        widths,
        have_trailing_zeros: have_trailing_zeros(table)?,
        formats: HashMap::new(),
        written: Tally::default(),
    };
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

/// For each column, whether the general format would drop a digit of it, as of 12.50.
fn have_trailing_zeros(table: &Table) -> Result<Vec<bool>> {
    let mut columns = vec![false; table.header.len()];
    table.each_row(&mut |row| {
        for (has_zeros, cell) in columns.iter_mut().zip(row) {
            *has_zeros |= cell.kind == Kind::Number && number::has_trailing_zero(cell.text);
        }
        Ok(())
    })?;
    Ok(columns)
}

struct Writer<'a> {
    context: &'a Context<'a>,
    sheet: &'a mut Worksheet,
    /// The next to be written, counted from 0.
    row: u32,
    /// The longest text of each column, in characters.
    widths: Vec<usize>,
    /// In these columns, each number gets the format that shows its own decimals.
    have_trailing_zeros: Vec<bool>,
    /// By their patterns. Making one takes longer than writing a cell.
    formats: HashMap<String, Format>,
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
                self.formatted(column, time.to_excel(), pattern)?;
            }
            Kind::Text | Kind::Time | Kind::Bytes => {
                self.sheet.write_string(self.row, column, text)?;
            }
        }
        Ok(())
    }

    fn number(&mut self, column: u16, text: &str) -> Result<(), XlsxError> {
        let Some(value) = number::as_spreadsheet_float(text) else {
            let place = column + 1;
            if number::is_finite(text) {
                self.context.note(format_args!(
                    "numbers in column {place} have more digits than a spreadsheet keeps, \
                     and are stored as text"
                ));
            } else {
                self.context
                    .note(format_args!("NaN or infinity in column {place} is stored as text"));
            }

            self.sheet.write_string(self.row, column, text)?;
            return Ok(());
        };

        match number::decimals(text) {
            Some(0) if value.abs() >= LEAST_SCIENTIFIC => self.formatted(column, value, "0".into()),
            Some(decimals @ 1..=MAX_DECIMALS) if self.have_trailing_zeros[usize::from(column)] => {
                self.formatted(column, value, format!("0.{}", "0".repeat(decimals)))
            }
            _ => self.sheet.write_number(self.row, column, value).map(drop),
        }
    }

    fn formatted(&mut self, column: u16, value: f64, pattern: String) -> Result<(), XlsxError> {
        let known = self.formats.entry(pattern);
        let format = known.or_insert_with_key(|pattern| Format::new().set_num_format(pattern));
        self.sheet.write_number_with_format(self.row, column, value, format)?;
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

/// With the number format that shows it as it is written. A spreadsheet's times have no zone and
/// nothing below a millisecond, and its dates begin in 1900.
fn moment(text: &str) -> Option<(ExcelDateTime, String)> {
    let parsed: toml_edit::Datetime = text.parse().ok()?;
    let fraction = text.split_once('.').map_or("", |(_, digits)| digits);
    if parsed.offset.is_some()
        || fraction.trim_end_matches('0').len() > MILLISECOND_DIGITS
        || parsed.date.is_some_and(|date| date.year < FIRST_YEAR)
    {
        return None;
    }

    let clock = match fraction.len().min(MILLISECOND_DIGITS) {
        0 if text.matches(':').count() == 1 => "hh:mm".into(),
        0 => "hh:mm:ss".into(),
        digits => format!("hh:mm:ss.{}", "0".repeat(digits)),
    };
    let pattern = match (parsed.date, parsed.time) {
        (Some(_), Some(_)) if text.contains(' ') => format!("yyyy-mm-dd {clock}"),
        (Some(_), Some(_)) => format!("yyyy-mm-dd\"T\"{clock}"),
        (Some(_), None) => "yyyy-mm-dd".into(),
        (None, _) => clock,
    };
    Some((ExcelDateTime::parse_from_str(text).ok()?, pattern))
}
