//! YAML 1.2, with the merge keys and dates of 1.1.

use std::collections::HashMap;

use saphyr_parser::{Event, Parser, ScalarStyle, Span, StrInput, Tag};

use super::super::number;
use super::super::value::{Kind, Map, Value, check_depth, syntax_error};
use super::super::write::json;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::engine::step::Step;

/// Aliases of aliases grow exponentially: they may add this many bytes, and as many again as a
/// hundred times the file's size.
const ALIAS_BUDGET: usize = 50_000_000;
const NODE_BYTES: usize = size_of::<Value>();

/// Several documents are a list.
pub(super) fn parse(step: &Step, text: &str) -> Result<Value> {
    let mut reader = Reader {
        step,
        events: Parser::new_from_str(text),
        anchors: HashMap::new(),
        weight: 0,
        budget: ALIAS_BUDGET + 100 * text.len(),
        deepest: 0,
        lines: text
            .lines()
            .map(|line| line.trim_start().starts_with('#') || line.contains(" # "))
            .collect(),
    };
    let mut documents = Vec::new();
    loop {
        match reader.next()? {
            (Event::StreamEnd, _) => break,
            (Event::DocumentStart(_), _) => {
                let first = reader.next()?;
                documents.push(reader.node(first, 1)?);
            }
            _ => {}
        }
    }
    if reader.lines.contains(&true) {
        super::report_comments(step);
    }
    documents.retain(|document| *document != Value::NULL);
    Ok(if documents.len() > 1 {
        Value::List(documents)
    } else {
        documents.pop().unwrap_or(Value::NULL)
    })
}

struct Reader<'a> {
    step: &'a Step<'a>,
    events: Parser<'a, StrInput<'a>>,
    /// Each with its weight and its own depth.
    anchors: HashMap<usize, (Value, usize, usize)>,
    /// The bytes of all values so far.
    weight: usize,
    budget: usize,
    deepest: usize,
    /// For each line, whether it seems to have a comment. A scalar that explains it clears that.
    lines: Vec<bool>,
}

impl<'a> Reader<'a> {
    fn next(&mut self) -> Result<(Event<'a>, Span)> {
        self.step.checkpoint()?;
        let event = self.events.next().ok_or_else(|| Error::damaged("it ends too early"))?;
        event.map_err(|error| {
            syntax_error(error.marker().line(), error.marker().col() + 1, error.info())
        })
    }

    fn node(&mut self, (event, span): (Event<'a>, Span), depth: usize) -> Result<Value> {
        check_depth(depth)?;
        let (weight_before, deepest_before) =
            (self.weight, std::mem::replace(&mut self.deepest, depth));
        self.weight += NODE_BYTES;
        let misplaced = |cause| syntax_error(span.start.line(), span.start.col() + 1, cause);
        let (value, anchor, tag) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                self.weight += text.len();
                let own_lines =
                    self.lines.iter_mut().take(span.end.line()).skip(span.start.line() - 1);
                own_lines
                    .filter(|_| text.contains('#'))
                    .for_each(|has_comment| *has_comment = false);
                (self.scalar(text.into_owned(), style, tag.as_deref()), anchor, tag)
            }
            Event::SequenceStart(anchor, tag) => (self.sequence(depth)?, anchor, tag),
            Event::MappingStart(anchor, tag) => (self.mapping(depth)?, anchor, tag),
            Event::Alias(id) => {
                let (value, weight, levels) =
                    self.anchors.get(&id).ok_or_else(|| misplaced("an alias refers to itself"))?;
                (self.weight, self.deepest) = (self.weight + weight, depth + levels);
                check_depth(self.deepest)?;
                if self.weight > self.budget {
                    return Err(Error::limit(
                        "its aliases expand to a hundred times its size",
                        "use fewer aliases of aliases",
                    ));
                }
                (value.clone(), 0, None)
            }
            _ => return Err(misplaced("a value is missing")),
        };
        if let Some(tag) = tag.filter(|tag| !tag.is_yaml_core_schema()) {
            self.step.lose(
                LossKind::Structure,
                format_args!("the tag {}{} is left out", tag.handle, tag.suffix),
            );
        }
        if anchor != 0 {
            self.anchors
                .insert(anchor, (value.clone(), self.weight - weight_before, self.deepest - depth));
        }
        self.deepest = self.deepest.max(deepest_before);
        Ok(value)
    }

    fn sequence(&mut self, depth: usize) -> Result<Value> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Value::List(items)),
                item => items.push(self.node(item, depth + 1)?),
            }
        }
    }

    fn mapping(&mut self, depth: usize) -> Result<Value> {
        // Own keys win over merged ones wherever they stand, and an earlier merge over a later one.
        let (mut own, mut all) = (Map::new(), Map::new());
        loop {
            let (event, span) = self.next()?;
            let (spelling, is_merge) = match &event {
                Event::MappingEnd => break,
                Event::Scalar(text, style, ..) => {
                    (Some(text.to_string()), *style == ScalarStyle::Plain && text == "<<")
                }
                _ => (None, false),
            };
            let key = match (spelling, self.node((event, span), depth + 1)?) {
                (Some(text), _) | (_, Value::Scalar(_, text)) => text,
                (_, nested) => json::compact(self.step, &nested),
            };
            let first = self.next()?;
            let merged = match self.node(first, depth + 1)? {
                Value::List(maps) if is_merge => maps,
                single if is_merge => vec![single],
                value => {
                    all.entry(key.clone()).or_insert(Value::NULL);
                    super::insert(self.step, &mut own, key, value);
                    continue;
                }
            };
            for source in merged {
                let Value::Map(entries) = source else {
                    return Err(syntax_error(
                        span.start.line(),
                        span.start.col() + 1,
                        "only mappings can be merged with <<",
                    ));
                };
                entries.into_iter().for_each(|(key, value)| _ = all.entry(key).or_insert(value));
            }
        }
        all.extend(own);
        Ok(Value::Map(all))
    }

    fn scalar(&self, text: String, style: ScalarStyle, tag: Option<&Tag>) -> Value {
        match tag.filter(|tag| tag.is_yaml_core_schema()).map(|tag| tag.suffix.as_str()) {
            Some("binary") => return Value::Scalar(Kind::Bytes, text.split_whitespace().collect()),
            Some("str") => return Value::text(text),
            None if style != ScalarStyle::Plain || tag.is_some() => return Value::text(text),
            _ => {}
        }
        let is_spelled = |word: &str| {
            [word.into(), word.to_uppercase(), word[..1].to_uppercase() + &word[1..]]
                .contains(&text)
        };
        match text.as_str() {
            "" | "~" | "null" | "Null" | "NULL" => Value::NULL,
            "true" | "True" | "TRUE" | "false" | "False" | "FALSE" => {
                Value::Scalar(Kind::Bool, text.to_lowercase())
            }
            _ if text.len() <= 3 && ["yes", "no", "on", "off"].into_iter().any(is_spelled) => {
                self.step.note("yes, no, on and off are read as text, as YAML 1.2 has it");
                Value::text(text)
            }
            _ if is_date(&text) => Value::Scalar(Kind::Time, text),
            _ => plain_number(&text)
                .map_or(Value::text(text), |number| Value::Scalar(Kind::Number, number)),
        }
    }
}

/// Only the forms that TOML and spreadsheets take too.
fn is_date(text: &str) -> bool {
    let parsed = (text.len() >= 10 && text.as_bytes()[4] == b'-')
        .then(|| text.parse::<toml_edit::Datetime>());
    parsed.is_some_and(|parsed| parsed.is_ok())
}

/// A leading zero means octal to some readers and nothing to others, so such digits stay text.
fn plain_number(text: &str) -> Option<String> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let in_base = |prefix, base| {
        u128::from_str_radix(text.strip_prefix(prefix).filter(|rest| !rest.starts_with('+'))?, base)
            .ok()
    };
    match unsigned.as_bytes() {
        b".inf" | b".Inf" | b".INF" => {
            Some(if text.starts_with('-') { "-inf" } else { "inf" }.into())
        }
        b".nan" | b".NaN" | b".NAN" => Some("nan".into()),
        [b'0', b'x' | b'o', ..] => {
            in_base("0x", 16).or(in_base("0o", 8)).map(|value| value.to_string())
        }
        [b'0', b'0'..=b'9', ..] => None,
        [b'0'..=b'9' | b'.', ..] => text.parse::<f64>().ok().map(|_| number::normalized(text)),
        _ => None,
    }
}
