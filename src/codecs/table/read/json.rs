//! JSON and JSON Lines. Values are taken as raw text first, which keeps every digit.

use std::io::{BufRead, BufReader};

use serde::Deserializer;
use serde::de::{MapAccess, Visitor};
use serde_json::value::RawValue;

use super::Settings;
use super::tree::{self, check_depth, syntax_error};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::base::text::Utf8File;
use crate::content::table::{Data, Kind, Map, Value, Visit};

const BUFFER_BYTES: usize = 1 << 16;
/// MS-DOS programs end a text file with it.
const END_OF_FILE_MARK: char = '\u{1A}';

pub(super) fn read<'a>(context: &'a Context, source: &Source, _: &Settings) -> Result<Data<'a>> {
    let text = context.read_text(source)?;
    let mut values = match values(context, &text, 0) {
        Ok(values) => values,
        Err(error) => lenient_values(context, &text).ok_or(error)?,
    };

    match values.len() {
        0 => Err(Error::damaged("it holds no value")),
        1 => Ok(Data::Tree(values.swap_remove(0))),
        count => {
            context.note(format_args!("its {count} values in a row are read as a list"));
            Ok(Data::Tree(Value::List(values)))
        }
    }
}

pub(super) fn read_lines<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let file = Utf8File::of(context, source)?;

    // Indented JSON under the wrong name.
    let mut first_line = String::new();
    BufReader::new(file.open(0)?).read_line(&mut first_line)?;
    if matches!(first_line.trim(), "[" | "{") {
        return read(context, source, settings);
    }

    Ok(Data::Records(Box::new(move |visit| each_line(context, &file, visit))))
}

fn each_line(context: &Context, file: &Utf8File, visit: Visit) -> Result<Tally> {
    let mut read = Tally::default();
    let lines = BufReader::with_capacity(BUFFER_BYTES, file.open(0)?).lines();

    for (index, line) in lines.enumerate() {
        context.checkpoint()?;
        for record in &values(context, line?.trim_end_matches(END_OF_FILE_MARK), index)? {
            read += Tally::row(record.filled_scalars());
            visit(record)?;
        }
    }
    Ok(read)
}

/// Settings files often have comments and trailing commas.
fn lenient_values(context: &Context, text: &str) -> Option<Vec<Value>> {
    let strict = Strict::of(text);
    let values = values(context, &strict.text, 0).ok()?;

    context.note("it is not strict JSON: comments or trailing commas were skipped");
    if strict.had_comments {
        tree::report_comments(context);
    }
    Some(values)
}

/// JSON without its comments and trailing commas.
#[derive(Default)]
struct Strict {
    text: String,
    had_comments: bool,
}

impl Strict {
    fn of(mut rest: &str) -> Self {
        let mut strict = Self::default();
        while let Some(at) = rest.find(['"', '/', ']', '}']) {
            strict.text += &rest[..at];
            rest = &rest[at..];

            if let Some(after) = after_comment(rest) {
                strict.had_comments = true;
                strict.text.push(' ');
                rest = after;
                continue;
            }

            if rest.starts_with([']', '}'])
                && let Some(before_comma) = strict.text.trim_end().strip_suffix(',')
            {
                strict.text.truncate(before_comma.len());
            }

            let (token, after) = rest.split_at(string_length(rest).unwrap_or(1));
            strict.text += token;
            rest = after;
        }

        strict.text += rest;
        strict
    }
}

/// What follows the comment that `text` begins with.
fn after_comment(text: &str) -> Option<&str> {
    let (opening, inside) = text.split_at_checked(2)?;
    let closing = match opening {
        "//" => "\n",
        "/*" => "*/",
        _ => return None,
    };
    Some(inside.split_once(closing).map_or("", |(_, after)| after))
}

/// Of the string that `text` begins with, quotes included.
fn string_length(text: &str) -> Option<usize> {
    if !text.starts_with('"') {
        return None;
    }
    let mut values = serde_json::Deserializer::from_str(text).into_iter::<&RawValue>();
    Some(values.next()?.ok()?.get().len())
}

fn values(context: &Context, text: &str, lines_before: usize) -> Result<Vec<Value>> {
    let mut values = Vec::new();
    for raw in serde_json::Deserializer::from_str(text).into_iter::<&RawValue>() {
        let raw = raw.map_err(|error| located(&error, lines_before))?;
        values.push(value(context, raw, 1)?);
    }
    Ok(values)
}

fn located(error: &serde_json::Error, lines_before: usize) -> Error {
    let message = error.to_string();
    let cause = message.split(" at line ").next().unwrap_or_default();
    syntax_error(lines_before + error.line(), error.column().max(1), cause)
}

fn value(context: &Context, raw: &RawValue, depth: usize) -> Result<Value> {
    let text = raw.get();
    match text.as_bytes()[0] {
        b'[' => array(context, text, depth),
        b'{' => object(context, text, depth),
        b'"' => string(text),
        b'n' => Ok(Value::NULL),
        b't' | b'f' => Ok(Value::Scalar(Kind::Bool, text.into())),
        _ => Ok(Value::Scalar(Kind::Number, text.into())),
    }
}

fn array(context: &Context, text: &str, depth: usize) -> Result<Value> {
    check_depth(depth)?;
    context.checkpoint()?;

    let raw_items: Vec<&RawValue> = serde_json::from_str(text).or_damaged()?;
    let items = raw_items.into_iter().map(|raw| value(context, raw, depth + 1));
    Ok(Value::List(items.collect::<Result<_>>()?))
}

fn object(context: &Context, text: &str, depth: usize) -> Result<Value> {
    check_depth(depth)?;
    context.checkpoint()?;

    // Its syntax has been checked, so only a key's escapes can be at fault.
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let entries = deserializer.deserialize_map(Entries).map_err(|_| lone_surrogate("a key"))?;

    let mut map = Map::with_capacity(entries.len());
    for (key, raw) in entries {
        tree::insert(context, &mut map, key, value(context, raw, depth + 1)?);
    }
    Ok(Value::Map(map))
}

fn string(text: &str) -> Result<Value> {
    match serde_json::from_str(text) {
        Ok(string) => Ok(Value::Scalar(Kind::Text, string)),
        Err(_) => Err(lone_surrogate(&format!("the string {text:.60}"))),
    }
}

/// JSON's grammar allows one, but no UTF-8 text can hold it.
fn lone_surrogate(place: &str) -> Error {
    Error::unsupported(format_args!("{place} holds half of a character"))
        .with_hint("remove that \\u escape")
}

/// An object's entries in order, repeated keys included.
struct Entries;

impl<'de> Visitor<'de> for Entries {
    type Value = Vec<(String, &'de RawValue)>;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = map.next_entry()? {
            entries.push(entry);
        }
        Ok(entries)
    }
}
