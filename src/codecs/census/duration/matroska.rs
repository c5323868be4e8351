//! The lengths of the tracks of a Matroska or WebM file, from the elements before its first cluster.

use std::collections::HashMap;
use std::ops::Range;

use super::scanner::Scanner;
use super::{Medium, Track};
use crate::base::error::{Error, Result};

const SEGMENT: u64 = 0x1853_8067;
const CLUSTER: u64 = 0x1F43_B675;

const INFO: u64 = 0x1549_A966;
const TIMESTAMP_SCALE: u64 = 0x2A_D7B1;
const DURATION: u64 = 0x4489;

const TRACKS: u64 = 0x1654_AE6B;
const TRACK_ENTRY: u64 = 0xAE;
const TRACK_UID: u64 = 0x73C5;
const TRACK_TYPE: u64 = 0x83;

const TAGS: u64 = 0x1254_C367;
const TAG: u64 = 0x7373;
const TARGETS: u64 = 0x63C0;
const TAG_TRACK_UID: u64 = 0x63C5;
const SIMPLE_TAG: u64 = 0x67C8;
const TAG_NAME: u64 = 0x45A3;
const TAG_STRING: u64 = 0x4487;

const VIDEO_TRACK: u64 = 1;
const AUDIO_TRACK: u64 = 2;

/// In nanoseconds.
const DEFAULT_TIMESTAMP_SCALE: u64 = 1_000_000;
const NANOSECOND: f64 = 1e-9;

/// Real files have a few dozen in any one place.
const MAX_ELEMENTS: usize = 1000;
/// The numbers, names and times that are read here are all shorter.
const LONGEST_VALUE: u64 = 64;

struct Element {
    id: u64,
    data: Range<u64>,
}

/// The children of one element.
struct Elements(Vec<Element>);

pub(super) fn tracks(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    let segment = Elements::within(file, 0..file.size())?.open(file, SEGMENT)?;

    // A file that was written to a pipe states no duration.
    let Some(segment_length) = segment_length(file, &segment)? else { return Ok(None) };
    let tagged_lengths = tagged_lengths(file, &segment)?;

    let mut tracks = Vec::new();
    for entry in segment.open(file, TRACKS)?.open_each(file, TRACK_ENTRY)? {
        let medium = match entry.number(file, TRACK_TYPE)? {
            Some(VIDEO_TRACK) => Medium::Picture,
            Some(AUDIO_TRACK) => Medium::Sound,
            _ => continue,
        };

        let uid = entry.number(file, TRACK_UID)?;
        let own_length = uid.and_then(|uid| tagged_lengths.get(&uid)).copied();
        tracks.push(Track::new(medium, own_length.unwrap_or(segment_length)));
    }

    // The tracks may be described after the clusters.
    Ok(if tracks.is_empty() { None } else { Some(tracks) })
}

/// In seconds: the end of the longest track.
fn segment_length(file: &mut Scanner, segment: &Elements) -> Result<Option<f64>> {
    let info = segment.open(file, INFO)?;
    let scale = info.number(file, TIMESTAMP_SCALE)?.unwrap_or(DEFAULT_TIMESTAMP_SCALE);

    let float = info.value(file, DURATION)?.unwrap_or_default();
    let ticks = match (float[..].try_into(), float[..].try_into()) {
        (Ok(single), _) => f32::from_be_bytes(single).into(),
        (_, Ok(double)) => f64::from_be_bytes(double),
        _ => return Ok(None),
    };

    let seconds = ticks * scale as f64 * NANOSECOND;
    Ok((seconds.is_finite() && seconds > 0.0).then_some(seconds))
}

/// By track UID. Muxers note each track's own length in a tag, after any that they copied.
fn tagged_lengths(file: &mut Scanner, segment: &Elements) -> Result<HashMap<u64, f64>> {
    let mut lengths = HashMap::new();

    for tag in segment.open(file, TAGS)?.open_each(file, TAG)? {
        let Some(uid) = tag.open(file, TARGETS)?.number(file, TAG_TRACK_UID)? else { continue };

        for simple_tag in tag.open_each(file, SIMPLE_TAG)? {
            if simple_tag.text(file, TAG_NAME)? == "DURATION"
                && let Some(seconds) = clock_seconds(&simple_tag.text(file, TAG_STRING)?)
            {
                lengths.insert(uid, seconds);
            }
        }
    }
    Ok(lengths)
}

/// Of `00:01:02.500000000`.
fn clock_seconds(clock: &str) -> Option<f64> {
    let mut seconds = 0.0;
    for field in clock.split(':') {
        seconds = seconds * 60.0 + field.parse::<f64>().ok()?;
    }
    (seconds.is_finite() && seconds >= 0.0).then_some(seconds)
}

impl Elements {
    /// Up to the first cluster.
    fn within(file: &mut Scanner, place: Range<u64>) -> Result<Self> {
        let mut elements = Vec::new();
        let mut start = place.start;

        while start < place.end && elements.len() < MAX_ELEMENTS {
            file.go_to(start)?;
            let id = VariableInteger::read(file)?.with_marker;
            if id == CLUSTER {
                break;
            }

            let data = match VariableInteger::read(file)?.size() {
                Some(size) => file.next_bytes(size)?,
                None => file.position()..place.end,
            };

            start = data.end;
            elements.push(Element { id, data });
        }
        Ok(Self(elements))
    }

    fn places(&self, id: u64) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().filter(move |element| element.id == id).map(|element| element.data.clone())
    }

    /// The children of the first such element, or none.
    fn open(&self, file: &mut Scanner, id: u64) -> Result<Self> {
        Self::within(file, self.places(id).next().unwrap_or_default())
    }

    fn open_each(&self, file: &mut Scanner, id: u64) -> Result<Vec<Self>> {
        file.context.checkpoint()?;
        self.places(id).map(|place| Self::within(file, place)).collect()
    }

    fn value(&self, file: &mut Scanner, id: u64) -> Result<Option<Vec<u8>>> {
        let Some(place) = self.places(id).next() else { return Ok(None) };

        file.go_to(place.start)?;
        file.bytes(place.end.saturating_sub(place.start).min(LONGEST_VALUE)).map(Some)
    }

    fn number(&self, file: &mut Scanner, id: u64) -> Result<Option<u64>> {
        let Some(bytes) = self.value(file, id)? else { return Ok(None) };
        Ok(Some(bytes.into_iter().fold(0, |number, byte| number << u8::BITS | u64::from(byte))))
    }

    /// Empty if there is no such element.
    fn text(&self, file: &mut Scanner, id: u64) -> Result<String> {
        let bytes = self.value(file, id)?.unwrap_or_default();
        Ok(String::from_utf8_lossy(&bytes).trim_end_matches('\0').to_owned())
    }
}

/// As many zero bits as further bytes follow, a marker bit, and then the value.
struct VariableInteger {
    /// An ID is spelled with its marker.
    with_marker: u64,
    marker: u64,
}

impl VariableInteger {
    const VALUE_BITS_PER_BYTE: u32 = 7;

    fn read(file: &mut Scanner) -> Result<Self> {
        let first = file.byte()?;
        if first == 0 {
            return Err(Error::damaged("an element's ID or size is too long"));
        }

        let further_bytes = first.leading_zeros();
        let rest = file.big_endian(further_bytes.into())?;

        Ok(Self {
            with_marker: u64::from(first) << (further_bytes * u8::BITS) | rest,
            marker: 1 << ((further_bytes + 1) * Self::VALUE_BITS_PER_BYTE),
        })
    }

    /// `None` for the unknown size, in which every bit is set.
    fn size(&self) -> Option<u64> {
        let value = self.with_marker - self.marker;
        (value != self.marker - 1).then_some(value)
    }
}
