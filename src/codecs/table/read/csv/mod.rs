//! CSV and TSV. The file is read twice: for its columns' types, and then for its rows.

mod ahead;
mod batch;
mod dialect;
mod flow;
mod mend;
mod quoting;
mod splitter;
mod survey;
mod tabbed;

use std::io::{BufReader, Read};
use std::mem;

use csv::ByteRecord;

use super::Settings;
use super::tree::syntax_error;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{CSV, TEXT};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::Tally;
use crate::base::text::{Utf8File, is_continuation_byte};
use crate::codecs::table::name_of;
use crate::codecs::table::typing::{Column, Verdict};
use crate::content::table::{Cell, Data, Scalar, Table, VisitRow, is_filled, number, recycled};
use batch::Record;
use dialect::{Clues, Dialect};
pub(in crate::codecs::table) use flow::flowing;
use quoting::{BadQuote, Quoting};
use survey::Survey;

const SAMPLE_BYTES: u64 = 1 << 18;
/// MS-DOS programs end a text file with it.
const END_OF_FILE_MARK: u8 = 0x1A;

pub(super) fn read<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<Data<'a>> {
    let (file, survey) = surveyed(context, source, settings)?;
    let read = survey.read;

    Ok(Data::Tables(vec![table(name_of(source), file, survey, move |file, columns, visit| {
        file.rows(columns, visit)?;
        Ok(read)
    })]))
}

fn surveyed<'a>(
    context: &'a Context,
    source: &Source,
    settings: &Settings,
) -> Result<(Delimited<'a>, Survey)> {
    let text = Utf8File::of(context, source)?;
    let has_header = !settings.no_header.get();
    let sample = sample(&text)?;

    let clues = Clues {
        own: if source.format == CSV { b',' } else { b'\t' },
        stated: settings.delimiter,
        may_have_title: has_header,
    };
    let dialect = dialect::sniff(&sample, clues);
    if source.format == TEXT && !dialect.is_evident && settings.delimiter.is_none() {
        return Err(Error::failed("it has no table with tabs between its columns")
            .with_hint("name another separator with --delimiter, or give --from csv"));
    }
    report_dialect(context, &dialect, settings);

    let start = dialect.start as u64;
    let sample = &sample[dialect.start..];
    let quoting = match Quoting::of(|| text.open(start), &dialect, sample)? {
        Ok(quoting) => quoting,
        Err(BadQuote(offset)) => return Err(bad_quote(&text, start + offset)?),
    };

    let mut typing = settings.typing();
    typing.has_semicolons = dialect.delimiter == b';';

    let file = Delimited { context, text, dialect, quoting, has_header };
    let first_row = file.first_row()?;
    file.report_first_row(&first_row, sample, settings);

    let survey = Survey::of(&file, file.names(&first_row), &typing)?;
    Ok((file, survey))
}

/// `rows` goes through those below the header, and counts them.
fn table<'a>(
    name: String,
    file: Delimited<'a>,
    survey: Survey,
    rows: impl Fn(&Delimited, &[Column], VisitRow) -> Result<Tally> + 'a,
) -> Table<'a> {
    let Survey { header, types: Verdict { columns, likeliest_mark }, .. } = survey;
    let has_header = file.has_header;
    let title = file.dialect.title_cells;
    let title_lines = file.dialect.title.clone();
    let overhead = header.iter().filter(|name| is_filled(name)).count() as u64;

    let mut table = Table::new(name, header, move |visit| {
        Ok(Tally { overhead, ..rows(&file, &columns, visit)? })
    });
    table.has_header = has_header;
    table.decimal_mark = likeliest_mark;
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

/// `offset` counts from the start of the text.
fn bad_quote(text: &Utf8File, offset: u64) -> Result<Error> {
    let mut line = 1;
    let mut column = 1;
    for byte in BufReader::new(text.open(0)?).take(offset).bytes() {
        let byte = byte?;
        if byte == b'\n' {
            line += 1;
            column = 1;
        } else if !is_continuation_byte(byte) {
            column += 1;
        }
    }

    Ok(syntax_error(line, column, "this quote is not closed at the end of its cell").with_hint(
        "write a quote inside a quoted cell as \"\", or name the separator with --delimiter",
    ))
}

fn is_blank(record: &ByteRecord) -> bool {
    are_blank(record.as_slice(), record.len())
}

/// A lone empty cell is a value, since it had to be quoted to be there.
fn are_blank(bytes: &[u8], cell_count: usize) -> bool {
    let is_lone_empty_cell = cell_count <= 1 && bytes.is_empty();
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
    quoting: Quoting,
    has_header: bool,
}

impl Delimited<'_> {
    fn reader(&self) -> Result<csv::Reader<impl Read + Send>> {
        let input = self.text.open(self.dialect.start as u64)?;
        Ok(self.quoting.reader(input, self.dialect.delimiter))
    }

    fn first_row(&self) -> Result<ByteRecord> {
        let mut records = self.reader()?.into_byte_records().flatten();
        Ok(records.find(|record| !is_blank(record)).unwrap_or_default())
    }

    fn report_first_row(&self, row: &ByteRecord, sample: &[u8], settings: &Settings) {
        if self.quoting.has_backslashes() {
            self.context.note("a backslash before a quote, a separator or another one is left out");
        }
        if self.dialect.is_padded {
            self.context.note("the space after each separator is left out");
        }
        if row.len() == 1 && has_empty_line(sample) {
            self.context
                .note("empty lines were skipped; write an empty value of a lone column as \"\"");
        }

        let is_all_numbers = !row.is_empty() && row.iter().all(number::prints_back);
        let is_copied = settings.wanted.only_text && settings.wanted.grid;
        if is_all_numbers && self.has_header && !is_copied {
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
        usize::from(self.dialect.is_padded && cell.starts_with(b" "))
    }

    /// Goes through the rows below the header, and returns how many were blank.
    fn each_record(&self, mut take: impl FnMut(Record) -> Result<()>) -> Result<u64> {
        let mut is_header = self.has_header;
        let mut blank_rows = 0;

        let input = self.text.open(self.dialect.start as u64)?;
        let splitter = self.quoting.splitter(input, self.dialect.delimiter);
        ahead::each_batch(splitter, self.context.threads, |batch| {
            for record in batch.records() {
                if are_blank(record.bytes, record.cell_ends.len()) {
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

    fn rows(&self, columns: &[Column], visit: VisitRow) -> Result<()> {
        let are_verbatim = columns.iter().all(Column::is_verbatim);
        let mut spare: Vec<Cell> = Vec::with_capacity(columns.len());

        self.each_record(|record| {
            // Checking the whole row at once is faster than checking each cell.
            let Ok(row) = std::str::from_utf8(record.bytes) else {
                let error = Error::failed("the file changed while it was read");
                return Err(error.with_hint("try again"));
            };
            if !are_verbatim {
                return self.respelled_row(columns, record, row, visit);
            }

            let mut cells = recycled(mem::take(&mut spare));
            for (index, column) in columns.iter().enumerate() {
                let text = self.text_of(record, row, index);
                cells.push(text.map_or(Cell::NULL, |text| column.verbatim(text)));
            }

            visit(&cells)?;
            spare = recycled(cells);
            Ok(())
        })?;
        Ok(())
    }

    fn respelled_row(
        &self,
        columns: &[Column],
        record: Record,
        row: &str,
        visit: VisitRow,
    ) -> Result<()> {
        let mut scalars = Vec::with_capacity(columns.len());
        for (index, column) in columns.iter().enumerate() {
            let text = self.text_of(record, row, index);
            scalars.push(text.map_or(Cell::NULL.into(), |text| column.scalar(text)));
        }
        visit(&scalars.iter().map(Scalar::cell).collect::<Vec<_>>())
    }

    /// `row` is all the text of `record`. `None` beyond its last cell.
    #[inline]
    fn text_of<'r>(&self, record: Record, row: &'r str, index: usize) -> Option<&'r str> {
        let text = row.get(record.range(index)?)?;
        Some(&text[self.padding(text.as_bytes())..])
    }
}
