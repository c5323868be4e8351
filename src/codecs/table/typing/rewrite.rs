//! Changing the scalars of structured data, whether it is held or read as it is used.

use std::sync::Arc;

use crate::base::error::Result;
use crate::content::table::{Data, LongList, Value, Visit};

/// Both methods pass over a long list, whose items they are shown one by one.
pub(super) trait Rewrite: Send + Sync {
    /// False saves copying a record.
    fn concerns(&self, _value: &Value) -> bool {
        true
    }

    fn apply(&self, value: &mut Value);
}

/// Tables come back as they are.
pub(super) fn values(data: Data, rewrite: Arc<dyn Rewrite>) -> Data {
    match data {
        Data::Tables(_) => data,
        Data::Records(records) => Data::Records(Box::new(move |visit| {
            records(&mut |record| pass_on(record, &*rewrite, visit))
        })),
        Data::Tree(mut tree) => {
            rewrite.apply(&mut tree);
            for list in long_lists(&mut tree) {
                let rewrite = Arc::clone(&rewrite);
                *list = list.through(move |item, visit| pass_on(item, &*rewrite, visit));
            }
            Data::Tree(tree)
        }
    }
}

fn pass_on(record: &Value, rewrite: &dyn Rewrite, visit: Visit) -> Result<()> {
    if !rewrite.concerns(record) {
        return visit(record);
    }

    let mut record = record.clone();
    rewrite.apply(&mut record);
    visit(&record)
}

pub(super) fn long_lists(tree: &mut Value) -> Vec<&mut LongList> {
    match tree {
        Value::Long(list) => vec![list],
        Value::Map(entries) => entries.values_mut().flat_map(long_lists).collect(),
        Value::Scalar(..) | Value::List(_) => Vec::new(),
    }
}
