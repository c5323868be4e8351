//! AIFF, or AIFF-C for floats.

use super::pcm::{self, Envelope};
use super::{Order, Output, Writer};
use crate::base::error::{Error, Result};
use crate::codecs::sound::apple;
use crate::content::sound::{Depth, Signal, Speakers};

/// The only version of AIFF-C.
const AIFC_VERSION: u32 = 0xA280_5140;
/// Of an 80-bit float.
const EXPONENT_BIAS: u32 = 16_383;
/// An offset and a block size of zero.
const SOUND_HEADER: [u8; 8] = [0; 8];
const EMPTY_NAME: [u8; 2] = [0; 2];
const CHUNK_HEADER_BYTES: usize = 8;

pub(super) fn create(output: Output, order: Order) -> Result<Box<dyn Writer>> {
    let envelope = Envelope { header, is_big_endian: true, has_unsigned_bytes: false };
    pcm::create(output, order.signal, envelope)
}

fn header(signal: &Signal, data_bytes: u64) -> Result<Vec<u8>> {
    let mut form = if signal.depth.is_float() {
        [b"AIFC", &chunk(b"FVER", &AIFC_VERSION.to_be_bytes())[..]].concat()
    } else {
        b"AIFF".to_vec()
    };

    form.extend(chunk(b"COMM", &common(signal, data_bytes / pcm::frame_bytes(signal))));
    if signal.channels > 2 && signal.speakers != Speakers::UNSTATED {
        form.extend(chunk(b"CHAN", &apple::layout(signal.speakers)));
    }

    let sound_bytes = SOUND_HEADER.len() as u64 + data_bytes;
    let form_bytes = (form.len() + CHUNK_HEADER_BYTES) as u64 + sound_bytes.next_multiple_of(2);
    let form_size = u32::try_from(form_bytes).map_err(|_| {
        Error::limit("AIFF holds no more than 4 GB", "choose wav or flac, or add --duration")
    })?;

    let (form_size, sound_size) = (form_size.to_be_bytes(), (sound_bytes as u32).to_be_bytes());
    Ok([b"FORM", &form_size, &form[..], b"SSND", &sound_size, &SOUND_HEADER].concat())
}

fn chunk(id: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [id, &(content.len() as u32).to_be_bytes(), content].concat()
}

fn common(signal: &Signal, frames: u64) -> Vec<u8> {
    let rate = u64::from(signal.rate);

    let mut common = Vec::new();
    common.extend((signal.channels as u16).to_be_bytes());
    common.extend((frames as u32).to_be_bytes());
    common.extend((signal.depth.bits() as u16).to_be_bytes());
    common.extend(((EXPONENT_BIAS + rate.ilog2()) as u16).to_be_bytes());
    common.extend((rate << rate.leading_zeros()).to_be_bytes());

    if let Depth::Float(bits) = signal.depth {
        common.extend(format!("fl{bits}").bytes());
        common.extend(EMPTY_NAME);
    }
    common
}
