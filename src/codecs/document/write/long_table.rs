//! A document of tables that are written row by row, and never held whole.

use std::io::Write;

use super::{PictureStore, Settings, html, markdown};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Format, HTML};
use crate::codecs::document::page;
use crate::content::document::{LongTable, Metadata};

/// Tables want more room than running text.
const WIDE_BODY: &str = "<style>body { max-width: none }</style>\n";
const HEADING_LEVEL: u8 = 2;

/// Writes HTML, or for any other format Markdown.
pub(crate) fn long_tables(
    context: &Context,
    format: Format,
    tables: &[LongTable],
    settings: &Settings,
    out: &mut dyn Write,
) -> Result<()> {
    let is_page = format == HTML && !settings.is_fragment.get();
    if is_page {
        let opening = page::opening(&settings.fallback_title, &Metadata::default(), WIDE_BODY);
        out.write_all(opening.as_bytes())?;
    }

    for (index, table) in tables.iter().enumerate() {
        if index > 0 {
            out.write_all(b"\n")?;
        }
        match format {
            HTML => as_html(context, table, out)?,
            _ => as_markdown(context, table, settings, out)?,
        }
    }

    if is_page {
        out.write_all(page::CLOSING.as_bytes())?;
    }
    Ok(())
}

fn as_html(context: &Context, table: &LongTable, out: &mut dyn Write) -> Result<()> {
    let mut writer = html::Writer::new(context, html::Host::Page { keeps_design: false });
    for block in table.introduction(HEADING_LEVEL) {
        writer.block(&block)?;
    }
    writer.html += "<table>\n";
    writer.open_body(table.header.as_slice())?;

    (table.rows)(&mut |row| {
        writer.row(html::DATA_CELL, row)?;
        writer.html.push('\n');
        out.write_all(writer.html.as_bytes())?;
        writer.html.clear();
        Ok(())
    })?;

    writer.html += html::TABLE_END;
    writer.html.push('\n');
    for block in &table.afterword {
        writer.block(block)?;
    }
    Ok(out.write_all(writer.html.as_bytes())?)
}

fn as_markdown(
    context: &Context,
    table: &LongTable,
    settings: &Settings,
    out: &mut dyn Write,
) -> Result<()> {
    let mut writer = markdown::Writer::new(context, PictureStore::new(&settings.side_folder));
    for block in table.introduction(HEADING_LEVEL) {
        writeln!(out, "{}\n", writer.block(&block)?)?;
    }

    let header = table.header.as_deref().unwrap_or_default();
    writeln!(out, "{}", writer.pipe_header(header, &table.columns)?)?;

    (table.rows)(&mut |row| Ok(writeln!(out, "{}", writer.pipe_row(row, table.columns.len())?)?))?;

    for block in &table.afterword {
        writeln!(out, "\n{}", writer.block(block)?)?;
    }
    Ok(())
}
