//! JPEG XL. No permissive Rust encoder has a lossy mode, so that goes through cjxl.

use std::fs;

use jxl_oxide::{AuxBoxData, EnumColourEncoding, FrameHeader, JxlImage, RenderingIntent};
use zune_core::bit_depth::BitDepth;
use zune_core::colorspace::ColorSpace;
use zune_core::options::EncoderOptions;

use crate::base::error::{Classify, Error, Result};
use crate::base::format::{Format, PNG, Trait};
use crate::base::loss::LossKind;
use crate::codecs::picture::{Encoding, admit, png};
use crate::content::picture as model;
use crate::content::picture::{Frame, Metadata, Picture, bytes_per_sample};
use crate::engine::step::Step;
use crate::programs::Program;

pub fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let mut image = JxlImage::builder().read(bytes).or_damaged()?;
    if !image.is_loading_done() {
        return Err(Error::damaged("the file ends too early"));
    }
    if image.hdr_type().is_some() || image.pixel_format().has_black() {
        step.lose(LossKind::Color, "high dynamic range or inks became sRGB");
        image.request_color_encoding(EnumColourEncoding::srgb(RenderingIntent::Relative));
    }
    let header = &image.image_header().metadata;
    let exif = image.aux_boxes().first_exif().ok();
    let exif = if let Some(AuxBoxData::Data(exif)) = &exif {
        exif.payload().get(exif.tiff_header_offset() as usize..)
    } else {
        None
    };
    let xmp = if let AuxBoxData::Data(xmp) = image.aux_boxes().first_xml() {
        Some(xmp.to_vec())
    } else {
        None
    };
    // The decoder turns the pixels upright by the header, which overrules EXIF.
    let metadata = Metadata {
        icc: Some(image.rendered_icc()),
        xmp,
        orientation: None,
        ..Metadata::default().with_exif(exif)
    };
    let tick_ms = header.animation.as_ref().map_or(0.0, |clock| {
        1000.0 * f64::from(clock.tps_denominator) / f64::from(clock.tps_numerator.max(1))
    });
    let is_premultiplied =
        header.ec_info.iter().find_map(|channel| channel.alpha_associated()) == Some(true);
    let mut frames = Vec::new();
    for index in 0..image.num_loaded_keyframes() {
        admit(step, (image.width(), image.height()), index + 1)?;
        // jxl-render 0.12 has a wrong weight in its smoothing of a single row.
        let is_misread = |frame: &FrameHeader| {
            frame.height == 1 && frame.width > 1 && frame.restoration_filter.gab.enabled()
        };
        if image.frame_header(index).is_some_and(is_misread) {
            return Err(Error::unsupported("lossy JPEG XL that is one pixel high is not read")
                .with_hint("decode it with djxl"));
        }
        let render = image.render_frame(index).or_damaged()?;
        let mut stream = render.stream();
        let (width, height, channels) =
            (stream.width(), stream.height(), stream.channels() as usize);
        let mut samples = vec![0_u16; width as usize * height as usize * channels];
        stream.write_to_buffer(&mut samples);
        let mut pixels = model::from_u16(width, height, channels, samples)?;
        if is_premultiplied {
            pixels = model::divide_by_alpha(pixels);
        }
        let pixels = model::recast(
            pixels,
            channels > 2,
            channels % 2 == 0,
            header.bit_depth.bits_per_sample() > 8,
        );
        frames.push(Frame {
            delay_ms: (f64::from(render.duration()) * tick_ms).round() as u32,
            ..Frame::new(pixels, metadata.clone())
        });
    }
    Picture::animation(frames, header.animation.as_ref().map_or(0, |clock| clock.num_loops))
}

pub static CJXL: Program = Program {
    name: "cjxl",
    executables: &["cjxl"],
    variable: "CONVERT_CJXL",
    beside: None,
    version_flag: "--version",
    adds: "lossy JPEG XL, which is much smaller",
    apt_package: "libjxl-tools",
    brew_package: "jpeg-xl",
    winget_package: "libjxl.libjxl",
};

/// Lossy for a source that is lossy already, or when a quality or a size is asked for.
pub fn encode(step: &Step, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let is_asked = step.options.quality().is_some() || step.options.max_size().is_some();
    let is_lossless = encoding.lossless || (step.input().format.has(Trait::Lossless) && !is_asked);
    // The native encoder refuses a single row or column.
    let is_line = picture.frames[0].pixels.width().min(picture.frames[0].pixels.height()) < 2;
    if is_lossless && !is_line {
        return lossless(picture);
    }
    if is_line {
        CJXL.locate()?;
    }
    let Ok(cjxl) = CJXL.invoke() else {
        step.note(
            "JPEG XL was written without loss; a smaller, lossy file needs cjxl (see --doctor)",
        );
        return lossless(picture);
    };
    let folder = step.scratch_folder()?;
    let bare = Picture::still(picture.frames[0].pixels.clone(), Metadata::default());
    fs::write(folder.join("in.png"), png::encode(&step.aside(PNG), &bare, encoding)?)?;
    let options = [
        // Lower ones are beyond the range of older versions.
        format!("--quality={}", if is_line { 100 } else { encoding.quality.max(5) }),
        format!("--num_threads={}", step.threads),
        "--container=0".into(),
    ];
    let finished = cjxl.current_dir(&folder).args(["in.png", "out.jxl"]).args(options).run(step)?;
    if !finished.status.success() {
        return Err(finished
            .failure(CJXL.name)
            .with_hint("add --lossless, which needs no other program"));
    }
    Ok(in_container(fs::read(folder.join("out.jxl"))?, &picture.frames[0].metadata))
}

fn lossless(picture: &Picture) -> Result<Vec<u8>> {
    let pixels = &picture.frames[0].pixels;
    let space = if pixels.color().has_alpha() { ColorSpace::RGBA } else { ColorSpace::RGB };
    let depth = if bytes_per_sample(pixels) > 1 { BitDepth::Sixteen } else { BitDepth::Eight };
    let options =
        EncoderOptions::new(pixels.width() as usize, pixels.height() as usize, space, depth);
    let mut bytes = Vec::new();
    let outcome = zune_jpegxl::JxlSimpleEncoder::new(pixels.as_bytes(), options).encode(&mut bytes);
    outcome.map_err(|error| format!("{error:?}").trim().to_owned()).or_failed("encoding")?;
    Ok(in_container(bytes, &picture.frames[0].metadata))
}

/// A bare codestream has no place for metadata.
fn in_container(codestream: Vec<u8>, metadata: &Metadata) -> Vec<u8> {
    if metadata.exif.is_none() && metadata.xmp.is_none() {
        return codestream;
    }
    // cjxl makes a container by itself for some 16-bit pictures, and further boxes may follow its own.
    let is_boxed = codestream.get(4..8) == Some(b"JXL ");
    let exif = metadata.exif.as_ref().map(|exif| [&[0; 4], exif.as_slice()].concat());
    let boxes: [(&[u8; 4], Option<&[u8]>); 5] = [
        (b"JXL ", Some(b"\r\n\x87\n")),
        (b"ftyp", Some(b"jxl \0\0\0\0jxl ")),
        (b"Exif", exif.as_deref()),
        (b"xml ", metadata.xmp.as_deref()),
        (b"jxlc", Some(&codestream)),
    ];
    let framed =
        |(kind, body): &(&[u8; 4], Option<&[u8]>)| Some(super::boxes::framed(kind, &[(*body)?]));
    match is_boxed {
        true => [codestream.clone()]
            .into_iter()
            .chain(boxes[2..4].iter().filter_map(framed))
            .flatten()
            .collect(),
        false => boxes.iter().filter_map(framed).flatten().collect(),
    }
}
