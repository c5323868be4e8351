//! The XML Spreadsheet format of Excel 2003, which many export buttons still write as `.xls`.

use std::collections::HashMap;

use quick_xml::events::BytesStart;

use super::markup::{self, Visitor, attribute, number};
use super::notation::CellFormat;
use super::place::Place;
use super::sheet::{Reading, Sheet, Value};
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::text::Utf8File;
use crate::base::unpack::Metered;
use crate::codecs::spreadsheet::StoredResult;

const DEFAULT_STYLE: &str = "Default";

/// That of whatever machine shows it.
const SYSTEM_DATE: &str = "[$-F800]dddd";

/// The formats that go by a name. A machine's own currency is left out.
const NAMED_FORMATS: &[(&str, &str)] = &[
    ("General Number", "General"),
    ("General Date", SYSTEM_DATE),
    ("Long Date", SYSTEM_DATE),
    ("Medium Date", "dd-mmm-yy"),
    ("Short Date", SYSTEM_DATE),
    ("Long Time", "h:mm:ss AM/PM"),
    ("Medium Time", "h:mm AM/PM"),
    ("Short Time", "h:mm"),
    ("Currency", "#,##0.00"),
    ("Euro Currency", "\"€\"#,##0.00"),
    ("Fixed", "0.00"),
    ("Standard", "#,##0.00"),
    ("Percent", "0.00%"),
    ("Scientific", "0.00E+00"),
    ("Yes/No", "\"Yes\";\"Yes\";\"No\""),
    ("True/False", "\"True\";\"True\";\"False\""),
    ("On/Off", "\"On\";\"On\";\"Off\""),
];

pub(super) fn read<'a>(reading: &Reading<'a, '_>, source: &Source) -> Result<Vec<Sheet<'a>>> {
    let file = Utf8File::of(reading.context, source)?.open(0)?;
    let mut book = Book {
        reading,
        sheets: Vec::new(),
        styles: Styles::default(),
        next: Place::default(),
        row_span: 0,
        cell: OpenCell::default(),
        within: Within::Book,
    };

    markup::walk(&mut Metered::unlimited(reading.context, file), &mut book)?;
    reading.chosen(book.sheets, |sheet| &sheet.name)
}

struct Book<'r, 'a> {
    reading: &'r Reading<'a, 'r>,
    /// The last is being read.
    sheets: Vec<Sheet<'a>>,
    styles: Styles,
    next: Place,
    /// How many further rows the current one stands for.
    row_span: u32,
    cell: OpenCell,
    within: Within,
}

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Book,
    Table,
    Data,
    Comment,
    /// The setting that hides a sheet.
    Visible,
}

#[derive(Default)]
struct OpenCell {
    place: Place,
    style: Option<String>,
    /// Its type, as the file names it. `None` without data.
    kind: Option<String>,
    text: String,
    has_formula: bool,
    author: String,
    comment: String,
}

#[derive(Default)]
struct Styles {
    /// That of the latest style.
    id: String,
    codes: HashMap<String, String>,
    /// By the style's id, once a cell has had it.
    formats: HashMap<String, CellFormat>,
    /// A cell without a style has that of its row, its column or its table.
    of_row: Option<String>,
    of_columns: Vec<(u32, Option<String>)>,
    of_table: Option<String>,
}

impl Visitor for Book<'_, '_> {
    fn open(&mut self, name: &str, tag: &BytesStart) -> Result<()> {
        match (self.within, name) {
            (Within::Book, "Style") => self.styles.open(tag),
            (Within::Book, "NumberFormat") => self.styles.set_format(tag),
            (Within::Book, "Worksheet") => {
                let name = text_of(tag, "Name").unwrap_or_default();
                self.sheets.push(self.reading.sheet(name));
            }
            (Within::Book, "Visible") => self.within = Within::Visible,
            (Within::Book, "Table") => {
                self.styles.of_table = text_of(tag, "StyleID");
                self.styles.of_columns.clear();
                self.next = Place::default();
                self.within = Within::Table;
            }

            (Within::Table, "Column") => self.styles.add_columns(tag),
            (Within::Table, "Row") => {
                self.next = Place { row: index_of(tag).unwrap_or(self.next.row), column: 0 };
                self.row_span = number(tag, "Span").unwrap_or(0);
                self.styles.of_row = text_of(tag, "StyleID");
            }
            (Within::Table, "Cell") => self.open_cell(tag),
            (Within::Table, "Data") => {
                self.cell.kind = Some(text_of(tag, "Type").unwrap_or_default());
                self.within = Within::Data;
            }
            (Within::Table, "Comment") => {
                self.cell.author = text_of(tag, "Author").unwrap_or_default();
                self.within = Within::Comment;
            }
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        match (self.within, name) {
            (Within::Data, "Data") | (Within::Comment, "Comment") => self.within = Within::Table,
            (Within::Table, "Table") | (Within::Visible, _) => self.within = Within::Book,
            (Within::Table, "Cell") => self.close_cell()?,
            (Within::Table, "Row") => {
                self.next.row = self.next.row.saturating_add(self.row_span).saturating_add(1);
            }
            _ => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        match (self.within, self.sheets.last_mut()) {
            (Within::Data, _) => self.cell.text += text,
            (Within::Comment, _) => self.cell.comment += text,
            (Within::Visible, Some(sheet)) => sheet.is_hidden = text.contains("Hidden"),
            _ => {}
        }
    }
}

impl Book<'_, '_> {
    fn open_cell(&mut self, tag: &BytesStart) {
        let place = Place { column: index_of(tag).unwrap_or(self.next.column), ..self.next };
        let merged: u32 = number(tag, "MergeAcross").unwrap_or(0);
        self.next.column = place.column.saturating_add(merged).saturating_add(1);

        let formula = attribute(tag, "Formula");
        if let Some(sheet) = self.sheets.last_mut() {
            sheet.annexes.add_formula(place, formula.as_deref().unwrap_or_default());
            sheet.annexes.add_link(place.into(), &attribute(tag, "HRef").unwrap_or_default(), "");
        }

        let has_formula = formula.is_some_and(|formula| !formula.is_empty());
        let style = text_of(tag, "StyleID");
        self.cell = OpenCell { place, style, has_formula, ..OpenCell::default() };
    }

    fn close_cell(&mut self) -> Result<()> {
        let (cell, Some(sheet)) = (&self.cell, self.sheets.last_mut()) else { return Ok(()) };
        sheet.annexes.add_comment(cell.place, &cell.author, &cell.comment);

        let stored = cell.text.trim();
        if cell.has_formula {
            let is_missing = stored.is_empty() && cell.kind.as_deref() != Some("String");
            sheet.count_result(if is_missing {
                StoredResult::Missing
            } else {
                StoredResult::Computed
            });
        }

        let value = match (cell.kind.as_deref(), stored.parse::<f64>()) {
            (Some("Number"), Ok(number)) if number.is_finite() => Value::Number(number),
            (Some("Boolean"), _) if !stored.is_empty() => {
                Value::Bool(!matches!(stored, "0" | "false"))
            }
            (Some("DateTime"), _) => Value::Time(stored),
            _ => Value::Text(&cell.text),
        };
        sheet.put(cell.place, value, self.styles.format_of(cell))
    }
}

impl Styles {
    fn open(&mut self, style: &BytesStart) {
        self.id = text_of(style, "ID").unwrap_or_default();

        let parent = attribute(style, "Parent").unwrap_or(DEFAULT_STYLE.into());
        if let Some(code) = self.codes.get(&*parent) {
            self.codes.insert(self.id.clone(), code.clone());
        }
    }

    fn set_format(&mut self, format: &BytesStart) {
        let stated = attribute(format, "Format").unwrap_or_default();
        let named = NAMED_FORMATS.iter().find(|(name, _)| *name == stated);
        self.codes.insert(self.id.clone(), named.map_or(&*stated, |(_, code)| code).into());
    }

    /// Each entry is the end of a run of columns, and their style.
    fn add_columns(&mut self, column: &BytesStart) {
        let next = self.of_columns.last().map_or(0, |(end, _)| *end);
        let start = index_of(column).unwrap_or(next).max(next);
        let end = start.saturating_add(number(column, "Span").unwrap_or(0)).saturating_add(1);
        self.of_columns.extend([(start, None), (end, text_of(column, "StyleID"))]);
    }

    fn format_of(&mut self, cell: &OpenCell) -> &CellFormat {
        let run = self.of_columns.partition_point(|(end, _)| *end <= cell.place.column);
        let of_column = self.of_columns.get(run).and_then(|(_, style)| style.as_ref());
        let id =
            cell.style.as_ref().or(self.of_row.as_ref()).or(of_column).or(self.of_table.as_ref());
        let id = id.map_or(DEFAULT_STYLE, String::as_str);

        let code = self.codes.get(id).map(String::as_str);
        self.formats.entry(id.into()).or_insert_with(|| CellFormat::new(0, code, false))
    }
}

fn text_of(tag: &BytesStart, name: &str) -> Option<String> {
    attribute(tag, name).map(String::from)
}

/// The file counts from 1.
fn index_of(tag: &BytesStart) -> Option<u32> {
    number::<u32>(tag, "Index")?.checked_sub(1)
}
