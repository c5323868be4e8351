//! A writer for each format, and the way from any data to the kind that a writer takes.

mod csv;
mod gaps;
pub(super) mod json;
#[cfg(feature = "parquet")]
mod parquet;
mod quoting;
mod sqlite;
mod toml;
mod xlsx;
mod xml;
mod yaml;

use std::cell::Cell;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::read::Wanted;
use super::{Sheet, name_of, tabulate};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
#[cfg(feature = "parquet")]
use crate::base::format::PARQUET;
use crate::base::format::{CSV, Format, JSON, JSONL, SQLITE, TOML, TSV, XLSX, XML, YAML};
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally, Throughput};
use crate::content::table::{Data, Records, Table, Value, Visit, records_of};

const BUFFER_BYTES: usize = 1 << 18;
/// A note names this many columns at most.
const NAMED_COLUMNS: usize = 10;

pub(crate) struct Settings {
    pub format: Format,
    /// Chooses among the tables that are found in structured data.
    pub sheet: Sheet,
    pub delimiter: Option<u8>,
    /// Delimited text is written as Excel needs it.
    pub excel: Setting<bool>,
}

/// Gives the path of the one output, or of the file for the table of that name.
pub(crate) type PathFor<'a> = &'a dyn Fn(Option<&str>) -> Result<PathBuf>;

struct Writer {
    format: Format,
    holds: Wanted,
    method: Method,
}

#[derive(Clone, Copy)]
enum Method {
    /// Takes structured data as it is, and makes a file of records for each table.
    Nested(Nested),
    FilePerTable(fn(&mut Sink, &Table) -> Result<()>),
    AllTables(fn(&Context, &[Table], &Path) -> Result<Tally>),
    /// Makes a file for each table or list of records, and keeps what is nested in a record.
    #[cfg(feature = "parquet")]
    Parquet,
}

#[derive(Clone, Copy)]
struct Nested {
    tree: fn(&mut Sink, &Value) -> Result<()>,
    records: fn(&mut Sink, Each) -> Result<()>,
    /// A faster way than making a record of each row.
    table: Option<fn(&mut Sink, &Table) -> Result<()>>,
    /// False if `records` takes only a list of maps.
    takes_any_list: bool,
}

const NESTED: Wanted = Wanted {
    only_text: false,
    typed: false,
    grid: false,
    workbook: false,
    bytes: false,
    document: false,
    columnar: false,
};
const DELIMITED: Wanted = Wanted { only_text: true, grid: true, ..NESTED };
const MARKUP: Wanted = Wanted { only_text: true, ..NESTED };
const WORKBOOK: Wanted = Wanted { typed: true, grid: true, workbook: true, ..NESTED };
const DOCUMENT: Wanted = Wanted { document: true, ..NESTED };
const DATABASE: Wanted = Wanted { typed: true, bytes: true, ..NESTED };
#[cfg(feature = "parquet")]
const COLUMNAR: Wanted = Wanted { columnar: true, ..DATABASE };

const WRITERS: &[Writer] = &[
    Writer { format: CSV, holds: DELIMITED, method: Method::FilePerTable(csv::table) },
    Writer { format: TSV, holds: DELIMITED, method: Method::FilePerTable(csv::table) },
    Writer { format: JSON, holds: NESTED, method: Method::Nested(json::WRITER) },
    Writer { format: JSONL, holds: NESTED, method: Method::Nested(json::WRITER) },
    Writer { format: YAML, holds: NESTED, method: Method::Nested(yaml::WRITER) },
    Writer { format: TOML, holds: NESTED, method: Method::Nested(toml::WRITER) },
    Writer { format: XML, holds: MARKUP, method: Method::Nested(xml::WRITER) },
    Writer { format: XLSX, holds: WORKBOOK, method: Method::AllTables(xlsx::tables) },
    #[cfg(feature = "parquet")]
    Writer { format: PARQUET, holds: COLUMNAR, method: Method::Parquet },
    Writer { format: SQLITE, holds: DATABASE, method: Method::AllTables(sqlite::tables) },
];

pub(crate) fn formats() -> Vec<Format> {
    WRITERS.iter().map(|writer| writer.format).collect()
}

/// Those whose files hold several tables.
pub(crate) fn formats_for_several() -> Vec<Format> {
    let writers = WRITERS.iter().filter(|writer| matches!(writer.method, Method::AllTables(_)));
    writers.map(|writer| writer.format).collect()
}

fn writer_of(format: Format) -> Option<&'static Writer> {
    WRITERS.iter().find(|writer| writer.format == format)
}

/// What to ask of a reader on the way to `format`.
pub(crate) fn wanted_by(format: Format) -> Wanted {
    writer_of(format).map_or(DOCUMENT, |writer| writer.holds)
}

/// Writes what was read from `source`, and tells the audit what each end has counted.
pub(crate) fn data<'a>(
    context: &'a Context,
    source: &Source,
    data: Data<'a>,
    settings: &Settings,
    path_for: PathFor,
) -> Result<()> {
    let Some(writer) = writer_of(settings.format) else {
        return Err(Error::unsupported(format_args!("{} is not written as data", settings.format)));
    };

    let throughput = Throughput::new(Measure::Cells, source);
    let mut output = Output { context, settings, path_for, name: name_of(source), throughput };
    match (writer.method, data) {
        (Method::Nested(nested), Data::Tree(tree)) => output.tree(nested, tree)?,
        (Method::Nested(nested), Data::Records(records)) => output.records(nested, &records)?,
        (method @ Method::FilePerTable(_), data) => {
            let tables = tabulate::tables_for_files(context, source, data, &settings.sheet)?;
            output.tables(method, &tables)?;
        }
        #[cfg(feature = "parquet")]
        (Method::Parquet, Data::Records(records)) => {
            parquet::records(context, &records, &path_for(None)?, &mut output.throughput)?;
        }
        #[cfg(feature = "parquet")]
        (Method::Parquet, Data::Tree(tree)) => {
            let (lists, left_out) =
                tabulate::lists_for_files(context, source, tree, &settings.sheet)?;
            output.throughput.read = left_out;
            output.throughput.excused = left_out;

            for list in lists {
                let path = path_for(Some(&list.name))?;
                parquet::records(
                    context,
                    &list.into_records(context)?,
                    &path,
                    &mut output.throughput,
                )?;
            }
        }
        (method, data) => {
            output.tables(method, &tabulate::tables(context, source, data, &settings.sheet)?)?;
        }
    }

    context.tally(output.throughput);
    Ok(())
}

/// Like `data`, for one list or table that can be gone through only once, into a pipe.
pub(super) fn flowing(
    context: &Context,
    source: &Source,
    data: Data,
    settings: &Settings,
    output: &mut dyn Write,
) -> Result<()> {
    let name = name_of(source);
    let out = BufWriter::with_capacity(0, output as _);
    let mut sink = Sink { context, settings, name: &name, out, written: Tally::default() };
    let mut throughput = Throughput::new(Measure::Cells, source);

    match (writer_of(settings.format).map(|writer| writer.method), &data) {
        (Some(Method::Nested(nested)), Data::Records(records)) => {
            throughput.read = write_records(nested, &mut sink, records)?;
        }
        (Some(Method::Nested(nested)), Data::Tables(tables)) => {
            table_as_records(nested, &mut sink, &tables[0])?;
        }
        (Some(Method::FilePerTable(write)), Data::Tables(tables)) => write(&mut sink, &tables[0])?,
        _ => return Err(Error::unsupported(format_args!("{} does not flow", settings.format))),
    }

    if let Data::Tables(tables) = &data {
        super::add_read(&mut throughput, tables)?;
    }
    throughput.written = sink.written;
    context.tally(throughput);
    Ok(())
}

/// Goes through a list of records once.
type Each<'a> = &'a dyn Fn(Visit) -> Result<()>;

/// One text file that is being written.
struct Sink<'a> {
    context: &'a Context<'a>,
    settings: &'a Settings,
    /// What the data is called, for a format that must name it.
    name: &'a str,
    /// Without any capacity if each row is to leave at once.
    out: BufWriter<&'a mut dyn Write>,
    /// A writer adds each row as it emits it.
    written: Tally,
}

/// All the files that one input becomes.
struct Output<'a> {
    context: &'a Context<'a>,
    settings: &'a Settings,
    path_for: PathFor<'a>,
    name: String,
    throughput: Throughput,
}

impl Output<'_> {
    fn tree(&mut self, nested: Nested, tree: Value) -> Result<()> {
        let is_streamed = nested.takes_any_list || tree.is_record_list();
        match tree {
            Value::List(items) if is_streamed => self.records(nested, &records_of(items)),
            Value::Long(list) if is_streamed => {
                let context = self.context;
                self.records(nested, &(Box::new(|visit: Visit| list.each(context, visit)) as _))
            }
            tree => {
                self.throughput.read = Tally::row(tree.filled_scalars());
                self.file(None, |sink| (nested.tree)(sink, &tree))
            }
        }
    }

    fn records(&mut self, nested: Nested, records: &Records) -> Result<()> {
        self.throughput.read = self.file(None, |sink| write_records(nested, sink, records))?;
        Ok(())
    }

    fn tables(&mut self, method: Method, tables: &[Table]) -> Result<()> {
        match method {
            Method::AllTables(write) => {
                self.throughput.written = write(self.context, tables, &(self.path_for)(None)?)?;
            }
            #[cfg(feature = "parquet")]
            Method::Parquet => {
                for table in tables {
                    let path = (self.path_for)(Some(&table.name))?;
                    parquet::table(self.context, table, &path, &mut self.throughput)?;
                }
            }
            Method::FilePerTable(write) => {
                for table in tables {
                    self.file(Some(&table.name), |sink| write(sink, table))?;
                }
            }
            Method::Nested(nested) => {
                for table in tables {
                    self.file(Some(&table.name), |sink| table_as_records(nested, sink, table))?;
                    report_lone_header(self.context, table)?;
                }
            }
        }
        super::add_read(&mut self.throughput, tables)
    }

    fn file<T>(
        &mut self,
        table_name: Option<&str>,
        write: impl FnOnce(&mut Sink) -> Result<T>,
    ) -> Result<T> {
        let mut file = File::create((self.path_for)(table_name)?)?;
        let mut sink = Sink {
            context: self.context,
            settings: self.settings,
            name: table_name.unwrap_or(&self.name),
            out: BufWriter::with_capacity(BUFFER_BYTES, &mut file),
            written: Tally::default(),
        };

        let outcome = write(&mut sink)?;
        sink.out.flush()?;
        self.throughput.written += sink.written;
        Ok(outcome)
    }
}

/// Returns what has been read.
fn write_records(nested: Nested, sink: &mut Sink, records: &Records) -> Result<Tally> {
    let read = Cell::new(Tally::default());
    (nested.records)(sink, &|visit| {
        read.set(records(visit)?);
        Ok(())
    })?;
    Ok(read.get())
}

fn table_as_records(nested: Nested, sink: &mut Sink, table: &Table) -> Result<()> {
    report_renamed(sink.context, table, &table.keys());
    match nested.table {
        Some(write) => write(sink, table),
        None => (nested.records)(sink, &|visit| table.each_record(visit)),
    }
}

/// Names are written only with each record.
fn report_lone_header(context: &Context, table: &Table) -> Result<()> {
    if !table.has_header || table.header.is_empty() || table.read()?.items > table.title.items {
        return Ok(());
    }

    // Rows of empty cells are not counted, and yet are written.
    let mut has_rows = false;
    table.each_row(&mut |_| {
        has_rows = true;
        Ok(())
    })?;

    if !has_rows {
        let names = table.keys()[..table.header.len().min(NAMED_COLUMNS)].join(", ");
        let detail =
            format!("{} has a header and no rows, so its names are left out ({names})", table.name);
        context.lose(LossKind::Structure, detail);
    }
    Ok(())
}

fn report_renamed(context: &Context, table: &Table, keys: &[String]) {
    let renamed = table.header.iter().zip(keys).filter(|(name, key)| name != key);
    let new_names: Vec<&str> = renamed.map(|(_, key)| key.as_str()).take(NAMED_COLUMNS).collect();

    if table.has_header && !new_names.is_empty() {
        let new_names = new_names.join(", ");
        context.note(format_args!("columns with an empty or repeated name are called {new_names}"));
    }
}
