//! The lengths that the headers of the usual sound files state.

use super::scanner::Scanner;
use super::{Medium, Track};
use crate::base::error::Result;

/// Of the 80-bit float that holds AIFF's sample rate, with its mantissa taken as an integer.
const EXTENDED_EXPONENT_BIAS: i32 = 16_383 + 63;

/// The last bits of STREAMINFO before its checksum: the sample rate, then channels and depth,
/// then the number of samples.
const FLAC_BITS_AFTER_RATE: u32 = 44;
const FLAC_TOTAL_SAMPLES: u64 = (1 << 36) - 1;

/// The sync word and the layer of an MPEG audio frame's first two bytes, and their value for MP3.
const MPEG_SYNC_AND_LAYER: u16 = 0xFFE6;
const MPEG_LAYER_3: u16 = 0xFFE2;
const MPEG_1: u16 = 3;
const MPEG_2: u16 = 2;
const MPEG_MONO: u8 = 3;
/// MPEG-2 has half of these, and MPEG-2.5 a quarter.
const MPEG_1_SAMPLE_RATES: [u64; 3] = [44_100, 48_000, 32_000];
const XING_HAS_FRAME_COUNT: u64 = 1;

const OGG_CAPTURE_PATTERN: &[u8; 4] = b"OggS";
/// Larger than any page.
const OGG_TAIL_SIZE: u64 = 1 << 16;
/// Opus counts its samples at this rate, whatever that of its source.
const OPUS_SAMPLE_RATE: u64 = 48_000;

/// One track of so many units, if both numbers are known.
fn one_track(units: u64, units_per_second: u64) -> Option<Vec<Track>> {
    if units == 0 || units_per_second == 0 {
        return None;
    }
    Some(vec![Track::new(Medium::Sound, units as f64 / units_per_second as f64)])
}

pub(super) fn wave(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    if &file.array()? != b"RIFF" {
        return Ok(None);
    }
    file.skip(8)?; // The file's size and "WAVE".

    let mut bytes_per_second = 0;
    loop {
        file.context.checkpoint()?;

        let chunk_id = file.array()?;
        let size = file.little_endian(4)?;

        // A file that was written to a pipe claims more than it has.
        if &chunk_id == b"data" {
            let present = size.min(file.size() - file.position());
            return Ok(one_track(present, bytes_per_second));
        }

        let padded_chunk = file.next_bytes(size.next_multiple_of(2))?;
        if &chunk_id == b"fmt " {
            file.skip(8)?; // The codec, the channels and the sample rate.
            bytes_per_second = file.little_endian(4)?;
        }
        file.go_to(padded_chunk.end)?;
    }
}

/// From the count of frames in the common chunk.
pub(super) fn aiff(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    file.skip(8)?; // "FORM" and the file's size.

    // AIFF-C may count packets in place of frames.
    if &file.array()? != b"AIFF" {
        return Ok(None);
    }

    loop {
        file.context.checkpoint()?;

        let chunk_id = file.array()?;
        let size = file.big_endian(4)?;
        if &chunk_id == b"COMM" {
            break;
        }
        file.skip(size.next_multiple_of(2))?;
    }

    file.skip(2)?; // The channels.
    let frames = file.big_endian(4)?;
    file.skip(2)?; // The depth.
    let exponent = file.big_endian(2)? as i32 - EXTENDED_EXPONENT_BIAS;
    let sample_rate = file.big_endian(8)? as f64 * 2_f64.powi(exponent);

    Ok(one_track(frames, sample_rate.round() as u64))
}

pub(super) fn flac(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    skip_id3_tag(file)?;
    if &file.array()? != b"fLaC" {
        return Ok(None);
    }

    file.skip(14)?; // STREAMINFO's header, and its least and greatest block and frame sizes.
    let bits = file.big_endian(8)?;

    Ok(one_track(bits & FLAC_TOTAL_SAMPLES, bits >> FLAC_BITS_AFTER_RATE))
}

/// From the Xing header, which takes the place of the sound in the first frame.
pub(super) fn mp3(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    skip_id3_tag(file)?;
    let Some(frame) = Mp3Frame::of(file.array()?) else { return Ok(None) };

    file.skip(frame.side_information_size)?;
    let is_xing = matches!(&file.array()?, b"Xing" | b"Info");
    if !is_xing || file.big_endian(4)? & XING_HAS_FRAME_COUNT == 0 {
        return Ok(None);
    }

    let frame_count = file.big_endian(4)?;
    Ok(one_track(frame_count * frame.samples, frame.sample_rate))
}

struct Mp3Frame {
    sample_rate: u64,
    samples: u64,
    side_information_size: u64,
}

impl Mp3Frame {
    fn of(header: [u8; 4]) -> Option<Self> {
        let start = u16::from_be_bytes([header[0], header[1]]);
        if start & MPEG_SYNC_AND_LAYER != MPEG_LAYER_3 {
            return None;
        }

        let version = start >> 3 & 0b11;
        let rate_index = header[2] >> 2 & 0b11;
        let is_mono = header[3] >> 6 == MPEG_MONO;
        let full_rate = *MPEG_1_SAMPLE_RATES.get(usize::from(rate_index))?;

        if version == MPEG_1 {
            let side_information_size = if is_mono { 17 } else { 32 };
            return Some(Self { sample_rate: full_rate, samples: 1152, side_information_size });
        }

        Some(Self {
            sample_rate: full_rate / if version == MPEG_2 { 2 } else { 4 },
            samples: 576,
            side_information_size: if is_mono { 9 } else { 17 },
        })
    }
}

fn skip_id3_tag(file: &mut Scanner) -> Result<()> {
    if &file.array()? != b"ID3" {
        return file.go_to(0);
    }
    file.skip(3)?; // The version and the flags.

    // Only seven bits of each byte count, so that no size looks like a frame's sync word.
    let size = file.array::<4>()?.into_iter().fold(0, |size, byte| size << 7 | u64::from(byte));
    file.skip(size)
}

/// Of Vorbis or Opus: the granule position of the last page counts the samples.
pub(super) fn ogg(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    let first = OggPage::read(file)?;

    let sample_rate = match &file.array()? {
        b"OpusHead" => OPUS_SAMPLE_RATE,
        b"\x01vorbis\0" => {
            file.skip(4)?; // The rest of the version, and the channels.
            file.little_endian(4)?
        }
        _ => return Ok(None),
    };

    let tail_start = file.size().saturating_sub(OGG_TAIL_SIZE);
    file.go_to(tail_start)?;
    let tail = file.bytes(file.size() - tail_start)?;
    let Some(offset) = memchr::memmem::rfind(&tail, OGG_CAPTURE_PATTERN) else { return Ok(None) };

    file.go_to(tail_start + offset as u64)?;
    let last = OggPage::read(file)?;

    // Otherwise the file holds several streams, side by side or one after the other.
    if last.serial_number != first.serial_number {
        return Ok(None);
    }
    Ok(one_track(last.granule_position, sample_rate))
}

struct OggPage {
    granule_position: u64,
    serial_number: u64,
}

impl OggPage {
    /// Reads the header, up to the page's first packet.
    fn read(file: &mut Scanner) -> Result<Self> {
        file.skip(6)?; // The capture pattern, the version and the header type.
        let granule_position = file.little_endian(8)?;
        let serial_number = file.little_endian(4)?;
        file.skip(8)?; // The sequence number and the checksum.

        let segment_count = file.byte()?;
        file.skip(segment_count.into())?;

        Ok(Self { granule_position, serial_number })
    }
}
