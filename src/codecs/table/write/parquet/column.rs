//! The values of one leaf column, gathered until their row group is full.

use std::mem;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::chunk::Chunk;
use super::storage::{Digits, NARROW_DECIMAL, Storage, as_double};
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::table::epoch::{Moment, NANOS_PER_DAY};
use crate::codecs::table::typing::placeholder;
use crate::content::table::{Cell, Kind};

#[derive(Clone, Copy, Default)]
pub(super) struct Levels {
    pub definition: u16,
    pub repetition: u16,
}

pub(super) struct Column {
    storage: Storage,
    chunk: Chunk,
    /// Of a value that had to become text.
    demoted: Option<Kind>,
    has_text: bool,
    has_offsets: bool,
    /// The first that became null, and how many did.
    placeholder: Option<String>,
    pub placeholder_count: u64,
}

impl Column {
    pub fn new(storage: Storage) -> Self {
        Self {
            storage,
            chunk: Chunk::default(),
            demoted: None,
            has_text: false,
            has_offsets: false,
            placeholder: None,
            placeholder_count: 0,
        }
    }

    pub fn memory(&self) -> usize {
        self.chunk.definitions.len() * size_of::<Levels>() + self.chunk.plain.len()
    }

    pub fn take_chunk(&mut self) -> Chunk {
        let next = self.chunk.successor();
        mem::replace(&mut self.chunk, next)
    }

    /// Like `add`, for a column that is in no list and no struct.
    #[inline]
    pub fn add_cell(&mut self, cell: Cell) -> bool {
        self.add(cell, Levels { definition: (cell.kind != Kind::Null).into(), repetition: 0 })
    }

    /// False if the column's type cannot hold the value exactly.
    #[inline]
    pub fn add(&mut self, cell: Cell, levels: Levels) -> bool {
        self.chunk.definitions.push(levels.definition);
        self.chunk.repetitions.push(levels.repetition);
        cell.kind == Kind::Null || self.store(cell).is_some() || self.make_null(cell).is_some()
    }

    /// Takes the latest entry for null, if it is a placeholder among values of a type.
    #[cold]
    fn make_null(&mut self, Cell { kind, text }: Cell) -> Option<()> {
        placeholder(text.as_bytes())?;
        if kind != Kind::Text || self.storage == Storage::Nothing {
            return None;
        }

        *self.chunk.definitions.last_mut()? -= 1;
        self.placeholder.get_or_insert_with(|| text.trim().into());
        self.placeholder_count += 1;
        Some(())
    }

    #[inline]
    fn store(&mut self, Cell { kind, text }: Cell) -> Option<()> {
        let chunk = &mut self.chunk;
        match (self.storage, kind) {
            (Storage::Text | Storage::Json, Kind::Text) => {
                self.has_text = true;
                chunk.add_array(text.as_bytes());
            }
            (Storage::Text, _) => {
                self.demoted = Some(kind);
                chunk.add_array(text.as_bytes());
            }
            (Storage::Placeholders, Kind::Text) if placeholder(text.as_bytes()).is_some() => {
                chunk.add_array(text.as_bytes());
            }
            (Storage::Boolean, Kind::Bool) => chunk.plain.push((text == "true").into()),
            (Storage::Bytes, Kind::Bytes) => chunk.add_array(&BASE64_STANDARD.decode(text).ok()?),
            (_, Kind::Number) => self.store_number(text)?,
            (_, Kind::Time) => self.store_moment(Moment::parse(text)?)?,
            _ => return None,
        }
        Some(())
    }

    fn store_number(&mut self, text: &str) -> Option<()> {
        let chunk = &mut self.chunk;
        match self.storage {
            Storage::Integer => chunk.plain.extend(text.parse::<i64>().ok()?.to_le_bytes()),
            Storage::Unsigned => chunk.plain.extend(text.parse::<u64>().ok()?.to_le_bytes()),
            Storage::Double => chunk.plain.extend(as_double(text)?.to_le_bytes()),
            Storage::Decimal { precision, scale } => {
                let unscaled = Digits::of(text)?.unscaled(precision, scale)?;
                if precision <= NARROW_DECIMAL {
                    chunk.plain.extend((unscaled as i64).to_le_bytes());
                } else {
                    chunk.plain.extend(unscaled.to_be_bytes());
                }
            }
            _ => return None,
        }
        Some(())
    }

    fn store_moment(&mut self, moment: Moment) -> Option<()> {
        let chunk = &mut self.chunk;
        match (self.storage, moment) {
            (Storage::Date, Moment::Date { days }) => chunk.plain.extend(days.to_le_bytes()),
            (Storage::Time { unit }, Moment::Time { nanos }) => {
                chunk.plain.extend(unit.count(nanos)?.to_le_bytes())
            }
            (Storage::Timestamp { unit, is_utc: false }, Moment::Date { days }) => {
                chunk.plain.extend(unit.count(i128::from(days) * NANOS_PER_DAY)?.to_le_bytes());
            }
            (Storage::Timestamp { unit, is_utc }, Moment::Timestamp { nanos, offset })
                if is_utc == offset.is_some() =>
            {
                self.has_offsets |= offset.is_some_and(|minutes| minutes != 0);
                chunk.plain.extend(unit.count(nanos)?.to_le_bytes());
            }
            _ => return None,
        }
        Some(())
    }

    pub fn first_placeholder(&self) -> Option<&str> {
        self.placeholder.as_deref()
    }

    /// Names what the column, which is called `path`, could not keep.
    pub fn report(&self, context: &Context, path: &str) {
        if self.has_offsets {
            let detail =
                format_args!("the times in {path} are stored in UTC, without their offsets");
            context.lose(LossKind::Precision, detail);
        }

        let Some(kind) = self.demoted else { return };
        let values = match kind {
            Kind::Bool => "booleans",
            Kind::Number => "numbers",
            // Such text was taken for a date only by its look.
            Kind::Time if self.has_text => return,
            Kind::Time => "dates or times",
            _ => "binary values",
        };
        let reason = if self.has_text { "it has text too" } else { "no other type holds them all" };
        let detail = format_args!("the {values} in {path} are stored as text, since {reason}");
        context.lose(LossKind::Structure, detail);
    }
}
