//! OpenEXR stored as luminance and subsampled chroma, which the `exr` crate decompresses but
//! refuses to assemble.

use exr::meta::attribute::{IntegerBounds, SampleType};
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::f16;
use image::Rgb32FImage;

use super::admit;
use crate::base::error::{Classify, Result};
use crate::base::fields::Fields;
use crate::content::picture::{Metadata, Picture};
use crate::engine::step::Step;

/// `None` for any other layout.
pub(crate) fn decode(step: &Step, bytes: &[u8]) -> Result<Option<Picture>> {
    let mut after_header = bytes;
    let mut header =
        MetaData::read_from_buffered(&mut after_header, false).or_damaged()?.headers.remove(0);
    let (width, height) = (header.layer_size.0, header.layer_size.1);
    let halves =
        header.channels.list.iter().filter(|channel| channel.sample_type == SampleType::F16);
    let layout: Vec<String> =
        halves.map(|c| format!("{} {} {}", c.name, c.sampling.0, c.sampling.1)).collect();
    let rows_per_block = header.compression.scan_lines_per_block();
    let is_even = [width, height, rows_per_block].iter().all(|count| count % 2 == 0);
    if layout != ["BY 2 2", "RY 2 2", "Y 1 1"]
        || header.channels.list.len() != 3
        || !is_even
        || header.blocks != BlockDescription::ScanLines
    {
        return Ok(None);
    }
    admit(step, (width as u32, height as u32), 1)?;
    // The crate sizes its buffers by this, and counts the chroma at full resolution.
    header.channels.bytes_per_pixel = 3;
    let (mut offsets, mut light) = (Fields::little_endian(after_header), Vec::new());
    for top in (0..height).step_by(rows_per_block) {
        let block = Fields::little_endian(bytes).skip(offsets.number(8)?)?.skip(4)?.block(4)?.rest;
        let area = IntegerBounds::new((0, top as i32), (width, rows_per_block.min(height - top)));
        let stored = header
            .compression
            .decompress_image_section_from_le(&header, block.to_vec(), area, false)
            .or_damaged()?;
        let values: Vec<f32> =
            stored.as_chunks().0.iter().map(|&pair| f16::from_ne_bytes(pair).to_f32()).collect();
        // Two rows of luminance follow each half row of blue and of red.
        for rows in values.chunks_exact(3 * width) {
            for (index, &luminance) in rows[width..].iter().enumerate() {
                let [blue, red] =
                    [0, width / 2].map(|start| (rows[start + index % width / 2] + 1.0) * luminance);
                light.extend([red, (luminance - 0.2126 * red - 0.0722 * blue) / 0.7152, blue]);
            }
        }
    }
    Ok(Rgb32FImage::from_raw(width as u32, height as u32, light)
        .map(|pixels| Picture::still(pixels, Metadata::default())))
}
