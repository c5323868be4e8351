//! Tables, with merged cells as HTML has them: a covered place has no cell.

use super::{Block, Inline};
#[cfg(feature = "data")]
use crate::base::error::Result;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Table {
    pub caption: Vec<Inline>,
    /// Each column's share of the whole width. Empty where the source states none.
    pub column_widths: Vec<f64>,
    pub rows: Vec<Vec<Cell>>,
    /// How many of the first rows are the header.
    pub header_rows: usize,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Cell {
    pub blocks: Vec<Block>,
    /// How many columns it spans, at least 1.
    pub columns: usize,
    /// How many rows it spans, at least 1.
    pub rows: usize,
    pub align: Option<Align>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Center,
    Right,
}

/// A table's cells in their places.
pub(crate) struct Grid<'a> {
    pub rows: Vec<Vec<PlacedCell<'a>>>,
    pub column_count: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct PlacedCell<'a> {
    /// The first column that it covers.
    pub column: usize,
    pub cell: &'a Cell,
}

/// A table that may be too long to hold in memory, so its rows come one at a time.
/// Its cells are not merged, and hold only paragraphs.
#[cfg(feature = "data")]
pub(crate) struct LongTable<'a> {
    pub heading: Option<String>,
    /// Lines of text between the heading and the table.
    pub title: Vec<String>,
    pub columns: Vec<Option<Align>>,
    pub header: Option<Vec<Cell>>,
    pub rows: Rows<'a>,
    /// What stands below it.
    pub afterword: Vec<Block>,
}

/// Calls its argument with each row in turn.
#[cfg(feature = "data")]
type Rows<'a> = Box<dyn Fn(&mut dyn FnMut(&[Cell]) -> Result<()>) -> Result<()> + 'a>;

#[cfg(feature = "data")]
impl LongTable<'_> {
    /// What stands above it.
    pub fn introduction(&self, heading_level: u8) -> Vec<Block> {
        let text = |text: &String| Inline::broken(text.lines());
        let heading = self.heading.iter().map(|name| Block::heading(heading_level, text(name)));
        heading.chain(self.title.iter().map(text).filter_map(Block::paragraph)).collect()
    }
}

impl Table {
    pub fn cells(&self) -> impl Iterator<Item = &Cell> {
        self.rows.iter().flatten()
    }

    /// Takes widths in any one unit, unless they do not describe every column. Equal widths
    /// are what an editor gives to a new table, and say nothing.
    pub fn set_column_widths(&mut self, widths: &[f64]) {
        let total: f64 = widths.iter().sum();
        let are_sound = total.is_finite() && widths.iter().all(|&width| width > 0.0);
        let differ = widths.iter().any(|&width| width != widths[0]);

        if are_sound && differ && widths.len() == self.grid().column_count {
            self.column_widths = widths.iter().map(|width| width / total).collect();
        }
    }

    pub fn grid(&self) -> Grid<'_> {
        // For each column, the first row that no cell from above covers.
        let mut free_from: Vec<usize> = Vec::new();
        let mut rows = Vec::with_capacity(self.rows.len());

        for (index, row) in self.rows.iter().enumerate() {
            let mut column = 0;
            let mut placed = Vec::with_capacity(row.len());
            for cell in row {
                while free_from.get(column).is_some_and(|&free| free > index) {
                    column += 1;
                }
                placed.push(PlacedCell { column, cell });

                let end = column + cell.columns;
                free_from.resize(free_from.len().max(end), 0);
                free_from[column..end].fill(index + cell.rows);
                column = end;
            }
            rows.push(placed);
        }

        Grid { rows, column_count: free_from.len() }
    }
}

impl Cell {
    /// No format allows more: it is HTML's limit on `colspan`.
    pub const MAX_COLUMNS: usize = 1000;

    pub fn new(blocks: Vec<Block>) -> Self {
        Self { blocks, columns: 1, rows: 1, align: None }
    }

    pub fn is_merged(&self) -> bool {
        self.columns > 1 || self.rows > 1
    }
}

#[cfg(feature = "data")]
impl Cell {
    /// Text with its spaces as they are, and a break for each end of a line.
    pub fn plain(text: &str, align: Option<Align>) -> Self {
        let mut cell = Self { align, ..Self::new(Vec::new()) };
        cell.set_plain(text);
        cell
    }

    /// Like `plain`, in the memory of the text before, since a long table has millions of cells.
    pub fn set_plain(&mut self, text: &str) {
        if let [Block::Paragraph(line)] = self.blocks.as_mut_slice()
            && let [Inline::Text(old)] = line.as_mut_slice()
            && !text.contains(['\r', '\n'])
        {
            text.clone_into(old);
            return;
        }

        let text = text.replace("\r\n", "\n");
        self.blocks = vec![Block::Paragraph(Inline::broken(text.split(['\r', '\n'])))];
    }

    /// Makes all of its plain text a link.
    pub fn link_to(&mut self, address: &str) {
        if let [Block::Paragraph(line)] = self.blocks.as_mut_slice() {
            *line = vec![Inline::Link(address.into(), std::mem::take(line))];
        }
    }
}

impl Align {
    pub fn named(name: &str) -> Option<Self> {
        let all = [Self::Left, Self::Center, Self::Right];
        all.into_iter().find(|align| name.eq_ignore_ascii_case(align.name()))
    }

    /// Its name in HTML and in Typst.
    pub fn name(self) -> &'static str {
        match self {
            Self::Left => "left",
            Self::Center => "center",
            Self::Right => "right",
        }
    }
}
