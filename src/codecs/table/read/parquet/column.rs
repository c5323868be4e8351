//! One leaf column of a row group, decoded into text some records at a time.

use std::ops::Range;
use std::sync::Arc;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl, get_column_reader};
use parquet::data_type::DataType;
use parquet::schema::types::ColumnDescPtr;

use super::failure;
use super::leaf::Leaf;
use super::pages::{Budget, Pages};
use super::scalar::{Meaning, Stored};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::content::table::{Cell, Kind};

/// Few enough for the batches of a wide table to stay in the cache.
const BATCH_RECORDS: usize = 512;

#[derive(Clone, Copy)]
pub(super) struct Levels {
    pub definition: i16,
    pub repetition: i16,
}

/// Where a value lies in its column's batch. It holds until that column is next looked at.
#[derive(Clone)]
pub(super) struct Slot {
    kind: Kind,
    text: Range<usize>,
}

pub(super) struct Column<'a> {
    reader: ColumnReader,
    max_definition: i16,
    batch: Batch<'a>,
    next_level: usize,
    next_slot: usize,
}

struct Batch<'a> {
    context: &'a Context<'a>,
    leaf: &'a Leaf,
    budget: Arc<Budget>,
    level_count: usize,
    /// Each is empty for a column in which that level is always 0.
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
    /// Of the values that are not null.
    slots: Vec<Slot>,
    text: String,
}

impl<'a> Column<'a> {
    pub fn new(
        context: &'a Context,
        descriptor: ColumnDescPtr,
        leaf: &'a Leaf,
        pages: Pages,
        budget: Arc<Budget>,
    ) -> Self {
        let batch = Batch {
            context,
            leaf,
            budget,
            level_count: 0,
            definitions: Vec::new(),
            repetitions: Vec::new(),
            slots: Vec::new(),
            text: String::new(),
        };

        let max_definition = descriptor.max_def_level();
        let reader = get_column_reader(descriptor, Box::new(pages));
        Self { reader, max_definition, batch, next_level: 0, next_slot: 0 }
    }

    pub fn meaning(&self) -> Meaning {
        self.batch.leaf.meaning
    }

    /// Of the next value or null. `None` at the column's end.
    pub fn peek(&mut self) -> Result<Option<Levels>> {
        if self.next_level == self.batch.level_count {
            self.refill()?;
            if self.batch.level_count == 0 {
                return Ok(None);
            }
        }

        Ok(Some(Levels {
            definition: self.batch.definitions.get(self.next_level).copied().unwrap_or(0),
            repetition: self.batch.repetitions.get(self.next_level).copied().unwrap_or(0),
        }))
    }

    /// Like `peek`, where a row needs a further value.
    pub fn levels(&mut self) -> Result<Levels> {
        self.peek()?.ok_or_else(uneven)
    }

    pub fn take(&mut self) -> Result<Slot> {
        let is_null = self.levels()?.definition != self.max_definition;
        self.next_level += 1;
        if is_null {
            return Ok(Slot { kind: Kind::Null, text: 0..0 });
        }

        self.next_slot += 1;
        self.batch.slots.get(self.next_slot - 1).cloned().ok_or_else(uneven)
    }

    pub fn cell(&self, slot: &Slot) -> Cell<'_> {
        Cell { kind: slot.kind, text: &self.batch.text[slot.text.clone()] }
    }

    fn refill(&mut self) -> Result<()> {
        self.next_level = 0;
        self.next_slot = 0;

        let batch = &mut self.batch;
        match &mut self.reader {
            ColumnReader::BoolColumnReader(reader) => batch.fill(reader),
            ColumnReader::Int32ColumnReader(reader) => batch.fill(reader),
            ColumnReader::Int64ColumnReader(reader) => batch.fill(reader),
            ColumnReader::Int96ColumnReader(reader) => batch.fill(reader),
            ColumnReader::FloatColumnReader(reader) => batch.fill(reader),
            ColumnReader::DoubleColumnReader(reader) => batch.fill(reader),
            ColumnReader::ByteArrayColumnReader(reader) => batch.fill(reader),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => batch.fill(reader),
        }
    }
}

impl Batch<'_> {
    fn fill<T: DataType<T: Stored>>(&mut self, reader: &mut ColumnReaderImpl<T>) -> Result<()> {
        self.context.checkpoint()?;
        self.definitions.clear();
        self.repetitions.clear();
        self.slots.clear();
        self.text.clear();

        let mut values = Vec::new();
        let definitions = Some(&mut self.definitions);
        let repetitions = Some(&mut self.repetitions);
        (_, _, self.level_count) = reader
            .read_records(BATCH_RECORDS, definitions, repetitions, &mut values)
            .map_err(failure)?;

        for value in &values {
            let start = self.text.len();
            let kind = self.leaf.print(self.context, value, &mut self.text)?;
            self.slots.push(Slot { kind, text: start..self.text.len() });
            self.budget.check(self.text.len() as u64)?;
        }
        self.budget.spend(self.text.len() as u64)
    }
}

pub(super) fn uneven() -> Error {
    Error::damaged("a column does not have as many rows as its row group")
}
