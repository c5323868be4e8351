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

use super::planes::{Plane, Planes};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::picture::hdr::CodePoints;

const SUCCESS: i32 = 0;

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
        settings.n_threads = 2;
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

    pub fn decode(&mut self, temporal_unit: &[u8]) -> Result<Planes> {
        let mut data = Dav1dData::default();
        let mut picture = Dav1dPicture::default();

        // SAFETY: the context is open; the buffer was made for the unit's bytes, and at least one;
        // the picture is read only after success, and both are released once.
        unsafe {
            let buffer = dav1d_data_create(pointer(&mut data), temporal_unit.len().max(1));
            let buffer = NonNull::new(buffer).ok_or_else(damaged)?;
            buffer.write(0);
            buffer.as_ptr().copy_from_nonoverlapping(temporal_unit.as_ptr(), temporal_unit.len());

            // Asking a second time makes it wait for the frame.
            let is_decoded = dav1d_send_data(self.0, pointer(&mut data)).0 == SUCCESS
                && (0..2).any(|_| dav1d_get_picture(self.0, pointer(&mut picture)).0 == SUCCESS);
            let planes = if is_decoded { copy_planes(&picture) } else { None };

            dav1d_data_unref(pointer(&mut data));
            dav1d_picture_unref(pointer(&mut picture));
            planes.ok_or_else(damaged)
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

/// # Safety
/// `picture` was filled in by `dav1d_get_picture` and is not yet released.
unsafe fn copy_planes(picture: &Dav1dPicture) -> Option<Planes> {
    // SAFETY: the header and the planes live as long as the picture.
    unsafe {
        let header = picture.seq_hdr?.as_ref();
        let chroma = match picture.p.layout {
            DAV1D_PIXEL_LAYOUT_I400 => None,
            _ => Some([copy_plane(picture, 1)?, copy_plane(picture, 2)?]),
        };

        Some(Planes {
            luma: copy_plane(picture, 0)?,
            chroma,
            bits: picture.p.bpc,
            matrix: header.mtrx as u16,
            is_full_range: header.color_range != 0,
            signalled: CodePoints { primaries: header.pri as u16, transfer: header.trc as u16 },
        })
    }
}

/// # Safety
/// As for `copy_planes`.
unsafe fn copy_plane(picture: &Dav1dPicture, index: usize) -> Option<Plane> {
    let is_chroma = index > 0;
    let mut width = picture.p.w as usize;
    let mut height = picture.p.h as usize;
    if is_chroma && picture.p.layout != DAV1D_PIXEL_LAYOUT_I444 {
        width = width.div_ceil(2);
    }
    if is_chroma && picture.p.layout == DAV1D_PIXEL_LAYOUT_I420 {
        height = height.div_ceil(2);
    }

    let start = picture.data[index]?.cast::<u8>();
    let stride = picture.stride[usize::from(is_chroma)];
    let mut samples = Vec::with_capacity(width * height);
    for y in 0..height {
        // SAFETY: the plane has `height` rows, a stride apart, of `width` aligned samples.
        unsafe {
            let row = start.offset(y as isize * stride).as_ptr();
            if picture.p.bpc == 8 {
                samples.extend(slice::from_raw_parts(row, width).iter().copied().map(u16::from));
            } else {
                samples.extend(slice::from_raw_parts(row.cast::<u16>(), width));
            }
        }
    }
    Some(Plane { width, height, samples })
}
