//! JSON and JSON Lines. Values are taken as raw text first, which keeps every digit.

use std::io::{BufRead, BufReader};

use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::super::Records;
use super::super::value::{Kind, Map, Value, check_depth, syntax_error};
use crate::error::{Classify, Error, Result};
use crate::step::Step;
use crate::text::Utf8File;

pub(super) fn parse(step: &Step, text: &str) -> Result<Value> {
    let mut values = values(step, text, 0)?;
    match values.len() {
        0 => Err(Error::damaged("it holds no value")),
        1 => Ok(values.swap_remove(0)),
        count => {
            step.note(format_args!("its {count} values in a row are read as a list"));
            Ok(Value::List(values))
        }
    }
}

pub(super) fn lines<'a>(step: &'a Step) -> Result<Records<'a>> {
    let file = Utf8File::of(step, step.input())?;
    Ok(Box::new(move |visit| {
        for (index, line) in BufReader::with_capacity(1 << 16, file.open(0)?).lines().enumerate() {
            step.checkpoint()?;
            values(step, line?.trim_end_matches('\u{1A}'), index)?
                .iter()
                .try_for_each(&mut *visit)?;
        }
        Ok(())
    }))
}

fn values(step: &Step, text: &str, lines_before: usize) -> Result<Vec<Value>> {
    let located = |error: serde_json::Error| {
        let message = error.to_string();
        syntax_error(
            lines_before + error.line(),
            error.column().max(1),
            message.split(" at line ").next().unwrap_or_default(),
        )
    };
    let raw_values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    raw_values.map(|raw| value(step, raw.map_err(located)?, 1)).collect()
}

fn value(step: &Step, raw: &RawValue, depth: usize) -> Result<Value> {
    let text = raw.get();
    Ok(match text.as_bytes()[0] {
        b'[' => {
            check_depth(depth).and_then(|()| step.checkpoint())?;
            let items: Vec<&RawValue> = serde_json::from_str(text).or_damaged()?;
            Value::List(
                items
                    .into_iter()
                    .map(|item| value(step, item, depth + 1))
                    .collect::<Result<_>>()?,
            )
        }
        b'{' => {
            check_depth(depth).and_then(|()| step.checkpoint())?;
            let entries =
                serde_json::Deserializer::from_str(text).deserialize_map(Entries).or_damaged()?;
            let mut map = Map::with_capacity(entries.len());
            for (key, raw) in entries {
                super::insert(step, &mut map, key, value(step, raw, depth + 1)?);
            }
            Value::Map(map)
        }
        b'"' => Value::Scalar(
            Kind::Text,
            serde_json::from_str(text).map_err(|_| {
                Error::damaged(format_args!("the string {text:.60} holds half of a character"))
            })?,
        ),
        b'n' => Value::NULL,
        b't' | b'f' => Value::Scalar(Kind::Bool, text.into()),
        _ => Value::Scalar(Kind::Number, text.into()),
    })
}

/// An object's entries in order, repeated keys included.
struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}
