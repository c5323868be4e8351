//! A sheet as the reader of any format fills it.

use super::annexes::Annexes;
use super::cells::Cells;
use super::notation::{CellFormat, Notation};
use super::place::Place;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::sheet::chosen_sheet;
use crate::codecs::spreadsheet::{StoredResult, lacks_results};
use crate::codecs::table::read::Settings;
use crate::content::table::{Cell, Kind};

/// What the reader of a format is asked for.
pub(super) struct Reading<'a, 's> {
    pub context: &'a Context<'a>,
    pub notation: Notation,
    settings: &'s Settings,
}

impl<'a, 's> Reading<'a, 's> {
    pub fn new(context: &'a Context<'a>, settings: &'s Settings) -> Self {
        Self { context, notation: Notation::for_result(settings.wanted), settings }
    }

    /// A visible worksheet without cells.
    pub fn sheet(&self, name: String) -> Sheet<'a> {
        Sheet {
            name,
            is_table: true,
            is_hidden: false,
            cells: Cells::new(self.context),
            annexes: Annexes::default(),
            context: self.context,
            notation: self.notation,
            formulas: Formulas::default(),
            text: String::new(),
        }
    }

    /// All of them, or the one that `--sheet` names.
    pub fn chosen<T>(&self, mut sheets: Vec<T>, name_of: fn(&T) -> &String) -> Result<Vec<T>> {
        if sheets.is_empty() {
            return Err(Error::damaged("it has no sheet"));
        }

        match chosen_sheet(&self.settings.sheet, sheets.iter().map(name_of))? {
            Some(index) => Ok(vec![sheets.swap_remove(index)]),
            None => Ok(sheets),
        }
    }
}

/// What a cell holds.
#[derive(Clone, Copy)]
pub(super) enum Value<'t> {
    Text(&'t str),
    /// Its format tells whether it is a date.
    Number(f64),
    Bool(bool),
    /// In ISO 8601.
    Time(&'t str),
}

pub(super) struct Sheet<'a> {
    pub name: String,
    /// False for one that is a chart, a dialog or macros.
    pub is_table: bool,
    pub is_hidden: bool,
    pub cells: Cells<'a>,
    pub annexes: Annexes,
    context: &'a Context<'a>,
    notation: Notation,
    formulas: Formulas,
    /// Memory for the text of each cell in turn.
    text: String,
}

#[derive(Default)]
struct Formulas {
    has_computed: bool,
    has_missing: bool,
    /// They are held back until it is known whether anything has computed the workbook.
    placeholders: Vec<(Place, Kind, String)>,
}

impl Sheet<'_> {
    pub fn put(&mut self, place: Place, value: Value, format: &CellFormat) -> Result<()> {
        let cell = format.cell(value, self.notation, &mut self.text);
        if cell.text.is_empty() { Ok(()) } else { self.cells.push(place, cell) }
    }

    /// Like `put`, for the cell of a formula.
    pub fn put_result(
        &mut self,
        place: Place,
        value: Value,
        format: &CellFormat,
        stored: StoredResult,
    ) -> Result<()> {
        if stored == StoredResult::Placeholder {
            let Cell { kind, text } = format.cell(value, self.notation, &mut self.text);
            self.formulas.placeholders.push((place, kind, text.into()));
            return Ok(());
        }

        self.count_result(stored);
        self.put(place, value, format)
    }

    /// For a formula whose cell is filled in another way.
    pub fn count_result(&mut self, stored: StoredResult) {
        self.formulas.has_computed |= stored == StoredResult::Computed;
        self.formulas.has_missing |= stored == StoredResult::Missing;
    }

    pub fn has_computed_formulas(&self) -> bool {
        self.formulas.has_computed
    }

    /// If some formula of the workbook `is_computed`, what looks like a placeholder may be true.
    pub fn finish(&mut self, is_computed: bool) -> Result<()> {
        let mut placeholders = std::mem::take(&mut self.formulas.placeholders);
        if self.formulas.has_missing || (!is_computed && !placeholders.is_empty()) {
            self.context.lose(LossKind::Structure, lacks_results(&self.name));
            self.context.leave_blank();
        }

        placeholders.retain(|(_, _, text)| is_computed && !text.is_empty());
        if let Some((place, ..)) = placeholders.first() {
            self.context.note(format_args!(
                "the 0 of formulas in {}, first in {place}, may never have been computed; \
                 open and save the workbook to be sure",
                self.name
            ));
        }
        for (place, kind, text) in placeholders {
            self.cells.push(place, Cell { kind, text: &text })?;
        }
        self.cells.close()
    }
}

/// The strings that cells refer to by number.
#[derive(Default)]
pub(super) struct SharedStrings {
    /// All of them, end to end.
    text: String,
    ends: Vec<usize>,
}

impl SharedStrings {
    pub fn push(&mut self, string: &str) {
        self.text += string;
        self.ends.push(self.text.len());
    }

    pub fn get(&self, index: usize) -> Result<&str> {
        let Some(&end) = self.ends.get(index) else {
            return Err(Error::damaged(format_args!("the shared string {index} is missing")));
        };
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        Ok(&self.text[start..end])
    }
}

pub(super) fn encrypted() -> Error {
    Error::failed("the workbook is encrypted").with_hint("save it without a password")
}
