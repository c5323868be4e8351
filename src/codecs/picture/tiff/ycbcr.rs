//! YCbCr outside of JPEG, as section 21 of TIFF 6.0 has it.

use tiff::tags::Tag;

use super::directory::{Directory, TiffFile};
use crate::base::error::{Error, Result};

const COEFFICIENTS: Tag = Tag::Unknown(529);
const SUBSAMPLING: Tag = Tag::Unknown(530);
const REFERENCE_BLACK_WHITE: Tag = Tag::Unknown(532);

/// The luma of red, green and blue (ITU-R BT.601).
const DEFAULT_COEFFICIENTS: [f64; 3] = [0.299, 0.587, 0.114];
const FULL_RANGE: [f64; 6] = [0.0, 255.0, 128.0, 255.0, 128.0, 255.0];

/// The block of pixels that share their chroma. Its luma samples are followed by Cb and Cr.
#[derive(Clone, Copy)]
pub(super) struct Subsampling {
    across: usize,
    down: usize,
}

impl Subsampling {
    pub fn read(file: &mut TiffFile, directory: &Directory) -> Result<Option<Self>> {
        match file.integers(directory, SUBSAMPLING)?[..] {
            [] => Ok(Some(Self { across: 2, down: 2 })),
            [1, 1] => Ok(None),
            [across @ 1..=4, down @ 1..=4] => {
                Ok(Some(Self { across: across as usize, down: down as usize }))
            }
            _ => Err(Error::damaged("its chroma subsampling is impossible")),
        }
    }

    fn block_size(self) -> usize {
        self.across * self.down + 2
    }

    pub fn packed_size(self, width: usize, rows: usize) -> usize {
        width.div_ceil(self.across) * rows.div_ceil(self.down) * self.block_size()
    }

    /// Three samples for every pixel.
    pub fn expand(self, packed: &[u8], width: usize, rows: usize) -> Vec<u8> {
        let block_size = self.block_size();
        let block_row_size = self.packed_size(width, 1);

        let mut samples = Vec::with_capacity(3 * width * rows);
        for y in 0..rows {
            let blocks = &packed[y / self.down * block_row_size..];

            for x in 0..width {
                let block = &blocks[x / self.across * block_size..][..block_size];
                let luma = block[y % self.down * self.across + x % self.across];
                samples.extend([luma, block[block_size - 2], block[block_size - 1]]);
            }
        }
        samples
    }
}

pub(super) struct YCbCr {
    coefficients: [f32; 3],
    /// The codes of no signal and of full signal, for each component in turn.
    reference: [f32; 6],
}

impl YCbCr {
    pub fn read(file: &mut TiffFile, directory: &Directory) -> Self {
        let coefficients = file.reals(directory, COEFFICIENTS).try_into();
        let reference = file.reals(directory, REFERENCE_BLACK_WHITE).try_into();

        Self {
            coefficients: coefficients.unwrap_or(DEFAULT_COEFFICIENTS).map(|share| share as f32),
            reference: reference.unwrap_or(FULL_RANGE).map(|code| code as f32),
        }
    }

    pub fn to_rgb(&self, [y, cb, cr]: [u8; 3]) -> [u8; 3] {
        let [luma_red, luma_green, luma_blue] = self.coefficients;
        let y = self.signal(0, y) * 255.0;
        let cb = self.signal(1, cb) * 127.0;
        let cr = self.signal(2, cr) * 127.0;

        let red = y + cr * (2.0 - 2.0 * luma_red);
        let blue = y + cb * (2.0 - 2.0 * luma_blue);
        let green = (y - luma_red * red - luma_blue * blue) / luma_green;
        [red, green, blue].map(|level| (level + 0.5) as u8)
    }

    fn signal(&self, component: usize, code: u8) -> f32 {
        let zero = self.reference[2 * component];
        let full = self.reference[2 * component + 1];
        (f32::from(code) - zero) / (full - zero)
    }
}
