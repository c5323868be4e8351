//! TOML.

use toml_edit::{DocumentMut, Item, TableLike, TomlError, Value as Toml};

use super::Settings;
use super::tree::{report_comments, syntax_error_at};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::content::table::{Data, Kind, Map, Value, number};

pub(super) fn read<'a>(context: &'a Context, source: &Source, _: &Settings) -> Result<Data<'a>> {
    let text = context.read_text(source)?;
    let document: DocumentMut = text.parse().map_err(|error: TomlError| {
        let offset = error.span().map_or(0, |span| span.start);
        syntax_error_at(&text, offset, error.message().replace('\n', "; "))
    })?;

    // Any `#` that is not in a key or a string begins a comment.
    let tree = table(document.as_table());
    if text.matches('#').count() > hash_marks(&tree) {
        report_comments(context);
    }
    Ok(Data::Tree(tree))
}

fn table(entries: &dyn TableLike) -> Value {
    let mut map = Map::new();
    for (key, item) in entries.iter() {
        let value = match item {
            Item::None => Value::NULL,
            Item::Value(inner) => value(inner),
            Item::Table(inner) => table(inner),
            Item::ArrayOfTables(all) => Value::List(all.iter().map(|inner| table(inner)).collect()),
        };
        map.insert(key.to_owned(), value);
    }
    Value::Map(map)
}

fn value(toml: &Toml) -> Value {
    match toml {
        Toml::String(text) => Value::text(text.value()),
        Toml::Integer(integer) => Value::Scalar(Kind::Number, integer.value().to_string()),
        // As it is spelled, which may have more digits than a float.
        Toml::Float(float) if float.value().is_finite() => {
            Value::Scalar(Kind::Number, number::normalized(&float.display_repr()))
        }
        Toml::Float(float) => Value::Scalar(Kind::Number, number::of_float(*float.value())),
        Toml::Boolean(flag) => Value::Scalar(Kind::Bool, flag.value().to_string()),
        Toml::Datetime(time) => Value::Scalar(Kind::Time, time.value().to_string()),
        Toml::Array(items) => Value::List(items.iter().map(value).collect()),
        Toml::InlineTable(inner) => table(inner),
    }
}

/// How many `#` its keys and strings hold.
fn hash_marks(value: &Value) -> usize {
    match value {
        Value::Scalar(_, text) => text.matches('#').count(),
        Value::List(items) => items.iter().map(hash_marks).sum(),
        Value::Long(_) => 0,
        Value::Map(entries) => {
            entries.iter().map(|(key, value)| key.matches('#').count() + hash_marks(value)).sum()
        }
    }
}
