//! Writing WebP: the encoder makes the bitstreams, and the muxer adds frames and metadata.

use std::ffi::{CStr, c_int};
use std::marker::PhantomData;
use std::{cmp, ptr, slice};

use image::{ColorType, DynamicImage};
use libwebp_sys::*;

use super::{Owned, view};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::picture::Encoding;
use crate::codecs::picture::animation::{self, Patch, Track};
use crate::codecs::picture::likeness::is_drawing;
use crate::codecs::picture::write::{check_sides, map_pieces};
use crate::content::picture::{Frame, Metadata, Picture};

const LONGEST_SIDE: u32 = 16_383;
/// A frame's duration has 24 bits.
const LONGEST_DELAY_MS: u32 = 0xFF_FFFF;
/// The muxer's `copy_data`: it keeps pointers to what it is given.
const BORROW: c_int = 0;

struct Effort {
    method: c_int,
    /// In lossless mode, libwebp takes the quality for an effort.
    lossless: f32,
}

/// Twice as fast as libwebp's default, for files of about the same size.
const QUICK: Effort = Effort { method: 2, lossless: 50.0 };
/// With an effort of 100, it would try every transform in turn.
const THOROUGH: Effort = Effort { method: 6, lossless: 80.0 };

pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    if picture.frames.len() > 1 {
        return animation::encode(context, picture, encoding);
    }

    let Frame { pixels, metadata, .. } = picture.first();
    check_sides(encoding.format, picture.first().size(), LONGEST_SIDE)?;

    let mut file = still(context, pixels, encoding)?;
    let suits_lossless = encoding.keeps_palette || (encoding.optimize && is_drawing(pixels));
    if suits_lossless && !encoding.lossless {
        let exact = still(context, pixels, Encoding { lossless: true, ..encoding })?;
        file = cmp::min_by_key(exact, file, Vec::len);
    }
    with_metadata(file, metadata)
}

fn config(context: &Context, encoding: Encoding) -> Result<WebPConfig> {
    let effort = if encoding.optimize { THOROUGH } else { QUICK };

    let mut config = WebPConfig::new().map_err(|()| failed())?;
    config.quality = if encoding.lossless { effort.lossless } else { encoding.quality.into() };
    config.lossless = encoding.lossless.into();
    config.exact = encoding.lossless.into();
    config.method = effort.method;
    config.thread_level = (context.threads > 1).into();
    Ok(config)
}

fn failed() -> Error {
    Error::failed("the WebP encoder failed").with_hint("try a lower --quality, or --resize")
}

fn still(context: &Context, pixels: &DynamicImage, encoding: Encoding) -> Result<Vec<u8>> {
    let config = &config(context, encoding)?;
    let import = match pixels.color() {
        ColorType::Rgb8 => WebPPictureImportRGB,
        ColorType::Rgba8 => WebPPictureImportRGBA,
        _ => return Err(failed()),
    };

    let mut file = Vec::<u8>::new();
    let mut picture = WebPPicture::new().map_err(|()| failed())?;
    picture.width = pixels.width() as c_int;
    picture.height = pixels.height() as c_int;
    picture.use_argb = config.lossless;
    picture.writer = Some(append_to_file);
    picture.custom_ptr = (&raw mut file).cast();

    let stride = picture.width * c_int::from(pixels.color().bytes_per_pixel());
    // SAFETY: the buffer has `height` rows of `stride` bytes, and each pixel the channels imported.
    // Both structs are initialized, `file` outlives the calls, and the picture is freed once.
    let succeeded = unsafe {
        let succeeded = import(&mut picture, pixels.as_bytes().as_ptr(), stride) != 0
            && WebPEncode(config, &mut picture) != 0;
        WebPPictureFree(&mut picture);
        succeeded
    };

    if succeeded { Ok(file) } else { Err(failed()) }
}

/// # Safety
/// `data` has `size` bytes, and the picture's `custom_ptr` points to a `Vec<u8>`.
unsafe extern "C" fn append_to_file(
    data: *const u8,
    size: usize,
    picture: *const WebPPicture,
) -> c_int {
    if size > 0 {
        // SAFETY: libwebp passes `size` bytes, and the picture that `still` has set up.
        unsafe {
            let file = &mut *(*picture).custom_ptr.cast::<Vec<u8>>();
            file.extend(slice::from_raw_parts(data, size));
        }
    }
    true.into()
}

pub(crate) fn start_track(first: &Frame, plays: u32, encoding: Encoding) -> Result<Box<dyn Track>> {
    check_sides(encoding.format, first.size(), LONGEST_SIDE)?;

    let metadata = first.metadata.clone();
    Ok(Box::new(Animation { metadata, plays, encoding, frames: Vec::new() }))
}

struct Animation {
    metadata: Metadata,
    plays: u32,
    encoding: Encoding,
    frames: Vec<EncodedFrame>,
}

struct EncodedFrame {
    left: u32,
    top: u32,
    delay_ms: u32,
    blend: WebPMuxAnimBlend,
    bitstream: Vec<u8>,
}

impl Track for Animation {
    fn to_canvas(&self, _: &Context, pixels: DynamicImage) -> DynamicImage {
        pixels.into_rgba8().into()
    }

    fn append(&mut self, context: &Context, patches: &[Patch]) -> Result<()> {
        let frames = map_pieces(context, patches, |patch| self.compressed(context, patch))?;
        self.frames.extend(frames);
        Ok(())
    }

    fn finish(self: Box<Self>, _: &Context) -> Result<Vec<u8>> {
        let mut muxer = Muxer::empty();
        for frame in &self.frames {
            muxer.push_frame(frame)?;
        }
        muxer.set_plays(self.plays)?;

        with_metadata(muxer.assemble()?, &self.metadata)
    }
}

impl Animation {
    /// The smallest of the forms that suit the patch. Lossy data would blur the edges of an
    /// overlay's holes, and for a drawing is often larger than exact data.
    fn compressed(&self, context: &Context, patch: &Patch) -> Result<EncodedFrame> {
        let exact = Encoding { lossless: true, ..self.encoding };
        let exact_form = patch.overlay.as_ref().unwrap_or(&patch.pixels);
        let suits_lossless = self.encoding.lossless || is_drawing(exact_form);

        let mut forms = Vec::new();
        if let Some(overlay) = patch.overlay.as_ref().filter(|_| suits_lossless) {
            forms.push((overlay, exact, WebPMuxAnimBlend::WEBP_MUX_BLEND));
        }
        if suits_lossless && !patch.is_sparse() {
            forms.push((&patch.pixels, exact, WebPMuxAnimBlend::WEBP_MUX_NO_BLEND));
        }
        if !self.encoding.lossless {
            forms.push((&patch.pixels, self.encoding, WebPMuxAnimBlend::WEBP_MUX_NO_BLEND));
        }

        let &Patch { left, top, delay_ms, .. } = patch;
        let mut frames = Vec::new();
        for (pixels, encoding, blend) in forms {
            let bitstream = still(context, pixels, encoding)?;
            frames.push(EncodedFrame { left, top, delay_ms, blend, bitstream });
        }
        frames.into_iter().min_by_key(|frame| frame.bitstream.len()).ok_or_else(failed)
    }
}

fn with_metadata(file: Vec<u8>, metadata: &Metadata) -> Result<Vec<u8>> {
    let chunks = [(c"ICCP", &metadata.icc), (c"EXIF", &metadata.exif), (c"XMP ", &metadata.xmp)];
    if chunks.iter().all(|(_, payload)| payload.is_none()) {
        return Ok(file);
    }

    let mut muxer = Muxer::of(&file);
    for (four_cc, payload) in chunks {
        if let Some(payload) = payload {
            muxer.set_chunk(four_cc, payload)?;
        }
    }
    muxer.assemble()
}

/// It borrows all that it is given. A null one is reported as failure by each call.
struct Muxer<'a> {
    inner: Owned<WebPMux>,
    borrowed: PhantomData<&'a [u8]>,
}

impl<'a> Muxer<'a> {
    fn empty() -> Self {
        // SAFETY: it takes nothing but the version.
        Self::owning(unsafe { WebPNewInternal(WebPGetMuxABIVersion()) })
    }

    fn of(file: &'a [u8]) -> Self {
        // SAFETY: `file` outlives the muxer.
        Self::owning(unsafe { WebPMuxCreateInternal(&view(file), BORROW, WebPGetMuxABIVersion()) })
    }

    fn owning(pointer: *mut WebPMux) -> Self {
        Self { inner: Owned { pointer, delete: WebPMuxDelete }, borrowed: PhantomData }
    }

    fn push_frame(&mut self, frame: &'a EncodedFrame) -> Result<()> {
        let info = WebPMuxFrameInfo {
            bitstream: view(&frame.bitstream),
            x_offset: frame.left as c_int,
            y_offset: frame.top as c_int,
            duration: frame.delay_ms.min(LONGEST_DELAY_MS) as c_int,
            id: WebPChunkId::WEBP_CHUNK_ANMF,
            dispose_method: WebPMuxAnimDispose::WEBP_MUX_DISPOSE_NONE,
            blend_method: frame.blend,
            pad: [0],
        };

        // SAFETY: the bitstream outlives the muxer.
        check(unsafe { WebPMuxPushFrame(self.inner.pointer, &info, BORROW) })
    }

    fn set_plays(&mut self, plays: u32) -> Result<()> {
        let loop_count = plays.min(u16::MAX.into()) as c_int;
        let parameters = WebPMuxAnimParams { bgcolor: 0, loop_count };

        // SAFETY: the parameters are copied.
        check(unsafe { WebPMuxSetAnimationParams(self.inner.pointer, &parameters) })
    }

    fn set_chunk(&mut self, four_cc: &CStr, payload: &'a [u8]) -> Result<()> {
        // SAFETY: the name is a C string, and the payload outlives the muxer.
        check(unsafe {
            WebPMuxSetChunk(self.inner.pointer, four_cc.as_ptr(), &view(payload), BORROW)
        })
    }

    fn assemble(self) -> Result<Vec<u8>> {
        let mut data = WebPData { bytes: ptr::null(), size: 0 };

        // SAFETY: on success libwebp has allocated `size` bytes, which are ours to free.
        unsafe {
            check(WebPMuxAssemble(self.inner.pointer, &mut data))?;
            let file = slice::from_raw_parts(data.bytes, data.size).to_vec();
            WebPFree(data.bytes.cast_mut().cast());
            Ok(file)
        }
    }
}

fn check(status: WebPMuxError) -> Result<()> {
    if status == WebPMuxError::WEBP_MUX_OK { Ok(()) } else { Err(failed()) }
}
