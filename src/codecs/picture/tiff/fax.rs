//! The codes of fax machines (ITU-T T.4 and T.6), for pages of one bit.

use hayro_ccitt::{DecodeSettings, DecoderContext, EncodingMode};
use tiff::tags::Tag;

use super::compression::cut_off;
use super::directory::{Directory, TiffFile};
use super::packing::Packing;
use crate::base::error::{Error, Result};

const T4_OPTIONS: Tag = Tag::Unknown(292);
/// A bit of T4Options.
const TWO_DIMENSIONAL: u64 = 1;

pub(super) const MODIFIED_HUFFMAN: Fax = Fax { mode: EncodingMode::Group3_1D, aligns_rows: true };

pub(super) struct Fax {
    pub mode: EncodingMode,
    /// Each row starts a byte.
    pub aligns_rows: bool,
}

impl Fax {
    pub fn group_3(file: &mut TiffFile, directory: &Directory) -> Self {
        let options = file.integer(directory, T4_OPTIONS).unwrap_or(0);

        // Each row says how it is coded, so K does not matter.
        let mode = match options & TWO_DIMENSIONAL {
            0 => EncodingMode::Group3_1D,
            _ => EncodingMode::Group3_2D { k: 1 },
        };
        Self { mode, aligns_rows: false }
    }

    /// A byte for each pixel: 0 in a run that the code calls white, and else 1.
    pub fn decode(&self, data: &[u8], packing: &Packing, rows: usize) -> Result<Vec<u8>> {
        if packing.bits != 1 || packing.samples != 1 {
            return Err(Error::damaged("a fax has more than one bit for a pixel"));
        }

        let mut decoder = DecoderContext::new(DecodeSettings {
            columns: packing.width as u32,
            rows: rows as u32,
            end_of_block: true,
            end_of_line: !self.aligns_rows,
            rows_are_byte_aligned: self.aligns_rows,
            encoding: self.mode,
            invert_black: false,
        });

        let size = packing.width * rows;
        let mut pels = Pels(Vec::with_capacity(size));
        match hayro_ccitt::decode(data, &mut pels, &mut decoder) {
            _ if pels.0.len() == size => Ok(pels.0),
            Ok(_) => Err(cut_off()),
            Err(error) => Err(Error::damaged(error)),
        }
    }
}

struct Pels(Vec<u8>);

impl hayro_ccitt::Decoder for Pels {
    fn push_pixels(&mut self, white: bool, count: u32) {
        self.0.resize(self.0.len() + count as usize, u8::from(!white));
    }

    fn next_line(&mut self) {}
}
