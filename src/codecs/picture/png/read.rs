//! Reading PNG and APNG, through the `png` crate.

use std::io::{BufRead, Cursor, Seek};

use image::{DynamicImage, RgbaImage};
use png::{
    AnimationControl, BitDepth, BlendOp, DecodingError, DisposeOp, FrameControl, Info, Reader,
};

use super::{INCHES_PER_METRE, XMP_KEYWORD, inflate};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::hdr::{self, CodePoints};
use crate::codecs::picture::read::admit;
use crate::codecs::picture::{Frames, ReadSettings, exif};
use crate::content::picture::{self as model, Frame, Metadata, Picture, Size};

/// For the decoder's own buffers. The pixels are limited by the context.
const MAX_DECODER_BYTES: usize = 1 << 30;
/// What a delay's denominator of zero stands for.
const DEFAULT_DELAY_DENOMINATOR: u16 = 100;
/// Text that a person wrote or would miss. The rest names the program and the day of saving.
const VALUED_KEYWORDS: [&str; 7] =
    ["Title", "Author", "Description", "Copyright", "parameters", "prompt", "workflow"];

pub(crate) fn decode(context: &Context, bytes: &[u8], settings: &ReadSettings) -> Result<Picture> {
    if super::cgbi::is_cgbi(bytes) {
        return super::cgbi::decode(context, bytes, settings);
    }

    let stored = inflate::stored(bytes);
    let mut reader = open(context, Cursor::new(stored.as_deref().unwrap_or(bytes)))?;
    admit(context, reader.info().size(), 1)?;

    // An animation's default image is either its first frame, or a picture of its own for places
    // that show no motion.
    let animation_control = reader.info().animation_control;
    let is_first_frame = reader.info().frame_control.is_some();
    let default_image = next_frame(&mut reader)?;

    match animation_control {
        Some(control) if is_first_frame || settings.wants_motion => {
            let first = is_first_frame.then_some(default_image);
            return composited(context, reader, first, control).into_picture();
        }
        Some(control) => {
            let count = control.num_frames;
            let detail = format!("its still picture was taken, not its {count} frames");
            context.lose(LossKind::Animation, detail);
        }
        None => reader.finish().map_err(classify)?,
    }

    let info = reader.info();
    report_text_fields(context, info, settings);

    let mut frame = Frame::new(default_image, metadata(info));
    if let Some(points) = info.coding_independent_code_points {
        let primaries = points.color_primaries.into();
        let transfer = points.transfer_function.into();
        hdr::interpret(&mut frame, CodePoints { primaries, transfer });
    }
    Ok(frame.into())
}

/// `None` for a still picture, and if the one that stands in for the animation is wanted.
pub(crate) fn open_animation<'a>(
    context: &'a Context<'a>,
    file: impl BufRead + Seek + 'a,
    settings: &ReadSettings,
) -> Result<Option<Frames<'a>>> {
    let mut reader = open(context, file)?;
    let is_first_frame = reader.info().frame_control.is_some();
    let Some(control) = reader.info().animation_control else { return Ok(None) };
    if control.num_frames < 2 || !(is_first_frame || settings.wants_motion) {
        return Ok(None);
    }

    admit(context, reader.info().size(), 1)?;
    let default_image = next_frame(&mut reader)?;
    Ok(Some(composited(context, reader, is_first_frame.then_some(default_image), control)))
}

/// Reads up to the pixels, which will come with at least 8 bits and without a palette.
pub(super) fn open<R: BufRead + Seek>(context: &Context, source: R) -> Result<Reader<R>> {
    let limits = png::Limits { bytes: MAX_DECODER_BYTES };
    let mut decoder = png::Decoder::new_with_limits(source, limits);
    decoder.set_transformations(png::Transformations::EXPAND);

    let (width, height) = decoder.read_header_info().map_err(classify)?.size();
    context.check_pixels(width.into(), height.into(), 1)?;

    let reader = decoder.read_info().map_err(classify)?;
    super::gamma::report(context, reader.info());
    Ok(reader)
}

fn classify(error: DecodingError) -> Error {
    match error {
        DecodingError::IoError(error) => error.into(),
        DecodingError::LimitsExceeded => too_large(),
        _ => Error::damaged(error),
    }
}

fn too_large() -> Error {
    Error::unsupported("its rows or chunks are too large to be read")
}

pub(super) fn metadata(info: &Info) -> Metadata {
    let xmp = info.utf8_text.iter().find(|text| text.keyword == XMP_KEYWORD);
    let mut metadata = Metadata {
        icc: info.icc_profile.as_deref().map(<[u8]>::to_vec),
        xmp: xmp.and_then(|text| text.get_text().ok()).map(String::into_bytes),
        ..Metadata::default()
    };

    if let Some(density) = info.pixel_dims
        && density.unit == png::Unit::Meter
    {
        let across = f64::from(density.xppu) / INCHES_PER_METRE;
        let down = f64::from(density.yppu) / INCHES_PER_METRE;
        metadata.dpi = Some((across, down));
    }

    exif::attach(&mut metadata, info.exif_metadata.as_deref());
    metadata
}

pub(super) fn report_text_fields(context: &Context, info: &Info, settings: &ReadSettings) {
    let plain = info.uncompressed_latin1_text.iter().map(|text| text.keyword.as_str());
    let compressed = info.compressed_latin1_text.iter().map(|text| text.keyword.as_str());
    let international = info.utf8_text.iter().map(|text| text.keyword.as_str());

    let mut keywords: Vec<&str> = plain.chain(compressed).chain(international).collect();
    keywords.retain(|keyword| VALUED_KEYWORDS.contains(keyword));

    if settings.wants_text_fields && !keywords.is_empty() {
        let detail = format!("the text fields {} are left out", keywords.join(", "));
        settings.lose_metadata(context, &detail);
    }
}

fn next_frame(reader: &mut Reader<impl BufRead + Seek>) -> Result<DynamicImage> {
    let mut bytes = vec![0; reader.output_buffer_size().ok_or_else(too_large)?];
    let frame = reader.next_frame(&mut bytes).map_err(classify)?;

    to_pixels(reader, (frame.width, frame.height), bytes)
}

fn to_pixels<R: BufRead + Seek>(
    reader: &Reader<R>,
    size: Size,
    bytes: Vec<u8>,
) -> Result<DynamicImage> {
    let (color_type, bit_depth) = reader.output_color_type();
    if bit_depth != BitDepth::Sixteen {
        return model::from_u8(size, color_type.samples(), bytes);
    }

    let samples = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect();
    model::from_u16(size, color_type.samples(), samples)
}

/// The frames of an animation, of which `first` may have been read already.
fn composited<'a>(
    context: &'a Context<'a>,
    mut reader: Reader<impl BufRead + Seek + 'a>,
    mut first: Option<DynamicImage>,
    animation: AnimationControl,
) -> Frames<'a> {
    if reader.output_color_type().1 == BitDepth::Sixteen {
        context.lose(LossKind::Depth, "an animation is read with 8 bits per sample");
    }

    let mut canvas = RgbaImage::new(reader.info().width, reader.info().height);
    let frames = (0..animation.num_frames).map(move |_| {
        let region = match first.take() {
            Some(region) => region,
            None => next_frame(&mut reader)?,
        };
        let Some(control) = reader.info().frame_control else {
            return Err(Error::damaged("a frame has no header"));
        };

        let shown = draw_and_dispose(&mut canvas, &region.into_rgba8(), &control);
        Ok(Frame::new(shown, metadata(reader.info())).lasting(delay_ms(&control)))
    });
    Frames::new(context, animation.num_plays, frames)
}

/// Returns the canvas as this frame shows it, and leaves it as the next one finds it.
fn draw_and_dispose(
    canvas: &mut RgbaImage,
    region: &RgbaImage,
    control: &FrameControl,
) -> RgbaImage {
    let mut shown = canvas.clone();

    for (x, y, pixel) in region.enumerate_pixels() {
        let place = (control.x_offset + x, control.y_offset + y);
        shown[place].0 = match control.blend_op {
            BlendOp::Over => model::blend_over(pixel.0, shown[place].0),
            BlendOp::Source => pixel.0,
        };

        match control.dispose_op {
            DisposeOp::None => canvas[place] = shown[place],
            DisposeOp::Background => canvas[place].0 = [0; 4],
            DisposeOp::Previous => {}
        }
    }
    shown
}

fn delay_ms(control: &FrameControl) -> u32 {
    let denominator = match control.delay_den {
        0 => DEFAULT_DELAY_DENOMINATOR,
        stated => stated,
    };
    (f64::from(control.delay_num) * 1000.0 / f64::from(denominator)).round() as u32
}
