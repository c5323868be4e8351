//! The types of columns whose source has only text, and the types that the user states.
//!
//! Nothing here knows a file: `Evidence` is shown the cells of a column, all or a sample, and
//! `Typing::columns` says what they are.

mod column;
mod date;
mod evidence;
mod figure;
mod heading;
mod rewrite;
pub(crate) mod stated;
mod verdict;

use std::sync::Arc;

pub(crate) use column::Column;
pub(crate) use evidence::Evidence;
#[cfg(feature = "parquet")]
pub(super) use {
    evidence::placeholder,
    verdict::{listed, option},
};

use super::read::Wanted;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::setting::Setting;
use crate::base::types::Types;
use crate::content::table::number::DecimalMark;
use crate::content::table::{Cell, Data, Kind, Scalar, Table, Value};
use figure::{Figure, Sign};
use rewrite::Rewrite;
use verdict::Judge;

/// How much is made of text, which depends on the result.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Rule {
    Text,
    /// For JSON and its kin: a number is what any program would print back the same.
    Exact,
    /// For a database: prices and dates too.
    Typed,
    /// Like `Typed`, for a result in which a column has one type, and its placeholders are null.
    Columnar,
    /// Like `Typed`, for a result whose columns may mix types freely.
    Sheet,
    /// For a document, which aligns numbers and shows them as they are written.
    Shown,
}

impl Rule {
    fn is_typed(self) -> bool {
        matches!(self, Self::Typed | Self::Columnar | Self::Sheet)
    }
}

pub(crate) struct Typing {
    rule: Rule,
    /// Those columns are left as text, for `stated` to convert.
    stated: Option<Types>,
    /// Semicolons separate the cells, as they do where the comma is the decimal mark.
    pub has_semicolons: bool,
    /// The tables were written for people, to whom `1,2` is a number before it is a list.
    is_of_document: bool,
}

/// The types of one table.
pub(crate) struct Verdict {
    pub columns: Vec<Column>,
    pub likeliest_mark: DecimalMark,
}

impl Typing {
    pub fn new(wanted: Wanted, strings: &Setting<bool>, stated: &Option<Types>) -> Self {
        let rule = match wanted {
            _ if wanted.only_text || strings.get() => Rule::Text,
            Wanted { typed: true, grid: true, .. } => Rule::Sheet,
            Wanted { columnar: true, .. } => Rule::Columnar,
            Wanted { typed: true, .. } => Rule::Typed,
            Wanted { document: true, .. } => Rule::Shown,
            _ => Rule::Exact,
        };
        Self { rule, stated: stated.clone(), has_semicolons: false, is_of_document: false }
    }

    pub fn of_document(self) -> Self {
        Self { is_of_document: true, ..self }
    }

    pub fn keeps_text(&self) -> bool {
        self.rule == Rule::Text
    }

    /// For a column of which nothing has been seen.
    pub fn evidence(&self) -> Evidence {
        let is_needed = !self.keeps_text() || self.stated.is_some();
        if is_needed { Evidence::default() } else { Evidence::of_text() }
    }

    /// Decides, and tells the user of guesses.
    pub fn columns(&self, context: &Context, keys: &[String], evidence: &[Evidence]) -> Verdict {
        let mut judge = Judge::new(self, keys, evidence);

        let mut columns = Vec::new();
        for (key, evidence) in keys.iter().zip(evidence) {
            let is_stated = self.stated.as_ref().is_some_and(|types| types.place_of(key).is_some());
            columns.push(if is_stated { Column::TEXT } else { judge.column(key, evidence) });
        }

        let likeliest_mark = judge.likeliest_mark(evidence);
        judge.report(context);
        Verdict { columns, likeliest_mark }
    }

    /// Finds the numbers and dates in a table of text, such as a document's.
    pub fn table<'a>(&self, context: &Context, table: Table<'a>) -> Result<Table<'a>> {
        if self.keeps_text() {
            return Ok(table);
        }

        // A sheet types each cell, so a second heading or a remark does not spoil its column.
        let skips_words = self.rule == Rule::Sheet;
        let mut evidence = vec![self.evidence(); table.header.len()];
        table.each_row(&mut |row| {
            for (column, cell) in evidence.iter_mut().zip(row) {
                if !skips_words || is_number_or_date(cell.text.as_bytes()) {
                    column.consider(cell.text.as_bytes());
                }
            }
            Ok(())
        })?;

        let mut columns = self.columns(context, &table.keys(), &evidence).columns;
        for column in &mut columns {
            column.is_verbatim &= !skips_words;
        }

        Ok(table.with_cells(move |index, cell| match columns[index] {
            column if cell.kind == Kind::Text && column.kind != Kind::Bool => {
                column.scalar(cell.text)
            }
            _ => cell.into(),
        }))
    }

    /// For a source that has numbers of its own, but writes its dates as text.
    pub fn dates<'a>(&self, data: Data<'a>) -> Data<'a> {
        match data {
            _ if self.keeps_text() => data,
            Data::Tables(tables) => {
                let dated = tables.into_iter().map(|table| table.with_cells(|_, cell| dated(cell)));
                Data::Tables(dated.collect())
            }
            structured => rewrite::values(structured, Arc::new(Dates)),
        }
    }
}

fn is_date_as_text(cell: Cell) -> bool {
    cell.kind == Kind::Text && date::is_iso(cell.text.as_bytes())
}

fn dated(cell: Cell) -> Scalar {
    if is_date_as_text(cell) { Cell { kind: Kind::Time, ..cell }.into() } else { cell.into() }
}

struct Dates;

impl Rewrite for Dates {
    fn concerns(&self, value: &Value) -> bool {
        match value {
            Value::Scalar(kind, text) => is_date_as_text(Cell { kind: *kind, text }),
            Value::List(items) => items.iter().any(|item| self.concerns(item)),
            Value::Map(entries) => entries.values().any(|item| self.concerns(item)),
            Value::Long(_) => false,
        }
    }

    fn apply(&self, value: &mut Value) {
        match value {
            Value::Scalar(kind, text) => *kind = dated(Cell { kind: *kind, text }).kind,
            Value::List(items) => items.iter_mut().for_each(|item| self.apply(item)),
            Value::Map(entries) => entries.values_mut().for_each(|item| self.apply(item)),
            Value::Long(_) => {}
        }
    }
}

/// Accounts show their currency in some rows only, and those stay text.
fn is_number_or_date(text: &[u8]) -> bool {
    let marks = [DecimalMark::Point, DecimalMark::Comma];
    let mut figures = marks.into_iter().filter_map(|mark| Figure::read(text, mark));
    date::is_iso(text)
        || figures.any(|figure| figure.currency.is_empty() && figure.sign != Sign::Plus)
}
