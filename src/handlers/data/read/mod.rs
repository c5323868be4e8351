//! A reader for each format.

mod csv;
mod csv_ahead;
mod csv_dialect;
mod json;
pub(super) mod sqlite;
mod toml;
mod workbook;
mod xml;
mod yaml;

use super::Content;
use super::value::{Map, Value};
use crate::base::error::Result;
use crate::base::format::{CSV, JSON, JSONL, SQLITE, TOML, TSV, XML, YAML};
use crate::base::loss::LossKind;
use crate::engine::step::Step;

pub(super) fn content<'a>(step: &'a Step) -> Result<Content<'a>> {
    let text = || step.read_text(step.input());
    Ok(match step.input().format {
        CSV | TSV => Content::Tables(vec![csv::table(step)?]),
        SQLITE => Content::Tables(sqlite::tables(step)?),
        JSONL => json::lines(step)?,
        JSON => Content::Tree(json::parse(step, &text()?)?),
        YAML => Content::Tree(yaml::parse(step, &text()?)?),
        TOML => Content::Tree(toml::parse(step, &text()?)?),
        XML => Content::Tree(xml::parse(step, &text()?)?),
        _ => Content::Tables(workbook::tables(step)?),
    })
}

/// As most programs do, it lets the last of two values stand.
fn insert(step: &Step, map: &mut Map, key: String, value: Value) {
    if map.get(&key).is_some_and(|earlier| *earlier != value) {
        step.lose(
            LossKind::Structure,
            format_args!("the key \"{key}\" is repeated, and only its last value is kept"),
        );
    }
    map.insert(key, value);
}

fn report_comments(step: &Step) {
    step.lose(LossKind::Metadata, "comments are left out");
}
