//! Writing APNG. All frames share one palette, for as long as their colours fit it.

use std::io::Read;

use flate2::read::ZlibDecoder;
use image::{ColorType, DynamicImage};
use png::{BlendOp, DisposeOp, chunk};

use super::write::{Chunks, deflated_indexes, describe_palette, describe_samples, header};
use super::{repack, zlib};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::picture::Encoding;
use crate::codecs::picture::animation::{Patch, Track};
use crate::codecs::picture::likeness::is_drawing;
use crate::codecs::picture::palette::{Color, Indexed, MOST_COLORS, Table};
use crate::codecs::picture::write::map_pieces;
use crate::content::picture::{Frame, Layout, Metadata, Size};

/// The number of colours is not known until the end.
const INDEX_BITS: usize = 8;

pub(crate) fn start_track(first: &Frame, plays: u32, encoding: Encoding) -> Result<Box<dyn Track>> {
    // Alpha lets a patch leave pixels as they are. In a film there are none, and it only costs.
    let mut layout = Layout::of(&first.pixels);
    let is_moving_drawing = first.delay_ms > 0 && is_drawing(&first.pixels);
    layout.has_alpha |= first.pixels.color() == ColorType::Rgb8 && is_moving_drawing;

    let wants_palette = (encoding.keeps_palette || encoding.optimize) && layout.has_color;
    Ok(Box::new(Frames {
        size: first.size(),
        layout,
        metadata: first.metadata.clone(),
        plays,
        encoding,
        table: wants_palette.then(|| Table::with_room(MOST_COLORS)),
        stored: Vec::new(),
    }))
}

struct Frames {
    size: Size,
    layout: Layout,
    metadata: Metadata,
    plays: u32,
    encoding: Encoding,
    /// While there is one, the stored frames are indexes into it.
    table: Option<Table>,
    stored: Vec<Stored>,
}

struct Stored {
    left: u32,
    top: u32,
    size: Size,
    delay_ms: u32,
    blend_op: BlendOp,
    /// One zlib stream.
    pieces: Vec<Vec<u8>>,
}

impl Track for Frames {
    fn to_canvas(&self, _: &Context, pixels: DynamicImage) -> DynamicImage {
        self.layout.recast(pixels)
    }

    fn append(&mut self, context: &Context, mut patches: &[Patch]) -> Result<()> {
        while let Some(table) = &mut self.table
            && let [patch, rest @ ..] = patches
        {
            context.checkpoint()?;
            let Some(stored) = indexed(table, patch)? else {
                self.give_up_palette(context)?;
                break;
            };
            self.stored.push(stored);
            patches = rest;
        }

        let stored = map_pieces(context, patches, |patch| self.in_full_color(context, patch))?;
        self.stored.extend(stored);
        Ok(())
    }

    fn finish(self: Box<Self>, context: &Context) -> Result<Vec<u8>> {
        let mut info = header(self.size, &self.metadata);
        describe_samples(&mut info, &self.layout.recast(DynamicImage::new_rgba8(0, 0)));
        if let Some(table) = &self.table {
            describe_palette(&mut info, &table.colors);
        }

        let mut file = Vec::new();
        let mut chunks = Chunks::start(&mut file, info)?;
        self.put_frames(&mut chunks)?;
        chunks.finish()?;

        if self.encoding.optimize { repack::repacked(context, file) } else { Ok(file) }
    }
}

impl Frames {
    fn in_full_color(&self, context: &Context, patch: &Patch) -> Result<Stored> {
        let mut forms = Vec::new();
        for (pixels, blend_op) in forms_of(patch) {
            forms.push(Stored::new(patch, blend_op, zlib::pieces(context, pixels, self.encoding)?));
        }
        Ok(smallest(forms))
    }

    /// Stores the frames so far again, in full colour.
    fn give_up_palette(&mut self, context: &Context) -> Result<()> {
        let Some(Table { colors, .. }) = self.table.take() else { return Ok(()) };

        for frame in &mut self.stored {
            let pixels = self.layout.recast(frame.inflated(&colors)?.to_pixels().into());
            frame.pieces = zlib::pieces(context, &pixels, self.encoding)?;
        }
        Ok(())
    }

    fn put_frames(&self, chunks: &mut Chunks) -> Result<()> {
        let num_frames = self.stored.len() as u32;
        chunks.put(chunk::acTL, [num_frames, self.plays].map(u32::to_be_bytes).as_flattened())?;

        // The control and data chunks are counted together.
        let mut sequence_number = 0;
        for (index, frame) in self.stored.iter().enumerate() {
            chunks.put(chunk::fcTL, &numbered(&mut sequence_number, &frame.control()))?;

            for piece in &frame.pieces {
                match index {
                    0 => chunks.put(chunk::IDAT, piece)?,
                    _ => chunks.put(chunk::fdAT, &numbered(&mut sequence_number, piece))?,
                }
            }
        }
        Ok(())
    }
}

fn numbered(sequence_number: &mut u32, data: &[u8]) -> Vec<u8> {
    let number = sequence_number.to_be_bytes();
    *sequence_number += 1;
    [&number, data].concat()
}

/// Those that are worth a try: at least one.
fn forms_of(patch: &Patch) -> impl Iterator<Item = (&DynamicImage, BlendOp)> {
    let pixels = (!patch.is_sparse()).then_some((&patch.pixels, BlendOp::Source));
    pixels.into_iter().chain(patch.overlay.as_ref().map(|overlay| (overlay, BlendOp::Over)))
}

fn smallest(mut forms: Vec<Stored>) -> Stored {
    forms.sort_by_key(|form| form.pieces.iter().map(Vec::len).sum::<usize>());
    forms.swap_remove(0)
}

/// `None` if the patch's colours do not fit the table.
fn indexed(table: &mut Table, patch: &Patch) -> Result<Option<Stored>> {
    // The pixels come first, since only the overlay can do without its place in the table.
    let Some(indexes) = table.indexes(&patch.pixels) else { return Ok(None) };
    let overlay = patch.overlay.as_ref().and_then(|overlay| table.indexes(overlay));
    let pixels = (overlay.is_none() || !patch.is_sparse()).then_some(indexes);

    let mut forms = Vec::new();
    for (indexes, blend_op) in [(pixels, BlendOp::Source), (overlay, BlendOp::Over)] {
        let Some(indexes) = indexes else { continue };
        let size = (patch.pixels.width(), patch.pixels.height());
        let indexed = Indexed { size, colors: table.colors.clone(), indexes };
        forms.push(Stored::new(patch, blend_op, vec![deflated_indexes(&indexed, INDEX_BITS)?]));
    }
    Ok(Some(smallest(forms)))
}

impl Stored {
    fn new(patch: &Patch, blend_op: BlendOp, pieces: Vec<Vec<u8>>) -> Self {
        let &Patch { left, top, delay_ms, .. } = patch;
        let size = (patch.pixels.width(), patch.pixels.height());

        Self { left, top, size, delay_ms, blend_op, pieces }
    }

    /// Of a frame that is stored as indexes.
    fn inflated(&self, colors: &[Color]) -> Result<Indexed> {
        let mut scanlines = Vec::new();
        ZlibDecoder::new(self.pieces.concat().as_slice()).read_to_end(&mut scanlines)?;

        // Each begins with its filter type.
        let rows = scanlines.chunks_exact(self.size.0 as usize + 1).flat_map(|row| &row[1..]);
        Ok(Indexed { size: self.size, colors: colors.to_vec(), indexes: rows.copied().collect() })
    }

    /// The fields of `fcTL` after its sequence number.
    fn control(&self) -> Vec<u8> {
        let (width, height) = self.size;
        let (delay_num, delay_den) = match u16::try_from(self.delay_ms) {
            Ok(milliseconds) => (milliseconds, 1000),
            Err(_) => ((self.delay_ms / 100) as u16, 10),
        };

        let mut data = [width, height, self.left, self.top].map(u32::to_be_bytes).concat();
        data.extend([delay_num, delay_den].map(u16::to_be_bytes).as_flattened());
        data.extend([DisposeOp::None as u8, self.blend_op as u8]);
        data
    }
}
