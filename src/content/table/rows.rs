//! A table whose rows are gone through, and not held.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::PathBuf;

use super::number::DecimalMark;
use super::{Annotations, Kind, Value, Visit, is_filled, unique};
use crate::base::error::Result;
use crate::base::testimony::Tally;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Cell<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

impl<'a> Cell<'a> {
    pub const NULL: Self = Self { kind: Kind::Null, text: "" };

    pub fn text(text: &'a str) -> Self {
        Self { kind: Kind::Text, text }
    }

    pub fn is_filled(&self) -> bool {
        is_filled(self.text)
    }
}

/// An empty vector in the same memory, which saves an allocation for each row.
#[inline]
pub(crate) fn recycled<'b>(mut cells: Vec<Cell>) -> Vec<Cell<'b>> {
    cells.clear();
    cells.into_iter().map(|_| Cell::NULL).collect()
}

/// A cell that may own its text.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Scalar<'a> {
    pub kind: Kind,
    pub text: Cow<'a, str>,
}

impl Scalar<'_> {
    pub fn cell(&self) -> Cell<'_> {
        Cell { kind: self.kind, text: &self.text }
    }
}

impl<'a> From<Cell<'a>> for Scalar<'a> {
    fn from(cell: Cell<'a>) -> Self {
        Self { kind: cell.kind, text: cell.text.into() }
    }
}

/// Takes each row, which has a cell for every column. One from a pipe may have more.
pub(crate) type VisitRow<'v> = &'v mut dyn FnMut(&[Cell]) -> Result<()>;

/// Goes through the rows, as often as it is called, and tells what it has read.
type Rows<'a> = Box<dyn Fn(VisitRow) -> Result<Tally> + 'a>;

pub(crate) struct Table<'a> {
    pub name: String,
    /// The columns' names as written, which may be empty or repeated.
    pub header: Vec<String>,
    /// False when the source has no names for its columns.
    pub has_header: bool,
    /// The rows above the header or the values around a list, which are no records. A document shows
    /// their text as `title_lines`; for any other result they have been reported.
    pub title: Tally,
    pub title_lines: Vec<String>,
    pub annotations: Annotations,
    /// The likelier one, for text such as `1,234` that is stated to be a number.
    pub decimal_mark: DecimalMark,
    /// The user's name for its file, if that is one of several inputs.
    pub input: Option<PathBuf>,
    rows: Rows<'a>,
    read: OnceCell<Tally>,
}

impl<'a> Table<'a> {
    /// With a header and no title.
    pub fn new(
        name: String,
        header: Vec<String>,
        rows: impl Fn(VisitRow) -> Result<Tally> + 'a,
    ) -> Self {
        Self {
            name,
            header,
            has_header: true,
            title: Tally::default(),
            title_lines: Vec::new(),
            annotations: Annotations::default(),
            decimal_mark: DecimalMark::Point,
            input: None,
            rows: Box::new(rows),
            read: OnceCell::new(),
        }
    }

    /// The same table with what `change` makes of each cell, given the index of its column.
    pub fn with_cells(self, change: impl for<'c> Fn(usize, Cell<'c>) -> Scalar<'c> + 'a) -> Self {
        let original = self.rows;
        let rows: Rows = Box::new(move |visit| {
            original(&mut |row| {
                let cells = row.iter().enumerate();
                let changed: Vec<Scalar> =
                    cells.map(|(index, &cell)| change(index, cell)).collect();
                visit(&changed.iter().map(Scalar::cell).collect::<Vec<_>>())
            })
        });
        Self { rows, ..self }
    }

    /// Goes through the rows below the header. It may be called more than once.
    pub fn each_row(&self, visit: VisitRow) -> Result<()> {
        let read = (self.rows)(visit)?;
        self.read.get_or_init(|| read);
        Ok(())
    }

    /// Like `each_row`, with the columns' `keys`.
    pub fn each_record(&self, visit: Visit) -> Result<()> {
        let mut keys = self.keys();
        self.each_row(&mut |row| {
            if row.len() > keys.len() {
                keys = self.keys_for(row.len());
            }
            let values = row.iter().map(|cell| Value::Scalar(cell.kind, cell.text.into()));
            visit(&Value::Map(keys.iter().cloned().zip(values).collect()))
        })
    }

    /// What the source holds by the reader's count, the title included.
    pub fn read(&self) -> Result<Tally> {
        let mut read = match self.read.get() {
            Some(read) => *read,
            // A table that no writer has looked at must count too.
            None => (self.rows)(&mut |_| Ok(()))?,
        };
        read += self.title;
        Ok(read)
    }

    /// A name for each column that no other has.
    pub fn keys(&self) -> Vec<String> {
        keys_of(&self.header)
    }

    /// Like `keys`, for a row of a pipe that has more cells than the header.
    pub fn keys_for(&self, width: usize) -> Vec<String> {
        let mut header = self.header.clone();
        header.resize(width, String::new());
        keys_of(&header)
    }

    /// Like `keys`, for a format to which `Name` and `name` are the same.
    pub fn caseless_keys(&self) -> Vec<String> {
        unique::ignoring_case(column_names(&self.header))
    }
}

/// The `keys` of a table with this header.
pub(crate) fn keys_of(header: &[String]) -> Vec<String> {
    unique::exactly(column_names(header))
}

fn column_names(header: &[String]) -> Vec<String> {
    let mut names = header.to_vec();
    for (index, name) in names.iter_mut().enumerate() {
        if name.is_empty() {
            *name = format!("column_{}", index + 1);
        }
    }
    names
}
