//! Which part of a track is played, by its edit list or by iTunes' note on gapless playback.

use super::table::Table;
use crate::base::error::{Error, Result};
use crate::codecs::boxes;

/// One, as a number with 16 bits of fraction.
const NORMAL_RATE: u32 = 1 << 16;
/// A whole tick, but for the errors of floating point.
const NEARLY_ONE: f64 = 0.9999;

const GAPLESS_NOTE: &[u8] = b"iTunSMPB";
/// From the end of the note's name to its text: the header, type and locale of a data box.
const DATA_HEADER_BYTES: usize = 16;
/// Its first four numbers lie within so many bytes.
const GAPLESS_TEXT_BYTES: usize = 44;

/// An edit list that plays one stretch of the media.
#[derive(Default)]
pub(super) struct Edits {
    /// Before the track begins, in seconds.
    pub pause: f64,
    /// In the track's timescale.
    media_time: u64,
    /// In seconds.
    length: Option<f64>,
    /// To what that is rounded, in seconds.
    tick: f64,
}

pub(super) struct Media<'a> {
    pub timescale: u32,
    pub table: &'a Table,
    /// No fragments follow the samples of the table.
    pub is_whole: bool,
}

/// In seconds of the media.
pub(super) struct Played {
    pub start: f64,
    /// `None` for all that follows.
    pub length: Option<f64>,
}

impl Edits {
    pub fn of(trak: &[u8], movie_timescale: u32) -> Result<Self> {
        let mut edits = Self { tick: 1.0 / f64::from(movie_timescale), ..Self::default() };
        let Ok(mut list) = boxes::descend(trak, &[b"edts", b"elst"]) else { return Ok(edits) };

        let is_long = list.u8()? == 1;
        let mut has_begun = false;

        for _ in 0..list.skip(3)?.u32()? {
            let (duration, media_time) = if is_long {
                (list.u64()?, list.u64()?.cast_signed())
            } else {
                (list.u32()?.into(), list.u32()?.cast_signed().into())
            };
            let rate = list.u32()?;
            let seconds = duration as f64 * edits.tick;

            match u64::try_from(media_time) {
                Err(_) if has_begun => {}
                Err(_) => edits.pause += seconds,
                Ok(_) if has_begun || rate != NORMAL_RATE => {
                    return Err(Error::unsupported("its sound is edited from several pieces"));
                }
                Ok(media_time) => {
                    has_begun = true;
                    edits.media_time = media_time;
                    edits.length = (duration > 0).then_some(seconds);
                }
            }
        }
        Ok(edits)
    }

    pub fn played(&self, movie: &[u8], media: &Media) -> Played {
        let start = media.seconds(self.media_time);

        // The note is the more exact, where the edit does not cut more than it does.
        if let Some(noted) = gapless_note(movie, media)
            && start <= noted.start
            && self.length.is_none_or(|length| Some(length + self.tick) >= noted.length)
        {
            return noted;
        }

        if !media.is_whole {
            return Played { start, length: None };
        }

        // Where the edit is only the media's own length rounded, that is the more exact.
        let rest = media.seconds(media.table.duration()) - start;
        let length = match self.length {
            Some(length) if (rest - length) / self.tick >= NEARLY_ONE => Some(length),
            _ => media.ends_within_packet().then_some(rest),
        };
        Played { start, length }
    }
}

impl Media<'_> {
    fn seconds(&self, time: u64) -> f64 {
        time as f64 / f64::from(self.timescale)
    }

    /// Whether all packets are equally long but the last, whose padding the table leaves out.
    fn ends_within_packet(&self) -> bool {
        matches!(&self.table.timings[..], [usual, last] if last.count == 1 && last.duration < usual.duration)
    }
}

/// Its text is a row of hexadecimal numbers: zero, the priming, the padding and the length.
fn gapless_note(movie: &[u8], media: &Media) -> Option<Played> {
    let tags = boxes::descend(movie, &[b"udta", b"meta"]).ok()?.rest;
    let name_end = memchr::memmem::find(tags, GAPLESS_NOTE)? + GAPLESS_NOTE.len();
    let text = tags.get(name_end + DATA_HEADER_BYTES..)?.get(..GAPLESS_TEXT_BYTES)?;

    let words = str::from_utf8(text).ok()?.split_whitespace();
    let numbers: Vec<u64> = words.map_while(|word| u64::from_str_radix(word, 16).ok()).collect();
    let [_, priming, padding, length, ..] = numbers[..] else { return None };

    // A note that was copied from another file does not add up to this one's length.
    let total = priming.saturating_add(length).saturating_add(padding);
    let packet = media.table.timings.first()?.duration;
    if length == 0 || total.abs_diff(media.table.duration()) > padding.max(packet.into()) {
        return None;
    }
    Some(Played { start: media.seconds(priming), length: Some(media.seconds(length)) })
}
