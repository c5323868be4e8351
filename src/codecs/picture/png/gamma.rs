//! The `gAMA` and `cHRM` chunks, which describe colours in a file without a profile.
//!
//! Browsers apply them and most other programs do not, and a file that has them often holds data
//! rather than colours. So the samples stay as they are, and what that changes is reported.

use std::io::Cursor;

use png::Info;

use crate::base::context::Context;
use crate::base::loss::LossKind;

const SRGB_GAMMA: f32 = 2.2;
/// The share by which a gamma must differ to be seen.
const GAMMA_TOLERANCE: f32 = 0.05;

/// The x and y of white, red, green and blue.
const SRGB_CHROMATICITIES: [(f32, f32); 4] =
    [(0.3127, 0.329), (0.64, 0.33), (0.3, 0.6), (0.15, 0.06)];
/// Wide enough for sRGB's primaries as a profile states them, adapted to D50.
const CHROMATICITY_TOLERANCE: f32 = 0.035;

pub(super) fn report(context: &Context, info: &Info) {
    if let Some(what) = unapplied(info) {
        let detail = format!("{what} not applied, so it looks different in a browser");
        context.lose(LossKind::Color, detail);
    }
}

pub(crate) fn has_own_gamma(file: &[u8]) -> bool {
    let reader = png::Decoder::new(Cursor::new(file)).read_info();
    reader.is_ok_and(|reader| unapplied(reader.info()).is_some())
}

fn unapplied(info: &Info) -> Option<String> {
    let is_overruled = info.icc_profile.is_some()
        || info.srgb.is_some()
        || info.coding_independent_code_points.is_some();
    if is_overruled {
        return None;
    }

    if let Some(exponent) = info.gama_chunk.map(|gamma| gamma.into_value())
        && exponent > 0.0
        && (exponent * SRGB_GAMMA - 1.0).abs() > GAMMA_TOLERANCE
    {
        return Some(format!("its gamma of {:.1} is", 1.0 / exponent));
    }

    let stated = info.chrm_chunk?;
    let points = [stated.white, stated.red, stated.green, stated.blue];
    let differs = points.iter().zip(SRGB_CHROMATICITIES).any(|((x, y), (srgb_x, srgb_y))| {
        (x.into_value() - srgb_x).abs().max((y.into_value() - srgb_y).abs())
            > CHROMATICITY_TOLERANCE
    });
    differs.then(|| "its own primaries are".into())
}
