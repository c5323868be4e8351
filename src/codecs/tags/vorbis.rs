//! Vorbis comments, the tags of FLAC, Ogg and Opus.

use std::collections::BTreeMap;
use std::mem;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, BASE64_STANDARD_NO_PAD, Engine};
use lofty::config::WriteOptions;
use lofty::ogg::tag::VorbisComments;
use lofty::tag::{ItemKey, TagExt};

use super::cover::{self, cover};
use super::reader::Reader;
use crate::base::error::{Classify, Result};
use crate::base::fields::Fields;
use crate::content::tags::{Chapter, Key, Tags};

const PICTURE: &str = "METADATA_BLOCK_PICTURE";
/// The encoder's statement of which speaker each channel is for.
const CHANNEL_MASK: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";

/// The gains of ReplayGain, and those that Opus players read instead.
const GAINS: [(ItemKey, ItemKey); 2] = [
    (ItemKey::ReplayGainTrackGain, ItemKey::R128TrackGain),
    (ItemKey::ReplayGainAlbumGain, ItemKey::R128AlbumGain),
];
/// ReplayGain aims so much louder than EBU R 128.
const REPLAYGAIN_OFFSET_DB: f64 = 5.0;
const R128_STEPS_PER_DB: f64 = 256.0;

/// Calls `visit` with the name and the value of each comment, and returns the vendor.
fn each_comment(block: &[u8], visit: &mut dyn FnMut(&str, &[u8]) -> Result<()>) -> Result<String> {
    let mut fields = Fields::little_endian(block);
    let vendor = String::from_utf8_lossy(fields.block(4)?.rest).into_owned();

    for _ in 0..fields.u32()? {
        let comment = fields.block(4)?.rest;
        match comment.iter().position(|byte| *byte == b'=') {
            Some(end) => visit(&String::from_utf8_lossy(&comment[..end]), &comment[end + 1..])?,
            None => visit("COMMENT", comment)?,
        }
    }
    Ok(vendor)
}

pub(super) fn read(reader: &Reader, block: &[u8], tags: &mut Tags) -> Result<()> {
    let mut marks = BTreeMap::new();

    each_comment(block, &mut |name, value| {
        let upper = name.to_ascii_uppercase();

        if upper == PICTURE || upper == "COVERART" {
            let outcome = read_cover(&upper, value, tags);
            return reader.tolerate(outcome, tags);
        }

        if is_chapter_mark(&upper) {
            marks.insert(upper, reader.text(value));
        } else if upper != "COVERARTMIME" {
            tags.add(Key::named(name), &reader.text(value));
        }
        reader.count_item()
    })?;

    read_chapters(&marks, tags);
    add_replay_gain(tags);

    // ffmpeg keeps a comment there.
    tags.fall_back(ItemKey::Comment, ItemKey::Description);
    Ok(())
}

fn read_cover(name: &str, value: &[u8], tags: &mut Tags) -> Result<()> {
    let mut letters = value.to_vec();
    letters.retain(|letter| *letter != b'=' && !letter.is_ascii_whitespace());
    let bytes = BASE64_STANDARD_NO_PAD.decode(letters).or_damaged()?;

    let picture = match name {
        PICTURE => cover::from_block(&bytes)?,
        _ => cover(bytes, cover::kind_at(tags.covers.len()), ""),
    };
    tags.covers.push(picture);
    Ok(())
}

/// `CHAPTER001` has a time, and `CHAPTER001NAME` a title.
fn is_chapter_mark(name: &str) -> bool {
    let number = name.strip_suffix("NAME").unwrap_or(name).strip_prefix("CHAPTER");
    number.is_some_and(|number| number.parse::<u32>().is_ok())
}

fn read_chapters(marks: &BTreeMap<String, String>, tags: &mut Tags) {
    for (name, time) in marks.iter().filter(|(name, _)| !name.ends_with("NAME")) {
        let title = marks.get(&format!("{name}NAME")).cloned().unwrap_or_default();

        match parse_time(time) {
            Some(start) => tags.chapters.push(Chapter { start, end: None, title }),
            None => tags.skip(name),
        }
    }
    tags.chapters.sort_by_key(|chapter| chapter.start);
}

/// `HH:MM:SS.mmm`
fn parse_time(text: &str) -> Option<Duration> {
    let mut seconds = 0.0;
    for part in text.split(':') {
        seconds = seconds * 60.0 + part.trim().parse::<f64>().ok()?;
    }
    Some(Duration::from_millis((seconds * 1000.0).round() as u64))
}

fn format_time(time: Duration) -> String {
    let seconds = time.as_secs();
    let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
    format!("{hours:02}:{minutes:02}:{:02}.{:03}", seconds % 60, time.subsec_millis())
}

fn add_replay_gain(tags: &mut Tags) {
    for (replay_gain, r128) in GAINS {
        if let Some(steps) = number(tags, r128).filter(|_| !tags.has(replay_gain)) {
            let decibels = steps / R128_STEPS_PER_DB + REPLAYGAIN_OFFSET_DB;
            tags.add(replay_gain, &format!("{decibels:.2} dB"));
        }
    }
}

pub(super) fn add_opus_gain(tags: &mut Tags) {
    for (replay_gain, r128) in GAINS {
        if let Some(decibels) = number(tags, replay_gain).filter(|_| !tags.has(r128)) {
            let steps = ((decibels - REPLAYGAIN_OFFSET_DB) * R128_STEPS_PER_DB).round() as i16;
            tags.add(r128, &steps.to_string());
        }
    }
}

fn number(tags: &Tags, key: ItemKey) -> Option<f64> {
    tags.values(key).next()?.split_whitespace().next()?.parse().ok()
}

/// For Ogg, which has no other place for them.
pub(super) fn move_covers_to_fields(tags: &mut Tags) {
    for picture in mem::take(&mut tags.covers) {
        tags.add(Key::Custom(PICTURE.into()), &BASE64_STANDARD.encode(cover::to_block(&picture)));
    }
}

/// The comments to replace the encoder's `old` ones. Takes the fields and the chapters.
pub(super) fn encode(old: Option<&[u8]>, tags: &mut Tags) -> Result<Vec<u8>> {
    let mut comments = VorbisComments::new();

    if let Some(old) = old {
        let vendor = each_comment(old, &mut |name, value| {
            if name.eq_ignore_ascii_case(CHANNEL_MASK) {
                comments.push(CHANNEL_MASK.into(), String::from_utf8_lossy(value).into_owned());
            }
            Ok(())
        })?;
        comments.set_vendor(vendor);
    }

    for field in mem::take(&mut tags.fields) {
        let name = field.key.name();
        if name.bytes().all(|byte| matches!(byte, b' '..=b'}') && byte != b'=') {
            comments.push(name, field.value);
        } else {
            tags.fields.push(field);
        }
    }

    for (number, chapter) in mem::take(&mut tags.chapters).into_iter().enumerate() {
        comments.push(format!("CHAPTER{number:03}"), format_time(chapter.start));
        comments.push(format!("CHAPTER{number:03}NAME"), chapter.title);
    }

    let mut block = Vec::new();
    let options = WriteOptions::new().preferred_padding(0);
    comments.dump_to(&mut block, options).or_failed("writing the tags")?;
    Ok(block)
}
