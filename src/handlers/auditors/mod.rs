//! The auditors, one for each measure. They count with `codecs::census`, which shares no logic with
//! the readers and writers that they check.

#[cfg(feature = "data")]
mod cells;
mod duration;
mod files;
mod ledger;
mod pixels;
mod words;

use crate::engine::audit::Auditor;

pub(crate) fn all() -> Vec<Box<dyn Auditor>> {
    [
        #[cfg(feature = "data")]
        cells::auditors(),
        duration::auditors(),
        files::auditors(),
        pixels::auditors(),
        words::auditors(),
    ]
    .into_iter()
    .flatten()
    .collect()
}
