//! The filled cells of tables and the filled values of structured data, a header row included.

#[cfg(feature = "parquet")]
mod columns;
mod grids;
mod pages;
mod trees;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
#[cfg(feature = "parquet")]
use crate::base::format::PARQUET;
use crate::base::format::{
    CSV, EXCEL_XML, GFM, HTML, JSON, JSONL, MARKDOWN, ODS, SQLITE, TOML, TSV, XLS, XLSB, XLSX, XML,
    YAML,
};
use crate::base::source::Source;

/// Of a file that has just been written, perhaps with the user's `delimiter`.
pub(crate) fn of_result(context: &Context, file: &Source, delimiter: Option<u8>) -> Result<u64> {
    match file.format {
        CSV | TSV => grids::delimited_result(context, file, delimiter),
        #[cfg(feature = "parquet")]
        PARQUET => columns::parquet(context, file, columns::Json::ByItsScalars),
        _ => count(context, file),
    }
}

/// Of a user's file. `None` if counting it would take guesses. What a reader may take in more ways
/// than one is not counted, so this is the least that the file holds.
pub(crate) fn of_source(context: &Context, file: &Source) -> Result<Option<u64>> {
    match file.format {
        CSV | TSV => grids::delimited_source(context, file),
        #[cfg(feature = "parquet")]
        PARQUET => columns::parquet(context, file, columns::Json::NotAtAll).map(Some),
        SQLITE if grids::may_have_pending_changes(&file.path) => Ok(None),
        _ => count(context, file).map(Some),
    }
}

fn count(context: &Context, file: &Source) -> Result<u64> {
    match file.format {
        XLSX | XLSB | XLS | ODS => grids::workbook(context, file),
        EXCEL_XML => trees::excel_xml(context, &context.read_text(file)?),
        SQLITE => grids::database(context, &file.path),
        JSON | JSONL => trees::json(context, file),
        YAML => trees::yaml(context, &context.read_text(file)?),
        TOML => trees::toml(&context.read_text(file)?),
        XML => trees::xml(context, file),
        HTML => pages::html(context, &context.read_text(file)?),
        MARKDOWN | GFM => Ok(pages::markdown(&context.read_text(file)?)),
        other => Err(Error::unsupported(format_args!("nothing here counts the cells of {other}"))),
    }
}

/// Whether there is more in it than spaces and control characters.
fn has_ink(text: impl AsRef<[u8]>) -> bool {
    !text.as_ref().iter().all(|&byte| byte <= b' ')
}
