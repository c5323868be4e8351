//! TOML.

use toml_edit::{DocumentMut, Item, TableLike, Value as Toml};

use super::super::number;
use super::super::value::{Kind, Value, syntax_error_at};
use crate::base::error::Result;
use crate::engine::step::Step;

pub(super) fn parse(step: &Step, text: &str) -> Result<Value> {
    let document: DocumentMut = text.parse().map_err(|error: toml_edit::TomlError| {
        syntax_error_at(
            text,
            error.span().map_or(0, |span| span.start),
            error.message().replace('\n', "; "),
        )
    })?;
    let mut marks_in_values = 0;
    let tree = table(document.as_table(), &mut marks_in_values);
    // Any `#` that is not in a key or a string begins a comment.
    if text.matches('#').count() > marks_in_values {
        super::report_comments(step);
    }
    Ok(tree)
}

fn table(entries: &dyn TableLike, marks: &mut usize) -> Value {
    let entry = |(key, item): (&str, &Item)| {
        *marks += key.matches('#').count();
        let value = match item {
            Item::None => Value::NULL,
            Item::Value(inner) => value(inner, marks),
            Item::Table(inner) => table(inner, marks),
            Item::ArrayOfTables(tables) => {
                Value::List(tables.iter().map(|inner| table(inner, marks)).collect())
            }
        };
        (key.to_owned(), value)
    };
    Value::Map(entries.iter().map(entry).collect())
}

fn value(toml: &Toml, marks: &mut usize) -> Value {
    match toml {
        Toml::String(text) => {
            *marks += text.value().matches('#').count();
            Value::text(text.value())
        }
        Toml::Integer(integer) => Value::Scalar(Kind::Number, integer.value().to_string()),
        Toml::Float(float) if float.value().is_finite() => {
            Value::Scalar(Kind::Number, number::normalized(&float.display_repr()))
        }
        Toml::Float(float) => Value::Scalar(Kind::Number, number::of_float(*float.value())),
        Toml::Boolean(flag) => Value::Scalar(Kind::Bool, flag.value().to_string()),
        Toml::Datetime(time) => Value::Scalar(Kind::Time, time.value().to_string()),
        Toml::Array(items) => Value::List(items.iter().map(|item| value(item, marks)).collect()),
        Toml::InlineTable(inner) => table(inner, marks),
    }
}
