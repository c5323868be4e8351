//! Reading a sequential JPEG file a band at a time, with the pieces of the general decoder and so
//! with its very pixels.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;
use std::sync::Arc;

use libjpeg_turbo_rs::common::huffman_table::HuffmanTable;
use libjpeg_turbo_rs::decode::bitstream::{BitReader, BitReaderState};
use libjpeg_turbo_rs::decode::entropy::McuDecoder;
use libjpeg_turbo_rs::decode::marker::{JpegMetadata, MarkerReader};
use libjpeg_turbo_rs::{ColorSpace, Decoder, simd};

use super::planes::{self, Plane};
use super::read::{self, classify};
use super::{BLOCK_SIDE, LENGTH_BYTES, marker, small};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::picture::ReadSettings;
use crate::codecs::picture::stream::{BAND_ROWS, BandReader, Bands, Decoding, rows_missing};
use crate::content::picture::{Depth, Layout, Size};

/// The general decoder has rules of its own for a plane that is only two samples wide.
const LEAST_WIDTH: usize = 16;
/// 64 coefficients of 32 bits, with every byte stuffed, and a restart marker.
const MAX_BLOCK_BYTES: usize = 64 * 4 * 2 + 2;
/// The decoder of thumbnails is faster, but holds the file twice.
const MAX_THUMBNAIL_FILE_BYTES: u64 = 24 << 20;

/// `None` for a progressive file, and for the rare kinds.
pub(crate) fn open<'a>(
    context: &'a Context<'a>,
    path: &Path,
    settings: &ReadSettings,
) -> Result<Option<Bands<'a>>> {
    let mut file = BufReader::new(File::open(path)?);
    let file_bytes = file.get_ref().metadata()?.len();
    let Ok(head) = head(&mut file) else { return Ok(None) };

    let decoder = Decoder::new(&head).map_err(classify)?;
    let header = MarkerReader::new(&head).read_markers().map_err(classify)?;
    let full_size = (u32::from(header.frame.width), u32::from(header.frame.height));
    context.check_pixels(full_size.0.into(), full_size.1.into(), 1)?;

    let has_color = match decoder.jpeg_color_space() {
        ColorSpace::YCbCr => true,
        ColorSpace::Grayscale => false,
        _ => return Ok(None),
    };
    let metadata = read::metadata(&decoder);
    let shrink = read::shrink_on_load(settings, metadata.turned(full_size));
    if shrink >= small::LEAST_SHRINK && has_color && file_bytes <= MAX_THUMBNAIL_FILE_BYTES {
        return Ok(None);
    }

    let Some(scan) = Scan::new(&header, shrink, file) else { return Ok(None) };
    read::report_extras(context, &decoder, File::open(path)?, settings)?;

    Ok(Some(Bands {
        size: scan.size,
        full_size: Some(full_size),
        layout: Layout { has_color, has_alpha: false, depth: Depth::Eight },
        metadata,
        reader: Box::new(scan),
    }))
}

/// The segments up to the first scan's data, closed as if the file ended there.
fn head(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut head = vec![0; 2];
    file.read_exact(&mut head)?;

    loop {
        let mut start = [0; 2 + LENGTH_BYTES];
        file.read_exact(&mut start)?;
        let [marker::PREFIX, marker @ marker::SOF0..=marker::COM, high, low] = start else {
            return Err(io::ErrorKind::InvalidData.into());
        };

        let body_bytes = usize::from(u16::from_be_bytes([high, low])).saturating_sub(LENGTH_BYTES);
        head.extend(start);
        file.take(body_bytes as u64).read_to_end(&mut head)?;

        if marker == marker::SOS {
            head.extend([marker::PREFIX, marker::EOI]);
            return Ok(head);
        }
    }
}

struct Component {
    /// In an MCU.
    blocks_across: usize,
    blocks_down: usize,
    /// The samples a side that a block becomes.
    block_side: usize,
    quantization: [u16; 64],
    dc_table: Arc<HuffmanTable>,
    ac_table: Arc<HuffmanTable>,
    plane: Plane,
}

/// The one scan of the file, which has all components.
struct Scan {
    size: Size,
    components: Vec<Component>,
    mcus_across: usize,
    /// In MCUs; 0 for none.
    restart_interval: usize,
    mcus_read: usize,
    predictions: McuDecoder,
    rows_given: u32,
    file: BufReader<File>,
    /// What has been read of the entropy-coded data, and the place in it.
    data: Vec<u8>,
    place: BitReaderState,
    has_all_data: bool,
}

impl Scan {
    fn new(header: &JpegMetadata, shrink: u32, file: BufReader<File>) -> Option<Self> {
        let JpegMetadata { frame, scan, .. } = header;
        let is_sequential = !frame.is_progressive && !frame.is_lossless && !header.is_arithmetic;
        let identifiers = frame.components.iter().map(|component| component.id);
        let is_interleaved = identifiers.eq(scan.components.iter().map(|one| one.component_id));

        let size = [frame.width, frame.height].map(|side| u32::from(side).div_ceil(shrink));
        let has_room = size[0] as usize >= LEAST_WIDTH && size[1] > 0;
        if !is_sequential || !is_interleaved || frame.precision != 8 || !has_room {
            return None;
        }

        let components = (0..frame.components.len())
            .map(|index| Component::new(header, index, BLOCK_SIDE / shrink as usize))
            .collect::<Option<Vec<_>>>()?;

        Some(Self {
            size: size.into(),
            mcus_across: usize::from(frame.width)
                .div_ceil(components[0].blocks_across * BLOCK_SIDE),
            restart_interval: header.restart_interval.into(),
            mcus_read: 0,
            predictions: McuDecoder::new(components.len()),
            components,
            rows_given: 0,
            file,
            data: Vec::new(),
            place: BitReader::new(&[]).state(),
            has_all_data: false,
        })
    }

    /// Makes sure of enough data for any row of MCUs.
    fn refill(&mut self) -> io::Result<()> {
        let blocks: usize =
            self.components.iter().map(|one| one.blocks_across * one.blocks_down).sum();
        let enough = self.mcus_across * blocks * MAX_BLOCK_BYTES;
        if self.has_all_data || self.data.len() - self.place.pos >= enough {
            return Ok(());
        }

        self.data.drain(..self.place.pos);
        self.place.pos = 0;
        self.data.reserve_exact(enough);
        let added = (&mut self.file).take(enough as u64).read_to_end(&mut self.data)?;
        self.has_all_data = added < enough;
        Ok(())
    }

    fn read_mcu_row(&mut self) -> Result<()> {
        self.refill()?;
        let mut bits = BitReader::resume_windowed(&self.data, self.place, self.has_all_data);
        let routines = simd::detect();
        let mut coefficients = [0; 64];

        for Component { plane, blocks_down, block_side, .. } in &mut self.components {
            plane.add_rows(*blocks_down * *block_side);
        }

        for column in 0..self.mcus_across {
            if self.mcus_read > 0 && self.mcus_read.is_multiple_of(self.restart_interval) {
                bits.reset();
                self.predictions.reset();
            }

            for (index, component) in self.components.iter_mut().enumerate() {
                let Component { blocks_across, blocks_down, block_side: side, .. } = *component;
                let Component { dc_table, ac_table, quantization, plane, .. } = component;

                for down in 0..blocks_down {
                    for across in 0..blocks_across {
                        self.predictions
                            .decode_block(&mut bits, index, dc_table, ac_table, &mut coefficients)
                            .map_err(classify)?;

                        let left = (column * blocks_across + across) * side;
                        let block = plane.block(left, (blocks_down - down) * side);
                        block.transform(&routines, &coefficients, quantization, side);
                    }
                }
            }

            if bits.insufficient_data() || bits.starved() {
                return Err(rows_missing());
            }
            self.mcus_read += 1;
        }

        self.place = bits.state();
        Ok(())
    }
}

impl<'a> BandReader<'a> for Scan {
    fn next_band(&mut self) -> Result<Option<Decoding<'a>>> {
        let (width, height) = self.size;
        let rows = self.rows_given as usize..height.min(self.rows_given + BAND_ROWS) as usize;
        if rows.is_empty() {
            return Ok(None);
        }
        self.rows_given = rows.end as u32;

        while !self.components.iter().all(|component| component.plane.reaches(rows.end)) {
            self.read_mcu_row()?;
        }

        let planes = self.components.iter_mut().map(|one| one.plane.take_above(rows.end)).collect();
        Ok(Some(Box::new(move || planes::pixels(planes, width as usize, rows))))
    }
}

impl Component {
    /// `luma_side` is the number of pixels a side that a block of luma becomes.
    fn new(header: &JpegMetadata, index: usize, luma_side: usize) -> Option<Self> {
        let JpegMetadata { frame, scan, .. } = header;
        let [own, luma] = [index, 0].map(|index| match &frame.components[..] {
            // A scan of one component has MCUs of one block, whatever the header says.
            [_] => [1, 1],
            all => [all[index].horizontal_sampling, all[index].vertical_sampling].map(usize::from),
        });
        if own.contains(&0) || !luma[0].is_multiple_of(own[0]) || !luma[1].is_multiple_of(own[1]) {
            return None;
        }

        // In a picture that is scaled down, chroma is scaled less rather than upsampled again.
        let mut block_side = luma_side;
        let mut upsampling = [luma[0] / own[0], luma[1] / own[1]];
        while block_side < BLOCK_SIDE && upsampling.iter().all(|factor| factor % 2 == 0) {
            block_side *= 2;
            upsampling = upsampling.map(|factor| factor / 2);
        }

        let full_size = [frame.width, frame.height].map(usize::from);
        let size = [0, 1]
            .map(|axis| (full_size[axis] * luma_side).div_ceil(upsampling[axis] * BLOCK_SIDE));
        let stride = full_size[0].div_ceil(luma[0] * BLOCK_SIDE) * own[0] * block_side;

        let quantization =
            header.quant_tables.get(usize::from(frame.components[index].quant_table_index))?;
        let selectors = &scan.components[index];
        Some(Self {
            blocks_across: own[0],
            blocks_down: own[1],
            block_side,
            quantization: quantization.as_ref()?.values,
            dc_table: header
                .dc_huffman_tables
                .get(usize::from(selectors.dc_table_index))?
                .clone()?,
            ac_table: header
                .ac_huffman_tables
                .get(usize::from(selectors.ac_table_index))?
                .clone()?,
            plane: Plane::new(size, stride, upsampling, luma_side > 1),
        })
    }
}
