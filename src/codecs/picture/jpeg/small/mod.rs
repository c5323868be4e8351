//! An ordinary colour JPEG at a quarter or an eighth of its size. Only each block's lowest
//! frequencies are needed then, and stepping over the others halves the time of a thumbnail.

mod component;
mod header;
mod huffman;

use image::RgbImage;

use super::{BLOCK_SIDE, marker, ycbcr_to_rgb};
use header::Header;
use huffman::Bits;

/// The smaller of the two factors that this decoder shrinks by.
pub(super) const LEAST_SHRINK: u32 = 4;
/// Zeros after the scan, so that a refill near its end still finds a whole word.
const PADDING_BYTES: usize = 16;

/// `None` for any other kind of JPEG, and for a damaged one: the general decoder knows what to say.
pub(super) fn decode(file: &[u8], shrink: usize) -> Option<RgbImage> {
    let Header { width, height, restart_interval, mut components, entropy_coded } =
        Header::parse(file, BLOCK_SIDE / shrink)?;
    let Scan { data, interval_ends } = Scan::unstuffed(entropy_coded)?;

    // From here on, sizes are in pixels of the result.
    let width = width.div_ceil(shrink);
    let height = height.div_ceil(shrink);
    let mcu = components[0].mcu_size();
    let columns = width.div_ceil(mcu.across);
    let rows = height.div_ceil(mcu.down);

    // Y, Cb and Cr, for one row of MCUs.
    let stride = columns * mcu.across;
    let mut planes = [(); 3].map(|()| vec![0; stride * mcu.down]);
    let mut pixels = Vec::with_capacity(width * height * 3);

    let mut bits = Bits::at(&data, 0);
    let mut interval_ends = interval_ends.into_iter();
    for row in 0..rows {
        for column in 0..columns {
            let index = row * columns + column;
            if restart_interval > 0 && index > 0 && index.is_multiple_of(restart_interval) {
                bits = bits.restarted(interval_ends.next()?)?;
                for component in &mut components {
                    component.restart();
                }
            }

            for (component, plane) in components.iter_mut().zip(&mut planes) {
                component.read_mcu(&mut bits, &mut plane[column * mcu.across..], stride)?;
            }
        }

        for line in 0..mcu.down.min(height - row * mcu.down) {
            let ycbcr = planes.each_ref().map(|plane| &plane[line * stride..][..width]);
            append_rgb(&mut pixels, ycbcr);
        }
    }

    // Data that is left over, or was missing, means damage.
    bits.restarted(interval_ends.next()?)?;
    RgbImage::from_raw(width as u32, height as u32, pixels)
}

fn append_rgb(pixels: &mut Vec<u8>, [y, cb, cr]: [&[u8]; 3]) {
    let start = pixels.len();
    pixels.resize(start + y.len() * 3, 0);

    let (line, _) = pixels[start..].as_chunks_mut();
    for (((pixel, &y), &cb), &cr) in line.iter_mut().zip(y).zip(cb).zip(cr) {
        *pixel = ycbcr_to_rgb(y, cb, cr);
    }
}

/// The entropy-coded data without stuffed bytes and markers.
struct Scan {
    data: Vec<u8>,
    /// Where in `data` each restart interval ends.
    interval_ends: Vec<usize>,
}

impl Scan {
    fn unstuffed(mut rest: &[u8]) -> Option<Self> {
        let mut data = Vec::with_capacity(rest.len() + PADDING_BYTES);
        let mut interval_ends = Vec::new();

        loop {
            let prefix = memchr::memchr(marker::PREFIX, rest)?;
            data.extend_from_slice(&rest[..prefix]);

            match *rest.get(prefix + 1)? {
                0 => data.push(marker::PREFIX),
                marker::RST0..=marker::RST7 => interval_ends.push(data.len()),
                marker::EOI => break,
                _ => return None,
            }
            rest = &rest[prefix + 2..];
        }

        interval_ends.push(data.len());
        data.extend([0; PADDING_BYTES]);
        Some(Self { data, interval_ends })
    }
}

#[cfg(test)]
mod tests {
    use libjpeg_turbo_rs::{PixelFormat, Subsampling};
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::{mutations_of, seeded};

    fn shade(x: u32, y: u32) -> [u8; 3] {
        [x * 2, y * 3, 200 - x].map(|value| value as u8)
    }

    fn file(subsampling: Subsampling) -> Vec<u8> {
        let pixels = RgbImage::from_fn(101, 70, |x, y| shade(x, y).into());
        libjpeg_turbo_rs::compress(&pixels, 101, 70, PixelFormat::Rgb, 95, subsampling).unwrap()
    }

    #[test]
    fn each_pixel_is_the_mean_of_those_it_stands_for() {
        for (subsampling, shrink) in
            [(Subsampling::S420, 4), (Subsampling::S422, 8), (Subsampling::S444, 4)]
        {
            let small = decode(&file(subsampling), shrink as usize).unwrap();
            assert_eq!(small.dimensions(), (101_u32.div_ceil(shrink), 70_u32.div_ceil(shrink)));

            // The blocks at the right and the bottom reach beyond the picture.
            for y in 0..64 / shrink {
                for x in 0..96 / shrink {
                    let found = small[(x, y)].0;
                    let expected = shade(x * shrink + shrink / 2, y * shrink + shrink / 2);
                    let is_near = found.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 5);
                    assert!(is_near, "{found:?} {expected:?}");
                }
            }
        }
    }

    #[test]
    fn a_cut_off_file_is_left_to_the_general_decoder() {
        let whole = file(Subsampling::S420);
        assert!(decode(&whole[..whole.len() - 40], 4).is_none());
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn damage_gives_a_small_picture_or_none(
            damaged in mutations_of(&[&file(Subsampling::S420)[..]])
        ) {
            prop_assert!(decode(&damaged, 4).is_none_or(|small| small.width() <= 16_384));
        }
    }
}
