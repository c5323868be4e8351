//! The sound track of an MP4 or QuickTime file. The samples of other tracks are not read.

mod description;
mod edits;
mod fragments;
mod table;

use std::collections::VecDeque;

use super::decoder::Decoder;
use super::input::Input;
use super::track::{self, Coding, Packet, Packets, Track};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::boxes::{self, BoxType, HEADER_BYTES, VERSION_AND_FLAGS_BYTES};
use edits::Edits;
use fragments::Fragments;
use table::Table;

/// With a size of 64 bits.
const LONGEST_HEADER: u64 = 16;
/// Plain samples, each of which is one frame, are gathered into packets of this size.
const PCM_PACKET_BYTES: u64 = 64 << 10;
/// No real chunk or run has more samples.
const MAX_SAMPLES_AT_ONCE: u32 = 1 << 28;
const MAX_WAITING: usize = 1 << 21;
const DATA_IS_IN_THIS_FILE: u32 = 1;

/// Where a packet lies in the file.
struct Sample {
    offset: u64,
    size: u64,
    /// In the track's timescale.
    duration: u64,
}

/// The packets of the latest chunk or fragment that are still to be read.
struct Waiting {
    samples: VecDeque<Sample>,
    is_pcm: bool,
}

struct Mp4 {
    input: Input,
    table: Table,
    fragments: Option<Fragments>,
    waiting: Waiting,
    timescale: f64,
    time: u64,
}

/// A box at the top of the file.
struct TopBox {
    box_type: BoxType,
    start: u64,
    /// As stated, which may be beyond the end of the file.
    end: u64,
}

pub(super) fn open(context: &Context, mut input: Input) -> Result<Track> {
    let movie = read_movie(context, &mut input)?;
    let movie_timescale = field_after_times(boxes::descend(&movie, &[b"mvhd"])?)?;

    let all: Vec<&[u8]> = boxes::children(&movie, b"trak").collect();
    if all.is_empty() {
        return Err(Error::unsupported("its index is of a rare kind"));
    }
    let trak =
        track::only(all.iter().copied().filter(|trak| has_handler(trak, b"soun")).collect())?;
    refuse_outside_data(trak)?;

    let timescale = field_after_times(boxes::descend(trak, &[b"mdia", b"mdhd"])?)?;
    let sample_table = boxes::descend(trak, &[b"mdia", b"minf", b"stbl"])?.rest;
    let coding = description::read(boxes::descend(sample_table, &[b"stsd"])?, timescale)?;

    let pcm_frame_bytes = match &coding {
        Coding::Pcm(pcm) => Some(pcm.frame_bytes()),
        Coding::Compressed(..) => None,
    };
    let table = Table::read(sample_table, pcm_frame_bytes)?;
    let fragments = Fragments::of(&movie, field_after_times(boxes::descend(trak, &[b"tkhd"])?)?)?;

    let edits = Edits::of(trak, movie_timescale)?;
    let media = edits::Media { timescale, table: &table, is_whole: fragments.is_none() };
    let played = edits.played(&movie, &media);

    let pictures = all.iter().filter(|trak| has_handler(trak, b"vide"));
    let pauses =
        pictures.map(|trak| Edits::of(trak, movie_timescale).map_or(0.0, |edits| edits.pause));
    let first_start = pauses.fold(edits.pause, f64::min);

    let rate = f64::from(Decoder::new(&coding, false)?.signal().rate);
    let timescale = f64::from(timescale);
    let stated_length = played.length.unwrap_or(table.duration() as f64 / timescale - played.start);

    let waiting = Waiting { samples: VecDeque::new(), is_pcm: pcm_frame_bytes.is_some() };
    Ok(Track {
        priming: (played.start * rate).round() as u64,
        limit: played.length.map(|length| (length * rate).round() as u64),
        stated_length: fragments.is_none().then_some(stated_length),
        offset: edits.pause - first_start,
        ..Track::new(coding, Mp4 { input, table, fragments, waiting, timescale, time: 0 })
    })
}

fn read_movie(context: &Context, input: &mut Input) -> Result<Vec<u8>> {
    while let Some(top) = TopBox::read(input)? {
        context.checkpoint()?;

        if &top.box_type == b"moov" {
            return top.content(input);
        }
        input.go_to(top.end)?;
    }
    Err(Error::damaged("its index is missing"))
}

fn has_handler(trak: &[u8], handler_type: &BoxType) -> bool {
    const TYPE_OFFSET: usize = 8;

    let handler =
        boxes::descend(trak, &[b"mdia", b"hdlr"]).and_then(|fields| fields.at(TYPE_OFFSET));
    handler.is_ok_and(|handler| handler.rest.starts_with(handler_type))
}

fn refuse_outside_data(trak: &[u8]) -> Result<()> {
    let Ok(references) = boxes::descend(trak, &[b"mdia", b"minf", b"dinf", b"dref"]) else {
        return Ok(());
    };

    for (_, reference) in boxes::each(references.at(VERSION_AND_FLAGS_BYTES + 4)?.rest) {
        if Fields::big_endian(reference).u32()? & DATA_IS_IN_THIS_FILE == 0 {
            return Err(Error::unsupported("its sound is in another file"));
        }
    }
    Ok(())
}

/// The timescale of a movie's or a medium's header, or the ID of a track's. None of them is zero.
fn field_after_times(mut header: Fields) -> Result<u32> {
    let time_bytes = if header.u8()? == 1 { 8 } else { 4 };

    match header.skip(3 + 2 * time_bytes)?.u32()? {
        0 => Err(Error::damaged("a header of its index is empty")),
        field => Ok(field),
    }
}

impl TopBox {
    /// Leaves the input at its content. `None` at the end of the file.
    fn read(input: &mut Input) -> Result<Option<Self>> {
        let start = input.position();
        let head = input.peek(LONGEST_HEADER)?;
        if head.len() < HEADER_BYTES {
            return Ok(None);
        }

        let mut fields = Fields::big_endian(&head);
        let short_size = fields.u32()?;
        let box_type = fields.array()?;
        let size = match short_size {
            0 => input.remaining(),
            1 => fields.u64()?,
            size => size.into(),
        };

        input.skip((head.len() - fields.rest.len()) as u64)?;
        Ok(Some(Self { box_type, start, end: start.saturating_add(size).max(input.position()) }))
    }

    fn content(&self, input: &mut Input) -> Result<Vec<u8>> {
        input.bytes(self.end - input.position())
    }
}

impl Waiting {
    fn push(&mut self, sample: Sample) -> Result<()> {
        if self.is_pcm
            && let Some(last) = self.samples.back_mut()
            && last.size < PCM_PACKET_BYTES
            && last.offset.saturating_add(last.size) == sample.offset
        {
            last.size += sample.size;
            last.duration += sample.duration;
            return Ok(());
        }

        if self.samples.len() >= MAX_WAITING {
            return Err(too_many_samples());
        }
        self.samples.push_back(sample);
        Ok(())
    }
}

fn too_many_samples() -> Error {
    Error::unsupported("its index has too many samples in one place")
}

impl Packets for Mp4 {
    fn next(&mut self) -> Result<Option<Packet>> {
        let sample = loop {
            if let Some(sample) = self.waiting.samples.pop_front() {
                break sample;
            }
            if self.table.next_chunk(&mut self.waiting)? {
                continue;
            }

            let Some(fragments) = &mut self.fragments else { return Ok(None) };
            if !fragments.next_fragment(&mut self.input, &mut self.waiting)? {
                return Ok(None);
            }
        };

        let time = self.time as f64 / self.timescale;
        self.time = self.time.saturating_add(sample.duration);

        self.input.go_to(sample.offset)?;
        Ok(Some(Packet { time: Some(time), ..Packet::of(self.input.bytes(sample.size)?) }))
    }
}
