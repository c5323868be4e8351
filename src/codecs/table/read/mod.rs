//! A reader for each format.

mod csv;
mod input;
mod json;
mod outlet;
#[cfg(feature = "parquet")]
mod parquet;
mod sqlite;
#[cfg(test)]
mod tests;
mod title;
mod toml;
mod tree;
mod workbook;
mod xml;
mod yaml;

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use super::typing::{Typing, stated};
use super::{Sheet, tabulate};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
#[cfg(feature = "parquet")]
use crate::base::format::PARQUET;
use crate::base::format::{
    CSV, EXCEL_XML, Format, JSON, JSONL, ODS, SQLITE, TEXT, TOML, TSV, XLS, XLSB, XLSX, XML, YAML,
};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::types::Types;
use crate::content::table::{Data, Visit};
pub(super) use csv::flowing;
pub(super) use outlet::Passed;
#[cfg(feature = "office-layout")]
pub(crate) use workbook::CellFormat;

#[derive(Default)]
pub(crate) struct Settings {
    pub sheet: Sheet,
    pub delimiter: Option<u8>,
    pub no_header: Setting<bool>,
    /// No type is inferred from text.
    pub strings: Setting<bool>,
    pub types: Option<Types>,
    pub wanted: Wanted,
}

impl Settings {
    pub(super) fn typing(&self) -> Typing {
        Typing::new(self.wanted, &self.strings, &self.types)
    }
}

/// What the result can hold, as far as that changes the reading or what is said of it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Wanted {
    /// Cells are only text, so no types are needed.
    pub only_text: bool,
    /// Columns have types of their own, so `12.50` is a number and `2024-03-05` a date.
    pub typed: bool,
    /// Cells have places, so a sheet is copied from A1 and needs no header.
    pub grid: bool,
    /// A workbook, in which the user expects formulas and formatting too.
    pub workbook: bool,
    /// Binary values stay binary.
    pub bytes: bool,
    /// A document, which shows a title above its table, and numbers in their formats.
    pub document: bool,
    /// A file for each table, whose typed columns may be nested.
    pub columnar: bool,
}

struct Reader {
    format: Format,
    read: for<'a> fn(&'a Context<'a>, &Source, &Settings) -> Result<Data<'a>>,
    /// For a format that holds more than data: comments, formulas or indexes.
    copy: Option<Copier>,
}

/// Writes a file again as it is.
#[derive(Clone, Copy)]
pub(crate) struct Copier {
    pub write: fn(&Context, &Source, &Path) -> Result<()>,
    /// With `--sheet`, the user wants a part of such a file and not a copy.
    yields_to_sheet: bool,
}

const AS_TEXT: Copier = Copier { write: copy_text, yields_to_sheet: false };
const AS_BYTES: Copier = Copier { write: copy_bytes, yields_to_sheet: true };
#[cfg(feature = "parquet")]
const AS_ONE_TABLE: Copier = Copier { write: copy_bytes, yields_to_sheet: false };
const AS_DATABASE: Copier = Copier { write: copy_database, yields_to_sheet: true };

const READERS: &[Reader] = &[
    Reader { format: CSV, read: csv::read, copy: None },
    Reader { format: TSV, read: csv::read, copy: None },
    Reader { format: JSON, read: json::read, copy: None },
    Reader { format: JSONL, read: json::read_lines, copy: None },
    Reader { format: YAML, read: yaml::read, copy: Some(AS_TEXT) },
    Reader { format: TOML, read: toml::read, copy: Some(AS_TEXT) },
    Reader { format: XML, read: xml::read, copy: Some(AS_BYTES) },
    Reader { format: XLSX, read: workbook::read, copy: Some(AS_BYTES) },
    Reader { format: SQLITE, read: sqlite::read, copy: Some(AS_DATABASE) },
    #[cfg(feature = "parquet")]
    Reader { format: PARQUET, read: parquet::read, copy: Some(AS_ONE_TABLE) },
    Reader { format: XLS, read: workbook::read, copy: None },
    Reader { format: XLSB, read: workbook::read, copy: None },
    Reader { format: EXCEL_XML, read: workbook::read, copy: None },
    Reader { format: ODS, read: workbook::read, copy: None },
];

pub(crate) fn formats() -> Vec<Format> {
    READERS.iter().map(|reader| reader.format).collect()
}

fn reader_of(format: Format) -> Option<&'static Reader> {
    READERS.iter().find(|reader| reader.format == format)
}

pub(crate) fn data<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let data = before_stated_types(context, source, settings)?;
    let Some(types) = &settings.types else { return Ok(data) };

    // The user names the columns that the result will have.
    let tables = match settings.wanted {
        Wanted { grid: false, document: false, .. } => return stated::apply(context, data, types),
        Wanted { only_text: true, .. } => {
            tabulate::tables_for_files(context, source, data, &settings.sheet)?
        }
        _ => tabulate::tables(context, source, data, &settings.sheet)?,
    };
    stated::apply(context, Data::Tables(tables), types)
}

/// Like `data`, with the columns that `--types` names still as they were read.
pub(crate) fn before_stated_types<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    // Plain text is data only when a table is asked of it.
    let format = if source.format == TEXT { TSV } else { source.format };
    let Some(reader) = reader_of(format) else {
        return Err(Error::unsupported(format_args!("{format} is not read as data")));
    };

    let data = (reader.read)(context, source, settings)?;
    with_inferred_types(context, source, data, settings)
}

/// Finds, for a typed result, what a format can only write as text.
fn with_inferred_types<'a>(
    context: &'a Context,
    source: &Source,
    data: Data<'a>,
    settings: &Settings,
) -> Result<Data<'a>> {
    match source.format {
        _ if !settings.wanted.typed => Ok(data),
        JSON | JSONL | YAML | SQLITE => Ok(settings.typing().dates(data)),
        XML => {
            let typing = settings.typing();
            let tables = if settings.wanted.columnar {
                tabulate::tables_for_files(context, source, data, &settings.sheet)?
            } else {
                tabulate::tables(context, source, data, &settings.sheet)?
            };
            let typed = tables.into_iter().map(|table| typing.table(context, table));
            typed.collect::<Result<_>>().map(Data::Tables)
        }
        _ => Ok(data),
    }
}

/// Reads JSON, JSON Lines or XML in UTF-8 once, and hands on each record as soon as it is whole.
/// A list below the top is handed on once it is long; a short text comes back whole instead.
pub(super) fn records_in_one_pass(
    context: &Context,
    format: Format,
    input: &mut dyn Read,
    visit: Visit,
) -> Result<Passed> {
    match format {
        JSON => json::pass(context, input, visit),
        JSONL => json::pass_lines(context, input, visit),
        XML => xml::pass(context, input, visit),
        _ => Err(Error::unsupported(format_args!("{format} is not read in one pass"))),
    }
}

/// The way to keep a file in its own format, if that keeps more than reading and writing would.
pub(crate) fn copier(format: Format, sheet: &Sheet) -> Option<Copier> {
    let copier = reader_of(format)?.copy?;
    if copier.yields_to_sheet && sheet.get().is_some() {
        return None;
    }
    Some(copier)
}

fn copy_text(context: &Context, source: &Source, output: &Path) -> Result<()> {
    Ok(fs::write(output, context.read_text(source)?)?)
}

fn copy_bytes(_: &Context, source: &Source, output: &Path) -> Result<()> {
    copy_file(&source.path, output)
}

fn copy_database(context: &Context, source: &Source, output: &Path) -> Result<()> {
    copy_file(&sqlite::snapshot(context, source)?, output)
}

/// Unlike `fs::copy`, it does not pass on the permissions.
fn copy_file(from: &Path, to: &Path) -> Result<()> {
    io::copy(&mut File::open(from)?, &mut File::create(to)?)?;
    Ok(())
}
