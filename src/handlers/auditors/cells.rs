//! The auditor of cells: has every row and every filled cell of a table arrived?

use super::ledger::{Ledger, Unit};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::Category;
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally};
use crate::codecs::census::cells;
use crate::engine::audit::{Auditor, Case, Stage};

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    vec![Box::new(TABLES)]
}

const TABLES: Ledger = Ledger {
    measure: Measure::Cells,
    handler: "data",
    items: Unit { one: "row", many: "rows" },
    content: Unit { one: "filled cell", many: "filled cells" },
    count_sources,
    count_result,
    // What a row is differs from format to format; a missing one shows in its cells.
    census_has_items: false,
    explanation: None,
};

fn count_sources(context: &Context, case: &Case, stage: &Stage) -> Result<Option<Tally>> {
    // The census knows of no choice among sheets or of a document's parts, and finds the delimiter
    // by itself.
    let has_document = stage.inputs.iter().any(|input| input.format.medium() == Category::Document);
    if has_document || case.options.sheet.is_some() || case.options.delimiter.is_some() {
        return Ok(None);
    }

    let mut filled_cells = 0;
    for input in &stage.inputs {
        let Some(count) = cells::of_source(context, input)? else { return Ok(None) };
        filled_cells += count;
    }
    Ok(Some(as_tally(filled_cells)))
}

fn count_result(context: &Context, case: &Case, result: &Source) -> Result<Tally> {
    Ok(as_tally(cells::of_result(context, result, case.options.delimiter)?))
}

fn as_tally(filled_cells: u64) -> Tally {
    Tally { content: filled_cells, ..Tally::default() }
}
