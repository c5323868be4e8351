//! A JPEG file taken apart into its marker segments.

use super::{LENGTH_BYTES, append_segment, marker};
use crate::base::error::Result;
use crate::base::fields::Fields;

pub(super) struct Layout<'a> {
    /// Between the start and the end of the image.
    pub segments: Vec<Segment<'a>>,
    /// What follows the end of the image.
    pub trailer: &'a [u8],
}

pub(super) struct Segment<'a> {
    pub marker: u8,
    pub body: &'a [u8],
    pub body_start: usize,
    /// The data that follows the header of a scan.
    pub entropy_coded: &'a [u8],
}

/// Application data or a comment.
pub(super) fn is_metadata(found: u8) -> bool {
    (marker::APP0..=marker::COM).contains(&found)
}

impl<'a> Layout<'a> {
    pub fn of(bytes: &'a [u8]) -> Result<Self> {
        let mut file = Fields::big_endian(bytes);
        file.expect(&[marker::PREFIX, marker::SOI])?;

        let mut segments = Vec::new();
        loop {
            let marker = next_marker(&mut file)?;
            if marker == marker::EOI {
                return Ok(Self { segments, trailer: file.rest });
            }

            let length = usize::from(file.u16()?);
            let body_start = bytes.len() - file.rest.len();
            let body = file.take(length.saturating_sub(LENGTH_BYTES))?;

            let scan_length = if marker == marker::SOS { scan_length(file.rest) } else { 0 };
            let entropy_coded = file.take(scan_length)?;
            segments.push(Segment { marker, body, body_start, entropy_coded });
        }
    }
}

impl Segment<'_> {
    pub fn append_to(&self, file: &mut Vec<u8>) {
        append_segment(file, self.marker, &[self.body]);
        file.extend(self.entropy_coded);
    }
}

/// Like decoders, this steps over stray bytes and fill bytes between segments.
pub(super) fn next_marker(file: &mut Fields) -> Result<u8> {
    while file.u8()? != marker::PREFIX {}

    loop {
        match file.u8()? {
            marker::PREFIX => {}
            marker => return Ok(marker),
        }
    }
}

/// A scan's data runs up to the first marker that is not a stuffed byte, a fill byte or a restart.
fn scan_length(scan: &[u8]) -> usize {
    let end = memchr::memchr_iter(marker::PREFIX, scan).find(|&place| {
        !matches!(scan.get(place + 1), Some(&(0 | marker::PREFIX | marker::RST0..=marker::RST7)))
    });
    end.unwrap_or(scan.len())
}
