//! Making a JPEG file smaller from its coefficients: progressive scans, Huffman tables of its own,
//! and coarser steps. Its metadata, and whatever follows its picture, stay as they are.

use std::array;

use libjpeg_turbo_rs::{
    JpegCoefficients, read_coefficients, write_coefficients_optimized,
    write_coefficients_progressive,
};

use super::relocate::relocate;
use super::segments::{Layout, is_metadata};
use super::{BLOCK_SIDE, marker, without_stray_bytes};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};

const BLOCK_LENGTH: usize = BLOCK_SIDE * BLOCK_SIDE;

/// At quality 50, the step of the lowest frequencies and its growth with their square. The curve
/// is flatter than the standard's example, which blurs fine detail and wastes bits on the middle.
const BASE_STEP: f32 = 16.0;
const STEP_GROWTH: f32 = 0.9;
/// A step that is hardly coarser than the old one adds more error than it saves bits.
const LEAST_STEP_RATIO: f32 = 1.5;
/// Added before rounding down. It is less than a half, since the smaller value is the cheaper.
const ROUNDING: f32 = 0.4;
/// A coefficient after this many zeros has a long code, and is dropped below `LONE_THRESHOLD` steps.
const LONE_RUN: usize = 6;
const LONE_THRESHOLD: f32 = 0.75;
/// Below this many pixels, the headers of progressive scans may cost more than they save.
const SMALL_PIXELS: usize = 1 << 20;

/// With a `quality`, the picture is quantized anew wherever that is clearly coarser than it was.
/// Without one, it keeps every pixel.
pub(crate) fn repacked(context: &Context, file: &[u8], quality: Option<u8>) -> Result<Vec<u8>> {
    let original = Layout::of(file)?;
    let mut coefficients = read_coefficients(&without_stray_bytes(file)).or_damaged()?;
    coefficients.restart_interval = 0;

    if let Some(quality) = quality {
        requantize(&mut coefficients, quality);
    }
    context.checkpoint()?;
    let coded = smallest_coding(&coefficients)?;

    let mut repacked = vec![marker::PREFIX, marker::SOI];
    for segment in original.segments.iter().filter(|segment| is_metadata(segment.marker)) {
        segment.append_to(&mut repacked);
    }
    for segment in Layout::of(&coded)?.segments {
        if !is_metadata(segment.marker) {
            segment.append_to(&mut repacked);
        }
    }
    repacked.extend([marker::PREFIX, marker::EOI]);

    let old_length = file.len() - original.trailer.len();
    relocate(&mut repacked, &file[..old_length])?;
    repacked.extend(original.trailer);
    Ok(repacked)
}

fn smallest_coding(coefficients: &JpegCoefficients) -> Result<Vec<u8>> {
    let progressive = write_coefficients_progressive(coefficients, None).or_failed("encoding")?;
    if usize::from(coefficients.width) * usize::from(coefficients.height) > SMALL_PIXELS {
        return Ok(progressive);
    }

    let sequential = write_coefficients_optimized(coefficients).or_failed("encoding")?;
    Ok(if sequential.len() < progressive.len() { sequential } else { progressive })
}

fn requantize(coefficients: &mut JpegCoefficients, quality: u8) {
    let old_tables = coefficients.quant_tables.clone();
    for table in &mut coefficients.quant_tables {
        for (step, wanted) in table.iter_mut().zip(steps(quality)) {
            if f32::from(wanted) >= f32::from(*step) * LEAST_STEP_RATIO {
                *step = wanted;
            }
        }
    }

    for component in &mut coefficients.components {
        let old = old_tables[usize::from(component.quant_table_index)];
        let new = coefficients.quant_tables[usize::from(component.quant_table_index)];
        let ratios = zigzag().map(|place| f32::from(old[place]) / f32::from(new[place].max(1)));

        for block in &mut component.blocks {
            rescale(block, &ratios);
        }
    }
}

fn rescale(block: &mut [i16; BLOCK_LENGTH], ratios: &[f32; BLOCK_LENGTH]) {
    // An error in the mean of a block shows as a tile, so that is rounded fairly.
    block[0] = (f32::from(block[0]) * ratios[0]).round() as i16;

    let mut zeros = 0;
    for (value, ratio) in block.iter_mut().zip(ratios).skip(1) {
        let magnitude = f32::from(value.unsigned_abs()) * ratio;
        let is_lone = zeros >= LONE_RUN && magnitude < LONE_THRESHOLD;

        *value = if is_lone { 0 } else { (magnitude + ROUNDING) as i16 * value.signum() };
        zeros = if *value == 0 { zeros + 1 } else { 0 };
    }
}

/// Row by row. The quality scales them as it does in libjpeg.
fn steps(quality: u8) -> [u16; BLOCK_LENGTH] {
    let quality = f32::from(quality);
    let scale = if quality < 50.0 { 50.0 / quality } else { 2.0 - quality / 50.0 };

    array::from_fn(|place| {
        let frequency_squared = (place / BLOCK_SIDE).pow(2) + (place % BLOCK_SIDE).pow(2);
        let step = (BASE_STEP + STEP_GROWTH * frequency_squared as f32) * scale;
        step.round().clamp(1.0, 255.0) as u16
    })
}

/// The places in a block, row by row, in the order in which its coefficients are stored.
fn zigzag() -> [usize; BLOCK_LENGTH] {
    let mut places = array::from_fn(|place| place);
    places.sort_by_key(|place| {
        let (row, column) = (place / BLOCK_SIDE, place % BLOCK_SIDE);
        let diagonal = row + column;
        (diagonal, if diagonal % 2 == 1 { row } else { column })
    });
    places
}
