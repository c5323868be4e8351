//! JSON and JSON Lines. A long list stays in its file, and is read again a record at a time.

mod parser;
mod tokens;

use std::io::{BufRead, BufReader, Read};
use std::mem;
use std::sync::Arc;

use super::outlet::{LONG_LIST_BYTES, Outlet, Overflow, Passed};
use super::{Settings, tree};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::JSON;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::base::text::Utf8File;
use crate::content::table::{Data, Map, Value, Visit};
use parser::{Parser, TOP};

/// Room for a line that holds one bracket.
const OPENING_BYTES: u64 = 256;

pub(super) fn read<'a>(context: &'a Context, source: &Source, _: &Settings) -> Result<Data<'a>> {
    document(context, Utf8File::of(context, source)?).map(Data::Tree)
}

pub(super) fn read_lines<'a>(
    context: &'a Context,
    source: &Source,
    _: &Settings,
) -> Result<Data<'a>> {
    let file = Utf8File::of(context, source)?;

    // Indented JSON under the wrong name.
    let mut first_line = Vec::new();
    BufReader::new(file.open(0)?.take(OPENING_BYTES)).read_until(b'\n', &mut first_line)?;
    if matches!(first_line.trim_ascii(), b"[" | b"{") {
        return document(context, file).map(Data::Tree);
    }

    Ok(Data::Records(Box::new(move |visit| each_line(context, &mut file.open(0)?, visit))))
}

/// The items of a list at the top, the records of a long list further down, or values in a row.
pub(super) fn pass(context: &Context, input: &mut dyn Read, visit: Visit) -> Result<Passed> {
    let mut parser = Parser::new(context, input);
    let mut read = Tally::default();

    let passed = if first_byte(&mut parser)? == b'[' {
        parser.each_item(TOP, &mut |item, _| hand_on(item, visit, &mut read))?;
        Passed::Records(read)
    } else {
        let mut outlet = Outlet::pipe(visit);
        let tree = outline(&mut parser, TOP, &mut outlet)?;
        outlet.passed(context, JSON, tree)?
    };
    if parser.next_at_top()?.is_none() {
        return Ok(passed);
    }

    let Passed::Whole(first) = passed else {
        let error = Error::failed("further values follow the list whose records were converted");
        return Err(error.with_hint("read each value as a record with --from jsonl"));
    };
    context.note("its values in a row are read as a list");
    hand_on(&first, visit, &mut read)?;
    parser.each_value(&mut |value, _| hand_on(value, visit, &mut read))?;
    Ok(Passed::Records(read))
}

pub(super) fn pass_lines(context: &Context, input: &mut dyn Read, visit: Visit) -> Result<Passed> {
    each_line(context, input, visit).map(Passed::Records)
}

/// The one value in a text that another format holds.
#[cfg(feature = "parquet")]
pub(super) fn embedded(context: &Context, text: &str) -> Option<Value> {
    let mut input = text.as_bytes();
    let mut parser = Parser::new(context, &mut input);

    let mut value = Value::NULL;
    parser.value(&mut value, TOP).ok()?;
    parser.next_at_top().ok()?.is_none().then_some(value)
}

fn each_line(context: &Context, input: &mut dyn Read, visit: Visit) -> Result<Tally> {
    let mut read = Tally::default();
    Parser::of_lines(context, input)
        .each_value(&mut |value, _| hand_on(value, visit, &mut read))?;
    Ok(read)
}

fn hand_on(record: &Value, visit: Visit, read: &mut Tally) -> Result<()> {
    *read += Tally::row(record.filled_scalars());
    visit(record)
}

fn first_byte(parser: &mut Parser) -> Result<u8> {
    parser.next_at_top()?.ok_or_else(|| Error::damaged("it holds no value"))
}

fn document(context: &Context, file: Utf8File) -> Result<Value> {
    let file = Arc::new(file);
    let mut outlet = Outlet::File(Arc::clone(&file));
    let mut input = file.open(0)?;
    let mut parser = Parser::new(context, &mut input);

    first_byte(&mut parser)?;
    let tree = outline(&mut parser, TOP, &mut outlet)?;
    if parser.next_at_top()?.is_none() {
        return Ok(tree);
    }

    // The first value is one record of many, so the file is read anew.
    let mut list = List::at(0);
    let mut count = 0_u64;
    Parser::new(context, &mut file.open(0)?).each_value(&mut |value, end| {
        count += 1;
        list.add(value, end, &mut outlet)
    })?;

    context.note(format_args!("its {count} values in a row are read as a list"));
    Ok(list.into_value(|parser, visit| parser.each_value(&mut |value, _| visit(value))))
}

/// The next value, without the items of its long lists. Within an item, all is held.
fn outline(parser: &mut Parser, depth: usize, outlet: &mut Outlet) -> Result<Value> {
    match parser.next_byte()? {
        b'{' => {
            let mut map = Map::new();
            parser.each_entry(depth, &mut |parser, key| {
                let value = outline(parser, depth + 1, outlet)?;
                tree::insert(parser.context, &mut map, key, value);
                Ok(())
            })?;
            Ok(Value::Map(map))
        }
        b'[' => {
            let mut list = List::at(parser.offset());
            parser.each_item(depth, &mut |item, end| list.add(item, end, outlet))?;
            Ok(list.into_value(|parser, visit| parser.each_item(TOP, &mut |item, _| visit(item))))
        }
        _ => {
            let mut scalar = Value::NULL;
            parser.value(&mut scalar, depth)?;
            Ok(scalar)
        }
    }
}

/// A list that is being read, and is held until it turns out long.
struct List {
    start: u64,
    held: Vec<Value>,
    overflow: Option<Overflow>,
}

impl List {
    fn at(start: u64) -> Self {
        Self { start, held: Vec::new(), overflow: None }
    }

    fn add(&mut self, item: &mut Value, end: u64, outlet: &mut Outlet) -> Result<()> {
        if let Some(overflow) = &mut self.overflow {
            return outlet.add(overflow, item);
        }

        self.held.push(mem::replace(item, Value::NULL));
        if end - self.start > LONG_LIST_BYTES {
            self.overflow = outlet.take_over(&mut self.held)?;
        }
        Ok(())
    }

    /// `each` goes through the items again, with a parser that stands at their start.
    fn into_value(self, each: fn(&mut Parser, Visit) -> Result<()>) -> Value {
        let Self { start, held, overflow } = self;
        let Some(overflow) = overflow else { return Value::List(held) };

        overflow.into_value(move |context, file, visit| {
            each(&mut Parser::new(context, &mut file.open(start)?), visit)
        })
    }
}
