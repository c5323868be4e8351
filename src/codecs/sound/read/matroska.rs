//! The sound track of a Matroska or WebM file. The blocks of other tracks are not read.

use std::collections::VecDeque;

use symphonia::core::codecs::audio::well_known::*;

use super::ebml::{self, Element, Elements};
use super::input::{Input, cut_off};
use super::pcm::{Number, Pcm, Storage};
use super::track::{self, Coding, Packet, Packets, Track, unknown_codec};
use super::xiph;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::content::sound::Speakers;

const EBML_HEADER: u32 = 0x1A45_DFA3;
const SEGMENT: u32 = 0x1853_8067;

const INFO: u32 = 0x1549_A966;
const TIMESTAMP_SCALE: u32 = 0x2A_D7B1;
const DURATION: u32 = 0x4489;

const TRACKS: u32 = 0x1654_AE6B;
const TRACK_ENTRY: u32 = 0xAE;
const TRACK_NUMBER: u32 = 0xD7;
const TRACK_TYPE: u32 = 0x83;
const CODEC_ID: u32 = 0x86;
const CODEC_PRIVATE: u32 = 0x63A2;
const CODEC_DELAY: u32 = 0x56AA;
const CONTENT_ENCODINGS: u32 = 0x6D80;
const AUDIO: u32 = 0xE1;
const SAMPLING_FREQUENCY: u32 = 0xB5;
const CHANNELS: u32 = 0x9F;
const BIT_DEPTH: u32 = 0x6264;

const CLUSTER: u32 = 0x1F43_B675;
const TIMESTAMP: u32 = 0xE7;
const SIMPLE_BLOCK: u32 = 0xA3;
const BLOCK_GROUP: u32 = 0xA0;
const BLOCK: u32 = 0xA1;
const DISCARD_PADDING: u32 = 0x75A2;

const AUDIO_TRACK: u64 = 2;
const DEFAULT_RATE: f64 = 8000.0;
/// In nanoseconds.
const DEFAULT_TIMESTAMP_SCALE: u64 = 1_000_000;
const NANOSECOND: f64 = 1e-9;

/// The track's number, the time and the flags are never longer.
const BLOCK_HEADER_BYTES: u64 = 11;
const NO_LACING: u8 = 0;
const XIPH_LACING: u8 = 1;
const FIXED_LACING: u8 = 2;

/// Walks the file from front to back, entering only the segment and its clusters.
struct Matroska {
    input: Input,
    /// As stated, unless the file was written to a pipe.
    segment_end: Option<u64>,
    /// In seconds.
    tick: f64,
    track_number: u64,
    rate: f64,
    /// In ticks.
    cluster_time: u64,
    /// Of the first block of any track, in seconds.
    file_start: Option<f64>,
    track_start: Option<f64>,
    waiting: VecDeque<Packet>,
}

struct BlockHeader {
    track_number: u64,
    /// From the cluster's time, in ticks.
    time: i16,
    lacing: u8,
}

/// The elements before the first cluster.
#[derive(Default)]
struct Head {
    segment_end: Option<u64>,
    info: Vec<u8>,
    tracks: Vec<u8>,
}

pub(super) fn open(context: &Context, mut input: Input) -> Result<Track> {
    let head = read_head(context, &mut input)?;
    let info = Elements(&head.info);
    let tick = info.number(TIMESTAMP_SCALE).unwrap_or(DEFAULT_TIMESTAMP_SCALE) as f64 * NANOSECOND;

    let mut entries: Vec<Elements> =
        Elements(&head.tracks).all(TRACK_ENTRY).map(Elements).collect();
    if entries.is_empty() {
        return Err(Error::unsupported("its tracks are not described at its start"));
    }
    entries.retain(|entry| entry.number(TRACK_TYPE) == Some(AUDIO_TRACK));
    let entry = track::only(entries)?;

    let audio = Elements(entry.find(AUDIO).unwrap_or_default());
    let rate = audio.float(SAMPLING_FREQUENCY).unwrap_or(DEFAULT_RATE);
    let coding = coding(entry, audio, rate.round() as u32)?;

    // The delay that muxers state for Vorbis is its first packet, which decodes to nothing anyway.
    let is_vorbis = entry.text(CODEC_ID) == b"A_VORBIS";
    let delay = if is_vorbis { 0 } else { entry.number(CODEC_DELAY).unwrap_or_default() };

    let mut packets = Matroska {
        input,
        segment_end: head.segment_end,
        tick,
        track_number: entry.number(TRACK_NUMBER).unwrap_or_default(),
        rate,
        cluster_time: 0,
        file_start: None,
        track_start: None,
        waiting: VecDeque::new(),
    };
    packets.fill()?;

    Ok(Track {
        priming: packets.frames_in(delay),
        stated_length: info.float(DURATION).map(|ticks| ticks * tick),
        offset: packets
            .track_start
            .zip(packets.file_start)
            .map_or(0.0, |(own, first)| (own - first).max(0.0)),
        ..Track::new(coding, packets)
    })
}

fn read_head(context: &Context, input: &mut Input) -> Result<Head> {
    let mut head = Head::default();

    loop {
        context.checkpoint()?;
        let element = Element::read(input)?;

        match element.id {
            CLUSTER => return Ok(head),
            SEGMENT => head.segment_end = element.size.map(|size| input.position() + size),
            INFO => head.info = input.bytes(element.known_size()?)?,
            TRACKS => head.tracks = input.bytes(element.known_size()?)?,
            _ => input.skip(element.known_size()?)?,
        }
    }
}

fn coding(entry: Elements, audio: Elements, rate: u32) -> Result<Coding> {
    if entry.find(CONTENT_ENCODINGS).is_some() {
        return Err(Error::unsupported("its sound track is compressed or encrypted"));
    }

    let channels = audio.number(CHANNELS).unwrap_or(1) as u16;
    let bits = audio.number(BIT_DEPTH).unwrap_or_default() as u32;
    let setup = entry.find(CODEC_PRIVATE);

    let storage = match entry.text(CODEC_ID) {
        b"A_PCM/INT/LIT" | b"A_PCM/INT/BIG" if bits == 8 => {
            Storage::big_endian(Number::Unsigned, bits)
        }
        b"A_PCM/INT/LIT" => Storage::little_endian(Number::Signed, bits),
        b"A_PCM/INT/BIG" => Storage::big_endian(Number::Signed, bits),
        b"A_PCM/FLOAT/IEEE" => Storage::little_endian(Number::Float, bits),
        b"A_FLAC" => return xiph::embedded_flac(Fields::big_endian(setup.unwrap_or_default())),
        name => {
            let codec = match name {
                b"A_AAC" | b"A_AAC/MPEG2/LC" | b"A_AAC/MPEG4/LC" => CODEC_ID_AAC,
                b"A_ALAC" => CODEC_ID_ALAC,
                b"A_MPEG/L3" => CODEC_ID_MP3,
                b"A_VORBIS" => CODEC_ID_VORBIS,
                b"A_OPUS" => CODEC_ID_OPUS,
                _ => return Err(unknown_codec(name.strip_prefix(b"A_").unwrap_or(name))),
            };
            return Ok(Coding::compressed(codec, rate, channels, setup));
        }
    };
    Pcm::new(storage, rate, channels, Speakers::UNSTATED).map(Coding::Pcm)
}

impl Packets for Matroska {
    fn next(&mut self) -> Result<Option<Packet>> {
        self.fill()?;
        Ok(self.waiting.pop_front())
    }
}

impl Matroska {
    /// Reads on until a packet is waiting, or the segment ends.
    fn fill(&mut self) -> Result<()> {
        while self.waiting.is_empty() {
            let is_at_end = self.input.position() >= self.segment_end.unwrap_or(self.input.size());
            if self.input.peek(4)? == EBML_HEADER.to_be_bytes() {
                return Err(Error::unsupported("it is a chain of several recordings"));
            }
            if is_at_end {
                break;
            }
            if self.input.remaining() == 0 {
                return Err(cut_off());
            }

            // No element can be found behind one that is broken.
            if let Err(error) = self.read_element() {
                self.input.go_to(self.input.size())?;
                return Err(error);
            }
        }
        Ok(())
    }

    fn read_element(&mut self) -> Result<()> {
        let element = Element::read(&mut self.input)?;
        if element.id == CLUSTER {
            return Ok(());
        }

        let size = element.known_size()?;
        match element.id {
            TIMESTAMP => self.cluster_time = ebml::number(&self.input.bytes(size)?),
            SIMPLE_BLOCK => {
                let start = self.input.peek(BLOCK_HEADER_BYTES)?;
                if !self.is_own(&BlockHeader::read(&mut Fields::big_endian(&start))?) {
                    return self.input.skip(size);
                }

                let block = self.input.bytes(size)?;
                self.take_block(&block, 0)?;
            }
            BLOCK_GROUP => {
                let group = self.input.bytes(size)?;
                let group = Elements(&group);

                // A negative one would be at the start, where no muxer puts it.
                let padding =
                    group.find(DISCARD_PADDING).filter(|bytes| bytes.first() < Some(&0x80));
                self.take_block(
                    group.find(BLOCK).unwrap_or_default(),
                    padding.map_or(0, ebml::number),
                )?;
            }
            _ => self.input.skip(size)?,
        }
        Ok(())
    }

    /// Also notes when the file starts.
    fn is_own(&mut self, header: &BlockHeader) -> bool {
        self.file_start.get_or_insert(self.time_of(header));
        header.track_number == self.track_number
    }

    /// `padding` is in nanoseconds.
    fn take_block(&mut self, block: &[u8], padding: u64) -> Result<()> {
        let mut fields = Fields::big_endian(block);
        let header = BlockHeader::read(&mut fields)?;
        if !self.is_own(&header) {
            return Ok(());
        }

        let mut packets = Vec::new();
        for size in lace_sizes(&mut fields, header.lacing)? {
            packets.push(Packet::of(fields.take(size)?.to_vec()));
        }
        packets
            .push(Packet { padding: self.frames_in(padding), ..Packet::of(fields.rest.to_vec()) });

        let time = self.time_of(&header);
        packets[0].time = Some(time - *self.track_start.get_or_insert(time));

        self.waiting.extend(packets);
        Ok(())
    }

    /// In seconds.
    fn time_of(&self, header: &BlockHeader) -> f64 {
        (self.cluster_time as f64 + f64::from(header.time)) * self.tick
    }

    fn frames_in(&self, nanoseconds: u64) -> u64 {
        (nanoseconds as f64 * NANOSECOND * self.rate).round() as u64
    }
}

impl BlockHeader {
    fn read(fields: &mut Fields) -> Result<Self> {
        Ok(Self {
            track_number: ebml::Integer::read(fields)?.value(),
            time: fields.i16()?,
            lacing: fields.u8()? >> 1 & 0b11,
        })
    }
}

/// Of all the packets in a block but the last, which takes the rest.
fn lace_sizes(fields: &mut Fields, lacing: u8) -> Result<Vec<usize>> {
    let count = if lacing == NO_LACING { 0 } else { usize::from(fields.u8()?) };
    let mut sizes: Vec<usize> = Vec::new();

    for _ in 0..count {
        let size = match (lacing, sizes.last()) {
            (FIXED_LACING, _) => fields.rest.len() / (count + 1),
            (XIPH_LACING, _) => {
                let full_bytes = fields.rest.iter().take_while(|&&byte| byte == u8::MAX).count();
                fields.take(full_bytes + 1)?.iter().copied().map(usize::from).sum()
            }
            (_, None) => ebml::Integer::read(fields)?.value() as usize,
            (_, Some(previous)) => {
                previous.wrapping_add_signed(ebml::Integer::read(fields)?.signed() as isize)
            }
        };
        sizes.push(size);
    }
    Ok(sizes)
}
