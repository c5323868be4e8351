//! TOML, with the keys in their order.

use std::io::Write;

use super::super::value::{Kind, Map, Path, Value};
use super::super::{number, stem};
use super::{Each, Out, quoted};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::engine::step::Step;

pub(super) fn tree(step: &Step, tree: &Value, out: &mut Out) -> Result<()> {
    let mut writer = Writer { step, text: String::new() };
    match tree {
        Value::Map(entries) => writer.table(entries, "", &Path::Root),
        other => {
            report_wrapping(step, &stem(step));
            writer.table(&Map::from([(stem(step), other.clone())]), "", &Path::Root)
        }
    }
    Ok(out.write_all(writer.text.trim_start().as_bytes())?)
}

pub(super) fn records(step: &Step, name: &str, each: Each, out: &mut Out) -> Result<()> {
    report_wrapping(step, name);
    let (name, mut count) = (key(name), 0);
    each(&mut |record| {
        let mut writer =
            Writer { step, text: format!("{}[[{name}]]\n", if count > 0 { "\n" } else { "" }) };
        let path = Path::Index(&Path::Root, count);
        match record {
            Value::Map(entries) => writer.table(entries, &format!("{name}."), &path),
            other => writer.table(
                &Map::from([("value".into(), other.clone())]),
                &format!("{name}."),
                &path,
            ),
        }
        count += 1;
        Ok(out.write_all(writer.text.as_bytes())?)
    })?;
    if count == 0 {
        writeln!(out, "{name} = []")?;
    }
    Ok(())
}

fn report_wrapping(step: &Step, name: &str) {
    step.note(format_args!(
        "TOML must be a table at its top, so the data is under the key \"{name}\""
    ));
}

fn key(name: &str) -> String {
    let is_bare = !name.is_empty()
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte));
    if is_bare { name.into() } else { quoted(name) }
}

struct Writer<'a> {
    step: &'a Step<'a>,
    text: String,
}

impl Writer<'_> {
    /// Nothing can follow a section in its parent, so only the last tables become sections.
    fn table(&mut self, entries: &Map, prefix: &str, path: &Path) {
        let is_section = |value: &Value| {
            matches!(value, Value::Map(_)) || value.is_record_list() || *value == Value::NULL
        };
        let plain =
            entries.values().rposition(|value| !is_section(value)).map_or(0, |last| last + 1);
        for (index, (name, value)) in entries.iter().enumerate() {
            let (path, full) = (Path::Key(path, name), format!("{prefix}{}", key(name)));
            match value {
                Value::Map(inner) if index >= plain => {
                    self.section(&format!("[{full}]"), inner, &full, &path)
                }
                Value::List(items) if index >= plain => {
                    for (index, item) in items.iter().enumerate() {
                        if let Value::Map(inner) = item {
                            self.section(
                                &format!("[[{full}]]"),
                                inner,
                                &full,
                                &Path::Index(&path, index),
                            );
                        }
                    }
                }
                _ => self.dotted(&key(name), value, &path),
            }
        }
    }

    fn section(&mut self, heading: &str, entries: &Map, name: &str, path: &Path) {
        self.text += &format!("\n{heading}\n");
        self.table(entries, &format!("{name}."), path);
    }

    fn dotted(&mut self, name: &str, value: &Value, path: &Path) {
        match value {
            Value::Map(entries) if entries.values().any(|value| *value != Value::NULL) => {
                entries.iter().for_each(|(inner, value)| {
                    self.dotted(&format!("{name}.{}", key(inner)), value, &Path::Key(path, inner))
                })
            }
            _ => {
                let line = self.inline(value, path).map(|value| format!("{name} = {value}\n"));
                self.text.extend(line)
            }
        }
    }

    /// `None` for a null.
    fn inline(&self, value: &Value, path: &Path) -> Option<String> {
        Some(match value {
            Value::Scalar(Kind::Null, _) => {
                self.step.lose(
                    LossKind::Structure,
                    format_args!("TOML has no null, so {path} is left out"),
                );
                return None;
            }
            Value::Scalar(Kind::Number, digits) if !fits(digits) => {
                self.step.lose(
                    LossKind::Precision,
                    format_args!("{path} is too large for a TOML number and became text"),
                );
                quoted(digits)
            }
            Value::Scalar(Kind::Time, time) if time.parse::<toml_edit::Datetime>().is_ok() => {
                time.clone()
            }
            Value::Scalar(Kind::Number | Kind::Bool, text) => text.clone(),
            Value::Scalar(_, text) => quoted(text),
            Value::List(items) => {
                let items = items
                    .iter()
                    .enumerate()
                    .filter_map(|(index, item)| self.inline(item, &Path::Index(path, index)));
                format!("[{}]", items.collect::<Vec<_>>().join(", "))
            }
            Value::Map(entries) => {
                let entry = |(name, value): (&String, &Value)| {
                    Some(format!(
                        " {} = {}",
                        key(name),
                        self.inline(value, &Path::Key(path, name))?
                    ))
                };
                format!("{{{} }}", entries.iter().filter_map(entry).collect::<Vec<_>>().join(","))
            }
        })
    }
}

fn fits(digits: &str) -> bool {
    match number::is_integer(digits) {
        true => digits.parse::<i64>().is_ok(),
        false => !number::is_finite(digits) || digits.parse::<f64>().is_ok_and(f64::is_finite),
    }
}
