//! The cells and the links of one XLSX sheet.

use std::io::Read;

use quick_xml::events::BytesStart;

use super::super::markup::{self, Visitor, attribute, number};
use super::super::place::{Area, Place};
use super::super::sheet::{Sheet, Value};
use super::Shared;
use super::strings::{RichText, unescaped};
use crate::base::error::{Classify, Error, Result};
use crate::base::parts::Relationships;
use crate::codecs::spreadsheet::StoredResult;

pub(super) fn read(
    input: &mut dyn Read,
    shared: &Shared,
    links: &Relationships,
    sheet: &mut Sheet,
) -> Result<()> {
    let mut worksheet = Worksheet {
        shared,
        links,
        sheet,
        next: Place::default(),
        within: Within::Sheet,
        cell: Cell::default(),
    };
    markup::walk(input, &mut worksheet)
}

struct Worksheet<'w, 'a> {
    shared: &'w Shared,
    links: &'w Relationships,
    sheet: &'w mut Sheet<'a>,
    /// That of a cell which does not name its own.
    next: Place,
    within: Within,
    cell: Cell,
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Sheet,
    Cell,
    Value,
    Formula,
}

/// The one that is being read. Its memory serves all in turn.
#[derive(Default)]
struct Cell {
    place: Place,
    /// Its type, as the file names it.
    kind: String,
    style: usize,
    /// More than its value is stored elsewhere, such as a picture.
    has_rich_value: bool,
    value: String,
    has_formula: bool,
    formula: String,
    inline: RichText,
}

impl Visitor for Worksheet<'_, '_> {
    fn open(&mut self, name: &str, tag: &BytesStart) -> Result<()> {
        match (self.within, name) {
            (Within::Sheet, "c") => self.open_cell(tag)?,
            (Within::Sheet, "row") => {
                let stated = number(tag, "r").and_then(|row: u32| row.checked_sub(1));
                self.next = Place { row: stated.unwrap_or(self.next.row), column: 0 };
            }
            (Within::Sheet, "hyperlink") => self.add_link(tag),
            (Within::Sheet, _) => {}

            (_, "v") => self.within = Within::Value,
            (_, "f") => {
                self.within = Within::Formula;
                self.cell.has_formula = true;
            }
            _ => self.cell.inline.open(name),
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        match (self.within, name) {
            (Within::Sheet, "row") => self.next.row = self.next.row.saturating_add(1),
            (Within::Sheet, _) => {}
            (_, "c") => {
                self.within = Within::Sheet;
                self.put_cell()?;
            }
            _ => {
                self.within = Within::Cell;
                self.cell.inline.close(name);
            }
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        match self.within {
            Within::Value => self.cell.value += text,
            Within::Formula => self.cell.formula += text,
            Within::Cell => self.cell.inline.take(text),
            Within::Sheet => {}
        }
    }
}

impl Worksheet<'_, '_> {
    fn open_cell(&mut self, tag: &BytesStart) -> Result<()> {
        let cell = &mut self.cell;
        for text in [&mut cell.kind, &mut cell.value, &mut cell.formula, &mut cell.inline.text] {
            text.clear();
        }
        cell.place = self.next;
        cell.style = 0;
        cell.has_rich_value = false;
        cell.has_formula = false;

        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.or_damaged()?;
            let value = &*attribute.value;
            match attribute.key.0 {
                "r" => cell.place = Place::parse(value).unwrap_or(self.next),
                "s" => cell.style = value.parse().unwrap_or(0),
                "t" => cell.kind += value,
                "vm" => cell.has_rich_value = true,
                _ => {}
            }
        }

        self.next = Place { column: cell.place.column.saturating_add(1), ..cell.place };
        self.within = Within::Cell;
        Ok(())
    }

    fn put_cell(&mut self) -> Result<()> {
        let Self { shared, sheet, cell, .. } = self;
        let stored = cell.value.trim_ascii();
        let text;

        let value = match cell.kind.as_str() {
            _ if !cell.inline.text.is_empty() => {
                text = unescaped(&cell.inline.text);
                Value::Text(&text)
            }
            "str" | "inlineStr" => {
                text = unescaped(&cell.value);
                Value::Text(&text)
            }
            _ if stored.is_empty() => Value::Text(""),
            "s" => match stored.parse() {
                Ok(index) => Value::Text(shared.strings.get(index)?),
                Err(_) => {
                    return Err(Error::damaged(format_args!("{} names no string", cell.place)));
                }
            },
            "b" => Value::Bool(!matches!(stored, "0" | "false")),
            "d" => Value::Time(stored),
            "e" => {
                sheet.annexes.has_drawings |= cell.has_rich_value && !cell.has_formula;
                Value::Text(stored)
            }
            _ => match stored.parse::<f64>() {
                Ok(number) if number.is_finite() => Value::Number(number),
                _ => Value::Text(&cell.value),
            },
        };

        let format = shared.formats.of_style(cell.style);
        if !cell.has_formula {
            return sheet.put(cell.place, value, format);
        }

        sheet.annexes.add_formula(cell.place, &cell.formula);
        let result = match value {
            Value::Text(text) if !text.is_empty() => StoredResult::Computed,
            _ => StoredResult::of_cell(stored, Some(&cell.kind), shared.awaits_computing),
        };
        sheet.put_result(cell.place, value, format, result)
    }

    fn add_link(&mut self, tag: &BytesStart) {
        let area = attribute(tag, "ref").and_then(|name| Area::parse(&name));
        let link = attribute(tag, "id").and_then(|id| self.links.get(&id));
        let location = attribute(tag, "location").unwrap_or_default();

        match (area, link) {
            (Some(area), Some(link)) => self.sheet.annexes.add_link(area, &link.target, &location),
            (None, Some(_)) => self.sheet.annexes.has_unknown_address = true,
            (_, None) => {}
        }
    }
}
