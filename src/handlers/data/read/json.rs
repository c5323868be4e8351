//! JSON and JSON Lines. Values are taken as raw text first, which keeps every digit.

use std::io::{BufRead, BufReader};

use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::super::Content;
use super::super::value::{Kind, Map, Value, check_depth, syntax_error};
use crate::base::error::{Classify, Error, Result};
use crate::base::text::Utf8File;
use crate::engine::step::Step;

pub(super) fn parse(step: &Step, text: &str) -> Result<Value> {
    let mut values = values(step, text, 0).or_else(|error| {
        let (strict, has_comments) = without_extras(text);
        let values = values(step, &strict, 0).map_err(|_| error)?;
        step.note("it is not strict JSON: comments or trailing commas were skipped");
        if has_comments {
            super::report_comments(step);
        }
        Ok::<_, Error>(values)
    })?;
    match values.len() {
        0 => Err(Error::damaged("it holds no value")),
        1 => Ok(values.swap_remove(0)),
        count => {
            step.note(format_args!("its {count} values in a row are read as a list"));
            Ok(Value::List(values))
        }
    }
}

/// Settings files often have comments and trailing commas. Also tells whether it had comments.
fn without_extras(mut text: &str) -> (String, bool) {
    let (mut strict, mut has_comments) = (String::new(), false);
    while let Some(at) = text.find(['"', '/', ']', '}']) {
        strict += &text[..at];
        text = &text[at..];
        let comment =
            [("//", "\n"), ("/*", "*/")].into_iter().find(|(open, _)| text.starts_with(open));
        if let Some((open, close)) = comment {
            (text, has_comments) =
                (text[open.len()..].split_once(close).map_or("", |(_, rest)| rest), true);
            strict.push(' ');
            continue;
        }
        if text.starts_with([']', '}']) && strict.trim_end().ends_with(',') {
            strict.truncate(strict.trim_end().len() - 1);
        }
        let string =
            || serde_json::Deserializer::from_str(text).into_iter::<&RawValue>().next()?.ok();
        let length = text.starts_with('"').then(string).flatten().map_or(1, |raw| raw.get().len());
        strict += &text[..length];
        text = &text[length..];
    }
    (strict + text, has_comments)
}

pub(super) fn lines<'a>(step: &'a Step) -> Result<Content<'a>> {
    let file = Utf8File::of(step, step.input())?;
    let first = BufReader::new(file.open(0)?).lines().next().transpose()?.unwrap_or_default();
    // Indented JSON under the wrong name.
    if matches!(first.trim(), "[" | "{") {
        return Ok(Content::Tree(parse(step, &step.read_text(step.input())?)?));
    }
    Ok(Content::Records(Box::new(move |visit| {
        for (index, line) in BufReader::with_capacity(1 << 16, file.open(0)?).lines().enumerate() {
            step.checkpoint()?;
            values(step, line?.trim_end_matches('\u{1A}'), index)?
                .iter()
                .try_for_each(&mut *visit)?;
        }
        Ok(())
    })))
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
