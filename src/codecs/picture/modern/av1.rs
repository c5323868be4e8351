//! AV1 frames to RGB, through rav1d. Its only interface is dav1d's C one, hence the `unsafe`.

use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::slice;

use image::DynamicImage;
use rav1d::include::dav1d::data::Dav1dData;
use rav1d::include::dav1d::dav1d::{Dav1dContext, Dav1dSettings};
use rav1d::include::dav1d::picture::Dav1dPicture;
use rav1d::src::lib::*;

use crate::base::error::{Error, Result};
use crate::content::picture as model;
use crate::engine::step::Step;

const IDENTITY_MATRIX: u16 = 0;

pub(super) struct Decoder(Option<Dav1dContext>);

/// A decoded frame.
pub(super) struct Planes {
    size: (usize, usize),
    /// Luma, then the two of chroma unless the frame is grey.
    planes: Vec<Plane>,
    bits: i32,
    pub matrix: u16,
    pub is_full_range: bool,
    /// Primaries and transfer.
    pub color: (u16, u16),
}

struct Plane {
    width: usize,
    samples: Vec<u16>,
}

impl Decoder {
    pub fn new(step: &Step) -> Result<Self> {
        let (mut decoder, mut settings) = (Self(None), MaybeUninit::<Dav1dSettings>::uninit());
        // SAFETY: the first call initializes the settings, and both pointers are to locals.
        let status = unsafe {
            dav1d_default_settings(NonNull::from(&mut settings).cast());
            let settings = settings.assume_init_mut();
            // With one frame at a time, rav1d 1.1 aborts the process when a tile is damaged.
            (settings.n_threads, settings.max_frame_delay, settings.all_layers) = (2, 2, 0);
            settings.frame_size_limit = step.limits().max_pixels.min(u32::MAX.into()) as u32;
            dav1d_open(Some(NonNull::from(&mut decoder.0)), Some(NonNull::from(settings)))
        };
        if status.0 == 0 { Ok(decoder) } else { Err(Error::failed("the AV1 decoder cannot start")) }
    }

    /// Decodes one temporal unit.
    pub fn decode(&mut self, unit: &[u8]) -> Result<Planes> {
        let damaged = || Error::damaged("the AV1 data is cut off or corrupt");
        let (mut data, mut picture) = (Dav1dData::default(), Dav1dPicture::default());
        // SAFETY: the context is open; the buffer was made for `unit.len()` bytes; the picture is
        // read only after success, and both are released once.
        unsafe {
            let buffer =
                NonNull::new(dav1d_data_create(Some(NonNull::from(&mut data)), unit.len().max(1)))
                    .ok_or_else(damaged)?;
            buffer.write(0);
            buffer.as_ptr().copy_from_nonoverlapping(unit.as_ptr(), unit.len());
            // Asking a second time makes it wait for the frame.
            let is_decoded = dav1d_send_data(self.0, Some(NonNull::from(&mut data))).0 == 0
                && (0..2)
                    .any(|_| dav1d_get_picture(self.0, Some(NonNull::from(&mut picture))).0 == 0);
            let planes = if is_decoded { copied(&picture) } else { None };
            dav1d_data_unref(Some(NonNull::from(&mut data)));
            dav1d_picture_unref(Some(NonNull::from(&mut picture)));
            planes.ok_or_else(damaged)
        }
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: the context came from `dav1d_open`, or is `None`.
        unsafe { dav1d_close(Some(NonNull::from(&mut self.0))) }
    }
}

/// # Safety
/// `picture` was filled in by `dav1d_get_picture` and is not yet released.
unsafe fn copied(picture: &Dav1dPicture) -> Option<Planes> {
    let (width, height, layout) = (picture.p.w as usize, picture.p.h as usize, picture.p.layout);
    let chroma = (
        if layout == 3 { width } else { width.div_ceil(2) },
        if layout == 1 { height.div_ceil(2) } else { height },
    );
    let plane = |index: usize| {
        let ((width, height), start) =
            (if index == 0 { (width, height) } else { chroma }, picture.data[index]?.cast::<u8>());
        let mut samples = Vec::with_capacity(width * height);
        for y in 0..height {
            // SAFETY: the plane has `height` rows, a stride apart, of `width` aligned samples.
            unsafe {
                let row = start.offset(y as isize * picture.stride[index.min(1)]).as_ptr();
                match picture.p.bpc {
                    8 => samples.extend(
                        slice::from_raw_parts(row, width).iter().map(|&sample| u16::from(sample)),
                    ),
                    _ => samples.extend(slice::from_raw_parts(row.cast::<u16>(), width)),
                }
            }
        }
        Some(Plane { width, samples })
    };
    // SAFETY: the header lives as long as the picture.
    let header = unsafe { picture.seq_hdr?.as_ref() };
    Some(Planes {
        size: (width, height),
        planes: (0..if layout == 0 { 1 } else { 3 }).map(plane).collect::<Option<_>>()?,
        bits: picture.p.bpc,
        matrix: header.mtrx as u16,
        is_full_range: header.color_range != 0,
        color: (header.pri as u16, header.trc as u16),
    })
}

impl Plane {
    /// The value under a pixel of the full picture, interpolated where the plane is smaller.
    fn at(&self, x: usize, y: usize, (width, height): (usize, usize)) -> f32 {
        let pair = |at: usize, own: usize, full: usize| {
            if own == full {
                (at, at)
            } else {
                (at / 2, ((at / 2 + at % 2 * 2).saturating_sub(1)).min(own - 1))
            }
        };
        let ((near_x, far_x), (near_y, far_y)) =
            (pair(x, self.width, width), pair(y, self.samples.len() / self.width, height));
        let row = |y: usize| {
            0.75 * f32::from(self.samples[y * self.width + near_x])
                + 0.25 * f32::from(self.samples[y * self.width + far_x])
        };
        0.75 * row(near_y) + 0.25 * row(far_y)
    }
}

impl Planes {
    /// Grey or RGB, in 16 bits when the frame has more than 8.
    pub fn pixels(&self) -> Result<DynamicImage> {
        let (red_share, blue_share) = match self.matrix {
            1 => (0.2126, 0.0722),
            9 => (0.2627, 0.0593),
            IDENTITY_MATRIX | 2 | 5 | 6 => (0.299, 0.114),
            12 => (0.229, 0.0793),
            other => {
                return Err(Error::unsupported(format_args!("colour matrix {other} is not read")));
            }
        };
        let unit = 2_f32.powi(self.bits - 8);
        let (black, luma_span, chroma_span) = if self.is_full_range {
            (0.0, 256.0 * unit - 1.0, 256.0 * unit - 1.0)
        } else {
            (16.0 * unit, 219.0 * unit, 224.0 * unit)
        };
        let ((width, height), channels) = (self.size, self.planes.len());
        let rgb = |index: usize| {
            let luma = (f32::from(self.planes[0].samples[index]) - black) / luma_span;
            let [_, blue, red] = &self.planes[..] else { return [luma; 3] };
            let [blue, red] =
                [blue, red].map(|plane| plane.at(index % width, index / width, self.size));
            if self.matrix == IDENTITY_MATRIX {
                return [(red - black) / luma_span, luma, (blue - black) / luma_span];
            }
            let [blue, red] = [(blue, blue_share), (red, red_share)].map(|(value, share)| {
                luma + 2.0 * (1.0 - share) * (value - 128.0 * unit) / chroma_span
            });
            [
                red,
                (luma - red_share * red - blue_share * blue) / (1.0 - red_share - blue_share),
                blue,
            ]
        };
        let values = (0..width * height).flat_map(|index| rgb(index).into_iter().take(channels));
        match self.bits {
            8 => model::from_u8(
                width as u32,
                height as u32,
                channels,
                values.map(|value| (value * 255.0 + 0.5) as u8).collect(),
            ),
            _ => model::from_u16(
                width as u32,
                height as u32,
                channels,
                values.map(|value| (value * 65535.0 + 0.5) as u16).collect(),
            ),
        }
    }
}
