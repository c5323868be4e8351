//! The first pass over a delimited file: which columns it has, and of what kind they are.

use super::Delimited;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::testimony::Tally;
use crate::codecs::table::typing::{Evidence, Typing, Verdict};
use crate::content::table::{is_filled, keys_of};

pub(super) struct Survey {
    /// Grown or shrunk to the columns that are in use.
    pub header: Vec<String>,
    pub types: Verdict,
    pub read: Tally,
    pub blank_rows: u64,
}

impl Survey {
    pub fn of(file: &Delimited, mut header: Vec<String>, typing: &Typing) -> Result<Self> {
        let named = header.len();
        let mut columns = vec![typing.evidence(); named];
        let mut first_uneven_row = None;
        let mut read = Tally::default();

        let blank_rows = file.each_record(|record| {
            let cells = record.cells();
            if cells.len() != named {
                columns.resize_with(columns.len().max(cells.len()), || typing.evidence());
                if first_uneven_row.is_none() && is_uneven(record.cells(), named) {
                    first_uneven_row = Some(record.number);
                }
            }

            let mut filled = 0;
            for (column, cell) in columns.iter_mut().zip(cells) {
                column.consider(file.unpadded(cell));
                filled += u64::from(is_filled(cell));
            }
            read += Tally::row(filled);
            Ok(())
        })?;

        if blank_rows > 0 {
            file.context.note(format_args!("rows without any value were skipped ({blank_rows})"));
        }
        if let Some(row) = first_uneven_row
            && file.has_header
        {
            report_uneven(file.context, row, named);
        }

        header.resize(columns.len(), String::new());
        drop_unused_columns(&mut header, &mut columns);
        let types = typing.columns(file.context, &keys_of(&header), &columns);
        Ok(Self { header, types, read, blank_rows })
    }
}

pub(super) fn report_uneven(context: &Context, row: u64, named: usize) {
    context.note(format_args!(
        "row {row} does not have the header's {named} cells; \
         every cell is kept, but check --delimiter"
    ));
}

/// Empty cells beyond the header do no harm.
pub(super) fn is_uneven<'c>(cells: impl ExactSizeIterator<Item = &'c [u8]>, named: usize) -> bool {
    cells.len() < named || cells.skip(named).any(|cell| !cell.is_empty())
}

/// A separator at the end of each line makes a last column without a name or a value.
fn drop_unused_columns(header: &mut Vec<String>, columns: &mut Vec<Evidence>) {
    while let ([_, .., name], [.., column]) = (header.as_slice(), columns.as_slice())
        && name.is_empty()
        && !column.has_value()
    {
        header.pop();
        columns.pop();
    }
}
