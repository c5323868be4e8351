//! A tagged file's own account of its structure.
//!
//! The tree of tags is flattened into passages, in reading order. A page whose passages are sound
//! is read in that order, and each passage becomes what its tag says. Any other is read by its look.

mod assembly;
mod lists;
mod page;
mod soundness;
mod tree;

use std::collections::HashMap;

pub(super) use tree::read;

#[derive(Default)]
pub(super) struct Tags {
    passages: Vec<Passage>,
    tables: Vec<TableShape>,
    /// By a page's number, and then by MCID, the index of the passage.
    owners: HashMap<usize, HashMap<u32, u32>>,
    /// The descriptions of figures, by the index of the passage.
    descriptions: HashMap<u32, String>,
    /// Without any, the author has made headings by hand, and they are known by their look.
    has_headings: bool,
}

/// Content with no break in it.
#[derive(Clone, Copy, Default)]
struct Passage {
    kind: Kind,
    /// How many lists it is in.
    depth: u8,
    begins_item: bool,
    cell: Option<CellPlace>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Paragraph,
    Heading(u8),
    Quotation,
    Code,
    /// An entry of a table of contents, or a displayed formula: wide gaps in it are no cells.
    Spread,
    Note,
    Figure,
}

#[derive(Clone, Copy)]
struct CellPlace {
    table: u32,
    row: u32,
    /// Among the cells of its row.
    index: u32,
}

#[derive(Default)]
struct TableShape {
    rows: Vec<Vec<CellShape>>,
    /// It only arranges things on the page: it has one row or column, or holds another table.
    is_layout: bool,
    /// Its rows are not equally wide, so merged cells are not declared.
    is_ragged: bool,
}

#[derive(Clone, Copy)]
struct CellShape {
    columns: usize,
    rows: usize,
    is_header: bool,
}

impl Tags {
    fn passage(&self, index: u32) -> Passage {
        let mut passage = self.passages[index as usize];
        passage.cell.take_if(|cell| self.table(cell.table).is_layout);
        passage
    }

    fn table(&self, index: u32) -> &TableShape {
        &self.tables[index as usize]
    }
}
