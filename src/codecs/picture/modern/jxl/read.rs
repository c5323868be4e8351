//! Reading JPEG XL, through the `jxl` crate.

use image::DynamicImage;
use jxl::api::{
    AlphaMode, Endianness, Event, ExtraChannel, JxlBasicInfo, JxlColorType, JxlDataFormat,
    JxlDecoder, JxlDecoderOptions, JxlOutputBuffer, JxlParallelRunner, JxlParallelRunnerFun,
    JxlPixelFormat, ProfileLevel,
};
use rayon::prelude::*;

use super::color::{Colors, from_floats};
use super::container;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::ReadSettings;
use crate::codecs::picture::color::from_cmyk;
use crate::codecs::picture::read::admit;
use crate::content::picture::{self as model, Depth, ENDLESS, Frame, Layout, Picture, Size};

/// Frames may be larger than the canvas. They may have this many samples for each pixel allowed.
const SAMPLES_PER_PIXEL: u64 = 5;
const BYTES: JxlDataFormat = JxlDataFormat::U8 { bit_depth: 8 };

pub(crate) fn decode(context: &Context, bytes: &[u8], settings: &ReadSettings) -> Result<Picture> {
    let mut reader = Reader::open(context, bytes)?;
    let metadata = container::metadata(context, bytes, settings)?;

    let mut frames = Vec::new();
    let mut has_more = true;
    while has_more {
        admit(context, reader.size, frames.len() + 1)?;
        let Event::FrameHeader = reader.advance(None)? else { break };
        let header = reader.decoder.frame_header();
        let delay_ms = header.and_then(|header| header.duration).unwrap_or_default();

        let pixels = reader.pixels()?;
        let mut frame = Frame::new(pixels, metadata.clone()).lasting(delay_ms.round() as u32);
        reader.colors.interpret(&mut frame);

        frames.push(frame);
        has_more = reader.has_more_frames;
    }
    Picture::animation(frames, reader.plays)
}

struct Reader<'a> {
    context: &'a Context<'a>,
    decoder: JxlDecoder,
    rest: &'a [u8],
    size: Size,
    plays: u32,
    layout: Layout,
    colors: Colors,
    has_more_frames: bool,
}

impl<'a> Reader<'a> {
    /// Reads up to the first frame.
    fn open(context: &'a Context<'a>, mut rest: &'a [u8]) -> Result<Self> {
        let most_samples = context.limits().max_pixels.saturating_mul(SAMPLES_PER_PIXEL);
        let mut options = JxlDecoderOptions::default();
        options.alpha_mode = AlphaMode::Unpremultiplied;
        options.max_profile_level = ProfileLevel::Main10;
        options.sample_limit = usize::try_from(most_samples).ok();

        let mut decoder = JxlDecoder::new(options);
        decoder.process(&mut rest, None, None).map_err(|error| classify(context, error))?;
        let (Some(info), Some(profile)) = (decoder.basic_info(), decoder.embedded_color_profile())
        else {
            return Err(ends_early());
        };

        let (width, height) = info.size;
        context.check_pixels(width as u64, height as u64, 1)?;
        report_further_channels(context, info);

        let colors = Colors::of(info, profile);
        let layout = Layout {
            has_color: profile.channels() > 1,
            has_alpha: alpha_channel(info).is_some(),
            depth: colors.decoded_depth(),
        };
        let plays = info.animation.as_ref().map_or(ENDLESS, |clock| clock.num_loops);

        decoder.set_pixel_format(pixel_format(info, layout, &colors)).or_damaged()?;
        let size = (width as u32, height as u32);
        Ok(Self { context, decoder, rest, size, plays, layout, colors, has_more_frames: true })
    }

    fn advance(&mut self, buffers: Option<&mut [JxlOutputBuffer]>) -> Result<Event> {
        let mut workers = Workers(self.context.threads);
        let event = self.decoder.process(&mut self.rest, buffers, Some(&mut workers));

        match event.map_err(|error| classify(self.context, error))? {
            Event::NeedMoreInput { .. } => Err(ends_early()),
            event => Ok(event),
        }
    }

    /// Of the frame whose header has just been read.
    fn pixels(&mut self) -> Result<DynamicImage> {
        if let Colors::Inks(profile) = &self.colors {
            return self.printed(profile.clone());
        }

        let Layout { has_color, has_alpha, depth } = self.layout;
        let channels = if has_color { 3 } else { 1 } + usize::from(has_alpha);
        let (width, height) = self.size;
        let length = width as usize * height as usize * channels;

        match depth {
            Depth::Eight => model::from_u8(self.size, channels, self.samples(length)?),
            Depth::Sixteen => model::from_u16(self.size, channels, self.samples(length)?),
            Depth::Float => Ok(from_floats(self.size, channels, &self.samples(length)?)),
        }
    }

    fn samples<T: bytemuck::Pod>(&mut self, length: usize) -> Result<Vec<T>> {
        let mut samples = vec![T::zeroed(); length];
        self.fill(vec![bytemuck::cast_slice_mut(&mut samples)])?;
        Ok(samples)
    }

    /// CMYK, whose alpha comes as a plane of its own.
    fn printed(&mut self, profile: Vec<u8>) -> Result<DynamicImage> {
        let count = self.size.0 as usize * self.size.1 as usize;
        let mut inks = vec![0; count * 4];
        let mut alpha = vec![0; if self.layout.has_alpha { count } else { 0 }];
        self.fill(vec![&mut inks, &mut alpha])?;

        // The file has 255 for bare paper.
        for ink in &mut inks {
            *ink = !*ink;
        }
        let colors = from_cmyk(self.context, self.size, &inks, Some(profile))?;
        if alpha.is_empty() {
            return Ok(colors);
        }

        let mut rgba = colors.into_rgba8();
        for (pixel, alpha) in rgba.pixels_mut().zip(alpha) {
            pixel[3] = alpha;
        }
        Ok(rgba.into())
    }

    /// Decodes the frame into those planes that are not empty.
    fn fill(&mut self, planes: Vec<&mut [u8]>) -> Result<()> {
        let rows = self.size.1 as usize;
        let mut buffers = Vec::new();
        for plane in planes.into_iter().filter(|plane| !plane.is_empty()) {
            let row_bytes = plane.len() / rows;
            buffers.push(JxlOutputBuffer::new(plane, rows, row_bytes));
        }

        let Event::FrameComplete { has_more_frames } = self.advance(Some(&mut buffers))? else {
            return Err(ends_early());
        };
        self.has_more_frames = has_more_frames;
        Ok(())
    }
}

fn ends_early() -> Error {
    Error::damaged("the file ends too early")
}

fn classify(context: &Context, error: jxl::error::Error) -> Error {
    let jxl::error::Error::ImageSizeTooLarge(width, height) = error else {
        return Error::damaged(error);
    };

    // Within the limit on pixels, it is the number of channels that is too large.
    let refusal = context.check_pixels(width as u64, height as u64, 1).err();
    refusal.unwrap_or_else(|| Error::limit(error, "raise --max-pixels if you trust the file"))
}

fn alpha_channel(info: &JxlBasicInfo) -> Option<usize> {
    info.extra_channels.iter().position(|channel| channel.ec_type == ExtraChannel::Alpha)
}

fn report_further_channels(context: &Context, info: &JxlBasicInfo) {
    for channel in &info.extra_channels {
        let name = match channel.ec_type {
            // The decoder draws spot colours, and a reader may ignore what is optional.
            ExtraChannel::Alpha | ExtraChannel::Black => continue,
            ExtraChannel::SpotColor | ExtraChannel::Optional => continue,
            ExtraChannel::Depth => "a depth map",
            ExtraChannel::SelectionMask => "a selection mask",
            ExtraChannel::Thermal => "a thermal picture",
            _ => "a further channel",
        };
        context.lose(LossKind::Streams, format_args!("{name} is left out"));
    }
}

fn pixel_format(info: &JxlBasicInfo, layout: Layout, colors: &Colors) -> JxlPixelFormat {
    let has_inks = matches!(colors, Colors::Inks(_));
    let color_type = match (layout.has_color, layout.has_alpha) {
        _ if has_inks => JxlColorType::Cmyk,
        (false, false) => JxlColorType::Grayscale,
        (false, true) => JxlColorType::GrayscaleAlpha,
        (true, false) => JxlColorType::Rgb,
        (true, true) => JxlColorType::Rgba,
    };
    let samples = match layout.depth {
        Depth::Eight => BYTES,
        Depth::Sixteen => JxlDataFormat::U16 { endianness: Endianness::native(), bit_depth: 16 },
        Depth::Float => JxlDataFormat::f32(),
    };

    let mut extra_channel_format = vec![None; info.extra_channels.len()];
    if has_inks && let Some(alpha) = alpha_channel(info) {
        extra_channel_format[alpha] = Some(BYTES);
    }
    JxlPixelFormat { color_type, color_data_format: Some(samples), extra_channel_format }
}

/// Lends the decoder so many threads.
struct Workers(usize);

impl JxlParallelRunner for Workers {
    fn run(&mut self, count: usize, task: &JxlParallelRunnerFun<'_>) -> jxl::error::Result<()> {
        if self.0 > 1 {
            (0..count).into_par_iter().try_for_each(task)
        } else {
            (0..count).try_for_each(task)
        }
    }

    fn num_threads(&self) -> usize {
        self.0
    }
}
