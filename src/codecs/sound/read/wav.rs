//! WAV, also in its extensible and its 64-bit forms.

use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS};

use super::input::Input;
use super::pcm::{Blocks, Number, Pcm, Storage};
use super::track::{Coding, Track};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::sound::wave::{EXTENSIBLE, IEEE_FLOAT, PCM, SUBFORMAT_TAIL};
use crate::content::sound::Speakers;

const MICROSOFT_ADPCM: u16 = 2;
const A_LAW: u16 = 6;
const MU_LAW: u16 = 7;
const IMA_ADPCM: u16 = 0x11;

const FILE_HEADER_BYTES: u64 = 12;
const CHUNK_HEADER_BYTES: u64 = 8;
/// A size of 32 bits starts anew here.
const SIZE_WRAP: u64 = 1 << 32;

/// What the format chunk says.
struct Layout {
    coding: Coding,
    rate: u32,
    block_bytes: u64,
    block_frames: u64,
}

pub(super) fn open(context: &Context, mut input: Input) -> Result<Track> {
    let header = input.bytes(FILE_HEADER_BYTES)?;
    if !matches!(&header[..4], b"RIFF" | b"RF64" | b"BW64") {
        return Err(Error::unsupported("it is a rare kind of WAV file"));
    }

    let mut layout = None;
    let mut long_size = None;
    let mut data = None;

    while input.remaining() >= CHUNK_HEADER_BYTES {
        context.checkpoint()?;

        let header = input.bytes(CHUNK_HEADER_BYTES)?;
        let mut header = Fields::little_endian(&header);
        let id = header.array()?;
        let mut size = u64::from(header.u32()?);
        let start = input.position();

        match &id {
            b"fmt " if layout.is_none() => layout = Some(read_layout(&input.bytes(size)?)?),
            b"ds64" => long_size = Some(Fields::little_endian(&input.bytes(size)?).at(8)?.u64()?),
            b"data" if data.is_some() => return Err(Error::unsupported("its sound is in pieces")),
            b"data" => {
                size = data_size(long_size, size, input.remaining());
                data = Some(start..start.saturating_add(size));
            }
            _ => {}
        }
        input.go_to(start.saturating_add(size).saturating_add(size % 2))?;
    }

    let (Some(layout), Some(data)) = (layout, data) else {
        return Err(Error::damaged("its format or its sound is missing"));
    };
    let Layout { coding, rate, block_bytes, block_frames } = layout;

    // The last block of ADPCM may be a short one, which the decoder does not take.
    if block_frames > 1 && !(data.end - data.start).is_multiple_of(block_bytes) {
        return Err(Error::unsupported("its ADPCM ends within a block"));
    }

    input.go_to(data.start)?;
    let blocks = Blocks { input, end: data.end, block_bytes, block_frames };
    let length = blocks.stated_count() as f64 * block_frames as f64 / f64::from(rate);

    Ok(Track { stated_length: Some(length), ..Track::new(coding, blocks) })
}

fn data_size(long_size: Option<u64>, stated: u64, present: u64) -> u64 {
    match (long_size, stated) {
        (Some(size), _) if size > 0 => size,
        // Whoever writes to a pipe, or is stopped while recording, leaves a placeholder.
        (_, 0 | 0x7FFF_F000..=0x8000_0100 | 0xFFFF_FFFF) if !ends_soon_after(stated, present) => {
            present
        }
        _ => stated + present.saturating_sub(stated) / SIZE_WRAP * SIZE_WRAP,
    }
}

/// Whether what follows so many bytes is no more than the tags of a file.
fn ends_soon_after(stated: u64, present: u64) -> bool {
    const TAG_BYTES: u64 = 1 << 10;

    (stated..stated + TAG_BYTES).contains(&present)
}

fn read_layout(chunk: &[u8]) -> Result<Layout> {
    let mut fields = Fields::little_endian(chunk);
    let mut format_tag = fields.u16()?;
    let channels = fields.u16()?;
    let rate = fields.u32()?;
    fields.skip(4)?; // Bytes per second.
    let block_bytes = fields.u16()?;
    let stored_bits = fields.u16()?;

    let mut bits = stored_bits;
    let mut speakers = Speakers::UNSTATED;
    if format_tag == EXTENSIBLE {
        fields.skip(2)?; // The size of the extension.
        let valid_bits = fields.u16()?;
        speakers = Speakers(fields.u32()?);
        format_tag = fields.u16()?;

        if fields.array()? != SUBFORMAT_TAIL {
            return Err(Error::unsupported("its sound has a rare subformat"));
        }
        if valid_bits > 0 {
            bits = valid_bits;
        }
    }

    let number = match format_tag {
        PCM if stored_bits <= 8 => Number::Unsigned,
        PCM => Number::Signed,
        IEEE_FLOAT => Number::Float,
        A_LAW => Number::ALaw,
        MU_LAW => Number::MuLaw,
        MICROSOFT_ADPCM | IMA_ADPCM if bits == 4 => {
            let codec =
                if format_tag == IMA_ADPCM { CODEC_ID_ADPCM_IMA_WAV } else { CODEC_ID_ADPCM_MS };
            let block_frames = fields.at(2)?.u16()?;
            return adpcm(codec, rate, channels, block_bytes, block_frames);
        }
        _ => {
            return Err(Error::unsupported(format_args!(
                "its sound has the codec {format_tag:#06x}"
            )));
        }
    };

    let storage =
        Storage { bits: bits.into(), ..Storage::little_endian(number, stored_bits.into()) };
    let pcm = Pcm::new(storage, rate, channels, speakers)?;
    if pcm.frame_bytes() != u64::from(block_bytes) {
        return Err(Error::unsupported("its samples are packed in a rare way"));
    }

    Ok(Layout { coding: Coding::Pcm(pcm), rate, block_bytes: block_bytes.into(), block_frames: 1 })
}

fn adpcm(
    codec: AudioCodecId,
    rate: u32,
    channels: u16,
    block_bytes: u16,
    block_frames: u16,
) -> Result<Layout> {
    // Each channel has a header that holds its first samples, and then two in each byte.
    let (header_bytes, header_frames) = if codec == CODEC_ID_ADPCM_MS { (7, 2) } else { (4, 1) };
    let channel_bytes =
        block_bytes.checked_div(channels).and_then(|all| all.checked_sub(header_bytes));
    if channel_bytes.map(|bytes| u32::from(bytes) * 2 + header_frames) != Some(block_frames.into())
    {
        return Err(Error::unsupported("its ADPCM blocks have a rare size"));
    }

    let mut coding = Coding::compressed(codec, rate, channels, None);
    if let Coding::Compressed(parameters, _) = &mut coding {
        parameters.with_frames_per_block(block_frames.into());
        parameters.with_max_frames_per_packet(Blocks::most_frames(
            block_bytes.into(),
            block_frames.into(),
        ));
    }
    Ok(Layout { coding, rate, block_bytes: block_bytes.into(), block_frames: block_frames.into() })
}
