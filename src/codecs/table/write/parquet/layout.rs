//! The schema of a file, and how a record is taken apart into its leaf columns.

use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{LogicalType, Repetition};
use parquet::errors::Result as ParquetResult;
use parquet::schema::types::{Type, TypePtr};

use super::column::{Column, Levels};
use super::shape::{self, Fields, Shape};
use super::storage::Storage;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::codecs::table::write::json;
use crate::content::table::{Cell, Map, Value};

pub(super) struct Layout {
    fields: Vec<Node>,
    pub leaves: Vec<Leaf>,
}

pub(super) struct Leaf {
    /// For messages, as in `place.city`.
    pub path: String,
    pub storage: Storage,
}

/// Every one may be null, but for the key of a map.
struct Node {
    name: String,
    leaves: Range<usize>,
    form: Form,
}

enum Form {
    Leaf(Storage),
    Struct(Vec<Node>),
    List(Box<Node>),
    /// The keys are in its first leaf.
    Map(Box<Node>),
}

impl Layout {
    pub fn of(fields: &Fields) -> Result<Self> {
        if fields.is_empty() {
            let error = Error::failed("it has no column, which Parquet needs");
            return Err(error.with_hint("check the input"));
        }

        let mut layout = Self { fields: Vec::new(), leaves: Vec::new() };
        layout.fields = layout.nodes(fields, "");
        shape::check_width(layout.leaves.len())?;
        Ok(layout)
    }

    fn nodes(&mut self, fields: &Fields, parents: &str) -> Vec<Node> {
        let nodes = fields.iter();
        nodes.map(|(name, shape)| self.node(name, shape, &format!("{parents}{name}"))).collect()
    }

    fn node(&mut self, name: &str, shape: &Shape, path: &str) -> Node {
        let first_leaf = self.leaves.len();
        let form = match shape {
            Shape::Scalar(evidence) => self.leaf(evidence.storage(), path),
            Shape::List(item) => Form::List(Box::new(self.node("element", item, path))),
            Shape::Map(value) => {
                self.leaf(Storage::Text, path);
                Form::Map(Box::new(self.node("value", value, path)))
            }
            Shape::Struct(fields) if !fields.is_empty() => {
                Form::Struct(self.nodes(fields, &format!("{path}.")))
            }
            // Parquet has no struct without fields.
            Shape::Struct(_) | Shape::Irregular => self.leaf(Storage::Json, path),
        };
        Node { name: name.into(), leaves: first_leaf..self.leaves.len(), form }
    }

    fn leaf(&mut self, storage: Storage, path: &str) -> Form {
        self.leaves.push(Leaf { path: path.into(), storage });
        Form::Leaf(storage)
    }

    pub fn schema(&self) -> Result<TypePtr> {
        let root = declarations(&self.fields)
            .and_then(|fields| Type::group_type_builder("schema").with_fields(fields).build());
        root.map(Arc::new).or_failed("declaring the columns")
    }

    /// False if it does not have the shape that the layout was made for.
    pub fn add_record(&self, context: &Context, record: &Map, columns: &mut [Column]) -> bool {
        Shredder { context, columns }.fields(&self.fields, record, Place::default())
    }
}

fn declarations(nodes: &[Node]) -> ParquetResult<Vec<TypePtr>> {
    nodes.iter().map(declaration).collect()
}

fn declaration(node: &Node) -> ParquetResult<TypePtr> {
    let (logical, fields) = match &node.form {
        Form::Leaf(storage) => {
            return storage.field(&node.name, Repetition::OPTIONAL).map(Arc::new);
        }
        Form::Struct(fields) => (None, declarations(fields)?),
        Form::List(item) => {
            (Some(LogicalType::List), vec![repeated("list", vec![declaration(item)?])?])
        }
        Form::Map(value) => {
            let key = Arc::new(Storage::Text.field("key", Repetition::REQUIRED)?);
            (Some(LogicalType::Map), vec![repeated("key_value", vec![key, declaration(value)?])?])
        }
    };

    let group = Type::group_type_builder(&node.name).with_repetition(Repetition::OPTIONAL);
    group.with_logical_type(logical).with_fields(fields).build().map(Arc::new)
}

fn repeated(name: &str, fields: Vec<TypePtr>) -> ParquetResult<TypePtr> {
    let group = Type::group_type_builder(name).with_repetition(Repetition::REPEATED);
    group.with_fields(fields).build().map(Arc::new)
}

/// Where in a record a value stands.
#[derive(Clone, Copy, Default)]
struct Place {
    /// Those that its columns get if it is null.
    levels: Levels,
    /// The number of lists and maps around it.
    depth: u16,
}

impl Place {
    /// Of a value that is there.
    fn defined(mut self) -> Self {
        self.levels.definition += 1;
        self
    }

    /// Of an item of the list that is defined here.
    fn item(self, index: usize) -> Self {
        let depth = self.depth + 1;
        let repetition = if index == 0 { self.levels.repetition } else { depth };
        Self { levels: Levels { definition: self.levels.definition + 1, repetition }, depth }
    }
}

/// Each of its methods tells whether the value fits.
struct Shredder<'a> {
    context: &'a Context<'a>,
    columns: &'a mut [Column],
}

impl Shredder<'_> {
    fn fields(&mut self, nodes: &[Node], entries: &Map, place: Place) -> bool {
        nodes.iter().enumerate().all(|(index, node)| {
            let value = match entries.get_index(index) {
                Some((key, value)) if *key == node.name => Some(value),
                _ => entries.get(&node.name),
            };
            match value {
                Some(value) => self.value(node, value, place),
                None => self.absent(node, place),
            }
        })
    }

    fn value(&mut self, node: &Node, value: &Value, place: Place) -> bool {
        if value.is_null() {
            return self.absent(node, place);
        }

        let place = place.defined();
        let first_column = &mut self.columns[node.leaves.start];
        match (&node.form, value) {
            (Form::Leaf(Storage::Json), _) => {
                first_column.add(Cell::text(&json::compact(self.context, value)), place.levels)
            }
            (Form::Leaf(_), Value::Scalar(kind, text)) => {
                first_column.add(Cell { kind: *kind, text }, place.levels)
            }
            (Form::Struct(nodes), Value::Map(entries)) => self.fields(nodes, entries, place),
            (Form::List(_), Value::List(items)) if items.is_empty() => self.absent(node, place),
            (Form::List(inner), Value::List(items)) => {
                let mut items = items.iter().enumerate();
                items.all(|(index, item)| self.value(inner, item, place.item(index)))
            }
            (Form::Map(_), Value::Map(entries)) if entries.is_empty() => self.absent(node, place),
            (Form::Map(inner), Value::Map(entries)) => self.map(node, inner, entries, place),
            _ => false,
        }
    }

    fn map(&mut self, node: &Node, inner: &Node, entries: &Map, place: Place) -> bool {
        entries.iter().enumerate().all(|(index, (key, value))| {
            let place = place.item(index);
            self.columns[node.leaves.start].add(Cell::text(key), place.levels)
                && self.value(inner, value, place)
        })
    }

    /// What is null or empty has one entry in each of its columns.
    fn absent(&mut self, node: &Node, place: Place) -> bool {
        let mut columns = self.columns[node.leaves.clone()].iter_mut();
        columns.all(|column| column.add(Cell::NULL, place.levels))
    }
}
