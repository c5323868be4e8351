//! XML, by the reader's conventions: `@name` is an attribute, `#text` is text, a list repeats.

use std::io::Write;

use super::gaps::{self, Gap, Piece};
use super::{Each, Nested, Sink};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::page::escape_markup;
use crate::content::table::{LongList, Map, Path, TEXT_KEY, Value, is_filled};

pub(super) const WRITER: Nested = Nested { tree, records, table: None, takes_any_list: true };

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>";
const INDENT: &str = "  ";

fn tree(sink: &mut Sink, tree: &Value) -> Result<()> {
    writeln!(sink.out, "{DECLARATION}")?;

    let mut writer = Writer::new(sink.context);
    match own_root(tree) {
        Some((key, value)) => writer.element(key, value, &Path::Key(&Path::Root, key), 0),
        None => writer.element("root", tree, &Path::Root, 0),
    }
    writer.emit(sink)
}

/// The only entry of a map, if it makes exactly one element.
fn own_root(tree: &Value) -> Option<(&str, &Value)> {
    let Value::Map(entries) = tree else { return None };
    let (key, value) = entries.first()?;

    let is_one_element = !value.is_list() && !key.starts_with(['@', '#']);
    (entries.len() == 1 && is_one_element).then_some((key, value))
}

fn records(sink: &mut Sink, each: Each) -> Result<()> {
    writeln!(sink.out, "{DECLARATION}\n<rows>")?;

    let mut count = 0;
    each(&mut |record| {
        let mut writer = Writer::new(sink.context);
        writer.element("row", record, &Path::Index(&Path::Root, count), 1);
        count += 1;
        writer.emit(sink)
    })?;

    Ok(writeln!(sink.out, "</rows>")?)
}

/// What stands between an element's tags.
#[derive(Default)]
struct Content<'v> {
    /// Escaped.
    text: String,
    children: Vec<(&'v str, &'v Value)>,
}

struct Writer<'a> {
    context: &'a Context<'a>,
    markup: String,
    filled: u64,
    gaps: Vec<Gap<'a>>,
}

impl<'a> Writer<'a> {
    fn new(context: &'a Context) -> Self {
        Self { context, markup: String::new(), filled: 0, gaps: Vec::new() }
    }

    fn emit(self, sink: &mut Sink) -> Result<()> {
        gaps::emit(sink, Piece { bytes: self.markup.into(), filled: self.filled }, self.gaps)
    }

    fn element(&mut self, key: &str, value: &Value, path: &Path, depth: usize) {
        let name = self.name(key);
        let indent = INDENT.repeat(depth);
        self.markup += &format!("{indent}<{name}");

        let Content { text, children } = match value {
            Value::Scalar(_, text) => Content { text: self.scalar(text, path), children: vec![] },
            Value::List(_) | Value::Long(_) => {
                Content { text: String::new(), children: vec![("item", value)] }
            }
            Value::Map(entries) => self.attributes(entries, path),
        };

        if !children.is_empty() {
            self.markup += &format!(">{text}\n");
            for (key, value) in children {
                self.child(key, value, &Path::Key(path, key), depth + 1);
            }
            self.markup += &format!("{indent}</{name}>\n");
        } else if !text.is_empty() {
            self.markup += &format!(">{text}</{name}>\n");
        } else {
            self.markup += "/>\n";
        }
    }

    /// Writes the entries that are attributes, and returns the others.
    fn attributes<'v>(&mut self, entries: &'v Map, path: &Path) -> Content<'v> {
        let mut content = Content::default();
        for (key, value) in entries {
            let path = Path::Key(path, key);
            match (key.strip_prefix('@'), value) {
                (Some(name), Value::Scalar(_, text)) if is_name(name) => {
                    // A reader turns these into spaces unless they are escaped.
                    let text =
                        self.scalar(text, &path).replace('\n', "&#10;").replace('\t', "&#9;");
                    self.markup += &format!(" {name}=\"{text}\"");
                }
                (_, Value::Scalar(_, text)) if key == TEXT_KEY => {
                    content.text = self.scalar(text, &path);
                }
                _ => content.children.push((key, value)),
            }
        }
        content
    }

    fn child(&mut self, key: &str, value: &Value, path: &Path, depth: usize) {
        match value {
            Value::List(items) if items.is_empty() => self.element(key, &Value::NULL, path, depth),
            Value::List(items) => {
                for (index, item) in items.iter().enumerate() {
                    self.element(key, item, &Path::Index(path, index), depth);
                }
            }
            Value::Long(list) => self.long_list(key.into(), list, path, depth),
            _ => self.element(key, value, path, depth),
        }
    }

    fn long_list(&mut self, key: String, list: &LongList, path: &Path, depth: usize) {
        let context = self.context;
        self.gaps.push(Gap::new(self.markup.len(), list, path, move |_, item, path| {
            let mut writer = Writer::new(context);
            writer.element(&key, item, path, depth);
            Piece { bytes: writer.markup.into(), filled: writer.filled }
        }));
    }

    fn name(&self, key: &str) -> String {
        if is_name(key) {
            return key.into();
        }

        let mut name = key.replace(|character| !is_name_part(character) || character == ':', "_");
        if !is_name(&name) {
            name.insert(0, '_');
        }

        let detail = format_args!("\"{key}\" is no XML name and became {name}");
        self.context.lose(LossKind::Structure, detail);
        name
    }

    /// Escaped, for the caller to put in its place.
    fn scalar(&mut self, text: &str, path: &Path) -> String {
        if text.contains(is_forbidden) {
            let detail = format_args!("XML cannot hold the control characters in {path}");
            self.context.lose(LossKind::Glyphs, detail);
        }

        self.filled += u64::from(is_filled(text));
        escape_markup(text).replace('\r', "&#13;").replace(is_forbidden, "\u{FFFD}")
    }
}

/// XML 1.0 does not allow these even as references.
fn is_forbidden(character: char) -> bool {
    let is_control = character < ' ' && !matches!(character, '\t' | '\n' | '\r');
    is_control || matches!(character, '\u{FFFE}' | '\u{FFFF}')
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.chars().all(is_name_part)
        && !text.ends_with(':')
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || "_-.:".contains(character)
        || (character >= 'À' && character.is_alphabetic())
}
