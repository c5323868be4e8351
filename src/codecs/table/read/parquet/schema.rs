//! The tree of a file's fields, with lists and maps in all the forms that writers have given them.

use std::ops::Range;

use parquet::basic::{ConvertedType, LogicalType, Repetition};
use parquet::schema::types::Type;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::table::read::tree::check_depth;
use crate::content::table::unique;

pub(super) struct Node {
    pub name: String,
    /// Below this definition level it is null. A list or a map has items above it.
    pub definition: i16,
    /// The number of lists and maps around it. The next item of the nearest begins with this level.
    pub repetition: i16,
    /// The leaf columns that store it, of which there is at least one.
    pub leaves: Range<usize>,
    pub form: Form,
}

pub(super) enum Form {
    Leaf,
    Struct(Vec<Node>),
    /// Its fields together stand for one value of any shape.
    Variant(Vec<Node>),
    List(Box<Node>),
    Map {
        key: Box<Node>,
        value: Box<Node>,
    },
}

/// A column of a table: a scalar, a list or a map, at any depth of structs.
pub(super) struct Flat<'n> {
    /// As in `place.city`.
    pub path: String,
    pub node: &'n Node,
}

pub(super) fn fields(context: &Context, root: &Type) -> Result<Vec<Node>> {
    Walk { context, next_leaf: 0 }.fields(root, Levels::default())
}

pub(super) fn flattened(fields: &[Node]) -> Vec<Flat<'_>> {
    let mut columns = Vec::new();
    for field in fields {
        let Form::Struct(inner) = &field.form else {
            columns.push(Flat { path: field.name.clone(), node: field });
            continue;
        };

        for Flat { path, node } in flattened(inner) {
            columns.push(Flat { path: format!("{}.{path}", field.name), node });
        }
    }
    columns
}

#[derive(Clone, Copy, Default)]
struct Levels {
    definition: i16,
    repetition: i16,
    depth: usize,
}

impl Levels {
    fn inside(mut self, field: &Type) -> Self {
        self.definition += i16::from(field.is_optional());
        self.repetition += i16::from(is_repeated(field));
        self.depth += 1;
        self
    }
}

/// Goes through the schema in the order of its leaf columns. A group without any gives `None`.
struct Walk<'a> {
    context: &'a Context<'a>,
    next_leaf: usize,
}

impl Walk<'_> {
    fn fields(&mut self, group: &Type, levels: Levels) -> Result<Vec<Node>> {
        let mut fields = Vec::new();
        for field in group.get_fields() {
            fields.extend(self.field(field, levels)?);
        }

        let names = unique::exactly(fields.iter().map(|field| field.name.clone()).collect());
        for (field, name) in fields.iter_mut().zip(names) {
            if field.name != name {
                self.context.note(format_args!("a field with a repeated name is called {name}"));
                field.name = name;
            }
        }
        Ok(fields)
    }

    fn field(&mut self, field: &Type, outside: Levels) -> Result<Option<Node>> {
        let levels = outside.inside(field);
        let Some(node) = self.content(field, levels)? else { return Ok(None) };
        if !is_repeated(field) {
            return Ok(Some(node));
        }

        // A repeated field is a list by itself.
        Ok(Some(Node {
            name: node.name.clone(),
            definition: outside.definition,
            repetition: outside.repetition,
            leaves: node.leaves.clone(),
            form: Form::List(Box::new(node)),
        }))
    }

    /// One value of the field, whether or not that repeats.
    fn content(&mut self, field: &Type, levels: Levels) -> Result<Option<Node>> {
        check_depth(levels.depth)?;

        let first_leaf = self.next_leaf;
        let form = if field.is_primitive() {
            self.next_leaf += 1;
            Some(Form::Leaf)
        } else {
            self.group(field, levels)?
        };

        Ok(form.map(|form| Node {
            name: field.name().into(),
            repetition: levels.repetition,
            definition: levels.definition,
            leaves: first_leaf..self.next_leaf,
            form,
        }))
    }

    fn group(&mut self, group: &Type, levels: Levels) -> Result<Option<Form>> {
        let info = group.get_basic_info();
        match (info.converted_type(), group.get_fields()) {
            (ConvertedType::LIST, [items]) if is_repeated(items) => {
                self.list(group, items, levels.inside(items))
            }
            (ConvertedType::MAP | ConvertedType::MAP_KEY_VALUE, [pairs])
                if is_repeated(pairs) && pairs.is_group() =>
            {
                self.map(pairs, levels.inside(pairs))
            }
            _ => {
                let fields = self.fields(group, levels)?;
                Ok(match info.logical_type_ref() {
                    _ if fields.is_empty() => None,
                    Some(LogicalType::Variant(_)) => Some(Form::Variant(fields)),
                    _ => Some(Form::Struct(fields)),
                })
            }
        }
    }

    fn list(&mut self, list: &Type, items: &Type, levels: Levels) -> Result<Option<Form>> {
        let item = match wrapped_element(list, items) {
            Some(element) => self.field(element, levels)?,
            None => self.content(items, levels)?,
        };
        Ok(item.map(|item| Form::List(Box::new(item))))
    }

    fn map(&mut self, pairs: &Type, levels: Levels) -> Result<Option<Form>> {
        let first_leaf = self.next_leaf;
        let mut fields = self.fields(pairs, levels)?;

        if fields.len() == 2 {
            let value = Box::new(fields.remove(1));
            let key = Box::new(fields.remove(0));
            return Ok(Some(Form::Map { key, value }));
        }

        // Keys without values are a set.
        let item = match fields.len() {
            0 => return Ok(None),
            1 => fields.remove(0),
            _ => Node {
                name: pairs.name().into(),
                repetition: levels.repetition,
                definition: levels.definition,
                leaves: first_leaf..self.next_leaf,
                form: Form::Struct(fields),
            },
        };
        Ok(Some(Form::List(Box::new(item))))
    }
}

/// The standard list has three levels. In the older forms, the repeated field is the element.
fn wrapped_element<'t>(list: &Type, items: &'t Type) -> Option<&'t Type> {
    if items.is_primitive() {
        return None;
    }

    let is_legacy_name =
        items.name() == "array" || items.name() == format!("{}_tuple", list.name());
    match items.get_fields() {
        [element] if !is_legacy_name && !is_repeated(element) => Some(element),
        _ => None,
    }
}

fn is_repeated(field: &Type) -> bool {
    let info = field.get_basic_info();
    info.has_repetition() && info.repetition() == Repetition::REPEATED
}
