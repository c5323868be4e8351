//! The sample description: the codec of a track, and what its decoder must be told.

use symphonia::core::codecs::audio::well_known::*;

use super::super::pcm::{Number, Pcm, Storage};
use super::super::track::{Coding, unknown_codec};
use super::super::{aiff, xiph};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::boxes::{self, BoxType, VERSION_AND_FLAGS_BYTES};
use crate::codecs::sound::apple;
use crate::content::sound::Speakers;

// The flags of QuickTime's `lpcm`.
const IS_FLOAT: u32 = 1;
const IS_BIG_ENDIAN: u32 = 2;
const IS_SIGNED: u32 = 4;

// The optional fields of an elementary stream's descriptor.
const DEPENDS_ON_STREAM: u8 = 0x80;
const HAS_URL: u8 = 0x40;
const HAS_CLOCK_STREAM: u8 = 0x20;

// Object types.
const MPEG_4_AUDIO: u8 = 0x40;
const MPEG_2_AAC_LC: u8 = 0x67;
const MPEG_2_AUDIO: u8 = 0x69;
const MPEG_1_AUDIO: u8 = 0x6B;

/// An audio sample entry.
struct Entry<'a> {
    channels: u16,
    bits: u32,
    rate: u32,
    /// Of version 2 only.
    flags: u32,
    children: &'a [u8],
}

pub(super) fn read(description: Fields, timescale: u32) -> Result<Coding> {
    let entries: Vec<_> = boxes::each(description.at(VERSION_AND_FLAGS_BYTES + 4)?.rest).collect();
    let [(format, entry)] = entries[..] else {
        return Err(Error::unsupported("its sound does not have just one codec"));
    };
    let entry = Entry::read(Fields::big_endian(entry), timescale)?;

    let (codec, setup) = match &format {
        b"mp4a" => return entry.elementary_stream(),
        b"fLaC" => return xiph::embedded_flac(entry.child(b"dfLa")?),
        b"alac" => (CODEC_ID_ALAC, Some(entry.child(b"alac")?.at(VERSION_AND_FLAGS_BYTES)?.rest)),
        b".mp3" => (CODEC_ID_MP3, None),
        b"Opus" => (CODEC_ID_OPUS, None),
        _ => return entry.pcm(&format),
    };
    Ok(Coding::compressed(codec, entry.rate, entry.channels, setup))
}

impl<'a> Entry<'a> {
    fn read(mut fields: Fields<'a>, timescale: u32) -> Result<Self> {
        fields.skip(8)?; // Reserved, and the data reference.
        let version = fields.u16()?;
        fields.skip(6)?; // The revision and the vendor.
        let mut channels = fields.u16()?;
        let mut bits = fields.u16()?.into();
        fields.skip(4)?; // The compression and the packet size.
        let short_rate = fields.u16()?;
        fields.skip(2)?; // Its fraction.

        // A high rate does not fit in its field.
        let is_too_high = short_rate == 0 || short_rate == timescale as u16;
        let mut rate = if is_too_high { timescale } else { short_rate.into() };
        let mut flags = 0;

        if version == 1 {
            fields.skip(16)?; // The sizes of packets and frames.
        } else if version == 2 {
            fields.skip(4)?; // The size of these fields.
            rate = f64::from_bits(fields.u64()?).round() as u32;
            channels = fields.u32()? as u16;
            fields.skip(4)?; // Reserved.
            bits = fields.u32()?;
            flags = fields.u32()?;
            fields.skip(8)?; // The size of a packet, in bytes and in frames.
        }
        Ok(Self { channels, bits, rate, flags, children: fields.rest })
    }

    /// QuickTime wraps some in a further box.
    fn child(&self, box_type: &BoxType) -> Result<Fields<'a>> {
        boxes::descend(self.children, &[box_type])
            .or_else(|_| boxes::descend(self.children, &[b"wave", box_type]))
    }

    fn elementary_stream(&self) -> Result<Coding> {
        let mut stream = descriptor(&mut self.child(b"esds")?.at(VERSION_AND_FLAGS_BYTES)?)?;
        let flags = stream.skip(2)?.u8()?;
        if flags & DEPENDS_ON_STREAM != 0 {
            stream.skip(2)?;
        }
        if flags & HAS_URL != 0 {
            stream.block(1)?;
        }
        if flags & HAS_CLOCK_STREAM != 0 {
            stream.skip(2)?;
        }

        let mut configuration = descriptor(&mut stream)?;
        let codec = match configuration.u8()? {
            MPEG_4_AUDIO | MPEG_2_AAC_LC => CODEC_ID_AAC,
            MPEG_1_AUDIO | MPEG_2_AUDIO => CODEC_ID_MP3,
            _ => return Err(Error::unsupported("its sound has a rare codec")),
        };

        configuration.skip(12)?; // The stream's type, its buffer's size and its bitrates.
        let setup = descriptor(&mut configuration).ok().map(|setup| setup.rest);
        Ok(Coding::compressed(codec, self.rate, self.channels, setup))
    }

    fn pcm(&self, format: &BoxType) -> Result<Coding> {
        let storage = match format {
            b"lpcm" => self.linear_storage(),
            b"ipcm" => self.iso_storage(Number::Signed)?,
            b"fpcm" => self.iso_storage(Number::Float)?,
            _ => {
                let storage =
                    aiff::storage(format, self.bits).ok_or_else(|| unknown_codec(format))?;
                let is_turned =
                    self.child(b"enda").and_then(|mut flag| flag.u16()).is_ok_and(|flag| flag == 1);
                Storage { is_big_endian: storage.is_big_endian && !is_turned, ..storage }
            }
        };

        let speakers = match self.child(b"chan") {
            Ok(layout) => {
                apple::read_layout(layout.at(VERSION_AND_FLAGS_BYTES)?.rest, self.channels)?
            }
            Err(_) if self.channels > 2 && self.child(b"chnl").is_ok() => {
                return Err(Error::unsupported("its speakers come in a rare order"));
            }
            Err(_) => Speakers::UNSTATED,
        };
        Pcm::new(storage, self.rate, self.channels, speakers).map(Coding::Pcm)
    }

    fn linear_storage(&self) -> Storage {
        let number = match self.flags & (IS_FLOAT | IS_SIGNED) {
            0 => Number::Unsigned,
            IS_SIGNED => Number::Signed,
            _ => Number::Float,
        };
        let is_big_endian = self.flags & IS_BIG_ENDIAN != 0;

        Storage { is_big_endian, ..Storage::big_endian(number, self.bits) }
    }

    fn iso_storage(&self, number: Number) -> Result<Storage> {
        let mut configuration = self.child(b"pcmC")?.at(VERSION_AND_FLAGS_BYTES)?;
        let is_big_endian = configuration.u8()? & 1 == 0;

        Ok(Storage { is_big_endian, ..Storage::big_endian(number, configuration.u8()?.into()) })
    }
}

/// The content of the next descriptor, whose size has seven bits in each of up to four bytes.
fn descriptor<'a>(fields: &mut Fields<'a>) -> Result<Fields<'a>> {
    fields.skip(1)?; // Its tag.

    let mut size = 0;
    for _ in 0..4 {
        let byte = fields.u8()?;
        size = size << 7 | usize::from(byte & 0x7F);
        if byte & 0x80 == 0 {
            break;
        }
    }
    fields.take(size.min(fields.rest.len())).map(Fields::big_endian)
}
