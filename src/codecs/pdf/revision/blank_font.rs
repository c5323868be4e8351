//! A font for text that is never seen: every character has the same glyph, which covers nothing.

use std::collections::BTreeMap;
use std::fmt::Write;

use lopdf::{Document, Object, ObjectId, Stream, dictionary};

use super::deflate;
use crate::base::error::Result;

const NAME: &str = "Blank";
pub(super) const UNITS_PER_EM: u16 = 1000;
// In those units.
pub(super) const ADVANCE: u16 = 500;
const ASCENT: u16 = 780;
const DESCENT: i16 = -220;

/// `.notdef` and the blank one.
const GLYPH_COUNT: u16 = 2;
const BLANK_GLYPH: u16 = 1;
/// A flag of the font's descriptor: its characters are not those of the standard Latin set.
const SYMBOLIC: i64 = 4;
/// The most entries that one section of a CMap may have.
const ENTRIES_PER_SECTION: usize = 100;

/// The codes of the characters that have been used.
#[derive(Default)]
pub(super) struct BlankFont {
    codes: BTreeMap<char, u16>,
}

impl BlankFont {
    /// As a hexadecimal string of a content stream.
    pub fn encode(&mut self, characters: &[char]) -> String {
        let mut string = String::from("<");
        for &character in characters {
            // No script that OCR reads has so many; the code 0 stands for no character.
            let next = u16::try_from(self.codes.len() + 1).unwrap_or(0);
            let code = self.codes.entry(character).or_insert(next);
            let _ = write!(string, "{code:04X}");
        }
        string + ">"
    }

    /// Makes the object `id` the font's dictionary.
    pub fn embed(&self, document: &mut Document, id: ObjectId) -> Result<()> {
        let program = true_type();
        let mut file = compressed(&program)?;
        file.dict.set("Length1", program.len() as i64);

        let bounds = [0, DESCENT.into(), ADVANCE.into(), ASCENT.into()].map(Object::Integer);
        let descriptor = dictionary! {
            "Type" => "FontDescriptor",
            "FontName" => NAME,
            "Flags" => SYMBOLIC,
            "FontBBox" => bounds.to_vec(),
            "ItalicAngle" => 0,
            "Ascent" => ASCENT,
            "Descent" => DESCENT,
            "CapHeight" => ASCENT,
            "StemV" => 0,
            "FontFile2" => document.add_object(file),
        };

        let glyphs = BLANK_GLYPH.to_be_bytes().repeat(self.codes.len() + 1);
        let descendant = dictionary! {
            "Type" => "Font",
            "Subtype" => "CIDFontType2",
            "BaseFont" => NAME,
            "CIDSystemInfo" => dictionary! {
                "Registry" => Object::string_literal("Adobe"),
                "Ordering" => Object::string_literal("Identity"),
                "Supplement" => 0,
            },
            "DW" => ADVANCE,
            "CIDToGIDMap" => document.add_object(compressed(&glyphs)?),
            "FontDescriptor" => document.add_object(descriptor),
        };

        let font = dictionary! {
            "Type" => "Font",
            "Subtype" => "Type0",
            "BaseFont" => NAME,
            "Encoding" => "Identity-H",
            "DescendantFonts" => vec![document.add_object(descendant).into()],
            "ToUnicode" => document.add_object(compressed(self.unicode_map().as_bytes())?),
        };
        document.set_object(id, font);
        Ok(())
    }

    fn unicode_map(&self) -> String {
        let mut map = String::from(
            "/CIDInit /ProcSet findresource begin 12 dict begin begincmap\n\
             /CIDSystemInfo <</Registry (Adobe) /Ordering (UCS) /Supplement 0>> def\n\
             /CMapName /Adobe-Identity-UCS def /CMapType 2 def\n\
             1 begincodespacerange <0000> <FFFF> endcodespacerange\n",
        );

        for section in Vec::from_iter(&self.codes).chunks(ENTRIES_PER_SECTION) {
            let _ = writeln!(map, "{} beginbfchar", section.len());
            for (character, code) in section {
                let _ = write!(map, "<{code:04X}> <");
                for unit in character.encode_utf16(&mut [0; 2]) {
                    let _ = write!(map, "{unit:04X}");
                }
                map += ">\n";
            }
            map += "endbfchar\n";
        }
        map + "endcmap CMapName currentdict /CMap defineresource pop end end\n"
    }
}

pub(super) fn compressed(data: &[u8]) -> Result<Stream> {
    Ok(Stream::new(dictionary! { "Filter" => "FlateDecode" }, deflate(data)?))
}

/// The tables that PDF requires of a TrueType font, in 16-bit words and in the order of their tags.
fn tables() -> [(&'static str, Vec<u16>); 6] {
    let version = [1, 0];
    let descent = DESCENT.cast_unsigned();
    let bounds = [0, descent, ADVANCE, ASCENT];

    // A diagonal has no area, and still gives viewers a box to select.
    let (contours, last_point, instructions, two_points_on_curve) = (1, 1, 0, 0x0101);
    let steps = [0, ADVANCE, descent, ASCENT + DESCENT.unsigned_abs()];
    let outline = [last_point, instructions, two_points_on_curve];
    let glyf = [&[contours][..], &bounds, &outline, &steps].concat();
    let loca = vec![0, 0, glyf.len() as u16];

    let (revision, checksum, magic_number, flags) = ([1, 0], [0, 0], [0x5F0F, 0x3CF5], 0);
    let (dates, style_and_formats) = ([0; 8], [0, 1, 2, 0, 0]);
    let head = [
        &version[..],
        &revision,
        &checksum,
        &magic_number,
        &[flags, UNITS_PER_EM],
        &dates,
        &bounds,
        &style_and_formats,
    ];

    let metrics = [ASCENT, descent, 0, ADVANCE, 0, 0, ADVANCE];
    let (upright_caret, reserved) = ([1, 0, 0], [0; 5]);
    let hhea = [&version[..], &metrics, &upright_caret, &reserved, &[GLYPH_COUNT]];

    let (points, composites, zones, for_instructions) = (2, [0, 0], 1, [0; 8]);
    let counts = [GLYPH_COUNT, points, contours];
    let maxp = [&version[..], &counts, &composites, &[zones], &for_instructions];

    [
        ("glyf", glyf),
        ("head", head.concat()),
        ("hhea", hhea.concat()),
        ("hmtx", [ADVANCE, 0].repeat(GLYPH_COUNT.into())),
        ("loca", loca),
        ("maxp", maxp.concat()),
    ]
}

fn true_type() -> Vec<u8> {
    /// The version, the number of tables, and what a binary search among six of them needs.
    const HEADER: [u16; 6] = [1, 0, 6, 64, 2, 32];
    const RECORD_BYTES: usize = 16;

    let tables = tables();
    let mut file: Vec<u8> = HEADER.into_iter().flat_map(u16::to_be_bytes).collect();
    let body_start = file.len() + tables.len() * RECORD_BYTES;
    let mut body = Vec::new();

    for (tag, words) in tables {
        let mut table: Vec<u8> = words.into_iter().flat_map(u16::to_be_bytes).collect();
        let length = table.len();
        table.resize(length.next_multiple_of(4), 0);

        let longs = table.as_chunks().0.iter().map(|&long| u32::from_be_bytes(long));
        file.extend(tag.as_bytes());
        file.extend(longs.fold(0, u32::wrapping_add).to_be_bytes());
        file.extend(((body_start + body.len()) as u32).to_be_bytes());
        file.extend((length as u32).to_be_bytes());
        body.extend(table);
    }
    [file, body].concat()
}
