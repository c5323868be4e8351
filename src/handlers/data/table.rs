//! A table whose rows are gone through, and not held.

use std::collections::HashSet;

use super::value::{Kind, Value};
use crate::base::error::Result;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Cell<'a> {
    pub kind: Kind,
    pub text: &'a str,
}

impl Cell<'_> {
    pub const NULL: Self = Self { kind: Kind::Null, text: "" };
}

/// Takes each row, which has a cell for every column.
pub(super) type VisitRow<'v> = &'v mut dyn FnMut(&[Cell]) -> Result<()>;
type Rows<'a> = Box<dyn Fn(VisitRow) -> Result<()> + 'a>;

pub(super) struct Table<'a> {
    pub name: String,
    /// The columns' names as written, which may be empty or repeated.
    pub header: Vec<String>,
    /// False when the source has no names for its columns.
    pub has_header: bool,
    /// May be called more than once.
    pub rows: Rows<'a>,
}

impl Table<'_> {
    /// A name for each column that no other has, whatever the letter case if `ignores_case`.
    pub fn keys(&self, ignores_case: bool) -> Vec<String> {
        let named = |(index, name): (usize, &String)| {
            if name.is_empty() { format!("column_{}", index + 1) } else { name.clone() }
        };
        unique(self.header.iter().enumerate().map(named).collect(), ignores_case)
    }

    /// Each row as a record.
    pub fn records(&self, visit: super::Visit) -> Result<()> {
        let keys = self.keys(false);
        (self.rows)(&mut |row| {
            let values = row.iter().map(|cell| Value::Scalar(cell.kind, cell.text.into()));
            visit(&Value::Map(keys.iter().cloned().zip(values).collect()))
        })
    }
}

/// Repeats get `_2`, `_3` and so on, and never a name that is there already.
pub(super) fn unique(names: Vec<String>, ignores_case: bool) -> Vec<String> {
    let folded = |name: &str| if ignores_case { name.to_lowercase() } else { name.to_owned() };
    let mut taken: HashSet<String> = names.iter().map(|name| folded(name)).collect();
    let mut counts = std::collections::HashMap::new();
    let rename = |name: String| {
        let count: &mut usize = counts.entry(folded(&name)).or_default();
        loop {
            *count += 1;
            let candidate = if *count == 1 { name.clone() } else { format!("{name}_{count}") };
            if *count == 1 || taken.insert(folded(&candidate)) {
                return candidate;
            }
        }
    };
    names.into_iter().map(rename).collect()
}

/// A row of the start of a file, as far as finding the header needs it.
pub(super) struct Outline {
    /// Up to its last cell that is not empty.
    pub width: usize,
    pub filled: usize,
    pub follows_blank: bool,
}

/// How many rows are a title or remarks above the header of a table of `width` columns.
pub(super) fn title_rows(rows: &[Outline], width: usize) -> usize {
    const MOST: usize = 20;
    let is_full = |row: &Outline| row.width >= width && row.filled >= 2;
    let Some(header) = rows.iter().take(MOST).position(is_full) else { return 0 };
    // A header may also be shorter than its rows, so a title must be a lone cell or stand apart.
    let is_title = |row: &Outline| row.width <= 1 && (width > 2 || header + 1 < rows.len());
    if rows[header].follows_blank || rows[..header].iter().all(is_title) { header } else { 0 }
}
