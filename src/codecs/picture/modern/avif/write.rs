//! Writing AVIF, through maroontree. Each of its files gives one coded picture for our container.

use heifer::heifer_isobmff::HeifFile;
use image::{DynamicImage, GenericImageView, RgbaImage};
use maroontree::{BitDepth, ChromaFormat, Cicp, EncodeConfig, PlanarImage, Speed};

use super::container::{Coded, Container, Layer};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::codecs::boxes::{self, VERSION_AND_FLAGS_BYTES, descend, framed};
use crate::codecs::picture::Encoding;
use crate::codecs::picture::likeness::{as_rgba, is_drawing};
use crate::codecs::picture::write::check_sides;
use crate::content::picture::{Frame, Picture, Size, is_translucent};

/// What the encoder takes. A longer picture becomes a grid of tiles.
const LONGEST_TILE_SIDE: u32 = 16_382;
/// Readers refuse a grid of smaller ones.
const SHORTEST_TILE_SIDE: u32 = 64;
/// A grid has at most 256 rows and columns.
const LONGEST_SIDE: u32 = 256 * LONGEST_TILE_SIDE;

/// From this quality on, a photograph's colour keeps its full resolution, as in JPEG.
const FULL_CHROMA_QUALITY: u8 = 90;
/// Flaws in transparency show more than flaws in colour.
const LEAST_ALPHA_QUALITY: u8 = 90;
/// Our quality, and the encoder's that looks about as good as JPEG does at it.
const QUALITY_SCALE: [(u8, u8); 5] = [(1, 1), (50, 38), (85, 70), (95, 87), (100, 100)];

/// The properties of a coded picture that are taken over from the encoder's file.
const CODING_PROPERTIES: [&boxes::BoxType; 3] = [b"ispe", b"pixi", b"av1C"];

pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let Frame { pixels, metadata, .. } = picture.first();
    check_sides(encoding.format, pixels.dimensions(), LONGEST_SIDE)?;

    let config = config(context, pixels, encoding);
    let colors = layer(context, pixels, |tile| colors(tile, &config))?;

    let mut container = Container::of(colors, metadata);
    if is_translucent(pixels) {
        let quality = on_encoder_scale(encoding.quality.max(LEAST_ALPHA_QUALITY));
        let config = config.with_quality(quality).with_quantization_matrices(false);
        container.add_alpha(layer(context, pixels, |tile| alpha(tile, &config))?);
    }
    container.into_bytes()
}

fn config(context: &Context, pixels: &DynamicImage, encoding: Encoding) -> EncodeConfig {
    let is_drawing = is_drawing(pixels);
    // The tiles of a grid with an odd side cannot halve their colour.
    let is_grid = pixels.width().max(pixels.height()) > LONGEST_TILE_SIDE;
    let has_full_chroma =
        is_drawing || is_grid || encoding.quality >= FULL_CHROMA_QUALITY || has_fine_color(pixels);

    // The fastest search has no palettes and copies no blocks, on which text depends.
    let speed = if is_drawing || encoding.optimize { Speed::Medium } else { Speed::Fast };

    EncodeConfig::new()
        .with_quality(on_encoder_scale(encoding.quality))
        .with_chroma(if has_full_chroma { ChromaFormat::Yuv444 } else { ChromaFormat::Yuv420 })
        .with_cicp(Cicp::srgb_ycbcr())
        .with_speed(speed)
        .with_screen_content(is_drawing)
        .with_intrabc(is_drawing)
        // Matrices blur the edges of letters.
        .with_quantization_matrices(!is_drawing)
        // These three take 6 to 10% more bytes for the same error.
        .with_adaptive_quant(false)
        .with_variance_boost(false)
        .with_dark_aq(false)
        .with_threads(context.threads)
}

/// Whether the hue changes from pixel to pixel, as it does in few photographs.
fn has_fine_color(pixels: &DynamicImage) -> bool {
    /// An odd number, so that the places looked at do not fall in with an earlier codec's blocks.
    const STEP: usize = 5;
    /// Of the differences between diagonal neighbours. Most photographs stay below half of it.
    const FINE_MEAN_SQUARE: i64 = 90;

    let mut squares = 0;
    let mut count = 0;
    for y in (1..pixels.height()).step_by(STEP) {
        for x in (1..pixels.width()).step_by(STEP) {
            let (here, before) = (pixels.get_pixel(x, y), pixels.get_pixel(x - 1, y - 1));
            let [red, green, blue] =
                [0, 1, 2].map(|at| i64::from(here[at]) - i64::from(before[at]));

            squares += (red - green).pow(2) + (blue - green).pow(2);
            count += 2;
        }
    }
    squares > FINE_MEAN_SQUARE * count
}

fn on_encoder_scale(quality: u8) -> u8 {
    let above = QUALITY_SCALE.partition_point(|&(ours, _)| ours < quality).max(1);
    let [(low, from), (high, to)] = [QUALITY_SCALE[above - 1], QUALITY_SCALE[above]];

    let share = f32::from(quality - low) / f32::from(high - low);
    from + (share * f32::from(to - from)).round() as u8
}

/// The picture as one tile, or as many as it takes.
fn layer(
    context: &Context,
    pixels: &DynamicImage,
    encode: impl Fn(&RgbaImage) -> Result<Coded>,
) -> Result<Layer> {
    let size @ (width, height) = pixels.dimensions();
    let pixels = as_rgba(pixels);
    let columns = width.div_ceil(LONGEST_TILE_SIDE);
    let rows = height.div_ceil(LONGEST_TILE_SIDE);
    if (columns, rows) == (1, 1) {
        return Ok(Layer { size, columns, tiles: vec![encode(&pixels)?] });
    }

    let tile_width = width.div_ceil(columns).max(SHORTEST_TILE_SIDE);
    let tile_height = height.div_ceil(rows).max(SHORTEST_TILE_SIDE);
    let mut tiles = Vec::new();
    for index in 0..columns * rows {
        context.checkpoint()?;
        let corner = (index % columns * tile_width, index / columns * tile_height);
        tiles.push(encode(&tile(&pixels, corner, (tile_width, tile_height)))?);
    }
    Ok(Layer { size, columns, tiles })
}

/// Beyond the picture, its edge repeats.
fn tile(pixels: &RgbaImage, (left, top): (u32, u32), (width, height): Size) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| {
        pixels[((left + x).min(pixels.width() - 1), (top + y).min(pixels.height() - 1))]
    })
}

fn colors(pixels: &RgbaImage, config: &EncodeConfig) -> Result<Coded> {
    const GREEN_BLUE_RED: [usize; 3] = [1, 2, 0];

    coded(&maroontree::encode_rgb8(&planar(pixels, &GREEN_BLUE_RED), config).or_failed("encoding")?)
}

fn alpha(pixels: &RgbaImage, config: &EncodeConfig) -> Result<Coded> {
    const ALPHA: [usize; 1] = [3];

    coded(&maroontree::encode_gray8(&planar(pixels, &ALPHA), config).or_failed("encoding")?)
}

fn planar(pixels: &RgbaImage, channels: &[usize]) -> PlanarImage<u8> {
    let mut planes: [Vec<u8>; 4] = Default::default();
    for (plane, &channel) in planes.iter_mut().zip(channels) {
        *plane = pixels.as_chunks::<4>().0.iter().map(|pixel| pixel[channel]).collect();
    }

    let (width, height) = (pixels.width() as usize, pixels.height() as usize);
    PlanarImage { width, height, bit_depth: BitDepth::Eight, planes }
}

/// The one picture of the encoder's file.
fn coded(file: &[u8]) -> Result<Coded> {
    let parsed = HeifFile::parse(file).or_failed("encoding")?;
    let id = parsed.primary_item().or_failed("encoding")?.id;
    let data = parsed.item_data(id).or_failed("encoding")?.into_owned();

    let meta = descend(file, &[b"meta"])?.at(VERSION_AND_FLAGS_BYTES)?.rest;
    let all = descend(meta, &[b"iprp", b"ipco"])?.rest;
    let mut properties = CODING_PROPERTIES.map(|_| Vec::new());
    for (property, box_type) in properties.iter_mut().zip(CODING_PROPERTIES) {
        *property = framed(box_type, &[descend(all, &[box_type])?.rest]);
    }

    let [extent, channels, configuration] = properties;
    Ok(Coded { data, extent, channels, configuration })
}
