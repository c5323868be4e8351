//! Writing TIFF pages of few colours: black and white as a Group 4 fax, the rest with a palette.

use std::io::{Seek, Write};

use fax::VecWriter;
use flate2::Compression;
use flate2::write::ZlibEncoder;
use tiff::TiffResult;
use tiff::encoder::{DirectoryEncoder, TiffKindStandard};
use tiff::tags::{CompressionMethod, PhotometricInterpretation, Tag};

use crate::codecs::picture::palette::{BLACK, Indexed, WHITE};

const INDEX_DEPTHS: [usize; 3] = [1, 4, 8];
/// A picture that takes more bytes as a fax is dithered, which makes that code grow.
const FAX_PIXELS_PER_BYTE: usize = 16;
/// Before compression.
const STRIP_BYTES: usize = 256 << 10;

/// The pixels of a page, and what its directory has to say of them.
struct Strips {
    photometric: PhotometricInterpretation,
    compression: CompressionMethod,
    bits: usize,
    rows_per_strip: u32,
    data: Vec<Vec<u8>>,
}

/// The picture is opaque. With `needs_color`, for the sake of its profile, it has a palette anyway.
pub(super) fn write_pixels<W: Write + Seek>(
    page: &mut DirectoryEncoder<W, TiffKindStandard>,
    mut indexed: Indexed,
    needs_color: bool,
) -> TiffResult<()> {
    let (width, height) = indexed.size;
    let strips = if indexed.is_black_and_white() && !needs_color {
        bilevel(&mut indexed)?
    } else {
        deflated(&indexed, PhotometricInterpretation::RGBPalette)?
    };

    let mut offsets = Vec::new();
    let mut byte_counts = Vec::new();
    for strip in &strips.data {
        offsets.push(u32::try_from(page.write_data(strip.as_slice())?)?);
        byte_counts.push(u32::try_from(strip.len())?);
    }

    page.write_tag(Tag::ImageWidth, width)?;
    page.write_tag(Tag::ImageLength, height)?;
    page.write_tag(Tag::BitsPerSample, strips.bits as u16)?;
    page.write_tag(Tag::SamplesPerPixel, 1_u16)?;
    page.write_tag(Tag::Compression, strips.compression.to_u16())?;
    page.write_tag(Tag::PhotometricInterpretation, strips.photometric.to_u16())?;
    page.write_tag(Tag::RowsPerStrip, strips.rows_per_strip)?;
    page.write_tag(Tag::StripOffsets, offsets.as_slice())?;
    page.write_tag(Tag::StripByteCounts, byte_counts.as_slice())?;

    if strips.photometric == PhotometricInterpretation::RGBPalette {
        page.write_tag(Tag::ColorMap, color_map(&indexed, strips.bits).as_slice())?;
    }
    Ok(())
}

fn bilevel(indexed: &mut Indexed) -> TiffResult<Strips> {
    indexed.reindex(vec![WHITE, BLACK]);

    if let Ok(width) = u16::try_from(indexed.size.0) {
        let fax = as_fax(indexed, width);
        if fax.data[0].len() * FAX_PIXELS_PER_BYTE <= indexed.indexes.len() {
            return Ok(fax);
        }
    }
    deflated(indexed, PhotometricInterpretation::WhiteIsZero)
}

fn as_fax(indexed: &Indexed, width: u16) -> Strips {
    let mut encoder = fax::encoder::Encoder::new(VecWriter::new());
    for row in indexed.indexes.chunks_exact(width.into()) {
        let pels = row.iter().map(|&index| match indexed.colors[usize::from(index)] {
            BLACK => fax::Color::Black,
            _ => fax::Color::White,
        });
        let Ok(()) = encoder.encode_line(pels, width);
    }
    let Ok(writer) = encoder.finish();

    Strips {
        photometric: PhotometricInterpretation::WhiteIsZero,
        compression: CompressionMethod::Fax4,
        bits: 1,
        rows_per_strip: indexed.size.1,
        data: vec![writer.finish()],
    }
}

fn deflated(indexed: &Indexed, photometric: PhotometricInterpretation) -> TiffResult<Strips> {
    let bits = indexed.bits(&INDEX_DEPTHS);
    let rows: Vec<Vec<u8>> = indexed.packed_rows(bits).collect();
    let rows_per_strip = STRIP_BYTES.div_ceil(rows[0].len());

    let mut data = Vec::new();
    for strip in rows.chunks(rows_per_strip) {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
        encoder.write_all(&strip.concat())?;
        data.push(encoder.finish()?);
    }

    Ok(Strips {
        photometric,
        compression: CompressionMethod::Deflate,
        bits,
        rows_per_strip: rows_per_strip as u32,
        data,
    })
}

/// All reds, then all greens, then all blues, in 16 bits, for every index that there could be.
fn color_map(indexed: &Indexed, bits: usize) -> Vec<u16> {
    let mut map = Vec::new();
    for channel in 0..3 {
        map.extend(indexed.colors.iter().map(|color| u16::from_be_bytes([color[channel]; 2])));
        map.resize((channel + 1) << bits, 0);
    }
    map
}
