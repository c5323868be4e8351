//! Readers and writers of tables and structured data.

pub(crate) mod document;
#[cfg(feature = "parquet")]
mod epoch;
pub(crate) mod extract;
mod flatten;
pub(crate) mod flow;
pub(crate) mod join;
pub(crate) mod read;
mod sql;
pub(crate) mod tabulate;
#[cfg(test)]
mod tests;
pub(crate) mod typing;
mod wrapper;
pub(crate) mod write;

use crate::base::error::Result;
use crate::base::sheet::{Sheet, chosen_sheet};
use crate::base::source::Source;
use crate::base::testimony::Throughput;
use crate::content::table::Table;

/// The name of a table that has none of its own.
fn name_of(source: &Source) -> String {
    source.stem_or("data")
}

/// Enters the reader's count of `tables`, once they have been written.
fn add_read(throughput: &mut Throughput, tables: &[Table]) -> Result<()> {
    for table in tables {
        throughput.read += table.read()?;
        throughput.excused += table.title;
    }
    Ok(())
}
