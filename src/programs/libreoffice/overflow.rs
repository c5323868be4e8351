//! Values that LibreOffice prints as a row of hashes, since their column is too narrow.

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{ODS, XLS, XLSB, XLSX};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::document::package::Package;

const HASHES: &str = "###";
const PARTS_WITH_TEXT: [&str; 2] = ["xl/sharedStrings.xml", "content.xml"];

/// `is_printed` tells whether the PDF that was made of `source` shows a text.
pub(crate) fn report_overflow(
    context: &Context,
    source: &Source,
    is_printed: impl FnOnce(&str) -> Result<bool>,
) -> Result<()> {
    let is_workbook = matches!(source.format, XLSX | XLSB | XLS | ODS);
    if !is_workbook || has_hashes_of_its_own(context, source)? {
        return Ok(());
    }

    if is_printed(HASHES)? {
        context.lose(
            LossKind::Precision,
            "a value too wide for its column is printed as ###; \
             --paper a4 typesets the values instead",
        );
    }
    Ok(())
}

fn has_hashes_of_its_own(context: &Context, workbook: &Source) -> Result<bool> {
    let Some(mut package) = Package::open(context, &workbook.path) else { return Ok(false) };

    for name in PARTS_WITH_TEXT {
        if package.part(name)?.is_some_and(|part| part.text().contains(HASHES)) {
            return Ok(true);
        }
    }
    Ok(false)
}
