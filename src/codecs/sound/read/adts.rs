//! AAC as a stream of frames, each with an ADTS header.

use symphonia::core::codecs::audio::well_known::CODEC_ID_AAC;

use super::aac::FRAMES_PER_PACKET;
use super::framing::{Framing, Header};
use super::input::Input;
use super::track::{Coding, Packet, Packets, Track};
use crate::base::context::Context;
use crate::base::error::{Error, Result};

const HEADER_BYTES: usize = 7;
const CHECKSUM_BYTES: usize = 2;
/// The sync word and the layer in a frame's first two bytes, and their value.
const SYNC_AND_LAYER: u16 = 0xFFF6;
const ADTS: u16 = 0xFFF0;
const LOW_COMPLEXITY: u8 = 1;

const RATES: [u32; 13] =
    [96000, 88200, 64000, 48000, 44100, 32000, 24000, 22050, 16000, 12000, 11025, 8000, 7350];

struct Adts(Framing);

pub(super) fn open(_: &Context, input: Input) -> Result<Track> {
    let framing = Framing::open(input, parse_header)?;
    let Header { rate, channels, .. } = framing.first;

    let length = (framing.likely_frame_count() * FRAMES_PER_PACKET) as f64 / f64::from(rate);

    let track = Track::new(Coding::compressed(CODEC_ID_AAC, rate, channels, None), Adts(framing));
    Ok(Track { stated_length: Some(length), ..track })
}

fn parse_header(head: &[u8]) -> Option<Header> {
    let head: [u8; HEADER_BYTES] = *head.first_chunk()?;
    if u16::from_be_bytes([head[0], head[1]]) & SYNC_AND_LAYER != ADTS {
        return None;
    }

    let bytes = u32::from_be_bytes([0, head[3], head[4], head[5]]) >> 5 & 0x1FFF;
    if bytes as usize <= HEADER_BYTES + CHECKSUM_BYTES {
        return None;
    }

    Some(Header {
        bytes: bytes.into(),
        rate: *RATES.get(usize::from(head[2] >> 2 & 0xF))?,
        channels: u16::from_be_bytes([head[2], head[3]]) >> 6 & 0b111,
    })
}

impl Packets for Adts {
    fn next(&mut self) -> Result<Option<Packet>> {
        let Some(mut frame) = self.0.next_frame()? else { return Ok(None) };

        let has_checksum = frame[1] & 1 == 0;
        let profile = frame[2] >> 6;
        let further_blocks = frame[6] & 0b11;
        if profile != LOW_COMPLEXITY || further_blocks > 0 {
            return Err(Error::unsupported("its sound is a rare kind of AAC"));
        }

        frame.drain(..HEADER_BYTES + if has_checksum { CHECKSUM_BYTES } else { 0 });
        Ok(Some(Packet::of(frame)))
    }
}
