//! XLSX, XLSB, XLS and ODS.

mod annexes;
mod book;
mod grid;
mod scalar;
mod shown;

use calamine::{SheetType, SheetVisible};

use super::Settings;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::table::chosen_sheet;
use crate::content::table::{Data, Kind, Table};
use book::Book;

/// A cell that is not empty. Only those are held, since one may be far from all others.
struct Placed {
    row: u32,
    column: u32,
    kind: Kind,
    text: String,
}

pub(super) fn read<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let mut book = Book::open(source)?;
    let mut sheets = book.sheets();
    if let Some(index) = chosen_sheet(&settings.sheet, sheets.iter().map(|sheet| &sheet.name))? {
        sheets = vec![sheets.swap_remove(index)];
    }

    if settings.wanted.workbook {
        let detail = "only values are carried over, without formulas, formatting and charts";
        context.lose(LossKind::Layout, detail);
    }

    let annexes = annexes::by_sheet(context, source);
    let mut tables = Vec::new();
    let mut empty_tables = Vec::new();
    for sheet in sheets {
        let name = sheet.name;
        if sheet.typ != SheetType::WorkSheet {
            let detail = format!("the sheet {name} is no table and is left out");
            context.lose(LossKind::Pages, detail);
            continue;
        }

        let mut cells = book.cells(context, &name)?;
        if settings.wanted.document {
            book.apply_formats(context, &name, &mut cells)?;
        }
        if let Some(annexes) = annexes.get(&name) {
            annexes.report(context, &name, &cells);
        }

        if cells.is_empty() {
            empty_tables.push(grid::table(context, name, cells, settings));
            continue;
        }
        if sheet.visible != SheetVisible::Visible {
            context.note(format_args!("the hidden sheet {name} is included"));
        }
        tables.push(grid::table(context, name, cells, settings));
    }

    Ok(Data::Tables(without_empty(context, tables, empty_tables)))
}

/// An empty sheet makes a table only if there is no other.
fn without_empty<'a>(
    context: &Context,
    tables: Vec<Table<'a>>,
    mut empty_tables: Vec<Table<'a>>,
) -> Vec<Table<'a>> {
    if tables.is_empty() {
        context.note("there is no value in it");
        empty_tables.truncate(1);
        return empty_tables;
    }

    for table in empty_tables {
        context.note(format_args!("the sheet {} is empty and was skipped", table.name));
    }
    tables
}
