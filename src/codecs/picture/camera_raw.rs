//! A camera's raw file, developed to sRGB with the white balance that it was taken with.
//!
//! Sensor data by itself looks dark and flat. It gets the tones of the camera's own preview.

use flashraw::{
    ColorSource, CorruptionPolicy, DecodeOptions, Demosaic, FlashRaw, Highlights, OutputFormat,
    RawPixelData,
};

use super::read::admit;
use super::{ReadSettings, exif, tiff};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::content::picture::{self as model, Metadata, Picture};

/// In stops: more than any camera asks for.
const MOST_BASELINE_EXPOSURE: f64 = 4.0;
/// The shares of a picture's pixels, from the darkest, at which two pictures are made equally bright.
const QUANTILES: [f64; 7] = [0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 0.98];
/// A steeper tone curve would turn noise into colour.
const STEEPEST_SLOPE: f64 = 4.0;
/// About so many pixels are looked at to find a picture's tones.
const SAMPLED_PIXELS: usize = 50_000;
const WHITE: f64 = u16::MAX as f64;

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let raw = FlashRaw::open(bytes).map_err(classify)?;
    let sensor = raw.frame_info();
    admit(context, (sensor.width, sensor.height), 1)?;

    let baseline = raw.metadata().dng.as_ref().and_then(|dng| dng.baseline_exposure);
    let exposure = baseline.unwrap_or(0.0).clamp(-MOST_BASELINE_EXPOSURE, MOST_BASELINE_EXPOSURE);
    let options = DecodeOptions {
        output: OutputFormat::Rgb16,
        demosaic: Demosaic::Auto,
        highlights: Highlights::Neutral,
        corruption_policy: CorruptionPolicy::Strict,
        exposure: exposure as f32,
        threads: (context.threads == 1).then_some(1),
        ..DecodeOptions::default()
    };
    let frame = raw.decode(options).map_err(classify)?;
    let RawPixelData::U16(mut samples) = frame.data else {
        return Err(Error::unsupported("its sensor's data cannot be developed"));
    };
    context.checkpoint()?;

    if sensor.cfa.is_some() && sensor.color_matrices.source == ColorSource::None {
        let detail = format!("the colours of the {} are not known", raw.metadata().camera());
        context.lose(LossKind::Color, detail);
    }
    if let Some(wanted) = preview_tones(context, &raw)
        && let Some(own) = tones(&samples, frame.cpp as usize, 1.0)
    {
        let curve = tone_curve(own, wanted);
        samples.iter_mut().for_each(|sample| *sample = curve[usize::from(*sample)]);
    }

    let pixels = model::from_u16((frame.width, frame.height), frame.cpp as usize, samples)?;
    Ok(Picture::still(pixels, metadata(&raw)))
}

fn classify(error: flashraw::Error) -> Error {
    use flashraw::Error::{CorruptFile, InvalidMetadata, Io};

    match error {
        CorruptFile { .. } | InvalidMetadata(_) | Io(_) => Error::damaged(error),
        _ => Error::unsupported(error)
            .with_hint("export it as TIFF or JPEG with darktable or RawTherapee"),
    }
}

/// Without what describes the sensor. The developed picture is upright already.
fn metadata(raw: &FlashRaw) -> Metadata {
    let block = raw.exif_bytes().and_then(|block| tiff::exif::extracted(block).ok()?);

    let mut metadata = Metadata::default();
    exif::attach(&mut metadata, block.as_deref());
    Metadata { orientation: None, xmp: raw.xmp_bytes().map(Vec::from), ..metadata }
}

/// From the smallest preview that has the photograph's shape, and so no black bars.
fn preview_tones(context: &Context, raw: &FlashRaw) -> Option<[f64; QUANTILES.len()]> {
    const ASPECT_TOLERANCE: f64 = 0.03;

    let aspect =
        |width: u32, height: u32| f64::from(width.max(height)) / f64::from(width.min(height));
    let own_aspect = aspect(raw.metadata().width, raw.metadata().height);

    let mut previews = Vec::from_iter(raw.previews());
    previews.retain(|preview| {
        let is_allowed =
            context.check_pixels(preview.width.into(), preview.height.into(), 1).is_ok();
        is_allowed && (aspect(preview.width, preview.height) - own_aspect).abs() < ASPECT_TOLERANCE
    });
    previews.sort_by_key(|preview| preview.width);

    let preview = previews.into_iter().find_map(|preview| raw.decode_preview_rgb(preview).ok())?;
    tones(&preview.rgb, 3, WHITE / f64::from(u8::MAX))
}

/// The brightness at each of the quantiles, multiplied by `scale`.
fn tones<T: Copy + Into<f64>>(
    samples: &[T],
    channels: usize,
    scale: f64,
) -> Option<[f64; QUANTILES.len()]> {
    // An odd step does not keep to the same columns.
    let step = (samples.len() / channels / SAMPLED_PIXELS) | 1;
    let mean =
        |pixel: &[T]| pixel.iter().map(|&sample| sample.into()).sum::<f64>() / channels as f64;

    let mut levels: Vec<f64> = samples.chunks(channels).step_by(step).map(mean).collect();
    levels.sort_by(f64::total_cmp);
    let last = levels.len().checked_sub(1)?;

    Some(QUANTILES.map(|share| levels[(last as f64 * share) as usize] * scale))
}

/// A level for each level, by straight lines through black, the pairs of tones, and white.
fn tone_curve(own: [f64; QUANTILES.len()], wanted: [f64; QUANTILES.len()]) -> Vec<u16> {
    let mut curve = vec![0];
    let mut reached = 0.0;

    for (level, goal) in own.into_iter().zip(wanted).chain([(WHITE, WHITE)]) {
        let steps = (level as usize + 1).saturating_sub(curve.len());
        let slope = ((goal - reached) / steps.max(1) as f64).clamp(0.0, STEEPEST_SLOPE);

        for _ in 0..steps {
            reached += slope;
            curve.push(reached.round() as u16);
        }
    }
    curve
}
