//! One channel of a frame, in the shortest of the ways to store it.

use super::bits::BitWriter;
use super::predictor::{PRECISION, Predictor};
use super::residual::Residual;

const CONSTANT: u32 = 0;
const VERBATIM: u32 = 1;
/// With the order less one in its lowest bits.
const LINEAR_PREDICTOR: u32 = 0b10_0000;

pub(super) fn encode(output: &mut BitWriter, mut samples: Vec<i32>, mut bits: u32, window: &[f64]) {
    if samples.iter().all(|&sample| sample == samples[0]) {
        put_header(output, CONSTANT, 0);
        output.put_signed(samples[0], bits);
        return;
    }

    let wasted = samples.iter().fold(0, |used, sample| used | sample).trailing_zeros();
    if wasted > 0 {
        samples.iter_mut().for_each(|sample| *sample >>= wasted);
        bits -= wasted;
    }

    let Some((predictor, residual)) = predicted(&samples, bits, window) else {
        put_header(output, VERBATIM, wasted);
        samples.iter().for_each(|&sample| output.put_signed(sample, bits));
        return;
    };

    put_header(output, LINEAR_PREDICTOR | (predictor.order as u32 - 1), wasted);
    for &warm_up in &samples[..predictor.order] {
        output.put_signed(warm_up, bits);
    }

    output.put(PRECISION - 1, 4);
    output.put(predictor.shift, 5);
    for &coefficient in &predictor.coefficients[..predictor.order] {
        output.put_signed(coefficient, PRECISION);
    }
    residual.put(output);
}

/// `None` if that is no shorter than the samples themselves.
fn predicted(samples: &[i32], bits: u32, window: &[f64]) -> Option<(Predictor, Residual)> {
    let predictor = Predictor::fit(samples, bits, window)?;
    let residual = Residual::new(predictor.residual(samples)?, predictor.order);

    let total_bits = predictor.order as u64 * u64::from(bits + PRECISION) + residual.bits();
    (total_bits < samples.len() as u64 * u64::from(bits)).then_some((predictor, residual))
}

fn put_header(output: &mut BitWriter, subframe_type: u32, wasted: u32) {
    output.put(subframe_type << 1 | u32::from(wasted > 0), 8);

    // In unary.
    if wasted > 0 {
        output.put(1, wasted);
    }
}
