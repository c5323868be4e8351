//! Game textures: the largest mipmap level of the first picture.

pub(super) mod dds;
pub(super) mod vtf;

use super::read::admit;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::content::picture::{self as model, Metadata, Picture, Size};

/// In pixels, of a compressed block.
const BLOCK_SIDE: usize = 4;

/// How a texture stores its pixels.
#[derive(Clone, Copy)]
enum Storage {
    Blocks(BlockCompression),
    Packed(PackedPixels),
}

#[derive(Clone, Copy)]
struct BlockCompression {
    block_bytes: usize,
    channels: usize,
    /// Writes a block's pixels to rows that are a pitch apart.
    decode_block: fn(&[u8], &mut [u8], usize),
}

/// Each pixel is a little-endian number.
#[derive(Clone, Copy)]
struct PackedPixels {
    pixel_bytes: usize,
    /// For red, green, blue and alpha. The last is 0 where there is no alpha.
    masks: [u32; 4],
}

const BC1: Storage =
    Storage::Blocks(BlockCompression { block_bytes: 8, channels: 4, decode_block: bcdec_rs::bc1 });
const BC2: Storage =
    Storage::Blocks(BlockCompression { block_bytes: 16, channels: 4, decode_block: bcdec_rs::bc2 });
const BC3: Storage =
    Storage::Blocks(BlockCompression { block_bytes: 16, channels: 4, decode_block: bcdec_rs::bc3 });
const BC4: Storage =
    Storage::Blocks(BlockCompression { block_bytes: 8, channels: 1, decode_block: bc4_unsigned });
const BC7: Storage =
    Storage::Blocks(BlockCompression { block_bytes: 16, channels: 4, decode_block: bcdec_rs::bc7 });

const RGBA: Storage = Storage::packed(4, [0xFF, 0xFF00, 0xFF_0000, 0xFF00_0000]);
const BGRA: Storage = Storage::packed(4, [0xFF_0000, 0xFF00, 0xFF, 0xFF00_0000]);
const BGRX: Storage = Storage::packed(4, [0xFF_0000, 0xFF00, 0xFF, 0]);

fn bc4_unsigned(block: &[u8], pixels: &mut [u8], pitch: usize) {
    bcdec_rs::bc4(block, pixels, pitch, false);
}

impl Storage {
    const fn packed(pixel_bytes: usize, masks: [u32; 4]) -> Self {
        Self::Packed(PackedPixels { pixel_bytes, masks })
    }

    fn byte_count(self, (width, height): Size) -> usize {
        let (width, height) = (width as usize, height as usize);

        match self {
            Self::Blocks(blocks) => {
                width.div_ceil(BLOCK_SIDE) * height.div_ceil(BLOCK_SIDE) * blocks.block_bytes
            }
            Self::Packed(packed) => width * height * packed.pixel_bytes,
        }
    }

    fn decode(self, context: &Context, size: Size, mut data: Fields) -> Result<Picture> {
        admit(context, size, 1)?;
        let data = data.take(self.byte_count(size))?;

        let pixels = match self {
            Self::Blocks(blocks) => {
                model::from_u8(size, blocks.channels, blocks.samples(size, data))?
            }
            Self::Packed(packed) => model::from_u8(size, packed.channels(), packed.samples(data))?,
        };
        Ok(Picture::still(pixels, Metadata::default()))
    }
}

impl BlockCompression {
    fn samples(self, (width, height): Size, data: &[u8]) -> Vec<u8> {
        let (width, height) = (width as usize, height as usize);
        let blocks_across = width.div_ceil(BLOCK_SIDE);
        let pitch = blocks_across * BLOCK_SIDE * self.channels;

        let mut whole_blocks = vec![0; pitch * height.next_multiple_of(BLOCK_SIDE)];
        for (index, block) in data.chunks_exact(self.block_bytes).enumerate() {
            let top = index / blocks_across * BLOCK_SIDE;
            let left = index % blocks_across * BLOCK_SIDE;
            let start = top * pitch + left * self.channels;
            (self.decode_block)(block, &mut whole_blocks[start..], pitch);
        }

        let rows = whole_blocks.chunks_exact(pitch.max(1));
        rows.flat_map(|row| &row[..width * self.channels]).copied().collect()
    }
}

impl PackedPixels {
    fn channels(self) -> usize {
        if self.masks[3] == 0 { 3 } else { 4 }
    }

    fn samples(self, data: &[u8]) -> Vec<u8> {
        let masks = &self.masks[..self.channels()];
        let mut samples = Vec::with_capacity(data.len() / self.pixel_bytes * masks.len());

        for bytes in data.chunks_exact(self.pixel_bytes) {
            let pixel = bytes.iter().rev().fold(0, |pixel, &byte| pixel << 8 | u32::from(byte));
            for &mask in masks {
                samples.push((u64::from(pixel & mask) * 255 / u64::from(mask.max(1))) as u8);
            }
        }
        samples
    }
}

fn report_further_pictures(context: &Context) {
    context.lose(LossKind::Pages, "only the texture's first face, layer or frame was taken");
}
