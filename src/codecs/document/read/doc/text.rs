//! The characters in their order, and the modifiers that apply at each position.

use std::ops::Range;

use encoding_rs::WINDOWS_1252;

use super::super::officeart::{code_units, number_at};
use super::fib::{File, Part, Plc, Subdocument, Version, broken};
use super::sprm::{self, Grpprl, Sprm};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

const CLXT_PRC: u8 = 1;
const PCD_BYTES: usize = 8;
const F_COMPRESSED: usize = 1 << 30;
const FKP_BYTES: usize = 512;
const PN_MASK: usize = (1 << 22) - 1;

/// Pieces may share their bytes, but a text many times the size of its stream is no document.
const MAX_REUSE: usize = 8;

pub(super) struct Text<'a> {
    file: &'a File,
    /// By character position: UTF-16, or in Word 6 the bytes of a code page.
    pub units: Vec<u16>,
    pieces: Vec<Piece<'a>>,
    /// The lists of modifiers that pieces refer to.
    piece_grpprls: Vec<&'a [u8]>,
    character_runs: Vec<Run<'a>>,
    paragraph_runs: Vec<Run<'a>>,
}

/// A stretch of the text that is stored in one place.
struct Piece<'a> {
    positions: Range<usize>,
    offset: usize,
    /// Bytes for each character.
    width: usize,
    prm: &'a [u8],
}

/// Bytes of the stream that have the same properties.
struct Run<'a> {
    offsets: Range<usize>,
    properties: &'a [u8],
}

/// The formatting that is applied directly.
#[derive(Clone, Copy)]
pub(super) struct Modifiers<'a> {
    own: Grpprl<'a>,
    /// A fast save notes later changes with the piece: as a list, or as a single one.
    of_piece: Grpprl<'a>,
    single: Option<Sprm<'a>>,
}

#[derive(Clone, Copy)]
enum Fkp {
    Chpx,
    Papx,
}

impl<'a> Text<'a> {
    pub fn read(file: &'a File) -> Result<Self> {
        let mut text = Self {
            file,
            units: Vec::new(),
            pieces: Vec::new(),
            piece_grpprls: Vec::new(),
            character_runs: runs(file, Fkp::Chpx)?,
            paragraph_runs: runs(file, Fkp::Papx)?,
        };

        let length = file.range_of(Subdocument::HeaderTextBoxes).end;
        if length > MAX_REUSE * file.word_document.len() {
            return Err(text_is_cut_off());
        }

        if file.has_piece_table() {
            text.read_clx(file.part(Part::Clx)?).map_err(|_| broken(Part::Clx))?;
        } else {
            text.pieces.push(Piece {
                positions: 0..length,
                offset: file.fc_min(),
                width: 1,
                prm: &[],
            });
        }
        text.read_units(length)?;
        Ok(text)
    }

    fn read_clx(&mut self, clx: &'a [u8]) -> Result<()> {
        let mut fields = Fields::little_endian(clx);
        while fields.u8()? == CLXT_PRC {
            self.piece_grpprls.push(fields.block(2)?.rest);
        }

        for pcd in Plc::new(fields.block(4)?.rest, PCD_BYTES).entries {
            let fc = number_at(pcd.data, 2, 4).unwrap_or(0);
            let (offset, width) = match self.file.version {
                Version::Word6 => (fc, 1),
                Version::Word97 if fc & F_COMPRESSED != 0 => ((fc & !F_COMPRESSED) / 2, 1),
                Version::Word97 => (fc, 2),
            };
            self.pieces.push(Piece { positions: pcd.range, offset, width, prm: &pcd.data[6..] });
        }
        Ok(())
    }

    fn read_units(&mut self, length: usize) -> Result<()> {
        for piece in &self.pieces {
            let count = piece.positions.len().min(length - self.units.len());
            if count == 0 {
                continue;
            }

            let stored = piece.offset..piece.offset + count * piece.width;
            let bytes = self.file.word_document.get(stored).ok_or_else(text_is_cut_off)?;
            match (self.file.version, piece.width) {
                (Version::Word6, _) => self.units.extend(bytes.iter().copied().map(u16::from)),
                (Version::Word97, 1) => {
                    let decoded = WINDOWS_1252.decode_without_bom_handling(bytes).0;
                    self.units.extend(decoded.encode_utf16());
                }
                (Version::Word97, _) => self.units.extend(code_units(bytes)),
            }
        }

        if self.units.len() < length { Err(text_is_cut_off()) } else { Ok(()) }
    }

    /// The modifiers of the character at `position`, and the position at which others may begin.
    pub fn character_at(&self, position: usize) -> (Modifiers<'a>, usize) {
        let Some(piece) = self.piece_at(position) else {
            return (self.modifiers(&[], &[]), usize::MAX);
        };

        let offset = piece.offset_of(position);
        let (grpprl, run_end) = match run_from(&self.character_runs, offset) {
            Some(run) if run.offsets.start <= offset => (run.properties, run.offsets.end),
            Some(later) => (&[][..], later.offsets.start),
            None => (&[][..], usize::MAX),
        };

        let count = (run_end - offset).div_ceil(piece.width);
        (self.modifiers(grpprl, piece.prm), position.saturating_add(count).min(piece.positions.end))
    }

    /// The style and the modifiers of the paragraph whose mark is at `position`.
    pub fn paragraph_at(&self, position: usize) -> (usize, Modifiers<'a>) {
        let Some(piece) = self.piece_at(position) else { return (0, self.modifiers(&[], &[])) };
        let offset = piece.offset_of(position);
        let run = run_from(&self.paragraph_runs, offset).filter(|run| run.offsets.start <= offset);

        let papx = run.map_or(&[][..], |run| run.properties);
        let own = papx.get(2..).unwrap_or_default();
        let modifiers = self.modifiers(self.huge_papx(own).unwrap_or(own), piece.prm);

        let later_style = modifiers.iter().filter(|sprm| sprm.code == sprm::P_ISTD).last();
        let istd = later_style.map(Sprm::value).or(number_at(papx, 0, 2));
        (istd.unwrap_or(0), modifiers)
    }

    /// Modifiers that are too many for their page stand in the data stream.
    fn huge_papx(&self, rest: &'a [u8]) -> Option<&'a [u8]> {
        let pointer = Grpprl { version: self.file.version, rest }
            .find(|sprm| matches!(sprm.code, sprm::P_HUGE_PAPX | sprm::P_HUGE_PAPX_80))?;

        let mut prc_data = Fields::little_endian(self.file.data().get(pointer.value()..)?);
        Some(prc_data.block(2).ok()?.rest)
    }

    fn piece_at(&self, position: usize) -> Option<&Piece<'a>> {
        let index = self.pieces.partition_point(|piece| piece.positions.end <= position);
        self.pieces.get(index).filter(|piece| piece.positions.start <= position)
    }

    fn modifiers(&self, own: &'a [u8], prm: &'a [u8]) -> Modifiers<'a> {
        let version = self.file.version;
        let mut modifiers = Modifiers {
            own: Grpprl { version, rest: own },
            of_piece: Grpprl { version, rest: &[] },
            single: None,
        };

        // The lowest bit tells an index from a modifier.
        match number_at(prm, 0, 2) {
            None | Some(0) => {}
            Some(value) if value & 1 == 1 => {
                modifiers.of_piece.rest = self.piece_grpprls.get(value >> 1).unwrap_or(&&[][..]);
            }
            Some(_) => modifiers.single = Some(Sprm::of_piece(version, prm[0] >> 1, &prm[1..])),
        }
        modifiers
    }
}

impl Piece<'_> {
    fn offset_of(&self, position: usize) -> usize {
        self.offset + (position - self.positions.start) * self.width
    }
}

impl<'a> Modifiers<'a> {
    pub fn iter(self) -> impl Iterator<Item = Sprm<'a>> {
        self.own.chain(self.of_piece).chain(self.single)
    }
}

fn text_is_cut_off() -> Error {
    Error::damaged("a part of its text lies outside the stream WordDocument")
}

/// The run at `offset`, or else the next one.
fn run_from<'r, 'a>(runs: &'r [Run<'a>], offset: usize) -> Option<&'r Run<'a>> {
    runs.get(runs.partition_point(|run| run.offsets.end <= offset))
}

/// The runs of all formatted disk pages of one kind, in ascending order.
fn runs(file: &File, kind: Fkp) -> Result<Vec<Run<'_>>> {
    let mut runs: Vec<Run> = Vec::new();
    let entry_bytes = match kind {
        Fkp::Chpx => 1,
        Fkp::Papx => file.choose(7, 13),
    };

    for number in page_numbers(file, kind)? {
        let start = number * FKP_BYTES;
        let Some(page) = file.word_document.get(start..start + FKP_BYTES) else {
            return Err(Error::damaged("its formatting lies outside the stream WordDocument"));
        };

        let count = usize::from(page[FKP_BYTES - 1]);
        let Some(table) = page.get(..4 + count * (4 + entry_bytes)) else { continue };
        for entry in Plc::new(table, entry_bytes).entries {
            if runs.last().is_none_or(|last| last.offsets.end < entry.range.end) {
                let properties = properties_at(file, kind, page, 2 * usize::from(entry.data[0]));
                runs.push(Run { offsets: entry.range, properties: properties.unwrap_or_default() });
            }
        }
    }
    Ok(runs)
}

fn page_numbers(file: &File, kind: Fkp) -> Result<Vec<usize>> {
    // With the offsets of pnChpFirst and cpnBteChp, or of their like, in Word 6.
    let (part, first_page, page_count) = match kind {
        Fkp::Chpx => (Part::PlcfBteChpx, 0x18A, 0x18E),
        Fkp::Papx => (Part::PlcfBtePapx, 0x18C, 0x190),
    };

    let pn_bytes = file.choose(2, 4);
    let mut numbers = Vec::new();
    for entry in file.plc(part, pn_bytes)?.entries {
        numbers.push(number_at(entry.data, 0, pn_bytes).unwrap_or(0) & PN_MASK);
    }

    // Word 6 may list only the first of pages that follow one another.
    if file.version == Version::Word6 {
        let next = numbers.last().map_or(file.field(first_page, 2), |last| last + 1);
        let missing = file.field(page_count, 2).saturating_sub(numbers.len());
        numbers.extend(next..next + missing);
    }
    Ok(numbers)
}

/// A Chpx or a PapxInFkp, without its length. At offset 0 there is none.
fn properties_at<'a>(file: &File, kind: Fkp, page: &'a [u8], offset: usize) -> Option<&'a [u8]> {
    let (&count, rest) = page.get(offset..).filter(|_| offset > 0)?.split_first()?;
    let count = usize::from(count);

    let (length, rest) = match (kind, file.version) {
        (Fkp::Chpx, _) => (count, rest),
        (Fkp::Papx, Version::Word6) => (2 * count, rest),
        (Fkp::Papx, Version::Word97) if count > 0 => (2 * count - 1, rest),
        (Fkp::Papx, Version::Word97) => (2 * usize::from(*rest.first()?), &rest[1..]),
    };
    rest.get(..length.min(rest.len()))
}
