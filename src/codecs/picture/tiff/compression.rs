//! The ways in which a strip or a tile is compressed.

use std::io::{self, Read};

use flate2::bufread::ZlibDecoder;
use hayro_ccitt::EncodingMode;
use image::codecs::webp::WebPDecoder;
use image::{DynamicImage, ImageDecoder};
use libjpeg_turbo_rs::{DecodeLimits, Decoder};
use tiff::tags::Tag;

use super::directory::{Directory, TiffFile};
use super::fax::{self, Fax};
use super::packing::Packing;
use super::photometric::YCBCR;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::codecs::picture::jpeg;

// Values of Compression.
const NONE: u64 = 1;
const MODIFIED_HUFFMAN: u64 = 2;
const CCITT_T4: u64 = 3;
const CCITT_T6: u64 = 4;
const LZW: u64 = 5;
const OLD_JPEG: u64 = 6;
const JPEG: u64 = 7;
const DEFLATE: u64 = 8;
const PACK_BITS: u64 = 32773;
const OLD_DEFLATE: u64 = 32946;
#[cfg(feature = "archives")]
const LZMA: u64 = 34925;
#[cfg(feature = "archives")]
const ZSTANDARD: u64 = 50000;
const WEBP: u64 = 50001;

/// Where the JPEG file starts that a page of the old kind wraps.
pub(super) const JPEG_INTERCHANGE_FORMAT: Tag = Tag::Unknown(513);

/// A value of FillOrder.
const LOWEST_BIT_FIRST: u64 = 2;

const START_OF_IMAGE: &[u8] = b"\xFF\xD8";
const END_OF_IMAGE: &[u8] = b"\xFF\xD9";
/// Adobe's JPEG segment, but for its last byte, which says whether the colours are YCbCr.
const ADOBE_SEGMENT: &[u8] = b"\xFF\xEE\0\x0EAdobe\0\x64\0\0\0\0";
/// The picture in a chunk at the bottom may have all the rows that the page leaves unused.
const MAX_UNUSED_PIXELS: usize = 16 << 20;

pub(super) struct Compression {
    scheme: Scheme,
    is_lowest_bit_first: bool,
}

enum Scheme {
    None,
    PackBits,
    /// A general compressor, which fills the buffer that it is given.
    General(fn(&[u8], &mut [u8]) -> Result<()>),
    Fax(Fax),
    WebP,
    /// The whole page is one JPEG file.
    OldJpeg,
    /// What the chunks share of a JPEG stream's start.
    Jpeg {
        head: Vec<u8>,
    },
}

impl Compression {
    pub fn read(file: &mut TiffFile, directory: &Directory) -> Result<Self> {
        let scheme = match file.integer(directory, Tag::Compression).unwrap_or(NONE) {
            NONE => Scheme::None,
            PACK_BITS => Scheme::PackBits,
            LZW => Scheme::General(super::lzw::decode),
            DEFLATE | OLD_DEFLATE => Scheme::General(|data, out| fill(ZlibDecoder::new(data), out)),
            #[cfg(feature = "archives")]
            LZMA => Scheme::General(|data, out| fill(lzma_rust2::XzReader::new(data, false), out)),
            #[cfg(feature = "archives")]
            ZSTANDARD => Scheme::General(|data, out| {
                fill(zstd::Decoder::with_buffer(data)?.single_frame(), out)
            }),
            MODIFIED_HUFFMAN => Scheme::Fax(fax::MODIFIED_HUFFMAN),
            CCITT_T4 => Scheme::Fax(Fax::group_3(file, directory)),
            CCITT_T6 => Scheme::Fax(Fax { mode: EncodingMode::Group4, aligns_rows: false }),
            JPEG => Scheme::Jpeg { head: jpeg_head(file, directory) },
            OLD_JPEG if directory.has(JPEG_INTERCHANGE_FORMAT) => Scheme::OldJpeg,
            WEBP => Scheme::WebP,
            other => {
                return Err(Error::unsupported(format!("TIFF compression {other} is not read")));
            }
        };

        let is_lowest_bit_first = file.integer(directory, Tag::FillOrder) == Some(LOWEST_BIT_FIRST);
        Ok(Self { scheme, is_lowest_bit_first })
    }

    pub fn is_none(&self) -> bool {
        matches!(self.scheme, Scheme::None)
    }

    pub fn is_jpeg(&self) -> bool {
        matches!(self.scheme, Scheme::Jpeg { .. } | Scheme::OldJpeg)
    }

    pub fn is_old_jpeg(&self) -> bool {
        matches!(self.scheme, Scheme::OldJpeg)
    }

    /// The other schemes ignore the Predictor field.
    pub fn takes_predictor(&self) -> bool {
        matches!(self.scheme, Scheme::General(_))
    }

    /// The first rows of a chunk, with each sample in a word.
    pub fn decode(&self, mut data: Vec<u8>, packing: &Packing, rows: usize) -> Result<Vec<u8>> {
        if self.is_lowest_bit_first && !self.is_jpeg() {
            for byte in &mut data {
                *byte = byte.reverse_bits();
            }
        }

        let packed = match &self.scheme {
            Scheme::Fax(fax) => return fax.decode(&data, packing, rows),
            Scheme::Jpeg { head } => return decode_jpeg(head, &data, packing, rows),
            Scheme::OldJpeg => {
                // Its writers agreed on little, so a failure says nothing of damage.
                return decode_jpeg(START_OF_IMAGE, &data, packing, rows)
                    .map_err(|_| Error::unsupported("this kind of old JPEG in TIFF is not read"));
            }
            Scheme::WebP => return decode_webp(&data, packing, rows),
            Scheme::None => data,
            Scheme::PackBits => unpack_bits(&data, packing.packed_size(rows))?,
            Scheme::General(decompress) => {
                let mut packed = vec![0; packing.packed_size(rows)];
                decompress(&data, &mut packed)?;
                packed
            }
        };
        Ok(packing.unpack(packed, rows))
    }
}

pub(super) fn cut_off() -> Error {
    Error::damaged("a strip or tile ends too early")
}

fn fill(mut decompressor: impl Read, out: &mut [u8]) -> Result<()> {
    decompressor.read_exact(out).or_damaged()?;

    // Reading on makes it test its checksum, which some writers leave out.
    match decompressor.read(&mut [0]) {
        Err(error) if error.kind() != io::ErrorKind::UnexpectedEof => Err(Error::damaged(error)),
        _ => Ok(()),
    }
}

fn unpack_bits(data: &[u8], size: usize) -> Result<Vec<u8>> {
    let mut data = Fields::big_endian(data);
    let mut out = Vec::with_capacity(size);

    while out.len() < size {
        match data.u8()? as i8 {
            i8::MIN => {}
            header @ 0.. => out.extend(data.take(header as usize + 1)?),
            header => out.resize(out.len() + usize::from(header.unsigned_abs()) + 1, data.u8()?),
        }
    }
    out.truncate(size);
    Ok(out)
}

/// The directory names the colour space, where a JPEG decoder would guess it.
fn jpeg_head(file: &mut TiffFile, directory: &Directory) -> Vec<u8> {
    let is_ycbcr = file.integer(directory, Tag::PhotometricInterpretation) == Some(YCBCR);
    let tables = file.block(directory, Tag::JPEGTables).unwrap_or_default();
    let tables = tables.strip_prefix(START_OF_IMAGE).unwrap_or_default();
    let tables = &tables[..memchr::memmem::rfind(tables, END_OF_IMAGE).unwrap_or(tables.len())];

    [START_OF_IMAGE, ADOBE_SEGMENT, &[u8::from(is_ycbcr)], tables].concat()
}

fn decode_jpeg(head: &[u8], data: &[u8], packing: &Packing, rows: usize) -> Result<Vec<u8>> {
    let stream = [head, data.strip_prefix(START_OF_IMAGE).unwrap_or(data)].concat();
    let mut decoder =
        Decoder::new_with_limits(&stream, DecodeLimits::default()).map_err(jpeg::classify)?;
    decoder.set_stop_on_warning(true);
    decoder.set_max_pixels(most_pixels(packing, rows));

    let image = decoder.decode_image().map_err(jpeg::classify)?;
    used_part(&image.data, image.width, image.pixel_format.bytes_per_pixel(), packing, rows)
}

fn decode_webp(data: &[u8], packing: &Packing, rows: usize) -> Result<Vec<u8>> {
    let decoder = WebPDecoder::new(io::Cursor::new(data)).or_damaged()?;
    let (width, height) = decoder.dimensions();
    if width as usize * height as usize > most_pixels(packing, rows) {
        return Err(Error::damaged("a strip or tile is larger than its directory says"));
    }

    // A chunk that is opaque all over is stored without alpha.
    let pixels = DynamicImage::from_decoder(decoder).or_damaged()?;
    let (samples, channels) = match packing.samples {
        4 => (pixels.into_rgba8().into_raw(), 4),
        _ => (pixels.into_rgb8().into_raw(), 3),
    };
    used_part(&samples, width as usize, channels, packing, rows)
}

fn most_pixels(packing: &Packing, rows: usize) -> usize {
    2 * packing.width * rows + MAX_UNUSED_PIXELS
}

/// The chunk's first rows, out of a picture of 8 bits that may be larger.
fn used_part(
    samples: &[u8],
    width: usize,
    channels: usize,
    packing: &Packing,
    rows: usize,
) -> Result<Vec<u8>> {
    let is_large_enough = width >= packing.width && samples.len() >= width * channels * rows;
    if !is_large_enough || channels != packing.samples || packing.bits != 8 {
        return Err(Error::unsupported(
            "its compressed pictures are not what its directory describes",
        ));
    }

    let mut words = Vec::with_capacity(packing.packed_size(rows));
    for row in samples.chunks_exact(width * channels).take(rows) {
        words.extend_from_slice(&row[..packing.width * channels]);
    }
    Ok(words)
}
