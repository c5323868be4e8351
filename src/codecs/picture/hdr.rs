//! Colour spaces given by the code points of ITU-T H.273, as in HEIC, AVIF and newer PNG files.

use image::DynamicImage;
use moxcms::ColorProfile;

use crate::content::picture::Frame;

const BT2020: u16 = 9;
const DCI_P3: u16 = 11;
const DISPLAY_P3: u16 = 12;
const LINEAR: u16 = 8;
const PQ: u16 = 16;
const HLG: u16 = 18;
/// The white of paper in an HDR signal, in candelas per square metre (ITU-R BT.2408).
const REFERENCE_WHITE: f32 = 203.0;

/// HDR becomes linear light in sRGB's primaries; a wide gamut gets the profile that describes it.
pub(crate) fn interpret(frame: &mut Frame, primaries: u16, transfer: u16) {
    let profile = match primaries {
        BT2020 => Some(ColorProfile::new_bt2020()),
        DCI_P3 | DISPLAY_P3 => Some(ColorProfile::new_display_p3()),
        _ => None,
    };
    let to_light = match transfer {
        PQ => from_pq,
        HLG => from_hlg,
        LINEAR => |value| value,
        _ => {
            frame.metadata.icc = frame.metadata.icc.take().or_else(|| profile?.encode().ok());
            return;
        }
    };
    let matrix = profile.map(|profile| profile.transform_matrix(&ColorProfile::new_srgb()).v);
    let mut light = frame.pixels.to_rgba32f();
    for pixel in light.pixels_mut() {
        let own = [0, 1, 2].map(|channel| to_light(pixel[channel]));
        let mixed =
            |row: [f64; 3]| row.iter().zip(own).map(|(&share, value)| share as f32 * value).sum();
        pixel.0[..3].copy_from_slice(&matrix.map_or(own, |matrix| matrix.map(mixed)));
    }
    let light = DynamicImage::from(light);
    frame.pixels =
        if frame.pixels.color().has_alpha() { light } else { light.into_rgb32f().into() };
    frame.metadata.icc = None;
}

fn from_pq(signal: f32) -> f32 {
    let root = signal.powf(1.0 / 78.843_75);
    ((root - 0.835_937_5).max(0.0) / (18.851_563 - 18.6875 * root)).powf(1.0 / 0.159_301_76)
        * 10_000.0
        / REFERENCE_WHITE
}

/// As a display of 1000 candelas shows it.
fn from_hlg(signal: f32) -> f32 {
    let scene = if signal <= 0.5 {
        signal * signal / 3.0
    } else {
        (((signal - 0.559_910_7) / 0.178_832_77).exp() + 0.284_668_92) / 12.0
    };
    scene.powf(1.2) * 1000.0 / REFERENCE_WHITE
}

#[cfg(test)]
mod tests {
    #[test]
    fn reference_white_becomes_one() {
        assert!(
            (super::from_pq(0.58) - 1.0).abs() < 0.02 && (super::from_hlg(0.75) - 1.0).abs() < 0.02
        );
    }
}
