//! Where the items of a list go when it is too long to hold.

use std::mem;
use std::sync::Arc;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Format, XML};
use crate::base::testimony::Tally;
use crate::base::text::Utf8File;
use crate::codecs::table::wrapper;
use crate::content::table::{LongList, Map, Survey, Value, Visit};

/// A list that takes more of its file than this is not held.
pub(super) const LONG_LIST_BYTES: u64 = 1 << 16;

pub(super) enum Outlet<'v> {
    /// The items are surveyed, and read from the file again when they are wanted.
    File(Arc<Utf8File>),
    /// The first long list of records is handed on as it comes. Any other is held.
    Pipe(Pipe<'v>),
    /// Every list is held.
    Memory,
}

pub(super) struct Pipe<'v> {
    visit: Visit<'v>,
    /// `None` until a list has been chosen.
    read: Option<Tally>,
}

/// What stands for a list whose items are not held.
pub(super) enum Overflow {
    Surveyed(Arc<Utf8File>, Box<Survey>),
    HandedOn,
}

/// What one pass over a text has found.
pub(crate) enum Passed {
    /// So many records have been handed on. What stood around their list has been reported.
    Records(Tally),
    /// It has no long list of records, so nothing has been handed on.
    Whole(Value),
}

impl<'v> Outlet<'v> {
    pub fn pipe(visit: Visit<'v>) -> Self {
        Self::Pipe(Pipe { visit, read: None })
    }

    /// Takes over a list with the items that are `held` so far, unless it has to stay in memory.
    pub fn take_over(&mut self, held: &mut Vec<Value>) -> Result<Option<Overflow>> {
        let mut overflow = match self {
            Self::File(file) => Overflow::Surveyed(Arc::clone(file), Box::default()),
            Self::Pipe(pipe) if pipe.read.is_none() && matches!(held[..], [Value::Map(_), ..]) => {
                Overflow::HandedOn
            }
            Self::Pipe(_) | Self::Memory => return Ok(None),
        };

        for item in mem::take(held) {
            self.add(&mut overflow, &item)?;
        }
        Ok(Some(overflow))
    }

    pub fn add(&mut self, overflow: &mut Overflow, item: &Value) -> Result<()> {
        if let Overflow::Surveyed(_, survey) = overflow {
            survey.add(item);
        } else if let Self::Pipe(pipe) = self {
            *pipe.read.get_or_insert_default() += Tally::row(item.filled_scalars());
            (pipe.visit)(item)?;
        }
        Ok(())
    }

    /// `tree` is all that has been held.
    pub fn passed(self, context: &Context, format: Format, tree: Value) -> Result<Passed> {
        let (mut read, mut rest) = match (self, tree) {
            (Self::Pipe(Pipe { read: Some(read), .. }), Value::Map(rest)) => (read, rest),
            (_, tree) => return Ok(Passed::Whole(tree)),
        };

        if has_record_list(&rest) {
            let error = Error::failed("it has several lists of records, and a stream takes one");
            return Err(error.with_hint("name an output file, or choose one with --sheet"));
        }
        if format == XML {
            read.overhead += wrapper::remove_namespaces(&mut rest);
        }

        wrapper::leave_out(context, &rest);
        Ok(Passed::Records(read))
    }
}

fn has_record_list(map: &Map) -> bool {
    map.values().any(|value| match value {
        Value::Map(inner) => has_record_list(inner),
        other => other.is_table(),
    })
}

impl Overflow {
    /// `read_again` goes through the items in their file. A list that was handed on is left empty.
    pub fn into_value(
        self,
        read_again: impl Fn(&Context, &Utf8File, Visit) -> Result<()> + Send + Sync + 'static,
    ) -> Value {
        match self {
            Self::Surveyed(file, survey) => {
                Value::Long(LongList::new(*survey, move |context, visit| {
                    read_again(context, &file, visit)
                }))
            }
            Self::HandedOn => Value::List(Vec::new()),
        }
    }
}
