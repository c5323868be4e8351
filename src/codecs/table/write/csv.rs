//! CSV and TSV.

use std::io::Write;

use super::Sink;
use crate::base::context::Context;
use crate::base::error::Result;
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
    let mut writer = Writer::new(sink.settings.delimiter.unwrap_or(own_delimiter), is_for_excel);

    if table.has_header {
        let names: Vec<Cell> = table.header.iter().map(|name| Cell::text(name)).collect();
        sink.written.overhead += writer.row(&names);
        sink.out.write_all(&writer.line)?;
    }
    table.each_row(&mut |row| {
        sink.written += Tally::row(writer.row(row));
        Ok(sink.out.write_all(&writer.line)?)
    })?;

    writer.report_formulas(sink.context);
    Ok(())
}

struct Writer {
    /// The latest row.
    line: Vec<u8>,
    delimiter: u8,
    /// For each byte, whether a cell that has it goes in quotes.
    needs_quotes: [bool; 256],
    is_for_excel: bool,
    rows: u64,
    first_formula_row: Option<u64>,
}

impl Writer {
    fn new(delimiter: u8, is_for_excel: bool) -> Self {
        let mut needs_quotes = [false; 256];
        for byte in [delimiter, b'"', b'\r', b'\n'] {
            needs_quotes[usize::from(byte)] = true;
        }

        let line = Vec::new();
        Self { line, delimiter, needs_quotes, is_for_excel, rows: 0, first_formula_row: None }
    }

    /// Replaces `line`, and returns how many of its cells are filled.
    fn row(&mut self, row: &[Cell]) -> u64 {
        self.rows += 1;
        self.line.clear();

        let mut filled = 0;
        for cell in row {
            self.cell(cell);
            self.line.push(self.delimiter);
            filled += u64::from(cell.is_filled());
        }
        self.line.pop();

        // Readers skip an empty line.
        if self.line.is_empty() {
            self.line.extend_from_slice(b"\"\"");
        }
        if self.is_for_excel {
            self.line.push(b'\r');
        }
        self.line.push(b'\n');
        filled
    }

    fn cell(&mut self, cell: &Cell) {
        if cell.kind == Kind::Text && would_run(cell.text) {
            if self.is_for_excel || self.rows > 1 || !is_attribute_name(cell.text) {
                self.first_formula_row.get_or_insert(self.rows);
            }
            if self.is_for_excel {
                return self.field(format!("'{}", cell.text).as_bytes());
            }
        }
        self.field(cell.text.as_bytes());
    }

    #[inline]
    fn field(&mut self, text: &[u8]) {
        if !text.iter().any(|&byte| self.needs_quotes[usize::from(byte)]) {
            return self.line.extend_from_slice(text);
        }

        self.line.push(b'"');
        for part in text.split_inclusive(|&byte| byte == b'"') {
            self.line.extend_from_slice(part);
            if part.ends_with(b"\"") {
                self.line.push(b'"');
            }
        }
        self.line.push(b'"');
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

/// Most tables from XML have such a column, and a bare name calls nothing.
fn is_attribute_name(text: &str) -> bool {
    let Some(name) = text.strip_prefix('@') else { return false };
    name.chars().all(|character| character.is_alphanumeric() || "_-.:".contains(character))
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
