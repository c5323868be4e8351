//! The text of a Word 97-2003 file, from its piece table. The names are those of [MS-DOC].

use std::ops::Range;

use encoding_rs::{UTF_16LE, WINDOWS_1252};

use super::compound::Stream;
use super::office_open_xml::is_volatile;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

// Offsets in the File Information Block.
const N_FIB: usize = 0x02;
const FLAGS: usize = 0x0A;
const CCP_TEXT: usize = 0x4C;
const FC_PLCF_BTE_CHPX: usize = 0xFA;
const FC_CLX: usize = 0x1A2;

const N_FIB_OF_WORD_97: usize = 0xC0;
const F_ENCRYPTED: usize = 0x100;
const F_WHICH_TBL_STM: usize = 0x200;
const F_COMPRESSED: usize = 1 << 30;
const CLXT_PRC: usize = 1;
const PCD_BYTES: usize = 8;
const FKP_BYTES: usize = 512;
const SPRM_CF_R_MARK_DEL: usize = 0x0800;
const SPRM_CF_VANISH: usize = 0x083C;

const FIELD_BEGIN: char = '\u{13}';
const FIELD_SEPARATOR: char = '\u{14}';
const FIELD_END: char = '\u{15}';
const OPTIONAL_HYPHEN: char = '\u{1F}';

/// The stories in the order of their text, and of their lengths from `ccpText` on.
const STORIES: [Part; 8] = [
    Part::Body,
    Part::Body, // footnotes
    Part::Margin,
    Part::Unsure, // macros
    Part::Comment,
    Part::Body, // endnotes
    Part::TextBox,
    Part::Margin, // text boxes in headers
];

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let document = Stream::read(file, "WordDocument")?;
    let flags = document.u16(FLAGS)?;
    if document.u16(N_FIB)? < N_FIB_OF_WORD_97 || flags & F_ENCRYPTED != 0 {
        return Err(Error::unsupported("this kind of Word file is not counted"));
    }
    let table = Stream::read(file, if flags & F_WHICH_TBL_STM == 0 { "0Table" } else { "1Table" })?;

    let pieces = pieces(&document, &table)?;
    let hidden = hidden_ranges(&document, &table)?;
    let mut start = 0;
    for (index, part) in STORIES.into_iter().enumerate() {
        let end = start + document.u32(CCP_TEXT + 4 * index)?;
        let mut story = Story { part, fields: Vec::new(), transcript };
        for piece in &pieces {
            context.checkpoint()?;
            story.write(&piece.shown_text(&document, start..end, &hidden)?);
        }
        start = end;
    }
    Ok(())
}

/// A stretch of the text that is stored in one place.
struct Piece {
    positions: Range<usize>,
    offset: usize,
    is_compressed: bool,
}

impl Piece {
    /// The characters that it has of `story`, without those whose bytes lie in `hidden`.
    fn shown_text(
        &self,
        document: &Stream,
        story: Range<usize>,
        hidden: &[Range<usize>],
    ) -> Result<String> {
        let (width, encoding) = if self.is_compressed { (1, WINDOWS_1252) } else { (2, UTF_16LE) };
        let mut bytes = Vec::new();

        for position in story.start.max(self.positions.start)..story.end.min(self.positions.end) {
            let offset = self.offset + (position - self.positions.start) * width;
            let character = document.bytes(offset, width)?;

            let next_hidden = hidden.get(hidden.partition_point(|range| range.end <= offset));
            let is_hidden = next_hidden.is_some_and(|range| range.contains(&offset));
            let is_control = character[0] < b' ' && character[1..].iter().all(|&high| high == 0);
            if !is_hidden || is_control {
                bytes.extend_from_slice(character);
            }
        }
        Ok(encoding.decode_without_bom_handling(&bytes).0.into_owned())
    }
}

fn pieces(document: &Stream, table: &Stream) -> Result<Vec<Piece>> {
    let mut clx = document.u32(FC_CLX)?;
    while table.u8(clx)? == CLXT_PRC {
        clx += 3 + table.u16(clx + 1)?;
    }

    // A PlcPcd: one more position than it has descriptors, and then those.
    let positions = clx + 5;
    let count = table.u32(clx + 1)?.saturating_sub(4) / (4 + PCD_BYTES);
    let descriptors = positions + 4 * (count + 1);

    let mut pieces: Vec<Piece> = Vec::new();
    for index in 0..count {
        let start = table.u32(positions + 4 * index)?;
        let end = table.u32(positions + 4 * (index + 1))?;
        if end < start {
            return Err(Error::damaged("its pieces of text are out of order"));
        }

        let fc = table.u32(descriptors + PCD_BYTES * index + 2)?;
        let is_compressed = fc & F_COMPRESSED != 0;
        let offset = if is_compressed { (fc & !F_COMPRESSED) / 2 } else { fc };
        pieces.push(Piece { positions: start..end, offset, is_compressed });
    }
    Ok(pieces)
}

/// The offsets of text that is hidden or marked as deleted, in order.
fn hidden_ranges(document: &Stream, table: &Stream) -> Result<Vec<Range<usize>>> {
    let plc = document.u32(FC_PLCF_BTE_CHPX)?;
    let page_count = document.u32(FC_PLCF_BTE_CHPX + 4)?.saturating_sub(4) / 8;
    let page_numbers = plc + 4 * (page_count + 1);

    let mut ranges = Vec::new();
    for index in 0..page_count {
        // A ChpxFkp: the runs' offsets, where the properties of each stand, and last their count.
        let page = table.u32(page_numbers + 4 * index)? * FKP_BYTES;
        let run_count = document.u8(page + FKP_BYTES - 1)?;

        for run in 0..run_count {
            let chpx = 2 * document.u8(page + 4 * (run_count + 1) + run)?;
            if chpx != 0 && hides_text(document, page + chpx)? {
                ranges.push(document.u32(page + 4 * run)?..document.u32(page + 4 * (run + 1))?);
            }
        }
    }
    Ok(ranges)
}

fn hides_text(document: &Stream, chpx: usize) -> Result<bool> {
    let end = chpx + 1 + document.u8(chpx)?;
    let mut offset = chpx + 1;

    while offset + 2 < end {
        let sprm = document.u16(offset)?;
        let operand = document.u8(offset + 2)?;
        if matches!(sprm, SPRM_CF_R_MARK_DEL | SPRM_CF_VANISH) && operand & 1 == 1 {
            return Ok(true);
        }

        let spra = sprm >> 13;
        let operand_bytes = match spra {
            0 | 1 => 1,
            2 | 4 | 5 => 2,
            3 => 4,
            7 => 3,
            _ => 1 + operand,
        };
        offset += 2 + operand_bytes;
    }
    Ok(false)
}

struct Story<'a, 'b> {
    part: Part,
    /// The open fields, outermost first.
    fields: Vec<Field>,
    transcript: &'a mut Transcript<'b>,
}

enum Field {
    Instruction(String),
    ShownResult,
    UnsureResult,
}

impl Story<'_, '_> {
    fn write(&mut self, text: &str) {
        for character in text.chars() {
            match character {
                FIELD_BEGIN => self.fields.push(Field::Instruction(String::new())),
                FIELD_SEPARATOR => self.begin_result(),
                FIELD_END => _ = self.fields.pop(),
                OPTIONAL_HYPHEN => {}
                '\r' => self.transcript.end_line(),
                _ => match self.fields.last_mut() {
                    None | Some(Field::ShownResult) => {
                        self.transcript.write_char(self.part, character);
                    }
                    Some(Field::Instruction(instruction)) => instruction.push(character),
                    Some(Field::UnsureResult) => {}
                },
            }
        }
    }

    fn begin_result(&mut self) {
        let Some(field) = self.fields.pop() else { return };
        let is_inside_shown = matches!(self.fields.last(), None | Some(Field::ShownResult));

        self.fields.push(match field {
            Field::Instruction(text) if is_inside_shown && !is_volatile(&text) => {
                Field::ShownResult
            }
            _ => Field::UnsureResult,
        });
    }
}
