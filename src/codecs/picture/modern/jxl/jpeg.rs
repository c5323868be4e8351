//! A JPEG file's coefficients in JPEG XL, with what it takes to rebuild that file byte for byte.

use jixel::JpegTranscodeConfig;
use jxl_oxide::{JpegReconstructionStatus, JxlImage};

use super::container;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result, contain_panic};
use crate::base::format::JPEG;
use crate::codecs::picture::jpeg::Variant;
use crate::codecs::picture::likeness::{as_rgba, looks_the_same};
use crate::codecs::picture::{ReadSettings, decode_bytes};
use crate::content::picture::Frame;

/// For a file that has been decoded, so that it is known to be whole and within the limits.
pub(crate) fn recompress(context: &Context, jpeg: &[u8]) -> Result<Vec<u8>> {
    let variant = Variant::of(jpeg)?;
    if !variant.is_common || variant.has_inks {
        return Err(Error::unsupported("JPEG XL does not hold this kind of JPEG"));
    }

    let config = JpegTranscodeConfig::default().with_num_threads(context.threads);
    contain_panic(|| jixel::encode_jpeg_lossless_with_config(jpeg, &config).or_failed("encoding"))
}

pub(crate) fn holds_jpeg(file: &[u8]) -> bool {
    container::has_box(file, container::JPEG_RECONSTRUCTION)
}

/// For a file that has been decoded to `shown`, which the result is checked against.
pub(crate) fn rebuild_jpeg(context: &Context, file: &[u8], shown: &Frame) -> Result<Vec<u8>> {
    // jxl-jbr 0.2 panics on some progressive files whose colour is subsampled.
    let jpeg = contain_panic(|| reconstructed(file))?;

    let mut picture = decode_bytes(&context.nested(), JPEG, &jpeg, &ReadSettings::default())?;
    let Frame { mut pixels, metadata, .. } = picture.frames.swap_remove(0);
    if let Some(turn) = metadata.orientation {
        pixels.apply_orientation(turn);
    }

    if !looks_the_same(&as_rgba(&shown.pixels), &as_rgba(&pixels)) {
        return Err(Error::damaged("the JPEG file in it shows something else"));
    }
    Ok(jpeg)
}

fn reconstructed(file: &[u8]) -> Result<Vec<u8>> {
    let image = JxlImage::builder().read(file).or_damaged()?;
    if image.jpeg_reconstruction_status() != JpegReconstructionStatus::Available {
        return Err(Error::damaged("the JPEG file's data is incomplete"));
    }

    let mut jpeg = Vec::new();
    image.reconstruct_jpeg(&mut jpeg).or_damaged()?;
    Ok(jpeg)
}
