//! XLSX, XLSB, XLS and ODS.

use std::fs::File;
use std::io::BufReader;

use calamine::{Data, ExcelDateTime, Reader, SheetType, SheetVisible, Sheets};

use super::super::table::{Cell, Outline, Table, VisitRow, title_rows};
use super::super::value::Kind;
use super::super::{chosen_sheet, number};
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{CSV, ODS, TSV, XLS, XLSB, XLSX};
use crate::base::loss::LossKind;
use crate::engine::step::Step;

type Book = Sheets<BufReader<File>>;

/// A cell that is not empty. Only those are held, since one may be far from all others.
struct Filled {
    row: u32,
    column: u32,
    kind: Kind,
    text: String,
}

pub(super) fn tables<'a>(step: &'a Step) -> Result<Vec<Table<'a>>> {
    let mut book = open(step)?;
    let mut sheets = book.sheets_metadata().to_vec();
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    if let Some(index) = chosen_sheet(step, &names)? {
        sheets = vec![sheets.swap_remove(index)];
    }
    if step.to == XLSX {
        step.lose(
            LossKind::Layout,
            "only values are carried over, without formulas, formatting and charts",
        );
    }
    let (mut tables, mut empty) = (Vec::new(), Vec::new());
    for sheet in sheets {
        if sheet.typ != SheetType::WorkSheet {
            step.lose(
                LossKind::Pages,
                format_args!("the sheet {} is no table and is left out", sheet.name),
            );
            continue;
        }
        let cells = cells(step, &mut book, &sheet.name)?;
        if sheet.visible != SheetVisible::Visible && !cells.is_empty() {
            step.note(format_args!("the hidden sheet {} is included", sheet.name));
        }
        if cells.is_empty() { &mut empty } else { &mut tables }
            .push(table(step, sheet.name, cells));
    }
    if tables.is_empty() {
        step.note("there is no value in it");
        empty.truncate(1);
        return Ok(empty);
    }
    empty.iter().for_each(|table| {
        step.note(format_args!("the sheet {} is empty and was skipped", table.name))
    });
    Ok(tables)
}

fn open(step: &Step) -> Result<Book> {
    let file = BufReader::new(File::open(&step.input().path)?);
    let opened: Result<Book, calamine::Error> = match step.input().format {
        XLS => calamine::Xls::new(file).map(Sheets::Xls).map_err(Into::into),
        XLSB => calamine::Xlsb::new(file).map(Sheets::Xlsb).map_err(Into::into),
        ODS => calamine::Ods::new(file).map(Sheets::Ods).map_err(Into::into),
        _ => calamine::Xlsx::new(file).map(Sheets::Xlsx).map_err(Into::into),
    };
    opened.map_err(|error| match error.to_string().contains("password") {
        true => Error::failed("the workbook is encrypted").with_hint("save it without a password"),
        false => Error::damaged(error),
    })
}

/// In reading order.
fn cells(step: &Step, book: &mut Book, name: &str) -> Result<Vec<Filled>> {
    let mut cells = Vec::new();
    if let Sheets::Xlsx(book) = book {
        let mut reader = book.worksheet_cells_reader(name).or_damaged()?;
        while let Some(cell) = reader.next_cell_with_formula().or_damaged()? {
            step.checkpoint()?;
            let value = Data::from(cell.value);
            if value == Data::Empty && cell.formula.is_some() {
                step.lose(LossKind::Structure, format_args!("formulas in {name} have no stored result; open and save the workbook to compute them"));
            }
            cells.extend(filled(cell.pos, &value));
        }
        cells.sort_by_key(|cell| (cell.row, cell.column));
        return Ok(cells);
    }
    let range = book.worksheet_range(name).or_damaged()?;
    let (top, left) = range.start().unwrap_or_default();
    cells.extend(range.used_cells().filter_map(|(row, column, value)| {
        filled((top + row as u32, left + column as u32), value)
    }));
    Ok(cells)
}

fn filled((row, column): (u32, u32), value: &Data) -> Option<Filled> {
    let (kind, text) = match value {
        Data::Empty => return None,
        Data::String(text) if text.is_empty() => return None,
        Data::Int(integer) => (Kind::Number, integer.to_string()),
        Data::Float(float) => {
            (Kind::Number, number::of_float(*float).trim_end_matches(".0").into())
        }
        Data::Bool(flag) => (Kind::Bool, flag.to_string()),
        Data::DateTime(time) if time.is_duration() => (Kind::Text, clock(time.as_f64() * 86_400.0)),
        Data::DateTime(time) => (Kind::Time, iso(time)),
        Data::DateTimeIso(time) => (Kind::Time, time.trim_end_matches("T00:00:00").into()),
        Data::DurationIso(span) => (Kind::Text, seconds(span).map_or(span.clone(), clock)),
        other => (Kind::Text, other.to_string()),
    };
    Some(Filled { row, column, kind, text })
}

fn iso(time: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let seconds = f64::from(hour) * 3600.0
        + f64::from(minute) * 60.0
        + f64::from(second)
        + f64::from(milli) / 1000.0;
    match time.as_f64() {
        0.0..1.0 => clock(seconds),
        _ if seconds == 0.0 => format!("{year:04}-{month:02}-{day:02}"),
        _ => format!("{year:04}-{month:02}-{day:02}T{}", clock(seconds)),
    }
}

/// The hours may exceed a day.
fn clock(seconds: f64) -> String {
    let (sign, millis) =
        (if seconds < 0.0 { "-" } else { "" }, (seconds.abs() * 1000.0).round() as u64);
    let text = format!(
        "{sign}{:02}:{:02}:{:02}.{:03}",
        millis / 3_600_000,
        millis / 60_000 % 60,
        millis / 1000 % 60,
        millis % 1000
    );
    text.trim_end_matches(".000").into()
}

/// Of a span such as `PT10H30M5.5S`.
fn seconds(span: &str) -> Option<f64> {
    let fields = span
        .strip_prefix("PT")?
        .strip_suffix('S')?
        .split(['H', 'M'])
        .map(|field| field.parse().ok());
    let [hours, minutes, seconds]: [f64; 3] =
        fields.collect::<Option<Vec<_>>>()?.try_into().ok()?;
    Some(hours * 3600.0 + minutes * 60.0 + seconds)
}

/// For another grid, a copy. For records, the rows below the header, without the empty ones.
fn table<'a>(step: &'a Step, name: String, mut cells: Vec<Filled>) -> Table<'a> {
    let is_copy = matches!(step.to, CSV | TSV | XLSX);
    let has_header = !is_copy && !step.options.no_header();
    let left = cells.iter().map(|cell| cell.column).min().filter(|_| !is_copy).unwrap_or(0);
    let width = cells.iter().map(|cell| (cell.column - left) as usize + 1).max().unwrap_or(0);
    let mut header = vec![String::new(); width];
    if has_header && !cells.is_empty() {
        let rows: Vec<&[Filled]> = cells.chunk_by(|a, b| a.row == b.row).take(200).collect();
        let outline = |(index, row): (usize, &&[Filled])| Outline {
            width: (row[row.len() - 1].column - left) as usize + 1,
            filled: row.len(),
            follows_blank: index > 0 && rows[index - 1][0].row + 1 < row[0].row,
        };
        let skipped = title_rows(&rows.iter().enumerate().map(outline).collect::<Vec<_>>(), width);
        if skipped > 0 {
            step.lose(LossKind::Structure, format_args!("the title above the header of {name} was skipped (\"{:.80}\"); --no-header keeps every row", cells[0].text));
        }
        rows[skipped]
            .iter()
            .for_each(|cell| header[(cell.column - left) as usize].clone_from(&cell.text));
        cells.drain(..rows[..=skipped].iter().map(|row| row.len()).sum::<usize>());
    }
    let rows = move |visit: VisitRow| {
        let mut next = 0;
        for filled in cells.chunk_by(|a, b| a.row == b.row) {
            let mut row = vec![Cell::NULL; width];
            for _ in (next..filled[0].row).filter(|_| is_copy) {
                step.checkpoint().and_then(|()| visit(&row))?;
            }
            next = filled[0].row + 1;
            filled.iter().for_each(|cell| {
                row[(cell.column - left) as usize] = Cell { kind: cell.kind, text: &cell.text }
            });
            step.checkpoint().and_then(|()| visit(&row))?;
        }
        Ok(())
    };
    Table { name, header, has_header, rows: Box::new(rows) }
}
