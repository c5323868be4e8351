//! Rows from a pipe into a pipe. What needs a look ahead is decided by the window, the input's
//! beginning; a later row that disagrees keeps its values, and the user is told.

use std::cell::RefCell;
use std::fs;
use std::io::{self, Read};

use super::read::{self, Passed};
use super::{flatten, name_of, write};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{CSV, Format, JSON, JSONL, TSV, XML, YAML};
use crate::base::pipe::Pipe;
use crate::base::source::Source;
use crate::base::text::Utf8Stream;
use crate::content::table::{Columns, Data, Records, Visit};

const SOURCES: [Format; 5] = [CSV, TSV, JSON, JSONL, XML];
const TARGETS: [Format; 5] = [CSV, TSV, JSON, JSONL, YAML];

/// `source` is the window. The pipe is left untouched where the whole input is needed.
pub(crate) fn convert(
    context: &Context,
    source: &Source,
    pipe: Pipe,
    reading: &read::Settings,
    writing: &write::Settings,
) -> Result<()> {
    // These two are checked against all of the input before anything is written.
    let has_choices = reading.types.is_some() || reading.sheet.peek().is_some();
    if has_choices || !SOURCES.contains(&source.format) || !TARGETS.contains(&writing.format) {
        return Ok(());
    }

    let window = fs::read(&source.path)?;
    let Some((input, window)) = Utf8Stream::open(context, source, &window, pipe.input)? else {
        return Ok(());
    };

    let data = if matches!(source.format, CSV | TSV) {
        Data::Tables(vec![read::flowing(context, source, &window, input, reading)?])
    } else {
        let is_list = source.format == JSONL || window.trim_start().starts_with('[');
        let Some(columns) = columns_of(context, source.format, &window) else { return Ok(()) };
        let records = records(context, source.format, input);

        if reading.wanted.grid {
            Data::Tables(vec![flatten::flowing(context, name_of(source), columns, records)])
        } else if is_list {
            Data::Records(records)
        } else {
            // What stands around the records belongs to the result, which is one value.
            return Ok(());
        }
    };

    drop(window);
    write::flowing(context, source, data, writing, pipe.output)
}

/// `None` if the window has no record, or a fault that the reader of files may get over.
fn columns_of(context: &Context, format: Format, window: &str) -> Option<Columns> {
    let mut columns = None;
    let mut input = Unfinished { text: window.as_bytes(), is_used_up: false };

    // The pass ends with an error at the latest where the window does.
    let _ = read::records_in_one_pass(context, format, &mut input, &mut |record| {
        columns.get_or_insert_with(Columns::default).add(record);
        Ok(())
    });

    let mut columns = columns.filter(|_| input.is_used_up)?;
    if format == XML {
        columns.merge_xml_children();
    }
    Some(columns)
}

/// A text that fails where it ends, so that its reader draws no conclusion from that.
struct Unfinished<'a> {
    text: &'a [u8],
    is_used_up: bool,
}

impl Read for Unfinished<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.is_used_up = self.text.is_empty();
        if self.is_used_up {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        self.text.read(buffer)
    }
}

/// They can be gone through once.
fn records<'a>(context: &'a Context, format: Format, input: impl Read + 'a) -> Records<'a> {
    let input = RefCell::new(input);

    Box::new(move |visit: Visit| {
        match read::records_in_one_pass(context, format, &mut *input.borrow_mut(), visit)? {
            Passed::Records(read) => Ok(read),
            Passed::Whole(_) => Err(Error::damaged("its list of records has gone")),
        }
    })
}
