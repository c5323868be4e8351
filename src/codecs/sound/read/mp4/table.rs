//! The sample table: which packets lie in which chunk, and how large and how long each is.

use std::iter;

use super::{MAX_SAMPLES_AT_ONCE, Sample, Waiting, too_many_samples};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::boxes::{self, BoxType, VERSION_AND_FLAGS_BYTES};

/// Each of so many samples has this duration.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub count: u32,
    pub duration: u32,
}

/// From this chunk on, which is counted from 1, each has so many samples.
struct Run {
    first_chunk: u32,
    samples: u32,
}

pub(super) struct Table {
    pub timings: Vec<Timing>,
    runs: Vec<Run>,
    chunk_offsets: Vec<u64>,
    chunks_taken: usize,
    /// Of the samples that are still to come.
    sizes: Box<dyn Iterator<Item = u64>>,
    durations: Box<dyn Iterator<Item = u32>>,
}

impl Table {
    pub fn read(sample_table: &[u8], pcm_frame_bytes: Option<u64>) -> Result<Self> {
        let timings = entries(content(sample_table, b"stts")?, |entry| {
            Ok(Timing { count: entry.u32()?, duration: entry.u32()? })
        })?;

        let runs = entries(content(sample_table, b"stsc")?, |entry| {
            let run = Run { first_chunk: entry.u32()?, samples: entry.u32()? };
            entry.skip(4)?; // The sample description.
            Ok(run)
        })?;

        let chunk_offsets = match content(sample_table, b"co64") {
            Ok(long_offsets) => entries(long_offsets, |entry| entry.u64())?,
            Err(_) => entries(content(sample_table, b"stco")?, |entry| entry.u32().map(u64::from))?,
        };

        let durations = timings.clone().into_iter();
        let durations =
            durations.flat_map(|timing| iter::repeat_n(timing.duration, timing.count as usize));

        Ok(Self {
            timings,
            runs,
            chunk_offsets,
            chunks_taken: 0,
            sizes: sizes(content(sample_table, b"stsz")?, pcm_frame_bytes)?,
            durations: Box::new(durations),
        })
    }

    /// Of all samples, in the track's timescale.
    pub fn duration(&self) -> u64 {
        let durations =
            self.timings.iter().map(|timing| u64::from(timing.count) * u64::from(timing.duration));
        durations.fold(0, u64::saturating_add)
    }

    /// Returns whether there was one.
    pub fn next_chunk(&mut self, waiting: &mut Waiting) -> Result<bool> {
        let Some(mut offset) = self.chunk_offsets.get(self.chunks_taken).copied() else {
            return match self.sizes.next() {
                Some(_) => Err(Error::damaged("its index lacks a chunk")),
                None => Ok(false),
            };
        };
        self.chunks_taken += 1;

        let begun_runs =
            self.runs.partition_point(|run| run.first_chunk as usize <= self.chunks_taken);
        let count = self.runs[..begun_runs].last().map_or(0, |run| run.samples);
        if count > MAX_SAMPLES_AT_ONCE {
            return Err(too_many_samples());
        }

        for size in self.sizes.by_ref().take(count as usize) {
            let duration = self.durations.next().unwrap_or_default().into();
            waiting.push(Sample { offset, size, duration })?;
            offset = offset.saturating_add(size);
        }
        Ok(true)
    }
}

fn content<'a>(sample_table: &'a [u8], box_type: &BoxType) -> Result<Fields<'a>> {
    boxes::descend(sample_table, &[box_type])?.at(VERSION_AND_FLAGS_BYTES)
}

/// A count, and so many entries.
fn entries<T>(mut fields: Fields, entry: fn(&mut Fields) -> Result<T>) -> Result<Vec<T>> {
    (0..fields.u32()?).map(|_| entry(&mut fields)).collect()
}

fn sizes(
    mut fields: Fields,
    pcm_frame_bytes: Option<u64>,
) -> Result<Box<dyn Iterator<Item = u64>>> {
    let size = match fields.u32()? {
        0 => return Ok(Box::new(entries(fields, |entry| entry.u32())?.into_iter().map(u64::from))),
        // QuickTime counts the frames of plain samples, and not their bytes.
        1 => pcm_frame_bytes.unwrap_or(1),
        size => size.into(),
    };
    Ok(Box::new(iter::repeat_n(size, fields.u32()? as usize)))
}
