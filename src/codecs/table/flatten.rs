//! Records as the rows of a table.

use std::mem;

use super::write::json;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::testimony::Tally;
use crate::content::table::{Cell, Columns, Records, Table, Value, VisitRow, recycled, unique};

/// `columns` are those of all the `records`.
pub(super) fn table<'a>(
    context: &'a Context,
    name: String,
    columns: Columns,
    records: Records<'a>,
) -> Table<'a> {
    let mut header = Vec::new();
    for column in columns.all() {
        if column.has_lists {
            context.note(format_args!("the lists in {} are written as JSON text", column.name));
        }
        header.push(column.name);
    }

    let width = header.len();
    let has_header = !columns.are_of_lists();
    let mut table = Table::new(name, unique::exactly(header), move |visit| {
        rows(context, &records, &columns, width, visit)
    });
    table.has_header = has_header;
    table
}

fn rows(
    context: &Context,
    records: &Records,
    columns: &Columns,
    width: usize,
    visit: VisitRow,
) -> Result<Tally> {
    // A list is many scalars to the reader, and one cell to the writer.
    let mut folded_scalars = 0;
    let mut spare = Vec::with_capacity(width);

    let mut read = records(&mut |record| {
        let mut cells = recycled(mem::take(&mut spare));
        cells.resize(width, Cell::NULL);

        let mut lists = Vec::new();
        let placed = columns.place(record, &mut |column, value| match value {
            Value::Scalar(kind, text) => cells[column] = Cell { kind: *kind, text },
            nested => {
                folded_scalars += nested.filled_scalars().saturating_sub(1);
                lists.push((column, json_text(context, record, nested)));
            }
        });
        placed.map_err(|key| changed_file(&key))?;

        for (column, text) in &lists {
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

fn json_text(context: &Context, record: &Value, nested: &Value) -> String {
    let text = json::compact(context, nested);
    match (record, nested) {
        (Value::Map(_), Value::Map(lone_item)) if !lone_item.is_empty() => format!("[{text}]"),
        _ => text,
    }
}

#[cold]
fn changed_file(new_key: &str) -> Error {
    Error::failed(format_args!("the file changed while it was read: the key {new_key} is new"))
        .with_hint("try again")
}
