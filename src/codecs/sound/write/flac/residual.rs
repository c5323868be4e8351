//! The errors of a prediction in Rice codes, with a parameter for each of its equal partitions.

use super::bits::BitWriter;

/// A block has at most two to the power of this many partitions.
const MAX_PARTITION_ORDER: u32 = 8;
/// The greatest parameters that the two coding methods have room for.
const MAX_SHORT_PARAMETER: u32 = 14;
const MAX_PARAMETER: u32 = 30;
const SHORT_PARAMETER_BITS: u32 = 4;

pub(super) struct Residual {
    values: Vec<u32>,
    /// The samples before the first value, which the first partition counts too.
    warm_up: usize,
    partitioning: Partitioning,
}

struct Partitioning {
    order: u32,
    /// About what the values take with it.
    bits: u64,
    parameters: Vec<u32>,
}

/// What a partition's parameter is chosen by.
#[derive(Clone, Copy)]
struct Partition {
    count: u64,
    sum: u64,
}

impl Residual {
    pub fn new(values: Vec<u32>, warm_up: usize) -> Self {
        let length = values.len() + warm_up;
        let finest =
            length.trailing_zeros().min(MAX_PARTITION_ORDER).min((length / (warm_up + 1)).ilog2());

        let mut partitions: Vec<Partition> =
            split(&values, warm_up, finest).map(Partition::of).collect();
        let mut best = Partitioning::of(&partitions);

        while partitions.len() > 1 {
            partitions = partitions.as_chunks().0.iter().map(Partition::joined).collect();

            let coarser = Partitioning::of(&partitions);
            if coarser.bits <= best.bits {
                best = coarser;
            }
        }
        Self { values, warm_up, partitioning: best }
    }

    pub fn bits(&self) -> u64 {
        self.partitioning.bits
    }

    pub fn put(&self, output: &mut BitWriter) {
        let Partitioning { order, parameters, .. } = &self.partitioning;
        let method = u32::from(parameters.iter().any(|&parameter| parameter > MAX_SHORT_PARAMETER));

        output.put(method, 2);
        output.put(*order, 4);
        for (values, &parameter) in split(&self.values, self.warm_up, *order).zip(parameters) {
            output.put(parameter, SHORT_PARAMETER_BITS + method);
            output.put_rice(values, parameter);
        }
    }
}

fn split(values: &[u32], warm_up: usize, order: u32) -> impl Iterator<Item = &[u32]> {
    values.rchunks((values.len() + warm_up) >> order).rev()
}

impl Partitioning {
    fn of(partitions: &[Partition]) -> Self {
        let parameters: Vec<u32> = partitions.iter().map(Partition::parameter).collect();
        let bits = partitions
            .iter()
            .zip(&parameters)
            .map(|(partition, &parameter)| partition.bits(parameter));

        Self { order: partitions.len().ilog2(), bits: bits.sum(), parameters }
    }
}

impl Partition {
    fn of(values: &[u32]) -> Self {
        Self { count: values.len() as u64, sum: values.iter().copied().map(u64::from).sum() }
    }

    fn joined([first, second]: &[Self; 2]) -> Self {
        Self { count: first.count + second.count, sum: first.sum + second.sum }
    }

    /// The logarithm of the mean, rounded down.
    fn parameter(&self) -> u32 {
        let upper = (self.sum | 1).ilog2().saturating_sub(self.count.ilog2());
        let is_too_high = upper > 0 && self.count << upper > self.sum;

        (upper - u32::from(is_too_high)).min(MAX_PARAMETER)
    }

    fn bits(&self, parameter: u32) -> u64 {
        // Shifting each value drops half a step on average, which shifting their sum does not.
        let dropped = (self.count << parameter) / 2 - self.count / 2;
        let unary = self.sum.saturating_sub(dropped) >> parameter;

        u64::from(SHORT_PARAMETER_BITS) + self.count * u64::from(parameter + 1) + unary
    }
}
