//! Finding the tables in structured data.

use std::collections::HashMap;
use std::mem;

use super::{Sheet, chosen_sheet, flatten, name_of, wrapper};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Format, JSON, XML};
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::content::table::{Columns, Data, Map, Records, Table, Value, Visit, records_of};

/// The tables of any data that was read from `source`.
pub(crate) fn tables<'a>(
    context: &'a Context,
    source: &Source,
    data: Data<'a>,
    sheet: &Sheet,
) -> Result<Vec<Table<'a>>> {
    let tree = match data {
        Data::Tables(tables) => return Ok(tables),
        Data::Records(records) => {
            let columns = survey(&records)?;
            return Ok(vec![flatten::table(context, name_of(source), columns, records)]);
        }
        Data::Tree(tree) => tree,
    };

    let lists = chosen_lists(source, tree, sheet)?;
    lists.into_iter().map(|list| list.into_table(context, source.format)).collect()
}

/// Like `tables`, where each becomes a file: the wrapper around a lone list is not worth one.
pub(crate) fn tables_for_files<'a>(
    context: &'a Context,
    source: &Source,
    data: Data<'a>,
    sheet: &Sheet,
) -> Result<Vec<Table<'a>>> {
    let Data::Tree(tree) = data else { return tables(context, source, data, sheet) };
    let (lists, left_out) = lists_for_files(context, source, tree, sheet)?;

    let mut tables = Vec::new();
    for list in lists {
        let mut table = list.into_table(context, source.format)?;
        table.title = left_out;
        tables.push(table);
    }
    Ok(tables)
}

/// With what is left out of a wrapper, and has been reported.
pub(super) fn lists_for_files(
    context: &Context,
    source: &Source,
    tree: Value,
    sheet: &Sheet,
) -> Result<(Vec<List>, Tally)> {
    let mut lists = chosen_lists(source, tree, sheet)?;

    let mut left_out = Tally::default();
    if let [_, List { items: Items::Rest(rest), .. }] = &lists[..]
        && matches!(source.format, JSON | XML)
        && wrapper::is_slight(rest)
    {
        left_out = wrapper::leave_out(context, rest);
        lists.pop();
    }
    Ok((lists, left_out))
}

fn chosen_lists(source: &Source, tree: Value, sheet: &Sheet) -> Result<Vec<List>> {
    let mut lists = lists_in(source, tree);
    if let Some(index) = chosen_sheet(sheet, lists.iter().map(|list| &list.name))? {
        lists = vec![lists.swap_remove(index)];
    }
    Ok(lists)
}

fn survey(records: &Records) -> Result<Columns> {
    let mut columns = Columns::default();
    records(&mut |record| {
        columns.add(record);
        Ok(())
    })?;
    Ok(columns)
}

/// What becomes one table.
pub(super) struct List {
    /// The keys of the maps around it, each followed by a dot.
    parents: String,
    pub name: String,
    items: Items,
    /// The declarations of namespaces that were passed over, which a census of the source counts.
    declarations: u64,
}

enum Items {
    /// A list, or a scalar as its only item.
    Of(Value),
    /// What a map has besides its lists of records, for a table of one row.
    Rest(Map),
}

impl List {
    fn new(parents: &str, name: String, items: Items) -> Self {
        Self { parents: parents.into(), name, items, declarations: 0 }
    }

    fn into_table<'a>(self, context: &'a Context, format: Format) -> Result<Table<'a>> {
        let name = self.name.clone();
        let known = match &self.items {
            Items::Of(Value::Long(list)) => Some(list.survey().columns.clone()),
            _ => None,
        };

        let records = self.into_records(context)?;
        let mut columns = known.map_or_else(|| survey(&records), Ok)?;
        if format == XML {
            columns.merge_xml_children();
        }
        Ok(flatten::table(context, name, columns, records))
    }

    pub fn into_records<'a>(self, context: &'a Context) -> Result<Records<'a>> {
        let records: Records = match self.items {
            Items::Of(Value::Long(list)) => Box::new(move |visit: Visit| list.each(context, visit)),
            Items::Of(Value::List(items)) => records_of(items),
            Items::Of(scalar) => records_of(vec![scalar]),
            Items::Rest(mut rest) => {
                load_long_lists(context, &mut rest)?;
                records_of(vec![Value::Map(rest)])
            }
        };

        Ok(Box::new(move |visit| {
            let mut read = records(visit)?;
            read.overhead += self.declarations;
            Ok(read)
        }))
    }
}

/// A list that becomes one cell has to be held.
fn load_long_lists(context: &Context, map: &mut Map) -> Result<()> {
    for value in map.values_mut() {
        match value {
            Value::Map(inner) => load_long_lists(context, inner)?,
            Value::Long(list) => {
                let mut items = Vec::new();
                list.each(context, &mut |item| {
                    items.push(item.clone());
                    Ok(())
                })?;
                *value = Value::List(items);
            }
            Value::Scalar(..) | Value::List(_) => {}
        }
    }
    Ok(())
}

/// A list is a table. In a map, each list of records is one, and the rest is a table of one row.
fn lists_in(source: &Source, tree: Value) -> Vec<List> {
    let Value::Map(mut map) = tree else {
        return vec![List::new("", name_of(source), Items::Of(tree))];
    };
    let declarations = if source.format == XML { wrapper::remove_namespaces(&mut map) } else { 0 };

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
        lists.push(List::new("", name_of(source), Items::Rest(map)));
    }
    lists[0].declarations = declarations;
    lists
}

/// Moves them out of `map`, at any depth. A map that held nothing else goes too.
fn take_record_lists(map: &mut Map, parents: &str, lists: &mut Vec<List>) {
    map.retain(|key, value| match value {
        Value::Map(inner) if !inner.is_empty() => {
            take_record_lists(inner, &format!("{parents}{key}."), lists);
            !inner.is_empty()
        }
        list if list.is_table() => {
            let items = Items::Of(mem::replace(list, Value::NULL));
            lists.push(List::new(parents, key.clone(), items));
            false
        }
        _ => true,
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
