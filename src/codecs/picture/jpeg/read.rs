//! Reading JPEG, through a port of libjpeg-turbo.

use std::io::{self, Cursor, Read, Seek};

use image::DynamicImage;
use libjpeg_turbo_rs::{
    ColorSpace, DecodeLimits, Decoder, DensityUnit, JpegError, PixelFormat, ScalingFactor,
};
use memchr::memmem;

use super::small;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::read::admit;
use crate::codecs::picture::{ReadSettings, color, exif, hdr};
use crate::content::picture::{self as model, Frame, Metadata, Picture, Size};

/// The factors by which a decoder can shrink a picture, the largest first.
const SHRINK_FACTORS: [u32; 3] = [8, 4, 2];
/// A picture that is decoded at twice its final size stays sharp.
const OVERSAMPLING: f64 = 2.0;
/// An IPTC block of this size states only its version and character set.
const EMPTY_IPTC_BYTES: usize = 16;

// What a file's XMP says when more than the picture follows.
const GAIN_MAP_PREFIX: &[u8] = b"hdrgm:";
const MOTION_PHOTO_FLAGS: [&[u8]; 2] = [b"Camera:MotionPhoto=\"1\"", b"Camera:MicroVideo=\"1\""];
/// The first box of the video in a motion photo.
const VIDEO_SIGNATURE: &[u8] = b"ftyp";

pub(crate) fn decode(context: &Context, bytes: &[u8], settings: &ReadSettings) -> Result<Picture> {
    let bytes = &*super::without_stray_bytes(bytes);

    let mut decoder = Decoder::new_with_limits(bytes, DecodeLimits::default()).map_err(classify)?;
    decoder.set_stop_on_warning(true);

    let size = (decoder.header().width() as u32, decoder.header().height() as u32);
    admit(context, size, 1)?;

    let mut metadata = metadata(&decoder);
    report_extras(context, &decoder, Cursor::new(bytes), settings)?;

    let shrink = shrink_on_load(settings, metadata.turned(size));
    let pixels = if shrink >= small::LEAST_SHRINK
        && decoder.jpeg_color_space() == ColorSpace::YCbCr
        && let Some(thumbnail) = small::decode(bytes, shrink as usize)
    {
        thumbnail.into()
    } else {
        decoder.set_scale(ScalingFactor::try_new(1, shrink).map_err(classify)?);
        pixels(context, &mut decoder, &mut metadata)?
    };

    Ok(Frame { full_size: Some(size), ..Frame::new(pixels, metadata) }.into())
}

pub(crate) fn classify(error: JpegError) -> Error {
    match error {
        JpegError::Unsupported(_) => Error::unsupported(error),
        // Chroma that is finer than luma is valid, and the decoder tells it only in words.
        _ if error.to_string().contains("out-samples luma") => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

pub(super) fn metadata(decoder: &Decoder) -> Metadata {
    let mut metadata = Metadata {
        icc: decoder.icc_profile().ok().flatten(),
        xmp: decoder.xmp_data().map(<[u8]>::to_vec),
        dpi: jfif_resolution(decoder),
        ..Metadata::default()
    };

    exif::attach(&mut metadata, decoder.exif_data());
    metadata
}

fn jfif_resolution(decoder: &Decoder) -> Option<(f64, f64)> {
    let density = decoder.density();
    let units_per_inch = match density.unit {
        DensityUnit::Dpi => 1.0,
        DensityUnit::Dpcm => exif::CENTIMETRES_PER_INCH,
        _ => return None,
    };

    Some((f64::from(density.x) * units_per_inch, f64::from(density.y) * units_per_inch))
}

/// Reports what the file has besides its picture and the metadata that is kept.
pub(super) fn report_extras(
    context: &Context,
    decoder: &Decoder,
    mut file: impl Read + Seek,
    settings: &ReadSettings,
) -> Result<()> {
    super::multi_picture::report(context, &mut file);
    if decoder.iptc_data().is_some_and(|iptc| iptc.len() > EMPTY_IPTC_BYTES) {
        settings.lose_metadata(context, "IPTC data is not carried over");
    }

    // Phones append things to the picture, and announce them in its XMP.
    let xmp = decoder.xmp_data().unwrap_or_default();
    if memmem::find(xmp, GAIN_MAP_PREFIX).is_some() {
        context.lose(LossKind::Color, hdr::GAIN_MAP_LEFT_OUT);
    }

    // The flag outlives the video in a file that has been edited.
    if MOTION_PHOTO_FLAGS.iter().any(|flag| memmem::find(xmp, flag).is_some())
        && has_video(&mut file)?
    {
        context.lose(LossKind::Animation, "the video of this motion photo is left out");
    }
    Ok(())
}

fn has_video(file: &mut (impl Read + Seek)) -> io::Result<bool> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;

    Ok(memmem::find(&bytes, VIDEO_SIGNATURE).is_some())
}

/// Decoding at a half, a quarter or an eighth is much faster.
pub(super) fn shrink_on_load(settings: &ReadSettings, (width, height): Size) -> u32 {
    let Some(resize) = settings.resize.get() else { return 1 };
    let needed = resize.factor(width.into(), height.into()) * OVERSAMPLING;

    SHRINK_FACTORS.into_iter().find(|&shrink| needed * f64::from(shrink) <= 1.0).unwrap_or(1)
}

/// Inks use up the profile.
fn pixels(
    context: &Context,
    decoder: &mut Decoder,
    metadata: &mut Metadata,
) -> Result<DynamicImage> {
    let image = decoder.decode_image().map_err(classify)?;
    let size = (image.width as u32, image.height as u32);

    if image.pixel_format == PixelFormat::Cmyk {
        // Adobe stores inks inverted, and everybody follows.
        let inks: Vec<u8> = image.data.iter().map(|value| !value).collect();
        return color::from_cmyk(context, size, &inks, metadata.icc.take());
    }
    model::from_u8(size, image.pixel_format.bytes_per_pixel(), image.data)
}
