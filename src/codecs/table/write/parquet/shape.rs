//! The one shape that all values at a place in the records have.

use std::mem;

use indexmap::IndexMap;

use super::storage::Evidence;
use crate::base::error::{Error, Result};
use crate::content::table::{Cell, Kind, Map, Value};

/// An object with more different keys than this is taken for a map, if its values are alike.
const MAX_STRUCT_FIELDS: usize = 256;
/// Each column takes memory in every row, whether or not it has a value there.
pub(super) const MAX_COLUMNS: usize = 16_384;
/// What lies deeper is stored as JSON, since other programs limit the depth of a schema.
const MAX_DEPTH: usize = 24;

pub(super) type Fields = IndexMap<String, Shape>;

#[derive(Clone)]
pub(super) enum Shape {
    Scalar(Evidence),
    List(Box<Shape>),
    Struct(Fields),
    /// From text to values of this shape.
    Map(Box<Shape>),
    /// Several of the above.
    Irregular,
}

impl Default for Shape {
    fn default() -> Self {
        Self::Scalar(Evidence::Nothing)
    }
}

pub(super) fn add_record(fields: &mut Fields, record: &Map) -> Result<()> {
    add_entries(fields, record, 0);
    check_width(fields.len())
}

pub(super) fn check_width(columns: usize) -> Result<()> {
    if columns > MAX_COLUMNS {
        let cause = format_args!("it would have more than {MAX_COLUMNS} columns");
        return Err(Error::limit(cause, "choose jsonl"));
    }
    Ok(())
}

fn add_entries(fields: &mut Fields, entries: &Map, depth: usize) {
    for (place, (key, value)) in entries.iter().enumerate() {
        // Records mostly have their keys in one order, which spares the search.
        let index = match fields.get_index(place) {
            Some((known, _)) if known == key => Some(place),
            _ => fields.get_index_of(key),
        };

        let index = index.unwrap_or_else(|| fields.insert_full(key.clone(), Shape::default()).0);
        fields[index].add(value, depth + 1);
    }
}

impl Shape {
    fn add(&mut self, value: &Value, depth: usize) {
        if let Self::Scalar(Evidence::Nothing) = self {
            match value {
                Value::Scalar(..) => {}
                _ if depth > MAX_DEPTH => *self = Self::Irregular,
                Value::Long(_) => *self = Self::Irregular,
                Value::List(_) => *self = Self::List(Box::default()),
                Value::Map(_) => *self = Self::Struct(Fields::default()),
            }
        }

        match (&mut *self, value) {
            (_, Value::Scalar(Kind::Null, _)) => {}
            (Self::Scalar(evidence), Value::Scalar(kind, text)) => {
                evidence.add(Cell { kind: *kind, text });
            }
            (Self::List(shape), Value::List(items)) => {
                for item in items {
                    shape.add(item, depth + 1);
                }
            }
            (Self::Map(shape), Value::Map(entries)) => {
                for value in entries.values() {
                    shape.add(value, depth + 1);
                }
            }
            (Self::Struct(fields), Value::Map(entries)) => {
                let known = fields.len();
                add_entries(fields, entries, depth);
                if let Some(map) = as_map(fields, known) {
                    *self = map;
                }
            }
            _ => *self = Self::Irregular,
        }
    }

    fn join(&mut self, other: Self) {
        *self = match (mem::take(self), other) {
            (Self::Scalar(Evidence::Nothing), any) | (any, Self::Scalar(Evidence::Nothing)) => any,
            (Self::Scalar(own), Self::Scalar(others)) => Self::Scalar(own.joined(others)),
            (Self::List(mut own), Self::List(others)) => {
                own.join(*others);
                Self::List(own)
            }
            (Self::Map(mut own), Self::Map(others)) => {
                own.join(*others);
                Self::Map(own)
            }
            (Self::Map(mut shape), Self::Struct(fields))
            | (Self::Struct(fields), Self::Map(mut shape)) => {
                shape.join(common_shape(&fields));
                Self::Map(shape)
            }
            (Self::Struct(mut own), Self::Struct(others)) => {
                for (key, shape) in others {
                    own.entry(key).or_default().join(shape);
                }
                Self::Struct(own)
            }
            _ => Self::Irregular,
        };
    }

    fn is_uniform(&self) -> bool {
        match self {
            Self::Scalar(Evidence::Mixed) | Self::Irregular => false,
            Self::Scalar(_) => true,
            Self::List(shape) | Self::Map(shape) => shape.is_uniform(),
            Self::Struct(fields) => fields.values().all(Self::is_uniform),
        }
    }
}

/// It is considered each time that the number of fields has doubled.
fn as_map(fields: &Fields, known: usize) -> Option<Shape> {
    let has_doubled = fields.len().next_power_of_two() > known.next_power_of_two();
    if fields.len() <= MAX_STRUCT_FIELDS || !has_doubled {
        return None;
    }

    match common_shape(fields) {
        shape if shape.is_uniform() => Some(Shape::Map(Box::new(shape))),
        _ if fields.len() > MAX_COLUMNS / 4 => Some(Shape::Map(Box::new(Shape::Irregular))),
        _ => None,
    }
}

fn common_shape(fields: &Fields) -> Shape {
    let mut common = Shape::default();
    for shape in fields.values() {
        common.join(shape.clone());
    }
    common
}
