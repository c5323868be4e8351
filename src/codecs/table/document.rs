//! Tables as the content of a document, for the writers of documents.

use std::cell::RefCell;

use super::add_read;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally, Throughput};
use crate::content::document::{Align, Aside, AsideKind, Block, Cell, Inline, LongTable};
use crate::content::table::{Comment, Kind, Table, is_filled};

/// Hands the tables of `source` to `write`, and tells the audit what that has taken of them.
pub(crate) fn write_with(
    context: &Context,
    source: &Source,
    tables: &[Table],
    write: impl FnOnce(&[LongTable]) -> Result<()>,
) -> Result<()> {
    let written = RefCell::new(Tally::default());

    let mut long_tables = Vec::new();
    for table in tables.iter().filter(|table| !table.header.is_empty()) {
        let heading = (tables.len() > 1).then(|| table.name.clone());
        long_tables.push(long_table(table, heading, &written)?);
    }
    write(&long_tables)?;

    let mut throughput = Throughput::new(Measure::Cells, source);
    throughput.written = written.take();
    add_read(&mut throughput, tables)?;

    // Titles are shown here, and need no excuse.
    throughput.as_text = std::mem::take(&mut throughput.excused);
    throughput.written += throughput.as_text;
    context.tally(throughput);
    Ok(())
}

fn long_table<'a>(
    table: &'a Table,
    heading: Option<String>,
    written: &'a RefCell<Tally>,
) -> Result<LongTable<'a>> {
    let columns = alignments(table)?;
    let named = table.header.iter().zip(&columns);
    let mut header: Vec<Cell> = named.map(|(name, &align)| Cell::plain(name, align)).collect();
    add_links(table, 0, &mut header);

    if table.has_header {
        let filled_names = table.header.iter().filter(|name| is_filled(name)).count();
        written.borrow_mut().overhead += filled_names as u64;
    }

    Ok(LongTable {
        heading,
        title: table.title_lines.clone(),
        columns,
        header: table.has_header.then(|| header.clone()),
        rows: Box::new(move |visit| rows(table, header.clone(), visit, &mut written.borrow_mut())),
        afterword: table.annotations.comments.iter().map(aside).collect(),
    })
}

fn add_links(table: &Table, row: usize, cells: &mut [Cell]) {
    let links = &table.annotations.links;
    if links.is_empty() {
        return;
    }

    for (column, cell) in cells.iter_mut().enumerate() {
        if let Some(address) = links.get(&(row, column)) {
            cell.link_to(address);
        }
    }
}

fn aside(Comment { subject, author, text }: &Comment) -> Block {
    let text = format!("{subject}: {text}");
    let blocks = Block::paragraph(Inline::broken(text.lines())).into_iter().collect();
    Block::Aside(Aside { kind: AsideKind::Comment { author: author.clone() }, blocks })
}

/// Every row takes the memory and the alignment of the same `cells`.
fn rows(
    table: &Table,
    mut cells: Vec<Cell>,
    visit: &mut dyn FnMut(&[Cell]) -> Result<()>,
    written: &mut Tally,
) -> Result<()> {
    let mut number = 0;
    table.each_row(&mut |row| {
        let mut filled = 0;
        for (cell, value) in cells.iter_mut().zip(row) {
            cell.set_plain(value.text);
            filled += u64::from(value.is_filled());
        }

        number += 1;
        add_links(table, number, &mut cells);
        visit(&cells)?;
        *written += Tally::row(filled);
        Ok(())
    })
}

/// A column of nothing but numbers is aligned to the right.
fn alignments(table: &Table) -> Result<Vec<Option<Align>>> {
    // `None` until the column has had a value.
    let mut are_numeric: Vec<Option<bool>> = vec![None; table.header.len()];

    table.each_row(&mut |row| {
        for (is_numeric, cell) in are_numeric.iter_mut().zip(row) {
            if cell.kind != Kind::Null && *is_numeric != Some(false) {
                *is_numeric = Some(cell.kind == Kind::Number);
            }
        }
        Ok(())
    })?;

    let columns = are_numeric.into_iter();
    Ok(columns.map(|is_numeric| (is_numeric == Some(true)).then_some(Align::Right)).collect())
}
