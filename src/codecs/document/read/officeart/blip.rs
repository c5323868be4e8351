//! Pictures, which Office calls BLIPs, made into files of their own formats again.

use std::cell::Cell;
use std::io::{Cursor, Read};

use flate2::read::ZlibDecoder;

use super::{Record, Records, Rectangle, Shape, code_units};
use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::base::unpack::Metered;
use crate::codecs::document::left_out;
use crate::content::document::{Inline, Origin, Picture};

const B_STORE_CONTAINER: u16 = 0xF001;
const FBSE: u16 = 0xF007;
const BLIP_EMF: u16 = 0xF01A;
const BLIP_WMF: u16 = 0xF01B;
const BLIP_PICT: u16 = 0xF01C;
const BLIP_JPEG: u16 = 0xF01D;
const BLIP_PNG: u16 = 0xF01E;
const BLIP_DIB: u16 = 0xF01F;
const BLIP_TIFF: u16 = 0xF029;
const BLIP_CMYK_JPEG: u16 = 0xF02A;

// Offsets in an OfficeArtFBSE.
const FO_DELAY: usize = 28;
const CB_NAME: usize = 33;
const NAME_DATA: usize = 36;

const UID_BYTES: usize = 16;
const COMPRESSION_DEFLATE: u8 = 0;
const EMU_PER_INCH: f64 = 914_400.0;
/// A PICT file begins with this much room for the program that made it.
const PICT_HEADER_BYTES: usize = 512;

/// Any number of shapes may show one picture, and each gets a copy.
const MAX_PICTURE_BYTES: u64 = 1 << 30;

/// The pictures that shapes refer to by number.
#[derive(Default)]
pub(crate) struct BlipStore<'a>(Vec<Option<Record<'a>>>);

/// Unpacks the pictures of one file, within the limit for all of them.
pub(crate) struct Pictures<'a> {
    context: &'a Context<'a>,
    unpacked: Cell<u64>,
}

impl<'a> BlipStore<'a> {
    /// Of an OfficeArtDggContainer, whose entries may point into `delay_stream`.
    pub fn of_drawing_group(group: Record<'a>, delay_stream: &'a [u8]) -> Self {
        let entries = group.child(B_STORE_CONTAINER).into_iter().flat_map(Record::children);
        Self(entries.map(|entry| blip_of(entry, delay_stream)).collect())
    }

    /// Of the entries that follow a single shape. Its number for the picture means nothing.
    pub fn first_of(mut entries: Records<'a>) -> Option<Record<'a>> {
        blip_of(entries.next()?, &[])
    }

    pub fn shown_by(&self, shape: &Shape) -> Option<Record<'a>> {
        *self.0.get(shape.blip_number()? - 1)?
    }
}

fn blip_of<'a>(entry: Record<'a>, delay_stream: &'a [u8]) -> Option<Record<'a>> {
    if entry.kind != FBSE {
        return Some(entry);
    }

    let embedded = Record::at(entry.body, NAME_DATA + entry.u8_at(CB_NAME)?);
    embedded.or_else(|| Record::at(delay_stream, entry.u32_at(FO_DELAY)?))
}

impl<'a> Pictures<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { context, unpacked: Cell::new(0) }
    }

    /// What a shape shows, if it is a picture. One that cannot be read is reported.
    pub fn of_shape(
        &self,
        shape: &Shape,
        blip: Option<Record>,
        width: Option<f64>,
    ) -> Result<Option<Inline>> {
        let description = shape.description();
        let width = width.filter(|width| *width > 0.0);

        let origin = match (blip.map(|blip| self.file_of(blip)), shape.linked_picture()) {
            (Some(Ok(bytes)), _) => Origin::Embedded(bytes),
            (Some(Err(error)), _) if error.kind() != ErrorKind::Damaged => return Err(error),
            (_, Some(link)) => Origin::Link(link),
            (None, None) if shape.blip_number().is_none() => return Ok(None),
            (_, None) => {
                let what = "a picture that is missing from the file";
                return Ok(left_out::unsupported(
                    self.context,
                    LossKind::Resource,
                    what,
                    &description,
                ));
            }
        };
        Ok(Some(Inline::Picture(Picture { origin, description, width })))
    }

    fn file_of(&self, blip: Record) -> Result<Vec<u8>> {
        if blip.is_cut_off {
            return Err(Error::damaged("a picture is cut off"));
        }

        // An odd instance tells of a second identifier.
        let mut fields = Fields::little_endian(blip.body);
        fields.skip(UID_BYTES * (1 + blip.instance % 2))?;

        match blip.kind {
            BLIP_EMF | BLIP_WMF | BLIP_PICT => self.metafile(blip.kind, fields),
            BLIP_JPEG | BLIP_CMYK_JPEG | BLIP_PNG | BLIP_TIFF | BLIP_DIB => {
                let _tag = fields.u8()?;
                let is_dib = blip.kind == BLIP_DIB;
                let header = if is_dib { bitmap_file_header(fields)? } else { Vec::new() };
                self.unpack(header, fields.rest)
            }
            _ => Err(Error::damaged("a record is no picture")),
        }
    }

    fn metafile(&self, kind: u16, mut fields: Fields) -> Result<Vec<u8>> {
        let _size = fields.u32()?;
        let bounds = Rectangle::read(fields.take(16)?)?;
        let width_in_emu = fields.u32()?;
        let _height_in_emu = fields.u32()?;
        let _saved_size = fields.u32()?;
        let compression = fields.u8()?;
        let _filter = fields.u8()?;

        let header = match kind {
            BLIP_WMF => placeable_header(bounds, width_in_emu),
            BLIP_PICT => vec![0; PICT_HEADER_BYTES],
            _ => Vec::new(),
        };
        match compression {
            COMPRESSION_DEFLATE => self.unpack(header, ZlibDecoder::new(fields.rest)),
            _ => self.unpack(header, fields.rest),
        }
    }

    fn unpack(&self, header: Vec<u8>, content: impl Read) -> Result<Vec<u8>> {
        let limit = self.context.limits().max_unpacked.min(MAX_PICTURE_BYTES);
        let mut metered = Metered::new(self.context, Cursor::new(header).chain(content), limit);
        metered.unpacked = self.unpacked.get();

        let mut file = Vec::new();
        let outcome = metered.read_to_end(&mut file);
        self.unpacked.set(metered.unpacked);

        outcome?;
        Ok(file)
    }
}

/// The META_PLACEABLE record of [MS-WMF], without which a metafile has no size.
fn placeable_header(bounds: Rectangle, width_in_emu: u32) -> Vec<u8> {
    const KEY: &[u8] = b"\xD7\xCD\xC6\x9A";

    let inches = f64::from(width_in_emu.max(1)) / EMU_PER_INCH;
    let units_per_inch = (bounds.width().abs() / inches).round().max(1.0) as u16;

    let mut header = KEY.to_vec();
    header.extend(0_u16.to_le_bytes());
    for edge in [bounds.left, bounds.top, bounds.right, bounds.bottom] {
        header.extend((edge as i16).to_le_bytes());
    }
    header.extend(units_per_inch.to_le_bytes());
    header.extend(0_u32.to_le_bytes());

    let checksum = code_units(&header).fold(0, |sum, word| sum ^ word);
    header.extend(checksum.to_le_bytes());
    header
}

/// What makes a BMP file of a device-independent bitmap.
fn bitmap_file_header(dib: Fields) -> Result<Vec<u8>> {
    const FILE_HEADER_BYTES: usize = 14;
    const CORE_HEADER_BYTES: usize = 12;
    const INFO_HEADER_BYTES: usize = 40;
    const BI_BITFIELDS: usize = 3;
    const MASK_BYTES: usize = 12;

    let header_bytes = dib.number_at(0, 4)?;
    let table_bytes = if header_bytes == CORE_HEADER_BYTES {
        3 * palette_size(dib.number_at(10, 2)?)
    } else {
        let bit_count = dib.number_at(14, 2)?;
        let compression = dib.number_at(16, 4)?;
        let colors_used = dib.number_at(32, 4)?;

        let colors = if colors_used > 0 { colors_used } else { palette_size(bit_count) };
        let has_masks = compression == BI_BITFIELDS && header_bytes == INFO_HEADER_BYTES;
        4 * colors + if has_masks { MASK_BYTES } else { 0 }
    };

    let file_size = FILE_HEADER_BYTES + dib.rest.len();
    let reserved = 0;
    let pixel_offset = FILE_HEADER_BYTES + header_bytes + table_bytes;

    let mut header = b"BM".to_vec();
    for field in [file_size, reserved, pixel_offset] {
        header.extend((field as u32).to_le_bytes());
    }
    Ok(header)
}

fn palette_size(bit_count: usize) -> usize {
    if (1..=8).contains(&bit_count) { 1 << bit_count } else { 0 }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use flate2::Compression;
    use flate2::write::ZlibEncoder;

    use super::*;
    use crate::base::environment::Environment;

    fn file_of(kind: u16, after_uid: &[u8]) -> Result<Vec<u8>> {
        let body = [&[0; UID_BYTES], after_uid].concat();
        let blip = Record { kind, instance: 0, body: &body, is_cut_off: false };
        Pictures::new(&Environment::default().context()).file_of(blip)
    }

    #[test]
    fn a_bitmap_with_a_palette_becomes_a_file_that_decodes() {
        let info = [40_u32, 1, 1, 0x0001_0001, 0, 0, 0, 0, 0, 0].map(u32::to_le_bytes).concat();
        let palette = [0, 0, 0, 0, 30, 20, 10, 0];
        let dib = [&[0xFF], info.as_slice(), &palette, &[0x80, 0, 0, 0]].concat();

        let picture = image::load_from_memory(&file_of(BLIP_DIB, &dib).unwrap()).unwrap();
        assert_eq!(picture.to_rgb8().as_raw(), &[10, 20, 30]);
    }

    #[test]
    fn a_metafile_is_inflated_and_gets_its_size() {
        let mut header =
            [7_u32, 0, 0, 200, 100, 1_828_800, 914_400, 0].map(u32::to_le_bytes).concat();
        header.extend([COMPRESSION_DEFLATE, 0xFE]);
        let mut encoder = ZlibEncoder::new(header, Compression::fast());
        encoder.write_all(b"records").unwrap();

        let file = file_of(BLIP_WMF, &encoder.finish().unwrap()).unwrap();
        let words: Vec<u16> = code_units(&file[..22]).collect();
        assert_eq!(words[3..8], [0, 0, 200, 100, 100]);
        assert_eq!(words.iter().fold(0, |sum, word| sum ^ word), 0);
        assert_eq!(&file[22..], b"records");
    }
}
