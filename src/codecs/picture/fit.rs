//! Finding the best encoding that fits a number of bytes.

use super::{Encoding, holds};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Format, GIF, JPEG, PNG};
use crate::base::loss::LossKind;

/// Below this, a JPEG shows its blocks, and the slower encoder is worth its time.
const POOR_QUALITY: u8 = 60;
/// Hardly any file was saved with less, so a picture that needs less to fit has really grown.
const DECENT_QUALITY: u8 = 40;
/// The tables that a format without a quality falls back on, in turn.
const COLOR_COUNTS: [usize; 5] = [256, 128, 64, 32, 16];

/// What `encode` gives for the best quality, up to the one asked for, that fits in `limit` bytes.
/// The means of `--optimize` come next, and fewer colours last.
pub(crate) fn best_within(
    context: &Context,
    limit: u64,
    encoding: Encoding,
    encode: impl Fn(Encoding) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    let mut search = Search { context, limit, encode: &encode, smallest: usize::MAX };
    let thorough = Encoding { optimize: true, ..encoding };

    let mut best = search.best_quality(encoding, 1)?;
    let reached = best.as_ref().map_or(0, |found| found.quality);
    let is_poor = encoding.format == JPEG && reached < POOR_QUALITY.min(encoding.quality);
    if !encoding.optimize && (best.is_none() || is_poor) {
        best = search.best_quality(thorough, reached + 1)?.or(best);
    }

    if let Some(found) = best {
        return Ok(found.file);
    }
    if let Some(file) = search.most_colors(thorough)? {
        return Ok(file);
    }

    Err(too_large(encoding.format, limit, search.smallest))
}

pub(crate) fn too_large(format: Format, limit: u64, smallest: usize) -> Error {
    let cause =
        format!("it does not fit in {limit} bytes: the smallest {format} is {smallest} bytes");
    Error::limit(cause, "raise --max-size, or add --resize")
}

/// Like [`best_within`], for a limit that is not worth a poor picture, and is missed rather than that.
pub(crate) fn decent_within(
    context: &Context,
    limit: u64,
    encoding: Encoding,
    encode: impl Fn(Encoding) -> Result<Vec<u8>>,
) -> Result<Vec<u8>> {
    let mut search = Search { context, limit, encode: &encode, smallest: usize::MAX };

    match search.best_quality(encoding, DECENT_QUALITY)? {
        Some(found) => Ok(found.file),
        None => encode(encoding),
    }
}

struct Search<'a> {
    context: &'a Context<'a>,
    limit: u64,
    encode: &'a dyn Fn(Encoding) -> Result<Vec<u8>>,
    /// The size of the smallest attempt so far.
    smallest: usize,
}

struct Found {
    quality: u8,
    file: Vec<u8>,
}

impl Search<'_> {
    /// `None` if the file is too large.
    fn attempt(&mut self, encoding: Encoding) -> Result<Option<Vec<u8>>> {
        self.context.checkpoint()?;
        let file = (self.encode)(encoding)?;

        self.smallest = self.smallest.min(file.len());
        Ok((file.len() as u64 <= self.limit).then_some(file))
    }

    fn best_quality(&mut self, encoding: Encoding, mut lowest: u8) -> Result<Option<Found>> {
        if let Some(file) = self.attempt(encoding)? {
            return Ok(Some(Found { quality: encoding.quality, file }));
        }
        if encoding.lossless || !holds(encoding.format)?.quality {
            return Ok(None);
        }

        let mut highest = encoding.quality - 1;
        let mut best = None;
        while lowest <= highest {
            let quality = lowest.midpoint(highest);
            match self.attempt(Encoding { quality, ..encoding })? {
                Some(file) => {
                    lowest = quality + 1;
                    best = Some(Found { quality, file });
                }
                None => highest = quality - 1,
            }
        }
        Ok(best)
    }

    fn most_colors(&mut self, encoding: Encoding) -> Result<Option<Vec<u8>>> {
        if encoding.lossless || !matches!(encoding.format, PNG | GIF) {
            return Ok(None);
        }

        for count in COLOR_COUNTS {
            if let Some(file) = self.attempt(Encoding { most_colors: Some(count), ..encoding })? {
                let detail = format!("it has only {count} colours now, to fit --max-size");
                self.context.lose(LossKind::Color, detail);
                return Ok(Some(file));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::environment::Environment;
    use crate::base::error::ErrorKind;

    #[test]
    fn the_best_quality_that_fits_is_found() {
        let environment = Environment::default();
        let size_within = |limit| {
            let ten_bytes_a_step = |how: Encoding| Ok(vec![0; usize::from(how.quality) * 10]);
            best_within(&environment.context(), limit, Encoding::new(JPEG), ten_bytes_a_step)
                .map(|bytes| bytes.len())
        };

        assert_eq!(size_within(5000).unwrap(), 850);
        assert_eq!(size_within(425).unwrap(), 420);
        assert_eq!(size_within(9).unwrap_err().kind(), ErrorKind::Limit);
    }
}
