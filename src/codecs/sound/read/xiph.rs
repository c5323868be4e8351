//! FLAC files and Ogg files, whose packets Symphonia finds.

use std::io::{Cursor, Read};

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_VORBIS};
use symphonia::core::errors::Error as Fault;
use symphonia::core::formats::{FormatOptions, FormatReader};
use symphonia::core::io::{MediaSourceStream, ReadOnlySource};
use symphonia::core::packet::Packet as TimedPacket;
use symphonia::default::formats::{FlacReader, OggReader};

use super::decoder::guarded;
use super::framing;
use super::input::{Input, cut_off};
use super::track::{Coding, Packet, Packets, Track};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::sound::flac::{
    CHANNEL_MASK_FIELD, IS_LAST_BLOCK, PADDING, STREAM_INFO, VORBIS_COMMENT,
};
use crate::content::sound::Speakers;

/// The granule positions of a stream that was in another container are only so exact, in seconds.
const GRANULE_TOLERANCE: f64 = 0.05;

const MARKER_BYTES: usize = 4;
const BLOCK_HEADER_BYTES: usize = 4;
const STREAM_INFO_BYTES: usize = 34;

struct Xiph {
    reader: Box<dyn FormatReader>,
    /// What follows the packet that is handed out. Only the end may be cut by a granule position.
    ahead: Result<Option<TimedPacket>>,
    is_vorbis: bool,
    /// Where the latest packet ended.
    position: Option<i64>,
    /// By how many frames a packet may begin later than that.
    tolerance: i64,
    /// How many frames the header promises beyond those so far.
    owed: u64,
}

pub(super) fn open_flac(context: &Context, mut input: Input) -> Result<Track> {
    framing::skip_id3v2(&mut input)?;
    let head = needed_blocks(context, &mut input)?;
    let end = framing::end_before_tags(&mut input)?;

    let bytes = Cursor::new(head).chain(input.into_stream(end));
    let reader = guarded(|| FlacReader::try_new(stream(bytes), FormatOptions::default()))?;
    open(Box::new(reader), 0.0)
}

/// The start of a FLAC stream, with only the blocks that describe its sound. Symphonia gives up a
/// file for a flaw in any other, such as a cue sheet. Leaves the input at the first frame.
fn needed_blocks(context: &Context, input: &mut Input) -> Result<Vec<u8>> {
    let mut head = input.bytes(MARKER_BYTES as u64)?;
    let mut missing = vec![STREAM_INFO, VORBIS_COMMENT];

    loop {
        context.checkpoint()?;

        let header = input.bytes(BLOCK_HEADER_BYTES as u64)?;
        let kind = header[0] & !IS_LAST_BLOCK;
        let size = Fields::big_endian(&header).number_at(1, 3)? as u64;

        if missing.contains(&kind) {
            missing.retain(|&other| other != kind);
            head.push(kind);
            head.extend(&header[1..]);
            head.extend(input.bytes(size)?);
        } else {
            input.skip(size)?;
        }

        if header[0] & IS_LAST_BLOCK != 0 {
            head.extend([PADDING | IS_LAST_BLOCK, 0, 0, 0]);
            return Ok(head);
        }
    }
}

pub(super) fn open_ogg(_: &Context, input: Input) -> Result<Track> {
    let end = input.size();

    let bytes = input.into_stream(end);
    let reader = guarded(|| OggReader::try_new(stream(bytes), FormatOptions::default()))?;
    open(Box::new(reader), GRANULE_TOLERANCE)
}

fn stream(bytes: impl Read + Send + Sync + 'static) -> MediaSourceStream<'static> {
    MediaSourceStream::new(Box::new(ReadOnlySource::new(bytes)), Default::default())
}

fn open(mut reader: Box<dyn FormatReader>, tolerance: f64) -> Result<Track> {
    let [track] = reader.tracks() else {
        return Err(Error::unsupported("it does not hold just one stream of a known codec"));
    };
    let parameters = track.codec_params.as_ref().and_then(|parameters| parameters.audio());
    let parameters = parameters.cloned().ok_or_else(|| Error::unsupported("it holds no sound"))?;
    let stated_frames = track.num_frames;
    let rate = f64::from(parameters.sample_rate.unwrap_or_default());

    let mut speakers = Speakers::UNSTATED;
    for tag in reader.metadata().current().iter().flat_map(|revision| &revision.media.tags) {
        if tag.raw.key.eq_ignore_ascii_case(CHANNEL_MASK_FIELD) {
            speakers = channel_mask(tag.raw.value.to_string().as_bytes());
        }
    }

    let packets = Xiph {
        ahead: read_packet(reader.as_mut()),
        reader,
        is_vorbis: parameters.codec == CODEC_ID_VORBIS,
        position: None,
        tolerance: (tolerance * rate) as i64,
        owed: stated_frames.unwrap_or_default(),
    };
    Ok(Track {
        stated_length: stated_frames.map(|frames| frames as f64 / rate),
        ..Track::new(Coding::Compressed(parameters, speakers), packets)
    })
}

/// FLAC in another container, from its metadata blocks behind a marker or a box's version.
pub(super) fn embedded_flac(mut setup: Fields) -> Result<Coding> {
    let stream_info = setup.skip(MARKER_BYTES + BLOCK_HEADER_BYTES)?.take(STREAM_INFO_BYTES)?;

    let field = format!("{CHANNEL_MASK_FIELD}=");
    let place = memchr::memmem::find(setup.rest, field.as_bytes());
    let speakers = place.map(|place| channel_mask(&setup.rest[place + field.len()..]));

    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(CODEC_ID_FLAC).with_extra_data(stream_info.into());
    Ok(Coding::Compressed(parameters, speakers.unwrap_or(Speakers::UNSTATED)))
}

/// From a comment's value such as `0x003F`, which other bytes may follow.
fn channel_mask(value: &[u8]) -> Speakers {
    let digits = value.iter().skip(2).map_while(|&byte| char::from(byte).to_digit(16));
    Speakers(digits.fold(0, |mask, digit| mask << 4 | digit))
}

fn read_packet(reader: &mut dyn FormatReader) -> Result<Option<TimedPacket>> {
    let packet = guarded(|| match reader.next_packet() {
        Err(Fault::ResetRequired) => Ok(None),
        outcome => outcome.map(Some),
    });
    packet?.ok_or_else(|| Error::unsupported("it is a chain of several recordings"))
}

impl Packets for Xiph {
    fn next(&mut self) -> Result<Option<Packet>> {
        if let (Ok(Some(packet)), Some(position)) = (&self.ahead, self.position)
            && packet.pts.get().saturating_sub(position) > self.tolerance
        {
            self.position = Some(packet.pts.get());
            return Err(Error::damaged("a part of it is missing"));
        }

        let following = read_packet(self.reader.as_mut());
        let Some(timed) = std::mem::replace(&mut self.ahead, following)? else {
            return if self.owed > 0 { Err(cut_off()) } else { Ok(None) };
        };

        // The first packet of Vorbis only fills the decoder, which is what is trimmed at its start.
        let frames = timed.dur.saturating_add(timed.trim_end).get();
        let start = timed.pts.saturating_add(timed.trim_start).get();
        let is_first = self.position.is_none();
        let is_last = self
            .ahead
            .as_ref()
            .is_ok_and(|next| next.as_ref().is_none_or(|next| next.dur.is_zero()));

        self.position = Some(start.saturating_add_unsigned(frames));
        self.owed = self.owed.saturating_sub(frames);

        Ok(Some(Packet {
            frames: Some(frames),
            priming: if is_first && self.is_vorbis { start.min(0).unsigned_abs() } else { 0 },
            padding: if is_last && self.is_vorbis { timed.trim_end.get() } else { 0 },
            ..Packet::of(timed.data.into_vec())
        }))
    }
}
