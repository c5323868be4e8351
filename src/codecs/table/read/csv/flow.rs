//! Delimited text while it arrives. Its window decides the dialect and the types of the columns.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Read};

use csv::ByteRecord;

use super::survey::{is_uneven, report_uneven};
use super::{Delimited, Settings, is_blank, surveyed, table};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::codecs::table::name_of;
use crate::codecs::table::typing::Column;
use crate::content::table::{Cell, Scalar, Table, VisitRow, keys_of};

/// Its rows can be gone through once, and a later one may have more cells than the header.
pub(in crate::codecs::table) fn flowing<'a>(
    context: &'a Context,
    source: &Source,
    window: &str,
    input: impl Read + Send + 'a,
    settings: &Settings,
) -> Result<Table<'a>> {
    let path = context.scratch_folder()?.join("window");
    fs::write(&path, whole_rows(window))?;
    let rows_of_window = Source { path, is_original: false, ..source.clone() };
    let (file, survey) = surveyed(context, &rows_of_window, settings)?;

    let keys = keys_of(&survey.header);
    let blank_rows = survey.blank_rows;
    let input = RefCell::new(input);
    Ok(table(name_of(source), file, survey, move |file, columns, visit| {
        let has_misfit = vec![false; keys.len()];
        let mut rows = Rows { file, columns, keys: &keys, has_misfit, blank_rows };
        rows.read(&mut *input.borrow_mut(), visit)
    }))
}

/// Up to the last end of a line that lies outside quotes.
fn whole_rows(window: &str) -> &str {
    let mut is_quoted = false;
    let mut last_line_end = 0;
    let mut last_row_end = 0;

    for (index, byte) in window.bytes().enumerate() {
        is_quoted ^= byte == b'"';
        if matches!(byte, b'\r' | b'\n') {
            last_line_end = index;
            last_row_end = if is_quoted { last_row_end } else { index };
        }
    }

    // A quote that stays open for so long is an inch sign or the like.
    let is_unpaired = last_row_end < last_line_end / 2;
    &window[..if is_unpaired { last_line_end } else { last_row_end }]
}

struct Rows<'r> {
    file: &'r Delimited<'r>,
    columns: &'r [Column],
    keys: &'r [String],
    /// For each column, whether the user has been told of a value that is not of its type.
    has_misfit: Vec<bool>,
    /// Those of the window, which have been reported.
    blank_rows: u64,
}

impl Rows<'_> {
    fn read(&mut self, input: &mut (dyn Read + Send), visit: VisitRow) -> Result<Tally> {
        let Delimited { context, dialect, quoting, has_header, .. } = self.file;
        io::copy(&mut input.take(dialect.start as u64), &mut io::sink())?;
        let mut reader = quoting.checking_reader(context, input, dialect.delimiter);

        let mut read = Tally::default();
        let mut record = ByteRecord::new();
        let mut named = None;
        let mut has_uneven_row = false;
        let mut blank_rows = 0;

        while reader.read_byte_record(&mut record).map_err(failure)? {
            if is_blank(&record) {
                blank_rows += 1;
                if blank_rows == self.blank_rows + 1 {
                    context.note("later rows without any value are skipped");
                }
                continue;
            }
            if *has_header && named.is_none() {
                // A last column without a name was dropped if the window had no value for it.
                named = Some(record.len().min(self.columns.len()));
                continue;
            }

            let number = record.position().map_or(0, |position| position.record() + 1);
            if let Some(named) =
                named.filter(|&named| !has_uneven_row && is_uneven(record.iter(), named))
            {
                report_uneven(context, number, named);
                has_uneven_row = true;
            }

            let scalars = self.scalars(&record, number);
            let cells: Vec<Cell> = scalars.iter().map(Scalar::cell).collect();
            read += Tally::row(cells.iter().filter(|cell| cell.is_filled()).count() as u64);
            visit(&cells)?;
        }
        Ok(read)
    }

    fn scalars<'t>(&mut self, record: &'t ByteRecord, number: u64) -> Vec<Scalar<'t>> {
        let texts = record.iter().map(|cell| str::from_utf8(self.file.unpadded(cell)));
        let mut texts = texts.map(Result::unwrap_or_default);

        let mut scalars = Vec::with_capacity(self.columns.len());
        for (index, column) in self.columns.iter().enumerate() {
            let Some(text) = texts.next() else {
                scalars.push(Cell::NULL.into());
                continue;
            };

            let fitted = column.fitted(text);
            if fitted.is_none() && !self.has_misfit[index] {
                self.has_misfit[index] = true;
                self.file.context.note(format_args!(
                    "\"{text:.40}\" in row {number} is not of the type that the first rows gave \
                     the column {}, so such values stay text; --strings keeps all as text",
                    self.keys[index]
                ));
            }
            scalars.push(fitted.unwrap_or(Cell::text(text).into()));
        }

        let mut beyond_header: Vec<&str> = texts.collect();
        while beyond_header.pop_if(|text| text.is_empty()).is_some() {}
        scalars.extend(beyond_header.into_iter().map(|text| Scalar::from(Cell::text(text))));
        scalars
    }
}

fn failure(error: csv::Error) -> Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error.into(),
        other => Error::damaged(format_args!("{other:?}")),
    }
}
