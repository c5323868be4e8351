//! The font table, which tells code from prose, signs from letters, and Word 6 its code pages.

use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};

use super::super::officeart::utf16;
use super::super::shared::Font;
use super::fib::{File, Part, Version};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::text::{code_page, code_page_of_charset};

/// The offset of the character set in an FFN.
const CHS: usize = 3;
const PRIMARY_LANGUAGE_MASK: usize = 0x3FF;

pub(super) struct Fonts {
    version: Version,
    entries: Vec<Entry>,
    /// For a font that names no character set of its own.
    usual_encoding: &'static Encoding,
}

struct Entry {
    font: Font,
    encoding: Option<&'static Encoding>,
}

impl Fonts {
    pub fn read(file: &File) -> Result<Self> {
        let table = file.part(Part::SttbfFfn)?;
        let mut fields = Fields::little_endian(table.get(file.choose(2, 4)..).unwrap_or_default());

        let mut entries = Vec::new();
        while let Ok(Fields { rest: ffn, .. }) = fields.block(1) {
            let stored_name = ffn.get(file.choose(5, 39)..).unwrap_or_default();
            let name = match file.version {
                Version::Word6 => String::from_utf8_lossy(stored_name).into_owned(),
                Version::Word97 => utf16(stored_name),
            };

            entries.push(Entry {
                font: Font::named(name.split('\0').next().unwrap_or_default()),
                encoding: ffn.get(CHS).and_then(|&charset| charset_encoding(charset)),
            });
        }
        Ok(Self { version: file.version, entries, usual_encoding: usual_encoding(file) })
    }

    pub fn get(&self, index: usize) -> Font {
        self.entries.get(index).map_or(Font::Ordinary, |entry| entry.font)
    }

    /// Text in the font with this index. That of a symbol font keeps its codes.
    pub fn decode(&self, units: &[u16], index: usize) -> String {
        if self.version == Version::Word97 || matches!(self.get(index), Font::Symbols(_)) {
            return String::from_utf16_lossy(units);
        }

        let own = self.entries.get(index).and_then(|entry| entry.encoding);
        let bytes: Vec<u8> = units.iter().map(|&unit| unit as u8).collect();
        own.unwrap_or(self.usual_encoding).decode_without_bom_handling(&bytes).0.into_owned()
    }
}

/// The code page of the system that saved the file, by its language.
fn usual_encoding(file: &File) -> &'static Encoding {
    const TAIWAN: usize = 0x0404;
    const HONG_KONG: usize = 0x0C04;

    if file.is_from_macintosh() {
        return MACINTOSH;
    }
    let number = match file.lid() & PRIMARY_LANGUAGE_MASK {
        _ if matches!(file.lid(), TAIWAN | HONG_KONG) => 950,
        0x04 => 936,
        0x11 => 932,
        0x12 => 949,
        0x1E => 874,
        // Czech, Hungarian, Polish, Romanian, Croatian, Slovak, Albanian and Slovene.
        0x05 | 0x0E | 0x15 | 0x18 | 0x1A | 0x1B | 0x1C | 0x24 => 1250,
        // Bulgarian, Russian, Ukrainian, Belarusian and Macedonian.
        0x02 | 0x19 | 0x22 | 0x23 | 0x2F => 1251,
        0x08 => 1253,
        0x1F => 1254,
        0x0D => 1255,
        0x01 | 0x20 | 0x29 => 1256,
        0x25..=0x27 => 1257,
        _ => 1252,
    };
    code_page(number).unwrap_or(WINDOWS_1252)
}

fn charset_encoding(charset: u8) -> Option<&'static Encoding> {
    code_page(code_page_of_charset(charset.into())?)
}
