//! AIFF, and AIFF-C with plain or companded samples.

use super::input::Input;
use super::pcm::{Blocks, Number, Pcm, Storage};
use super::track::{Coding, Track, unknown_codec};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::sound::apple;
use crate::content::sound::Speakers;

const FILE_HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;
/// The offset and the block size, with which the sound chunk begins.
const SOUND_HEADER_BYTES: u64 = 8;
/// Of the 80-bit float that holds the sample rate, with its mantissa taken as an integer.
const EXPONENT_BIAS: i32 = 16_383 + 63;

pub(super) fn open(context: &Context, mut input: Input) -> Result<Track> {
    let names_compression = input.bytes(FILE_HEADER_BYTES)?.ends_with(b"AIFC");

    let mut common = None;
    let mut layout = None;
    let mut data = None;

    while input.remaining() >= CHUNK_HEADER_BYTES {
        context.checkpoint()?;

        let header = input.bytes(CHUNK_HEADER_BYTES)?;
        let mut header = Fields::big_endian(&header);
        let id = header.array()?;
        let mut size = u64::from(header.u32()?);
        let start = input.position();

        match &id {
            b"COMM" => common = Some(input.bytes(size)?),
            b"CHAN" => layout = Some(input.bytes(size)?),
            b"SSND" => {
                // Whoever writes to a pipe leaves the size out.
                if size == 0 {
                    size = input.remaining();
                }
                let offset = Fields::big_endian(&input.bytes(SOUND_HEADER_BYTES)?).u32()?;
                data = Some(input.position() + u64::from(offset)..start + size);
            }
            _ => {}
        }
        input.go_to(start + size.next_multiple_of(2))?;
    }

    let (Some(common), Some(data)) = (common, data) else {
        return Err(Error::damaged("its format or its sound is missing"));
    };
    let pcm = read_common(&common, names_compression, layout.as_deref())?;

    input.go_to(data.start)?;
    let blocks = Blocks { input, end: data.end, block_bytes: pcm.frame_bytes(), block_frames: 1 };
    let length = pcm.signal.seconds(blocks.stated_count());

    Ok(Track { stated_length: Some(length), ..Track::new(Coding::Pcm(pcm), blocks) })
}

fn read_common(chunk: &[u8], names_compression: bool, layout: Option<&[u8]>) -> Result<Pcm> {
    let mut fields = Fields::big_endian(chunk);
    let channels = fields.u16()?;
    fields.skip(4)?; // The number of frames.
    let bits = fields.u16()?;
    let exponent = i32::from(fields.u16()?) - EXPONENT_BIAS;
    let rate = (fields.u64()? as f64 * 2_f64.powi(exponent)).round() as u32;
    let compression = if names_compression { fields.array()? } else { *b"NONE" };

    let storage = storage(&compression, bits.into()).ok_or_else(|| unknown_codec(&compression))?;
    let speakers = match layout {
        Some(layout) => apple::read_layout(layout, channels)?,
        None => Speakers::UNSTATED,
    };
    Pcm::new(storage, rate, channels, speakers)
}

/// By the names that QuickTime uses too.
pub(super) fn storage(compression: &[u8; 4], bits: u32) -> Option<Storage> {
    Some(match compression {
        b"NONE" | b"twos" => Storage::big_endian(Number::Signed, bits),
        b"sowt" => Storage::little_endian(Number::Signed, bits),
        b"raw " => Storage::big_endian(Number::Unsigned, bits),
        b"in24" => Storage::big_endian(Number::Signed, 24),
        b"in32" => Storage::big_endian(Number::Signed, 32),
        b"fl32" | b"FL32" => Storage::big_endian(Number::Float, 32),
        b"fl64" | b"FL64" => Storage::big_endian(Number::Float, 64),
        b"alaw" | b"ALAW" => Storage::big_endian(Number::ALaw, 8),
        b"ulaw" | b"ULAW" => Storage::big_endian(Number::MuLaw, 8),
        _ => return None,
    })
}
