//! Records as the rows of a table.

use std::mem;

use super::write::json;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::content::table::{Cell, Columns, Records, Table, Value, VisitRow, recycled, unique};

/// Is told the number of a record and its key for which there is no column yet.
type NewKey = fn(&Context, u64, &str) -> Result<()>;

/// `columns` are those of all the `records`.
pub(super) fn table<'a>(
    context: &'a Context,
    name: String,
    columns: Columns,
    records: Records<'a>,
) -> Table<'a> {
    table_with(context, name, columns, records, changed_file)
}

/// `columns` are those of the first `records`. A later key gets a cell beyond the header.
pub(super) fn flowing<'a>(
    context: &'a Context,
    name: String,
    columns: Columns,
    records: Records<'a>,
) -> Table<'a> {
    table_with(context, name, columns, records, report_late_key)
}

fn table_with<'a>(
    context: &'a Context,
    name: String,
    columns: Columns,
    records: Records<'a>,
    new_key: NewKey,
) -> Table<'a> {
    let mut header = Vec::new();
    for column in columns.all() {
        if column.has_lists {
            context.note(format_args!("the lists in {} are written as JSON text", column.name));
        }
        header.push(column.name);
    }

    let has_header = !columns.are_of_lists();
    let mut table = Table::new(name, unique::exactly(header), move |visit| {
        rows(context, &records, columns.clone(), new_key, visit)
    });
    table.has_header = has_header;
    table
}

fn rows(
    context: &Context,
    records: &Records,
    mut columns: Columns,
    new_key: NewKey,
    visit: VisitRow,
) -> Result<Tally> {
    // A list is many scalars to the reader, and one cell to the writer.
    let mut folded_scalars = 0;
    let mut spare = Vec::new();
    let mut number = 0;

    let mut read = records(&mut |record| {
        number += 1;
        let mut cells = recycled(mem::take(&mut spare));
        let mut lists = Vec::new();

        if let Err(key) = place(&columns, record, &mut cells, &mut lists) {
            new_key(context, number, &key)?;
            let known = columns.count();
            columns.add(record);
            for column in columns.all().iter().skip(known + 1) {
                new_key(context, number, &column.name)?;
            }
            place(&columns, record, &mut cells, &mut lists)
                .or_else(|key| changed_file(context, number, &key))?;
        }

        let mut texts = Vec::new();
        for (column, nested) in lists {
            folded_scalars += nested.filled_scalars().saturating_sub(1);
            texts.push((column, json_text(context, record, nested)));
        }
        for (column, text) in &texts {
            cells[*column] = Cell::text(text);
        }
        visit(&cells)?;
        spare = recycled(cells);
        Ok(())
    })?;

    read.content = read.content.saturating_sub(folded_scalars);
    read.overhead += folded_scalars;
    Ok(read)
}

/// Puts scalars into `cells`, and the rest with their columns into `lists`. Fails with a new key.
fn place<'r>(
    columns: &Columns,
    record: &'r Value,
    cells: &mut Vec<Cell<'r>>,
    lists: &mut Vec<(usize, &'r Value)>,
) -> Result<(), String> {
    cells.resize(columns.count(), Cell::NULL);
    lists.clear();

    columns.place(record, &mut |column, value| match value {
        Value::Scalar(kind, text) => cells[column] = Cell { kind: *kind, text },
        nested => lists.push((column, nested)),
    })
}

fn json_text(context: &Context, record: &Value, nested: &Value) -> String {
    let text = json::compact(context, nested);
    match (record, nested) {
        (Value::Map(_), Value::Map(lone_item)) if !lone_item.is_empty() => format!("[{text}]"),
        _ => text,
    }
}

#[cold]
fn changed_file(_: &Context, _number: u64, key: &str) -> Result<()> {
    let cause = format_args!("the file changed while it was read: the key {key} is new");
    Err(Error::failed(cause).with_hint("try again"))
}

fn report_late_key(context: &Context, number: u64, key: &str) -> Result<()> {
    let detail = format_args!(
        "the key {key} first comes in record {number}, after the header has left, so its values \
         stand in a further column without a name; a file as the input gives them one"
    );
    context.lose(LossKind::Structure, detail);
    Ok(())
}
