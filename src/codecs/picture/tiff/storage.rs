//! Where the samples of a page lie: in strips or tiles, together called chunks, and in one plane or
//! several. They are fetched a band of rows at a time.

use std::ops::Range;

use tiff::tags::Tag;

use super::compression::{Compression, JPEG_INTERCHANGE_FORMAT};
use super::directory::{Directory, TiffFile};
use super::packing::Packing;
use crate::base::error::{Error, Result};
use crate::content::picture::Size;

/// A value of PlanarConfiguration.
const PLANAR: u64 = 2;

/// Small strips are gathered, and uncompressed ones divided, into bands of about this size.
const BAND_BYTES: usize = 1 << 20;
/// Four samples of 64 bits. The limit on pixels bounds memory only while a pixel's size is bounded.
const MAX_PIXEL_BYTES: u64 = 32;
/// Room for a tile that is larger than its page, or a small page of many channels.
const SLACK_BYTES: u64 = 64 << 20;

pub(super) struct Storage {
    width: usize,
    height: usize,
    pub samples_per_pixel: usize,
    pub compression: Compression,
    pub packing: Packing,
    chunk_rows: usize,
    pub band_rows: usize,
    offsets: Vec<u64>,
    byte_counts: Vec<u64>,
}

/// A band of rows as the file holds it. Any thread can decode it.
pub(crate) struct StoredBand {
    pub(super) rows: usize,
    pieces: Vec<Piece>,
}

/// The rows of one chunk that lie in a band.
struct Piece {
    bytes: Vec<u8>,
    left: usize,
    /// Counted from the top of the band.
    rows: Range<usize>,
    /// For each sample of its pixels that is wanted: its place there, and its channel in the band.
    channels: Vec<(usize, usize)>,
}

impl Storage {
    pub fn read(file: &mut TiffFile, directory: &Directory, (width, height): Size) -> Result<Self> {
        let (width, height) = (width as usize, height as usize);
        let samples_per_pixel = file.integer(directory, Tag::SamplesPerPixel).unwrap_or(1);
        let samples_per_pixel = usize::from(samples_per_pixel as u16);
        let is_planar = file.integer(directory, Tag::PlanarConfiguration) == Some(PLANAR);

        let tile_width = file.integer(directory, Tag::TileWidth);
        let chunk_width = tile_width.map_or(width, |width| width as u32 as usize);
        let compression = Compression::read(file, directory)?;
        let chunk_rows = match tile_width {
            _ if compression.is_old_jpeg() => None,
            Some(_) => file.integer(directory, Tag::TileLength),
            None => file.integer(directory, Tag::RowsPerStrip).filter(|&rows| rows > 0),
        };
        let chunk_rows = chunk_rows.unwrap_or(u64::MAX).min(height as u64) as usize;
        if samples_per_pixel == 0 || chunk_width == 0 || chunk_rows == 0 {
            return Err(Error::damaged("its strips or tiles are empty"));
        }

        let chunk_samples = if is_planar { 1 } else { samples_per_pixel };
        let packing = Packing::read(file, directory, &compression, chunk_width, chunk_samples)?;

        let chunk_row_bytes = (chunk_width * chunk_samples * packing.word_size()) as u64;
        let allowed = SLACK_BYTES + MAX_PIXEL_BYTES * width as u64 * height as u64;
        if chunk_row_bytes.saturating_mul(chunk_rows as u64) > allowed {
            return Err(Error::unsupported("its strips or tiles are too large to be read"));
        }

        let (offsets, byte_counts) = chunk_places(file, directory, &compression)?;

        let mut band_rows = (BAND_BYTES / (width * samples_per_pixel * packing.word_size())).max(1);
        if !compression.is_none() || packing.subsampling.is_some() {
            band_rows = band_rows.next_multiple_of(chunk_rows);
        }

        Ok(Self {
            width,
            height,
            samples_per_pixel,
            compression,
            packing,
            chunk_rows,
            band_rows: band_rows.min(height),
            offsets,
            byte_counts,
        })
    }

    pub fn band_count(&self) -> usize {
        self.height.div_ceil(self.band_rows)
    }

    /// `wanted` lists the samples of a pixel that become the band's channels.
    pub fn read_band(
        &self,
        file: &mut TiffFile,
        band: usize,
        wanted: &[usize],
    ) -> Result<StoredBand> {
        let top = band * self.band_rows;
        let bottom = (top + self.band_rows).min(self.height);
        let chunks_across = self.width.div_ceil(self.packing.width);
        let chunks_down = self.height.div_ceil(self.chunk_rows);

        // Chunks may share their data.
        let mut bytes_left = file.length + SLACK_BYTES;
        let mut pieces = Vec::new();
        for (plane, channels) in self.planes(wanted) {
            for down in top / self.chunk_rows..bottom.div_ceil(self.chunk_rows) {
                let chunk_top = down * self.chunk_rows;
                let first = chunk_top.max(top);
                let end = (chunk_top + self.chunk_rows).min(bottom);

                for across in 0..chunks_across {
                    let index = (plane * chunks_down + down) * chunks_across + across;
                    let chunk = self.read_chunk(file, index, first - chunk_top..end - chunk_top)?;
                    let Some(bytes) = chunk else { continue };

                    bytes_left = bytes_left
                        .checked_sub(bytes.len() as u64)
                        .ok_or_else(|| Error::damaged("its strips or tiles overlap"))?;
                    pieces.push(Piece {
                        bytes,
                        left: across * self.packing.width,
                        rows: first - top..end - top,
                        channels: channels.clone(),
                    });
                }
            }
        }
        Ok(StoredBand { rows: bottom - top, pieces })
    }

    /// The planes that hold these samples, each with its [`Piece::channels`].
    fn planes(&self, wanted: &[usize]) -> Vec<(usize, Vec<(usize, usize)>)> {
        let channels = wanted.iter().copied().zip(0..);

        if self.packing.samples == self.samples_per_pixel {
            return vec![(0, channels.collect())];
        }
        channels.map(|(sample, channel)| (sample, vec![(0, channel)])).collect()
    }

    /// Nothing for a chunk that a sparse file leaves blank.
    fn read_chunk(
        &self,
        file: &mut TiffFile,
        index: usize,
        rows: Range<usize>,
    ) -> Result<Option<Vec<u8>>> {
        let Some(&offset) = self.offsets.get(index) else {
            return Err(Error::damaged("strips or tiles are missing"));
        };
        let byte_count = self.byte_counts.get(index).copied();
        if offset == 0 && byte_count == Some(0) {
            return Ok(None);
        }

        // The stated counts of uncompressed data are often wrong, and never needed.
        if self.compression.is_none() {
            let start = offset.saturating_add(self.packing.packed_size(rows.start) as u64);
            return file.bytes_at(start, self.packing.packed_size(rows.len()) as u64).map(Some);
        }

        // If the file is really cut off, the decompressor finds out.
        let rest = file.length.saturating_sub(offset);
        let byte_count = byte_count.filter(|&count| count > 0).unwrap_or(rest);
        file.bytes_at(offset, byte_count.min(rest).max(1)).map(Some)
    }

    /// The band's samples, interleaved, each in a little-endian word.
    pub fn decode_band(&self, band: StoredBand, channel_count: usize) -> Result<Vec<u8>> {
        let word_size = self.packing.word_size();
        let pixel_size = channel_count * word_size;
        let row_size = self.width * pixel_size;
        let chunk_pixel_size = self.packing.samples * word_size;
        let chunk_row_size = self.packing.width * chunk_pixel_size;
        let has_whole_pixels = chunk_pixel_size == pixel_size;

        let mut words = Vec::new();
        for piece in band.pieces {
            let chunk = self.compression.decode(piece.bytes, &self.packing, piece.rows.len())?;
            if has_whole_pixels && chunk_row_size == row_size && piece.rows.len() == band.rows {
                return Ok(chunk);
            }

            words.resize(band.rows * row_size, 0);
            let rows = words.chunks_exact_mut(row_size).skip(piece.rows.start);
            for (row, chunk_row) in rows.zip(chunk.chunks_exact(chunk_row_size)) {
                let row = &mut row[piece.left * pixel_size..];

                if has_whole_pixels {
                    let length = row.len().min(chunk_row_size);
                    row[..length].copy_from_slice(&chunk_row[..length]);
                    continue;
                }
                for &(sample, channel) in &piece.channels {
                    for byte in 0..word_size {
                        let from = chunk_row[sample * word_size + byte..].iter();
                        let to = row[channel * word_size + byte..].iter_mut();
                        for (to, from) in to.step_by(pixel_size).zip(from.step_by(chunk_pixel_size))
                        {
                            *to = *from;
                        }
                    }
                }
            }
        }

        words.resize(band.rows * row_size, 0);
        Ok(words)
    }
}

/// The offsets and the byte counts. A chunk without a count reaches to the end of the file.
fn chunk_places(
    file: &mut TiffFile,
    directory: &Directory,
    compression: &Compression,
) -> Result<(Vec<u64>, Vec<u64>)> {
    if compression.is_old_jpeg() {
        return Ok((file.integers(directory, JPEG_INTERCHANGE_FORMAT)?, Vec::new()));
    }

    // Some writers list tiles under the tags of strips.
    let (offsets, byte_counts) = if directory.has(Tag::TileOffsets) {
        (Tag::TileOffsets, Tag::TileByteCounts)
    } else {
        (Tag::StripOffsets, Tag::StripByteCounts)
    };
    Ok((
        file.integers(directory, offsets)?,
        file.integers(directory, byte_counts).unwrap_or_default(),
    ))
}
