//! Bytes between the segments of a JPEG file's header, which some cameras and editors leave there.
//! The decoder's warning of them cannot be told from that of damaged pixels, so they go first.

use std::borrow::Cow;

use super::{LENGTH_BYTES, marker};

/// The same file with each segment of its header right after the one before.
pub(crate) fn without_stray_bytes(file: &[u8]) -> Cow<'_, [u8]> {
    let mut kept = Vec::new();
    let mut run_start = 0;

    let mut position = [marker::PREFIX, marker::SOI].len();
    while let Some(gap) = file.get(position..).and_then(distance_to_marker) {
        if gap > 0 {
            kept.push(&file[run_start..position]);
            run_start = position + gap;
        }

        match file[position + gap..] {
            [_, marker::SOS | marker::SOI | marker::EOI, ..] => break,
            [_, _, high, low, ..] => {
                position +=
                    gap + 2 + usize::from(u16::from_be_bytes([high, low])).max(LENGTH_BYTES);
            }
            _ => break,
        }
    }

    if kept.is_empty() {
        return file.into();
    }
    kept.push(&file[run_start..]);
    kept.concat().into()
}

fn distance_to_marker(bytes: &[u8]) -> Option<usize> {
    bytes.windows(2).position(|pair| {
        let is_restart = (marker::RST0..=marker::RST7).contains(&pair[1]);
        pair[0] == marker::PREFIX && (marker::SOF0..=marker::COM).contains(&pair[1]) && !is_restart
    })
}
