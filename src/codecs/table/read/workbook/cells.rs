//! The filled cells of a sheet, kept for the writers.
//!
//! A table's width is known only after its last row, and a writer may want the rows twice. So they
//! are spooled: in memory while they are few, and then in a temp file.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Write};
use std::ops::Range;
use std::path::PathBuf;

use super::place::Place;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::content::table::{Cell, Kind};

/// The largest sheet that any spreadsheet program makes.
const MAX_ROWS: u32 = 1 << 24;
const MAX_COLUMNS: u32 = 1 << 14;

const MOST_BYTES_IN_MEMORY: usize = 1 << 20;
const READ_BUFFER_BYTES: usize = 1 << 16;
/// A cell's kind is spooled as its place among these.
const KINDS: [Kind; 4] = [Kind::Text, Kind::Number, Kind::Time, Kind::Bool];
/// A row begins with its number, its count of cells and the length of their text.
const ROW_HEAD_BYTES: usize = 12;
/// A cell has its column, its kind and the length of its text.
const CELL_BYTES: usize = 7;

/// A row that is not empty.
#[derive(Clone, Default)]
pub(super) struct Row {
    pub number: u32,
    cells: Vec<Entry>,
    /// That of all its cells, end to end.
    text: String,
}

#[derive(Clone)]
struct Entry {
    column: u32,
    kind: Kind,
    text: Range<usize>,
}

impl Row {
    /// With their columns, from left to right.
    pub fn cells(&self) -> impl Iterator<Item = (u32, Cell<'_>)> {
        self.cells.iter().map(|entry| {
            (entry.column, Cell { kind: entry.kind, text: &self.text[entry.text.clone()] })
        })
    }

    fn clear(&mut self) {
        self.cells.clear();
        self.text.clear();
    }
}

pub(super) struct Cells<'a> {
    context: &'a Context<'a>,
    /// Holds the earlier rows, once there are many.
    file: Option<PathBuf>,
    later_rows: Vec<u8>,
    spooled_bytes: u64,
    open_row: Row,
    latest: Option<Place>,
    is_in_order: bool,
    /// From the leftmost cell to the rightmost.
    pub columns: Range<u32>,
}

impl<'a> Cells<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self {
            context,
            file: None,
            later_rows: Vec::new(),
            spooled_bytes: 0,
            open_row: Row::default(),
            latest: None,
            is_in_order: true,
            columns: 0..0,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.latest.is_none()
    }

    /// In any order. Of two cells in one place, the later stands.
    pub fn push(&mut self, place: Place, Cell { kind, text }: Cell) -> Result<()> {
        let Place { row, column } = place;
        if row >= MAX_ROWS || column >= MAX_COLUMNS {
            return Err(Error::damaged(format_args!("no sheet has a cell {place}")));
        }

        match self.latest.replace(place) {
            None => self.columns = column..column + 1,
            Some(before) => {
                self.columns = self.columns.start.min(column)..self.columns.end.max(column + 1);
                self.is_in_order &= before < place;
                if before.row != row || before.column >= column {
                    self.close_row()?;
                }
            }
        }

        // A row is held whole, and one long string may fill each of its cells.
        let open = &mut self.open_row;
        let range = open.text.len()..open.text.len() + text.len();
        if range.end > u32::MAX as usize / 4 {
            return Err(Error::limit("a row has more than 1 GiB of text", "split the sheet"));
        }

        open.number = row;
        open.text += text;
        open.cells.push(Entry { column, kind, text: range });
        Ok(())
    }

    /// After the last cell, and before the rows are gone through.
    pub fn close(&mut self) -> Result<()> {
        self.close_row()?;
        if self.is_in_order { Ok(()) } else { self.sort() }
    }

    pub fn rows(&self) -> Result<Rows<'_>> {
        let later = self.later_rows.as_slice();
        let input: Box<dyn Read> = match &self.file {
            Some(path) => Box::new(File::open(path)?.chain(later)),
            None => Box::new(later),
        };

        let input = BufReader::with_capacity(READ_BUFFER_BYTES, input);
        Ok(Rows { context: self.context, input, bytes: Vec::new(), row: Row::default() })
    }

    fn close_row(&mut self) -> Result<()> {
        let Row { number, cells, text } = &self.open_row;
        if cells.is_empty() {
            return Ok(());
        }
        self.context.checkpoint()?;

        let out = &mut self.later_rows;
        for field in [*number, cells.len() as u32, text.len() as u32] {
            out.extend_from_slice(&field.to_le_bytes());
        }
        for cell in cells {
            out.extend_from_slice(&(cell.column as u16).to_le_bytes());
            out.push(KINDS.iter().position(|kind| *kind == cell.kind).unwrap_or(0) as u8);
            out.extend_from_slice(&(cell.text.len() as u32).to_le_bytes());
        }
        out.extend_from_slice(text.as_bytes());

        self.open_row.clear();
        if self.later_rows.len() > MOST_BYTES_IN_MEMORY { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> Result<()> {
        // Shared strings and repeated cells make much out of a small file.
        let limit = self.context.limits().max_unpacked;
        self.spooled_bytes += self.later_rows.len() as u64;
        if self.spooled_bytes > limit {
            let cause = format!("the cells of a sheet take more than {limit} bytes");
            return Err(Error::limit(cause, "raise --max-unpacked"));
        }

        let path = match &self.file {
            Some(path) => path,
            None => self.file.insert(self.context.scratch_folder()?.join("cells")),
        };
        File::options().create(true).append(true).open(path)?.write_all(&self.later_rows)?;
        self.later_rows.clear();
        Ok(())
    }

    /// Few files need this, so it may take memory.
    fn sort(&mut self) -> Result<()> {
        let mut all = Vec::new();
        let mut rows = self.rows()?;
        while let Some(row) = rows.next_row()? {
            for (column, cell) in row.cells() {
                all.push((Place { row: row.number, column }, cell.kind, cell.text.to_owned()));
            }
        }
        drop(rows);
        all.sort_by_key(|(place, ..)| *place);

        *self = Self::new(self.context);
        for rivals in all.chunk_by(|one, next| one.0 == next.0) {
            let (place, kind, text) = &rivals[rivals.len() - 1];
            self.push(*place, Cell { kind: *kind, text })?;
        }
        self.close_row()
    }
}

/// A pass over the rows, from the top.
pub(super) struct Rows<'c> {
    context: &'c Context<'c>,
    input: BufReader<Box<dyn Read + 'c>>,
    bytes: Vec<u8>,
    row: Row,
}

impl Rows<'_> {
    pub fn next_row(&mut self) -> Result<Option<&Row>> {
        self.context.checkpoint()?;
        if self.input.fill_buf()?.is_empty() {
            return Ok(None);
        }

        let mut head = [0; ROW_HEAD_BYTES];
        self.input.read_exact(&mut head)?;
        let mut head = Fields::little_endian(&head);
        let number = head.u32()?;
        let cell_bytes = head.u32()? as usize * CELL_BYTES;
        let text_bytes = head.u32()? as usize;

        self.bytes.resize(cell_bytes + text_bytes, 0);
        self.input.read_exact(&mut self.bytes)?;
        let (cells, text) = self.bytes.split_at(cell_bytes);

        self.row.clear();
        self.row.number = number;
        self.row.text += std::str::from_utf8(text).or_failed("reading a temp file")?;

        let mut end = 0;
        for &[low, high, kind, length @ ..] in cells.as_chunks::<CELL_BYTES>().0 {
            let start = end;
            end += u32::from_le_bytes(length) as usize;

            let column = u16::from_le_bytes([low, high]).into();
            self.row.cells.push(Entry { column, kind: KINDS[usize::from(kind)], text: start..end });
        }
        Ok(Some(&self.row))
    }
}
