//! Writing GIF. A frame has its exact colours when they fit its table, or else chosen ones.

use gif::{DisposalMethod, Encoder, Repeat};
use image::DynamicImage;

use super::LEAST_DELAY_MS;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::Encoding;
use crate::codecs::picture::animation::{Patch, Track};
use crate::codecs::picture::likeness::as_rgba;
use crate::codecs::picture::palette::{CLEAR, Indexed, MOST_COLORS};
use crate::codecs::picture::write::{check_sides, map_pieces};
use crate::content::picture::{ENDLESS, Frame};

/// The unit of a delay.
const TICK_MS: u64 = 10;
/// A pixel with less alpha becomes transparent, and any other opaque.
const HIDDEN_BELOW: u8 = 128;

type Image = gif::Frame<'static>;

pub(crate) fn start_track(first: &Frame, plays: u32, encoding: Encoding) -> Result<Box<dyn Track>> {
    let (width, height) = first.size();
    check_sides(encoding.format, (width, height), u16::MAX.into())?;

    let encoder = Encoder::new(Vec::new(), width as u16, height as u16, &[]);
    Ok(Box::new(Images {
        encoder: encoder.or_failed("encoding")?,
        encoding,
        plays,
        has_begun: false,
        is_animation: false,
        elapsed_ms: 0,
    }))
}

struct Images {
    encoder: Encoder<Vec<u8>>,
    encoding: Encoding,
    plays: u32,
    has_begun: bool,
    is_animation: bool,
    elapsed_ms: u64,
}

impl Track for Images {
    fn to_canvas(&self, context: &Context, pixels: DynamicImage) -> DynamicImage {
        let mut pixels = pixels.into_rgba8();
        if pixels.pixels().any(|pixel| !matches!(pixel[3], 0 | u8::MAX)) {
            let detail = "GIF has no partial transparency, so soft edges became hard";
            context.lose(LossKind::Alpha, detail);
        }

        for pixel in pixels.pixels_mut() {
            match pixel[3] {
                ..HIDDEN_BELOW => pixel.0 = CLEAR,
                _ => pixel[3] = u8::MAX,
            }
        }
        pixels.into()
    }

    fn can_erase(&self) -> bool {
        false
    }

    fn append(&mut self, context: &Context, patches: &[Patch]) -> Result<()> {
        if !self.has_begun {
            self.begin(patches.len() > 1)?;
        }

        let images = map_pieces(context, patches, |patch| Ok(self.compressed(patch)))?;
        for (mut image, patch) in images.into_iter().zip(patches) {
            image.delay = self.ticks(context, patch.delay_ms);
            self.encoder.write_lzw_pre_encoded_frame(&image).or_failed("encoding")?;
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &Context) -> Result<Vec<u8>> {
        self.encoder.into_inner().or_failed("encoding")
    }
}

impl Images {
    fn begin(&mut self, is_animation: bool) -> Result<()> {
        self.has_begun = true;
        self.is_animation = is_animation;

        // GIF counts the repeats after the first play, and needs no extension for none.
        let repeat = match self.plays {
            _ if !is_animation => return Ok(()),
            1 => return Ok(()),
            ENDLESS => Repeat::Infinite,
            plays => Repeat::Finite(u16::try_from(plays - 1).unwrap_or(u16::MAX)),
        };
        self.encoder.set_repeat(repeat).or_failed("encoding")
    }

    /// Rounding the running total keeps the whole as long as it was.
    fn ticks(&mut self, context: &Context, delay_ms: u32) -> u16 {
        if self.is_animation && delay_ms < LEAST_DELAY_MS {
            let detail = "GIF shows 50 frames a second at most, so it plays slower";
            context.lose(LossKind::Animation, detail);
        }

        let start = (self.elapsed_ms + TICK_MS / 2) / TICK_MS;
        self.elapsed_ms += u64::from(delay_ms.max(LEAST_DELAY_MS));
        let end = (self.elapsed_ms + TICK_MS / 2) / TICK_MS;
        u16::try_from(end - start).unwrap_or(u16::MAX)
    }

    /// The smaller of the patch's forms that keep their colours, if there is one.
    fn compressed(&self, patch: &Patch) -> Image {
        let room = self.encoding.most_colors.unwrap_or(MOST_COLORS);

        let overlay = patch.overlay.as_ref().and_then(|overlay| Indexed::exact(overlay, room));
        let is_settled = overlay.is_some() && patch.is_sparse();
        let pixels = if is_settled { None } else { Indexed::exact(&patch.pixels, room) };

        let exact = overlay.into_iter().chain(pixels).map(|indexed| self.image(patch, indexed));
        exact.min_by_key(stored_bytes).unwrap_or_else(|| {
            let pixels = as_rgba(patch.overlay.as_ref().unwrap_or(&patch.pixels));
            let room = room.min(MOST_COLORS - usize::from(self.is_animation));
            self.image(patch, Indexed::reduced(&pixels, room, self.encoding.dithering()))
        })
    }

    fn image(&self, patch: &Patch, indexed: Indexed) -> Image {
        let Indexed { size: (width, height), mut colors, indexes } = indexed;

        // Some viewers clear to a colour, or take the whole file for opaque, if an image has no
        // transparent index.
        if self.is_animation && !colors.contains(&CLEAR) && colors.len() < MOST_COLORS {
            colors.push(CLEAR);
        }
        let transparent = colors.iter().position(|&color| color == CLEAR).map(|index| index as u8);
        let table: Vec<u8> = colors.iter().flat_map(|color| &color[..3]).copied().collect();

        let mut image =
            Image::from_palette_pixels(width as u16, height as u16, indexes, table, transparent);
        image.left = patch.left as u16;
        image.top = patch.top as u16;
        image.dispose =
            if patch.is_cleared { DisposalMethod::Background } else { DisposalMethod::Keep };

        image.make_lzw_pre_encoded();
        image
    }
}

fn stored_bytes(image: &Image) -> usize {
    image.buffer.len() + image.palette.as_ref().map_or(0, Vec::len)
}
