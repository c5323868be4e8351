//! WAV, which becomes RF64 when it outgrows 4 GB.

use super::pcm::{self, Envelope};
use super::{Order, Output, Writer};
use crate::base::error::{Error, Result};
use crate::codecs::sound::wave::{EXTENSIBLE, IEEE_FLOAT, PCM, SUBFORMAT_TAIL};
use crate::content::sound::{Signal, Speakers};

/// Three sizes of 64 bits, and the length of an empty table.
const LONG_SIZES_BYTES: usize = 28;
/// The valid bits, the channel mask and the subformat.
const EXTENSION_BYTES: u16 = 22;
/// A size that stands for the one in the `ds64` chunk.
const SEE_LONG_SIZE: u32 = u32::MAX;
const CHUNK_HEADER_BYTES: u64 = 8;

pub(super) fn fit(signal: Signal) -> Result<Signal> {
    let frame_bytes = pcm::frame_bytes(&signal);

    if frame_bytes > u16::MAX.into() || frame_bytes * u64::from(signal.rate) > u32::MAX.into() {
        return Err(Error::unsupported("WAV holds no such rate and channels"));
    }
    Ok(signal)
}

pub(super) fn create(output: Output, order: Order) -> Result<Box<dyn Writer>> {
    let envelope = Envelope { header, is_big_endian: false, has_unsigned_bytes: true };
    pcm::create(output, order.signal, envelope)
}

fn header(signal: &Signal, data_bytes: u64) -> Result<Vec<u8>> {
    let format = chunk(b"fmt ", &format(signal));
    // It keeps the place of the `ds64` chunk.
    let junk = chunk(b"JUNK", &[0; LONG_SIZES_BYTES]);

    let before_data = (b"WAVE".len() + junk.len() + format.len()) as u64 + CHUNK_HEADER_BYTES;
    let riff_bytes = before_data + data_bytes.next_multiple_of(2);

    let (id, riff_size, first_chunk, data_size) = if riff_bytes < SEE_LONG_SIZE.into() {
        (b"RIFF", riff_bytes as u32, junk, data_bytes as u32)
    } else {
        let frames = data_bytes / pcm::frame_bytes(signal);
        let mut sizes = [riff_bytes, data_bytes, frames].map(u64::to_le_bytes).concat();
        sizes.resize(LONG_SIZES_BYTES, 0);
        (b"RF64", SEE_LONG_SIZE, chunk(b"ds64", &sizes), SEE_LONG_SIZE)
    };

    let (riff_size, data_size) = (riff_size.to_le_bytes(), data_size.to_le_bytes());
    Ok([id, &riff_size, b"WAVE", &first_chunk[..], &format, b"data", &data_size].concat())
}

fn chunk(id: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [id, &(content.len() as u32).to_le_bytes(), content].concat()
}

fn format(signal: &Signal) -> Vec<u8> {
    let format_tag = if signal.depth.is_float() { IEEE_FLOAT } else { PCM };
    let frame_bytes = pcm::frame_bytes(signal);
    let bits = signal.depth.bits() as u16;

    let is_plain = signal.channels <= 2
        && signal.speakers == Speakers::usual(signal.channels)
        && matches!(bits, 8 | 16);

    let mut format = Vec::new();
    format.extend(if is_plain { format_tag } else { EXTENSIBLE }.to_le_bytes());
    format.extend((signal.channels as u16).to_le_bytes());
    format.extend(signal.rate.to_le_bytes());
    format.extend((signal.rate * frame_bytes as u32).to_le_bytes());
    format.extend((frame_bytes as u16).to_le_bytes());
    format.extend(bits.next_multiple_of(8).to_le_bytes());

    if !is_plain {
        format.extend(EXTENSION_BYTES.to_le_bytes());
        format.extend(bits.to_le_bytes());
        format.extend(signal.speakers.0.to_le_bytes());
        format.extend(format_tag.to_le_bytes());
        format.extend(SUBFORMAT_TAIL);
    }
    format
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::fields::Fields;
    use crate::content::sound::Depth;

    #[test]
    fn a_file_over_four_gigabytes_states_its_sizes_in_64_bits() {
        let signal = Signal::new(48_000, 2, Speakers::STEREO, Depth::Integer(16));
        let data_bytes = 5 << 30;
        let [short, long] = [4, data_bytes].map(|bytes| header(&signal, bytes).unwrap());

        assert_eq!(short.len(), long.len());
        assert!(short.starts_with(b"RIFF") && long.starts_with(b"RF64\xFF\xFF\xFF\xFFWAVEds64"));

        let mut sizes = Fields::little_endian(&long).at(20).unwrap();
        assert_eq!(sizes.u64().unwrap(), long.len() as u64 - 8 + data_bytes);
        assert_eq!((sizes.u64().unwrap(), sizes.u64().unwrap()), (data_bytes, data_bytes / 4));
    }
}
