//! MP3 files, with the encoder's delay and padding that their LAME header states.

use std::io::Write;
use std::path::Path;

use symphonia::core::codecs::audio::well_known::CODEC_ID_MP3;

use super::framing::{Framing, Header};
use super::input::{Input, cut_off};
use super::track::{Coding, Packet, Packets, Track};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::fields::Fields;

/// The sync word and the layer in a frame's first two bytes, and their value for layer III.
const SYNC_AND_LAYER: u16 = 0xFFE6;
const LAYER_3: u16 = 0xFFE2;
const MONO: u8 = 3;

/// MPEG-2 has half of these, and MPEG-2.5 a quarter.
const MPEG_1_RATES: [u32; 3] = [44_100, 48_000, 32_000];
const MPEG_1_KILOBITS: [u64; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG_2_KILOBITS: [u64; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];

/// The frames by which every decoder's output lags.
const DECODER_DELAY: u64 = 529;
/// The optional fields of a Xing header, in the order of their flags: the frames, the bytes, the
/// table of contents and the quality.
const XING_FIELD_BYTES: [usize; 4] = [4, 4, 100, 4];
/// From the encoder's name to its delay.
const LAME_DELAY_OFFSET: usize = 21;
const VBRI_OFFSET: usize = 36;
const VBRI_COUNT_OFFSET: usize = 14;
/// Encoders differ in whether they count the frame of the header, and the last one.
const COUNT_TOLERANCE: u64 = 2;

/// What a frame says that stands in place of sound, before the frames that it describes.
#[derive(Default)]
struct Summary {
    /// Of MP3 frames.
    count: u64,
    priming: u64,
    padding: u64,
}

struct Mp3 {
    framing: Framing,
    /// Its count is of those that are still to come.
    summary: Summary,
}

pub(super) fn open(_: &Context, input: Input) -> Result<Track> {
    let framing = Framing::open(input, parse_header)?;
    let Header { rate, channels, .. } = framing.first;

    let summary = Summary::of(&framing.first_frame);
    let count = summary.map_or(framing.likely_frame_count(), |summary| summary.count);
    let length = (count * frames_per_packet(rate)) as f64 / f64::from(rate);

    let coding = Coding::compressed(CODEC_ID_MP3, rate, channels, None);
    let track = Track::new(coding, Mp3 { framing, summary: Summary::default() });
    Ok(Track { stated_length: Some(length), ..track })
}

/// Writes the file without its tags.
pub(in crate::codecs::sound) fn copy_frames(
    context: &Context,
    path: &Path,
    output: &mut dyn Write,
) -> Result<()> {
    let mut framing = Framing::open(Input::open(path)?, parse_header)?;

    while let Some(frame) = framing.next_frame()? {
        context.checkpoint()?;
        output.write_all(&frame)?;
    }
    Ok(())
}

pub(super) fn frames_per_packet(rate: u32) -> u64 {
    if is_mpeg_1(rate) { 1152 } else { 576 }
}

fn is_mpeg_1(rate: u32) -> bool {
    MPEG_1_RATES.contains(&rate)
}

fn parse_header(head: &[u8]) -> Option<Header> {
    let [first, second, third, fourth] = *head.first_chunk()?;
    if u16::from_be_bytes([first, second]) & SYNC_AND_LAYER != LAYER_3 {
        return None;
    }

    let divisor = match second >> 3 & 0b11 {
        3 => 1,
        2 => 2,
        0 => 4,
        _ => return None,
    };
    let rate = MPEG_1_RATES.get(usize::from(third >> 2 & 0b11))? / divisor;

    let bitrates = if is_mpeg_1(rate) { MPEG_1_KILOBITS } else { MPEG_2_KILOBITS };
    let bytes_per_second = bitrates.get(usize::from(third >> 4).checked_sub(1)?)? * 1000 / 8;
    let padding = u64::from(third >> 1 & 1);

    Some(Header {
        bytes: frames_per_packet(rate) * bytes_per_second / u64::from(rate) + padding,
        rate,
        channels: if fourth >> 6 == MONO { 1 } else { 2 },
    })
}

impl Summary {
    fn of(frame: &[u8]) -> Option<Self> {
        let header = parse_header(frame)?;
        let xing_offset = match (is_mpeg_1(header.rate), header.channels) {
            (true, 2) => 36,
            (false, 1) => 13,
            _ => 21,
        };

        let fields = Fields::big_endian(frame);
        let xing = fields.at(xing_offset).ok()?;
        if xing.rest.starts_with(b"Xing") || xing.rest.starts_with(b"Info") {
            return Some(Self::of_xing(xing).unwrap_or_default());
        }

        let vbri = fields.at(VBRI_OFFSET).ok().filter(|vbri| vbri.rest.starts_with(b"VBRI"))?;
        let count = vbri.number_at(VBRI_COUNT_OFFSET, 4).ok()? as u64;
        Some(Self { count, ..Self::default() })
    }

    fn of_xing(mut fields: Fields) -> Result<Self> {
        let flags = fields.skip(4)?.u32()?;
        let count = if flags & 1 == 0 { 0 } else { fields.number_at(0, 4)? as u64 };

        for (place, size) in XING_FIELD_BYTES.into_iter().enumerate() {
            if flags >> place & 1 == 1 {
                fields.skip(size)?;
            }
        }
        if !matches!(fields.rest.first_chunk(), Some(b"LAME" | b"Lavf" | b"Lavc")) {
            return Ok(Self { count, ..Self::default() });
        }

        // Twelve bits each.
        let delay_and_padding = fields.number_at(LAME_DELAY_OFFSET, 3)? as u64;
        Ok(Self {
            count,
            priming: (delay_and_padding >> 12) + DECODER_DELAY,
            padding: (delay_and_padding & 0xFFF).saturating_sub(DECODER_DELAY),
        })
    }
}

impl Packets for Mp3 {
    fn next(&mut self) -> Result<Option<Packet>> {
        while let Some(frame) = self.framing.next_frame()? {
            // Files that were put together have one for each part.
            if let Some(summary) = Summary::of(&frame) {
                self.summary = summary;
                continue;
            }

            let mut packet = Packet::of(frame);
            packet.priming = std::mem::take(&mut self.summary.priming);

            if let Some(later) = self.summary.count.checked_sub(1) {
                let later_frames = later * frames_per_packet(self.framing.first.rate);
                packet.padding = self.summary.padding.saturating_sub(later_frames);
                self.summary.count = later;
            }
            return Ok(Some(packet));
        }

        if self.summary.count > COUNT_TOLERANCE { Err(cut_off()) } else { Ok(None) }
    }
}
