//! CSV and TSV. The file is read twice: for its columns' types, and then for its rows.

mod ahead;
mod dialect;
mod quoting;
mod survey;

use std::fs::File;
use std::io::{BufReader, Read};
use std::mem;

use csv::ByteRecord;

use super::Settings;
use super::tree::syntax_error;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::TSV;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::text::{Utf8File, is_continuation_byte};
use crate::codecs::table::name_of;
use crate::content::table::{Cell, Data, Kind, Table, VisitRow, is_filled, number, recycled};
use dialect::{Clues, Dialect};
use survey::Survey;

const SAMPLE_BYTES: u64 = 1 << 18;
/// MS-DOS programs end a text file with it.
const END_OF_FILE_MARK: u8 = 0x1A;

pub(super) fn read<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let text = Utf8File::of(context, source)?;
    let has_header = !settings.no_header.get();
    let sample = sample(&text)?;

    let clues = Clues {
        own: if source.format == TSV { b'\t' } else { b',' },
        stated: settings.delimiter,
        may_have_title: has_header,
    };
    let dialect = dialect::sniff(&sample, clues);
    report_dialect(context, &dialect, settings);

    let sample = &sample[dialect.start..];
    let has_quoting = has_quoting(&text, &dialect, sample)?;
    let mut file = Delimited { context, text, dialect, has_quoting, has_header, is_padded: false };

    let first_row = file.first_row()?;
    file.is_padded = is_padded(&first_row);
    file.report_first_row(&first_row, sample, settings);

    // Text that goes to text again needs no types.
    let infers_types = !settings.wanted.only_text && !settings.strings.get();
    let survey = Survey::of(&file, file.names(&first_row), infers_types)?;
    Ok(Data::Tables(vec![table(name_of(source), file, survey)]))
}

fn table<'a>(name: String, file: Delimited<'a>, survey: Survey) -> Table<'a> {
    let Survey { header, kinds, mut read } = survey;
    let has_header = file.has_header;
    let title = file.dialect.title_cells;
    let title_lines = file.dialect.title.clone();
    read.overhead = header.iter().filter(|name| is_filled(name)).count() as u64;

    let mut table = Table::new(name, header, move |visit| {
        file.rows(&kinds, visit)?;
        Ok(read)
    });
    table.has_header = has_header;
    table.title = title;
    table.title_lines = title_lines;
    table
}

/// Whole lines from the start.
fn sample(text: &Utf8File) -> Result<Vec<u8>> {
    let mut sample = Vec::new();
    text.open(0)?.take(SAMPLE_BYTES).read_to_end(&mut sample)?;

    if sample.len() as u64 == SAMPLE_BYTES
        && let Some(last_line_end) = memchr::memrchr2(b'\r', b'\n', &sample)
    {
        sample.truncate(last_line_end);
    }
    Ok(sample)
}

fn report_dialect(context: &Context, dialect: &Dialect, settings: &Settings) {
    let delimiter = dialect.delimiter.escape_ascii();
    if let Some(rival) = dialect.rival {
        context.note(format_args!(
            "both '{delimiter}' and '{}' could separate its columns; \
             the first was taken, and --delimiter chooses",
            rival.escape_ascii()
        ));
    } else if dialect.is_guessed {
        context.note(format_args!(
            "its columns are separated by '{delimiter}'; --delimiter overrides the guess"
        ));
    }

    if !dialect.title.is_empty() && !settings.wanted.document {
        let detail = format!(
            "the title above the header was skipped (\"{:.80}\"); --no-header keeps every row",
            dialect.title.join(" ")
        );
        context.lose(LossKind::Structure, detail);
    }
}

/// Tab-separated files often have no quoting at all. In any other, a bad quote is an error.
fn has_quoting(text: &Utf8File, dialect: &Dialect, sample: &[u8]) -> Result<bool> {
    let start = dialect.start as u64;
    let bad_quote = quoting::first_bad_quote(text.open(start)?, dialect.delimiter)?;
    if dialect.delimiter == b'\t' {
        return Ok(bad_quote.is_none() && !quoting::has_rows_in_quotes(sample));
    }

    let Some(offset) = bad_quote else { return Ok(true) };
    let mut line = 1;
    let mut column = 1;
    for byte in BufReader::new(text.open(0)?).take(start + offset).bytes() {
        let byte = byte?;
        if byte == b'\n' {
            line += 1;
            column = 1;
        } else if !is_continuation_byte(byte) {
            column += 1;
        }
    }

    Err(syntax_error(line, column, "this quote is not closed at the end of its cell").with_hint(
        "write a quote inside a quoted cell as \"\", or name the separator with --delimiter",
    ))
}

fn is_padded(row: &ByteRecord) -> bool {
    row.len() > 1 && row.iter().skip(1).all(|cell| cell.starts_with(b" ") && cell.len() > 1)
}

/// A lone empty cell is a value, since it had to be quoted to be there.
fn is_blank(record: &ByteRecord) -> bool {
    let bytes = record.as_slice();
    let is_lone_empty_cell = record.len() <= 1 && bytes.is_empty();
    !is_lone_empty_cell && bytes.iter().all(|&byte| matches!(byte, b' ' | END_OF_FILE_MARK))
}

fn has_empty_line(sample: &[u8]) -> bool {
    let gaps: [&[u8]; 2] = [b"\n\n", b"\n\r\n"];
    gaps.iter().any(|gap| memchr::memmem::find(sample.trim_ascii(), gap).is_some())
}

/// A file whose dialect is known.
struct Delimited<'a> {
    context: &'a Context<'a>,
    text: Utf8File,
    dialect: Dialect,
    has_quoting: bool,
    has_header: bool,
    /// The file has a space after each separator.
    is_padded: bool,
}

impl Delimited<'_> {
    fn reader(&self) -> Result<csv::Reader<File>> {
        let input = self.text.open(self.dialect.start as u64)?;
        Ok(dialect::reader(input, self.dialect.delimiter, self.has_quoting))
    }

    fn first_row(&self) -> Result<ByteRecord> {
        let mut records = self.reader()?.into_byte_records().flatten();
        Ok(records.find(|record| !is_blank(record)).unwrap_or_default())
    }

    fn report_first_row(&self, row: &ByteRecord, sample: &[u8], settings: &Settings) {
        if self.is_padded {
            self.context.note("the space after each separator is left out");
        }
        if row.len() == 1 && has_empty_line(sample) {
            self.context
                .note("empty lines were skipped; write an empty value of a lone column as \"\"");
        }

        let is_all_numbers = !row.is_empty() && row.iter().all(number::prints_back);
        if is_all_numbers && self.has_header && !settings.wanted.only_text {
            self.context.note(
                "the first row is all numbers and was taken for the header; \
                 --no-header keeps it as data",
            );
        }
    }

    fn names(&self, first_row: &ByteRecord) -> Vec<String> {
        if !self.has_header {
            return Vec::new();
        }
        first_row.iter().map(|name| String::from_utf8_lossy(self.unpadded(name)).into()).collect()
    }

    fn unpadded<'c>(&self, cell: &'c [u8]) -> &'c [u8] {
        &cell[self.padding(cell)..]
    }

    fn padding(&self, cell: &[u8]) -> usize {
        usize::from(self.is_padded && cell.starts_with(b" "))
    }

    /// Goes through the rows below the header, and returns how many were blank.
    fn each_record(&self, mut take: impl FnMut(&ByteRecord) -> Result<()>) -> Result<u64> {
        let mut is_header = self.has_header;
        let mut blank_rows = 0;

        ahead::each_batch(self.reader()?, self.context.threads, |records| {
            for record in records {
                if is_blank(record) {
                    blank_rows += 1;
                } else if is_header {
                    is_header = false;
                } else {
                    take(record)?;
                }
            }
            self.context.checkpoint()
        })?;
        Ok(blank_rows)
    }

    fn rows(&self, kinds: &[Kind], visit: VisitRow) -> Result<()> {
        let mut spare: Vec<Cell> = Vec::with_capacity(kinds.len());

        self.each_record(|record| {
            // Checking the whole row at once is faster than checking each cell.
            let Ok(row) = std::str::from_utf8(record.as_slice()) else {
                let error = Error::failed("the file changed while it was read");
                return Err(error.with_hint("try again"));
            };

            let mut cells = recycled(mem::take(&mut spare));
            for (index, &kind) in kinds.iter().enumerate() {
                let text = record.range(index).and_then(|range| row.get(range));
                cells.push(text.map_or(Cell::NULL, |text| self.cell(kind, text)));
            }

            visit(&cells)?;
            spare = recycled(cells);
            Ok(())
        })?;
        Ok(())
    }

    fn cell<'c>(&self, kind: Kind, text: &'c str) -> Cell<'c> {
        let text = &text[self.padding(text.as_bytes())..];
        if text.is_empty() && kind != Kind::Text { Cell::NULL } else { Cell { kind, text } }
    }
}
