//! Decoders for the formats that one library both writes and reads here, since such a library
//! could make the same mistake twice. JPEG goes through zune-jpeg, and WebP through image-webp.

use std::io::Cursor;

use image::codecs::jpeg::JpegDecoder;
use image::codecs::webp::WebPDecoder;
use image::{AnimationDecoder, DynamicImage, ImageDecoder, ImageResult};

use crate::base::error::{Classify, Result};
use crate::base::format::{Format, JPEG, WEBP};
use crate::content::picture::{Frame, Metadata};

pub(crate) fn reads(format: Format) -> bool {
    matches!(format, JPEG | WEBP)
}

/// For a file that has just been written, and so is within the limits.
pub(crate) fn frames(format: Format, file: &[u8]) -> Result<Vec<Frame>> {
    let frames = match format {
        JPEG => JpegDecoder::new(Cursor::new(file)).and_then(still),
        _ => WebPDecoder::new(Cursor::new(file)).and_then(webp),
    };
    frames.or_damaged()
}

fn still(mut decoder: impl ImageDecoder) -> ImageResult<Vec<Frame>> {
    let metadata = metadata(&mut decoder)?;
    Ok(vec![Frame::new(DynamicImage::from_decoder(decoder)?, metadata)])
}

fn webp(mut decoder: WebPDecoder<Cursor<&[u8]>>) -> ImageResult<Vec<Frame>> {
    if !decoder.has_animation() {
        return still(decoder);
    }

    let metadata = metadata(&mut decoder)?;
    let frames = decoder.into_frames();
    frames.map(|frame| Ok(Frame::new(frame?.into_buffer(), metadata.clone()))).collect()
}

fn metadata(decoder: &mut impl ImageDecoder) -> ImageResult<Metadata> {
    Ok(Metadata {
        icc: decoder.icc_profile()?,
        orientation: Some(decoder.orientation()?),
        ..Metadata::default()
    })
}
