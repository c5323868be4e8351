//! From packets to samples.

use std::io;

use symphonia::core::audio::{Channels, GenericAudioBufferRef};
use symphonia::core::codecs::audio::well_known::*;
use symphonia::core::codecs::audio::{AudioCodecParameters, AudioDecoder, AudioDecoderOptions};
use symphonia::core::errors::Error as Fault;
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};
use symphonia::default::codecs::{
    AacDecoder, AdpcmDecoder, AlacDecoder, FlacDecoder, MpaDecoder, VorbisDecoder,
};

use super::aac::{self, SbrWatch};
use super::input::cut_off;
use super::pcm::Pcm;
use super::track::{Coding, Packet};
use super::{mp3, vorbis};
use crate::base::error::{Error, Result, contain_panic};
use crate::content::sound::{Depth, Samples, Signal, Speakers};

/// Symphonia has no room for the difference of two deeper channels.
const MAX_LOSSLESS_BITS: u32 = 24;
/// Decoders do not agree on the order of more.
const MAX_ALAC_CHANNELS: usize = 6;
/// Where ALAC's magic cookie states the depth.
const ALAC_DEPTH_OFFSET: usize = 5;
/// More than ALAC's end element and the bits that fill up its byte.
const ALAC_END_BYTES: usize = 2;

pub(super) enum Decoder {
    Pcm(Pcm),
    Compressed(Compressed),
}

pub(super) struct Compressed {
    decoder: Box<dyn AudioDecoder>,
    signal: Signal,
    /// For a codec whose packets are all equally long.
    frames_per_packet: Option<u64>,
    sbr_watch: Option<SbrWatch>,
}

/// Calls Symphonia. What it panics on is left to another program.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T> {
    let outcome =
        contain_panic(|| Ok(work())).map_err(|panic| Error::unsupported(panic.cause()))?;

    outcome.map_err(|fault| match fault {
        Fault::IoError(error) if error.raw_os_error().is_some() => error.into(),
        Fault::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => cut_off(),
        Fault::IoError(error) => Error::damaged(error),
        Fault::DecodeError(cause) => Error::damaged(cause),
        other => Error::unsupported(other),
    })
}

fn high_efficiency() -> Error {
    Error::unsupported("its sound is HE-AAC")
}

impl Decoder {
    /// With `verifies`, `finish` compares the samples with the stream's own checksum.
    pub fn new(coding: &Coding, verifies: bool) -> Result<Self> {
        match coding {
            Coding::Pcm(pcm) => Ok(Self::Pcm(*pcm)),
            Coding::Compressed(parameters, speakers) => {
                Compressed::new(parameters, *speakers, verifies).map(Self::Compressed)
            }
        }
    }

    pub fn signal(&self) -> Signal {
        match self {
            Self::Pcm(pcm) => pcm.signal,
            Self::Compressed(compressed) => compressed.signal,
        }
    }

    /// How many frames a packet decodes to, if that is known without decoding it.
    pub fn frames_in(&self, packet: &Packet) -> Option<u64> {
        match self {
            Self::Pcm(pcm) => Some(packet.data.len() as u64 / pcm.frame_bytes()),
            Self::Compressed(compressed) => packet.frames.or(compressed.frames_per_packet),
        }
    }

    pub fn decode(&mut self, packet: Packet) -> Result<Samples> {
        match self {
            Self::Pcm(pcm) => pcm.decode(packet.data),
            Self::Compressed(compressed) => compressed.decode(&packet),
        }
    }

    /// After the last packet that is wanted.
    pub fn finish(&mut self) -> Result<()> {
        let Self::Compressed(compressed) = self else { return Ok(()) };

        if compressed.sbr_watch.as_ref().is_some_and(SbrWatch::has_found_it_mostly) {
            return Err(high_efficiency());
        }
        if compressed.decoder.finalize().verify_ok == Some(false) {
            return Err(Error::damaged("its samples do not match their checksum"));
        }
        Ok(())
    }
}

impl Compressed {
    fn new(parameters: &AudioCodecParameters, speakers: Speakers, verifies: bool) -> Result<Self> {
        let decoder = make_decoder(parameters, &AudioDecoderOptions::default().verify(verifies))?;
        let signal = signal_of(decoder.as_ref(), speakers);

        let is_alac = parameters.codec == CODEC_ID_ALAC;
        if signal.depth.bits() > MAX_LOSSLESS_BITS
            || (is_alac && signal.channels > MAX_ALAC_CHANNELS)
        {
            let (channels, bits) = (signal.channels, signal.depth.bits());
            return Err(Error::unsupported(format_args!(
                "it has {channels} channels of {bits} bits"
            )));
        }

        let headers = parameters.extra_data.as_deref().unwrap_or_default();
        if parameters.codec == CODEC_ID_VORBIS
            && !vorbis::is_decoded_truly(headers, signal.channels)
        {
            return Err(Error::unsupported(
                "its sound is Vorbis in surround or in uncoupled stereo",
            ));
        }

        let frames_per_packet = match parameters.codec {
            CODEC_ID_AAC => Some(aac::FRAMES_PER_PACKET),
            CODEC_ID_MP3 => Some(mp3::frames_per_packet(signal.rate)),
            _ => None,
        };
        let sbr_watch = (parameters.codec == CODEC_ID_AAC).then(SbrWatch::default);
        Ok(Self { decoder, signal, frames_per_packet, sbr_watch })
    }

    fn decode(&mut self, packet: &Packet) -> Result<Samples> {
        if let Some(watch) = &mut self.sbr_watch {
            if watch.is_convinced_by(&packet.data) {
                return Err(high_efficiency());
            }
            if self.signal.channels == 2 && aac::begins_with_single_channel(&packet.data) {
                return Err(Error::unsupported("its AAC states stereo and has single channels"));
            }
        }

        if self.decoder.codec_params().codec == CODEC_ID_ALAC && self.ends_early(&packet.data) {
            return Err(Error::damaged("a packet is longer than its samples"));
        }

        let frames = Duration::new(packet.frames.unwrap_or_default());
        let packet = PacketRef::new(0, Timestamp::ZERO, frames, &packet.data);
        guarded(|| self.decoder.decode_ref(&packet).map(drop))?;

        let decoded = self.decoder.last_decoded();
        let spec = decoded.spec();
        if (spec.rate(), spec.channels().count()) != (self.signal.rate, self.signal.channels) {
            return Err(Error::unsupported(
                "its rate or its channels are not those that it states",
            ));
        }

        Ok(match decoded {
            GenericAudioBufferRef::F32(_) => {
                let mut samples = Vec::new();
                decoded.copy_to_vec_interleaved(&mut samples);
                Samples::Float(samples)
            }
            _ => {
                let mut samples = Vec::new();
                decoded.copy_to_vec_interleaved(&mut samples);
                Samples::Integer(samples)
            }
        })
    }

    /// ALAC has no checksum, so damage shows only in that the samples end elsewhere than their
    /// packet. Symphonia does not tell where, but a whole packet fails once its end is taken away.
    fn ends_early(&mut self, packet: &[u8]) -> bool {
        let length = packet.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
        let shortened = &packet[..length.saturating_sub(ALAC_END_BYTES)];

        let shortened = PacketRef::new(0, Timestamp::ZERO, Duration::new(0), shortened);
        guarded(|| self.decoder.decode_ref(&shortened).map(drop)).is_ok()
    }
}

fn make_decoder(
    parameters: &AudioCodecParameters,
    options: &AudioDecoderOptions,
) -> Result<Box<dyn AudioDecoder>> {
    Ok(match parameters.codec {
        CODEC_ID_AAC => {
            let decoder = guarded(|| AacDecoder::try_new(parameters, options));
            let refusal = Error::unsupported("its sound is not AAC-LC in mono or stereo");
            Box::new(decoder.map_err(|_| refusal)?)
        }
        CODEC_ID_ALAC => Box::new(guarded(|| AlacDecoder::try_new(parameters, options))?),
        CODEC_ID_FLAC => Box::new(guarded(|| FlacDecoder::try_new(parameters, options))?),
        CODEC_ID_MP3 => Box::new(guarded(|| MpaDecoder::try_new(parameters, options))?),
        CODEC_ID_VORBIS => Box::new(guarded(|| VorbisDecoder::try_new(parameters, options))?),
        CODEC_ID_ADPCM_MS | CODEC_ID_ADPCM_IMA_WAV => {
            Box::new(guarded(|| AdpcmDecoder::try_new(parameters, options))?)
        }
        CODEC_ID_OPUS => return Err(Error::unsupported("its sound is Opus")),
        _ => return Err(Error::unsupported("its sound has a rare codec")),
    })
}

fn signal_of(decoder: &dyn AudioDecoder, stated_speakers: Speakers) -> Signal {
    let parameters = decoder.codec_params();
    let buffer = decoder.last_decoded();

    // Only MP3 has no header of its own, from which the decoder would have made its buffer.
    let (rate, channels) = match (parameters.codec, &parameters.channels) {
        (CODEC_ID_MP3, Some(channels)) => (parameters.sample_rate.unwrap_or_default(), channels),
        _ => (buffer.spec().rate(), buffer.spec().channels()),
    };

    let speakers = match channels {
        _ if stated_speakers != Speakers::UNSTATED => stated_speakers,
        Channels::Positioned(positions)
            if parameters.codec != CODEC_ID_FLAC && channels.count() > 2 =>
        {
            Speakers(positions.bits() as u32)
        }
        _ => Speakers::usual(channels.count()),
    };

    let bits = match (parameters.codec, &parameters.extra_data) {
        (CODEC_ID_ALAC, Some(cookie)) => cookie.get(ALAC_DEPTH_OFFSET).map(|&bits| bits.into()),
        (CODEC_ID_FLAC, _) => parameters.bits_per_sample,
        _ => None,
    };
    Signal::new(rate, channels.count(), speakers, bits.map_or(Depth::Lossy, Depth::Integer))
}
