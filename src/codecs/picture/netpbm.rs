//! The Netpbm family: PBM, PGM, PPM, PAM, and PNM, which is any of the first three.

use std::borrow::Cow;
use std::io::Cursor;

use image::codecs::pnm::PnmDecoder;
use image::imageops::{self, BiLevel};
use image::{DynamicImage, GenericImageView, Rgb};

use super::{Encoding, ReadSettings, png, simple};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{PAM, PBM, PNM, PPM};
use crate::base::loss::LossKind;
use crate::content::picture::{Depth, Layout, Picture};

/// In a bitmap, a darker pixel is black.
const MIDDLE_GREY: u8 = 128;

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let bytes = &*with_ascii_header(bytes);
    let mut file = Cursor::new(bytes);
    let picture = simple::decode_with(context, PnmDecoder::new(&mut file))?;

    // Programs that work in a pipe write one picture after the other.
    let rest = bytes.get(file.position() as usize..).unwrap_or_default();
    if let [b'P', b'1'..=b'7', ..] = rest.trim_ascii_start() {
        context.lose(LossKind::Pages, "only the first picture in the file was taken");
    }
    Ok(picture)
}

/// The decoder refuses a comment in a PAM header that is not UTF-8.
fn with_ascii_header(file: &[u8]) -> Cow<'_, [u8]> {
    let mut file = Cow::Borrowed(file);

    if file.starts_with(b"P7")
        && let Some(end) = memchr::memmem::find(&file, b"ENDHDR")
        && !file[..end].is_ascii()
    {
        for byte in file.to_mut()[..end].iter_mut().filter(|byte| !byte.is_ascii()) {
            *byte = b'?';
        }
    }
    file
}

pub(super) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let format = encoding.format;
    let pixels = &picture.first().pixels;
    let own = Layout::of(pixels);

    let has_color = match format {
        PPM => true,
        PNM | PAM => own.has_color,
        _ => false,
    };
    if own.has_color && !has_color && !is_all_grey(pixels) {
        context.lose(LossKind::Color, format_args!("{format} holds no colour"));
    }
    if format == PBM {
        return Ok(bitmap(context, pixels));
    }

    let pixels = Layout { has_color, ..own }.recast(pixels.clone());
    let header = if format == PAM { pam_header(&pixels) } else { pnm_header(&pixels) };
    Ok([header.as_bytes(), &png::big_endian(&pixels)].concat())
}

fn is_all_grey(pixels: &DynamicImage) -> bool {
    pixels.to_rgb8().pixels().all(|Rgb([red, green, blue])| red == green && green == blue)
}

fn maxval(pixels: &DynamicImage) -> u16 {
    if Depth::of(pixels) == Depth::Eight { u8::MAX.into() } else { u16::MAX }
}

fn pnm_header(pixels: &DynamicImage) -> String {
    let magic = if pixels.color().has_color() { "P6" } else { "P5" };
    let (width, height) = pixels.dimensions();

    format!("{magic}\n{width} {height}\n{}\n", maxval(pixels))
}

fn pam_header(pixels: &DynamicImage) -> String {
    let (width, height) = pixels.dimensions();
    let depth = pixels.color().channel_count();
    let maxval = maxval(pixels);
    let tuple_type = match depth {
        1 => "GRAYSCALE",
        2 => "GRAYSCALE_ALPHA",
        3 => "RGB",
        _ => "RGB_ALPHA",
    };

    format!(
        "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {maxval}\n\
         TUPLTYPE {tuple_type}\nENDHDR\n"
    )
}

fn bitmap(context: &Context, pixels: &DynamicImage) -> Vec<u8> {
    let (width, height) = pixels.dimensions();
    let mut grey = pixels.to_luma8();

    if grey.iter().any(|&level| !matches!(level, 0 | u8::MAX)) {
        context.lose(LossKind::Depth, "shades became black and white dots");
        // Dithering spreads the error to the right and downwards, and needs a pixel there.
        if width > 1 && height > 1 {
            imageops::dither(&mut grey, &BiLevel);
        }
    }

    let mut file = format!("P4\n{width} {height}\n").into_bytes();
    for row in grey.chunks(width as usize) {
        file.extend(row.chunks(8).map(pack_bits));
    }
    file
}

/// The first pixel is the highest bit, and 1 is black.
fn pack_bits(levels: &[u8]) -> u8 {
    let mut byte = 0;
    for (index, &level) in levels.iter().enumerate() {
        byte |= u8::from(level < MIDDLE_GREY) << (7 - index);
    }
    byte
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::environment::Environment;

    #[test]
    fn a_further_picture_in_the_file_is_a_loss() {
        for (file, losses) in [(&b"P5 2 1 255 P5\n"[..], 0), (b"P5 1 1 255 aP5 1 1 255 b", 1)] {
            let environment = Environment::default();
            decode(&environment.context(), file, &ReadSettings::default()).unwrap();
            assert_eq!(environment.losses().len(), losses);
        }
    }
}
