//! The columns of a list of records: the union of their keys, nested ones as `a.b`.
//!
//! Each key is first looked for after the one before it, so records that are alike need no hashing.

use indexmap::IndexMap;

use super::{Map, TEXT_KEY, Value};

/// The column of a record that is a scalar.
const SCALAR_KEY: &str = "value";

#[derive(Clone, Default)]
pub(crate) struct Columns {
    fields: Fields,
    count: usize,
    /// The keys for the items of a record that is a list.
    item_keys: Vec<String>,
    has_maps: bool,
    has_lists: bool,
    has_scalars: bool,
    has_nulls: bool,
}

type Fields = IndexMap<String, Field>;

/// What the records have at one path.
#[derive(Clone, Default)]
struct Field {
    /// For anything but a map with entries.
    column: Option<usize>,
    has_lists: bool,
    below: Fields,
}

#[derive(Clone, Default)]
pub(crate) struct Column {
    /// The key `a.b` and the key `b` inside `a` are two columns of one name.
    pub name: String,
    pub has_lists: bool,
}

impl Columns {
    pub fn add(&mut self, record: &Value) {
        let Self { fields, count, item_keys, .. } = self;
        match record {
            Value::Map(map) => {
                self.has_maps = true;
                add_entries(fields, map, count);
            }
            Value::List(items) => {
                self.has_lists = true;
                for number in item_keys.len() + 1..=items.len() {
                    item_keys.push(format!("column_{number}"));
                }

                let mut next = 0;
                for (key, item) in item_keys.iter().zip(items) {
                    field_for(fields, key, &mut next).add_cell(item, count);
                }
            }
            null if null.is_null() => self.has_nulls = true,
            scalar => {
                self.has_scalars = true;
                field_for(fields, SCALAR_KEY, &mut 0).add_cell(scalar, count);
            }
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn are_of_maps(&self) -> bool {
        self.are_of_maps_or_nulls() && !self.has_nulls
    }

    pub fn are_of_maps_or_nulls(&self) -> bool {
        self.has_maps && !self.has_lists && !self.has_scalars
    }

    /// Whether every record is a list, so that the columns have no names of their own.
    pub fn are_of_lists(&self) -> bool {
        !self.has_maps && !self.has_scalars
    }

    /// In the order in which they first came.
    pub fn all(&self) -> Vec<Column> {
        let mut columns = vec![None; self.count];
        describe(&self.fields, "", &mut columns);
        columns.into_iter().map(Option::unwrap_or_default).collect()
    }

    /// XML shows neither that a lone child is of a kind that repeats, nor that one without
    /// attributes may have some. This gives such a child one column in all records.
    pub fn merge_xml_children(&mut self) {
        merge_children(&mut self.fields);

        let mut kept = Vec::new();
        each_column(&mut self.fields, &mut |column| kept.push(*column));
        kept.sort_unstable();
        kept.dedup();

        each_column(&mut self.fields, &mut |column| *column = kept.partition_point(|k| k < column));
        self.count = kept.len();
    }

    /// Hands over each value of `record` with the index of its column. Within a map, a map with
    /// entries is handed over only as the lone item of a list. Fails with a key that has no column.
    pub fn place<'r>(
        &self,
        record: &'r Value,
        put: &mut impl FnMut(usize, &'r Value),
    ) -> Result<(), String> {
        match record {
            Value::Map(map) => place_entries(&self.fields, map, put),
            Value::List(items) => {
                let mut next = 0;
                for (index, item) in items.iter().enumerate() {
                    let key = self.item_keys.get(index);
                    let column = key.and_then(|key| find(&self.fields, key, &mut next)?.column);
                    put(column.ok_or_else(|| format!("column_{}", index + 1))?, item);
                }
                Ok(())
            }
            null if null.is_null() => Ok(()),
            scalar => {
                let column = self.fields.get(SCALAR_KEY).and_then(|field| field.column);
                put(column.ok_or(SCALAR_KEY)?, scalar);
                Ok(())
            }
        }
    }
}

impl Field {
    #[inline]
    fn add_cell(&mut self, value: &Value, count: &mut usize) {
        if self.column.is_none() {
            self.column = Some(*count);
            *count += 1;
        }
        self.has_lists |= value.is_list();
    }
}

fn add_entries(fields: &mut Fields, map: &Map, count: &mut usize) {
    let mut next = 0;
    for (key, value) in map {
        let field = field_for(fields, key, &mut next);
        match value {
            Value::Map(inner) if !inner.is_empty() => add_entries(&mut field.below, inner, count),
            cell => field.add_cell(cell, count),
        }
    }
}

fn place_entries<'r>(
    fields: &Fields,
    map: &'r Map,
    put: &mut impl FnMut(usize, &'r Value),
) -> Result<(), String> {
    let mut next = 0;
    for (key, value) in map {
        let field = find(fields, key, &mut next).ok_or(key)?;
        let is_list_column = field.has_lists && field.below.is_empty();

        match value {
            Value::Map(inner) if !inner.is_empty() && !is_list_column => {
                place_entries(&field.below, inner, put)
                    .map_err(|below| format!("{key}.{below}"))?;
            }
            cell => put(field.column.ok_or(key)?, cell),
        }
    }
    Ok(())
}

/// `next` is the index at which the key is expected, and moves past it.
#[inline]
fn index_of(fields: &Fields, key: &str, next: &mut usize) -> Option<usize> {
    let index = match fields.get_index(*next) {
        Some((expected, _)) if expected == key => *next,
        _ => fields.get_index_of(key)?,
    };
    *next = index + 1;
    Some(index)
}

#[inline]
fn find<'f>(fields: &'f Fields, key: &str, next: &mut usize) -> Option<&'f Field> {
    index_of(fields, key, next).map(|index| &fields[index])
}

#[inline]
fn field_for<'f>(fields: &'f mut Fields, key: &str, next: &mut usize) -> &'f mut Field {
    match index_of(fields, key, next) {
        Some(index) => &mut fields[index],
        None => fields.entry(key.into()).or_default(),
    }
}

/// Of two fields that share a column, the outer one names it.
fn describe(fields: &Fields, parents: &str, columns: &mut [Option<Column>]) {
    for (key, field) in fields {
        let name = format!("{parents}{key}");
        describe(&field.below, &format!("{name}."), columns);

        if let Some(index) = field.column {
            columns[index] = Some(Column { name, has_lists: field.has_lists });
        }
    }
}

fn merge_children(fields: &mut Fields) {
    for field in fields.values_mut() {
        let Some(own) = &mut field.column else {
            merge_children(&mut field.below);
            continue;
        };

        if field.has_lists {
            each_column(&mut field.below, &mut |column| *own = (*own).min(*column));
            field.below.clear();
        } else if let Some(Field { column: Some(text), .. }) = field.below.get_mut(TEXT_KEY) {
            *own = (*own).min(*text);
            *text = *own;
        }
        merge_children(&mut field.below);
    }
}

fn each_column(fields: &mut Fields, visit: &mut dyn FnMut(&mut usize)) {
    for field in fields.values_mut() {
        if let Some(column) = &mut field.column {
            visit(column);
        }
        each_column(&mut field.below, visit);
    }
}
