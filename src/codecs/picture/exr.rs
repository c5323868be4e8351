//! Reading OpenEXR. The `image` crate does most of it, but refuses a picture that is grey, in
//! layers, or stored as luminance and subsampled chroma.

use std::borrow::Cow;
use std::io::Cursor;

use exr::meta::attribute::{Chromaticities, IntegerBounds, SampleType};
use exr::meta::header::Header;
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::{ReadChannels, ReadLayers, f16};
use image::codecs::openexr::OpenExrDecoder;
use image::{DynamicImage, Rgb32FImage, Rgba, Rgba32FImage};
use moxcms::{Chromaticity, ColorPrimaries, ColorProfile};

use super::read::admit;
use super::{ReadSettings, hdr, simple};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::content::picture::{Depth, Layout, Metadata, Picture, divide_by_alpha, is_translucent};

/// Each channel's name, and its sampling in both directions.
const LUMINANCE_CHROMA: [(&str, usize); 3] = [("BY", 2), ("RY", 2), ("Y", 1)];
/// Among the passes of a rendering, the finished picture.
const BLENDER_RESULT: &str = "Combined.";

// What each primary adds to the luminance (ITU-R BT.709).
const RED_SHARE: f32 = 0.2126;
const GREEN_SHARE: f32 = 0.7152;
const BLUE_SHARE: f32 = 0.0722;

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let mut offset_table = bytes;
    let mut headers =
        MetaData::read_from_buffered(&mut offset_table, false).map_err(classify)?.headers;

    if headers.len() > 1 {
        let count = headers.len();
        context.lose(LossKind::Pages, format_args!("only one of its {count} parts was taken"));
    }
    let gamut = headers[0].shared_attributes.chromaticities.and_then(gamut);

    let mut picture = if is_luminance_chroma(&headers[0]) {
        decode_luminance_chroma(context, bytes, headers.remove(0), offset_table)?
    } else if let Some(header) = headers.iter().find(|header| find_rgb(header, "").is_some()) {
        report_further_channels(context, header, &Choice::of(header)?);
        simple::decode_with(context, OpenExrDecoder::new(Cursor::new(bytes)))?
    } else {
        decode_chosen_channels(context, bytes, &headers[0])?
    };

    let frame = &mut picture.frames[0];
    if is_translucent(&frame.pixels) {
        frame.pixels = divide_by_alpha(std::mem::take(&mut frame.pixels));
    }
    if gamut.is_some() {
        hdr::linearize(frame, std::convert::identity, gamut);
    }
    Ok(picture)
}

/// The format's colours are premultiplied.
pub(super) fn premultiplied(pixels: &DynamicImage) -> Cow<'_, DynamicImage> {
    if !is_translucent(pixels) {
        return Cow::Borrowed(pixels);
    }

    let mut light = pixels.to_rgba32f();
    for Rgba([colors @ .., alpha]) in light.pixels_mut() {
        *colors = colors.map(|color| color * *alpha);
    }
    Cow::Owned(light.into())
}

fn classify(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::NotSupported(_) => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

/// Primaries other than sRGB's, such as those of ACES.
fn gamut(stated: Chromaticities) -> Option<ColorProfile> {
    let [red, green, blue, white] = [stated.red, stated.green, stated.blue, stated.white]
        .map(|point| Chromaticity { x: point.x(), y: point.y() });

    let mut profile = ColorProfile::new_srgb();
    profile.update_rgb_colorimetry(white.to_xyyb(), ColorPrimaries { red, green, blue });

    let matrix = profile.transform_matrix(&ColorProfile::new_srgb()).v;
    let is_sound = matrix.as_flattened().iter().all(|share| share.is_finite());
    let is_srgb = (0..3).all(|index| (matrix[index][index] - 1.0).abs() < 0.01);
    (is_sound && !is_srgb).then_some(profile)
}

/// The channels that are shown, by their place in the header.
struct Choice {
    /// Three times the same for grey.
    colors: [usize; 3],
    alpha: Option<usize>,
}

impl Choice {
    /// The colours of the finished picture or of the first layer, or else one channel as grey.
    fn of(header: &Header) -> Result<Self> {
        let names: Vec<String> =
            header.channels.list.iter().map(|own| own.name.to_string()).collect();
        let mut layers: Vec<&str> =
            names.iter().filter_map(|name| name.strip_suffix('R')).collect();
        layers.sort_by_key(|layer| (!layer.is_empty(), !layer.ends_with(BLENDER_RESULT)));

        for layer in layers {
            if let Some(colors) = find_rgb(header, layer) {
                return Ok(Self { colors, alpha: find(header, &format!("{layer}A")) });
            }
        }

        match find(header, "Y") {
            _ if find(header, "RY").is_some() => {
                Err(Error::unsupported("OpenEXR with this kind of chroma is not read"))
            }
            Some(luminance) => Ok(Self { colors: [luminance; 3], alpha: find(header, "A") }),
            None => Ok(Self { colors: [0; 3], alpha: None }),
        }
    }
}

fn find(header: &Header, name: &str) -> Option<usize> {
    header.channels.list.iter().position(|channel| channel.name.eq(name))
}

fn find_rgb(header: &Header, layer: &str) -> Option<[usize; 3]> {
    let [red, green, blue] = ["R", "G", "B"].map(|color| find(header, &format!("{layer}{color}")));
    Some([red?, green?, blue?])
}

/// A renderer stores depth, masks and its passes beside the colours.
fn report_further_channels(context: &Context, header: &Header, choice: &Choice) {
    let is_shown = |index: &usize| choice.colors.contains(index) || choice.alpha == Some(*index);
    let count = (0..header.channels.list.len()).filter(|index| !is_shown(index)).count();

    if count > 0 {
        let detail = format!("its channels other than RGBA, {count} in all, are left out");
        context.lose(LossKind::Structure, detail);
    }
}

fn decode_chosen_channels(context: &Context, bytes: &[u8], header: &Header) -> Result<Picture> {
    if header.deep {
        return Err(Error::unsupported("OpenEXR with deep data is not read"));
    }
    let choice = Choice::of(header)?;
    report_further_channels(context, header, &choice);

    // All channels are held in memory, so each four count as a frame.
    let size = (header.layer_size.width() as u32, header.layer_size.height() as u32);
    admit(context, size, header.channels.list.len().div_ceil(4))?;

    let channels = exr::prelude::read().no_deep_data().largest_resolution_level().all_channels();
    let reader = channels.first_valid_layer().all_attributes().non_parallel();
    let layer = reader.from_buffered(Cursor::new(bytes)).map_err(classify)?.layer_data;

    let channels = layer.channel_data.list;
    let light = Rgba32FImage::from_fn(size.0, size.1, |x, y| {
        let index = y as usize * size.0 as usize + x as usize;
        let value =
            |channel: usize| channels[channel].sample_data.value_by_flat_index(index).to_f32();

        let [red, green, blue] = choice.colors.map(value);
        Rgba([red, green, blue, choice.alpha.map_or(1.0, value)])
    });

    let layout = Layout { has_color: true, has_alpha: choice.alpha.is_some(), depth: Depth::Float };
    Ok(Picture::still(layout.recast(light.into()), Metadata::default()))
}

fn is_luminance_chroma(header: &Header) -> bool {
    let channels = &header.channels.list;
    let has_those_channels = channels.len() == LUMINANCE_CHROMA.len()
        && channels.iter().zip(LUMINANCE_CHROMA).all(|(channel, (name, sampling))| {
            channel.name.eq(name)
                && channel.sample_type == SampleType::F16
                && (channel.sampling.x(), channel.sampling.y()) == (sampling, sampling)
        });

    let rows_per_block = header.compression.scan_lines_per_block();
    let counts = [header.layer_size.width(), header.layer_size.height(), rows_per_block];

    has_those_channels
        && header.blocks == BlockDescription::ScanLines
        && counts.iter().all(|count| count.is_multiple_of(2))
}

fn decode_luminance_chroma(
    context: &Context,
    file: &[u8],
    mut header: Header,
    offset_table: &[u8],
) -> Result<Picture> {
    let width = header.layer_size.width();
    let height = header.layer_size.height();
    let rows_per_block = header.compression.scan_lines_per_block();
    admit(context, (width as u32, height as u32), 1)?;

    // The crate sizes its buffers by this, and counts the chroma at full resolution.
    header.channels.bytes_per_pixel = 3;

    let mut offset_table = Fields::little_endian(offset_table);
    let mut light = Vec::new();
    for top in (0..height).step_by(rows_per_block) {
        let mut chunk = Fields::little_endian(file).at(offset_table.u64()? as usize)?;
        let _y_coordinate = chunk.u32()?;
        let pixel_data = chunk.block(4)?.rest.to_vec();

        let area = IntegerBounds::new((0, top as i32), (width, rows_per_block.min(height - top)));
        let halves = header
            .compression
            .decompress_image_section_from_le(&header, pixel_data, area, false)
            .or_damaged()?;
        append_rgb(&halves, width, &mut light);
    }

    let pixels = Rgb32FImage::from_raw(width as u32, height as u32, light)
        .ok_or_else(|| Error::damaged("pixels are missing"))?;
    Ok(Picture::still(pixels, Metadata::default()))
}

/// Half a row of blue and half a row of red stand before each two rows of luminance.
fn append_rgb(halves: &[u8], width: usize, light: &mut Vec<f32>) {
    let (halves, _) = halves.as_chunks();
    let values: Vec<f32> = halves.iter().map(|&half| f16::from_ne_bytes(half).to_f32()).collect();

    for rows in values.chunks_exact(3 * width) {
        let (chroma, luminances) = rows.split_at(width);
        let (blues, reds) = chroma.split_at(width / 2);

        for (index, &luminance) in luminances.iter().enumerate() {
            let column = index % width / 2;
            let red = (reds[column] + 1.0) * luminance;
            let blue = (blues[column] + 1.0) * luminance;
            let green = (luminance - RED_SHARE * red - BLUE_SHARE * blue) / GREEN_SHARE;
            light.extend([red, green, blue]);
        }
    }
}
