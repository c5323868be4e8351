//! Aseprite sprites: the visible layers merged, and the frames as an animation.

use std::collections::BTreeMap;
use std::io::Read;

use image::{Rgba, RgbaImage};

use super::admit;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::content::picture::{Frame, Metadata, Picture, blend_over};
use crate::engine::step::Step;

struct Layer {
    is_visible: bool,
    is_background: bool,
    depth: usize,
    opacity: usize,
}

#[derive(Clone, Copy)]
struct Cel<'a> {
    left: i16,
    top: i16,
    opacity: usize,
    is_compressed: bool,
    /// The size, then the pixels.
    data: Fields<'a>,
}

struct Sprite<'a> {
    pixel_size: usize,
    clear_index: usize,
    palette: [[u8; 4]; 256],
    has_full_palette: bool,
    layers: Vec<Layer>,
    /// By frame and layer.
    cels: BTreeMap<(usize, usize), Cel<'a>>,
}

pub(crate) fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let mut file = Fields::little_endian(bytes);
    let header = Fields::little_endian(file.take(128)?);
    let (count, width, height) =
        (header.number_at(6, 2)?, header.number_at(8, 2)? as u32, header.number_at(10, 2)? as u32);
    let (pixel_size, clear_index) = (header.number_at(12, 2)? / 8, header.number_at(28, 1)?);
    if !matches!(pixel_size, 1 | 2 | 4) || width == 0 || height == 0 {
        return Err(Error::damaged("its header makes no sense"));
    }
    let mut sprite = Sprite {
        pixel_size,
        clear_index,
        palette: [[0; 4]; 256],
        has_full_palette: false,
        layers: Vec::new(),
        cels: BTreeMap::new(),
    };
    let mut frames = Vec::new();
    for index in 0..count {
        admit(step, (width, height), index + 1)?;
        let mut frame = sized(&mut file)?;
        let delay_ms = frame.skip(4)?.number(2)? as u32;
        frame.skip(6)?;
        while !frame.rest.is_empty() {
            sprite.read_chunk(step, index, sized(&mut frame)?)?;
        }
        let mut canvas = RgbaImage::new(width, height);
        for (&(_, layer), cel) in sprite.cels.range((index, 0)..) {
            sprite.draw(step, layer, *cel, &mut canvas)?;
        }
        frames.push(Frame { delay_ms, ..Frame::new(canvas, Metadata::default()) });
    }
    Picture::animation(frames, 0)
}

/// A block whose stated size includes the four bytes that state it.
fn sized<'a>(fields: &mut Fields<'a>) -> Result<Fields<'a>> {
    let size = fields.number(4)?;
    Ok(Fields::little_endian(fields.take(size.saturating_sub(4))?))
}

impl<'a> Sprite<'a> {
    fn read_chunk(&mut self, step: &Step, frame: usize, mut chunk: Fields<'a>) -> Result<()> {
        match chunk.number(2)? {
            0x0004 if !self.has_full_palette => {
                let mut index = 0;
                for _ in 0..chunk.number(2)? {
                    index += chunk.number(1)?;
                    for _ in 0..(chunk.number(1)? + 255) % 256 + 1 {
                        let rgb = chunk.take(3)?;
                        self.palette[index % 256] = [rgb[0], rgb[1], rgb[2], 255];
                        index += 1;
                    }
                }
            }
            0x2019 => {
                self.has_full_palette = true;
                let (first, last) = (chunk.skip(4)?.number(4)?, chunk.number(4)?);
                chunk.skip(8)?;
                for index in first..=last.min(255) {
                    let is_named = chunk.number(2)? & 1 != 0;
                    self.palette[index].copy_from_slice(chunk.take(4)?);
                    is_named.then(|| chunk.block(2)).transpose()?;
                }
            }
            0x2004 => {
                let (flags, depth) = (chunk.number_at(0, 2)?, chunk.number_at(4, 2)?);
                let group = self.layers.iter().rfind(|layer| layer.depth < depth);
                let is_visible =
                    flags & 1 != 0 && flags & 64 == 0 && group.is_none_or(|group| group.is_visible);
                if is_visible && chunk.number_at(10, 2)? != 0 {
                    step.lose(LossKind::Color, "a layer's blend mode was replaced by Normal");
                }
                self.layers.push(Layer {
                    is_visible,
                    is_background: flags & 8 != 0,
                    depth,
                    opacity: chunk.number_at(12, 1)?,
                });
            }
            0x2005 => {
                let (layer, left, top) =
                    (chunk.number(2)?, chunk.number(2)? as i16, chunk.number(2)? as i16);
                let (opacity, kind, data) = (chunk.number(1)?, chunk.number(2)?, *chunk.skip(7)?);
                let cel = match kind {
                    0 | 2 => Cel { left, top, opacity, is_compressed: kind == 2, data },
                    1 => *self
                        .cels
                        .get(&(data.number_at(0, 2)?, layer))
                        .ok_or_else(|| Error::damaged("a linked cel is missing"))?,
                    _ => return Err(Error::unsupported("Aseprite tile maps are not read")),
                };
                self.cels.insert((frame, layer), cel);
            }
            _ => {}
        }
        Ok(())
    }

    fn draw(&self, step: &Step, layer: usize, mut cel: Cel, canvas: &mut RgbaImage) -> Result<()> {
        let Some(layer) = self.layers.get(layer).filter(|layer| layer.is_visible) else {
            return Ok(());
        };
        let (width, height) = (cel.data.number(2)?, cel.data.number(2)?);
        step.check_pixels(width as u64, height as u64, 1)?;
        let mut stored = vec![0; width * height * self.pixel_size];
        match cel.is_compressed {
            true => flate2::read::ZlibDecoder::new(cel.data.rest)
                .read_exact(&mut stored)
                .or_damaged()?,
            false => cel.data.rest.read_exact(&mut stored)?,
        }
        for (index, pixel) in stored.chunks_exact(self.pixel_size).enumerate() {
            let mut color = match *pixel {
                [red, green, blue, alpha] => [red, green, blue, alpha],
                [grey, alpha] => [grey, grey, grey, alpha],
                _ if usize::from(pixel[0]) == self.clear_index && !layer.is_background => continue,
                _ => self.palette[usize::from(pixel[0])],
            };
            color[3] = (usize::from(color[3]) * cel.opacity * layer.opacity / (255 * 255)) as u8;
            let (x, y) = (
                (index % width) as i32 + i32::from(cel.left),
                (index / width) as i32 + i32::from(cel.top),
            );
            if let Some(Rgba(below)) = canvas.get_pixel_mut_checked(x as u32, y as u32) {
                *below = blend_over(color, *below);
            }
        }
        Ok(())
    }
}
