//! What the samples that the decoder gives mean, by the colour space that the file names.

use image::{DynamicImage, Rgba, Rgba32FImage};
use jxl::api::{
    JxlBasicInfo, JxlBitDepth, JxlColorEncoding, JxlColorProfile, JxlPrimaries,
    JxlTransferFunction, JxlWhitePoint,
};
use moxcms::ColorProfile;

use crate::codecs::picture::color::srgb_encoded;
use crate::codecs::picture::hdr::{self, CodePoints};
use crate::content::picture::{Depth, Frame, Layout, Size};

/// Code points' name for the primaries of sRGB.
const BT709: u16 = 1;
/// Linear light this far outside the range is a colour beyond sRGB, and not a ripple of compression.
const BEYOND_GAMUT: f32 = 0.02;

pub(super) enum Colors {
    /// Ready to be shown, through this profile unless they are sRGB.
    Plain { depth: Depth, icc: Option<Vec<u8>> },
    /// High dynamic range.
    Signalled { depth: Depth, points: CodePoints },
    /// Lossy data cannot be decoded to an ICC profile. As linear light it loses no colour.
    Light { depth: Depth },
    /// CMYK, with its profile.
    Inks(Vec<u8>),
}

impl Colors {
    pub fn of(info: &JxlBasicInfo, profile: &JxlColorProfile) -> Self {
        let is_deep = info.bit_depth.bits_per_sample() > 8;
        let depth = if is_deep { Depth::Sixteen } else { Depth::Eight };

        let is_converted = !info.uses_original_profile && !profile.can_output_to();
        if is_converted && profile.channels() == 1 {
            return Self::Plain { depth, icc: None };
        }
        if is_converted && !profile.is_cmyk() {
            return Self::Light { depth };
        }

        let encoding = match profile {
            JxlColorProfile::Icc(icc) if profile.is_cmyk() => return Self::Inks(icc.clone()),
            JxlColorProfile::Icc(icc) => return Self::Plain { depth, icc: Some(icc.clone()) },
            JxlColorProfile::Simple(encoding) => encoding,
        };

        let is_float = matches!(info.bit_depth, JxlBitDepth::Float { .. });
        let (depth, transfer) = match profile.transfer_function() {
            Some(JxlTransferFunction::PQ) => (Depth::Sixteen, hdr::PQ),
            Some(JxlTransferFunction::HLG) => (Depth::Sixteen, hdr::HLG),
            Some(JxlTransferFunction::Linear) if is_float => (Depth::Float, hdr::LINEAR),
            _ if is_srgb(encoding) => return Self::Plain { depth, icc: None },
            _ => return Self::Plain { depth, icc: profile.try_as_icc().map(|icc| icc.to_vec()) },
        };
        Self::Signalled { depth, points: CodePoints { primaries: primaries(encoding), transfer } }
    }

    /// What the decoder is asked for.
    pub fn decoded_depth(&self) -> Depth {
        match *self {
            Self::Plain { depth, .. } | Self::Signalled { depth, .. } => depth,
            Self::Light { .. } => Depth::Float,
            Self::Inks(_) => Depth::Eight,
        }
    }

    pub fn interpret(&self, frame: &mut Frame) {
        match self {
            Self::Plain { icc, .. } => frame.metadata.icc = icc.clone(),
            Self::Signalled { points, .. } => hdr::interpret(frame, *points),
            Self::Light { depth } => encode_light(frame, *depth),
            Self::Inks(_) => {}
        }
    }
}

fn is_srgb(encoding: &JxlColorEncoding) -> bool {
    use JxlColorEncoding::{GrayscaleColorSpace, RgbColorSpace};
    use {JxlTransferFunction::SRGB, JxlWhitePoint::D65};

    match encoding {
        RgbColorSpace { white_point: D65, transfer_function: SRGB, primaries, .. } => {
            *primaries == JxlPrimaries::SRGB
        }
        GrayscaleColorSpace { white_point: D65, transfer_function: SRGB, .. } => true,
        _ => false,
    }
}

fn primaries(encoding: &JxlColorEncoding) -> u16 {
    match encoding {
        JxlColorEncoding::RgbColorSpace { primaries: JxlPrimaries::BT2100, .. } => hdr::BT2020,
        JxlColorEncoding::RgbColorSpace { primaries: JxlPrimaries::P3, .. } => hdr::DISPLAY_P3,
        _ => BT709,
    }
}

/// Interleaved grey or RGB, with or without alpha.
pub(super) fn from_floats((width, height): Size, channels: usize, samples: &[f32]) -> DynamicImage {
    let mut light = Rgba32FImage::new(width, height);
    for (pixel, samples) in light.pixels_mut().zip(samples.chunks_exact(channels)) {
        pixel.0 = match *samples {
            [grey] => [grey, grey, grey, 1.0],
            [grey, alpha] => [grey, grey, grey, alpha],
            [red, green, blue] => [red, green, blue, 1.0],
            _ => [samples[0], samples[1], samples[2], samples[3]],
        };
    }

    let has_alpha = channels.is_multiple_of(2);
    Layout { has_color: true, has_alpha, depth: Depth::Float }.recast(light.into())
}

/// From linear light to sRGB, or to the primaries of BT.2020 if a colour lies beyond that.
fn encode_light(frame: &mut Frame, depth: Depth) {
    let layout = Layout { depth, ..Layout::of(&frame.pixels) };
    let mut light = std::mem::take(&mut frame.pixels).into_rgba32f();

    let gamut = -BEYOND_GAMUT..=1.0 + BEYOND_GAMUT;
    if !light.iter().all(|value| gamut.contains(value)) {
        let srgb = ColorProfile::new_srgb();
        let mut wide = ColorProfile::new_bt2020();
        wide.cicp = None;
        for curve in [&mut wide.red_trc, &mut wide.green_trc, &mut wide.blue_trc] {
            curve.clone_from(&srgb.green_trc);
        }

        let matrix = srgb.transform_matrix(&wide).v;
        for Rgba([colors @ .., _]) in light.pixels_mut() {
            *colors = matrix.map(|row| hdr::dot_product(row, *colors));
        }
        frame.metadata.icc = hdr::to_icc(&wide);
    }

    for Rgba([colors @ .., _]) in light.pixels_mut() {
        *colors = colors.map(srgb_encoded);
    }
    frame.pixels = layout.recast(light.into());
}
