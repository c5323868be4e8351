//! XLSX, XLSB, XLS, ODS and Excel's XML of 2003.
//!
//! The reader of each format goes through its file once, and puts what it finds into a `Sheet`.

mod annexes;
mod biff;
mod cells;
mod excel_xml;
mod grid;
mod markup;
mod notation;
mod ods;
mod package;
mod place;
mod sheet;
mod shown;
mod time;
mod xls;
mod xlsb;
mod xlsx;

use super::Settings;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{EXCEL_XML, ODS, XLS, XLSB};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::table::{Data, Table};
#[cfg(feature = "office-layout")]
pub(crate) use notation::CellFormat;
use sheet::Reading;

pub(super) fn read<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let reading = Reading::new(context, settings);
    let sheets = match source.format {
        EXCEL_XML => excel_xml::read(&reading, source)?,
        ODS => ods::read(&reading, source)?,
        XLS => xls::read(&reading, source)?,
        XLSB => xlsb::read(&reading, source)?,
        _ => xlsx::read(&reading, source)?,
    };

    if settings.wanted.workbook {
        let detail = "only values are carried over, without formulas, formatting and charts";
        context.lose(LossKind::Layout, detail);
    }

    let is_computed = sheets.iter().any(|sheet| sheet.has_computed_formulas());
    let mut tables = Vec::new();
    let mut empty_tables = Vec::new();
    for mut sheet in sheets {
        if !sheet.is_table {
            let detail = format!("the sheet {} is no table and is left out", sheet.name);
            context.lose(LossKind::Pages, detail);
            continue;
        }

        sheet.finish(is_computed)?;
        if sheet.cells.is_empty() {
            empty_tables.push(grid::table(context, sheet, settings)?);
            continue;
        }
        if sheet.is_hidden {
            context.note(format_args!("the hidden sheet {} is included", sheet.name));
        }
        tables.push(grid::table(context, sheet, settings)?);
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
