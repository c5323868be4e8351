//! Tables and structured data.

mod number;
mod read;
mod table;
mod tabulate;
mod value;
mod write;

use std::fs;
use std::io::Read;

use table::Table;
use value::Value;

use crate::base::error::{Error, Result};
use crate::base::format::{
    CSV, Format, GFM, HTML, JSON, JSONL, MARKDOWN, ODS, SQLITE, TOML, TSV, XLS, XLSB, XLSX, XML,
    YAML,
};
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::preferences;

const WRITTEN: [Format; 9] = [CSV, TSV, JSON, JSONL, YAML, TOML, XML, XLSX, SQLITE];

/// Takes each record in turn.
type Visit<'v> = &'v mut dyn FnMut(&Value) -> Result<()>;
/// Goes through a list of records, as often as it is called, without holding them.
type Records<'a> = Box<dyn Fn(Visit) -> Result<()> + 'a>;

/// What a file holds.
enum Content<'a> {
    Tree(Value),
    Records(Records<'a>),
    Tables(Vec<Table<'a>>),
}

pub(super) struct Data;

impl Handler for Data {
    fn name(&self) -> &'static str {
        "data"
    }

    fn abilities(&self) -> Vec<Ability> {
        let read = [WRITTEN.as_slice(), &[XLS, XLSB, ODS]].concat();
        vec![
            Ability::new(&read, &WRITTEN),
            Ability::new(&read, &[MARKDOWN, GFM]).onward(Onward::Nowhere),
            Ability::new(&read, &[HTML])
                .penalty(preferences::TABLE_AS_PAGE)
                .onward(Onward::AnyMedium),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let (from, losses_before) = (step.input().format, step.savepoint());
        let content = read::content(step)?;
        // Once checked, these are best left as they are: with comments, formulas or indexes.
        let is_unchanged = from == step.to
            && (matches!(from, YAML | TOML)
                || (matches!(from, XML | XLSX | SQLITE) && step.options.sheet().is_none()));
        if !is_unchanged {
            return write::output(step, content);
        }
        step.roll_back(losses_before);
        match from {
            SQLITE => read::sqlite::copy(step),
            YAML | TOML => Ok(fs::write(step.output()?, step.read_text(step.input())?)?),
            _ => Ok(std::io::copy(
                &mut fs::File::open(&step.input().path)?,
                &mut fs::File::create(step.output()?)?,
            )
            .map(drop)?),
        }
    }
}

/// The name of a table that has none of its own.
fn stem(step: &Step) -> String {
    step.input().stem_or("data")
}

/// The place among `names` of the one that `--sheet` asks for, if it does.
fn chosen_sheet(step: &Step, names: &[String]) -> Result<Option<usize>> {
    let Some(wanted) = step.options.sheet() else { return Ok(None) };
    let by_number =
        || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&index| index < names.len());
    let found = names
        .iter()
        .position(|name| *name == wanted)
        .or_else(|| names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()))
        .or_else(by_number);
    found.map(Some).ok_or_else(|| {
        Error::failed(format_args!("it has no sheet or table \"{wanted}\""))
            .with_hint(format!("give --sheet one of: {}", names.join(", ")))
    })
}

/// `--delimiter`, for reading and for writing. It speaks of the input if that can have it.
fn delimiters(step: &Step) -> Result<(Option<u8>, Option<u8>)> {
    let Some(stated) = step.options.delimiter() else { return Ok((None, None)) };
    let mut head = Vec::new();
    fs::File::open(&step.input().path)?.take(1 << 16).read_to_end(&mut head)?;
    let is_for_input = matches!(step.input().format, CSV | TSV)
        && (head.contains(&stated) || !matches!(step.to, CSV | TSV));
    Ok(if is_for_input { (Some(stated), None) } else { (None, Some(stated)) })
}
