//! Reading a PNG file a band at a time. Inflating takes the longest and cannot be shared, so all
//! else is left to other threads.

use std::fs::File;
use std::io::{self, BufReader, Cursor, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use super::chunks::{ImageData, Outline};
use super::expand::Expansion;
use super::inflate;
use super::read;
use super::unfilter::unfilter;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::codecs::picture::ReadSettings;
use crate::codecs::picture::stream::{BAND_ROWS, BandReader, Bands, Decoding, rows_missing};

const BUFFER_BYTES: usize = 128 << 10;
/// A very wide picture gets bands of fewer rows.
const MAX_BAND_BYTES: usize = 4 << 20;
/// How far back deflate may look.
const WINDOW_BYTES: usize = 32 << 10;

/// `None` for a picture that is interlaced or animated, or whose colours are still to be interpreted.
pub(crate) fn open<'a>(
    context: &'a Context<'a>,
    path: &Path,
    settings: &ReadSettings,
) -> Result<Option<Bands<'a>>> {
    let mut file = File::open(path)?;
    let Some(outline) = Outline::read(&mut file).or_damaged()? else { return Ok(None) };

    let mut reader = read::open(context, Cursor::new(&outline.file))?;
    reader.finish().or_damaged()?;
    let info = reader.info();
    if info.interlaced || info.coding_independent_code_points.is_some() {
        return Ok(None);
    }
    read::report_text_fields(context, info, settings);

    file.seek(SeekFrom::Start(outline.data_start))?;
    let data = ImageData::new(BufReader::with_capacity(BUFFER_BYTES, file));
    let scanline_bytes = info.raw_row_length();
    let total_bytes = scanline_bytes.saturating_mul(info.height as usize);

    let inflater = if context.threads == 1 && total_bytes <= inflate::MAX_BYTES {
        let scanlines = inflate::at_once(data, total_bytes).ok_or_else(rows_missing)?;
        Inflater::Done { scanlines, position: 0 }
    } else {
        let mut state = Box::new(fdeflate::Decompressor::new());
        // The chunks' CRCs vouch for the data.
        state.ignore_adler32();
        Inflater::Running { data, state, window: Vec::new() }
    };

    let (above_the_first, row_above) = mpsc::channel();
    let _ = above_the_first.send(vec![0; scanline_bytes - 1]);
    let rows = Rows {
        inflater,
        scanline_bytes,
        pixel_bytes: info.bytes_per_pixel(),
        rows_left: info.height,
        expansion: Arc::new(Expansion::new(info)),
        row_above,
    };

    Ok(Some(Bands {
        size: info.size(),
        full_size: None,
        layout: rows.expansion.layout,
        metadata: read::metadata(info),
        reader: Box::new(rows),
    }))
}

struct Rows {
    inflater: Inflater,
    /// With the byte that names the filter.
    scanline_bytes: usize,
    pixel_bytes: usize,
    rows_left: u32,
    expansion: Arc<Expansion>,
    /// Gets the last row of the band before, once that is unfiltered.
    row_above: Receiver<Vec<u8>>,
}

impl<'a> BandReader<'a> for Rows {
    fn next_band(&mut self) -> Result<Option<Decoding<'a>>> {
        if self.rows_left == 0 {
            self.inflater.finish().or_damaged()?;
            return Ok(None);
        }

        let most_rows = (MAX_BAND_BYTES / self.scanline_bytes).clamp(1, BAND_ROWS as usize);
        let count = self.rows_left.min(most_rows as u32);
        self.rows_left -= count;

        let length = count as usize * self.scanline_bytes;
        let mut buffer = self.inflater.next_bytes(length).or_damaged()?;

        let (last_row, next_row_above) = mpsc::channel();
        let row_above = std::mem::replace(&mut self.row_above, next_row_above);
        let expansion = Arc::clone(&self.expansion);
        let pixel_bytes = self.pixel_bytes;

        Ok(Some(Box::new(move || {
            // Bands are started in order, so the wait is short, and ends if that one fails.
            let above = row_above.recv().map_err(|_| rows_missing())?;
            let start = buffer.len() - length;
            unfilter(&mut buffer, start, &above, pixel_bytes)?;

            // Nobody waits for the picture's last row.
            let _ = last_row.send(buffer[buffer.len() - above.len()..].to_vec());
            expansion.pixels(buffer, count)
        })))
    }
}

enum Inflater {
    Done {
        scanlines: Vec<u8>,
        position: usize,
    },
    Running {
        data: ImageData<BufReader<File>>,
        state: Box<fdeflate::Decompressor>,
        window: Vec<u8>,
    },
}

impl Inflater {
    /// A buffer that ends in the next `length` bytes.
    fn next_bytes(&mut self, length: usize) -> io::Result<Vec<u8>> {
        let (data, state, window) = match self {
            Self::Running { data, state, window } => (data, state, window),
            Self::Done { scanlines, position } => {
                *position += length;
                return Ok(scanlines[*position - length..*position].to_vec());
            }
        };

        let mut filled = window.len();
        let mut buffer = vec![0; filled + length];
        buffer[..filled].copy_from_slice(window);

        while filled < buffer.len() {
            let filled_before = filled;
            let mut inflate = |input: &[u8]| -> io::Result<usize> {
                let result = state.read(input, &mut buffer, filled, false);
                let (taken, given) = result.map_err(|_| io::ErrorKind::InvalidData)?;
                filled += given;
                Ok(taken)
            };

            // The last bytes may still be in the inflater when the data has ended.
            let has_data = data.offer(&mut inflate)?;
            if !has_data {
                inflate(&[])?;
            }
            if filled == filled_before && (!has_data || state.is_done()) {
                return Err(io::ErrorKind::UnexpectedEof.into());
            }
        }

        buffer[buffer.len().saturating_sub(WINDOW_BYTES)..].clone_into(window);
        Ok(buffer)
    }

    /// Checks the rest of the chunks.
    fn finish(&mut self) -> io::Result<()> {
        if let Self::Running { data, .. } = self {
            while data.offer(|rest| Ok(rest.len()))? {}
        }
        Ok(())
    }
}
