//! What the reader of a container makes of a file: one track, as packets that are still encoded.

use symphonia::core::audio::Channels;
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters};

use super::pcm::Pcm;
use crate::base::error::{Error, Result};
use crate::content::sound::Speakers;

pub(super) struct Track {
    pub coding: Coding,
    pub packets: Box<dyn Packets>,
    /// Frames at the start that are not played.
    pub priming: u64,
    /// No more frames than these are played, whatever the packets hold.
    pub limit: Option<u64>,
    /// How long the file says it is, in seconds.
    pub stated_length: Option<f64>,
    /// By how many seconds the picture begins before it.
    pub offset: f64,
}

impl Track {
    pub fn new(coding: Coding, packets: impl Packets + 'static) -> Self {
        Self {
            coding,
            packets: Box::new(packets),
            priming: 0,
            limit: None,
            stated_length: None,
            offset: 0.0,
        }
    }
}

pub(super) enum Coding {
    Pcm(Pcm),
    /// With the speakers, if the container knows them better than the codec.
    Compressed(AudioCodecParameters, Speakers),
}

impl Coding {
    /// `setup` is the codec's own header, where it has one.
    pub fn compressed(codec: AudioCodecId, rate: u32, channels: u16, setup: Option<&[u8]>) -> Self {
        let mut parameters = AudioCodecParameters::new();
        parameters.for_codec(codec).with_sample_rate(rate);
        parameters.with_channels(Channels::Discrete(channels));
        parameters.extra_data = setup.map(Box::from);

        Self::Compressed(parameters, Speakers::UNSTATED)
    }
}

pub(super) trait Packets {
    /// After an error that says that the file is damaged, it goes on behind the damage if it can.
    fn next(&mut self) -> Result<Option<Packet>>;

    /// Before the first packet, passes over at most so many frames at no cost, and tells how many.
    fn leap(&mut self, _frames: u64) -> Result<u64> {
        Ok(0)
    }
}

#[derive(Default)]
pub(super) struct Packet {
    pub data: Vec<u8>,
    /// How many frames it decodes to, if the container says.
    pub frames: Option<u64>,
    /// Frames from its start on that are not played. They may reach into later packets.
    pub priming: u64,
    /// Frames at its end that are not played.
    pub padding: u64,
    /// Seconds since the first packet, in a container whose clock may leave gaps.
    pub time: Option<f64>,
}

impl Packet {
    pub fn of(data: Vec<u8>) -> Self {
        Self { data, ..Self::default() }
    }
}

pub(super) fn unknown_codec(name: &[u8]) -> Error {
    Error::unsupported(format_args!("its sound is coded as {}", name.trim_ascii().escape_ascii()))
}

/// The one sound track among those of a file that has any.
pub(super) fn only<T>(mut sound_tracks: Vec<T>) -> Result<T> {
    if sound_tracks.len() > 1 {
        return Err(Error::unsupported(format_args!("it has {} sound tracks", sound_tracks.len())));
    }

    sound_tracks.pop().ok_or_else(|| {
        Error::failed("it has no audio")
            .with_hint("--identify shows what it is; choose another target")
    })
}
