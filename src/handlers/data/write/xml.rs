//! XML, by the reader's conventions: `@name` is an attribute, `#text` is text, a list repeats.

use std::io::Write;

use super::super::value::{Path, Value};
use super::{Each, Out};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::page::escape_markup;
use crate::engine::step::Step;

const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";

pub(super) fn tree(step: &Step, tree: &Value, out: &mut Out) -> Result<()> {
    let mut writer = Writer { step, text: DECLARATION.into() };
    let only = if let Value::Map(entries) = tree {
        entries.first().filter(|_| entries.len() == 1)
    } else {
        None
    };
    match only {
        Some((key, value)) if !matches!(value, Value::List(_)) && !key.starts_with(['@', '#']) => {
            writer.element(key, value, &Path::Key(&Path::Root, key), 0)
        }
        _ => writer.element("root", tree, &Path::Root, 0),
    }
    Ok(out.write_all(writer.text.as_bytes())?)
}

pub(super) fn records(step: &Step, each: Each, out: &mut Out) -> Result<()> {
    writeln!(out, "{DECLARATION}<rows>")?;
    let mut count = 0;
    each(&mut |record| {
        let mut writer = Writer { step, text: String::new() };
        writer.element("row", record, &Path::Index(&Path::Root, count), 1);
        count += 1;
        Ok(out.write_all(writer.text.as_bytes())?)
    })?;
    Ok(writeln!(out, "</rows>")?)
}

struct Writer<'a> {
    step: &'a Step<'a>,
    text: String,
}

impl Writer<'_> {
    fn element(&mut self, key: &str, value: &Value, path: &Path, depth: usize) {
        let (name, indent) = (self.name(key), "  ".repeat(depth));
        self.text += &format!("{indent}<{name}");
        let (mut words, mut children) = (String::new(), Vec::new());
        match value {
            Value::Scalar(_, text) => words = self.escaped(text, path),
            Value::List(_) => children.push(("item", value)),
            Value::Map(entries) => {
                for (key, value) in entries {
                    let path = Path::Key(path, key);
                    match (key.strip_prefix('@'), value) {
                        (Some(attribute), Value::Scalar(_, text)) if is_name(attribute) => {
                            let text = self
                                .escaped(text, &path)
                                .replace('\n', "&#10;")
                                .replace('\t', "&#9;");
                            self.text += &format!(" {attribute}=\"{text}\"");
                        }
                        (_, Value::Scalar(_, text)) if key == "#text" => {
                            words = self.escaped(text, &path)
                        }
                        _ => children.push((key, value)),
                    }
                }
            }
        }
        if children.is_empty() {
            return self.text +=
                &if words.is_empty() { "/>\n".into() } else { format!(">{words}</{name}>\n") };
        }
        self.text += &format!(">{words}\n");
        for (key, value) in children {
            let path = Path::Key(path, key);
            match value {
                Value::List(items) if !items.is_empty() => {
                    items.iter().enumerate().for_each(|(index, item)| {
                        self.element(key, item, &Path::Index(&path, index), depth + 1)
                    })
                }
                Value::List(_) => self.element(key, &Value::NULL, &path, depth + 1),
                _ => self.element(key, value, &path, depth + 1),
            }
        }
        self.text += &format!("{indent}</{name}>\n");
    }

    fn name(&self, key: &str) -> String {
        if is_name(key) {
            return key.into();
        }
        let name = key.replace(|c| !is_name_part(c) || c == ':', "_");
        let name = if is_name(&name) { name } else { format!("_{name}") };
        self.step
            .lose(LossKind::Structure, format_args!("\"{key}\" is no XML name and became {name}"));
        name
    }

    fn escaped(&self, text: &str, path: &Path) -> String {
        let is_forbidden = |c: char| {
            (c < ' ' && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{FFFE}' | '\u{FFFF}')
        };
        if text.contains(is_forbidden) {
            self.step.lose(
                LossKind::Glyphs,
                format_args!("XML cannot hold the control characters in {path}"),
            );
        }
        escape_markup(text).replace('\r', "&#13;").replace(is_forbidden, "\u{FFFD}")
    }
}

fn is_name(text: &str) -> bool {
    text.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && text.chars().all(is_name_part)
        && !text.ends_with(':')
}

fn is_name_part(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || "_-.:".contains(character)
        || (character >= 'À' && character.is_alphabetic())
}
