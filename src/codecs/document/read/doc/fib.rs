//! The File Information Block, which says where everything else lies, and the forms of that.

use std::fs;
use std::ops::Range;
use std::path::Path;

use super::super::officeart::{Compound, encrypted, number_at, utf16};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

/// Of Word 1 and 2, and of Word for DOS and for the Macintosh, which made no compound files.
const OLD_SIGNATURES: [&[u8]; 5] =
    [b"\x9B\xA5", b"\xDB\xA5", b"\x31\xBE", b"\xFE\x34", b"\xFE\x37"];

// Offsets in the FibBase.
const N_FIB: usize = 0x02;
const LID: usize = 0x06;
const FLAGS: usize = 0x0A;
const CHSE: usize = 0x14;
const FC_MIN: usize = 0x18;

const N_FIB_OF_WORD_6: usize = 101;
const N_FIB_OF_WORD_95: usize = 105;
const CHSE_MACINTOSH: usize = 256;

const F_COMPLEX: usize = 0x0004;
const F_ENCRYPTED: usize = 0x0100;
const F_WHICH_TBL_STM: usize = 0x0200;
const F_EXT_CHAR: usize = 0x1000;

/// A string table that begins so has UTF-16.
const F_EXTEND: &[u8] = b"\xFF\xFF";

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Version {
    /// And Word 95: bytes in a code page, and everything in one stream.
    Word6,
    /// And all later ones.
    Word97,
}

/// A structure in the table stream, by its place in FibRgFcLcb97.
#[derive(Debug, Clone, Copy)]
pub(super) enum Part {
    Stshf = 1,
    PlcffndRef = 2,
    PlcffndTxt = 3,
    PlcfandRef = 4,
    PlcfandTxt = 5,
    PlcfSed = 6,
    PlcfHdd = 11,
    PlcfBteChpx = 12,
    PlcfBtePapx = 13,
    SttbfFfn = 15,
    SttbfBkmk = 21,
    PlcfBkf = 22,
    Clx = 33,
    GrpXstAtnOwners = 36,
    PlcSpaMom = 40,
    PlcSpaHdr = 41,
    PlcfendRef = 46,
    PlcfendTxt = 47,
    DggInfo = 50,
    PlcftxbxTxt = 56,
    PlcfHdrtxbxTxt = 58,
    PlfLst = 73,
    PlfLfo = 74,
}

/// The stretches of the text, in their order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subdocument {
    Main = 0,
    Footnotes = 1,
    Headers = 2,
    Comments = 4,
    Endnotes = 5,
    TextBoxes = 6,
    HeaderTextBoxes = 7,
}

pub(super) struct File {
    pub version: Version,
    pub word_document: Vec<u8>,
    table: Vec<u8>,
    data: Vec<u8>,
}

/// Ascending positions, and between each two an element of data.
pub(super) struct Plc<'a> {
    pub entries: Vec<PlcEntry<'a>>,
}

pub(super) struct PlcEntry<'a> {
    pub range: Range<usize>,
    pub data: &'a [u8],
}

impl File {
    pub fn open(path: &Path) -> Result<Self> {
        let bytes = fs::read(path)?;
        if OLD_SIGNATURES.iter().any(|signature| bytes.starts_with(signature)) {
            return Err(too_old());
        }

        let mut compound = Compound::new(bytes)?;
        let word_document = compound.stream("WordDocument")?;
        let flags = number_at(&word_document, FLAGS, 2).unwrap_or(0);
        let table_name = if flags & F_WHICH_TBL_STM == 0 { "0Table" } else { "1Table" };

        let mut file = Self::new(word_document, Vec::new(), Vec::new())?;
        if file.version == Version::Word97 {
            file.table = compound.stream(table_name)?;
            file.data = compound.optional_stream("Data")?;
        }
        Ok(file)
    }

    pub fn new(word_document: Vec<u8>, table: Vec<u8>, data: Vec<u8>) -> Result<Self> {
        let (Some(n_fib), Some(flags)) =
            (number_at(&word_document, N_FIB, 2), number_at(&word_document, FLAGS, 2))
        else {
            return Err(Error::damaged("the stream WordDocument has no header"));
        };
        if flags & F_ENCRYPTED != 0 {
            return Err(encrypted());
        }

        let version = match n_fib {
            ..N_FIB_OF_WORD_6 => {
                return Err(too_old());
            }
            N_FIB_OF_WORD_6..=N_FIB_OF_WORD_95 if flags & F_EXT_CHAR != 0 => {
                return Err(Error::unsupported(
                    "Word 6 and 95 files with two-byte text are not read",
                ));
            }
            N_FIB_OF_WORD_6..=N_FIB_OF_WORD_95 => Version::Word6,
            _ => Version::Word97,
        };
        Ok(Self { version, word_document, table, data })
    }

    /// One of two sizes or offsets, by the file's version.
    pub fn choose<T>(&self, word_6: T, word_97: T) -> T {
        match self.version {
            Version::Word6 => word_6,
            Version::Word97 => word_97,
        }
    }

    /// The stream with pictures, form fields and long lists of properties.
    pub fn data(&self) -> &[u8] {
        self.choose(&self.word_document, &self.data)
    }

    pub fn field(&self, offset: usize, size: usize) -> usize {
        number_at(&self.word_document, offset, size).unwrap_or(0)
    }

    /// The language of the Word that saved it.
    pub fn lid(&self) -> usize {
        self.field(LID, 2)
    }

    pub fn is_from_macintosh(&self) -> bool {
        self.field(CHSE, 2) == CHSE_MACINTOSH
    }

    /// Word 6 has one only after a fast save.
    pub fn has_piece_table(&self) -> bool {
        let is_needed = self.field(FLAGS, 2) & F_COMPLEX != 0;
        self.choose(is_needed, true) && self.length_of(Part::Clx) > 0
    }

    /// Where text without a piece table begins.
    pub fn fc_min(&self) -> usize {
        self.field(FC_MIN, 4)
    }

    /// Its character positions.
    pub fn range_of(&self, subdocument: Subdocument) -> Range<usize> {
        let ccp_text = self.choose(0x34, 0x4C);
        let index = subdocument as usize;

        let start = (0..index).map(|before| self.field(ccp_text + 4 * before, 4)).sum();
        start..start + self.field(ccp_text + 4 * index, 4)
    }

    /// Empty if the file has none.
    pub fn part(&self, part: Part) -> Result<&[u8]> {
        self.part_and_rest(part)?.get(..self.length_of(part)).ok_or_else(|| broken(part))
    }

    /// For a part that goes on beyond its stated length.
    pub fn part_and_rest(&self, part: Part) -> Result<&[u8]> {
        let Some(pair) = self.pair_of(part).filter(|_| self.length_of(part) > 0) else {
            return Ok(&[]);
        };
        let stream = self.choose(&self.word_document, &self.table);
        stream.get(self.field(pair, 4)..).ok_or_else(|| broken(part))
    }

    pub fn plc(&self, part: Part, data_bytes: usize) -> Result<Plc<'_>> {
        Ok(Plc::new(self.part(part)?, data_bytes))
    }

    fn length_of(&self, part: Part) -> usize {
        self.pair_of(part).map_or(0, |pair| self.field(pair + 4, 4))
    }

    /// Where the part's offset and length stand.
    fn pair_of(&self, part: Part) -> Option<usize> {
        const PAIR_BYTES: usize = 8;

        let first_pair = match (self.version, part) {
            (Version::Word97, _) => 0x9A,
            (Version::Word6, Part::PlcSpaMom | Part::PlcSpaHdr | Part::DggInfo) => return None,
            (Version::Word6, Part::PlfLst | Part::PlfLfo) => return None,
            // Five words stand between the pairs of Word 6.
            (Version::Word6, _) if part as usize > Part::GrpXstAtnOwners as usize => 0x62,
            (Version::Word6, _) => 0x58,
        };
        Some(first_pair + PAIR_BYTES * part as usize)
    }
}

fn too_old() -> Error {
    Error::unsupported("files from before Word 6 are not read")
}

pub(super) fn broken(part: Part) -> Error {
    Error::damaged(format_args!("its table {part:?} is cut off"))
}

impl<'a> Plc<'a> {
    pub fn new(bytes: &'a [u8], data_bytes: usize) -> Self {
        let count = bytes.len().saturating_sub(4) / (4 + data_bytes);
        let mut entries = Vec::with_capacity(count);
        let mut start = number_at(bytes, 0, 4).unwrap_or(0);

        for index in 0..count {
            // Ranges that went back would have the same text read many times.
            let end = number_at(bytes, 4 * (index + 1), 4).unwrap_or(0).max(start);
            let data = &bytes[4 * (count + 1) + index * data_bytes..][..data_bytes];
            entries.push(PlcEntry { range: start..end, data });
            start = end;
        }
        Self { entries }
    }
}

impl PlcEntry<'_> {
    /// Its positions in the whole text, for a table that counts from the start of `outer`.
    pub fn within(&self, outer: &Range<usize>) -> Range<usize> {
        let start = (outer.start + self.range.start).min(outer.end);
        start..(outer.start + self.range.end).min(outer.end)
    }
}

/// An Xst: UTF-16 after its length.
pub(super) fn xst(fields: &mut Fields) -> Result<String> {
    let length = fields.number(2)?;
    Ok(utf16(fields.take(2 * length)?))
}

/// An St of Word 6: bytes after their length.
pub(super) fn st(fields: &mut Fields) -> Result<String> {
    Ok(encoding_rs::WINDOWS_1252.decode_without_bom_handling(fields.block(1)?.rest).0.into_owned())
}

/// The strings of an STTB, as far as they can be read.
pub(super) fn sttb(bytes: &[u8]) -> Vec<String> {
    let mut strings = Vec::new();
    let Some(table) = bytes.strip_prefix(F_EXTEND) else {
        // Word 6 states the size of the whole.
        let mut fields = Fields::little_endian(bytes.get(2..).unwrap_or_default());
        strings.extend(std::iter::from_fn(|| st(&mut fields).ok()));
        return strings;
    };

    let count = number_at(table, 0, 2).unwrap_or(0);
    let extra_bytes = number_at(table, 2, 2).unwrap_or(0);
    let mut fields = Fields::little_endian(table.get(4..).unwrap_or_default());
    while strings.len() < count
        && let Ok(string) = xst(&mut fields)
        && fields.skip(extra_bytes).is_ok()
    {
        strings.push(string);
    }
    strings
}
