//! Tables in Markdown and HTML.

use std::io::Write;

use crate::base::error::Result;
use crate::base::format::HTML;
use crate::codecs::document::page::{self, escape_markup};
use crate::codecs::document::write::markdown;
use crate::content::table::{Cell, Kind, Table};
use crate::engine::step::Step;

type Out = std::io::BufWriter<std::fs::File>;

pub(super) fn write(step: &Step, tables: &[Table], out: &mut Out) -> Result<()> {
    let is_page = step.to == HTML && step.is_last && !step.options.fragment();
    let (opening, closing) = match is_page {
        true => page::frame(
            &page::fallback_title(step.input()),
            None,
            "<style>body { max-width: none }</style>\n",
        ),
        false => Default::default(),
    };
    out.write_all(opening.as_bytes())?;
    for (index, table) in tables.iter().enumerate().filter(|(_, table)| !table.header.is_empty()) {
        out.write_all(if index > 0 { b"\n" } else { b"" })?;
        let heading = Some(table.name.as_str()).filter(|_| tables.len() > 1);
        let write = if step.to == HTML { as_html } else { as_markdown };
        write(table, heading, &numeric_columns(table)?, out)?;
    }
    Ok(out.write_all(closing.as_bytes())?)
}

fn numeric_columns(table: &Table) -> Result<Vec<bool>> {
    let mut columns = vec![None; table.header.len()];
    table.each_row(&mut |row| {
        let filled = columns.iter_mut().zip(row).filter(|(_, cell)| cell.kind != Kind::Null);
        filled.for_each(|(column, cell)| {
            *column = Some(column.unwrap_or(true) && cell.kind == Kind::Number)
        });
        Ok(())
    })?;
    Ok(columns.into_iter().map(|column| column == Some(true)).collect())
}

fn with_breaks(text: String) -> String {
    if text.contains(['\r', '\n']) {
        text.replace("\r\n", "<br>").replace(['\r', '\n'], "<br>")
    } else {
        text
    }
}

fn header_cells<'t>(table: &'t Table) -> Vec<Cell<'t>> {
    table
        .header
        .iter()
        .map(|text| Cell { kind: Kind::Text, text: if table.has_header { text } else { "" } })
        .collect()
}

fn as_markdown(
    table: &Table,
    heading: Option<&str>,
    numeric: &[bool],
    out: &mut Out,
) -> Result<()> {
    heading
        .iter()
        .try_for_each(|name| writeln!(out, "## {}\n", with_breaks(markdown::escape(name))))?;
    let line = |row: &[Cell]| {
        row.iter()
            .map(|cell| format!("| {} ", with_breaks(markdown::escape(cell.text))))
            .collect::<String>()
    };
    let rule: String =
        numeric.iter().map(|&is_numeric| if is_numeric { "| --: " } else { "| --- " }).collect();
    writeln!(out, "{}|\n{rule}|", line(&header_cells(table)))?;
    table.each_row(&mut |row| Ok(writeln!(out, "{}|", line(row))?))
}

fn as_html(table: &Table, heading: Option<&str>, numeric: &[bool], out: &mut Out) -> Result<()> {
    heading.iter().try_for_each(|name| writeln!(out, "<h2>{}</h2>", escape_markup(name)))?;
    let line = |tag: &str, row: &[Cell]| {
        let cell = |(cell, &is_numeric): (&Cell, &bool)| {
            let align = if is_numeric { " align=\"right\"" } else { "" };
            format!("<{tag}{align}>{}</{tag}>", with_breaks(escape_markup(cell.text)))
        };
        format!("<tr>{}</tr>", row.iter().zip(numeric).map(cell).collect::<String>())
    };
    let head =
        table.has_header.then(|| format!("<thead>{}</thead>\n", line("th", &header_cells(table))));
    writeln!(out, "<table>\n{}<tbody>", head.unwrap_or_default())?;
    table.each_row(&mut |row| Ok(writeln!(out, "{}", line("td", row))?))?;
    Ok(writeln!(out, "</tbody>\n</table>")?)
}
