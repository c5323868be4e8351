//! Parquet, a row group at a time.

mod chunk;
mod column;
mod file;
mod hybrid;
mod layout;
mod shape;
mod statistics;
mod storage;

use std::borrow::Cow;
use std::path::Path;

use super::report_renamed;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::testimony::Throughput;
use crate::content::table::{Cell, Map, Records, Table, Value};
use file::Counts;
use layout::Layout;
use shape::{Fields, Shape};
use storage::Evidence;

/// The types are guessed from this many rows, which spares most tables a pass.
const SAMPLE_ROWS: usize = 10_000;

pub(super) fn table(
    context: &Context,
    table: &Table,
    path: &Path,
    throughput: &mut Throughput,
) -> Result<()> {
    report_renamed(context, table, &table.keys());

    for limit in [SAMPLE_ROWS, usize::MAX] {
        if let Some(counts) = write_rows(context, table, &survey(table, limit)?, path)? {
            enter(counts, throughput);
            return Ok(());
        }
    }
    Err(changed_input())
}

/// Lists and maps in the records become nested columns.
pub(super) fn records(
    context: &Context,
    records: &Records,
    path: &Path,
    throughput: &mut Throughput,
) -> Result<()> {
    let mut fields = Fields::default();
    throughput.read += records(&mut |record| shape::add_record(&mut fields, &as_map(record)))?;

    let layout = Layout::of(&fields)?;
    let counts = file::write(context, &layout, path, &mut |rows| {
        records(&mut |record| {
            if !layout.add_record(context, &as_map(record), rows.columns()) {
                return Err(changed_input());
            }
            rows.end_row(record.filled_scalars())
        })?;
        Ok(())
    })?;

    enter(counts, throughput);
    Ok(())
}

fn enter(counts: Counts, throughput: &mut Throughput) {
    throughput.written += counts.written;
    throughput.excused += counts.made_null;
}

/// A column for each of the table's, by its first `limit` rows.
fn survey(table: &Table, limit: usize) -> Result<Fields> {
    let keys = table.keys();
    let mut columns = vec![Evidence::default(); keys.len()];
    let mut count = 0;

    each_row_while(table, &mut |row| {
        for (evidence, cell) in columns.iter_mut().zip(row) {
            evidence.add(*cell);
        }
        count += 1;
        Ok(count < limit)
    })?;
    Ok(keys.into_iter().zip(columns.into_iter().map(Shape::Scalar)).collect())
}

/// `None` if some value does not fit the type of its column.
fn write_rows(
    context: &Context,
    table: &Table,
    fields: &Fields,
    path: &Path,
) -> Result<Option<Counts>> {
    let mut all_fit = true;

    let written = file::write(context, &Layout::of(fields)?, path, &mut |rows| {
        each_row_while(table, &mut |row| {
            let mut filled = 0;
            for (column, cell) in rows.columns().iter_mut().zip(row) {
                all_fit &= column.add_cell(*cell);
                filled += u64::from(cell.is_filled());
            }

            if all_fit {
                rows.end_row(filled)?;
            } else {
                rows.abandon();
            }
            Ok(all_fit)
        })
    })?;

    Ok(all_fit.then_some(written))
}

/// Goes through the rows until `visit` answers false.
fn each_row_while(table: &Table, visit: &mut dyn FnMut(&[Cell]) -> Result<bool>) -> Result<()> {
    let mut wants_more = true;
    let outcome = table.each_row(&mut |row| {
        wants_more = visit(row)?;
        // Only an error stops a reader.
        if wants_more { Ok(()) } else { Err(Error::failed("no more rows are wanted")) }
    });

    if wants_more { outcome } else { Ok(()) }
}

/// A record that is no map has the columns that it has in any other table.
fn as_map(record: &Value) -> Cow<'_, Map> {
    match record {
        Value::Map(map) => Cow::Borrowed(map),
        Value::List(items) => {
            let names = (1..).map(|number| format!("column_{number}"));
            Cow::Owned(names.zip(items.iter().cloned()).collect())
        }
        scalar => Cow::Owned(Map::from_iter([("value".into(), scalar.clone())])),
    }
}

fn changed_input() -> Error {
    Error::failed("the file changed while it was read").with_hint("try again")
}
