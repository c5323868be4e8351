//! Linear prediction: each sample as a weighted sum of those before it.

use std::array;
use std::f64::consts::PI;

const MAX_ORDER: usize = 8;
/// Bits of a coefficient.
pub(super) const PRECISION: u32 = 15;
const MAX_SHIFT: i32 = 15;
/// Fewer samples are not worth their coefficients.
const MIN_LENGTH: usize = 4 * MAX_ORDER;
/// The share of a block at each end over which the window falls off.
const TAPER: f64 = 0.25;
/// Sums that are kept apart, so that the processor adds them side by side.
const LANES: usize = 8;

pub(super) struct Predictor {
    pub order: usize,
    /// The first is for the latest sample. Those beyond the order are zero.
    pub coefficients: [i32; MAX_ORDER],
    /// Their bits of fraction.
    pub shift: u32,
}

/// Tukey's.
pub(super) fn window(length: usize) -> Vec<f64> {
    let slope_length = length as f64 * TAPER;

    let mut window = vec![1.0; length];
    for place in 0..slope_length as usize {
        let weight = 0.5 - 0.5 * (PI * place as f64 / slope_length).cos();
        window[place] = weight;
        window[length - 1 - place] = weight;
    }
    window
}

impl Predictor {
    /// Levinson and Durbin's recursion, of whose orders the one that promises the fewest bits is taken.
    pub fn fit(samples: &[i32], bits: u32, window: &[f64]) -> Option<Self> {
        if samples.len() < MIN_LENGTH {
            return None;
        }

        let autocorrelation = autocorrelation(samples, window);
        let length = samples.len() as f64;

        let mut error = autocorrelation[0];
        let mut weights = [0.0; MAX_ORDER];
        let mut best = (1, weights);
        let mut least_bits = f64::INFINITY;

        for order in 1..=MAX_ORDER {
            if error <= 0.0 {
                break;
            }

            let earlier = weights;
            let explained: f64 =
                (1..order).map(|lag| earlier[lag - 1] * autocorrelation[order - lag]).sum();
            let reflection = (autocorrelation[order] - explained) / error;

            for lag in 1..order {
                weights[lag - 1] -= reflection * earlier[order - lag - 1];
            }
            weights[order - 1] = reflection;
            error *= 1.0 - reflection * reflection;

            let residual_bits = (0.5 * (error / length).log2()).max(0.0);
            let total_bits = residual_bits * length + order as f64 * f64::from(bits + PRECISION);
            if total_bits < least_bits {
                least_bits = total_bits;
                best = (order, weights);
            }
        }
        Some(Self::quantized(best.0, best.1))
    }

    fn quantized(order: usize, weights: [f64; MAX_ORDER]) -> Self {
        let limit = f64::from((1 << (PRECISION - 1)) - 1);
        let largest = weights.iter().fold(0.0, |largest, weight| weight.abs().max(largest));
        let shift = ((limit / largest).log2() as i32).clamp(0, MAX_SHIFT);

        // What the rounding of one takes away, the next one gets.
        let mut carried = 0.0;
        let mut coefficients = [0; MAX_ORDER];
        for (coefficient, weight) in coefficients.iter_mut().zip(&weights[..order]) {
            carried += weight * f64::from(1 << shift);
            *coefficient = carried.round().clamp(-limit, limit) as i32;
            carried -= f64::from(*coefficient);
        }
        Self { order, coefficients, shift: shift as u32 }
    }

    /// How far each sample after the first `order` is from its prediction, with the sign in the
    /// lowest bit. `None` if one is further than the format allows.
    pub fn residual(&self, samples: &[i32]) -> Option<Vec<u32>> {
        // With zeros in front, every sample has as many before it as the highest order needs.
        let padded = [&[0; MAX_ORDER][self.order..], samples].concat();
        let weights: [i64; MAX_ORDER] =
            array::from_fn(|place| self.coefficients[MAX_ORDER - 1 - place].into());

        let mut used = 0;
        let residual = padded.windows(MAX_ORDER + 1).map(|recent| {
            let sum: i64 =
                (0..MAX_ORDER).map(|place| weights[place] * i64::from(recent[place])).sum();
            let error = i64::from(recent[MAX_ORDER]) - (sum >> self.shift);

            let folded = error << 1 ^ error >> (i64::BITS - 1);
            used |= folded;
            folded as u32
        });
        let residual = residual.collect();

        (used <= i32::MAX.into()).then_some(residual)
    }
}

fn autocorrelation(samples: &[i32], window: &[f64]) -> [f64; MAX_ORDER + 1] {
    let length = samples.len().next_multiple_of(LANES);

    let mut shaped = Vec::with_capacity(length + MAX_ORDER);
    shaped.extend(samples.iter().zip(window).map(|(&sample, weight)| f64::from(sample) * weight));
    shaped.resize(length + MAX_ORDER, 0.0);

    array::from_fn(|lag| dot_product(&shaped[..length], &shaped[lag..]))
}

fn dot_product(first: &[f64], second: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];

    for (first, second) in first.as_chunks::<LANES>().0.iter().zip(second.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += first[lane] * second[lane];
        }
    }
    sums.iter().sum()
}
