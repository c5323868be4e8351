//! What the result's sound will be, given the inputs and the target, and what that loses.

use std::ops::Range;
use std::time::Duration;

use super::Task;
use super::read::Reader;
use super::write::{Order, Target, mp3};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::Trait;
use crate::base::loss::LossKind;
use crate::content::sound::{Depth, Signal};

const BITS_PER_KILOBIT: u64 = 1000;
/// A float of 32 bits holds every integer of so many.
const BITS_IN_SINGLE: u32 = 24;

pub(super) struct Plan {
    pub target: &'static Target,
    pub order: Order,
    /// What holds every input without a loss.
    pub richest: Signal,
    /// The seconds to take, of all inputs together.
    pub cut: Range<f64>,
    /// Of all inputs together, in seconds, if they state theirs.
    pub stated_length: Option<f64>,
    /// The bitrate that the user asked for, if the codec has no such.
    misses_bitrate: bool,
}

impl Plan {
    pub fn new(context: &Context, task: &Task) -> Result<Self> {
        let mut signals = Vec::new();
        let mut total = Some(0.0);

        for input in task.inputs {
            let reader = Reader::open(context, input, task.rigor)
                .map_err(|error| error.in_file(&input.origin))?;

            signals.push(reader.signal);
            total = total.zip(reader.stated_length()).map(|(total, length)| total + length);
        }

        let target = Target::of(task.to)?;
        let richest =
            signals[1..].iter().fold(signals[0], |richest, signal| holding_both(&richest, signal));
        let order = Order {
            signal: (target.fit)(richest)?,
            kilobits: 0,
            spare_bytes: 0,
            threads: context.threads,
        };

        let start = task.settings.start.get().as_ref().map_or(0.0, Duration::as_secs_f64);
        let length =
            task.settings.duration.get().as_ref().map_or(f64::INFINITY, Duration::as_secs_f64);

        let mut plan = Self {
            target,
            order,
            richest,
            cut: start..start + length,
            stated_length: total,
            misses_bitrate: false,
        };
        if !task.to.has(Trait::Lossless) {
            plan.choose_bitrate(task);
        }
        Ok(plan)
    }

    /// Of the result, in seconds.
    pub fn likely_length(&self) -> Option<f64> {
        self.stated_length.map(|total| total.min(self.cut.end) - self.cut.start)
    }

    fn choose_bitrate(&mut self, task: &Task) {
        match task.settings.bitrate.get() {
            Some(bitrate) => {
                self.limit_bitrate(bitrate);
                self.misses_bitrate = u64::from(self.order.kilobits) * BITS_PER_KILOBIT != bitrate;
            }
            None => {
                self.order.kilobits =
                    mp3::kilobits_for(&self.order.signal, task.settings.quality.get())
            }
        }
    }

    /// Lowers the bitrate so that a result of `length` seconds gets smaller by at least so many
    /// bytes, or as far as it goes. Returns whether there was a lower one.
    pub fn save(&mut self, bytes: u64, length: f64) -> bool {
        let before = self.order.kilobits;
        if self.target.format.has(Trait::Lossless) {
            return false;
        }

        let saved = (bytes as f64 * f64::from(u8::BITS) / length).ceil() as u64;
        self.limit_bitrate((u64::from(before) * BITS_PER_KILOBIT).saturating_sub(saved));
        self.order.kilobits < before
    }

    /// Takes the highest bitrate that is not above so many bits per second, or else the lowest.
    fn limit_bitrate(&mut self, bitrate: u64) {
        let kilobits = u32::try_from(bitrate / BITS_PER_KILOBIT).unwrap_or(u32::MAX);
        let signal = &mut self.order.signal;

        signal.rate = mp3::rate_for(signal.rate, kilobits);
        self.order.kilobits = mp3::allowed_kilobits(signal.rate, kilobits);
        self.misses_bitrate = false;
    }

    pub fn report(&self, context: &Context) {
        let (before, after) = (self.richest, self.order.signal);

        if after.rate < before.rate {
            let detail = format!("the sample rate went from {} to {} Hz", before.rate, after.rate);
            context.lose(LossKind::Precision, detail);
        }
        if after.channels < before.channels {
            let detail = format!("{} channels were mixed into {}", before.channels, after.channels);
            context.lose(LossKind::Streams, detail);
        }
        if after.depth != Depth::Lossy && after.depth.bits() < before.depth.bits() {
            let detail =
                format!("{}-bit samples became {}-bit", before.depth.bits(), after.depth.bits());
            context.lose(LossKind::Depth, detail);
        }

        if self.misses_bitrate {
            let kilobits = self.order.kilobits;
            context.note(format!(
                "the sound has {kilobits} kbit/s, the nearest that its codec allows"
            ));
        }
    }
}

fn holding_both(first: &Signal, second: &Signal) -> Signal {
    let widest = if second.channels > first.channels { second } else { first };

    let depth = match (first.depth.min(second.depth), first.depth.max(second.depth)) {
        (Depth::Integer(bits), Depth::Float(_)) if bits > BITS_IN_SINGLE => Depth::Float(u64::BITS),
        (lower, Depth::Integer(bits)) => Depth::Integer(bits.max(lower.bits())),
        (_, higher) => higher,
    };
    Signal { rate: first.rate.max(second.rate), depth, ..*widest }
}
