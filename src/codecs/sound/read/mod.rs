//! Reading the sound of a file, a packet at a time.
//!
//! A container's module makes a `Track` of packets, a `Decoder` makes samples of them, and the
//! `Reader` drops what is not played or not wanted.

mod aac;
mod adts;
mod aiff;
mod decoder;
mod ebml;
mod framing;
mod input;
mod matroska;
pub(super) mod mp3;
mod mp4;
mod pcm;
mod track;
mod vorbis;
mod wav;
mod xiph;

use std::ops::Range;

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::*;
use crate::base::source::Source;
use crate::content::sound::{Samples, Signal};
use decoder::Decoder;
use input::Input;
use track::{Packet, Track};

/// A lossy decoder needs the packets of so many seconds before the first one that is wanted.
const RUN_UP_SECONDS: f64 = 1.0;
/// A container's clock that is this far from the count of samples has left a gap, in seconds.
const LEAST_GAP: f64 = 0.25;
/// After so many faults with no packet between them, nothing more is to be found.
const MAX_FAULTS_IN_A_ROW: usize = 64;

struct Container {
    formats: &'static [Format],
    open: fn(&Context, Input) -> Result<Track>,
}

static CONTAINERS: &[Container] = &[
    Container { formats: &[WAV], open: wav::open },
    Container { formats: &[AIFF], open: aiff::open },
    Container { formats: &[FLAC], open: xiph::open_flac },
    Container { formats: &[OGG], open: xiph::open_ogg },
    Container { formats: &[MP3], open: mp3::open },
    Container { formats: &[AAC], open: adts::open },
    Container { formats: &[M4A, MP4, MOV, THREE_GP], open: mp4::open },
    Container { formats: &[MKA, MKV, WEBM], open: matroska::open },
];

pub(crate) fn readable() -> Vec<Format> {
    CONTAINERS.iter().flat_map(|container| container.formats).copied().collect()
}

/// What a reader does about damage.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Rigor {
    /// It fails, and it checks the checksum of all samples too.
    Verifying,
    /// It fails.
    Strict,
    /// It reads what it can, and remembers the first fault.
    Salvaging,
}

pub(super) struct Reader<'a> {
    context: &'a Context<'a>,
    track: Track,
    decoder: Decoder,
    rigor: Rigor,
    pub signal: Signal,
    /// How many frames that are played have gone by.
    position: u64,
    /// The same, with those that are not played.
    coded_position: u64,
    wanted: Range<u64>,
    /// The first fault that was passed over.
    pub damage: Option<Error>,
    /// Before the part that is wanted, the container's clock and the samples have parted.
    pub has_passed_gap: bool,
    /// Within that part, the clock has run ahead of the samples.
    pub has_closed_gap: bool,
}

impl<'a> Reader<'a> {
    pub fn open(context: &'a Context<'a>, source: &Source, rigor: Rigor) -> Result<Self> {
        let container =
            CONTAINERS.iter().find(|container| container.formats.contains(&source.format));
        let container =
            container.ok_or_else(|| Error::unsupported("its format is not read natively"))?;

        let track = (container.open)(context, Input::open(&source.path)?)?;
        let decoder = Decoder::new(&track.coding, rigor == Rigor::Verifying)?;

        let signal = decoder.signal();
        if signal.rate == 0 || signal.channels == 0 || signal.depth.bits() == 0 {
            return Err(Error::unsupported("it does not state its rate, channels and depth"));
        }

        Ok(Self {
            context,
            wanted: 0..track.limit.unwrap_or(u64::MAX),
            track,
            decoder,
            rigor,
            signal,
            position: 0,
            coded_position: 0,
            damage: None,
            has_passed_gap: false,
            has_closed_gap: false,
        })
    }

    /// In seconds. It may be a guess.
    pub fn stated_length(&self) -> Option<f64> {
        self.track.stated_length
    }

    /// By how many seconds the picture begins before the sound.
    pub fn offset(&self) -> f64 {
        self.track.offset
    }

    /// How many seconds have gone by, which in the end is the length.
    pub fn elapsed(&self) -> f64 {
        self.signal.seconds(self.position.min(self.wanted.end))
    }

    /// Limits what is read to these seconds. Called before the first samples.
    pub fn want(&mut self, seconds: Range<f64>) -> Result<()> {
        self.wanted.end = self.wanted.end.min(self.signal.frames(seconds.end));
        self.wanted.start = self.wanted.end.min(self.signal.frames(seconds.start));

        let leap = self.track.packets.leap(self.run_up_start())?;
        self.pass(leap, 0);
        Ok(())
    }

    /// `None` at the end, after which it is not asked again.
    pub fn next(&mut self) -> Result<Option<Samples>> {
        while self.position < self.wanted.end {
            self.context.checkpoint()?;
            let Some(packet) = self.next_packet()? else { break };

            match self.take(packet) {
                Ok(Some(samples)) => return Ok(Some(samples)),
                Ok(None) => {}
                Err(error) => self.pass_over(error)?,
            }
        }

        self.decoder.finish()?;
        Ok(None)
    }

    fn next_packet(&mut self) -> Result<Option<Packet>> {
        for _ in 0..MAX_FAULTS_IN_A_ROW {
            match self.track.packets.next() {
                Err(error) => self.pass_over(error)?,
                packet => return packet,
            }
        }
        Ok(None)
    }

    fn pass_over(&mut self, error: Error) -> Result<()> {
        if error.kind() != ErrorKind::Damaged || self.rigor != Rigor::Salvaging {
            return Err(error);
        }

        self.damage.get_or_insert(error);
        Ok(())
    }

    /// The wanted samples of a packet, if it has any.
    fn take(&mut self, packet: Packet) -> Result<Option<Samples>> {
        let padding = packet.padding;
        self.track.priming = self.track.priming.saturating_add(packet.priming);
        self.watch_clock(&packet);

        if let Some(frames) = self.decoder.frames_in(&packet)
            && self.position.saturating_add(frames) <= self.wanted.start
        {
            // It only fills the decoder, which may well miss what came before it.
            if self.position >= self.run_up_start() {
                let _ = self.decoder.decode(packet);
            }
            self.pass(frames, padding);
            return Ok(None);
        }

        let mut samples = self.decoder.decode(packet)?;
        let channels = self.signal.channels;
        let wanted = self.pass((samples.count() / channels) as u64, padding);
        if wanted.is_empty() {
            return Ok(None);
        }

        samples.keep(wanted.start as usize * channels..wanted.end as usize * channels);
        Ok(Some(samples))
    }

    /// Moves on by a packet, and tells which of its frames are wanted.
    fn pass(&mut self, frames: u64, padding: u64) -> Range<u64> {
        let priming = self.track.priming.min(frames);
        let played = (frames - priming).saturating_sub(padding);

        let [start, end] = [self.wanted.start, self.wanted.end]
            .map(|edge| priming + edge.saturating_sub(self.position).min(played));

        self.track.priming -= priming;
        self.position = self.position.saturating_add(played);
        self.coded_position = self.coded_position.saturating_add(frames);
        start..end
    }

    fn run_up_start(&self) -> u64 {
        self.wanted.start.saturating_sub(self.signal.frames(RUN_UP_SECONDS))
    }

    fn watch_clock(&mut self, packet: &Packet) {
        let Some(time) = packet.time else { return };
        let lead = time - self.signal.seconds(self.coded_position);

        if self.position < self.wanted.start {
            self.has_passed_gap |= lead.abs() > LEAST_GAP;
        } else {
            self.has_closed_gap |= lead > LEAST_GAP;
        }
    }
}
