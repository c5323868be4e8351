//! The seams in a file that was made of several with `cat`, which ffmpeg takes for damage.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Path, PathBuf};

use memchr::memmem;

use crate::base::context::Context;
use crate::base::error::Result;

/// As much as tells the size of any frame or tag.
const HEADER_SIZE: usize = 24;
const ID3V1_SIZE: u64 = 128;
/// Its footer, if it has one, is as long.
const ID3V2_HEADER_SIZE: u64 = 10;
const ID3V2_HAS_FOOTER: u8 = 0x10;
const APE_HEADER_SIZE: u64 = 32;

/// The sync word and the layer in the second byte of a frame's header, and their value for MP3.
const SYNC_AND_LAYER: u8 = 0xE6;
const LAYER_3: u8 = 0xE2;
const MPEG_1: u8 = 3;
const MPEG_2: u8 = 2;
/// By a header's bitrate index, from 1.
const MPEG_1_KILOBITS: [u64; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG_2_KILOBITS: [u64; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
/// MPEG-2 has half of these, and MPEG-2.5 a quarter.
const MPEG_1_SAMPLE_RATES: [u64; 3] = [44_100, 48_000, 32_000];

const TRANSPORT_PACKET_SIZE: usize = 188;
/// Camcorders and Blu-ray put this before each packet.
const TIME_CODE_SIZE: usize = 4;
const SYNC_BYTE: u8 = 0x47;
const TRANSPORT_ERROR: u16 = 0x8000;
const PAYLOAD_UNIT_START: u16 = 0x4000;
const PID: u16 = 0x1FFF;
const NULL_PID: u16 = 0x1FFF;
const HAS_PAYLOAD: u8 = 0x10;
const CONTINUITY_COUNTER: u8 = 0x0F;

/// What an MP3 file is made of, with its size in bytes.
enum Block {
    Frame(u64),
    /// Or what fills the room beside one.
    Tag(u64),
}

/// A copy of an MP3 file without the tags between its parts, or `None` if it has none. ffmpeg would
/// drop the frame after each, and decode pieces of a cover as sound.
pub(super) fn without_inner_tags(context: &Context, mp3: &Path) -> Result<Option<PathBuf>> {
    let tags = inner_tags(context, mp3)?;
    if tags.is_empty() {
        return Ok(None);
    }

    let path = context.scratch_folder()?.join("joined.mp3");
    let (mut original, mut copy) = (File::open(mp3)?, File::create(&path)?);

    let mut position = 0;
    for tag in tags {
        context.checkpoint()?;
        io::copy(&mut original.by_ref().take(tag.start - position), &mut copy)?;
        position = original.seek(SeekFrom::Start(tag.end))?;
    }
    io::copy(&mut original, &mut copy)?;
    Ok(Some(path))
}

/// The runs of tags that have frames on both sides, up to where the file stops making sense.
fn inner_tags(context: &Context, mp3: &Path) -> Result<Vec<Range<u64>>> {
    let mut file = BufReader::new(File::open(mp3)?);
    let mut header = [0; HEADER_SIZE];
    let mut tags = Vec::new();
    let mut position = 0;
    let mut end_of_last_frame = None;

    while file.read_exact(&mut header).is_ok()
        && let Some(block) = Block::of(&header)
    {
        context.checkpoint()?;
        let (Block::Frame(size) | Block::Tag(size)) = block;

        if matches!(block, Block::Frame(_)) {
            if let Some(end) = end_of_last_frame
                && end < position
            {
                tags.push(end..position);
            }
            end_of_last_frame = Some(position + size);
        }

        position += size;
        file.seek_relative(size as i64 - HEADER_SIZE as i64)?;
    }
    Ok(tags)
}

impl Block {
    fn of(header: &[u8; HEADER_SIZE]) -> Option<Self> {
        match *header {
            [0xFF, version, rates, ..] if version & SYNC_AND_LAYER == LAYER_3 => {
                frame_size(version >> 3 & 0b11, rates).map(Self::Frame)
            }
            [b'I', b'D', b'3', _, _, flags, a, b, c, d, ..] => {
                // Only seven bits of each byte count.
                let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | u64::from(byte));
                let ends = if flags & ID3V2_HAS_FOOTER == 0 { 1 } else { 2 };
                Some(Self::Tag(size + ends * ID3V2_HEADER_SIZE))
            }
            [b'T', b'A', b'G', ..] => Some(Self::Tag(ID3V1_SIZE)),
            [b'A', b'P', b'E', b'T', b'A', b'G', b'E', b'X', _, _, _, _, a, b, c, d, ..] => {
                Some(Self::Tag(APE_HEADER_SIZE + u64::from(u32::from_le_bytes([a, b, c, d]))))
            }
            // Some taggers pad beyond the size that they state.
            [0, ..] => Some(Self::Tag(header.iter().take_while(|&&byte| byte == 0).count() as u64)),
            // A part may end with a few stray bytes, such as a line end.
            _ => memmem::find(header, b"ID3").map(|stray| Self::Tag(stray as u64)),
        }
    }
}

/// `rates` is the third byte of the frame's header.
fn frame_size(version: u8, rates: u8) -> Option<u64> {
    let bitrate_index = usize::from(rates >> 4).checked_sub(1)?;
    let full_rate = *MPEG_1_SAMPLE_RATES.get(usize::from(rates >> 2 & 0b11))?;
    let padding = u64::from(rates >> 1 & 1);

    let (samples, kilobits, sample_rate) = match version {
        MPEG_1 => (1152, MPEG_1_KILOBITS, full_rate),
        MPEG_2 => (576, MPEG_2_KILOBITS, full_rate / 2),
        _ => (576, MPEG_2_KILOBITS, full_rate / 4),
    };
    let bytes_per_second = kilobits.get(bitrate_index)? * 1000 / 8;

    Some(samples * bytes_per_second / sample_rate + padding)
}

/// What the counters in the packets of a transport stream tell.
#[derive(PartialEq)]
pub(super) enum Continuity {
    Unbroken,
    /// They break only as where a new file begins: with a new unit of payload, and from zero.
    Joined,
    /// Packets were lost, which leaves a break anywhere.
    Broken,
}

pub(super) fn continuity(context: &Context, transport_stream: &Path) -> Result<Continuity> {
    let mut file = BufReader::new(File::open(transport_stream)?);

    let mut start = [0; TIME_CODE_SIZE + 1];
    file.read_exact(&mut start)?;
    file.rewind()?;
    let prefix = if start[0] == SYNC_BYTE { 0 } else { TIME_CODE_SIZE };

    let mut packet = vec![0; prefix + TRANSPORT_PACKET_SIZE];
    let mut counters = HashMap::new();
    let mut continuity = Continuity::Unbroken;

    while file.read_exact(&mut packet).is_ok() {
        context.checkpoint()?;

        let header = &packet[prefix..];
        let flags_and_pid = u16::from_be_bytes([header[1], header[2]]);
        if header[0] != SYNC_BYTE || flags_and_pid & TRANSPORT_ERROR != 0 {
            return Ok(Continuity::Broken);
        }

        let pid = flags_and_pid & PID;
        if pid == NULL_PID || header[3] & HAS_PAYLOAD == 0 {
            continue;
        }

        let counter = header[3] & CONTINUITY_COUNTER;
        let expected = counters.insert(pid, (counter + 1) & CONTINUITY_COUNTER);
        if expected.is_some_and(|expected| expected != counter) {
            if counter != 0 || flags_and_pid & PAYLOAD_UNIT_START == 0 {
                return Ok(Continuity::Broken);
            }
            continuity = Continuity::Joined;
        }
    }
    Ok(continuity)
}
