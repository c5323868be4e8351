//! CSV and TSV.

use std::io::Write;

use csv::Terminator;

use super::Sink;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::TSV;
use crate::base::testimony::Tally;
use crate::content::table::{Cell, Kind, Table};

/// Without it, Excel reads the file in a legacy code page.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";

pub(super) fn table(sink: &mut Sink, table: &Table) -> Result<()> {
    let is_for_excel = sink.settings.excel.get();
    if is_for_excel {
        sink.out.write_all(BYTE_ORDER_MARK.as_bytes())?;
    }
    if table.header.is_empty() {
        return Ok(());
    }

    let own_delimiter = if sink.settings.format == TSV { b'\t' } else { b',' };
    let csv = csv::WriterBuilder::new()
        .delimiter(sink.settings.delimiter.unwrap_or(own_delimiter))
        .terminator(if is_for_excel { Terminator::CRLF } else { Terminator::Any(b'\n') })
        .from_writer(&mut sink.out);
    let mut writer = Writer { csv, is_for_excel, rows: 0, first_formula_row: None };

    if table.has_header {
        let names: Vec<Cell> = table.header.iter().map(|name| Cell::text(name)).collect();
        sink.written.overhead += writer.row(&names)?;
    }
    table.each_row(&mut |row| {
        sink.written += Tally::row(writer.row(row)?);
        Ok(())
    })?;

    writer.report_formulas(sink.context);
    Ok(writer.csv.flush()?)
}

struct Writer<W: Write> {
    csv: csv::Writer<W>,
    is_for_excel: bool,
    rows: u64,
    first_formula_row: Option<u64>,
}

impl<W: Write> Writer<W> {
    /// Returns how many of its cells are filled.
    fn row(&mut self, row: &[Cell]) -> Result<u64> {
        self.rows += 1;

        let mut filled = 0;
        for cell in row {
            self.cell(cell).map_err(failure)?;
            filled += u64::from(cell.is_filled());
        }

        // A record without further fields only ends the row.
        self.csv.write_record(None::<&[u8]>).map_err(failure)?;
        Ok(filled)
    }

    fn cell(&mut self, cell: &Cell) -> csv::Result<()> {
        if cell.kind == Kind::Text && would_run(cell.text) {
            self.first_formula_row.get_or_insert(self.rows);
            if self.is_for_excel {
                return self.csv.write_field(format!("'{}", cell.text));
            }
        }
        self.csv.write_field(cell.text)
    }

    fn report_formulas(&self, context: &Context) {
        match self.first_formula_row {
            Some(row) if self.is_for_excel => context.note(format_args!(
                "cells that would run as formulas, first in row {row}, now begin with '"
            )),
            Some(row) => context.note(format_args!(
                "a spreadsheet would run a cell in row {row} as a formula; \
                 --excel neutralizes such cells"
            )),
            None => {}
        }
    }
}

fn failure(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => Error::failed(format_args!("writing a row failed: {other:?}")),
    }
}

/// Whether a spreadsheet would take the text for a formula.
fn would_run(text: &str) -> bool {
    let text = text.trim_start_matches(['\t', '\r']);
    match text.as_bytes() {
        [b'=' | b'@', _, ..] => true,
        [b'+' | b'-', unsigned @ ..] => {
            let is_digits = unsigned.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b','));
            !is_digits && text.parse::<f64>().is_err()
        }
        _ => false,
    }
}
