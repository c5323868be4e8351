//! JPEG and JPEG 2000 inside a PDF, where the file's own colour profile counts for nothing.

use libjpeg_turbo_rs::{
    DecodeLimits, Decoder, Encoder, MarkerCopyMode, PixelFormat, Subsampling, TransformOptions,
};
use lopdf::Dictionary;

use super::samples::{BYTE, CMYK, GREY, Layout, RGB, Samples};
use super::streams::{Encoded, Filter};

pub(super) const DCT: &str = "DCTDecode";
pub(super) const JPX: &str = "JPXDecode";
/// From this quality on, colour keeps its full resolution.
pub(super) const FULL_CHROMA_QUALITY: u8 = 90;

/// `None` unless the data is sound, and is the picture that its dictionary describes.
pub(super) fn decode(data: &[u8], layout: Layout) -> Option<Samples> {
    let mut decoder = Decoder::new_with_limits(data, DecodeLimits::default()).ok()?;
    decoder.set_stop_on_warning(true);
    if (decoder.header().width(), decoder.header().height()) != (layout.width, layout.height) {
        return None;
    }

    let image = decoder.decode_image().ok()?;
    let is_as_described = image.pixel_format.bytes_per_pixel() == layout.components;
    Samples::new(layout, image.data).filter(|_| is_as_described && layout.bits == BYTE)
}

/// Like `decode`.
pub(super) fn decode_2000(data: &[u8], layout: Layout) -> Option<Samples> {
    let image = hayro_jpeg2000::Image::new(data, &Default::default()).ok()?;
    let found = Layout {
        width: image.width() as usize,
        height: image.height() as usize,
        components: image.color_space().num_channels().into(),
        bits: image.original_bit_depth().into(),
    };

    if found != layout || layout.bits != BYTE || image.has_alpha() {
        return None;
    }
    Samples::new(layout, image.decode().ok()?)
}

/// `None` for a picture that JPEG cannot hold.
pub(super) fn encode(samples: &Samples, quality: u8) -> Option<Encoded> {
    let Layout { width, height, components, .. } = samples.layout;
    let (format, subsampling) = match components {
        GREY => (PixelFormat::Grayscale, Subsampling::S444),
        RGB if quality < FULL_CHROMA_QUALITY => (PixelFormat::Rgb, Subsampling::S420),
        RGB => (PixelFormat::Rgb, Subsampling::S444),
        CMYK => (PixelFormat::Cmyk, Subsampling::S444),
        _ => return None,
    };

    let encoder = Encoder::new(&samples.data, width, height, format)
        .quality(quality)
        .subsampling(subsampling)
        .optimize_huffman(true)
        .progressive(components != CMYK);
    encoder.encode().ok().map(encoded)
}

/// The same coefficients in better codes, without the camera's data. `samples` are those of `data`.
pub(super) fn transcode(data: &[u8], samples: &Samples) -> Option<Encoded> {
    // Viewers tell from the markers, each in its own way, whether inks are inverted.
    let has_inks = samples.layout.components == CMYK;
    let options = TransformOptions {
        optimize: true,
        progressive: !has_inks,
        copy_markers: if has_inks { MarkerCopyMode::All } else { MarkerCopyMode::IccOnly },
        ..TransformOptions::default()
    };

    let transcoded = libjpeg_turbo_rs::transform_jpeg_with_options(data, &options).ok()?;
    (decode(&transcoded, samples.layout)? == *samples).then(|| encoded(transcoded))
}

fn encoded(data: Vec<u8>) -> Encoded {
    Encoded { data, filter: Some(Filter::new(DCT, Dictionary::new())) }
}
