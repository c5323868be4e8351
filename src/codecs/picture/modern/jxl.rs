//! JPEG XL. No permissive Rust encoder has a lossy mode, so this one is always lossless.

use image::DynamicImage;
use jxl_oxide::{AuxBoxData, EnumColourEncoding, FrameHeader, JxlImage, Render, RenderingIntent};
use zune_core::bit_depth::BitDepth;
use zune_core::colorspace::ColorSpace;
use zune_core::options::EncoderOptions;
use zune_jpegxl::JxlSimpleEncoder;

use super::boxes::{self, BoxType, framed};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::read::admit;
use crate::codecs::picture::{Encoding, ReadSettings, exif};
use crate::content::picture::{self as model, Depth, ENDLESS, Frame, Layout, Metadata, Picture};

const SIGNATURE_BOX: &BoxType = b"JXL ";
const SIGNATURE: &[u8] = b"\r\n\x87\n";
/// The major brand, its version, and the one compatible brand.
const BRANDS: &[u8] = b"jxl \0\0\0\0jxl ";

pub(crate) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let mut image = JxlImage::builder().read(bytes).or_damaged()?;
    if !image.is_loading_done() {
        return Err(Error::damaged("the file ends too early"));
    }
    if image.hdr_type().is_some() || image.pixel_format().has_black() {
        context.lose(LossKind::Color, "high dynamic range or inks became sRGB");
        image.request_color_encoding(EnumColourEncoding::srgb(RenderingIntent::Relative));
    }

    let (tick_ms, plays) = match &image.image_header().metadata.animation {
        Some(clock) => {
            let seconds = f64::from(clock.tps_denominator);
            (1000.0 * seconds / f64::from(clock.tps_numerator.max(1)), clock.num_loops)
        }
        None => (0.0, ENDLESS),
    };

    let metadata = metadata(&image);
    let mut frames = Vec::new();
    for index in 0..image.num_loaded_keyframes() {
        admit(context, (image.width(), image.height()), index + 1)?;
        if image.frame_header(index).is_some_and(would_be_misread) {
            return Err(Error::unsupported("lossy JPEG XL that is one pixel high is not read")
                .with_hint("decode it with djxl"));
        }

        let render = image.render_frame(index).or_damaged()?;
        let delay_ms = (f64::from(render.duration()) * tick_ms).round() as u32;
        frames.push(Frame::new(pixels(&image, &render)?, metadata.clone()).lasting(delay_ms));
    }
    Picture::animation(frames, plays)
}

/// jxl-render 0.12 has a wrong weight in its smoothing of a single row.
fn would_be_misread(frame: &FrameHeader) -> bool {
    frame.height == 1 && frame.width > 1 && frame.restoration_filter.gab.enabled()
}

fn metadata(image: &JxlImage) -> Metadata {
    let mut metadata = Metadata { icc: Some(image.rendered_icc()), ..Metadata::default() };

    if let Ok(AuxBoxData::Data(block)) = image.aux_boxes().first_exif() {
        exif::attach(&mut metadata, block.payload().get(block.tiff_header_offset() as usize..));
        // The decoder turns the pixels upright by the header, which overrules EXIF.
        metadata.orientation = None;
    }
    if let AuxBoxData::Data(xmp) = image.aux_boxes().first_xml() {
        metadata.xmp = Some(xmp.to_vec());
    }
    metadata
}

fn pixels(image: &JxlImage, render: &Render) -> Result<DynamicImage> {
    let mut stream = render.stream();
    let size = (stream.width(), stream.height());
    let channels = stream.channels() as usize;

    let mut samples = vec![0_u16; size.0 as usize * size.1 as usize * channels];
    stream.write_to_buffer(&mut samples);
    let mut pixels = model::from_u16(size, channels, samples)?;

    let header = &image.image_header().metadata;
    let depth = if header.bit_depth.bits_per_sample() > 8 { Depth::Sixteen } else { Depth::Eight };
    let layout = Layout { depth, ..Layout::of(&pixels) };

    if header.ec_info.iter().find_map(|channel| channel.alpha_associated()) == Some(true) {
        pixels = model::divide_by_alpha(pixels);
    }
    Ok(layout.recast(pixels))
}

/// The encoder refuses a single row or column.
pub(crate) fn can_encode(picture: &Picture) -> bool {
    let (width, height) = picture.first().size();
    width > 1 && height > 1
}

pub(crate) fn encode(_: &Context, picture: &Picture, _: Encoding) -> Result<Vec<u8>> {
    let Frame { pixels, metadata, .. } = picture.first();
    let space = if pixels.color().has_alpha() { ColorSpace::RGBA } else { ColorSpace::RGB };
    let depth = if Depth::of(pixels) == Depth::Eight { BitDepth::Eight } else { BitDepth::Sixteen };
    let options =
        EncoderOptions::new(pixels.width() as usize, pixels.height() as usize, space, depth);

    let mut codestream = Vec::new();
    JxlSimpleEncoder::new(pixels.as_bytes(), options)
        .encode(&mut codestream)
        .map_err(|error| format!("{error:?}").trim().to_owned())
        .or_failed("encoding")?;

    Ok(with_metadata(codestream, metadata))
}

/// Puts a bare codestream into a container if there is metadata, for which it has no place.
pub(crate) fn with_metadata(file: Vec<u8>, metadata: &Metadata) -> Vec<u8> {
    let mut metadata_boxes = Vec::new();
    if let Some(exif) = &metadata.exif {
        let tiff_header_offset = 0_u32.to_be_bytes();
        metadata_boxes.extend(framed(b"Exif", &[&tiff_header_offset, exif]));
    }
    if let Some(xmp) = &metadata.xmp {
        metadata_boxes.extend(framed(b"xml ", &[xmp]));
    }
    if metadata_boxes.is_empty() {
        return file;
    }

    // cjxl makes a container by itself for some 16-bit pictures, and further boxes may follow its own.
    if boxes::each(&file).next() == Some((*SIGNATURE_BOX, SIGNATURE)) {
        return [file, metadata_boxes].concat();
    }

    let signature = framed(SIGNATURE_BOX, &[SIGNATURE]);
    [signature, framed(b"ftyp", &[BRANDS]), metadata_boxes, framed(b"jxlc", &[&file])].concat()
}
