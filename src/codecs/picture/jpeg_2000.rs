//! JPEG 2000, as a JP2 file or as a bare codestream.

use hayro_jpeg2000::{ColorSpace, DecodeSettings, Image};
use memchr::memmem;

use super::read::admit;
use super::{ReadSettings, color, exif};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::content::picture::{self as model, Metadata, Picture};

const CODESTREAM_START: &[u8] = b"\xFF\x4F\xFF\x51";
/// These two markers cannot occur in the coded data between them.
const START_OF_DATA: &[u8] = b"\xFF\x93";
const END_OF_CODESTREAM: &[u8] = b"\xFF\xD9";

// What a box of the type `uuid` begins with.
const EXIF_UUID: &[u8] = b"JpgTiffExif->JP2";
const XMP_UUID: &[u8] = b"\xBE\x7A\xCF\xCB\x97\xA9\x42\xE8\x9C\x71\x99\x94\x91\xE3\xAF\xAC";

const INKS: usize = 4;
const METRES_PER_INCH: f64 = 0.0254;
/// The decoder holds each sample as a float, twice over.
const WORKING_BYTES_PER_SAMPLE: u64 = 8;

pub(super) fn decode(context: &Context, bytes: &[u8], settings: &ReadSettings) -> Result<Picture> {
    let image = Image::new(bytes, &DecodeSettings::default()).or_damaged()?;
    let size = (image.width(), image.height());
    let colors = usize::from(image.color_space().num_channels());
    let channels = colors + usize::from(image.has_alpha());
    if channels > INKS {
        return Err(Error::unsupported(format_args!(
            "pictures of {channels} channels are not read"
        )));
    }

    admit(context, size, 1)?;
    let sample_count = u64::from(size.0) * u64::from(size.1) * channels as u64;
    context.reserve_memory(sample_count * WORKING_BYTES_PER_SAMPLE);

    let mut metadata = Metadata::default();
    let codestream = match bytes.starts_with(CODESTREAM_START) {
        true => bytes,
        false => read_boxes(context, bytes, settings, &mut metadata)?,
    };
    // The decoder would give a blurred picture of what there is.
    if memmem::rfind(codestream, END_OF_CODESTREAM) < memmem::rfind(codestream, START_OF_DATA) {
        return Err(Error::damaged("the file ends too early"));
    }

    let samples = image.decode().or_damaged()?;
    if let bits @ 9.. = image.original_bit_depth() {
        let detail = format!("JPEG 2000 is read at 8 bits per sample, and the picture has {bits}");
        context.lose(LossKind::Depth, detail);
    }

    let profile = match image.color_space() {
        ColorSpace::Icc { profile, .. } => Some(profile.clone()),
        _ => None,
    };
    if colors == INKS {
        return Ok(Picture::still(color::from_cmyk(context, size, &samples, profile)?, metadata));
    }
    Ok(Picture::still(
        model::from_u8(size, channels, samples)?,
        Metadata { icc: profile, ..metadata },
    ))
}

/// Returns the first codestream.
fn read_boxes<'a>(
    context: &Context,
    bytes: &'a [u8],
    settings: &ReadSettings,
    metadata: &mut Metadata,
) -> Result<&'a [u8]> {
    let mut file = Fields::big_endian(bytes);
    let mut codestreams = Vec::new();

    while let Ok((kind, content)) = next_box(&mut file) {
        match &kind {
            b"jp2c" => codestreams.push(content),
            b"resc" | b"resd" => metadata.dpi = resolution(Fields::big_endian(content)).ok(),
            b"uuid" if content.starts_with(EXIF_UUID) => {
                exif::attach(metadata, content.strip_prefix(EXIF_UUID));
            }
            b"uuid" if content.starts_with(XMP_UUID) => {
                metadata.xmp = content.strip_prefix(XMP_UUID).map(Vec::from);
            }
            b"uuid" | b"xml " | b"asoc" if settings.wants_text_fields => {
                settings.lose_metadata(context, "XML or map coordinates in the file are left out");
            }
            _ => {}
        }
    }

    if codestreams.len() > 1 {
        context.lose(LossKind::Pages, "only the first of the file's pictures is read");
    }
    codestreams.first().copied().ok_or_else(|| Error::damaged("the file ends too early"))
}

/// Its type and its content. A box that only holds others is entered.
fn next_box<'a>(file: &mut Fields<'a>) -> Result<([u8; 4], &'a [u8])> {
    const HEADER_BYTES: usize = 8;

    let length = file.number(4)?;
    let kind = file.array()?;
    let length = match length {
        _ if matches!(&kind, b"jp2h" | b"res ") => 0,
        0 => file.rest.len(),
        1 => file.number(8)?.saturating_sub(2 * HEADER_BYTES),
        _ => length.saturating_sub(HEADER_BYTES),
    };
    Ok((kind, file.take(length)?))
}

/// Two fractions of pixels to the metre, the vertical one first, and then their powers of ten.
fn resolution(mut fields: Fields) -> Result<(f64, f64)> {
    let down = f64::from(fields.u16()?) / f64::from(fields.u16()?);
    let across = f64::from(fields.u16()?) / f64::from(fields.u16()?);
    let powers = fields.array::<2>()?.map(|exponent| 10_f64.powi((exponent as i8).into()));

    let dpi = (across * powers[1] * METRES_PER_INCH, down * powers[0] * METRES_PER_INCH);
    match dpi.0.is_normal() && dpi.1.is_normal() {
        true => Ok(dpi),
        false => Err(Error::damaged("its resolution is no number")),
    }
}
