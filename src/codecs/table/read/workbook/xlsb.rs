//! XLSB ([MS-XLSB]): the parts of an XLSX file, each as a series of records.

use std::io::{BufRead, BufReader, Read};

use super::biff::{self, error_text, float, rk_number, utf16};
use super::notation::{Formats, Styles};
use super::package::{Tab, Workbook};
use super::place::{Area, Place};
use super::sheet::{Reading, SharedStrings, Sheet, Value};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::parts::Relationships;
use crate::base::source::Source;

const ROW_HDR: u32 = 0;
const CELL_BLANK: u32 = 1;
const CELL_RK: u32 = 2;
const CELL_ERROR: u32 = 3;
const CELL_BOOL: u32 = 4;
const CELL_REAL: u32 = 5;
const CELL_ST: u32 = 6;
const CELL_ISST: u32 = 7;
const FMLA_STRING: u32 = 8;
const FMLA_NUM: u32 = 9;
const FMLA_BOOL: u32 = 10;
const FMLA_ERROR: u32 = 11;
/// These are the cells from `CELL_BLANK` to `CELL_ISST` again, without their columns.
const SHORT_BLANK: u32 = 12;
const SHORT_ISST: u32 = 18;
const SST_ITEM: u32 = 19;
const FMT: u32 = 44;
const XF: u32 = 47;
const CELL_R_STRING: u32 = 62;
const END_SHEET_DATA: u32 = 146;
const WB_PROP: u32 = 153;
const BUNDLE_SH: u32 = 156;
const H_LINK: u32 = 494;
const BEGIN_CELL_XFS: u32 = 617;
const END_CELL_XFS: u32 = 618;
const COMMENT_AUTHOR: u32 = 632;
const BEGIN_COMMENT: u32 = 635;
const COMMENT_TEXT: u32 = 637;

const HAS_1904_EPOCH: u32 = 1;
const STYLE_BITS: u32 = 0xFF_FFFF;
const NULL_STRING: u32 = u32::MAX;

pub(super) fn read<'a>(reading: &Reading<'a, '_>, source: &Source) -> Result<Vec<Sheet<'a>>> {
    let book = Workbook::open(reading.context, source, "bin")?;
    let mut styles = styles(&book)?;

    let mut tabs = Vec::new();
    each_record(&book, &book.main_part, &mut |kind, fields| {
        match kind {
            WB_PROP => styles.has_1904_epoch = fields.u32()? & HAS_1904_EPOCH != 0,
            BUNDLE_SH => tabs.push(tab(fields)?),
            _ => {}
        }
        Ok(())
    })?;

    let formats = Formats::new(&styles);
    let strings = shared_strings(&book)?;
    book.sheets(reading, tabs, &|sheet, part, links| {
        let mut worksheet = Worksheet {
            formats: &formats,
            strings: &strings,
            links,
            sheet,
            next: Place::default(),
            is_whole: false,
        };
        each_record(&book, part, &mut |kind, fields| worksheet.take(kind, fields))?;
        if !worksheet.is_whole {
            return Err(Error::damaged(format_args!("the sheet {} ends too early", sheet.name)));
        }
        read_comments(&book, links, sheet)
    })
}

fn tab(fields: &mut Fields) -> Result<Tab> {
    let is_hidden = fields.u32()? != 0;
    let _tab_id = fields.u32()?;
    Ok(Tab { is_hidden, link_id: string(fields)?, name: string(fields)? })
}

fn styles(book: &Workbook) -> Result<Styles> {
    let mut styles = Styles::default();
    let Some(part) = book.shared_part("styles") else { return Ok(styles) };

    let mut is_of_cells = false;
    each_record(book, &part, &mut |kind, fields| {
        match kind {
            FMT => styles.codes_by_id.extend([(fields.u16()?.into(), string(fields)?)]),
            BEGIN_CELL_XFS | END_CELL_XFS => is_of_cells = kind == BEGIN_CELL_XFS,
            XF if is_of_cells => {
                let _parent = fields.u16()?;
                styles.ids.push(fields.u16()?.into());
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(styles)
}

fn shared_strings(book: &Workbook) -> Result<SharedStrings> {
    let mut strings = SharedStrings::default();
    let Some(part) = book.shared_part("sharedStrings") else { return Ok(strings) };

    each_record(book, &part, &mut |kind, fields| {
        if kind == SST_ITEM {
            strings.push(&rich_string(fields)?);
        }
        Ok(())
    })?;
    Ok(strings)
}

fn read_comments(book: &Workbook, links: &Relationships, sheet: &mut Sheet) -> Result<()> {
    for part in links.parts_of_kind("comments").filter(|part| book.package.has(part)) {
        let mut authors = Vec::new();
        let mut author = 0;
        let mut place = Place::default();

        each_record(book, part, &mut |kind, fields| {
            match kind {
                COMMENT_AUTHOR => authors.push(string(fields)?),
                BEGIN_COMMENT => {
                    author = fields.u32()? as usize;
                    place = area(fields)?.first;
                }
                COMMENT_TEXT => {
                    let author = authors.get(author).map_or("", String::as_str);
                    sheet.annexes.add_comment(place, author, &rich_string(fields)?);
                }
                _ => {}
            }
            Ok(())
        })?;
    }
    Ok(())
}

struct Worksheet<'w, 'a> {
    formats: &'w Formats,
    strings: &'w SharedStrings,
    links: &'w Relationships,
    sheet: &'w mut Sheet<'a>,
    /// That of a cell which does not name its column.
    next: Place,
    /// The end of its cells has been seen.
    is_whole: bool,
}

impl Worksheet<'_, '_> {
    fn take(&mut self, kind: u32, fields: &mut Fields) -> Result<()> {
        match kind {
            ROW_HDR => self.next = Place { row: fields.u32()?, column: 0 },
            CELL_BLANK..=FMLA_ERROR | CELL_R_STRING => {
                self.next.column = fields.u32()?;
                self.cell(kind, fields)?;
            }
            SHORT_BLANK..=SHORT_ISST => self.cell(kind - SHORT_BLANK + CELL_BLANK, fields)?,
            END_SHEET_DATA => self.is_whole = true,
            H_LINK => {
                let area = area(fields)?;
                if let Some(link) = self.links.get(&string(fields)?) {
                    self.sheet.annexes.add_link(area, &link.target, &string(fields)?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn cell(&mut self, kind: u32, fields: &mut Fields) -> Result<()> {
        let place = self.next;
        self.next.column = place.column.saturating_add(1);
        let format = self.formats.of_style((fields.u32()? & STYLE_BITS) as usize);

        let text;
        let value = match kind {
            CELL_RK => Value::Number(rk_number(fields.u32()?)),
            CELL_REAL | FMLA_NUM => Value::Number(float(fields)?),
            CELL_BOOL | FMLA_BOOL => Value::Bool(fields.u8()? != 0),
            CELL_ERROR | FMLA_ERROR => Value::Text(error_text(fields.u8()?)),
            CELL_ISST => Value::Text(self.strings.get(fields.u32()? as usize)?),
            CELL_ST | FMLA_STRING | CELL_R_STRING => {
                text = if kind == CELL_R_STRING { rich_string(fields)? } else { string(fields)? };
                Value::Text(&text)
            }
            _ => return Ok(()),
        };

        if kind == FMLA_STRING {
            let _flags = fields.u16()?;
            let tokens = fields.block(size_of::<u32>())?.rest;
            biff::add_formula(&mut self.sheet.annexes, place, tokens, string_of_formula);
        }
        self.sheet.put(place, value, format)
    }
}

fn area(fields: &mut Fields) -> Result<Area> {
    let [top, bottom, left, right] = [fields.u32()?, fields.u32()?, fields.u32()?, fields.u32()?];
    Ok(Area { first: Place { row: top, column: left }, last: Place { row: bottom, column: right } })
}

fn string(fields: &mut Fields) -> Result<String> {
    match fields.u32()? {
        NULL_STRING => Ok(String::new()),
        length => fields.take(length as usize * 2).map(utf16),
    }
}

/// Its runs of fonts follow the text.
fn rich_string(fields: &mut Fields) -> Result<String> {
    let _flags = fields.u8()?;
    string(fields)
}

fn string_of_formula(fields: &mut Fields) -> Result<String> {
    let length = fields.u16()?;
    fields.take(usize::from(length) * 2).map(utf16)
}

fn each_record(
    book: &Workbook,
    part: &str,
    visit: &mut dyn FnMut(u32, &mut Fields) -> Result<()>,
) -> Result<()> {
    book.package.stream(part, &mut |input| {
        let mut input = BufReader::new(input);
        let mut body = Vec::new();

        while !input.fill_buf()?.is_empty() {
            let kind = varying_number(&mut input)?;
            let size = varying_number(&mut input)?;

            body.clear();
            if input.by_ref().take(size.into()).read_to_end(&mut body)? < size as usize {
                return Err(Error::damaged("a record ends too early"));
            }
            visit(kind, &mut Fields::little_endian(&body))?;
        }
        Ok(())
    })
}

/// Seven bits to a byte, the lowest first. The eighth says that more follow.
fn varying_number(input: &mut impl Read) -> Result<u32> {
    const MOST_BYTES: u32 = 4;
    const HAS_MORE: u8 = 0x80;

    let mut number = 0;
    for index in 0..MOST_BYTES {
        let mut byte = [0];
        input.read_exact(&mut byte)?;
        number |= u32::from(byte[0] & !HAS_MORE) << (7 * index);
        if byte[0] & HAS_MORE == 0 {
            break;
        }
    }
    Ok(number)
}
