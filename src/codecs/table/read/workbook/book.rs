//! A workbook's sheets and their cells, by way of calamine.

use std::fs::File;
use std::io::{BufRead, BufReader};

use calamine::{Data, OdsError, Reader, Sheet, Sheets, XlsError, XlsbError, Xlsx, XlsxError};

use super::shown::Formats;
use super::{Placed, scalar};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{ODS, XLS, XLSB};
use crate::base::loss::LossKind;
use crate::base::source::Source;

const SAVE_AS_XLSX: &str = "open it in a spreadsheet program and save it as XLSX";

pub(super) struct Book(Sheets<BufReader<File>>);

impl Book {
    pub fn open(source: &Source) -> Result<Self> {
        let mut file = BufReader::new(File::open(&source.path)?);
        if source.format == XLS && is_bare_biff(file.fill_buf()?) {
            let cause = "it is a worksheet of Excel 4 or older, which is not read";
            return Err(Error::unsupported(cause).with_hint(SAVE_AS_XLSX));
        }

        let sheets = match source.format {
            XLS => Sheets::Xls(calamine::Xls::new(file).map_err(failure)?),
            XLSB => Sheets::Xlsb(calamine::Xlsb::new(file).map_err(failure)?),
            ODS => Sheets::Ods(calamine::Ods::new(file).map_err(failure)?),
            _ => Sheets::Xlsx(Xlsx::new(file).map_err(failure)?),
        };
        Ok(Self(sheets))
    }

    pub fn sheets(&self) -> Vec<Sheet> {
        self.0.sheets_metadata().to_vec()
    }

    /// In reading order.
    pub fn cells(&mut self, context: &Context, sheet: &str) -> Result<Vec<Placed>> {
        if let Sheets::Xlsx(book) = &mut self.0 {
            return streamed_cells(context, book, sheet);
        }

        let range = self.0.worksheet_range(sheet).map_err(failure)?;
        let (top, left) = range.start().unwrap_or_default();

        let mut cells = Vec::new();
        for (row, column, value) in range.used_cells() {
            cells.extend(placed(top + row as u32, left + column as u32, value));
        }
        Ok(cells)
    }

    /// Gives the numbers among a sheet's `cells` the text that it shows. Only XLSX tells its formats.
    pub fn apply_formats(
        &mut self,
        context: &Context,
        sheet: &str,
        cells: &mut [Placed],
    ) -> Result<()> {
        let Sheets::Xlsx(book) = &mut self.0 else { return Ok(()) };
        let has_1904_epoch = book.has_1904_epoch();
        let mut reader = book.worksheet_cells_reader(sheet).map_err(failure)?;
        let formats = Formats::new(reader.styles(), has_1904_epoch);

        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(failure)? {
            context.checkpoint()?;
            let Some(text) = formats.text_of(&cell.get_value().clone().into(), style) else {
                continue;
            };

            let position = cell.get_position();
            if let Ok(index) = cells.binary_search_by_key(&position, |cell| (cell.row, cell.column))
            {
                cells[index].text = text;
            }
        }
        Ok(())
    }
}

/// Unlike a range, this takes no memory for the empty cells between the others.
fn streamed_cells(
    context: &Context,
    book: &mut Xlsx<BufReader<File>>,
    sheet: &str,
) -> Result<Vec<Placed>> {
    let mut reader = book.worksheet_cells_reader(sheet).map_err(failure)?;
    let mut cells = Vec::new();

    while let Some(cell) = reader.next_cell_with_formula().map_err(failure)? {
        context.checkpoint()?;

        let value = Data::from(cell.value);
        if value == Data::Empty && cell.formula.is_some() {
            let detail = format!(
                "formulas in {sheet} have no stored result; \
                 open and save the workbook to compute them"
            );
            context.lose(LossKind::Structure, detail);
            context.leave_blank();
        }

        let (row, column) = cell.pos;
        cells.extend(placed(row, column, &value));
    }

    cells.sort_by_key(|cell| (cell.row, cell.column));
    Ok(cells)
}

fn placed(row: u32, column: u32, value: &Data) -> Option<Placed> {
    let (kind, text) = scalar::of(value)?;
    Some(Placed { row, column, kind, text })
}

/// Before version 5, a file began with its BOF record, and had no compound file around it.
fn is_bare_biff(head: &[u8]) -> bool {
    matches!(head, [0x09, 0x00 | 0x02 | 0x04, _, 0x00, ..])
}

fn failure(error: impl Into<calamine::Error>) -> Error {
    use calamine::Error::{Ods, Xls, Xlsb, Xlsx};

    let error = error.into();
    match &error {
        Xls(XlsError::Password)
        | Xlsb(XlsbError::Password)
        | Xlsx(XlsxError::Password)
        | Ods(OdsError::Password) => {
            Error::failed("the workbook is encrypted").with_hint("save it without a password")
        }

        Xls(XlsError::CellLimitExceeded { .. })
        | Xlsb(XlsbError::CellLimitExceeded { .. })
        | Ods(OdsError::CellLimitExceeded { .. }) => {
            Error::limit("a sheet spans more cells than are read in this format", SAVE_AS_XLSX)
        }

        // The file may be sound, and use a record or a formula that calamine does not know.
        Xls(XlsError::Unrecognized { .. } | XlsError::IfTab(_) | XlsError::Etpg(_))
        | Xlsb(XlsbError::Unrecognized { .. } | XlsbError::UnsupportedType(_))
        | Xlsb(XlsbError::IfTab(_) | XlsbError::Etpg(_) | XlsbError::Ptg(_))
        | Xlsx(XlsxError::Unrecognized { .. } | XlsxError::CellError(_)) => {
            Error::unsupported(format_args!("a part of the workbook is not read ({error})"))
                .with_hint("open it in a spreadsheet program and save it as CSV")
        }

        _ => Error::damaged(error),
    }
}
