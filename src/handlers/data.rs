//! Tables and structured data.

use std::fs::File;
use std::io::{BufWriter, Read, Write};

use crate::base::error::Result;
use crate::base::format::{CSV, Category, Format, GFM, HTML, MARKDOWN, TEXT, TSV};
use crate::base::loss::LossKind;
use crate::base::pipe::Pipe;
use crate::base::source::Source;
use crate::codecs::document::read::formats_with_tables;
use crate::codecs::document::write::PACKAGES;
use crate::codecs::table::typing::{Typing, stated};
use crate::codecs::table::{document, extract, flow, join, read, tabulate, write};
use crate::content::table::{Data as Content, Table};
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::{Part, Step};
use crate::handlers::document::{read_natively, write_long_tables};
use crate::handlers::preferences;

/// An input that has the stated delimiter shows it within this many bytes.
const DELIMITER_SAMPLE_BYTES: u64 = 1 << 16;
const BUFFER_BYTES: usize = 1 << 18;

pub(super) struct Data;

impl Handler for Data {
    fn name(&self) -> &'static str {
        "data"
    }

    fn abilities(&self) -> Vec<Ability> {
        let read = read::formats();
        let documents = [formats_with_tables(), vec![TEXT]].concat();
        vec![
            Ability::new(&read, &write::formats()),
            Ability::new(&read, &[MARKDOWN, GFM]).onward(Onward::Nowhere),
            Ability::new(&read, PACKAGES).onward(Onward::Nowhere),
            Ability::new(&read, &[HTML])
                .penalty(preferences::TABLE_AS_PAGE)
                .onward(Onward::AnyMedium),
            Ability::new(&documents, &write::formats())
                .first_only()
                .onward(Onward::Nowhere)
                .on_request(),
            Ability::new(&[read, documents].concat(), &write::formats_for_several())
                .joins()
                .first_only()
                .onward(Onward::Nowhere)
                .on_request(),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let [source] = step.inputs else { return join_inputs(step) };
        let delimiters = Delimiters::of(step, source)?;
        if is_document(source) {
            let tables = with_stated_types(step, tables_of_document(step, source)?)?;
            return write_data(step, tables, delimiters.output);
        }

        let settings = read_settings(step, delimiters.input);
        let before_reading = step.savepoint();
        let content = read::data(step, source, &settings)?;

        // Reading has only checked it, and a copy loses nothing.
        if source.format == step.to
            && settings.types.is_none()
            && let Some(copier) = read::copier(source.format, &settings.sheet)
        {
            step.roll_back(before_reading);
            return (copier.write)(step, source, &step.output()?);
        }

        if matches!(step.to, HTML | MARKDOWN | GFM) || PACKAGES.contains(&step.to) {
            return write_document(step, content);
        }
        write_data(step, content, delimiters.output)
    }

    fn flow(&self, step: &Step, pipe: Pipe) -> Result<()> {
        let delimiters = Delimiters::of(step, step.input())?;
        let reading = read_settings(step, delimiters.input);
        let writing = write_settings(step, delimiters.output);
        flow::convert(step, step.input(), pipe, &reading, &writing)
    }
}

/// Plain text is read as delimited.
fn is_document(source: &Source) -> bool {
    source.format.medium() == Category::Document && source.format != TEXT
}

fn read_settings(step: &Step, delimiter: Option<u8>) -> read::Settings {
    let options = step.options.deferred();
    read::Settings {
        sheet: options.sheet(),
        delimiter,
        no_header: options.no_header(),
        strings: options.strings(),
        types: step.options.types(),
        wanted: write::wanted_by(step.to),
    }
}

fn write_settings(step: &Step, delimiter: Option<u8>) -> write::Settings {
    let options = step.options.deferred();
    write::Settings { format: step.to, sheet: options.sheet(), delimiter, excel: options.excel() }
}

/// Every table of every input becomes a sheet or a table of the one output.
fn join_inputs(step: &Step) -> Result<()> {
    let mut members = Vec::new();
    for source in step.inputs {
        let tables = step.about(Some(&source.origin), || tables_to_join(step, source))?;
        members.push(join::Member { source, tables });
    }

    // A stated column need not be in every input.
    write_data(step, with_stated_types(step, join::tables(members))?, None)
}

fn tables_to_join<'a>(step: &'a Step, source: &Source) -> Result<Vec<Table<'a>>> {
    if is_document(source) {
        return tables_of_document(step, source);
    }

    let settings = read_settings(step, Delimiters::of(step, source)?.input);
    let content = read::before_stated_types(step, source, &settings)?;
    tabulate::tables(step, source, content, &settings.sheet)
}

fn tables_of_document<'a>(step: &Step, source: &Source) -> Result<Vec<Table<'a>>> {
    // All but the tables is left out at the user's wish. What could not be read may have been one.
    let before_reading = step.savepoint();
    let document = read_natively(step, source)?;
    step.roll_back_but(before_reading, &[LossKind::Pages, LossKind::Glyphs]);

    let wanted = write::wanted_by(step.to);
    let types = step.options.types();
    let settings = extract::Settings {
        sheet: step.options.deferred().sheet(),
        no_header: step.options.no_header(),
        typing: Typing::new(wanted, &step.options.deferred().strings(), &types).of_document(),
        is_grid: wanted.grid,
    };
    extract::tables(step, source, &document, &settings)
}

fn with_stated_types<'a>(step: &Step, tables: Vec<Table<'a>>) -> Result<Content<'a>> {
    match step.options.types() {
        Some(types) => stated::apply(step, Content::Tables(tables), &types),
        None => Ok(Content::Tables(tables)),
    }
}

fn write_data<'a>(step: &'a Step, content: Content<'a>, delimiter: Option<u8>) -> Result<()> {
    let settings = write_settings(step, delimiter);
    write::data(step, step.input(), content, &settings, &|table| match table {
        Some(name) => step.part(Part::Name(name.into())),
        None => step.output(),
    })
}

fn write_document<'a>(step: &'a Step, content: Content<'a>) -> Result<()> {
    let tables = tabulate::tables(step, step.input(), content, &step.options.deferred().sheet())?;
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, File::create(step.output()?)?);

    document::write_with(step, step.input(), &tables, |tables| {
        write_long_tables(step, tables, &mut out)
    })?;
    Ok(out.flush()?)
}

/// The end of the conversion that `--delimiter` speaks of: the input, if that can have it.
#[derive(Default)]
struct Delimiters {
    input: Option<u8>,
    output: Option<u8>,
}

impl Delimiters {
    fn of(step: &Step, source: &Source) -> Result<Self> {
        let is_read = is_delimited(source.format) || source.format == TEXT;
        let is_written = is_delimited(step.to);
        if !is_read && !is_written {
            return Ok(Self::default());
        }
        let Some(stated) = step.options.delimiter() else { return Ok(Self::default()) };

        let mut head = Vec::new();
        File::open(&source.path)?.take(DELIMITER_SAMPLE_BYTES).read_to_end(&mut head)?;

        if is_read && (head.contains(&stated) || !is_written) {
            return Ok(Self { input: Some(stated), output: None });
        }
        Ok(Self { input: None, output: Some(stated) })
    }
}

fn is_delimited(format: Format) -> bool {
    matches!(format, CSV | TSV)
}
