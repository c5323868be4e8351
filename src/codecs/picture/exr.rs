//! Reading OpenEXR. The `image` crate does most of it, but refuses to assemble a picture that is
//! stored as luminance and subsampled chroma.

use std::io::Cursor;

use exr::meta::attribute::{IntegerBounds, SampleType};
use exr::meta::header::Header;
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::f16;
use image::Rgb32FImage;
use image::codecs::openexr::OpenExrDecoder;

use super::read::admit;
use super::{ReadSettings, simple};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::content::picture::{Metadata, Picture};

/// Each channel's name, and its sampling in both directions.
const LUMINANCE_CHROMA: [(&str, usize); 3] = [("BY", 2), ("RY", 2), ("Y", 1)];
const RGBA: [&str; 4] = ["R", "G", "B", "A"];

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
    if is_luminance_chroma(&headers[0]) {
        return decode_luminance_chroma(context, bytes, headers.remove(0), offset_table);
    }

    // The crate calls a file without red, green and blue invalid.
    let has_rgb = headers.iter().any(|header| {
        RGBA[..3].iter().all(|name| header.channels.list.iter().any(|own| own.name.eq(name)))
    });
    if !has_rgb {
        return Err(Error::unsupported("OpenEXR with these channels is not read"));
    }

    report_further_channels(context, &headers[0]);
    simple::decode_with(context, OpenExrDecoder::new(Cursor::new(bytes)))
}

fn classify(error: exr::error::Error) -> Error {
    match error {
        exr::error::Error::NotSupported(_) => Error::unsupported(error),
        _ => Error::damaged(error),
    }
}

/// A renderer stores depth, masks and its passes beside the colours.
fn report_further_channels(context: &Context, header: &Header) {
    let channels = header.channels.list.iter();
    let count = channels.filter(|channel| !RGBA.iter().any(|name| channel.name.eq(name))).count();

    if count > 0 {
        let detail = format!("its channels other than RGBA, {count} in all, are left out");
        context.lose(LossKind::Structure, detail);
    }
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
