//! Fonts: the same tables, packed for the desktop or for the web.

use std::fs;
use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;
use ttf2woff2::BrotliQuality;

use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::format::{Format, OTF, TTF, WOFF, WOFF2};
use crate::base::loss::LossKind;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

const FORMATS: [Format; 4] = [TTF, OTF, WOFF, WOFF2];
const TRUETYPE: [u8; 4] = [0, 1, 0, 0];
const SFNT_HEADER: usize = 12;
const SFNT_RECORD: usize = 16;
const WOFF_HEADER: usize = 44;
const WOFF_RECORD: usize = 20;

pub(super) struct Font;

impl Handler for Font {
    fn name(&self) -> &'static str {
        "font"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&FORMATS, &FORMATS)]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let (from, file) = (step.input().format, fs::read(&step.input().path)?);
        let mut font = unpacked(step, &file)?;
        // Apple's old mark for TrueType is not one that browsers take.
        if font.starts_with(b"true") && matches!(step.to, WOFF | WOFF2) {
            font[..4].copy_from_slice(&TRUETYPE);
        }
        let tables = tables(&font)?;
        let has = |tag: &[u8; 4]| tables.iter().any(|table| table.tag == tag);
        if step.to == TTF && (has(b"CFF ") || has(b"CFF2")) {
            step.note("its outlines stay CFF, as they are not converted to TrueType; such a font is usually named .otf");
        }
        if step.to == OTF && has(b"glyf") {
            step.note("its outlines stay TrueType, as they are not converted to CFF");
        }
        let result = match step.to {
            _ if step.to == from => file,
            WOFF => woff(&font, &tables)?,
            WOFF2 => {
                if tables.iter().any(|table| table.tag == b"DSIG" && table.data.len() > 8) {
                    step.lose(
                        LossKind::Metadata,
                        "the font's digital signature does not hold in WOFF2",
                    );
                }
                // The tighter packing of outlines refuses some glyphs that renderers take.
                let best = BrotliQuality::from(11);
                ttf2woff2::encode(&font, best)
                    .or_else(|_| ttf2woff2::encode_no_transform(&font, best))
                    .or_damaged()?
            }
            _ => font,
        };
        Ok(fs::write(step.output()?, result)?)
    }
}

fn unpacked(step: &Step, file: &[u8]) -> Result<Vec<u8>> {
    // The lengths of the metadata and of the private block stand at these offsets.
    let (font, extras) = match file.get(..4) {
        Some(b"wOFF") => (wuff::decompress_woff1(file), [28, 40]),
        Some(b"wOF2") => (wuff::decompress_woff2(file), [32, 44]),
        _ => return Ok(file.to_vec()),
    };
    let is_filled = |offset| Fields::big_endian(file).number_at(offset, 4).is_ok_and(|n| n > 0);
    if step.to != step.input().format && extras.into_iter().any(is_filled) {
        step.lose(
            LossKind::Metadata,
            "the web font's own block of credits and licence is left out",
        );
    }
    font.map_err(|_| Error::damaged("its tables cannot be unpacked"))
}

struct Table<'a> {
    tag: &'a [u8],
    checksum: &'a [u8],
    data: &'a [u8],
}

/// Sorted by tag.
fn tables(font: &[u8]) -> Result<Vec<Table<'_>>> {
    if font.starts_with(b"ttcf") {
        return Err(Error::unsupported("it is a collection of several fonts")
            .with_hint("split it with a font editor"));
    }
    let file = Fields::big_endian(font);
    let table = |index: usize| -> Result<Table> {
        let (mut record, mut body) = (file, file);
        record.skip(SFNT_HEADER + index * SFNT_RECORD)?;
        let (tag, checksum) = (record.take(4)?, record.take(4)?);
        Ok(Table { tag, checksum, data: body.skip(record.number(4)?)?.take(record.number(4)?)? })
    };
    let found = file.number_at(4, 2).and_then(|count| (0..count).map(table).collect()).ok();
    let is_font = |tables: &Vec<Table>| {
        tables.iter().any(|table| matches!(table.tag, b"head" | b"bhed"))
            && tables.iter().map(|table| table.data.len()).sum::<usize>() <= 2 * font.len()
    };
    let mut tables =
        found.filter(is_font).ok_or_else(|| Error::damaged("tables are missing or cut off"))?;
    tables.sort_by_key(|table| table.tag);
    Ok(tables)
}

fn woff(font: &[u8], tables: &[Table]) -> Result<Vec<u8>> {
    let word = |value: usize| (value as u32).to_be_bytes();
    let body_start = WOFF_HEADER + tables.len() * WOFF_RECORD;
    let (mut directory, mut body) = (Vec::new(), Vec::new());
    for table in tables {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::best());
        encoder.write_all(table.data)?;
        let deflated = encoder.finish()?;
        let stored = if deflated.len() < table.data.len() { &deflated } else { table.data };
        directory.extend(
            [
                table.tag,
                &word(body_start + body.len()),
                &word(stored.len()),
                &word(table.data.len()),
                table.checksum,
            ]
            .concat(),
        );
        body.extend(stored);
        body.resize(body.len().next_multiple_of(4), 0);
    }
    let unpacked_size = SFNT_HEADER
        + tables
            .iter()
            .map(|table| SFNT_RECORD + table.data.len().next_multiple_of(4))
            .sum::<usize>();
    let mut file = [
        b"wOFF",
        &font[..4],
        &word(body_start + body.len()),
        &word(tables.len() << 16),
        &word(unpacked_size),
    ]
    .concat();
    file.resize(WOFF_HEADER, 0);
    Ok([file, directory, body].concat())
}
