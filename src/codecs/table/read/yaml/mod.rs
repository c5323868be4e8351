//! YAML 1.2, with the merge keys and dates of 1.1.

mod scalar;

use std::collections::HashMap;
use std::mem;

use saphyr_parser::{Event, Parser, ScalarStyle, Span, StrInput, Tag};

use super::Settings;
use super::tree::{self, check_depth, syntax_error, syntax_error_in};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::table::write::json;
use crate::content::table::{Data, Map, Value};

/// Aliases of aliases grow exponentially. They may add this many bytes to any file.
const ALIAS_BUDGET: usize = 50_000_000;
/// And this many times its own size.
const ALIAS_GROWTH: usize = 100;
const NODE_BYTES: usize = size_of::<Value>();
/// The parser's id for a node without an anchor.
const NO_ANCHOR: usize = 0;
/// The tags of the standard whose meaning the model holds.
const KEPT_TAGS: [&str; 10] =
    ["str", "int", "float", "bool", "null", "binary", "timestamp", "seq", "map", "merge"];

/// Several documents are a list.
pub(super) fn read<'a>(context: &'a Context, source: &Source, _: &Settings) -> Result<Data<'a>> {
    let text = context.read_text(source)?;
    let mut reader = Reader::new(context, &text);

    let mut documents = reader.documents()?;
    if reader.commented_lines.contains(&true) {
        tree::report_comments(context);
    }

    documents.retain(|document| !document.is_null());
    if documents.len() > 1 {
        return Ok(Data::Tree(Value::List(documents)));
    }
    Ok(Data::Tree(documents.pop().unwrap_or(Value::NULL)))
}

struct Reader<'a> {
    context: &'a Context<'a>,
    text: &'a str,
    events: Parser<'a, StrInput<'a>>,
    anchors: HashMap<usize, Anchored>,
    /// The bytes of all values so far.
    weight: usize,
    max_weight: usize,
    /// The greatest depth within the node that is being read.
    deepest: usize,
    /// For each line, whether it seems to have a comment. A scalar that explains it clears that.
    commented_lines: Vec<bool>,
}

/// A node that aliases may repeat.
struct Anchored {
    value: Value,
    weight: usize,
    /// How far it reaches below its own depth.
    levels: usize,
}

impl<'a> Reader<'a> {
    fn new(context: &'a Context, text: &'a str) -> Self {
        Self {
            context,
            text,
            events: Parser::new_from_str(text),
            anchors: HashMap::new(),
            weight: 0,
            max_weight: ALIAS_BUDGET + ALIAS_GROWTH * text.len(),
            deepest: 0,
            commented_lines: text.lines().map(seems_commented).collect(),
        }
    }

    fn next(&mut self) -> Result<(Event<'a>, Span)> {
        self.context.checkpoint()?;
        let event = self.events.next().ok_or_else(|| Error::damaged("it ends too early"))?;
        event.map_err(|error| {
            let place = error.marker();
            let failure = syntax_error_in(self.text, place.line(), place.col() + 1, error.info());
            if error.info().contains(" tab") {
                return failure.with_hint("indent with spaces, since YAML allows no tabs for that");
            }
            failure
        })
    }

    fn documents(&mut self) -> Result<Vec<Value>> {
        let mut documents = Vec::new();
        loop {
            match self.next()? {
                (Event::StreamEnd, _) => return Ok(documents),
                (Event::DocumentStart(_), _) => documents.push(self.next_node(1)?),
                _ => {}
            }
        }
    }

    fn next_node(&mut self, depth: usize) -> Result<Value> {
        let (event, span) = self.next()?;
        self.node(event, span, depth)
    }

    /// The node that begins with `event`.
    fn node(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<Value> {
        check_depth(depth)?;
        let weight_before = self.weight;
        let deepest_before = mem::replace(&mut self.deepest, depth);
        self.weight += NODE_BYTES;

        let (value, anchor, tag) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                self.weight += text.len();
                self.explain_hash_marks(&text, span);
                (scalar::value(self.context, text.into_owned(), style, tag.as_deref()), anchor, tag)
            }
            Event::SequenceStart(anchor, tag) => (self.sequence(depth)?, anchor, tag),
            Event::MappingStart(anchor, tag) => (self.mapping(depth)?, anchor, tag),
            Event::Alias(anchor) => (self.alias(anchor, span, depth)?, NO_ANCHOR, None),
            _ => return Err(invalid_at(span, "a value is missing")),
        };

        if let Some(tag) = tag {
            self.report_tag(&tag);
        }
        if anchor != NO_ANCHOR {
            let anchored = Anchored {
                value: value.clone(),
                weight: self.weight - weight_before,
                levels: self.deepest - depth,
            };
            self.anchors.insert(anchor, anchored);
        }

        self.deepest = self.deepest.max(deepest_before);
        Ok(value)
    }

    /// A `#` within a scalar begins no comment.
    fn explain_hash_marks(&mut self, scalar: &str, span: Span) {
        if !scalar.contains('#') {
            return;
        }

        let up_to_its_end = self.commented_lines.iter_mut().take(span.end.line());
        for is_commented in up_to_its_end.skip(span.start.line() - 1) {
            *is_commented = false;
        }
    }

    fn report_tag(&self, tag: &Tag) {
        let Tag { handle, suffix } = tag;
        if tag.is_yaml_core_schema() && KEPT_TAGS.contains(&suffix.as_str()) {
            return;
        }

        let handle = if tag.is_yaml_core_schema() { "!!" } else { handle };
        self.context
            .lose(LossKind::Structure, format_args!("the tag {handle}{suffix} is left out"));
    }

    fn alias(&mut self, anchor: usize, span: Span, depth: usize) -> Result<Value> {
        let Some(anchored) = self.anchors.get(&anchor) else {
            let line = span.start.line();
            return Err(Error::unsupported(format_args!("line {line}: an alias refers to itself"))
                .with_hint("remove it, as the other formats cannot hold a circle"));
        };

        self.deepest = depth + anchored.levels;
        check_depth(self.deepest)?;

        self.weight += anchored.weight;
        if self.weight > self.max_weight {
            let cause = "its aliases expand to a hundred times its size";
            return Err(Error::limit(cause, "use fewer aliases of aliases"));
        }
        Ok(anchored.value.clone())
    }

    fn sequence(&mut self, depth: usize) -> Result<Value> {
        let mut items = Vec::new();
        loop {
            match self.next()? {
                (Event::SequenceEnd, _) => return Ok(Value::List(items)),
                (event, span) => items.push(self.node(event, span, depth + 1)?),
            }
        }
    }

    /// Own keys win over merged ones wherever they stand, and an earlier merge over a later one.
    fn mapping(&mut self, depth: usize) -> Result<Value> {
        let mut own = Map::new();
        let mut all = Map::new();

        loop {
            let (event, span) = self.next()?;
            let is_merge = match &event {
                Event::MappingEnd => break,
                Event::Scalar(text, ScalarStyle::Plain, ..) => text == "<<",
                _ => false,
            };

            let key = self.key(event, span, depth + 1)?;
            let value = self.next_node(depth + 1)?;
            if is_merge {
                merge(&mut all, value, span)?;
            } else {
                // This only takes the key's place in the order.
                all.entry(key.clone()).or_insert(Value::NULL);
                tree::insert(self.context, &mut own, key, value);
            }
        }

        all.extend(own);
        Ok(Value::Map(all))
    }

    /// A scalar as it is spelled, and a collection as JSON.
    fn key(&mut self, event: Event<'a>, span: Span, depth: usize) -> Result<String> {
        let spelling = match &event {
            Event::Scalar(text, ..) => Some(text.to_string()),
            _ => None,
        };

        Ok(match self.node(event, span, depth)? {
            Value::Scalar(_, text) => spelling.unwrap_or(text),
            collection => json::compact(self.context, &collection),
        })
    }
}

/// Adds the keys that `map` lacks, from one mapping or a list of them.
fn merge(map: &mut Map, merged: Value, span: Span) -> Result<()> {
    let mappings = match merged {
        Value::List(mappings) => mappings,
        single => vec![single],
    };

    for mapping in mappings {
        let Value::Map(entries) = mapping else {
            return Err(invalid_at(span, "only mappings can be merged with <<"));
        };
        for (key, value) in entries {
            map.entry(key).or_insert(value);
        }
    }
    Ok(())
}

/// The parser tells nothing of comments.
fn seems_commented(line: &str) -> bool {
    line.trim_start().starts_with('#') || line.contains(" # ")
}

fn invalid_at(span: Span, cause: &str) -> Error {
    syntax_error(span.start.line(), span.start.col() + 1, cause)
}
