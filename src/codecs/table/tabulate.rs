//! Finding the tables in structured data.

use std::borrow::Cow;
use std::collections::HashMap;
use std::mem;

use super::write::json;
use super::{Sheet, chosen_sheet, name_of};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::XML;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::content::table::{
    Cell, Data, Kind, Map, Records, Table, Value, VisitRow, records_of, unique,
};

/// Joins keys into a path, so that the key `a.b` and the key `b` inside `a` stay two columns.
const SEPARATOR: char = '\u{1F}';

/// The tables of any data that was read from `source`.
pub(crate) fn tables<'a>(
    context: &'a Context,
    source: &Source,
    data: Data<'a>,
    sheet: &Sheet,
) -> Result<Vec<Table<'a>>> {
    let mut lists = match data {
        Data::Tables(tables) => return Ok(tables),
        Data::Records(records) => return Ok(vec![table(context, name_of(source), records)?]),
        Data::Tree(tree) => lists_in(source, tree),
    };

    if let Some(index) = chosen_sheet(sheet, lists.iter().map(|list| &list.name))? {
        lists = vec![lists.swap_remove(index)];
    }
    lists.into_iter().map(|list| table(context, list.name, records_of(list.items))).collect()
}

/// The items that become the rows of one table.
struct List {
    /// The keys of the maps around it, each followed by a dot.
    parents: String,
    name: String,
    items: Vec<Value>,
}

impl List {
    fn at_top(source: &Source, items: Vec<Value>) -> Self {
        Self { parents: String::new(), name: name_of(source), items }
    }
}

/// A list is a table. In a map, each list of records is one, and the rest is a table of one row.
fn lists_in(source: &Source, tree: Value) -> Vec<List> {
    let mut map = match tree {
        Value::Map(map) => map,
        Value::List(items) => return vec![List::at_top(source, items)],
        scalar => return vec![List::at_top(source, vec![scalar])],
    };

    let mut lists = Vec::new();
    take_record_lists(&mut map, "", &mut lists);
    qualify_repeated_names(&mut lists);

    // The elements around a lone XML record are not its columns.
    while source.format == XML
        && map.len() == 1
        && let Value::Map(inner) = &mut map[0]
    {
        map = mem::take(inner);
    }

    if !map.is_empty() || lists.is_empty() {
        lists.push(List::at_top(source, vec![Value::Map(map)]));
    }
    lists
}

/// Moves them out of `map`, at any depth. A map that held nothing else goes too.
fn take_record_lists(map: &mut Map, parents: &str, lists: &mut Vec<List>) {
    map.retain(|key, value| {
        let is_table = value.is_record_list();
        match value {
            Value::List(items) if is_table => {
                let items = mem::take(items);
                lists.push(List { parents: parents.into(), name: key.clone(), items });
                false
            }
            Value::Map(inner) if !inner.is_empty() => {
                take_record_lists(inner, &format!("{parents}{key}."), lists);
                !inner.is_empty()
            }
            _ => true,
        }
    });
}

/// A list goes by its whole path when another has its key too.
fn qualify_repeated_names(lists: &mut [List]) {
    let mut counts: HashMap<String, usize> = HashMap::new();
    for list in lists.iter() {
        *counts.entry(list.name.clone()).or_default() += 1;
    }

    for list in lists {
        if counts[&list.name] > 1 {
            list.name.insert_str(0, &list.parents);
        }
    }
}

/// The columns are the union of the records' keys, nested ones as `a.b`.
fn table<'a>(context: &'a Context, name: String, records: Records<'a>) -> Result<Table<'a>> {
    let mut columns: HashMap<String, usize> = HashMap::new();
    let mut header = Vec::new();
    let mut is_grid = true;

    records(&mut |record| {
        is_grid &= matches!(record, Value::List(_));
        each_field(record, &mut |path, value| {
            if !columns.contains_key(path) {
                columns.insert(path.to_owned(), header.len());
                header.push(dotted(path));
            }
            if matches!(value, Value::List(_)) {
                let column = dotted(path);
                context.note(format_args!("the lists in {column} are written as JSON text"));
            }
        });
        Ok(())
    })?;

    let header = unique::exactly(header);
    let mut table = Table::new(name, header, move |visit| rows(context, &records, &columns, visit));
    table.has_header = !is_grid;
    Ok(table)
}

fn dotted(path: &str) -> String {
    path.replace(SEPARATOR, ".")
}

fn rows(
    context: &Context,
    records: &Records,
    columns: &HashMap<String, usize>,
    visit: VisitRow,
) -> Result<Tally> {
    // A list is many scalars to the reader, and one cell to the writer.
    let mut folded_scalars = 0;

    let mut read = records(&mut |record| {
        let mut fields = vec![(Kind::Null, Cow::Borrowed("")); columns.len()];
        each_field(record, &mut |path, value| {
            let Some(&column) = columns.get(path) else { return };
            fields[column] = match value {
                Value::Scalar(kind, text) => (*kind, text.into()),
                nested => {
                    folded_scalars += nested.filled_scalars().saturating_sub(1);
                    (Kind::Text, json::compact(context, nested).into())
                }
            };
        });

        let row: Vec<Cell> = fields.iter().map(|(kind, text)| Cell { kind: *kind, text }).collect();
        visit(&row)
    })?;

    read.content -= folded_scalars;
    read.overhead += folded_scalars;
    Ok(read)
}

/// Takes the path of a column and the value that a record has there.
type VisitField<'v, 'r> = &'v mut dyn FnMut(&str, &'r Value);

fn each_field<'r>(record: &'r Value, visit: VisitField<'_, 'r>) {
    match record {
        Value::Map(map) => each_field_below(map, &mut String::new(), visit),
        Value::List(items) => {
            for (index, item) in items.iter().enumerate() {
                visit(&format!("column_{}", index + 1), item);
            }
        }
        scalar => visit("value", scalar),
    }
}

fn each_field_below<'r>(map: &'r Map, path: &mut String, visit: VisitField<'_, 'r>) {
    let parent_length = path.len();
    for (key, value) in map {
        path.push_str(key);
        match value {
            Value::Map(inner) if !inner.is_empty() => {
                path.push(SEPARATOR);
                each_field_below(inner, path, visit);
            }
            field => visit(path, field),
        }
        path.truncate(parent_length);
    }
}
