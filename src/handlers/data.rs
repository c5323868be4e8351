//! Tables and structured data.

use std::fs::File;
use std::io::{BufWriter, Read, Write};

use crate::base::error::Result;
use crate::base::format::{CSV, Category, Format, GFM, HTML, MARKDOWN, TEXT, TSV};
use crate::base::loss::LossKind;
use crate::codecs::document::read::formats_with_tables;
use crate::codecs::document::write::PACKAGES;
use crate::codecs::table::typing::{Typing, stated};
use crate::codecs::table::{document, extract, read, tabulate, write};
use crate::content::table::Data as Content;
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
        vec![
            Ability::new(&read, &write::formats()),
            Ability::new(&read, &[MARKDOWN, GFM]).onward(Onward::Nowhere),
            Ability::new(&read, PACKAGES).onward(Onward::Nowhere),
            Ability::new(&read, &[HTML])
                .penalty(preferences::TABLE_AS_PAGE)
                .onward(Onward::AnyMedium),
            Ability::new(&[formats_with_tables(), vec![TEXT]].concat(), &write::formats())
                .first_only()
                .onward(Onward::Nowhere)
                .on_request(),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.input();
        let options = step.options.deferred();
        let delimiters = Delimiters::of(step)?;
        if source.format.medium() == Category::Document && source.format != TEXT {
            return write_data(step, tables_of_document(step)?, delimiters.output);
        }

        let settings = read::Settings {
            sheet: options.sheet(),
            delimiter: delimiters.input,
            no_header: options.no_header(),
            strings: options.strings(),
            types: step.options.types(),
            wanted: write::wanted_by(step.to),
        };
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
}

fn tables_of_document<'a>(step: &Step) -> Result<Content<'a>> {
    // All but the tables is left out at the user's wish. What could not be read may have been one.
    let before_reading = step.savepoint();
    let document = read_natively(step)?;
    step.roll_back_but(before_reading, &[LossKind::Pages, LossKind::Glyphs]);

    let wanted = write::wanted_by(step.to);
    let types = step.options.types();
    let settings = extract::Settings {
        sheet: step.options.deferred().sheet(),
        no_header: step.options.no_header(),
        typing: Typing::new(wanted, &step.options.deferred().strings(), &types),
        is_grid: wanted.grid,
    };

    let tables = Content::Tables(extract::tables(step, step.input(), &document, &settings)?);
    match &types {
        Some(types) => stated::apply(step, tables, types),
        None => Ok(tables),
    }
}

fn write_data<'a>(step: &'a Step, content: Content<'a>, delimiter: Option<u8>) -> Result<()> {
    let options = step.options.deferred();
    let settings = write::Settings {
        format: step.to,
        sheet: options.sheet(),
        delimiter,
        excel: options.excel(),
    };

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
    fn of(step: &Step) -> Result<Self> {
        let is_read = is_delimited(step.input().format) || step.input().format == TEXT;
        let is_written = is_delimited(step.to);
        if !is_read && !is_written {
            return Ok(Self::default());
        }
        let Some(stated) = step.options.delimiter() else { return Ok(Self::default()) };

        let mut head = Vec::new();
        File::open(&step.input().path)?.take(DELIMITER_SAMPLE_BYTES).read_to_end(&mut head)?;

        if is_read && (head.contains(&stated) || !is_written) {
            return Ok(Self { input: Some(stated), output: None });
        }
        Ok(Self { input: None, output: Some(stated) })
    }
}

fn is_delimited(format: Format) -> bool {
    matches!(format, CSV | TSV)
}
