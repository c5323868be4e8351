//! WebP, through libwebp. All of this file's `unsafe` is calls into that C library.

use std::ffi::{CStr, c_int};
use std::{ptr, slice};

use image::DynamicImage;
use libwebp_sys::*;

use super::{Encoding, admit, check_sides};
use crate::base::error::{Error, Result};
use crate::base::format::Format;
use crate::content::picture as model;
use crate::content::picture::{Frame, Metadata, Picture};
use crate::engine::step::Step;

const LONGEST_SIDE: u32 = 16_383;
/// Twice as fast as libwebp's default, for files of about the same size.
const EFFORT: c_int = 2;

/// Frees a C object when it goes out of scope.
struct Owned<T>(*mut T, unsafe extern "C" fn(*mut T));

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from the constructor that belongs to this destructor, or is
        // null, which libwebp's destructors accept.
        unsafe { self.1(self.0) }
    }
}

fn view(bytes: &[u8]) -> WebPData {
    WebPData { bytes: bytes.as_ptr(), size: bytes.len() }
}

fn chunk<'a>(file: &'a [u8], wanted: &[u8]) -> Option<&'a [u8]> {
    let mut rest = file.get(12..)?;
    loop {
        let size = u32::from_le_bytes(*rest.get(4..)?.first_chunk()?) as usize;
        if rest.starts_with(wanted) {
            return rest[8..].get(..size);
        }
        rest = rest[8..].get(size.checked_next_multiple_of(2)?..)?;
    }
}

pub(crate) fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let damaged = || Error::damaged("the WebP data is cut off or corrupt");
    let (icc, xmp) =
        (chunk(bytes, b"ICCP").map(<[u8]>::to_vec), chunk(bytes, b"XMP ").map(<[u8]>::to_vec));
    let metadata = Metadata { icc, xmp, ..Metadata::default() }.with_exif(chunk(bytes, b"EXIF"));
    let (mut width, mut height) = (0, 0);
    // SAFETY: the pointer and length are a slice's.
    if unsafe { WebPGetInfo(bytes.as_ptr(), bytes.len(), &mut width, &mut height) } == 0 {
        return Err(damaged());
    }
    admit(step, (width as u32, height as u32), 1)?;
    // SAFETY: `bytes` outlives the decoder, and null options mean the defaults (straight RGBA).
    let decoder = Owned(
        unsafe { WebPAnimDecoderNewInternal(&view(bytes), ptr::null(), WebPGetDemuxABIVersion()) },
        WebPAnimDecoderDelete,
    );
    let mut info = WebPAnimInfo::default();
    // SAFETY: a null decoder is reported as failure.
    if unsafe { WebPAnimDecoderGetInfo(decoder.0, &mut info) } == 0 {
        return Err(damaged());
    }
    let (width, height) = (info.canvas_width, info.canvas_height);
    step.check_pixels(width.into(), height.into(), info.frame_count.into())?;
    let (mut frames, mut shown_until) = (Vec::new(), 0);
    for _ in 0..info.frame_count {
        admit(step, (width, height), 1)?;
        let (mut canvas, mut end_ms) = (ptr::null_mut(), 0);
        // SAFETY: on success `canvas` points to the whole RGBA canvas until the next call.
        let samples = unsafe {
            if WebPAnimDecoderGetNext(decoder.0, &mut canvas, &mut end_ms) == 0 {
                return Err(damaged());
            }
            slice::from_raw_parts(canvas, width as usize * height as usize * 4).to_vec()
        };
        let mut pixels = model::from_u8(width, height, 4, samples)?;
        if info.frame_count == 1 && !super::prepare::is_translucent(&pixels) {
            pixels = pixels.into_rgb8().into();
        }
        let delay_ms = end_ms.abs_diff(std::mem::replace(&mut shown_until, end_ms));
        frames.push(Frame { delay_ms, ..Frame::new(pixels, metadata.clone()) });
    }
    Picture::animation(frames, info.loop_count)
}

pub(crate) fn encode(step: &Step, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let first = &picture.frames[0];
    check_sides(step, (first.pixels.width(), first.pixels.height()), LONGEST_SIDE)?;
    let mut config = WebPConfig::new().map_err(|()| failed())?;
    // In lossless mode, libwebp takes the quality for an effort.
    config.quality = if encoding.lossless { 50.0 } else { encoding.quality.into() };
    (config.lossless, config.exact) = (encoding.lossless.into(), encoding.lossless.into());
    (config.method, config.thread_level) = (EFFORT, (step.threads > 1).into());
    let bytes = match picture.frames.len() {
        1 => still(&first.pixels, &config)?,
        _ => animation(step, picture, &config)?,
    };
    with_metadata(bytes, &first.metadata)
}

fn failed() -> Error {
    Error::failed("the WebP encoder failed").with_hint("try a lower --quality, or --resize")
}

fn check(succeeded: c_int) -> Result<()> {
    if succeeded == 0 { Err(failed()) } else { Ok(()) }
}

/// Runs `work` on 8-bit RGB or RGBA pixels in libwebp's form.
fn with_imported(
    pixels: &DynamicImage,
    keep_rgb: bool,
    work: impl FnOnce(&mut WebPPicture) -> c_int,
) -> Result<()> {
    let mut imported = WebPPicture::new().map_err(|()| failed())?;
    (imported.width, imported.height, imported.use_argb) =
        (pixels.width() as c_int, pixels.height() as c_int, keep_rgb.into());
    let stride = imported.width * c_int::from(pixels.color().bytes_per_pixel());
    let import =
        if pixels.color().has_alpha() { WebPPictureImportRGBA } else { WebPPictureImportRGB };
    assert!(pixels.color().bytes_per_pixel() >= 3, "WebP frames are prepared as RGB or RGBA");
    // SAFETY: the buffer has `height` rows of `stride` bytes, and each pixel the channels imported.
    let outcome = check(unsafe { import(&mut imported, pixels.as_bytes().as_ptr(), stride) })
        .and_then(|()| check(work(&mut imported)));
    // SAFETY: the picture was initialized, and is not used again.
    unsafe { WebPPictureFree(&mut imported) };
    outcome
}

fn still(pixels: &DynamicImage, config: &WebPConfig) -> Result<Vec<u8>> {
    unsafe extern "C" fn collect(
        data: *const u8,
        size: usize,
        picture: *const WebPPicture,
    ) -> c_int {
        if size > 0 {
            // SAFETY: libwebp passes `size` bytes, and the picture whose `custom_ptr` is set below.
            unsafe {
                (*(*picture).custom_ptr.cast::<Vec<u8>>()).extend(slice::from_raw_parts(data, size))
            };
        }
        1
    }
    let mut bytes = Vec::new();
    with_imported(pixels, config.lossless != 0, |imported| {
        imported.writer = Some(collect);
        imported.custom_ptr = (&raw mut bytes).cast();
        // SAFETY: both structs are initialized, and `bytes` outlives the call.
        unsafe { WebPEncode(config, imported) }
    })?;
    Ok(bytes)
}

/// Each frame replaces the part of the canvas that changed, so every frame and delay is kept.
fn animation(step: &Step, picture: &Picture, config: &WebPConfig) -> Result<Vec<u8>> {
    let indexes: Vec<usize> = (0..picture.frames.len()).collect();
    let parts = super::map_pieces(step, &indexes, |&index| {
        let (left, top, pixels) = model::changed_part(&picture.frames, index);
        Ok((left, top, still(&pixels, config)?))
    })?;
    let looping =
        WebPMuxAnimParams { bgcolor: 0, loop_count: picture.plays().min(u16::MAX.into()) as c_int };
    // SAFETY: the muxer borrows the parts, which outlive it; a null one is reported as failure.
    unsafe {
        let muxer = Owned(WebPNewInternal(WebPGetMuxABIVersion()), WebPMuxDelete);
        for ((left, top, bytes), frame) in parts.iter().zip(&picture.frames) {
            let stored = WebPMuxFrameInfo {
                bitstream: view(bytes),
                x_offset: *left as c_int,
                y_offset: *top as c_int,
                duration: frame.delay_ms.min(0xFF_FFFF) as c_int,
                id: WebPChunkId::WEBP_CHUNK_ANMF,
                dispose_method: WebPMuxAnimDispose::WEBP_MUX_DISPOSE_NONE,
                blend_method: WebPMuxAnimBlend::WEBP_MUX_NO_BLEND,
                pad: [0],
            };
            check(is_ok(WebPMuxPushFrame(muxer.0, &stored, 0)))?;
        }
        check(is_ok(WebPMuxSetAnimationParams(muxer.0, &looping)))?;
        assembled(|data| is_ok(WebPMuxAssemble(muxer.0, data)))
    }
}

fn is_ok(status: WebPMuxError) -> c_int {
    (status == WebPMuxError::WEBP_MUX_OK).into()
}

fn with_metadata(bytes: Vec<u8>, metadata: &Metadata) -> Result<Vec<u8>> {
    let blocks: [(&CStr, _); 3] =
        [(c"ICCP", &metadata.icc), (c"EXIF", &metadata.exif), (c"XMP ", &metadata.xmp)];
    let blocks: Vec<_> =
        blocks.into_iter().filter_map(|(name, block)| Some((name, block.as_ref()?))).collect();
    if blocks.is_empty() {
        return Ok(bytes);
    }
    // SAFETY: the muxer borrows `bytes` and the blocks, which outlive it; null is reported as failure.
    unsafe {
        let muxer =
            Owned(WebPMuxCreateInternal(&view(&bytes), 0, WebPGetMuxABIVersion()), WebPMuxDelete);
        for (name, block) in blocks {
            check(is_ok(WebPMuxSetChunk(muxer.0, name.as_ptr(), &view(block), 0)))?;
        }
        assembled(|data| is_ok(WebPMuxAssemble(muxer.0, data)))
    }
}

fn assembled(assemble: impl FnOnce(&mut WebPData) -> c_int) -> Result<Vec<u8>> {
    let mut data = WebPData { bytes: ptr::null(), size: 0 };
    check(assemble(&mut data))?;
    // SAFETY: on success libwebp has allocated `size` bytes, which are ours to free.
    unsafe {
        let bytes = slice::from_raw_parts(data.bytes, data.size).to_vec();
        WebPFree(data.bytes.cast_mut().cast());
        Ok(bytes)
    }
}
