//! The segments before the scan of a baseline JPEG with three interleaved components.

use super::component::{Component, Extent};
use super::huffman::{Codes, LONGEST_CODE};
use crate::base::fields::Fields;
use crate::codecs::picture::jpeg::{BLOCK_SIDE, LENGTH_BYTES, marker};

const COMPONENTS: u8 = 3;
const PRECISION: u8 = 8;
/// In a Huffman table's identifier, the class is the upper half and the destination the lower.
const CLASS_AC: u8 = 0x10;

pub(super) struct Header<'a> {
    pub width: usize,
    pub height: usize,
    /// In MCUs; 0 for none.
    pub restart_interval: usize,
    /// Y, Cb and Cr.
    pub components: Vec<Component>,
    /// The rest of the file.
    pub entropy_coded: &'a [u8],
}

/// What the segments have defined so far.
#[derive(Default)]
struct Definitions<'a> {
    frame_header: &'a [u8],
    quantization_tables: [&'a [u8]; 4],
    /// By class and destination.
    huffman_tables: [&'a [u8]; 32],
    restart_interval: usize,
}

impl<'a> Header<'a> {
    /// `scaled_side` is the number of pixels a side that a block of luma becomes.
    pub fn parse(bytes: &'a [u8], scaled_side: usize) -> Option<Self> {
        let mut file = Fields::big_endian(bytes);
        file.expect(&[marker::PREFIX, marker::SOI]).ok()?;

        let mut defined = Definitions::default();
        loop {
            let [marker::PREFIX, marker] = file.array().ok()? else { return None };
            let length = file.number(LENGTH_BYTES).ok()?;
            let body = file.take(length.checked_sub(LENGTH_BYTES)?).ok()?;

            match marker {
                marker::SOF0 => defined.frame_header = body,
                marker::DQT => defined.add_quantization_tables(body)?,
                marker::DHT => defined.add_huffman_tables(body)?,
                marker::DRI => {
                    defined.restart_interval = Fields::big_endian(body).number(2).ok()?
                }
                marker::SOS => return defined.into_header(body, file.rest, scaled_side),
                _ => {}
            }
        }
    }
}

impl<'a> Definitions<'a> {
    fn add_quantization_tables(&mut self, mut body: &'a [u8]) -> Option<()> {
        // A table of 16-bit values has an identifier beyond the array, and so is declined.
        while let Some(&identifier) = body.split_off_first() {
            let table = body.split_off(..BLOCK_SIDE * BLOCK_SIDE)?;
            *self.quantization_tables.get_mut(usize::from(identifier))? = table;
        }
        Some(())
    }

    fn add_huffman_tables(&mut self, mut body: &'a [u8]) -> Option<()> {
        while let Some(&identifier) = body.split_off_first() {
            let counts = body.get(..LONGEST_CODE)?;
            let symbols: usize = counts.iter().map(|&count| usize::from(count)).sum();

            let table = body.split_off(..LONGEST_CODE + symbols)?;
            *self.huffman_tables.get_mut(usize::from(identifier))? = table;
        }
        Some(())
    }

    fn into_header(
        self,
        scan_header: &[u8],
        entropy_coded: &'a [u8],
        scaled_side: usize,
    ) -> Option<Header<'a>> {
        let mut frame = Fields::big_endian(self.frame_header);
        frame.expect(&[PRECISION]).ok()?;
        let height = frame.number(2).ok()?;
        let width = frame.number(2).ok()?;
        frame.expect(&[COMPONENTS]).ok()?;

        let mut scan = Fields::big_endian(scan_header);
        scan.expect(&[COMPONENTS]).ok()?;

        let mut components = Vec::new();
        let mut mcu_size = None;
        for _ in 0..COMPONENTS {
            let [identifier, sampling_factors, quantization_selector] = frame.array().ok()?;
            let [component_selector, table_selectors] = scan.array().ok()?;
            if component_selector != identifier {
                return None;
            }

            // Luma comes first, and its blocks fill the MCU.
            let blocks = Extent::from_nibbles(sampling_factors);
            let mcu_size = *mcu_size.get_or_insert(blocks.times(scaled_side));

            components.push(Component::new(
                blocks,
                mcu_size,
                self.quantization_tables.get(usize::from(quantization_selector))?,
                Codes::new(self.huffman_tables[usize::from(table_selectors >> 4)])?,
                Codes::new(self.huffman_tables[usize::from(CLASS_AC | table_selectors & 0xF)])?,
            )?);
        }

        let restart_interval = self.restart_interval;
        Some(Header { width, height, restart_interval, components, entropy_coded })
    }
}
