//! The formats that the `image` crate reads and writes as they are.

use std::io::Cursor;

use image::codecs::{bmp, hdr, ico, openexr, pnm, qoi, tga};
use image::{DynamicImage, ImageDecoder, ImageEncoder, ImageError, ImageResult};

use super::prepare::is_translucent;
use super::{Encoding, admit};
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::format::{self, Format};
use crate::base::loss::LossKind;
use crate::content::picture::{Metadata, Picture, bytes_per_sample, recast};
use crate::engine::step::Step;

/// By name, since `ImageReader` would compile in a second decoder for every other format too.
fn decoder<'a>(format: Format, bytes: &'a [u8]) -> ImageResult<Box<dyn ImageDecoder + 'a>> {
    let input = Cursor::new(bytes);
    Ok(match format {
        format::BMP => Box::new(bmp::BmpDecoder::new(input)?),
        format::ICO => Box::new(ico::IcoDecoder::new(input)?),
        format::QOI => Box::new(qoi::QoiDecoder::new(input)?),
        format::TGA => Box::new(tga::TgaDecoder::new(input)?),
        format::EXR => Box::new(openexr::OpenExrDecoder::new(input)?),
        format::HDR => Box::new(hdr::HdrDecoder::new(input)?),
        _ => Box::new(pnm::PnmDecoder::new(input)?),
    })
}

pub(crate) fn classify(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(_) => Error::unsupported(error),
        // The EXR decoder tells this only in words.
        _ if error.to_string().contains("not supported") => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

pub(crate) fn decode(step: &Step, format: Format, bytes: &[u8]) -> Result<Picture> {
    if format == format::EXR
        && let Some(picture) = super::exr_chroma::decode(step, bytes)?
    {
        return Ok(picture);
    }
    let mut decoder = decoder(format, bytes).map_err(classify)?;
    admit(step, decoder.dimensions(), 1)?;
    let metadata = Metadata { icc: decoder.icc_profile().ok().flatten(), ..Metadata::default() };
    let mut pixels = DynamicImage::from_decoder(decoder).map_err(classify)?;
    if format == format::TGA && pixels.color() == image::ColorType::Rgba8 && disowns_alpha(bytes) {
        pixels = pixels.into_rgb8().into();
    }
    if pixels.as_bytes().is_empty() {
        return Err(Error::damaged("it has no pixels"));
    }
    Ok(Picture::still(pixels, metadata))
}

/// Whether a Targa file's extension area says that the fourth channel is not transparency.
fn disowns_alpha(tga: &[u8]) -> bool {
    const ATTRIBUTES_TYPE: usize = 494;
    let file = Fields::little_endian(tga);
    let footer = tga.len().checked_sub(26).filter(|_| tga.ends_with(b"TRUEVISION-XFILE.\0"));
    let area = footer.and_then(|footer| file.number_at(footer, 4).ok()).filter(|&area| area > 0);
    area.is_some_and(|area| file.number_at(area + ATTRIBUTES_TYPE, 1).is_ok_and(|kind| kind < 3))
}

pub(crate) fn encode(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let pixels = &picture.frames[0].pixels;
    // Many readers of BMP and Targa know no alpha, so it is written only where it shows.
    let is_needless = pixels.color() == image::ColorType::Rgba8 && !is_translucent(pixels);
    let opaque = is_needless.then(|| DynamicImage::from(pixels.to_rgb8()));
    let mut bytes = Cursor::new(Vec::new());
    let pixels = opaque.as_ref().unwrap_or(pixels);
    let (samples, width, height, kind) =
        (pixels.as_bytes(), pixels.width(), pixels.height(), pixels.color().into());
    match step.to {
        format::BMP => bmp::BmpEncoder::new(&mut bytes).write_image(samples, width, height, kind),
        format::QOI => qoi::QoiEncoder::new(&mut bytes).write_image(samples, width, height, kind),
        format::TGA => tga::TgaEncoder::new(&mut bytes).write_image(samples, width, height, kind),
        format::EXR => {
            openexr::OpenExrEncoder::new(&mut bytes).write_image(samples, width, height, kind)
        }
        _ => hdr::HdrEncoder::new(&mut bytes).write_image(samples, width, height, kind),
    }
    .or_failed("encoding")?;
    Ok(bytes.into_inner())
}

pub(crate) fn encode_netpbm(step: &Step, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let pixels = &picture.frames[0].pixels;
    let (width, height, kind) = (pixels.width(), pixels.height(), pixels.color());
    let has_color = step.to == format::PPM
        || (kind.has_color() && matches!(step.to, format::PNM | format::PAM));
    if kind.has_color()
        && !has_color
        && pixels.to_rgb8().pixels().any(|p| p[0] != p[1] || p[1] != p[2])
    {
        step.lose(LossKind::Color, format_args!("{} holds no colour", step.to));
    }
    if step.to == format::PBM {
        return Ok(bitmap(step, pixels));
    }
    let is_deep = bytes_per_sample(pixels) > 1;
    let pixels = recast(pixels.clone(), has_color, kind.has_alpha(), is_deep);
    let (white, depth) = (if is_deep { 65535 } else { 255 }, pixels.color().channel_count());
    let header = match step.to {
        format::PAM => {
            let tuple =
                ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"][usize::from(depth) - 1];
            format!(
                "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {white}\nTUPLTYPE {tuple}\nENDHDR\n"
            )
        }
        _ => format!("P{}\n{width} {height}\n{white}\n", if has_color { 6 } else { 5 }),
    };
    Ok([header.as_bytes(), &super::png::big_endian(&pixels)].concat())
}

fn bitmap(step: &Step, pixels: &DynamicImage) -> Vec<u8> {
    let mut grey = pixels.to_luma8();
    if grey.iter().any(|level| !matches!(level, 0 | 255)) {
        step.lose(LossKind::Depth, "shades became black and white dots");
        if grey.width() > 1 && grey.height() > 1 {
            image::imageops::dither(&mut grey, &image::imageops::BiLevel);
        }
    }
    let pack = |eight: &[u8]| {
        eight
            .iter()
            .enumerate()
            .fold(0, |byte, (bit, &level)| byte | u8::from(level < 128) << (7 - bit))
    };
    let rows = grey.chunks(grey.width() as usize).flat_map(|row| row.chunks(8).map(pack));
    format!("P4\n{} {}\n", grey.width(), grey.height()).bytes().chain(rows).collect()
}
