//! `--types`, on any data. A first pass checks every value, so that the second cannot fail.

use std::fmt::Display;
use std::mem;
use std::sync::Arc;

use indexmap::IndexSet;

use super::date::{self, Order};
use super::figure::Figure;
use super::rewrite::{self, Rewrite};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::testimony::Tally;
use crate::base::types::{ColumnType, Types};
use crate::content::table::number::DecimalMark;
use crate::content::table::{Cell, Data, Kind, Path, Scalar, Table, Value, Visit};

const TRUE_WORDS: [&str; 5] = ["true", "t", "yes", "y", "1"];
const FALSE_WORDS: [&str; 5] = ["false", "f", "no", "n", "0"];
/// An error lists this many columns at most.
const LISTED_COLUMNS: usize = 50;

/// In structured data, a column is named by its keys from the nearest list, as `a.b`.
pub(crate) fn apply<'a>(context: &Context, mut data: Data<'a>, types: &Types) -> Result<Data<'a>> {
    let mut survey = TreeSurvey::new(types);
    match &mut data {
        Data::Tables(all) => return tables(context, mem::take(all), types).map(Data::Tables),
        Data::Records(records) => survey.add_items(records)?,
        Data::Tree(tree) => {
            survey.add(tree, &Path::Root)?;
            for list in rewrite::long_lists(tree) {
                survey.add_items(&|visit| list.each(context, visit))?;
            }
        }
    }
    Ok(rewrite::values(data, Arc::new(survey.finish(context)?)))
}

fn tables<'a>(context: &Context, all: Vec<Table<'a>>, types: &Types) -> Result<Vec<Table<'a>>> {
    check_names(types, all.iter().flat_map(Table::keys).collect())?;

    let stated = |each: Table<'a>| {
        let input = each.input.clone();
        context.about(input.as_deref(), || table(context, each, types))
    };
    all.into_iter().map(stated).collect()
}

fn check_names(types: &Types, found: IndexSet<String>) -> Result<()> {
    let used: Vec<usize> = found.iter().filter_map(|key| types.place_of(key)).collect();
    let Some(unused) = (0..types.columns.len()).find(|place| !used.contains(place)) else {
        return Ok(());
    };

    let mut names: Vec<&str> = found.iter().map(String::as_str).take(LISTED_COLUMNS).collect();
    if found.len() > LISTED_COLUMNS {
        names.push("…");
    }
    Err(Error::failed(format_args!("it has no column \"{}\"", types.columns[unused].name))
        .with_hint(format_args!("give --types some of: {}", names.join(", "))))
}

fn table<'a>(context: &Context, table: Table<'a>, types: &Types) -> Result<Table<'a>> {
    let keys = table.keys();
    let mut surveys: Vec<Option<Survey>> =
        keys.iter().map(|key| types.place_of(key).map(|place| Survey::new(types, place))).collect();
    if surveys.iter().all(Option::is_none) {
        return Ok(table);
    }

    let mut row = usize::from(table.has_header);
    table.each_row(&mut |cells| {
        row += 1;
        for (survey, &cell) in surveys.iter_mut().zip(cells) {
            if let Some(survey) = survey {
                let name = survey.name;
                survey.add(cell, &format_args!("row {row}, column {name}"))?;
            }
        }
        Ok(())
    })?;

    let mut conversions = Vec::new();
    for survey in surveys {
        let conversion = survey.map(|survey| survey.finish(context, table.decimal_mark));
        conversions.push(conversion.transpose()?);
    }
    Ok(table.with_cells(move |index, cell| {
        conversions[index].and_then(|conversion| conversion.of(cell)).unwrap_or(cell.into())
    }))
}

/// The stated columns of structured data, in the order of `types`.
struct TreeSurvey<'t> {
    types: &'t Types,
    surveys: Vec<Survey<'t>>,
    found: IndexSet<String>,
}

impl<'t> TreeSurvey<'t> {
    fn new(types: &'t Types) -> Self {
        let surveys = (0..types.columns.len()).map(|place| Survey::new(types, place)).collect();
        Self { types, surveys, found: IndexSet::new() }
    }

    fn add_items(&mut self, each: &dyn Fn(Visit) -> Result<Tally>) -> Result<()> {
        let mut index = 0;
        each(&mut |item| {
            self.add(&mut item.clone(), &Path::Index(&Path::Root, index))?;
            index += 1;
            Ok(())
        })?;
        Ok(())
    }

    fn add(&mut self, value: &mut Value, path: &Path) -> Result<()> {
        each_scalar(value, "", path, &mut |column, path, kind, text| {
            if !self.found.contains(column) {
                self.found.insert(column.into());
            }
            match self.types.place_of(column) {
                Some(place) => self.surveys[place].add(Cell { kind: *kind, text }, path),
                None => Ok(()),
            }
        })
    }

    fn finish(self, context: &Context) -> Result<TreeConversions> {
        check_names(self.types, self.found)?;

        let surveys = self.surveys.into_iter();
        let conversions = surveys.map(|survey| survey.finish(context, DecimalMark::Point));
        Ok(TreeConversions {
            types: self.types.clone(),
            conversions: conversions.collect::<Result<_>>()?,
        })
    }
}

struct TreeConversions {
    types: Types,
    conversions: Vec<Conversion>,
}

impl Rewrite for TreeConversions {
    fn apply(&self, value: &mut Value) {
        // Only the visitor could fail, and this one does not.
        let _ = each_scalar(value, "", &Path::Root, &mut |column, _, kind, text| {
            if let Some(place) = self.types.place_of(column)
                && let Some(scalar) = self.conversions[place].of(Cell { kind: *kind, text })
            {
                (*kind, *text) = (scalar.kind, scalar.text.into_owned());
            }
            Ok(())
        });
    }
}

/// Takes the name of a scalar's column, its place, and its parts.
type VisitScalar<'v> = &'v mut dyn FnMut(&str, &Path, &mut Kind, &mut String) -> Result<()>;

fn each_scalar(value: &mut Value, column: &str, path: &Path, visit: VisitScalar) -> Result<()> {
    match value {
        Value::Scalar(kind, text) => visit(column, path, kind, text)?,
        Value::Long(_) => {}
        Value::List(items) => {
            for (index, item) in items.iter_mut().enumerate() {
                let column = if matches!(item, Value::Map(_)) { "" } else { column };
                each_scalar(item, column, &Path::Index(path, index), visit)?;
            }
        }
        Value::Map(entries) => {
            for (key, item) in entries {
                let dot = if column.is_empty() { "" } else { "." };
                each_scalar(item, &format!("{column}{dot}{key}"), &Path::Key(path, key), visit)?;
            }
        }
    }
    Ok(())
}

/// One way to read the values of a column.
#[derive(Clone, Copy)]
enum Conversion {
    Text,
    Number(DecimalMark),
    Date(Order),
    Boolean,
}

impl Conversion {
    /// `None` if the cell does not fit.
    fn of(self, cell: Cell) -> Option<Scalar> {
        let text = cell.text.trim();
        match (self, cell.kind) {
            (_, Kind::Null)
            | (Self::Number(_), Kind::Number)
            | (Self::Date(_), Kind::Time)
            | (Self::Boolean, Kind::Bool) => Some(cell.into()),
            (Self::Text, _) => Some(Cell::text(cell.text).into()),
            _ if !cell.is_filled() => Some(Cell::NULL.into()),
            (Self::Number(mark), _) => {
                let figure = Figure::read(text.as_bytes(), mark)?;
                Some(Scalar { kind: Kind::Number, text: figure.spelled().into() })
            }
            (Self::Date(order), _) => {
                Some(Scalar { kind: Kind::Time, text: date::as_iso(text, order)?.into() })
            }
            (Self::Boolean, _) => Some(Cell { kind: Kind::Bool, text: boolean(text)? }.into()),
        }
    }
}

fn boolean(text: &str) -> Option<&'static str> {
    let mut meanings = [TRUE_WORDS, FALSE_WORDS].into_iter();
    let words = meanings.find(|words| words.iter().any(|word| word.eq_ignore_ascii_case(text)))?;
    Some(words[0])
}

/// The ways to read a stated column that have fitted all of its values so far.
struct Survey<'t> {
    name: &'t str,
    column_type: ColumnType,
    conversions: Vec<Conversion>,
    /// The first value on which they disagree.
    ambiguous: Option<String>,
    currency: &'static str,
}

impl<'t> Survey<'t> {
    fn new(types: &'t Types, place: usize) -> Self {
        let column = &types.columns[place];
        let conversions = match column.column_type {
            ColumnType::Text => vec![Conversion::Text],
            ColumnType::Number => {
                vec![Conversion::Number(DecimalMark::Point), Conversion::Number(DecimalMark::Comma)]
            }
            ColumnType::Date => {
                vec![Conversion::Date(Order::DayFirst), Conversion::Date(Order::MonthFirst)]
            }
            ColumnType::Boolean => vec![Conversion::Boolean],
        };

        let column_type = column.column_type;
        Self { name: &column.name, column_type, conversions, ambiguous: None, currency: "" }
    }

    fn add(&mut self, cell: Cell, place: &dyn Display) -> Result<()> {
        let mut results = Vec::new();
        self.conversions.retain(|conversion| {
            let result = conversion.of(cell);
            let fits = result.is_some();
            results.extend(result);
            fits
        });

        if results.is_empty() || !self.admits_currency(cell.text) {
            let cause = format!(
                "{place}: \"{:.80}\" does not fit the type {}",
                cell.text,
                self.column_type.name()
            );
            return Err(Error::failed(cause).with_hint(self.advice()));
        }
        if self.ambiguous.is_none() && results.first() != results.last() {
            self.ambiguous = Some(cell.text.trim().into());
        }
        Ok(())
    }

    /// A currency is left out of the number, so a column may have only one.
    fn admits_currency(&mut self, text: &str) -> bool {
        let Some(&Conversion::Number(mark)) = self.conversions.first() else { return true };
        let figure = Figure::read(text.trim().as_bytes(), mark);
        let currency = figure.map_or("", |figure| figure.currency);

        if self.currency.is_empty() {
            self.currency = currency;
        }
        currency.is_empty() || currency == self.currency
    }

    fn advice(&self) -> String {
        let form = match self.column_type {
            ColumnType::Number => "write all numbers alike, such as 1234.5",
            ColumnType::Date => "write dates as 2024-03-31",
            ColumnType::Text | ColumnType::Boolean => "write true or false",
        };
        format!("{form}, empty the cell, or give --types another type for {}", self.name)
    }

    fn finish(self, context: &Context, likeliest_mark: DecimalMark) -> Result<Conversion> {
        let name = self.name;
        let (Some(example), [_, _]) = (&self.ambiguous, &self.conversions[..]) else {
            return Ok(self.conversions[0]);
        };

        if self.column_type == ColumnType::Date {
            let cause = format!("no date in {name} tells whether {example} has its day first");
            return Err(Error::failed(cause).with_hint("write dates as 2024-03-31"));
        }

        let conversion = Conversion::Number(likeliest_mark);
        if let Some(number) = conversion.of(Cell::text(example))
            && number.text != *example
        {
            context.note(format_args!("in {name}, {example} was read as {}", number.text));
        }
        Ok(conversion)
    }
}
