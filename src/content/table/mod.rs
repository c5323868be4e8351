//! Tables and structured data.

mod annotations;
mod columns;
mod long;
pub(crate) mod number;
mod rows;
pub(crate) mod unique;
mod value;

pub(crate) use annotations::{Annotations, Comment};
pub(crate) use columns::Columns;
pub(crate) use long::{LongList, Survey};
pub(crate) use rows::{Cell, Scalar, Table, VisitRow, keys_of, recycled};
pub(crate) use value::{Kind, Map, Path, TEXT_KEY, Value, is_filled};

use crate::base::error::Result;
use crate::base::testimony::Tally;

/// What a file holds.
pub(crate) enum Data<'a> {
    Tree(Value),
    Records(Records<'a>),
    Tables(Vec<Table<'a>>),
}

/// Takes each record in turn.
pub(crate) type Visit<'v> = &'v mut dyn FnMut(&Value) -> Result<()>;

/// Goes through a list of records, as often as it is called, and tells what it has read.
pub(crate) type Records<'a> = Box<dyn Fn(Visit) -> Result<Tally> + 'a>;

/// The records of a list that is held in memory.
pub(crate) fn records_of<'a>(items: Vec<Value>) -> Records<'a> {
    Box::new(move |visit| {
        let mut read = Tally::default();
        for item in &items {
            read += Tally::row(item.filled_scalars());
            visit(item)?;
        }
        Ok(read)
    })
}
