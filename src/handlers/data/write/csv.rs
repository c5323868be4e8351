//! CSV and TSV.

use std::borrow::Cow;
use std::io::Write;

use super::super::table::{Cell, Table};
use super::super::value::Kind;
use super::Out;
use crate::base::error::{Error, Result};
use crate::base::format::TSV;
use crate::engine::step::Step;

pub(super) fn write(step: &Step, table: &Table, out: &mut Out) -> Result<()> {
    let (_, stated) = super::super::delimiters(step)?;
    let is_for_excel = step.options.excel();
    out.write_all(if is_for_excel { "\u{FEFF}".as_bytes() } else { b"" })?;
    let mut writer = csv::WriterBuilder::new()
        .delimiter(stated.unwrap_or(if step.to == TSV { b'\t' } else { b',' }))
        .terminator(if is_for_excel { csv::Terminator::CRLF } else { csv::Terminator::Any(b'\n') })
        .from_writer(out);
    let (mut count, mut first_formula) = (0, None);
    let mut write_row = |row: &[Cell]| {
        count += 1;
        let field = |index: usize| {
            let cell = row[index];
            let is_formula = cell.kind == Kind::Text && would_run(cell.text);
            first_formula = first_formula.or(is_formula.then_some(count));
            if is_formula && is_for_excel {
                Cow::Owned(format!("'{}", cell.text).into_bytes())
            } else {
                Cow::Borrowed(cell.text.as_bytes())
            }
        };
        writer.write_record((0..row.len()).map(field)).map_err(|error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error.into(),
            other => Error::failed(format_args!("writing a row failed: {other:?}")),
        })
    };
    if table.header.is_empty() {
        return Ok(());
    }
    if table.has_header {
        write_row(
            &table.header.iter().map(|text| Cell { kind: Kind::Text, text }).collect::<Vec<_>>(),
        )?;
    }
    (table.rows)(&mut write_row)?;
    match first_formula {
        Some(row) if is_for_excel => step.note(format_args!("cells that would run as formulas, first in row {row}, now begin with '")),
        Some(row) => step.note(format_args!("a spreadsheet would run a cell in row {row} as a formula; --excel neutralizes such cells")),
        None => {}
    }
    Ok(writer.flush()?)
}

fn would_run(text: &str) -> bool {
    let text = text.trim_start_matches(['\t', '\r']);
    let is_number = || {
        text[1..].bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte))
            || text.parse::<f64>().is_ok()
    };
    text.len() > 1
        && (text.starts_with(['=', '@']) || (text.starts_with(['+', '-']) && !is_number()))
}
