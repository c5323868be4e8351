//! A table whose rows are gone through, and not held.

use std::cell::OnceCell;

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

/// Takes each row, which has a cell for every column.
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
            rows: Box::new(rows),
            read: OnceCell::new(),
        }
    }

    /// Goes through the rows below the header. It may be called more than once.
    pub fn each_row(&self, visit: VisitRow) -> Result<()> {
        let read = (self.rows)(visit)?;
        self.read.get_or_init(|| read);
        Ok(())
    }

    /// Like `each_row`, with the columns' `keys`.
    pub fn each_record(&self, visit: Visit) -> Result<()> {
        let keys = self.keys();
        self.each_row(&mut |row| {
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
        unique::exactly(self.column_names())
    }

    /// Like `keys`, for a format to which `Name` and `name` are the same.
    pub fn caseless_keys(&self) -> Vec<String> {
        unique::ignoring_case(self.column_names())
    }

    fn column_names(&self) -> Vec<String> {
        let mut names = self.header.clone();
        for (index, name) in names.iter_mut().enumerate() {
            if name.is_empty() {
                *name = format!("column_{}", index + 1);
            }
        }
        names
    }
}
