//! Decoding AV1 frames, through rav1d. Its only interface is dav1d's C one, hence the `unsafe`.

use std::mem::MaybeUninit;
use std::ptr::NonNull;
use std::slice;

use rav1d::include::dav1d::data::Dav1dData;
use rav1d::include::dav1d::dav1d::{Dav1dContext, Dav1dSettings};
use rav1d::include::dav1d::headers::{
    DAV1D_PIXEL_LAYOUT_I400, DAV1D_PIXEL_LAYOUT_I420, DAV1D_PIXEL_LAYOUT_I444,
};
use rav1d::include::dav1d::picture::Dav1dPicture;
use rav1d::src::lib::*;

use super::planes::{Plane, Planes, Row};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::picture::hdr::CodePoints;

const SUCCESS: i32 = 0;
/// A still picture keeps no more of them busy.
const MOST_THREADS: usize = 16;

pub(super) struct Decoder(Option<Dav1dContext>);

/// A pointer as the C interface takes it.
fn pointer<T>(value: &mut T) -> Option<NonNull<T>> {
    Some(NonNull::from(value))
}

impl Decoder {
    pub fn new(context: &Context) -> Result<Self> {
        let mut settings = MaybeUninit::<Dav1dSettings>::uninit();
        // SAFETY: the call initializes the local that it is pointed to.
        let settings = unsafe {
            dav1d_default_settings(NonNull::from(&mut settings).cast());
            settings.assume_init_mut()
        };

        // With one frame at a time, rav1d 1.1 aborts the process when a tile is damaged.
        settings.n_threads = context.threads.clamp(2, MOST_THREADS) as i32;
        settings.max_frame_delay = 2;
        settings.all_layers = 0;
        settings.frame_size_limit = u32::try_from(context.limits().max_pixels).unwrap_or(u32::MAX);

        let mut decoder = Self(None);
        // SAFETY: both pointers are to locals.
        match unsafe { dav1d_open(pointer(&mut decoder.0), pointer(settings)) }.0 {
            SUCCESS => Ok(decoder),
            _ => Err(Error::failed("the AV1 decoder cannot start")),
        }
    }

    pub fn decode(&mut self, temporal_unit: &[u8]) -> Result<DecodedFrame> {
        let mut data = Dav1dData::default();
        let mut frame = DecodedFrame(Dav1dPicture::default());

        // SAFETY: the context is open; the buffer was made for the unit's bytes, and at least one;
        // and it is released once.
        unsafe {
            let buffer = dav1d_data_create(pointer(&mut data), temporal_unit.len().max(1));
            let buffer = NonNull::new(buffer).ok_or_else(damaged)?;
            buffer.write(0);
            buffer.as_ptr().copy_from_nonoverlapping(temporal_unit.as_ptr(), temporal_unit.len());

            // Asking a second time makes it wait for the frame.
            let is_decoded = dav1d_send_data(self.0, pointer(&mut data)).0 == SUCCESS
                && (0..2).any(|_| dav1d_get_picture(self.0, pointer(&mut frame.0)).0 == SUCCESS);

            dav1d_data_unref(pointer(&mut data));
            if is_decoded { Ok(frame) } else { Err(damaged()) }
        }
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        // SAFETY: the context came from `dav1d_open`, or is `None`.
        unsafe { dav1d_close(pointer(&mut self.0)) }
    }
}

fn damaged() -> Error {
    Error::damaged("the AV1 data is cut off or corrupt")
}

/// A picture that `dav1d_get_picture` has filled in. It holds its own memory.
pub(super) struct DecodedFrame(Dav1dPicture);

impl Drop for DecodedFrame {
    fn drop(&mut self) {
        // SAFETY: the picture is filled in or empty, and this is its only release.
        unsafe { dav1d_picture_unref(pointer(&mut self.0)) }
    }
}

impl DecodedFrame {
    pub fn planes(&self) -> Result<Planes<'_>> {
        // SAFETY: the header lives as long as the picture.
        let header = unsafe { self.0.seq_hdr.ok_or_else(damaged)?.as_ref() };
        let chroma = match self.0.p.layout {
            DAV1D_PIXEL_LAYOUT_I400 => None,
            _ => Some([self.plane(1)?, self.plane(2)?]),
        };

        Ok(Planes {
            luma: self.plane(0)?,
            chroma,
            bits: self.0.p.bpc,
            matrix: header.mtrx as u16,
            is_full_range: header.color_range != 0,
            signalled: CodePoints { primaries: header.pri as u16, transfer: header.trc as u16 },
        })
    }

    fn plane(&self, index: usize) -> Result<Plane<'_>> {
        let Self(picture) = self;
        let is_chroma = index > 0;

        let mut width = picture.p.w as usize;
        let mut height = picture.p.h as usize;
        if is_chroma && picture.p.layout != DAV1D_PIXEL_LAYOUT_I444 {
            width = width.div_ceil(2);
        }
        if is_chroma && picture.p.layout == DAV1D_PIXEL_LAYOUT_I420 {
            height = height.div_ceil(2);
        }

        let start = picture.data[index].ok_or_else(damaged)?.cast::<u8>();
        let stride = picture.stride[usize::from(is_chroma)];
        let mut rows = Vec::with_capacity(height);
        for y in 0..height {
            // SAFETY: the plane has `height` rows, a stride apart, of `width` aligned samples, and
            // lives as long as the picture.
            rows.push(unsafe {
                let row = start.offset(y as isize * stride).as_ptr();
                match picture.p.bpc {
                    8 => Row::Bytes(slice::from_raw_parts(row, width)),
                    _ => Row::Words(slice::from_raw_parts(row.cast(), width)),
                }
            });
        }
        Ok(Plane { width, rows })
    }
}
