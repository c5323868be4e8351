//! The cells, links, comments and drawings of one XLS sheet.

use std::collections::HashMap;

use super::super::biff::{self, error_text, float, rk_number};
use super::super::notation::CellFormat;
use super::super::place::{Area, Place};
use super::super::sheet::{Sheet, Value};
use super::records::{BOF, Characters, EOF, Record, next_record};
use super::{Shared, hyperlink};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::codecs::spreadsheet::StoredResult;

const FORMULA: u16 = 0x0006;
const NOTE: u16 = 0x001C;
const OBJ: u16 = 0x005D;
const MUL_RK: u16 = 0x00BD;
const R_STRING: u16 = 0x00D6;
const LABEL_SST: u16 = 0x00FD;
const TXO: u16 = 0x01B6;
const H_LINK: u16 = 0x01B8;
const NUMBER: u16 = 0x0203;
const LABEL: u16 = 0x0204;
const BOOL_ERR: u16 = 0x0205;
const STRING: u16 = 0x0207;
const RK: u16 = 0x027E;
/// As Excel 4 numbered it, and some libraries still do.
const OLD_FORMULA: u16 = 0x0406;

/// The kinds of a formula's result that is no number.
const RESULT_STRING: u8 = 0;
const RESULT_BOOL: u8 = 1;
const RESULT_ERROR: u8 = 2;
/// The flags of a formula that ask for it to be computed.
const CALCULATE_BITS: u16 = 3;

/// The kinds of objects.
const CHART: u16 = 5;
const TEXT_BOX: u16 = 6;
const PICTURE: u16 = 8;
const COMMENT: u16 = 25;
/// Both layouts of an object's record have its kind and its number here.
const OBJECT_KIND_OFFSET: usize = 4;
const TEXT_LENGTH_OFFSET: usize = 10;
/// A NOTE of Excel 5 in this row goes on with the one before.
const CONTINUED_NOTE: u32 = 0xFFFF;

pub(super) fn read(
    context: &Context,
    mut stream: Fields,
    shared: &Shared,
    sheet: &mut Sheet,
) -> Result<()> {
    if next_record(&mut stream)?.is_none_or(|record| record.kind != BOF) {
        return Err(Error::damaged(format_args!("the sheet {} is not in its place", sheet.name)));
    }

    let mut worksheet = Worksheet {
        shared,
        sheet,
        awaiting_string: None,
        object: Object::default(),
        comment_texts: HashMap::new(),
        latest_note: Place::default(),
    };

    // A chart lies within its sheet, and has records of cells for its own copy of the data.
    let mut charts_open = 0_usize;
    while let Some(mut record) = next_record(&mut stream)? {
        context.checkpoint()?;
        match record.kind {
            BOF => charts_open += 1,
            EOF if charts_open == 0 => return Ok(()),
            EOF => charts_open -= 1,
            _ if charts_open > 0 => {}
            H_LINK | OBJ | TXO | NOTE => {
                // The values can be read without them.
                if worksheet.take_annex(&mut record).is_err() {
                    let name = &worksheet.sheet.name;
                    let detail =
                        format!("a damaged link, comment or drawing in {name} is left out");
                    context.lose(LossKind::Resource, detail);
                }
            }
            _ => worksheet.take(&mut record)?,
        }
    }
    Err(Error::damaged(format_args!("the sheet {} ends too early", sheet.name)))
}

struct Worksheet<'w, 'a> {
    shared: &'w Shared,
    sheet: &'w mut Sheet<'a>,
    /// The formula whose result is in the next STRING record.
    awaiting_string: Option<(Place, &'w CellFormat)>,
    /// The latest, to which a TXO record belongs.
    object: Object,
    /// By the numbers of their objects.
    comment_texts: HashMap<u16, String>,
    latest_note: Place,
}

#[derive(Default)]
struct Object {
    kind: u16,
    id: u16,
}

impl<'w> Worksheet<'w, '_> {
    fn take(&mut self, record: &mut Record) -> Result<()> {
        match record.kind {
            NUMBER | RK | LABEL_SST | LABEL | R_STRING | BOOL_ERR => self.cell(record),
            MUL_RK => self.numbers(&mut record.fields),
            FORMULA | OLD_FORMULA => self.formula(&mut record.fields),
            STRING => self.string_result(record),
            _ => Ok(()),
        }
    }

    fn take_annex(&mut self, record: &mut Record) -> Result<()> {
        match record.kind {
            H_LINK => self.link(&mut record.fields),
            OBJ => self.object(record.fields),
            TXO => self.text_of_object(record),
            NOTE => self.note(record),
            _ => Ok(()),
        }
    }

    fn format(&self, fields: &mut Fields) -> Result<&'w CellFormat> {
        Ok(self.shared.formats.of_style(fields.u16()?.into()))
    }

    fn cell(&mut self, record: &mut Record) -> Result<()> {
        let fields = &mut record.fields;
        let place = place(fields)?;
        let format = self.format(fields)?;

        let text;
        let value = match record.kind {
            NUMBER => Value::Number(float(fields)?),
            RK => Value::Number(rk_number(fields.u32()?)),
            LABEL_SST => Value::Text(self.shared.strings.get(fields.u32()? as usize)?),
            BOOL_ERR => match fields.array()? {
                [flag, 0] => Value::Bool(flag != 0),
                [code, _] => Value::Text(error_text(code)),
            },
            _ => {
                text = record.string(2, self.shared.characters)?;
                Value::Text(&text)
            }
        };
        self.sheet.put(place, value, format)
    }

    /// Neighbours in a row. The record ends with the column of the last.
    fn numbers(&mut self, fields: &mut Fields) -> Result<()> {
        let mut place = place(fields)?;
        while fields.rest.len() > size_of::<u16>() {
            let format = self.format(fields)?;
            self.sheet.put(place, Value::Number(rk_number(fields.u32()?)), format)?;
            place.column += 1;
        }
        Ok(())
    }

    fn formula(&mut self, fields: &mut Fields) -> Result<()> {
        let place = place(fields)?;
        let format = self.format(fields)?;
        let result: [u8; 8] = fields.array()?;
        let asks_for_computing = fields.u16()? & CALCULATE_BITS != 0;

        let _chain = fields.u32()?;
        if let (Ok(tokens), Characters::Unicode) = (fields.block(2), self.shared.characters) {
            biff::add_formula(&mut self.sheet.annexes, place, tokens.rest, string_of_formula);
        }

        // Libraries store an empty string, or a zero that is marked to be computed.
        let (value, may_be_placeholder) = match result {
            [RESULT_STRING, .., 0xFF, 0xFF] => {
                self.awaiting_string = Some((place, format));
                return Ok(());
            }
            [RESULT_BOOL, _, flag, .., 0xFF, 0xFF] => (Value::Bool(flag != 0), false),
            [RESULT_ERROR, _, code, .., 0xFF, 0xFF] => (Value::Text(error_text(code)), false),
            [.., 0xFF, 0xFF] => (Value::Text(""), true),
            _ => {
                (Value::Number(f64::from_le_bytes(result)), result == [0; 8] && asks_for_computing)
            }
        };

        let is_placeholder = may_be_placeholder && self.shared.awaits_computing;
        let stored =
            if is_placeholder { StoredResult::Placeholder } else { StoredResult::Computed };
        self.sheet.put_result(place, value, format, stored)
    }

    fn string_result(&mut self, record: &mut Record) -> Result<()> {
        let Some((place, format)) = self.awaiting_string.take() else { return Ok(()) };
        let text = record.string(2, self.shared.characters)?;
        self.sheet.put_result(place, Value::Text(&text), format, StoredResult::Computed)
    }

    fn link(&mut self, fields: &mut Fields) -> Result<()> {
        let corners = [fields.u16()?, fields.u16()?, fields.u16()?, fields.u16()?];
        let [top, bottom, left, right] = corners.map(u32::from);
        let first = Place { row: top, column: left };
        let area = Area { first, last: Place { row: bottom, column: right } };

        match hyperlink::read(fields) {
            Ok(link) => self.sheet.annexes.add_link(area, &link.file, &link.location),
            Err(_) => self.sheet.annexes.has_unknown_address = true,
        }
        Ok(())
    }

    fn object(&mut self, fields: Fields) -> Result<()> {
        let mut fields = fields.at(OBJECT_KIND_OFFSET)?;
        self.object = Object { kind: fields.u16()?, id: fields.u16()? };
        self.sheet.annexes.has_drawings |= matches!(self.object.kind, CHART | TEXT_BOX | PICTURE);
        Ok(())
    }

    /// The text itself begins in the next piece.
    fn text_of_object(&mut self, record: &mut Record) -> Result<()> {
        let length = record.fields.at(TEXT_LENGTH_OFFSET)?.u16()?;
        if length == 0 {
            return Ok(());
        }
        if self.object.kind != COMMENT {
            self.sheet.annexes.has_drawings = true;
            return Ok(());
        }

        record.next_piece()?;
        let flags = record.fields.u8()?;
        self.comment_texts.insert(self.object.id, record.unicode(length.into(), flags)?);
        Ok(())
    }

    fn note(&mut self, record: &mut Record) -> Result<()> {
        let place = place(&mut record.fields)?;
        if place.row != CONTINUED_NOTE {
            self.latest_note = place;
        }

        if let Characters::CodePage(encoding) = self.shared.characters {
            let _whole_length = record.fields.u16()?;
            let (text, _) = encoding.decode_without_bom_handling(record.fields.rest);
            self.sheet.annexes.add_comment(self.latest_note, "", &text);
            return Ok(());
        }

        let _flags = record.fields.u16()?;
        let text = self.comment_texts.remove(&record.fields.u16()?).unwrap_or_default();
        let author = record.string(2, Characters::Unicode).unwrap_or_default();
        self.sheet.annexes.add_comment(place, &author, &text);
        Ok(())
    }
}

fn place(fields: &mut Fields) -> Result<Place> {
    Ok(Place { row: fields.u16()?.into(), column: fields.u16()?.into() })
}

fn string_of_formula(fields: &mut Fields) -> Result<String> {
    let mut record = Record::of(*fields);
    let text = record.string(1, Characters::Unicode)?;
    *fields = record.fields;
    Ok(text)
}
