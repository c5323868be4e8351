//! Colour spaces given by the code points of ITU-T H.273, as in HEIC, AVIF and newer PNG files.

use image::Rgba;
use moxcms::ColorProfile;

use crate::content::picture::{Depth, Frame, Layout};

// Colour primaries.
pub(super) const BT2020: u16 = 9;
const DCI_P3: u16 = 11;
pub(super) const DISPLAY_P3: u16 = 12;

// Transfer characteristics.
pub(super) const LINEAR: u16 = 8;
pub(super) const PQ: u16 = 16;
pub(super) const HLG: u16 = 18;

/// The white of paper in an HDR signal, in candelas per square metre (ITU-R BT.2408).
const REFERENCE_WHITE: f32 = 203.0;

pub(super) const GAIN_MAP_LEFT_OUT: &str = "the HDR gain map is left out";

#[derive(Clone, Copy)]
pub(super) struct CodePoints {
    pub primaries: u16,
    pub transfer: u16,
}

/// HDR becomes linear light in sRGB's primaries; a wide gamut gets the profile that describes it.
pub(super) fn interpret(frame: &mut Frame, points: CodePoints) {
    let gamut = match points.primaries {
        BT2020 => Some(ColorProfile::new_bt2020()),
        DCI_P3 | DISPLAY_P3 => Some(ColorProfile::new_display_p3()),
        _ => None,
    };

    match points.transfer {
        PQ => linearize(frame, from_pq, gamut),
        HLG => linearize(frame, from_hlg, gamut),
        LINEAR => linearize(frame, std::convert::identity, gamut),
        _ if frame.metadata.icc.is_some() => {}
        _ => frame.metadata.icc = gamut.as_ref().and_then(to_icc),
    }
}

/// A profile's size, which is its first field, is a multiple of four, or libpng ignores it.
pub(super) fn to_icc(profile: &ColorProfile) -> Option<Vec<u8>> {
    let mut icc = profile.encode().ok()?;
    icc.resize(icc.len().next_multiple_of(4), 0);

    *icc.first_chunk_mut()? = (icc.len() as u32).to_be_bytes();
    Some(icc)
}

/// Leaves the frame as linear light in sRGB's primaries.
pub(super) fn linearize(frame: &mut Frame, to_light: fn(f32) -> f32, gamut: Option<ColorProfile>) {
    let to_srgb = gamut.map(|profile| profile.transform_matrix(&ColorProfile::new_srgb()).v);
    let mut light = frame.pixels.to_rgba32f();

    for Rgba([colors @ .., _]) in light.pixels_mut() {
        *colors = colors.map(to_light);
        if let Some(matrix) = to_srgb {
            *colors = matrix.map(|row| dot_product(row, *colors));
        }
    }

    let layout = Layout { depth: Depth::Float, ..Layout::of(&frame.pixels) };
    frame.pixels = layout.recast(light.into());
    frame.metadata.icc = None;
}

pub(super) fn dot_product(row: [f64; 3], colors: [f32; 3]) -> f32 {
    row.iter().zip(colors).map(|(&share, color)| share as f32 * color).sum()
}

/// The perceptual quantizer of SMPTE ST 2084.
fn from_pq(signal: f32) -> f32 {
    const M1: f32 = 0.159_301_76;
    const M2: f32 = 78.843_75;
    const C1: f32 = 0.835_937_5;
    const C2: f32 = 18.851_563;
    const C3: f32 = 18.6875;
    const PEAK_CANDELAS: f32 = 10_000.0;

    let root = signal.powf(1.0 / M2);
    let share_of_peak = ((root - C1).max(0.0) / (C2 - C3 * root)).powf(1.0 / M1);
    share_of_peak * PEAK_CANDELAS / REFERENCE_WHITE
}

/// Hybrid log-gamma, as the reference display of ITU-R BT.2100 shows it.
fn from_hlg(signal: f32) -> f32 {
    const A: f32 = 0.178_832_77;
    const B: f32 = 0.284_668_92;
    const C: f32 = 0.559_910_7;
    const SYSTEM_GAMMA: f32 = 1.2;
    const PEAK_CANDELAS: f32 = 1000.0;

    let scene =
        if signal <= 0.5 { signal * signal / 3.0 } else { (((signal - C) / A).exp() + B) / 12.0 };
    scene.powf(SYSTEM_GAMMA) * PEAK_CANDELAS / REFERENCE_WHITE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reference_white_becomes_one() {
        assert!((from_pq(0.58) - 1.0).abs() < 0.02);
        assert!((from_hlg(0.75) - 1.0).abs() < 0.02);
    }
}
