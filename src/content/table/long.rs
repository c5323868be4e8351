//! A list that is too long to hold, and is read from its file whenever it is gone through.

use std::fmt;
use std::sync::Arc;

use super::{Columns, Value, Visit};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::testimony::Tally;

/// What the first reading of a list has found.
#[derive(Default)]
pub(crate) struct Survey {
    pub columns: Columns,
    pub read: Tally,
}

impl Survey {
    pub fn add(&mut self, item: &Value) {
        self.columns.add(item);
        self.read += Tally::row(item.filled_scalars());
    }
}

type ReadAgain = dyn Fn(&Context, Visit) -> Result<()> + Send + Sync;

/// It is never empty, and only maps stand above it: an item of any list is held whole.
#[derive(Clone)]
pub(crate) struct LongList {
    survey: Arc<Survey>,
    read_again: Arc<ReadAgain>,
}

impl LongList {
    pub fn new(
        survey: Survey,
        read_again: impl Fn(&Context, Visit) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self { survey: Arc::new(survey), read_again: Arc::new(read_again) }
    }

    pub fn survey(&self) -> &Survey {
        &self.survey
    }

    /// The list of what `pass_on` makes of each item, which must keep its shape.
    pub fn through(
        &self,
        pass_on: impl Fn(&Value, Visit) -> Result<()> + Send + Sync + 'static,
    ) -> Self {
        let original = Arc::clone(&self.read_again);
        let read_again = move |context: &Context, visit: Visit| {
            original(context, &mut |item| pass_on(item, visit))
        };
        Self { survey: Arc::clone(&self.survey), read_again: Arc::new(read_again) }
    }

    /// Goes through the items, and tells what they held when they were first read.
    pub fn each(&self, context: &Context, visit: Visit) -> Result<Tally> {
        (self.read_again)(context, visit)?;
        Ok(self.survey.read)
    }
}

impl PartialEq for LongList {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.survey, &other.survey)
    }
}

impl fmt::Debug for LongList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("LongList").field(&self.survey.read).finish()
    }
}
