//! Aseprite sprites: the visible layers merged, and the frames as an animation.

use std::collections::BTreeMap;
use std::io::Read;

use flate2::read::ZlibDecoder;
use image::{Rgba, RgbaImage};

use super::ReadSettings;
use super::read::admit;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::content::picture::{ENDLESS, Frame, Metadata, Picture, Size, blend_over};

const HEADER_BYTES: usize = 128;
const PALETTE_COLORS: usize = 256;

// Chunk types. The others hold tags, slices and notes, which do not show.
const OLD_PALETTE_CHUNK: u16 = 0x0004;
const LAYER_CHUNK: u16 = 0x2004;
const CEL_CHUNK: u16 = 0x2005;
const PALETTE_CHUNK: u16 = 0x2019;

// Layer flags.
const VISIBLE: u16 = 1;
const BACKGROUND: u16 = 8;
const REFERENCE: u16 = 64;

// Cel types.
const RAW_IMAGE: u16 = 0;
const LINKED_CEL: u16 = 1;
const COMPRESSED_IMAGE: u16 = 2;

const BLEND_NORMAL: u16 = 0;
/// A flag of a palette entry.
const HAS_NAME: u16 = 1;

struct Header {
    frames: u16,
    size: Size,
    /// 4 for RGBA, 2 for grey and alpha, 1 for an index.
    pixel_bytes: usize,
    transparent_index: u8,
}

struct Layer {
    is_visible: bool,
    is_background: bool,
    /// How many groups it is in.
    child_level: u16,
    opacity: u8,
}

/// The picture of one layer in one frame.
#[derive(Clone, Copy)]
struct Cel<'a> {
    x: i16,
    y: i16,
    opacity: u8,
    is_compressed: bool,
    /// The size, then the pixels.
    image: Fields<'a>,
}

/// What the chunks have said so far.
struct Sprite<'a> {
    header: Header,
    palette: [[u8; 4]; PALETTE_COLORS],
    /// The old chunk is then there only for old programs.
    has_new_palette: bool,
    layers: Vec<Layer>,
    /// By frame and layer.
    cels: BTreeMap<(u16, u16), Cel<'a>>,
}

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let mut file = Fields::little_endian(bytes);
    let mut sprite = Sprite {
        header: Header::read(file.take(HEADER_BYTES)?)?,
        palette: [[0; 4]; PALETTE_COLORS],
        has_new_palette: false,
        layers: Vec::new(),
        cels: BTreeMap::new(),
    };

    let mut frames = Vec::new();
    for index in 0..sprite.header.frames {
        admit(context, sprite.header.size, frames.len() + 1)?;

        let mut frame = sized_block(&mut file)?;
        let _magic_number = frame.u16()?;
        let _old_chunk_count = frame.u16()?;
        let duration_ms = frame.u16()?;
        let _reserved = frame.u16()?;
        let _chunk_count = frame.u32()?;

        while !frame.is_empty() {
            sprite.read_chunk(context, index, sized_block(&mut frame)?)?;
        }

        let canvas = sprite.merge_layers(context, index)?;
        frames.push(Frame::new(canvas, Metadata::default()).lasting(duration_ms.into()));
    }
    Picture::animation(frames, ENDLESS)
}

/// A block whose stated size includes the four bytes that state it.
fn sized_block<'a>(fields: &mut Fields<'a>) -> Result<Fields<'a>> {
    let size = fields.number(4)?;
    Ok(Fields::little_endian(fields.take(size.saturating_sub(4))?))
}

impl Header {
    fn read(bytes: &[u8]) -> Result<Self> {
        let mut fields = Fields::little_endian(bytes);
        let _file_size = fields.u32()?;
        let _magic_number = fields.u16()?;
        let frames = fields.u16()?;
        let width = fields.u16()?;
        let height = fields.u16()?;
        let color_depth = fields.u16()?;
        let _flags = fields.u32()?;
        let _speed = fields.u16()?;
        let _reserved = fields.take(8)?;
        let transparent_index = fields.u8()?;

        let pixel_bytes = usize::from(color_depth / 8);
        if !matches!(pixel_bytes, 1 | 2 | 4) || width == 0 || height == 0 {
            return Err(Error::damaged("its header makes no sense"));
        }
        Ok(Self { frames, size: (width.into(), height.into()), pixel_bytes, transparent_index })
    }
}

impl<'a> Sprite<'a> {
    fn read_chunk(&mut self, context: &Context, frame: u16, mut chunk: Fields<'a>) -> Result<()> {
        match chunk.u16()? {
            OLD_PALETTE_CHUNK if !self.has_new_palette => self.read_old_palette(chunk),
            PALETTE_CHUNK => self.read_palette(chunk),
            LAYER_CHUNK => self.read_layer(context, chunk),
            CEL_CHUNK => self.read_cel(context, frame, chunk),
            _ => Ok(()),
        }
    }

    fn read_old_palette(&mut self, mut chunk: Fields) -> Result<()> {
        let packets = chunk.u16()?;
        let mut index = 0;

        for _ in 0..packets {
            let entries_to_skip = chunk.number(1)?;
            let colors = match chunk.number(1)? {
                0 => PALETTE_COLORS,
                count => count,
            };

            index += entries_to_skip;
            for _ in 0..colors {
                let [red, green, blue] = chunk.array()?;
                self.palette[index % PALETTE_COLORS] = [red, green, blue, u8::MAX];
                index += 1;
            }
        }
        Ok(())
    }

    fn read_palette(&mut self, mut chunk: Fields) -> Result<()> {
        let _new_size = chunk.u32()?;
        let first_index = chunk.number(4)?;
        let last_index = chunk.number(4)?;
        let _reserved = chunk.take(8)?;

        for index in first_index..=last_index.min(PALETTE_COLORS - 1) {
            let flags = chunk.u16()?;
            self.palette[index] = chunk.array()?;
            if flags & HAS_NAME != 0 {
                let _name = chunk.block(2)?;
            }
        }

        self.has_new_palette = true;
        Ok(())
    }

    fn read_layer(&mut self, context: &Context, mut chunk: Fields) -> Result<()> {
        let flags = chunk.u16()?;
        let _layer_type = chunk.u16()?;
        let child_level = chunk.u16()?;
        let _default_size = chunk.u32()?;
        let blend_mode = chunk.u16()?;
        let opacity = chunk.u8()?;

        let group = self.layers.iter().rfind(|layer| layer.child_level < child_level);
        let is_visible = flags & VISIBLE != 0
            && flags & REFERENCE == 0
            && group.is_none_or(|group| group.is_visible);
        if is_visible && blend_mode != BLEND_NORMAL {
            context.lose(LossKind::Color, "a layer's blend mode was replaced by Normal");
        }

        let is_background = flags & BACKGROUND != 0;
        self.layers.push(Layer { is_visible, is_background, child_level, opacity });
        Ok(())
    }

    fn read_cel(&mut self, context: &Context, frame: u16, mut chunk: Fields<'a>) -> Result<()> {
        let layer = chunk.u16()?;
        let x = chunk.i16()?;
        let y = chunk.i16()?;
        let opacity = chunk.u8()?;
        let cel_type = chunk.u16()?;
        let z_index = chunk.i16()?;
        let _reserved = chunk.take(5)?;

        if z_index != 0 {
            context.lose(LossKind::Layout, "a cel was drawn in its layer, not at its z-index");
        }

        let cel = match cel_type {
            RAW_IMAGE => Cel { x, y, opacity, is_compressed: false, image: chunk },
            COMPRESSED_IMAGE => Cel { x, y, opacity, is_compressed: true, image: chunk },
            LINKED_CEL => {
                let linked = self.cels.get(&(chunk.u16()?, layer));
                *linked.ok_or_else(|| Error::damaged("a linked cel is missing"))?
            }
            _ => return Err(Error::unsupported("Aseprite tile maps are not read")),
        };

        self.cels.insert((frame, layer), cel);
        Ok(())
    }

    fn merge_layers(&self, context: &Context, frame: u16) -> Result<RgbaImage> {
        let (width, height) = self.header.size;
        let mut canvas = RgbaImage::new(width, height);

        for (&(_, layer), cel) in self.cels.range((frame, 0)..=(frame, u16::MAX)) {
            if let Some(layer) = self.layers.get(usize::from(layer))
                && layer.is_visible
            {
                self.draw(context, layer, cel, &mut canvas)?;
            }
        }
        Ok(canvas)
    }

    fn draw(
        &self,
        context: &Context,
        layer: &Layer,
        cel: &Cel,
        canvas: &mut RgbaImage,
    ) -> Result<()> {
        let mut image = cel.image;
        let width = image.number(2)?;
        let height = image.number(2)?;
        context.check_pixels(width as u64, height as u64, 1)?;

        let mut stored = vec![0; width * height * self.header.pixel_bytes];
        if cel.is_compressed {
            ZlibDecoder::new(image.rest).read_exact(&mut stored).or_damaged()?;
        } else {
            image.rest.read_exact(&mut stored)?;
        }

        let opacity = u32::from(cel.opacity) * u32::from(layer.opacity);
        for (index, pixel) in stored.chunks_exact(self.header.pixel_bytes).enumerate() {
            let Some(mut color) = self.color_of(pixel, layer) else { continue };
            color[3] = (u32::from(color[3]) * opacity / (255 * 255)) as u8;

            // A cel may reach beyond the canvas, and a negative place wraps to one far outside.
            let x = ((index % width) as u32).wrapping_add_signed(cel.x.into());
            let y = ((index / width) as u32).wrapping_add_signed(cel.y.into());
            if let Some(Rgba(below)) = canvas.get_pixel_mut_checked(x, y) {
                *below = blend_over(color, *below);
            }
        }
        Ok(())
    }

    /// `None` for the transparent index.
    fn color_of(&self, pixel: &[u8], layer: &Layer) -> Option<[u8; 4]> {
        match *pixel {
            [red, green, blue, alpha] => Some([red, green, blue, alpha]),
            [grey, alpha] => Some([grey, grey, grey, alpha]),
            [index] if index != self.header.transparent_index || layer.is_background => {
                Some(self.palette[usize::from(index)])
            }
            _ => None,
        }
    }
}
