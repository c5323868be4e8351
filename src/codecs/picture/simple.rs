//! The formats that the `image` crate reads and writes as they are.
//!
//! Each decoder is named, since `ImageReader` would compile in a second one for every other format.

use std::io::Cursor;

use image::codecs::bmp::{BmpDecoder, BmpEncoder};
use image::codecs::hdr::{HdrDecoder, HdrEncoder};
use image::codecs::openexr::OpenExrEncoder;
use image::codecs::qoi::{QoiDecoder, QoiEncoder};
use image::codecs::tga::{TgaDecoder, TgaEncoder};
use image::{ColorType, DynamicImage, ImageDecoder, ImageEncoder, ImageError, ImageResult};

use super::read::admit;
use super::{Encoding, ReadSettings};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::format::{BMP, EXR, QOI, TGA};
use crate::content::picture::{Metadata, Picture, is_translucent};

/// From BITMAPCOREHEADER to BITMAPV5HEADER.
const DIB_HEADER_SIZES: [u32; 6] = [12, 40, 52, 56, 108, 124];

const TGA_SIGNATURE: &[u8] = b"TRUEVISION-XFILE.\0";
const TGA_FOOTER_BYTES: usize = 26;
/// Its place in the extension area.
const TGA_ATTRIBUTES_TYPE: usize = 494;
/// The lower attribute types say that there is no alpha, or that it is undefined.
const TGA_USEFUL_ALPHA: usize = 3;

pub(super) fn classify(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(_) | ImageError::Limits(_) => Error::unsupported(error),
        // The EXR decoder tells this only in words.
        _ if error.to_string().contains("not supported") => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

/// The one picture of a decoder that has just been opened.
pub(super) fn decode_with(
    context: &Context,
    opened: ImageResult<impl ImageDecoder>,
) -> Result<Picture> {
    // Boxed, so that the code for every layout of pixels is compiled once for all formats.
    let mut decoder: Box<dyn ImageDecoder> = Box::new(opened.map_err(classify)?);
    admit(context, decoder.dimensions(), 1)?;

    let metadata = Metadata { icc: decoder.icc_profile().ok().flatten(), ..Metadata::default() };
    let pixels = DynamicImage::from_decoder(decoder).map_err(classify)?;
    if pixels.as_bytes().is_empty() {
        return Err(Error::damaged("it has no pixels"));
    }
    Ok(Picture::still(pixels, metadata))
}

pub(super) fn decode_bmp(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    // A device-independent bitmap may begin with the header that follows the file's own.
    let first_field = Fields::little_endian(bytes).u32()?;
    if DIB_HEADER_SIZES.contains(&first_field) {
        return decode_with(context, BmpDecoder::new_without_file_header(Cursor::new(bytes)));
    }
    decode_with(context, BmpDecoder::new(Cursor::new(bytes)))
}

pub(super) fn decode_qoi(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    decode_with(context, QoiDecoder::new(Cursor::new(bytes)))
}

pub(super) fn decode_hdr(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    decode_with(context, HdrDecoder::new(Cursor::new(bytes)))
}

pub(super) fn decode_tga(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let mut picture = decode_with(context, TgaDecoder::new(Cursor::new(bytes)))?;

    let pixels = &mut picture.frames[0].pixels;
    let disowns_alpha = tga_attributes_type(bytes).is_some_and(|kind| kind < TGA_USEFUL_ALPHA);
    if disowns_alpha && pixels.color() == ColorType::Rgba8 {
        *pixels = pixels.to_rgb8().into();
    }

    if !disowns_alpha && let Some(is_opaque) = tga_alpha_bits(bytes) {
        let mut rgba = pixels.to_rgba8();
        for (pixel, is_opaque) in rgba.pixels_mut().zip(is_opaque) {
            pixel[3] = if is_opaque { u8::MAX } else { 0 };
        }
        *pixels = rgba.into();
    }
    Ok(picture)
}

/// The highest bit of each 16-bit pixel, if the header calls it alpha and the picture uses it.
/// The decoder drops it, but gives all the bits once they are labelled grey and alpha.
fn tga_alpha_bits(bytes: &[u8]) -> Option<Vec<bool>> {
    const IMAGE_TYPE: usize = 2;
    const PIXEL_DEPTH: usize = 16;
    const DESCRIPTOR: usize = 17;
    const ALPHA_BITS: u8 = 0x0F;

    let is_true_color = matches!(bytes.get(IMAGE_TYPE)?, 2 | 10);
    if !is_true_color || bytes.get(DESCRIPTOR)? & ALPHA_BITS != 1 || bytes[PIXEL_DEPTH] != 16 {
        return None;
    }

    let mut relabelled = bytes.to_vec();
    relabelled[IMAGE_TYPE] += 1;
    relabelled[DESCRIPTOR] = bytes[DESCRIPTOR] & !ALPHA_BITS | 8;

    let pixels = DynamicImage::from_decoder(TgaDecoder::new(Cursor::new(relabelled)).ok()?).ok()?;
    let bits: Vec<bool> = pixels.as_luma_alpha8()?.pixels().map(|pair| pair[1] >= 0x80).collect();
    (bits.contains(&true) && bits.contains(&false)).then_some(bits)
}

/// What a Targa file's extension area, if it has one, says of the fourth channel.
fn tga_attributes_type(bytes: &[u8]) -> Option<usize> {
    if !bytes.ends_with(TGA_SIGNATURE) {
        return None;
    }

    let file = Fields::little_endian(bytes);
    let footer = bytes.len().checked_sub(TGA_FOOTER_BYTES)?;
    match file.number_at(footer, 4).ok()? {
        0 => None,
        extension_area => file.number_at(extension_area + TGA_ATTRIBUTES_TYPE, 1).ok(),
    }
}

pub(super) fn encode(_: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let mut pixels = &picture.first().pixels;

    // Many readers of BMP and Targa know no alpha, so it is written only where it shows.
    let opaque;
    if pixels.color() == ColorType::Rgba8 && !is_translucent(pixels) {
        opaque = DynamicImage::from(pixels.to_rgb8());
        pixels = &opaque;
    }

    let mut file = Cursor::new(Vec::new());
    match encoding.format {
        BMP => encode_with(BmpEncoder::new(&mut file), pixels)?,
        QOI => encode_with(QoiEncoder::new(&mut file), pixels)?,
        TGA => encode_with(TgaEncoder::new(&mut file), pixels)?,
        EXR => encode_with(OpenExrEncoder::new(&mut file), &super::exr::premultiplied(pixels))?,
        _ => encode_with(HdrEncoder::new(&mut file), pixels)?,
    }
    Ok(file.into_inner())
}

fn encode_with(encoder: impl ImageEncoder, pixels: &DynamicImage) -> Result<()> {
    encoder
        .write_image(pixels.as_bytes(), pixels.width(), pixels.height(), pixels.color().into())
        .or_failed("encoding")
}
