//! Putting the leaf columns together again, as records or as the rows of a table.

use super::column::{Column, Slot, uneven};
use super::pages::{Budget, Budgets, Pages};
use super::scalar::Meaning;
use super::schema::{self, Flat, Form, Node};
use super::{Parquet, failure, variant};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::testimony::Tally;
use crate::codecs::table::read::{json as json_reader, tree};
use crate::codecs::table::write::json;
use crate::content::table::{Cell, Kind, Map, Value, Visit, VisitRow};

/// What one row has in one column of a table.
enum Entry {
    Scalar { leaf: usize, slot: Slot },
    Assembled(Kind, String),
}

impl Parquet<'_> {
    pub(super) fn each_record(&self, visit: Visit) -> Result<Tally> {
        let mut read = Tally::default();
        self.each_position(&mut |group, row| {
            let mut record = group.record(&self.fields)?;
            if let Some(index) = &self.range_index {
                let label = Value::Scalar(Kind::Number, index.label(row));
                record.shift_insert(0, index.name.clone(), label);
            }

            let record = Value::Map(record);
            read += Tally::row(record.filled_scalars());
            visit(&record)
        })?;
        Ok(read)
    }

    /// Structs are spread over columns, and a list or a map is JSON text.
    pub(super) fn each_row(&self, visit: VisitRow) -> Result<Tally> {
        let columns = schema::flattened(&self.fields);
        for Flat { path, node } in &columns {
            let what = match node.form {
                Form::Leaf | Form::Struct(_) => continue,
                Form::List(_) => "lists",
                Form::Map { .. } => "maps",
                Form::Variant(_) => "lists and objects",
            };
            self.context.note(format_args!("the {what} in {path} are written as JSON text"));
        }

        let mut read = Tally::default();
        let mut entries = Vec::with_capacity(columns.len());
        self.each_position(&mut |group, row| {
            entries.clear();
            if let Some(index) = &self.range_index {
                entries.push(Entry::Assembled(Kind::Number, index.label(row)));
            }
            for column in &columns {
                entries.push(group.entry(column.node, &mut read)?);
            }

            let row: Vec<Cell> = entries.iter().map(|entry| group.cell(entry)).collect();
            read += Tally::row(row.iter().filter(|cell| cell.is_filled()).count() as u64);
            visit(&row)
        })?;
        Ok(read)
    }

    /// `take` moves the columns on by one row, of which it gets the index in the file.
    fn each_position(&self, take: &mut dyn FnMut(&mut RowGroup, u64) -> Result<()>) -> Result<()> {
        let context = self.context;
        let mut row = 0;
        let budgets = Budgets { pages: Budget::new(context), values: Budget::new(context) };

        for metadata in self.metadata.row_groups() {
            let rows = usize::try_from(metadata.num_rows()).or_damaged()?;
            // Writers leave the chunks of an empty group in any state.
            if rows == 0 {
                continue;
            }

            let mut columns = Vec::new();
            for (chunk, leaf) in metadata.columns().iter().zip(&self.leaves) {
                let pages = Pages::open(&self.file, chunk, rows, &budgets).map_err(failure)?;
                let budget = budgets.values.clone();
                columns.push(Column::new(context, chunk.column_descr_ptr(), leaf, pages, budget));
            }

            let mut group = RowGroup { context, budget: &budgets.values, columns };
            for _ in 0..rows {
                take(&mut group, row)?;
                row += 1;
            }
            group.expect_end()?;
        }
        Ok(())
    }
}

struct RowGroup<'a> {
    context: &'a Context<'a>,
    budget: &'a Budget,
    columns: Vec<Column<'a>>,
}

impl RowGroup<'_> {
    fn entry(&mut self, node: &Node, read: &mut Tally) -> Result<Entry> {
        if let Form::Leaf = node.form {
            let leaf = node.leaves.start;
            return Ok(Entry::Scalar { leaf, slot: self.columns[leaf].take()? });
        }

        let value = self.value(node)?;
        if let Value::Scalar(kind, text) = value {
            return Ok(Entry::Assembled(kind, text));
        }

        // A list is many scalars in the file, and one cell in the table.
        read.overhead += value.filled_scalars().saturating_sub(1);
        Ok(Entry::Assembled(Kind::Text, json::compact(self.context, &value)))
    }

    fn cell<'e>(&'e self, entry: &'e Entry) -> Cell<'e> {
        match entry {
            Entry::Scalar { leaf, slot } => self.columns[*leaf].cell(slot),
            Entry::Assembled(kind, text) => Cell { kind: *kind, text },
        }
    }

    fn record(&mut self, fields: &[Node]) -> Result<Map> {
        let mut record = Map::with_capacity(fields.len());
        for field in fields {
            record.insert(field.name.clone(), self.value(field)?);
        }
        Ok(record)
    }

    fn value(&mut self, node: &Node) -> Result<Value> {
        let definition = self.columns[node.leaves.start].levels()?.definition;
        if definition < node.definition {
            return self.absent(node, Value::NULL);
        }

        let is_empty = definition == node.definition;
        match &node.form {
            Form::Leaf => self.scalar(node.leaves.start),
            Form::Struct(fields) => self.record(fields).map(Value::Map),
            Form::Variant(fields) => {
                variant::decode(self.context, self.budget, self.record(fields)?)
            }
            Form::List(_) if is_empty => self.absent(node, Value::List(Vec::new())),
            Form::List(item) => self.list(item),
            Form::Map { .. } if is_empty => self.absent(node, Value::Map(Map::new())),
            Form::Map { key, value } => self.map(key, value),
        }
    }

    /// What is null or empty has one entry in each of its columns.
    fn absent(&mut self, node: &Node, value: Value) -> Result<Value> {
        for column in &mut self.columns[node.leaves.clone()] {
            column.take()?;

            // For an array of fixed length that is null, DuckDB writes as many nulls.
            while column.peek()?.is_some_and(|next| {
                next.repetition > node.repetition && next.definition <= node.definition
            }) {
                column.take()?;
            }
        }
        Ok(value)
    }

    fn scalar(&mut self, leaf: usize) -> Result<Value> {
        let column = &mut self.columns[leaf];
        let slot = column.take()?;
        let Cell { kind, text } = column.cell(&slot);

        // Writers do not check what they call JSON, and what is none stays text.
        if column.meaning() == Meaning::Json
            && let Some(value) = json_reader::embedded(self.context, text)
        {
            return Ok(value);
        }
        Ok(Value::Scalar(kind, text.into()))
    }

    fn list(&mut self, item: &Node) -> Result<Value> {
        let mut items = vec![self.value(item)?];
        while self.goes_on(item)? {
            items.push(self.value(item)?);
        }
        Ok(Value::List(items))
    }

    fn map(&mut self, key: &Node, value: &Node) -> Result<Value> {
        let mut map = Map::new();
        loop {
            let name = match self.value(key)? {
                Value::Scalar(kind, text) if kind != Kind::Null => text,
                other => json::compact(self.context, &other),
            };
            tree::insert(self.context, &mut map, name, self.value(value)?);

            if !self.goes_on(key)? {
                return Ok(Value::Map(map));
            }
        }
    }

    fn goes_on(&mut self, item: &Node) -> Result<bool> {
        let next = self.columns[item.leaves.start].peek()?;
        Ok(next.is_some_and(|levels| levels.repetition == item.repetition))
    }

    fn expect_end(mut self) -> Result<()> {
        for column in &mut self.columns {
            if column.peek()?.is_some() {
                return Err(uneven());
            }
        }
        Ok(())
    }
}
