//! Pages of 8-bit tiles, read one tile at a time.
//!
//! The `tiff` crate's own assembly overruns the bottom row of tiles in every plane after the first,
//! and reads a tile row by row, on which its LZW reader can lose the last pixels.

use tiff::TiffResult;

use super::Reader;
use crate::content::picture::Size;

/// One whole plane after the other, each with `pixel_bytes` for a pixel.
pub(super) fn assemble(
    reader: &mut Reader,
    (width, height): Size,
    planes: usize,
    pixel_bytes: usize,
) -> TiffResult<Vec<u8>> {
    let (width, height) = (width as usize, height as usize);
    let (tile_width, tile_length) = reader.chunk_dimensions();
    let tiles_across = width.div_ceil(tile_width as usize);
    let tiles_down = height.div_ceil(tile_length as usize);

    let mut samples = vec![0; width * height * planes * pixel_bytes];
    for index in 0..tiles_across * tiles_down * planes {
        // A tile at the right or the bottom comes without its padding.
        let (data_width, data_length) = reader.chunk_data_dimensions(index as u32);
        let row_bytes = data_width as usize * pixel_bytes;
        let mut tile = vec![0; row_bytes * data_length as usize];
        reader.read_chunk_bytes(index as u32, &mut tile)?;

        let plane = index / (tiles_across * tiles_down);
        let left = index % tiles_across * tile_width as usize;
        let top = index / tiles_across % tiles_down * tile_length as usize;
        for (y, row) in (top..height).zip(tile.chunks_exact(row_bytes)) {
            let start = ((plane * height + y) * width + left) * pixel_bytes;
            samples[start..start + row_bytes].copy_from_slice(row);
        }
    }
    Ok(samples)
}
