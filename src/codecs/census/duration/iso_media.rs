//! The lengths of the tracks in the movie box of an MP4 or QuickTime file.

use std::ops::Range;

use super::scanner::Scanner;
use super::{Medium, Track};
use crate::base::error::{Error, Result};

/// Values of a box's size that are no size.
const TO_THE_END: u64 = 0;
const LARGE_SIZE_FOLLOWS: u64 = 1;

/// Real files have a few dozen in any one place, unless they come in fragments.
const MAX_BOXES: usize = 1000;

struct IsoBox {
    box_type: [u8; 4],
    content: Range<u64>,
}

/// The start of a movie header or a media header.
struct Timing {
    /// Units per second.
    timescale: f64,
    duration: u64,
}

pub(super) fn tracks(file: &mut Scanner) -> Result<Option<Vec<Track>>> {
    let top = boxes(file, 0..file.size())?;
    let Ok(movie) = find(&top, b"moov") else { return Ok(None) };
    let movie = boxes(file, movie)?;

    // The movie box does not count the samples in fragments.
    if find(&movie, b"mvex").is_ok() {
        return Ok(None);
    }

    let movie_timescale = timing(file, find(&movie, b"mvhd")?)?.timescale;
    let mut tracks = Vec::new();

    for child in movie {
        if &child.box_type == b"trak" {
            tracks.extend(track(file, child.content, movie_timescale)?);
        }
    }
    Ok(Some(tracks))
}

/// `None` for one that is neither picture nor sound.
fn track(file: &mut Scanner, place: Range<u64>, movie_timescale: f64) -> Result<Option<Track>> {
    let children = boxes(file, place)?;
    let media = boxes(file, find(&children, b"mdia")?)?;

    file.go_to(find(&media, b"hdlr")?.start)?;
    file.skip(8)?; // The version, the flags and QuickTime's component type.
    let medium = match &file.array()? {
        b"vide" | b"pict" => Medium::Picture,
        b"soun" => Medium::Sound,
        _ => return Ok(None),
    };

    let Timing { timescale, duration } = timing(file, find(&media, b"mdhd")?)?;
    let mut track = Track::new(medium, duration as f64 / timescale);

    if let Ok(edits) = find(&children, b"edts")
        && let Ok(edit_list) = find(&boxes(file, edits)?, b"elst")
    {
        apply_edits(file, edit_list, movie_timescale, &mut track)?;
    }
    Ok(Some(track))
}

/// An edit list says which parts of the media are played, and when.
fn apply_edits(
    file: &mut Scanner,
    edit_list: Range<u64>,
    movie_timescale: f64,
    track: &mut Track,
) -> Result<()> {
    let time_size = open_full_box(file, edit_list)?;
    let entry_count = file.big_endian(4)?;
    let mut played = 0.0;

    for _ in 0..entry_count {
        let segment_seconds = file.big_endian(time_size)? as f64 / movie_timescale;
        let media_time = file.bytes(time_size)?;
        file.skip(4)?; // The rate.

        // A media time of -1 makes the edit a pause.
        if media_time.iter().all(|&byte| byte == 0xFF) {
            track.start += segment_seconds;
        } else {
            played += segment_seconds;
        }
    }

    // A segment of no length stands for all the rest, and one may also ask for more than there is.
    if played > 0.0 {
        track.length = track.length.min(played);
    }
    Ok(())
}

fn timing(file: &mut Scanner, header: Range<u64>) -> Result<Timing> {
    let time_size = open_full_box(file, header)?;
    file.skip(2 * time_size)?; // The times of creation and of modification.

    let timescale = file.big_endian(4)?;
    if timescale == 0 {
        return Err(Error::damaged("a header has no timescale"));
    }
    Ok(Timing { timescale: timescale as f64, duration: file.big_endian(time_size)? })
}

/// Reads a box's version and flags, and returns the size of the times in it.
fn open_full_box(file: &mut Scanner, content: Range<u64>) -> Result<u64> {
    file.go_to(content.start)?;
    let [version, ..] = file.array::<4>()?;

    Ok(if version == 1 { 8 } else { 4 })
}

fn boxes(file: &mut Scanner, place: Range<u64>) -> Result<Vec<IsoBox>> {
    const HEADER_SIZE: u64 = 8;

    let mut boxes = Vec::new();
    let mut start = place.start;

    while start + HEADER_SIZE <= place.end && boxes.len() < MAX_BOXES {
        file.go_to(start)?;
        let short_size = file.big_endian(4)?;
        let box_type = file.array()?;

        let size = match short_size {
            TO_THE_END => place.end - start,
            LARGE_SIZE_FOLLOWS => file.big_endian(8)?,
            size => size,
        };
        let content = file.next_bytes(size.saturating_sub(file.position() - start))?;

        start = content.end;
        boxes.push(IsoBox { box_type, content });
    }
    Ok(boxes)
}

/// Where the content of the first box of this type lies.
fn find(boxes: &[IsoBox], box_type: &[u8; 4]) -> Result<Range<u64>> {
    let found = boxes.iter().find(|candidate| &candidate.box_type == box_type);
    found.map(|found| found.content.clone()).ok_or_else(|| Error::damaged("a box is missing"))
}
