//! CSV and TSV. The file is read twice: for its columns' types, and then for its rows.

use std::io::Read;

use csv::ByteRecord;

use super::super::table::{Cell, Table, VisitRow};
use super::super::value::{Kind, syntax_error};
use super::super::{delimiters, number, stem};
use super::csv_ahead;
use super::csv_dialect::{self, Dialect};
use crate::base::error::{Error, Result};
use crate::base::format::{CSV, TSV};
use crate::base::loss::LossKind;
use crate::base::text::Utf8File;
use crate::engine::step::Step;

const SAMPLE_BYTES: u64 = 1 << 18;

struct Source<'a> {
    step: &'a Step<'a>,
    file: Utf8File,
    dialect: Dialect,
    has_quoting: bool,
    has_header: bool,
    /// The file has a space after each separator.
    is_padded: bool,
}

/// What a column's values allow it to be.
#[derive(Clone, Copy)]
struct Evidence {
    has_value: bool,
    may_be_number: bool,
    may_be_bool: bool,
}

pub(super) fn table<'a>(step: &'a Step) -> Result<Table<'a>> {
    let (file, has_header) = (Utf8File::of(step, step.input())?, !step.options.no_header());
    let mut sample = Vec::new();
    file.open(0)?.take(SAMPLE_BYTES).read_to_end(&mut sample)?;
    if sample.len() as u64 == SAMPLE_BYTES {
        sample.truncate(memchr::memrchr2(b'\r', b'\n', &sample).unwrap_or(sample.len()));
    }
    let own = if step.input().format == TSV { b'\t' } else { b',' };
    let dialect = csv_dialect::sniff(&sample, own, delimiters(step)?.0, has_header);
    report(step, &dialect);
    let rows = &sample[dialect.start..];
    let has_quoting = dialect.delimiter != b'\t' || !csv_dialect::has_rows_in_quotes(rows);
    let mut source = Source { step, file, dialect, has_quoting, has_header, is_padded: false };
    source.check_quoting()?;

    let first = source
        .reader()?
        .into_byte_records()
        .flatten()
        .find(|record| !is_blank(record))
        .unwrap_or_default();
    source.is_padded = first.len() > 1
        && first.iter().skip(1).all(|name| name.starts_with(b" ") && name.len() > 1);
    if source.is_padded {
        step.note("the space after each separator is left out");
    }
    let has_gap = |gap: &[u8]| memchr::memmem::find(rows.trim_ascii(), gap).is_some();
    if first.len() == 1 && (has_gap(b"\n\n") || has_gap(b"\n\r\n")) {
        step.note("empty lines were skipped; write an empty value of a lone column as \"\"");
    }
    if has_header
        && !matches!(step.to, CSV | TSV)
        && !first.is_empty()
        && first.iter().all(number::prints_back)
    {
        step.note("the first row is all numbers and was taken for the header; --no-header keeps it as data");
    }
    let named = |name| String::from_utf8_lossy(source.unpadded(name)).into_owned();
    let mut header: Vec<String> = first.iter().filter(|_| has_header).map(named).collect();
    // Text that goes to text again needs no types.
    let infers = !matches!(step.to, CSV | TSV) && !step.options.strings();
    let kinds = source.survey(&mut header, infers)?;
    Ok(Table {
        name: stem(step),
        header,
        has_header,
        rows: Box::new(move |visit| source.rows(&kinds, visit)),
    })
}

fn report(step: &Step, dialect: &Dialect) {
    let shown = |delimiter: u8| format!("'{}'", delimiter.escape_ascii());
    if let Some(rival) = dialect.rival {
        step.note(format_args!("both {} and {} could separate its columns; the first was taken, and --delimiter chooses", shown(dialect.delimiter), shown(rival)));
    } else if dialect.is_guessed {
        step.note(format_args!(
            "its columns are separated by {}; --delimiter overrides the guess",
            shown(dialect.delimiter)
        ));
    }
    if !dialect.title.is_empty() {
        step.lose(
            LossKind::Structure,
            format_args!(
                "the title above the header was skipped (\"{:.80}\"); --no-header keeps every row",
                dialect.title
            ),
        );
    }
}

/// A lone empty cell is a value, since it had to be quoted to be there.
fn is_blank(record: &ByteRecord) -> bool {
    let bytes = record.as_slice();
    (record.len() > 1 || !bytes.is_empty()) && bytes.iter().all(|byte| matches!(byte, b' ' | 0x1A))
}

impl Source<'_> {
    fn reader(&self) -> Result<csv::Reader<std::fs::File>> {
        Ok(csv_dialect::reader(
            self.file.open(self.dialect.start as u64)?,
            self.dialect.delimiter,
            self.has_quoting,
        ))
    }

    fn check_quoting(&mut self) -> Result<()> {
        let Dialect { delimiter, start, .. } = self.dialect;
        let Some(offset) = csv_dialect::first_bad_quote(self.file.open(start as u64)?, delimiter)?
        else {
            return Ok(());
        };
        // Tab-separated files often have no quoting at all.
        self.has_quoting = false;
        if delimiter == b'\t' {
            return Ok(());
        }
        let (mut line, mut column) = (1, 1);
        for byte in std::io::BufReader::new(self.file.open(0)?).take(start as u64 + offset).bytes()
        {
            (line, column) = match byte? {
                b'\n' => (line + 1, 1),
                byte => (line, column + usize::from(!(0x80..0xC0).contains(&byte))),
            };
        }
        Err(syntax_error(line, column, "this quote is not closed at the end of its cell")
            .with_hint("write a quote inside a quoted cell as \"\", or name the separator with --delimiter"))
    }

    fn unpadded<'c>(&self, cell: &'c [u8]) -> &'c [u8] {
        if self.is_padded { cell.strip_prefix(b" ").unwrap_or(cell) } else { cell }
    }

    /// Goes through the rows below the header, and returns how many were blank.
    fn each_record(&self, mut take: impl FnMut(&ByteRecord) -> Result<()>) -> Result<u64> {
        let (mut is_header, mut blanks) = (self.has_header, 0);
        csv_ahead::each_batch(self.reader()?, self.step.threads, |records| {
            for record in records {
                if is_blank(record) {
                    blanks += 1;
                } else if !std::mem::take(&mut is_header) {
                    take(record)?;
                }
            }
            self.step.checkpoint()
        })?;
        Ok(blanks)
    }

    /// Each column's kind. The header grows or shrinks to the columns that are in use.
    fn survey(&self, header: &mut Vec<String>, infers: bool) -> Result<Vec<Kind>> {
        let unknown = Evidence { has_value: false, may_be_number: infers, may_be_bool: infers };
        let (mut columns, named) = (vec![unknown; header.len()], header.len());
        let mut first_uneven = None;
        let blanks = self.each_record(|record| {
            if record.len() != named {
                let is_uneven =
                    record.len() < named || record.iter().skip(named).any(|cell| !cell.is_empty());
                first_uneven = first_uneven
                    .or(record.position().filter(|_| is_uneven).map(csv::Position::record));
                columns.resize(columns.len().max(record.len()), unknown);
            }
            for (column, cell) in columns.iter_mut().zip(record) {
                let cell = self.unpadded(cell);
                if !cell.is_empty() {
                    column.has_value = true;
                    column.may_be_number = column.may_be_number && number::prints_back(cell);
                    column.may_be_bool = column.may_be_bool && matches!(cell, b"true" | b"false");
                }
            }
            Ok(())
        })?;
        if blanks > 0 {
            self.step.note(format_args!("rows without any value were skipped ({blanks})"));
        }
        if let Some(row) = first_uneven.filter(|_| self.has_header) {
            self.step.note(format_args!("row {} does not have the header's {named} cells; every cell is kept, but check --delimiter", row + 1));
        }
        header.resize(columns.len(), String::new());
        while header.len() > 1
            && header.last().is_some_and(String::is_empty)
            && columns.pop_if(|column| !column.has_value).is_some()
        {
            header.pop();
        }
        let kind = |column: &Evidence| match *column {
            Evidence { has_value: true, may_be_number: true, .. } => Kind::Number,
            Evidence { has_value: true, may_be_bool: true, .. } => Kind::Bool,
            _ => Kind::Text,
        };
        Ok(columns.iter().map(kind).collect())
    }

    fn rows(&self, kinds: &[Kind], visit: VisitRow) -> Result<()> {
        let mut spare: Vec<Cell> = Vec::with_capacity(kinds.len());
        self.each_record(|record| {
            let changed =
                || Error::failed("the file changed while it was read").with_hint("try again");
            let all = std::str::from_utf8(record.as_slice()).map_err(|_| changed())?;
            let mut cells = recycled(std::mem::take(&mut spare));
            for (index, &kind) in kinds.iter().enumerate() {
                let text = record.range(index).and_then(|range| all.get(range));
                cells.push(
                    match text
                        .map(|text| &text[text.len() - self.unpadded(text.as_bytes()).len()..])
                    {
                        Some(text) if !text.is_empty() || kind == Kind::Text => Cell { kind, text },
                        _ => Cell::NULL,
                    },
                );
            }
            visit(&cells)?;
            spare = recycled(cells);
            Ok(())
        })
        .map(drop)
    }
}

/// An empty vector in the same memory, which saves an allocation for each row.
fn recycled<'b>(mut cells: Vec<Cell>) -> Vec<Cell<'b>> {
    cells.clear();
    cells.into_iter().map(|_| Cell::NULL).collect()
}
