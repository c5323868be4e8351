//! The tables of a document, as data.

use super::typing::Typing;
use super::{Sheet, chosen_sheet, name_of};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::content::document::{self, Block, Document, Inline, PlacedCell, Style};
use crate::content::table::{Cell, Table};

/// Merged cells and ragged rows let a small document describe a huge grid.
const MAX_CELLS: usize = 50_000_000;

const DIGITS_AND_SIGNS: &str = "0123456789+-−()";
const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁽⁾";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₊₋₋₍₎";

pub(crate) struct Settings {
    pub sheet: Sheet,
    pub no_header: bool,
    pub typing: Typing,
    /// Cells keep their places. Otherwise each row becomes a record, which must stand alone.
    pub is_grid: bool,
}

/// In reading order. Several are called `table1`, `table2` and so on.
pub(crate) fn tables<'a>(
    context: &Context,
    source: &Source,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<Table<'a>>> {
    let mut found = Vec::new();
    for block in document.blocks().chain(document.notes.iter().flatten()) {
        collect(block, &mut found);
    }
    found.retain(|table| has_text(table));

    let names: Vec<String> = match found.len() {
        0 => {
            return Err(Error::failed("it has no table")
                .with_hint("convert it to markdown or text to get all of its content"));
        }
        1 => vec![name_of(source)],
        count => (1..=count).map(|number| format!("table{number}")).collect(),
    };
    let chosen = chosen_sheet(&settings.sheet, &names)?;

    let mut tables = Vec::new();
    for (index, (table, name)) in found.into_iter().zip(names).enumerate() {
        context.checkpoint()?;
        if chosen.is_none_or(|chosen| chosen == index) {
            tables.push(as_data(context, name, table, settings)?);
        }
    }
    Ok(tables)
}

fn collect<'d>(block: &'d Block, found: &mut Vec<&'d document::Table>) {
    let inner: Vec<&Block> = match block {
        Block::Table(table) => {
            found.push(table);
            table.cells().flat_map(|cell| &cell.blocks).collect()
        }
        Block::Quote(blocks) => blocks.iter().collect(),
        Block::Aside(aside) => aside.blocks.iter().collect(),
        Block::Figure(figure) => figure.content.iter().collect(),
        Block::List(list) => list.items.iter().flat_map(|item| &item.blocks).collect(),
        Block::Definitions(entries) => entries.iter().flat_map(|entry| &entry.details).collect(),
        Block::Heading(_)
        | Block::Paragraph(_)
        | Block::Code { .. }
        | Block::Rule
        | Block::PageBreak => return,
    };

    for block in inner {
        collect(block, found);
    }
}

fn has_text(table: &document::Table) -> bool {
    let mut has_text = false;
    for cell in table.cells() {
        document::for_each_line(&cell.blocks, &mut |line| {
            has_text |= !document::words(line).trim().is_empty();
        });
    }
    has_text
}

fn as_data<'a>(
    context: &Context,
    name: String,
    table: &document::Table,
    settings: &Settings,
) -> Result<Table<'a>> {
    let header_rows = match settings {
        Settings { no_header: true, .. } => 0,
        Settings { is_grid: true, .. } => 1,
        _ => header_depth(table),
    };
    let mut rows = texts(context, table, settings.is_grid, header_rows)?;
    let column_count = rows[0].len();

    let heads: Vec<Vec<String>> = rows.drain(..header_rows).collect();
    let header = (0..column_count).map(|column| column_name(&heads, column)).collect();

    // An empty cell is a text only among other texts of a record.
    let has_nulls = |column: usize| {
        let is_unused = rows.iter().all(|row| row[column].is_empty());
        !settings.typing.keeps_text() && (settings.is_grid || is_unused)
    };
    let have_nulls: Vec<bool> = (0..column_count).map(has_nulls).collect();

    let mut data = Table::new(name, header, move |visit| {
        let mut read = Tally::default();
        for row in &rows {
            let texts = row.iter().zip(&have_nulls);
            let cells: Vec<Cell> = texts.map(|(text, &has_nulls)| cell(text, has_nulls)).collect();

            read += Tally::row(cells.iter().filter(|cell| cell.is_filled()).count() as u64);
            visit(&cells)?;
        }
        Ok(read)
    });
    data.has_header = header_rows > 0;
    settings.typing.table(context, data)
}

/// Where some headings span columns and others reach down, the rows beside those are headings too,
/// though the document may mark only the first.
fn header_depth(table: &document::Table) -> usize {
    let marked = table.header_rows.clamp(1, table.rows.len());
    let first_row = &table.rows[0];

    let reach = first_row.iter().map(|cell| cell.rows).max().unwrap_or(1);
    let has_groups = first_row.iter().any(|cell| cell.columns > 1 && cell.rows < reach);
    if has_groups && reach < table.rows.len() { marked.max(reach) } else { marked }
}

/// A merged cell's text stands in its first place. For records it is also a name for each column
/// that it heads, and a value of each row that it labels.
fn texts(
    context: &Context,
    table: &document::Table,
    is_grid: bool,
    header_rows: usize,
) -> Result<Vec<Vec<String>>> {
    let grid = table.grid();
    if grid.rows.len().saturating_mul(grid.column_count) > MAX_CELLS {
        let cause = format!("a table has more than {MAX_CELLS} cells");
        return Err(Error::limit(cause, "choose another table with --sheet"));
    }

    let mut rows = vec![vec![String::new(); grid.column_count]; grid.rows.len()];
    for (top, placed) in grid.rows.iter().enumerate() {
        context.checkpoint()?;
        for &PlacedCell { column, cell } in placed {
            let (height, width) = match is_grid {
                true => (1, 1),
                false if top < header_rows => (1, cell.columns),
                false => (cell.rows, 1),
            };

            let text = text_of(context, &cell.blocks);
            for row in rows[top..].iter_mut().take(height) {
                row[column..column + width].fill(text.clone());
            }
        }
    }
    Ok(rows)
}

fn column_name(heads: &[Vec<String>], column: usize) -> String {
    let mut parts: Vec<&str> = heads.iter().map(|row| row[column].as_str()).collect();
    parts.retain(|part| !part.is_empty());
    parts.join(" ")
}

fn cell(text: &str, has_nulls: bool) -> Cell<'_> {
    if has_nulls && text.is_empty() { Cell::NULL } else { Cell::text(text) }
}

fn text_of(context: &Context, blocks: &[Block]) -> String {
    let mut lines = Vec::new();
    document::for_each_line(blocks, &mut |line| lines.push(spelled(context, line)));

    lines.retain(|line| !line.trim().is_empty());
    lines.join("\n").trim().to_owned()
}

fn spelled(context: &Context, line: &[Inline]) -> String {
    let mut text = String::new();
    for inline in line {
        match inline {
            Inline::Styled(Style::Superscript, inner) => {
                text += &shifted(&spelled(context, inner), SUPERSCRIPTS, '^');
            }
            Inline::Styled(Style::Subscript, inner) => {
                text += &shifted(&spelled(context, inner), SUBSCRIPTS, '_');
            }
            Inline::Styled(Style::Struck, inner) => {
                text += &format!("~~{}~~", spelled(context, inner));
            }
            Inline::Styled(_, inner) => text += &spelled(context, inner),
            Inline::Link(address, inner) => {
                let shown = spelled(context, inner);
                if !address.starts_with('#') && !address.contains(shown.trim()) {
                    context.lose(LossKind::Structure, "links in the tables keep only their text");
                }
                text += &shown;
            }
            Inline::Picture(picture) => {
                context.lose(LossKind::Resource, "pictures in the tables are left out");
                text += &picture.description;
            }
            Inline::Checkbox(is_ticked) => text.push(if *is_ticked { '☒' } else { '☐' }),
            Inline::Note(_) => {
                context.lose(LossKind::Structure, "footnotes of the tables are left out");
            }
            Inline::Text(_)
            | Inline::Code(_)
            | Inline::Math(_)
            | Inline::Anchor(_)
            | Inline::Break
            | Inline::Field(..)
            | Inline::Unsupported(_) => text += &document::words(std::slice::from_ref(inline)),
        }
    }
    text
}

/// Raised or lowered text in a form that cannot be taken for more digits: `10³`, or else `12^a`.
fn shifted(text: &str, forms: &str, mark: char) -> String {
    let form_of = |character| {
        let place = DIGITS_AND_SIGNS.chars().position(|plain| plain == character)?;
        forms.chars().nth(place)
    };

    match text.chars().map(form_of).collect() {
        Some(shifted) => shifted,
        None if text.starts_with(char::is_alphanumeric) => format!("{mark}{text}"),
        None => text.to_owned(),
    }
}
