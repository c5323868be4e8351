//! ODS. Each cell has the text that its sheet shows beside its value, so no styles need be read.

use std::collections::HashSet;
use std::iter::repeat_n;

use quick_xml::events::BytesStart;

use super::markup::{self, Visitor, attribute, number};
use super::notation::{CellFormat, Notation, Zeros, write_number};
use super::place::{Area, Place};
use super::sheet::{Reading, Sheet, Value, encrypted};
use super::time;
use crate::base::error::{Error, Result};
use crate::base::parts::Package;
use crate::base::source::Source;
use crate::codecs::spreadsheet::StoredResult;
use crate::content::table::{Cell, Kind, is_filled};

const CONTENT: &str = "content.xml";
const MANIFEST: &str = "META-INF/manifest.xml";

/// A few bytes can repeat a cell over a whole sheet.
const MOST_COPIES: u64 = 100_000_000;
/// A cell holds no more characters than this.
const MOST_SPACES: usize = 1 << 15;

pub(super) fn read<'a>(reading: &Reading<'a, '_>, source: &Source) -> Result<Vec<Sheet<'a>>> {
    let package = Package::open(reading.context, &source.path)?;
    if package.text(MANIFEST)?.is_some_and(|manifest| manifest.contains("encryption-data")) {
        return Err(encrypted());
    }

    let mut content = Content {
        reading,
        general: CellFormat::general(),
        sheets: Vec::new(),
        is_in_table: false,
        style: String::new(),
        hiding_styles: HashSet::new(),
        skipped_depth: 0,
        next: Place::default(),
        row_count: 1,
        row: Vec::new(),
        copies: 0,
        cell: None,
        comment: None,
    };
    package.stream_text(CONTENT, &mut |input| markup::walk(input, &mut content))?;
    reading.chosen(content.sheets, |sheet| &sheet.name)
}

struct Content<'r, 'a> {
    reading: &'r Reading<'a, 'r>,
    general: CellFormat,
    /// The last is being read.
    sheets: Vec<Sheet<'a>>,
    is_in_table: bool,
    /// The name of the latest style.
    style: String,
    hiding_styles: HashSet<String>,
    /// How many elements are open within one whose text belongs to no cell.
    skipped_depth: usize,
    next: Place,
    /// How often the current row is there.
    row_count: u32,
    row: Vec<Run>,
    copies: u64,
    cell: Option<OpenCell>,
    comment: Option<OpenComment>,
}

/// Equal cells side by side.
struct Run {
    column: u32,
    count: u32,
    kind: Kind,
    text: String,
}

#[derive(Default)]
struct OpenCell {
    count: u32,
    /// Its type, as the file names it.
    kind: String,
    value: Option<String>,
    has_formula: bool,
    shown: Paragraphs,
    link: Option<String>,
}

#[derive(Default)]
struct OpenComment {
    author: String,
    is_in_author: bool,
    text: Paragraphs,
}

/// Collects text, with a line for each paragraph.
#[derive(Default)]
struct Paragraphs {
    text: String,
    count: usize,
    is_open: bool,
}

impl Paragraphs {
    fn open(&mut self, name: &str, tag: &BytesStart) {
        match name {
            "p" | "h" => {
                if self.count > 0 {
                    self.text.push('\n');
                }
                self.count += 1;
                self.is_open = true;
            }
            "s" => self.text.extend(repeat_n(' ', number(tag, "c").unwrap_or(1).min(MOST_SPACES))),
            "tab" => self.text.push('\t'),
            "line-break" => self.text.push('\n'),
            _ => {}
        }
    }

    fn close(&mut self, name: &str) {
        self.is_open &= !matches!(name, "p" | "h");
    }

    fn take(&mut self, text: &str) {
        if self.is_open {
            self.text += text;
        }
    }
}

impl Visitor for Content<'_, '_> {
    fn open(&mut self, name: &str, tag: &BytesStart) -> Result<()> {
        if self.skipped_depth > 0 || is_apart(name, tag) {
            self.skipped_depth += 1;
            if name == "frame" {
                self.note_drawing();
            }
        } else if let Some(comment) = &mut self.comment {
            comment.is_in_author = name == "creator";
            comment.text.open(name, tag);
        } else if self.cell.is_some() {
            self.open_in_cell(name, tag);
        } else {
            self.open_in_sheet(name, tag);
        }
        Ok(())
    }

    fn close(&mut self, name: &str) -> Result<()> {
        if self.skipped_depth > 0 {
            self.skipped_depth -= 1;
            return Ok(());
        }

        match (name, &mut self.comment, &mut self.cell) {
            ("annotation", ..) => self.close_comment(),
            ("table-cell" | "covered-table-cell", ..) => self.close_cell(),
            ("table", ..) => self.is_in_table = false,
            ("table-row", ..) => self.close_row()?,
            (_, Some(comment), _) => {
                comment.is_in_author = false;
                comment.text.close(name);
            }
            (_, None, Some(cell)) => cell.shown.close(name),
            (_, None, None) => {}
        }
        Ok(())
    }

    fn text(&mut self, text: &str) {
        match (&mut self.comment, &mut self.cell) {
            _ if self.skipped_depth > 0 => {
                if is_filled(text) {
                    self.note_drawing();
                }
            }
            (Some(comment), _) if comment.is_in_author => comment.author += text,
            (Some(comment), _) => comment.text.take(text),
            (None, Some(cell)) => cell.shown.take(text),
            (None, None) => {}
        }
    }
}

/// Drawings, the history of changes and the copies of other files have text and tables of their own.
fn is_apart(name: &str, tag: &BytesStart) -> bool {
    tag.name().0.starts_with("draw:") || matches!(name, "tracked-changes" | "dde-links")
}

impl Content<'_, '_> {
    fn note_drawing(&mut self) {
        if let Some(sheet) = self.sheets.last_mut().filter(|_| self.is_in_table) {
            sheet.annexes.has_drawings = true;
        }
    }

    fn open_in_sheet(&mut self, name: &str, tag: &BytesStart) {
        match name {
            "style" => self.style = attribute(tag, "name").unwrap_or_default().into(),
            "table-properties" if attribute(tag, "display").as_deref() == Some("false") => {
                self.hiding_styles.insert(self.style.clone());
            }
            "table" => {
                let mut sheet =
                    self.reading.sheet(attribute(tag, "name").unwrap_or_default().into());
                let style = attribute(tag, "style-name").unwrap_or_default();
                sheet.is_hidden = self.hiding_styles.contains(&*style);
                self.sheets.push(sheet);
                self.is_in_table = true;
                self.next = Place::default();
            }
            "table-row" => self.row_count = number(tag, "number-rows-repeated").unwrap_or(1).max(1),
            "table-cell" | "covered-table-cell" => self.open_cell(tag),
            _ => {}
        }
    }

    fn open_cell(&mut self, tag: &BytesStart) {
        let kind = attribute(tag, "value-type").unwrap_or_default();
        let value = match &*kind {
            "" => None,
            // LibreOffice marks an error so, and may give it the value 0.
            _ if tag.attributes_raw().contains("value-type=\"error\"") => None,
            "float" | "percentage" | "currency" => attribute(tag, "value"),
            other => attribute(tag, &format!("{other}-value")),
        };

        let formula = attribute(tag, "formula");
        if let (Some(formula), Some(sheet)) = (&formula, self.sheets.last_mut()) {
            sheet.annexes.add_formula(self.next, formula);
        }

        self.cell = Some(OpenCell {
            count: number(tag, "number-columns-repeated").unwrap_or(1).max(1),
            kind: kind.into(),
            value: value.map(String::from),
            has_formula: formula.is_some(),
            ..OpenCell::default()
        });
    }

    fn open_in_cell(&mut self, name: &str, tag: &BytesStart) {
        let (Some(cell), Some(sheet)) = (&mut self.cell, self.sheets.last_mut()) else { return };
        match name {
            "annotation" => self.comment = Some(OpenComment::default()),
            // A cell becomes one link, and here may have several.
            "a" if cell.link.is_some() => {
                sheet.annexes.has_unknown_address |=
                    cell.link.as_deref() != attribute(tag, "href").as_deref();
            }
            "a" => cell.link = attribute(tag, "href").map(String::from),
            _ => cell.shown.open(name, tag),
        }
    }

    fn close_comment(&mut self) {
        if let (Some(comment), Some(sheet)) = (self.comment.take(), self.sheets.last_mut()) {
            sheet.annexes.add_comment(self.next, &comment.author, &comment.text.text);
        }
    }

    fn close_cell(&mut self) {
        let (Some(cell), Some(sheet)) = (self.cell.take(), self.sheets.last_mut()) else { return };
        let first = self.next;
        self.next.column = first.column.saturating_add(cell.count);

        if cell.has_formula {
            let is_missing = cell.value.is_none() && cell.shown.count == 0;
            sheet.count_result(if is_missing {
                StoredResult::Missing
            } else {
                StoredResult::Computed
            });
        }
        if let Some(link) = &cell.link {
            let row = first.row.saturating_add(self.row_count - 1);
            let last = Place { row, column: self.next.column - 1 };
            sheet.annexes.add_link(Area { first, last }, beside_the_file(link), "");
        }

        let (kind, text) = cell.kind_and_text(&self.general, self.reading.notation);
        if !text.is_empty() {
            self.row.push(Run { column: first.column, count: cell.count, kind, text });
        }
    }

    fn close_row(&mut self) -> Result<()> {
        let rows = self.next.row..self.next.row.saturating_add(self.row_count);
        self.next = Place { row: rows.end, column: 0 };
        let runs = std::mem::take(&mut self.row);
        let Some(sheet) = self.sheets.last_mut().filter(|_| !runs.is_empty()) else {
            return Ok(());
        };

        let width: u64 = runs.iter().map(|run| u64::from(run.count)).sum();
        let copies = width.saturating_mul(self.row_count.into()) - runs.len() as u64;
        self.copies = self.copies.saturating_add(copies);
        if self.copies > MOST_COPIES {
            let cause = format!("it repeats more than {MOST_COPIES} filled cells");
            return Err(Error::limit(
                cause,
                "delete the rows and columns that were filled by mistake",
            ));
        }

        for row in rows {
            for Run { column, count, kind, text } in &runs {
                for column in *column..column.saturating_add(*count) {
                    sheet.cells.push(Place { row, column }, Cell { kind: *kind, text })?;
                }
            }
        }
        Ok(())
    }
}

impl OpenCell {
    fn kind_and_text(&self, general: &CellFormat, notation: Notation) -> (Kind, String) {
        let shown = &self.shown.text;
        let Some(value) = self.value.as_deref().filter(|value| !value.is_empty()) else {
            return (Kind::Text, shown.clone());
        };

        let mut text = String::new();
        let kind = match (self.kind.as_str(), value.trim().parse::<f64>()) {
            ("string", _) => return (Kind::Text, value.into()),
            ("time", _) if let Some(seconds) = time::seconds_in(value) => {
                time::write_clock(&mut text, seconds);
                Kind::Text
            }
            ("date" | "boolean", _) => {
                let is_date = self.kind == "date";
                let value = if is_date { Value::Time(value) } else { Value::Bool(value == "true") };
                let mut buffer = String::new();
                let cell = general.cell(value, notation, &mut buffer);
                text += cell.text;
                cell.kind
            }
            (kind, Ok(number)) if number.is_finite() => {
                let is_padded = matches!(notation, Notation::Decimals | Notation::Padded);
                let has_zeros = is_padded && kind != "percentage";
                let zeros =
                    if has_zeros { Zeros::shown_in(shown, number) } else { Zeros::default() };
                write_number(&mut text, number, zeros, notation);
                Kind::Number
            }
            _ => return (Kind::Text, value.into()),
        };

        // A value too wide for its column may be shown as hashes, and a format may hide it.
        let shows_value = shown.contains(|character: char| character != '#' && character != ' ');
        if notation == Notation::Shown && shows_value {
            text = shown.split_whitespace().collect::<Vec<_>>().join(" ");
        }
        (kind, text)
    }
}

/// A relative link counts the package itself as a folder.
fn beside_the_file(link: &str) -> &str {
    link.strip_prefix("../").unwrap_or(link)
}
