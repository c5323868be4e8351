//! An ordinary colour JPEG at a quarter or an eighth of its size. Only each block's lowest
//! frequencies are needed then, and stepping over the others halves the time of a thumbnail.

mod huffman;

use std::f32::consts::{FRAC_1_SQRT_2, PI};

use huffman::{Bits, Codes};
use image::RgbImage;

use super::jpeg::{END_OF_IMAGE, FRAME_HEADER, START_OF_SCAN};
use crate::base::fields::Fields;

/// The most pixels a side that one block becomes.
const SIDE: usize = 4;
/// For the first coefficients in their stored order, the row and the column.
const ZIGZAG: [u8; 25] = [
    0x00, 0x01, 0x10, 0x20, 0x11, 0x02, 0x03, 0x12, 0x21, 0x30, 0x40, 0x31, 0x22, 0x13, 0x04, 0x05,
    0x14, 0x23, 0x32, 0x41, 0x50, 0x60, 0x51, 0x42, 0x33,
];

/// `None` for any other kind of JPEG, and for a damaged one: the general decoder knows what to say.
pub(super) fn decode(file: &[u8], shrink: usize) -> Option<RgbImage> {
    let Header { width, height, restart_interval, mut components, scan } =
        Header::parse(file, 8 / shrink)?;
    let (data, segment_starts) = unstuffed(scan)?;
    let (unit_width, unit_height) = components[0].unit_size();
    let (width, height) = (width.div_ceil(shrink), height.div_ceil(shrink));
    let (columns, rows) = (width.div_ceil(unit_width), height.div_ceil(unit_height));
    let stride = columns * unit_width;
    let mut planes = [(); 3].map(|()| vec![0; stride * unit_height]);
    let mut pixels = Vec::with_capacity(width * height * 3);
    let (mut bits, mut ends) = (Bits::at(&data, 0), segment_starts.into_iter());
    for unit in 0..columns * rows {
        if restart_interval > 0 && unit > 0 && unit % restart_interval == 0 {
            bits = Bits::at(&data, ends.next().filter(|&end| end == bits.bytes_used())?);
            components.iter_mut().for_each(|component| component.mean = 0);
        }
        for (component, plane) in components.iter_mut().zip(&mut planes) {
            component.read_unit(&mut bits, &mut plane[unit % columns * unit_width..], stride)?;
        }
        if unit % columns == columns - 1 {
            for row in 0..unit_height.min(height - unit / columns * unit_height) {
                let [luma, blue, red] =
                    planes.each_ref().map(|plane| &plane[row * stride..][..width]);
                let start = pixels.len();
                pixels.resize(start + width * 3, 0);
                for (((pixel, &y), &b), &r) in
                    pixels[start..].as_chunks_mut().0.iter_mut().zip(luma).zip(blue).zip(red)
                {
                    *pixel = to_rgb(y, b, r);
                }
            }
        }
    }
    ends.next().filter(|&end| end == bits.bytes_used())?;
    RgbImage::from_raw(width as u32, height as u32, pixels)
}

pub(super) fn to_rgb(luma: u8, blue: u8, red: u8) -> [u8; 3] {
    let (luma, blue, red) =
        ((i32::from(luma) << 16) + (1 << 15), i32::from(blue) - 128, i32::from(red) - 128);
    let level = |value: i32| (value >> 16).clamp(0, 255) as u8;
    [
        level(luma + 91_881 * red),
        level(luma - 22_554 * blue - 46_802 * red),
        level(luma + 116_130 * blue),
    ]
}

/// The scan's bytes without escapes and markers, and where each part between restarts ends.
fn unstuffed(mut scan: &[u8]) -> Option<(Vec<u8>, Vec<usize>)> {
    let (mut data, mut ends) = (Vec::with_capacity(scan.len() + 16), Vec::new());
    loop {
        let at = memchr::memchr(0xFF, scan)?;
        data.extend_from_slice(&scan[..at]);
        match *scan.get(at + 1)? {
            0 => data.push(0xFF),
            0xD0..=0xD7 => ends.push(data.len()),
            END_OF_IMAGE => break,
            _ => return None,
        }
        scan = &scan[at + 2..];
    }
    ends.push(data.len());
    data.extend([0; 16]);
    Some((data, ends))
}

struct Header<'a> {
    width: usize,
    height: usize,
    restart_interval: usize,
    components: Vec<Component>,
    scan: &'a [u8],
}

impl<'a> Header<'a> {
    fn parse(file: &'a [u8], scaled_side: usize) -> Option<Self> {
        let mut rest = Fields::big_endian(file.get(2..)?);
        let (mut steps, mut codes): ([&[u8]; 4], [&[u8]; 32]) = Default::default();
        let (mut frame, mut restart_interval) = (&[][..], 0);
        let selectors = loop {
            let marker = u8::try_from(rest.number(2).ok()?.checked_sub(0xFF00)?).ok()?;
            let length = rest.number(2).ok()?.checked_sub(2)?;
            let mut body = rest.take(length).ok()?;
            match marker {
                FRAME_HEADER => frame = body,
                0xDB => {
                    while let Some(&id) = body.split_off_first() {
                        *steps.get_mut(usize::from(id))? = body.split_off(..64)?;
                    }
                }
                0xC4 => {
                    while let Some(&id) = body.split_off_first() {
                        let count: usize =
                            body.get(..16)?.iter().map(|&count| usize::from(count)).sum();
                        *codes.get_mut(usize::from(id))? = body.split_off(..16 + count)?;
                    }
                }
                0xDD => restart_interval = Fields::big_endian(body).number(2).ok()?,
                START_OF_SCAN => break body.get(1..7).filter(|_| body[0] == 3)?,
                _ => {}
            }
        };
        let [8, h0, h1, w0, w1, 3, layouts @ ..] = frame else { return None };
        let sampling = |layout: &[u8]| (usize::from(layout[1] >> 4), usize::from(layout[1] & 15));
        let most = sampling(layouts.get(..9)?);
        let component = |(layout, selector): (&[u8], &[u8])| {
            let blocks = sampling(layout);
            let side = |most: usize, own: usize| {
                (scaled_side * most)
                    .checked_div(own)
                    .filter(|side| side * own == scaled_side * most && [1, 2, SIDE].contains(side))
            };
            let size = (side(most.0, blocks.0)?, side(most.1, blocks.1)?);
            let needed = ZIGZAG.iter().rposition(|place| {
                usize::from(place & 15) < size.0 && usize::from(place >> 4) < size.1
            })? + 1;
            let steps = steps
                .get(usize::from(layout[2]))
                .filter(|_| selector[0] == layout[0])?
                .get(..needed)?;
            Some(Component {
                blocks,
                size,
                patterns: steps
                    .iter()
                    .zip(ZIGZAG)
                    .map(|(&step, place)| pattern(place, step, size))
                    .collect(),
                mean_codes: Codes::new(codes[usize::from(selector[1] >> 4)])?,
                wave_codes: Codes::new(codes[16 + usize::from(selector[1] & 15)])?,
                mean: 0,
            })
        };
        Some(Self {
            width: u16::from_be_bytes([*w0, *w1]).into(),
            height: u16::from_be_bytes([*h0, *h1]).into(),
            restart_interval,
            components: layouts
                .chunks_exact(3)
                .zip(selectors.chunks_exact(2))
                .map(component)
                .collect::<Option<_>>()?,
            scan: rest.rest,
        })
    }
}

/// Four pixels of a block, which is what one vector instruction takes.
type Quad = [f32; 4];

/// What one step of the coefficient at `place` adds to the block's pixels, row by row.
fn pattern(place: u8, step: u8, (width, height): (usize, usize)) -> [Quad; SIDE] {
    let wave = |frequency: u8, at: usize, side: usize| match usize::from(frequency) {
        0 => FRAC_1_SQRT_2 / 2.0,
        frequency if frequency >= side => 0.0,
        frequency => (((2 * at + 1) * frequency) as f32 * PI / (2 * side) as f32).cos() / 2.0,
    };
    let pixel = |index: usize| {
        f32::from(step)
            * wave(place & 15, index % width, width)
            * wave(place >> 4, index / width, height)
    };
    std::array::from_fn(|quad| std::array::from_fn(|lane| pixel(quad * 4 + lane)))
}

struct Component {
    /// In a unit, across and down.
    blocks: (usize, usize),
    /// Of one block, in pixels of the result.
    size: (usize, usize),
    /// For the coefficients that are needed.
    patterns: Vec<[Quad; SIDE]>,
    mean_codes: Codes,
    wave_codes: Codes,
    mean: i32,
}

impl Component {
    fn unit_size(&self) -> (usize, usize) {
        (self.blocks.0 * self.size.0, self.blocks.1 * self.size.1)
    }

    fn read_unit(&mut self, bits: &mut Bits, plane: &mut [u8], stride: usize) -> Option<()> {
        match self.size {
            (1, 1) => self.read_blocks::<1, 1, 1>(bits, plane, stride),
            (2, 1) => self.read_blocks::<2, 1, 1>(bits, plane, stride),
            (2, 2) => self.read_blocks::<2, 2, 1>(bits, plane, stride),
            (4, 2) => self.read_blocks::<4, 2, 2>(bits, plane, stride),
            (4, 4) => self.read_blocks::<4, 4, 4>(bits, plane, stride),
            _ => None,
        }
    }

    #[inline(never)]
    fn read_blocks<const WIDTH: usize, const HEIGHT: usize, const QUADS: usize>(
        &mut self,
        shared: &mut Bits,
        plane: &mut [u8],
        stride: usize,
    ) -> Option<()> {
        // A copy stays in registers.
        let mut bits = *shared;
        for row in 0..self.blocks.1 {
            for column in 0..self.blocks.0 {
                let quads = self.read_block::<QUADS>(&mut bits)?;
                for (y, line) in quads.as_flattened().chunks_exact(WIDTH).take(HEIGHT).enumerate() {
                    let target =
                        &mut plane[(row * HEIGHT + y) * stride + column * WIDTH..][..WIDTH];
                    target.iter_mut().zip(line).for_each(|(pixel, &value)| *pixel = value as u8);
                }
            }
        }
        *shared = bits;
        Some(())
    }

    #[inline(always)]
    fn read_block<const QUADS: usize>(&mut self, bits: &mut Bits) -> Option<[Quad; QUADS]> {
        let mut quads = [[128.5; 4]; QUADS];
        let mut add = |pattern: &[Quad; SIDE], value: i32| {
            for (quad, part) in quads.iter_mut().zip(pattern) {
                quad.iter_mut().zip(part).for_each(|(pixel, share)| *pixel += value as f32 * share);
            }
        };
        bits.refill()?;
        let code = self.mean_codes.next(bits)?;
        self.mean = self.mean.wrapping_add(bits.take_value(code));
        add(&self.patterns[0], self.mean);
        let mut place = 0;
        while place + 1 < self.patterns.len() {
            let code = self.wave_codes.next(bits)?;
            bits.refill()?;
            place += code.advance();
            add(self.patterns.get(place).unwrap_or(&[[0.0; 4]; SIDE]), bits.take_value(code));
        }
        while place < 63 {
            let code = self.wave_codes.several(bits, place)?;
            bits.refill()?;
            place += code.advance();
            bits.skip(code);
        }
        Some(quads)
    }
}

#[cfg(test)]
mod tests {
    use libjpeg_turbo_rs::{PixelFormat, Subsampling};

    use super::*;
    use crate::base::random::Random;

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
            for (x, y, pixel) in
                small.enumerate_pixels().filter(|(x, y, _)| *x < 96 / shrink && *y < 64 / shrink)
            {
                let expected = shade(x * shrink + shrink / 2, y * shrink + shrink / 2);
                assert!(
                    pixel.0.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 5),
                    "{pixel:?} {expected:?}"
                );
            }
        }
    }

    #[test]
    fn damage_is_left_to_the_general_decoder() {
        let (whole, mut random) = (file(Subsampling::S420), Random(4));
        assert!(decode(&whole[..whole.len() - 40], 4).is_none());
        let survivors = (0..1_000).filter_map(|_| decode(&random.mutate(&whole), 4));
        assert!(survivors.into_iter().all(|small| small.width() <= 16_384));
    }
}
