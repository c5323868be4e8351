//! Tags out of a recording, and into a finished sound file.
//!
//! lofty gives the keys, their names in each kind of tag, and most of the encoding. Tags are found
//! and taken apart here: lofty gives up a whole tag for one bad frame, passes over in silence what
//! it cannot decode, and holds a whole file in memory to change it.

mod ape;
mod chunks;
mod cover;
mod file;
mod flac;
mod genre;
mod id3;
mod matroska;
mod mp4;
mod ogg;
mod reader;
mod time;
mod vorbis;

use std::path::Path;

pub(crate) use cover::cover;
use lofty::tag::ItemKey;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{AAC, AIFF, APE, FLAC, Format, M4A, MP2, MP3, OGG, OPUS, WAV, WAVPACK};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::tags::{CHAPTERS, Tags};
use file::TagFile;
use reader::Reader;

/// The formats that `write` takes.
pub(crate) const WRITTEN: [Format; 8] = [MP3, FLAC, WAV, AIFF, M4A, OGG, OPUS, WAVPACK];

/// Streams with no container, whose tags are before and behind them.
const BARE_STREAMS: [Format; 5] = [MP3, MP2, AAC, WAVPACK, APE];

/// What a loss calls covers.
pub(crate) const COVER: &str = "a cover picture";

/// A loss names so many things, and counts the rest.
const MAX_NAMES: usize = 12;

/// The tags of a source, or `None` if its container is not known here. Damage is no error: what
/// can be read is read, and `write` reports the rest.
pub(crate) fn read(context: &Context, source: &Source) -> Result<Option<Tags>> {
    let file = TagFile::open(&source.path)?;

    let reader = Reader::new(context, None);
    let mut tags = read_file(&reader, &file, source.format)?;

    if let Some(encoding) = reader.better_encoding()? {
        tags = read_file(&Reader::new(context, Some(encoding)), &file, source.format)?;
    }
    Ok(tags)
}

fn read_file(reader: &Reader, file: &TagFile, format: Format) -> Result<Option<Tags>> {
    let mut leading = Tags::default();
    let start = id3::read_leading(reader, file, &mut leading)?;

    let is_bare = BARE_STREAMS.contains(&format) || ape::ends_file(file);

    let mut tags = Tags::default();
    let outcome = match file.head(start)?.as_slice() {
        [b'f', b'L', b'a', b'C', ..] => flac::read(reader, file, start, &mut tags),
        [b'O', b'g', b'g', b'S', ..] if ogg::is_known(file, start) => {
            ogg::read(reader, file, start, &mut tags)
        }
        [0x1A, 0x45, 0xDF, 0xA3, ..] => matroska::read(reader, file, &mut tags),
        head if let Some(kind) = chunks::Kind::of(head) => {
            chunks::read(reader, file, start, kind, &mut tags)
        }
        head if mp4::is_known(head) => mp4::read(reader, file, format, &mut tags),
        [b'D', b'S', b'D', b' ', ..] => id3::read_of_dsf(reader, file, &mut tags),
        _ if is_bare => Ok(()),
        _ => return Ok(None),
    };
    reader.tolerate(outcome, &mut tags)?;
    tags.fill_from(leading);

    // Old taggers append them to other files too.
    if is_bare || matches!(format, FLAC | WAV) {
        read_trailing(reader, file, &mut tags)?;
    }

    settle_date(&mut tags);
    tags.take_listed_artists();
    Ok(Some(tags))
}

/// The tags behind a stream, which yield to all others. ID3v1 comes last: it cuts texts to 30 bytes.
fn read_trailing(reader: &Reader, file: &TagFile, tags: &mut Tags) -> Result<()> {
    let mut oldest = Tags::default();
    let mut end = id3::read_trailing(reader, file, &mut oldest)?;

    let mut items = Tags::default();
    reader.tolerate(ape::read(reader, file, &mut end, &mut items), &mut items)?;

    let mut appended = Tags::default();
    reader.tolerate(id3::read_appended(reader, file, end, &mut appended), &mut appended)?;

    tags.fill_from(appended);
    tags.fill_from(items);
    settle_date(tags);

    // A genre that was never set reads as the first of the list.
    if !tags.fields.is_empty() && oldest.values(ItemKey::Genre).eq(["Blues"]) {
        oldest.remove(ItemKey::Genre);
    }
    tags.fill_from(oldest);
    Ok(())
}

/// Players show one date, and some taggers keep it under another key.
pub(crate) fn settle_date(tags: &mut Tags) {
    tags.fall_back(ItemKey::RecordingDate, ItemKey::Year);
    tags.fall_back(ItemKey::RecordingDate, ItemKey::ReleaseDate);

    let date = tags.joined(ItemKey::RecordingDate).unwrap_or_default();
    tags.fields.retain(|field| field.key != ItemKey::Year || !date.starts_with(&field.value));
}

/// Replaces the tags of a finished file in one of the `WRITTEN` formats, in constant memory, and
/// reports what it cannot hold.
pub(crate) fn write(context: &Context, tags: &Tags, path: &Path, format: Format) -> Result<()> {
    let mut file = TagFile::open_to_change(path)?;

    // Each writer takes out what it has written.
    let mut rest = tags.clone();
    match format {
        MP3 => id3::write_leading(context, &mut file, &mut rest)?,
        FLAC => flac::write(context, &mut file, &mut rest)?,
        WAV | AIFF => chunks::write(context, &mut file, &mut rest)?,
        M4A => mp4::write(context, &mut file, &mut rest)?,
        OGG | OPUS => ogg::write(context, &mut file, &mut rest)?,
        WAVPACK => ape::write(context, &mut file, &mut rest)?,
        _ => {}
    }

    report_left_out(context, &rest);
    Ok(())
}

/// Reports all of these tags as lost.
pub(crate) fn report_left_out(context: &Context, tags: &Tags) {
    let keys = tags.keys().into_iter().filter(|key| !key.is_incidental());
    let mut names: Vec<String> = keys.map(|key| key.name().to_lowercase()).collect();

    if !tags.covers.is_empty() {
        names.push(COVER.into());
    }
    if !tags.chapters.is_empty() {
        names.push(CHAPTERS.into());
    }

    let labels = tags.frames.iter().filter_map(|frame| frame.label.as_ref());
    for name in labels.chain(&tags.unread) {
        if !names.contains(name) {
            names.push(name.clone());
        }
    }

    if names.len() > MAX_NAMES {
        let further = names.split_off(MAX_NAMES - 1).len();
        names.push(format!("and {further} more"));
    }
    if !names.is_empty() {
        let list = names.join(", ").replace(char::is_control, " ");
        context.lose(LossKind::Metadata, format_args!("these tags are left out: {list}"));
    }
}
