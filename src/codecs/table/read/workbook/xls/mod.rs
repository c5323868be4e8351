//! XLS ([MS-XLS]), as Excel 5 to 2003 save it.

mod hyperlink;
mod records;
mod worksheet;

use std::fs;
use std::io::{Cursor, Read};

use cfb::CompoundFile;
use encoding_rs::WINDOWS_1252;

use super::notation::{Formats, Styles};
use super::sheet::{Reading, SharedStrings, Sheet, encrypted};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::source::Source;
use crate::base::text::code_page;
use records::{BOF, Characters, EOF, Record, next_record};

const DATE_1904: u16 = 0x0022;
const FILE_PASS: u16 = 0x002F;
const CODE_PAGE: u16 = 0x0042;
const BOUND_SHEET: u16 = 0x0085;
const XF: u16 = 0x00E0;
const SST: u16 = 0x00FC;
const RECALC_ID: u16 = 0x01C1;
const FORMAT: u16 = 0x041E;

/// That of Excel 5 and 95.
const BIFF_5: u16 = 0x0500;
/// The kind of a BOF record that begins a worksheet.
const WORKSHEET_STREAM: u16 = 0x0010;
const WORKSHEET: u8 = 0;
const HIDDEN_BITS: u8 = 3;
/// A file may have both, for new programs and for old ones.
const STREAMS: [&str; 2] = ["Workbook", "Book"];

/// What the cells of all sheets refer to.
struct Shared {
    characters: Characters,
    strings: SharedStrings,
    formats: Formats,
    /// No program that computes has left its mark.
    awaits_computing: bool,
}

/// The records before the first sheet.
struct Globals {
    characters: Characters,
    strings: SharedStrings,
    styles: Styles,
    tabs: Vec<Tab>,
    awaits_computing: bool,
}

struct Tab {
    name: String,
    /// In the stream.
    offset: usize,
    is_hidden: bool,
    is_table: bool,
}

pub(super) fn read<'a>(reading: &Reading<'a, '_>, source: &Source) -> Result<Vec<Sheet<'a>>> {
    let stream = stream_of(fs::read(&source.path)?)?;
    let stream = Fields::little_endian(&stream);

    let Globals { characters, strings, styles, tabs, awaits_computing } =
        Globals::read(reading.context, stream)?;
    let shared = Shared { characters, strings, formats: Formats::new(&styles), awaits_computing };

    let mut sheets = Vec::new();
    for tab in reading.chosen(tabs, |tab| &tab.name)? {
        let mut sheet = reading.sheet(tab.name);
        sheet.is_hidden = tab.is_hidden;
        sheet.is_table = tab.is_table;
        if tab.is_table {
            worksheet::read(reading.context, stream.at(tab.offset)?, &shared, &mut sheet)?;
        }
        sheets.push(sheet);
    }
    Ok(sheets)
}

fn stream_of(file: Vec<u8>) -> Result<Vec<u8>> {
    // Excel also opens the stream without a compound file around it, and before version 5 had none.
    if matches!(file[..], [0x09, 0x00 | 0x02 | 0x04 | 0x08, _, 0x00, ..]) {
        return Ok(file);
    }

    let size = file.len() as u64;
    let mut compound = CompoundFile::open(Cursor::new(file)).or_damaged()?;
    let Some(name) = STREAMS.into_iter().find(|name| compound.is_stream(name)) else {
        return Err(Error::damaged("it holds no workbook"));
    };

    // No stream is longer than the file, whatever its entry says.
    let mut stream = Vec::new();
    compound.open_stream(name).or_damaged()?.take(size).read_to_end(&mut stream).or_damaged()?;
    Ok(stream)
}

impl Globals {
    fn read(context: &Context, mut stream: Fields) -> Result<Self> {
        let (version, kind) = version_and_kind(next_record(&mut stream)?)?;
        let is_lone_sheet = kind == WORKSHEET_STREAM;
        let is_old = version == BIFF_5 || (is_lone_sheet && version < BIFF_5);

        let mut globals = Self {
            characters: match is_old {
                true => Characters::CodePage(WINDOWS_1252),
                false => Characters::Unicode,
            },
            strings: SharedStrings::default(),
            styles: Styles::default(),
            tabs: Vec::new(),
            awaits_computing: true,
        };

        while let Some(mut record) = next_record(&mut stream)?
            && record.kind != EOF
        {
            context.checkpoint()?;
            globals.take(context, &mut record)?;
        }

        // The exports of many web sites are one sheet, without a workbook around it.
        if is_lone_sheet {
            let name = "Sheet1".into();
            globals.tabs = vec![Tab { name, offset: 0, is_hidden: false, is_table: true }];
        }
        Ok(globals)
    }

    fn take(&mut self, context: &Context, record: &mut Record) -> Result<()> {
        let is_old = matches!(self.characters, Characters::CodePage(_));
        match record.kind {
            FILE_PASS => return Err(encrypted()),
            CODE_PAGE if is_old => self.characters = by_code_page(context, record.fields.u16()?),
            DATE_1904 => self.styles.has_1904_epoch = record.fields.u16()? != 0,
            RECALC_ID => self.awaits_computing = record.fields.at(4)?.u32()? == 0,
            FORMAT => {
                let id = record.fields.u16()?;
                match record.string(if is_old { 1 } else { 2 }, self.characters) {
                    Ok(code) => drop(self.styles.codes_by_id.insert(id.into(), code)),
                    Err(_) => context.note("a number format is damaged, and is not applied"),
                }
            }
            XF => {
                let _font = record.fields.u16()?;
                self.styles.ids.push(record.fields.u16()?.into());
            }
            BOUND_SHEET => self.tabs.push(Tab {
                offset: record.fields.u32()? as usize,
                is_hidden: record.fields.u8()? & HIDDEN_BITS != 0,
                is_table: record.fields.u8()? == WORKSHEET,
                name: record.string(1, self.characters)?,
            }),
            SST => {
                // Its counts are often wrong. A string that is cut short fails the cell that needs it.
                record.fields.skip(2 * size_of::<u32>())?;
                while let Ok(string) = record.string(2, self.characters) {
                    self.strings.push(&string);
                }
            }
            _ => {}
        }
        Ok(())
    }
}

fn version_and_kind(first: Option<Record>) -> Result<(u16, u16)> {
    match first {
        Some(mut record) if record.kind == BOF => Ok((record.fields.u16()?, record.fields.u16()?)),
        Some(record) if record.kind as u8 == BOF as u8 => {
            let cause = "it is a worksheet of Excel 4 or older, which is not read";
            Err(Error::unsupported(cause)
                .with_hint("open it in a spreadsheet program and save it as XLSX"))
        }
        _ => Err(Error::damaged("it does not begin as a workbook does")),
    }
}

fn by_code_page(context: &Context, number: u16) -> Characters {
    const ASCII: u16 = 367;
    const UTF_16: u16 = 1200;
    const APPLE_ROMAN: u16 = 0x8000;
    const ANSI: u16 = 0x8001;

    let encoding = match number {
        ASCII | UTF_16 | ANSI => Some(WINDOWS_1252),
        APPLE_ROMAN => Some(encoding_rs::MACINTOSH),
        _ => code_page(number.into()),
    };
    if encoding.is_none() {
        context.note(format_args!("its code page {number} is not known, so accents may be wrong"));
    }
    Characters::CodePage(encoding.unwrap_or(WINDOWS_1252))
}
