//! Group 3 fax pages (ITU-T T.4). The `tiff` crate reads Group 4 only.

use fax::Color;
use fax::decoder::{decode_g3, pels};
use image::DynamicImage;
use tiff::tags::Tag;

use super::{BLACK_IS_ZERO, Reader, classify, number};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::content::picture::{self as model, Size};

const T4_OPTIONS: Tag = Tag::Unknown(292);
/// A bit of T4Options.
const TWO_DIMENSIONAL: u32 = 1;
/// A value of FillOrder.
const LOWEST_BIT_FIRST: u32 = 2;
/// Six ends of line, which close a transmission and which TIFF leaves out.
const RETURN_TO_CONTROL: [u8; 12] = [0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1];

pub(super) fn group_3(
    reader: &mut Reader,
    file: &[u8],
    (width, height): Size,
) -> Result<DynamicImage> {
    if number(reader, T4_OPTIONS).unwrap_or(0) & TWO_DIMENSIONAL != 0 {
        return Err(Error::unsupported("two-dimensional Group 3 fax is not read"));
    }
    let Ok(pels_per_line) = u16::try_from(width) else {
        return Err(Error::unsupported("a fax wider than 65535 pixels is not read"));
    };

    let is_reversed = number(reader, Tag::FillOrder) == Some(LOWEST_BIT_FIRST);
    let is_inverted = number(reader, Tag::PhotometricInterpretation) == Some(BLACK_IS_ZERO.into());
    let paper = if is_inverted { 0 } else { u8::MAX };
    let rows_per_strip = number(reader, Tag::RowsPerStrip).unwrap_or(height).min(height);
    let offsets = reader.get_tag_u64_vec(Tag::StripOffsets).map_err(classify)?;
    let byte_counts = reader.get_tag_u64_vec(Tag::StripByteCounts).map_err(classify)?;

    let mut grey = Vec::new();
    for (offset, byte_count) in offsets.into_iter().zip(byte_counts) {
        let strip = Fields::little_endian(file).at(offset as usize)?.take(byte_count as usize)?;
        let bytes = strip.iter().map(|&byte| if is_reversed { byte.reverse_bits() } else { byte });
        let strip_end = grey.len() + rows_per_strip as usize * width as usize;

        // A fault shows as missing rows.
        decode_g3(bytes.chain(RETURN_TO_CONTROL), |transitions| {
            let levels = pels(transitions, pels_per_line).map(|pel| match pel {
                Color::White => paper,
                Color::Black => !paper,
            });
            grey.extend(levels.take(strip_end - grey.len()));
        });
    }
    model::from_u8((width, height), 1, grey)
}
