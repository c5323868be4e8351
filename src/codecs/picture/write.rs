//! The table of encoders, and what each format holds.

use rayon::prelude::*;

use super::animation::{self, StartTrack};
#[cfg(feature = "modern-pictures")]
use super::modern::{avif, jxl};
use super::palette::Dithering;
use super::{bmp, gif, icon, jpeg, netpbm, png, simple, tiff, webp};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::*;
use crate::content::picture::{Depth, Picture, Size};

const DEFAULT_QUALITY: u8 = 85;

/// What a format can take; `prepare` removes the rest before its encoder runs.
#[derive(Clone, Copy)]
pub(crate) struct Holds {
    pub alpha: bool,
    pub grey: bool,
    /// The most. A format of `Float` takes nothing else.
    pub depth: Depth,
    pub profile: bool,
    pub exif: bool,
    pub xmp: bool,
    pub dpi: bool,
    pub animation: bool,
    pub pages: bool,
    /// Its encoder trades quality for size.
    pub quality: bool,
}

impl Holds {
    const RGB: Self = Self {
        alpha: false,
        grey: false,
        depth: Depth::Eight,
        profile: false,
        exif: false,
        xmp: false,
        dpi: false,
        animation: false,
        pages: false,
        quality: false,
    };
    pub(super) const RGBA: Self = Self { alpha: true, ..Self::RGB };
    const TAGGED: Self = Self { profile: true, exif: true, xmp: true, ..Self::RGBA };
    const PNG: Self = Self { grey: true, depth: Depth::Sixteen, dpi: true, ..Self::TAGGED };
    const NETPBM: Self = Self { grey: true, depth: Depth::Sixteen, ..Self::RGB };
}

/// How to write a picture.
#[derive(Clone, Copy)]
pub(crate) struct Encoding {
    pub format: Format,
    /// From 1 to 100.
    pub quality: u8,
    pub lossless: bool,
    /// The file is read once and thrown away, so speed counts for more than size.
    pub is_temporary: bool,
    /// Size counts for more than speed, and unless it is lossless, for more than what does not show.
    pub optimize: bool,
    /// The source has a palette or one bit a pixel, and so should the result.
    pub keeps_palette: bool,
    /// An optimized picture gets no more colours than this, even if that shows.
    pub most_colors: Option<usize>,
    /// A JPEG file shows coarsely at first, and then finer.
    pub is_progressive: bool,
    /// Whether JPEG stores colour at half the resolution, if the quality is not to decide.
    pub subsamples: Option<bool>,
}

impl Encoding {
    /// For a file to keep, at the default quality.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            quality: DEFAULT_QUALITY,
            lossless: false,
            is_temporary: false,
            optimize: false,
            keeps_palette: false,
            most_colors: None,
            is_progressive: false,
            subsamples: None,
        }
    }

    #[cfg(feature = "pdf")]
    pub fn temporary(format: Format) -> Self {
        Self { is_temporary: true, ..Self::new(format) }
    }

    pub fn with_quality(self, quality: Option<u8>) -> Self {
        Self { quality: quality.unwrap_or(self.quality), ..self }
    }

    pub(super) fn dithering(self) -> Dithering {
        if self.optimize { Dithering::InGradients } else { Dithering::Everywhere }
    }
}

struct Writer {
    formats: &'static [Format],
    holds: Holds,
    encode: fn(&Context, &Picture, Encoding) -> Result<Vec<u8>>,
}

static WRITERS: &[Writer] = &[
    Writer { formats: &[PNG], holds: Holds::PNG, encode: png::encode },
    Writer {
        formats: &[APNG],
        holds: Holds { animation: true, ..Holds::PNG },
        encode: animation::encode,
    },
    Writer {
        formats: &[JPEG],
        holds: Holds { alpha: false, depth: Depth::Eight, quality: true, ..Holds::PNG },
        encode: jpeg::encode,
    },
    Writer {
        formats: &[WEBP],
        holds: Holds { animation: true, quality: true, ..Holds::TAGGED },
        encode: webp::encode,
    },
    Writer {
        formats: &[GIF],
        holds: Holds { animation: true, ..Holds::RGBA },
        encode: animation::encode,
    },
    Writer { formats: &[TIFF], holds: Holds { pages: true, ..Holds::PNG }, encode: tiff::encode },
    Writer { formats: &[ICNS], holds: Holds::RGBA, encode: icon::encode_icns },
    #[cfg(feature = "modern-pictures")]
    Writer {
        formats: &[AVIF],
        holds: Holds { quality: true, ..Holds::TAGGED },
        encode: avif::encode,
    },
    #[cfg(feature = "modern-pictures")]
    Writer {
        formats: &[JXL],
        holds: Holds { depth: Depth::Sixteen, profile: false, quality: true, ..Holds::TAGGED },
        encode: jxl::encode,
    },
    Writer { formats: &[ICO], holds: Holds::RGBA, encode: icon::encode_ico },
    Writer { formats: &[BMP], holds: Holds::RGBA, encode: bmp::encode },
    Writer { formats: &[QOI, TGA], holds: Holds::RGBA, encode: simple::encode },
    Writer { formats: &[PNM, PPM, PGM, PBM], holds: Holds::NETPBM, encode: netpbm::encode },
    Writer {
        formats: &[PAM],
        holds: Holds { alpha: true, ..Holds::NETPBM },
        encode: netpbm::encode,
    },
    Writer {
        formats: &[EXR],
        holds: Holds { depth: Depth::Float, ..Holds::RGBA },
        encode: simple::encode,
    },
    Writer {
        formats: &[HDR],
        holds: Holds { depth: Depth::Float, ..Holds::RGB },
        encode: simple::encode,
    },
];

/// Whether the format's encoder has a slower way to a smaller file.
pub(crate) fn can_optimize(format: Format) -> bool {
    matches!(format, APNG | AVIF | BMP | GIF | JPEG | JXL | PNG | TIFF | WEBP)
}

/// The encoders that take an animation a frame at a time.
pub(super) fn track_of(format: Format) -> Result<StartTrack> {
    match format {
        APNG => Ok(png::start_track),
        GIF => Ok(gif::start_track),
        WEBP => Ok(webp::start_track),
        _ => Err(Error::unsupported(format_args!("{format} is not written as an animation"))),
    }
}

pub(crate) fn writable() -> Vec<Format> {
    WRITERS.iter().flat_map(|writer| writer.formats).copied().collect()
}

fn writer(format: Format) -> Result<&'static Writer> {
    let found = WRITERS.iter().find(|writer| writer.formats.contains(&format));
    found.ok_or_else(|| Error::unsupported(format_args!("{format} is not written")))
}

pub(crate) fn holds(format: Format) -> Result<Holds> {
    Ok(writer(format)?.holds)
}

/// The file for a picture that was prepared for this format.
pub(crate) fn encode(context: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    (writer(encoding.format)?.encode)(context, picture, encoding)
}

/// Refuses a picture whose sides the format's header cannot state.
pub(super) fn check_sides(format: Format, (width, height): Size, longest: u32) -> Result<()> {
    if width.max(height) <= longest {
        return Ok(());
    }

    let cause =
        format!("{format} holds {longest} pixels a side at most, and this is {width}x{height}");
    Err(Error::limit(cause, format!("add --resize {longest}x{longest}, or choose png")))
}

/// Maps in order. The pieces never depend on the threads, so neither do the bytes written.
pub(super) fn map_pieces<T: Sync, R: Send>(
    context: &Context,
    pieces: &[T],
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let unless_cancelled = |piece| {
        context.checkpoint()?;
        work(piece)
    };

    if context.threads > 1 && pieces.len() > 2 {
        pieces.par_iter().map(unless_cancelled).collect()
    } else {
        pieces.iter().map(unless_cancelled).collect()
    }
}

#[cfg(test)]
mod tests {
    use image::{Rgba, RgbaImage};

    use super::*;
    use crate::base::environment::Environment;
    use crate::codecs::picture::prepare::{self, Preparation};
    use crate::codecs::picture::{ReadSettings, decode_bytes};
    use crate::content::picture::{Frame, Metadata};

    #[test]
    fn whatever_is_written_is_read_back() {
        let environment = Environment::default();
        let context = environment.context();
        let white = Frame::new(RgbaImage::from_pixel(16, 16, Rgba([255; 4])), Metadata::default());

        for format in writable() {
            let preparation = Preparation::plain(format);
            let frame =
                prepare::frame(&context, white.clone(), holds(format).unwrap(), &preparation);
            let bytes = encode(&context, &frame.unwrap().into(), Encoding::new(format)).unwrap();

            let back = decode_bytes(&context, format, &bytes, &ReadSettings::default()).unwrap();
            assert_eq!(back.first().size(), (16, 16), "{format}");
            assert!(back.first().pixels.to_rgba8().iter().all(|&level| level > 250), "{format}");
        }
        assert_eq!(environment.losses(), []);
    }
}
