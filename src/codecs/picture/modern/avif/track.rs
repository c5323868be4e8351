//! The tracks of an AVIF image sequence.

use super::av1::Decoder;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::boxes::{BoxType, VERSION_AND_FLAGS_BYTES, children, descend};
use crate::codecs::picture::read::admit;
use crate::content::picture::{Frame, Metadata};

/// A flag of the edit list.
const REPEAT_EDITS: u32 = 1;

/// The content of a `trak` box.
pub(super) struct Track<'a>(&'a [u8]);

/// A run of chunks that have equally many samples.
struct ChunkRun {
    /// Counted from 1.
    first_chunk: u32,
    samples_per_chunk: u32,
}

impl<'a> Track<'a> {
    pub fn find(movie: &'a [u8], handler_type: &BoxType) -> Option<Self> {
        let mut tracks = children(movie, b"trak").map(Self);
        tracks.find(|track| track.handler_type().is_ok_and(|own| own == *handler_type))
    }

    fn handler_type(&self) -> Result<BoxType> {
        let mut handler = descend(self.0, &[b"mdia", b"hdlr"])?.at(VERSION_AND_FLAGS_BYTES)?;
        let _pre_defined = handler.u32()?;
        handler.array()
    }

    pub fn plays_once(&self) -> bool {
        let version_and_flags =
            descend(self.0, &[b"edts", b"elst"]).and_then(|mut list| list.u32());
        version_and_flags.is_ok_and(|flags| flags & REPEAT_EDITS == 0)
    }

    pub fn frames(&self, context: &Context, file: &[u8]) -> Result<Vec<Frame>> {
        let timescale = self.timescale()?;
        let mut sizes = SampleSizes::new(self.table(b"stsz")?)?;
        let mut deltas = SampleDeltas::new(self.table(b"stts")?)?;
        let runs = self.chunk_runs()?;

        let mut decoder = Decoder::new(context)?;
        let mut frames = Vec::new();
        for (chunk, offset) in (1..).zip(self.chunk_offsets()?) {
            let begun = runs.partition_point(|run| run.first_chunk <= chunk);
            let Some(run) = runs[..begun].last() else {
                return Err(Error::damaged("a chunk of its track has no samples"));
            };

            let mut samples = Fields::big_endian(file).at(offset)?;
            for _ in 0..run.samples_per_chunk {
                let decoded = decoder.decode(samples.take(sizes.next_size()?)?)?;
                let pixels = decoded.planes()?.pixels(context)?;
                admit(context, (pixels.width(), pixels.height()), frames.len() + 1)?;

                let delay_ms = u64::from(deltas.next_delta()?) * 1000 / u64::from(timescale);
                frames.push(Frame::new(pixels, Metadata::default()).lasting(delay_ms as u32));
            }
        }
        Ok(frames)
    }

    /// Ticks per second.
    fn timescale(&self) -> Result<u32> {
        let mut header = descend(self.0, &[b"mdia", b"mdhd"])?;
        let [version, _, _, _] = header.array()?;

        let time_size = if version == 1 { 8 } else { 4 };
        let _creation_time = header.take(time_size)?;
        let _modification_time = header.take(time_size)?;
        Ok(header.u32()?.max(1))
    }

    /// A box of the sample table, after its version and flags.
    fn table(&self, box_type: &BoxType) -> Result<Fields<'a>> {
        descend(self.0, &[b"mdia", b"minf", b"stbl", box_type])?.at(VERSION_AND_FLAGS_BYTES)
    }

    fn chunk_offsets(&self) -> Result<Vec<usize>> {
        let (mut table, offset_size) = match self.table(b"co64") {
            Ok(wide) => (wide, 8),
            Err(_) => (self.table(b"stco")?, 4),
        };

        let entry_count = table.u32()?;
        (0..entry_count).map(|_| table.number(offset_size)).collect()
    }

    fn chunk_runs(&self) -> Result<Vec<ChunkRun>> {
        let mut table = self.table(b"stsc")?;
        let entry_count = table.u32()?;

        let mut runs = Vec::new();
        for _ in 0..entry_count {
            runs.push(ChunkRun { first_chunk: table.u32()?, samples_per_chunk: table.u32()? });
            let _sample_description_index = table.u32()?;
        }
        Ok(runs)
    }
}

struct SampleSizes<'a> {
    /// 0 if each sample has an entry.
    common_size: usize,
    entries: Fields<'a>,
}

impl<'a> SampleSizes<'a> {
    fn new(mut table: Fields<'a>) -> Result<Self> {
        let common_size = table.number(4)?;
        let _sample_count = table.u32()?;
        Ok(Self { common_size, entries: table })
    }

    fn next_size(&mut self) -> Result<usize> {
        if self.common_size > 0 { Ok(self.common_size) } else { self.entries.number(4) }
    }
}

/// How long each sample lasts, in ticks. The table has an entry for each run of equal ones.
struct SampleDeltas<'a> {
    entries: Fields<'a>,
    left_in_run: u32,
    delta: u32,
}

impl<'a> SampleDeltas<'a> {
    fn new(mut table: Fields<'a>) -> Result<Self> {
        let _entry_count = table.u32()?;
        Ok(Self { entries: table, left_in_run: 0, delta: 0 })
    }

    fn next_delta(&mut self) -> Result<u32> {
        while self.left_in_run == 0 {
            self.left_in_run = self.entries.u32()?;
            self.delta = self.entries.u32()?;
        }

        self.left_in_run -= 1;
        Ok(self.delta)
    }
}
