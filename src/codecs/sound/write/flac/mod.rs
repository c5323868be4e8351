//! FLAC within its streamable subset (RFC 9639). Frames are encoded on all threads.

mod bits;
mod frame;
mod predictor;
mod residual;
mod subframe;

use std::sync::Mutex;

use symphonia::core::checksum::Md5;
use symphonia::core::io::Monitor;

use super::{Order, Output, Writer, pcm};
use crate::base::error::{Error, Result};
use crate::base::sync::{lock, map_in_parallel};
use crate::codecs::maker::FLAC_VENDOR;
use crate::codecs::sound::flac::{
    CHANNEL_MASK_FIELD, IS_LAST_BLOCK, PADDING, STREAM_INFO, VORBIS_COMMENT,
};
use crate::content::sound::{Depth, Samples, Signal, Speakers};
use bits::BitWriter;
use frame::{BLOCK_LENGTH, FrameEncoder};

/// The format has room for 32, which few decoders read.
const MAX_BITS: u32 = 24;
const MIN_BITS: u32 = 8;
/// The depths that a frame can name are multiples of this.
const BITS_STEP: u32 = 4;
const MAX_CHANNELS: usize = 8;
const MAX_RATE: u32 = (1 << 20) - 1;
/// So many samples are gathered, to be shared among the threads.
const BATCH_SAMPLES: usize = 1 << 20;

const MAX_BLOCK_BYTES: usize = (1 << 24) - 1;

pub(super) fn fit(signal: Signal) -> Result<Signal> {
    if signal.channels > MAX_CHANNELS || signal.rate > MAX_RATE {
        let Signal { channels, rate, .. } = signal;
        return Err(Error::unsupported(format_args!(
            "FLAC does not hold {channels} channels at {rate} Hz"
        )));
    }

    let bits = signal.depth.bits().next_multiple_of(BITS_STEP).clamp(MIN_BITS, MAX_BITS);
    Ok(Signal { depth: Depth::Integer(bits), ..signal })
}

struct FlacWriter {
    output: Output,
    order: Order,
    encoder: FrameEncoder,
    /// Interleaved samples that are not encoded yet.
    pending: Vec<i32>,
    /// Samples per channel that are.
    length: u64,
    /// The least and the greatest size of a frame.
    frame_bytes: Option<(usize, usize)>,
    checksum: Mutex<Md5>,
}

enum Task<'a> {
    Checksum(&'a [i32]),
    Frame { number: u64, samples: &'a [i32] },
}

pub(super) fn create(output: Output, order: Order) -> Result<Box<dyn Writer>> {
    let mut writer = FlacWriter {
        output,
        order,
        encoder: FrameEncoder::new(order.signal),
        pending: Vec::new(),
        length: 0,
        frame_bytes: None,
        checksum: Mutex::default(),
    };

    writer.output.append(&writer.header())?;
    Ok(Box::new(writer))
}

impl FlacWriter {
    fn block_samples(&self) -> usize {
        BLOCK_LENGTH * self.order.signal.channels
    }

    /// Encodes so many of the pending samples.
    fn encode(&mut self, count: usize) -> Result<()> {
        let batch = &self.pending[..count];
        let numbers = self.length / BLOCK_LENGTH as u64..;

        let mut tasks = vec![Task::Checksum(batch)];
        for (number, samples) in numbers.zip(batch.chunks(self.block_samples())) {
            tasks.push(Task::Frame { number, samples });
        }

        let frames = map_in_parallel(&tasks, self.order.threads, |task, _| Ok(self.run(task)))?;
        for frame in frames.into_iter().flatten() {
            let (least, greatest) = self.frame_bytes.unwrap_or((usize::MAX, 0));
            self.frame_bytes = Some((least.min(frame.len()), greatest.max(frame.len())));
            self.output.append(&frame)?;
        }

        self.length += (count / self.order.signal.channels) as u64;
        self.pending.drain(..count);
        Ok(())
    }

    /// Returns the frame, if the task is one.
    fn run(&self, task: &Task) -> Option<Vec<u8>> {
        match *task {
            Task::Frame { number, samples } => Some(self.encoder.encode(number, samples)),
            Task::Checksum(samples) => {
                let width = pcm::sample_bytes(&self.order.signal);
                for block in samples.chunks(self.block_samples()) {
                    lock(&self.checksum).process_buf_bytes(&pcm::integer_bytes(block, width));
                }
                None
            }
        }
    }

    fn header(&self) -> Vec<u8> {
        let mut blocks =
            vec![(STREAM_INFO, self.stream_info()), (VORBIS_COMMENT, comments(&self.order.signal))];
        if self.order.spare_bytes > 0 {
            blocks.push((PADDING, vec![0; self.order.spare_bytes.min(MAX_BLOCK_BYTES)]));
        }

        let mut header = b"fLaC".to_vec();
        for (index, (block_type, content)) in blocks.iter().enumerate() {
            header.push(if index + 1 == blocks.len() {
                block_type | IS_LAST_BLOCK
            } else {
                *block_type
            });
            header.extend(&(content.len() as u32).to_be_bytes()[1..]);
            header.extend(content);
        }
        header
    }

    fn stream_info(&self) -> Vec<u8> {
        let signal = self.order.signal;
        let (least_frame, greatest_frame) = self.frame_bytes.unwrap_or_default();

        let mut info = BitWriter::default();
        info.put(BLOCK_LENGTH as u32, 16);
        info.put(BLOCK_LENGTH as u32, 16);
        info.put(least_frame as u32, 24);
        info.put(greatest_frame as u32, 24);
        info.put(signal.rate, 20);
        info.put(signal.channels as u32 - 1, 3);
        info.put(signal.depth.bits() - 1, 5);
        info.put((self.length >> u32::BITS) as u32, 4);
        info.put(self.length as u32, 32);

        [&info.finish()[..], &lock(&self.checksum).md5()].concat()
    }
}

/// The vendor, and the speakers if they are not the usual ones.
fn comments(signal: &Signal) -> Vec<u8> {
    let has_usual_speakers = signal.likely_speakers() == Speakers::usual(signal.channels);

    let mut block = with_length(FLAC_VENDOR);
    block.extend(u32::from(!has_usual_speakers).to_le_bytes());
    if !has_usual_speakers {
        block.extend(with_length(&format!("{CHANNEL_MASK_FIELD}=0x{:04X}", signal.speakers.0)));
    }
    block
}

fn with_length(text: &str) -> Vec<u8> {
    [&(text.len() as u32).to_le_bytes(), text.as_bytes()].concat()
}

impl Writer for FlacWriter {
    fn write(&mut self, samples: Samples) -> Result<()> {
        self.pending.extend(samples.into_integers(self.order.signal.depth.bits()));

        if self.pending.len() >= BATCH_SAMPLES {
            self.encode(self.pending.len() / self.block_samples() * self.block_samples())?;
        }
        Ok(())
    }

    fn finish(mut self: Box<Self>) -> Result<()> {
        self.encode(self.pending.len())?;

        let header = self.header();
        self.output.close(&header)
    }
}
