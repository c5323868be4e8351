//! Finding the tables in structured data.

use std::borrow::Cow;
use std::collections::HashMap;

use super::table::{Cell, Table};
use super::value::{Kind, Map, Value};
use super::{Records, chosen_sheet, stem, write};
use crate::base::error::Result;
use crate::base::format::XML;
use crate::engine::step::Step;

/// A list is a table. In a map, each list of records is one, and the rest is a table of one row.
pub(super) fn tree<'a>(step: &'a Step, tree: Value) -> Result<Vec<Table<'a>>> {
    let mut lists = Vec::new();
    match tree {
        Value::List(items) => lists.push((stem(step), items)),
        Value::Map(mut map) => {
            let mut found = Vec::new();
            take_lists(&mut map, "", &mut found);
            lists = named_briefly(found);
            // The elements around a lone XML record are not its columns.
            while let (XML, 1, Some((_, Value::Map(inner)))) =
                (step.input().format, map.len(), map.first_mut())
            {
                map = std::mem::take(inner);
            }
            if !map.is_empty() || lists.is_empty() {
                lists.push((stem(step), vec![Value::Map(map)]));
            }
        }
        scalar => lists.push((stem(step), vec![scalar])),
    }
    let names: Vec<String> = lists.iter().map(|(name, _)| name.clone()).collect();
    if let Some(index) = chosen_sheet(step, &names)? {
        lists = vec![lists.swap_remove(index)];
    }
    let table = |(name, items): (String, Vec<Value>)| {
        records(step, name, Box::new(move |visit| items.iter().try_for_each(visit)))
    };
    lists.into_iter().map(table).collect()
}

/// Each list of records, with the path of the map that holds it and its key there.
type Found = Vec<(String, String, Vec<Value>)>;

fn take_lists(map: &mut Map, path: &str, found: &mut Found) {
    map.retain(|key, value| {
        let is_table = value.is_record_list();
        match value {
            Value::List(items) if is_table => {
                found.push((path.into(), key.clone(), std::mem::take(items)))
            }
            Value::Map(inner) if !inner.is_empty() => {
                take_lists(inner, &format!("{path}{key}."), found);
                return !inner.is_empty();
            }
            _ => {}
        }
        !is_table
    });
}

/// By its key, or by its whole path when another list has that key too.
fn named_briefly(found: Found) -> Vec<(String, Vec<Value>)> {
    let mut counts: HashMap<String, usize> = HashMap::new();
    found.iter().for_each(|(_, key, _)| *counts.entry(key.clone()).or_default() += 1);
    let named = |(path, key, items): (String, String, _)| {
        (if counts[&key] > 1 { path + &key } else { key }, items)
    };
    found.into_iter().map(named).collect()
}

/// The columns are the union of the records' keys, nested ones as `a.b`.
pub(super) fn records<'a>(step: &'a Step, name: String, records: Records<'a>) -> Result<Table<'a>> {
    let (mut places, mut header, mut is_grid) = (HashMap::new(), Vec::new(), true);
    records(&mut |record| {
        is_grid &= matches!(record, Value::List(_));
        leaves(record, &mut |path, value| {
            if !places.contains_key(path) {
                places.insert(path.to_owned(), header.len());
                header.push(path.replace(SEPARATOR, "."));
            }
            if matches!(value, Value::List(_)) {
                step.note(format_args!(
                    "the lists in {} are written as JSON text",
                    path.replace(SEPARATOR, ".")
                ));
            }
        });
        Ok(())
    })?;
    let (width, header) = (header.len(), super::table::unique(header, false));
    let rows = move |visit: super::table::VisitRow| {
        records(&mut |record| {
            let mut texts = vec![(Kind::Null, Cow::Borrowed("")); width];
            leaves(record, &mut |path, value| {
                let content = match value {
                    Value::Scalar(kind, text) => (*kind, text.into()),
                    nested => (Kind::Text, write::json::compact(step, nested).into()),
                };
                places.get(path).into_iter().for_each(|&place| texts[place] = content.clone());
            });
            visit(&texts.iter().map(|(kind, text)| Cell { kind: *kind, text }).collect::<Vec<_>>())
        })
    };
    Ok(Table { name, header, has_header: !is_grid, rows: Box::new(rows) })
}

/// Joins keys into a path, so that the key `a.b` and the key `b` inside `a` stay two columns.
const SEPARATOR: char = '\u{1F}';

fn leaves<'v>(record: &'v Value, take: &mut dyn FnMut(&str, &'v Value)) {
    fn below<'v>(map: &'v Map, path: &mut String, take: &mut dyn FnMut(&str, &'v Value)) {
        let length = path.len();
        for (key, value) in map {
            path.push_str(key);
            match value {
                Value::Map(inner) if !inner.is_empty() => {
                    path.push(SEPARATOR);
                    below(inner, path, take)
                }
                leaf => take(path, leaf),
            }
            path.truncate(length);
        }
    }
    match record {
        Value::Map(map) => below(map, &mut String::new(), take),
        Value::List(items) => items
            .iter()
            .enumerate()
            .for_each(|(index, item)| take(&format!("column_{}", index + 1), item)),
        scalar => take("value", scalar),
    }
}
