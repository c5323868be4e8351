//! The title, tags, covers and chapters of Matroska and WebM files.

use std::ops::Range;
use std::time::Duration;

use lofty::picture::PictureType;
use lofty::tag::ItemKey;

use super::cover::{self, cover};
use super::file::TagFile;
use super::reader::Reader;
use super::time::add_creation_time;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::content::tags::{Chapter, Key, Tags};

const SEGMENT: u64 = 0x1853_8067;
const INFO: u64 = 0x1549_A966;
const TITLE: u64 = 0x7BA9;
const DATE_UTC: u64 = 0x4461;

const TRACKS: u64 = 0x1654_AE6B;
const TRACK_ENTRY: u64 = 0xAE;
const TRACK_UID: u64 = 0x73C5;
const TRACK_TYPE: u64 = 0x83;
const TRACK_NAME: u64 = 0x536E;
const AUDIO_TRACK: u64 = 2;

const TAGS: u64 = 0x1254_C367;
const TAG: u64 = 0x7373;
const TARGETS: u64 = 0x63C0;
const TARGET_TYPE_VALUE: u64 = 0x68CA;
const TAG_TRACK_UID: u64 = 0x63C5;
const TAG_CHAPTER_UID: u64 = 0x63C4;
const TAG_ATTACHMENT_UID: u64 = 0x63C6;
const SIMPLE_TAG: u64 = 0x67C8;
const TAG_NAME: u64 = 0x45A3;
const TAG_STRING: u64 = 0x4487;
const TAG_BINARY: u64 = 0x4485;
/// The target type of a song. That of an album is higher, and is the default.
const SONG_LEVEL: u64 = 30;

const ATTACHMENTS: u64 = 0x1941_A469;
const ATTACHED_FILE: u64 = 0x61A7;
const FILE_NAME: u64 = 0x466E;
const FILE_MEDIA_TYPE: u64 = 0x4660;
const FILE_DATA: u64 = 0x465C;

const CHAPTERS: u64 = 0x1043_A770;
const EDITION_ENTRY: u64 = 0x45B9;
const CHAPTER_ATOM: u64 = 0xB6;
const CHAPTER_TIME_START: u64 = 0x91;
const CHAPTER_TIME_END: u64 = 0x92;
const CHAPTER_DISPLAY: u64 = 0x80;
const CHAP_STRING: u64 = 0x85;

const SECONDS_FROM_1970_TO_2001: u64 = 978_307_200;

struct Element {
    id: u64,
    body: Range<u64>,
}

struct Parser<'a> {
    reader: &'a Reader<'a>,
    file: &'a TagFile,
}

pub(super) fn read(reader: &Reader, file: &TagFile, tags: &mut Tags) -> Result<()> {
    let parser = Parser { reader, file };
    let whole = Element { id: 0, body: 0..file.length() };
    let Some(segment) = parser.child(&whole, SEGMENT)? else { return Ok(()) };

    let parts = parser.children_among(&segment, &[INFO, TRACKS, TAGS, ATTACHMENTS, CHAPTERS])?;
    let tracks = parts.iter().find(|part| part.id == TRACKS);
    let mut of_track = Tags::default();
    let track_uid = match tracks {
        Some(tracks) => parser.read_sound_track(tracks, &mut of_track)?,
        None => None,
    };

    let mut of_segment = Tags::default();
    for part in &parts {
        let outcome = match part.id {
            INFO => parser.read_info(part, &mut of_segment),
            TAGS => parser.read_tags(part, track_uid, tags, &mut of_track),
            ATTACHMENTS => parser.read_covers(part, tags),
            CHAPTERS => parser.read_chapters(part, tags),
            _ => Ok(()),
        };
        reader.tolerate(outcome, tags)?;
    }

    tags.fill_from(of_segment);
    tags.fill_from(of_track);
    Ok(())
}

impl Parser<'_> {
    fn read_info(&self, info: &Element, tags: &mut Tags) -> Result<()> {
        tags.add(ItemKey::TrackTitle, &self.text(info, TITLE)?);

        if let Some(nanoseconds) = self.number(info, DATE_UTC)? {
            let seconds = Duration::from_nanos(nanoseconds).as_secs();
            add_creation_time(tags, seconds + SECONDS_FROM_1970_TO_2001);
        }
        Ok(())
    }

    /// Returns the identifier of the sound track, if there is just one. In a file with no other
    /// track, its name is a title.
    fn read_sound_track(&self, tracks: &Element, tags: &mut Tags) -> Result<Option<u64>> {
        let entries = self.children(tracks, TRACK_ENTRY)?;
        let mut sounds = Vec::new();
        for entry in &entries {
            if self.number(entry, TRACK_TYPE)? == Some(AUDIO_TRACK) {
                sounds.push(entry);
            }
        }

        let [sound] = sounds[..] else { return Ok(None) };
        if entries.len() == 1 {
            tags.add(ItemKey::TrackTitle, &self.text(sound, TRACK_NAME)?);
        }
        self.number(sound, TRACK_UID)
    }

    fn read_tags(
        &self,
        list: &Element,
        track_uid: Option<u64>,
        tags: &mut Tags,
        of_track: &mut Tags,
    ) -> Result<()> {
        let mut of_song = Tags::default();
        let mut of_album = Tags::default();

        for tag in self.children(list, TAG)? {
            let targets = self.child(&tag, TARGETS)?.unwrap_or(Element { id: 0, body: 0..0 });
            let target = |id| Ok::<_, Error>(self.number(&targets, id)?.filter(|uid| *uid != 0));
            let is_of_song = target(TARGET_TYPE_VALUE)?.is_some_and(|level| level <= SONG_LEVEL);

            if target(TAG_CHAPTER_UID)?.is_some() {
                tags.skip("the chapters' own tags");
                continue;
            }

            let holder = match target(TAG_TRACK_UID)? {
                _ if target(TAG_ATTACHMENT_UID)?.is_some() => continue,
                Some(uid) if Some(uid) != track_uid => continue,
                _ if is_of_song => &mut of_song,
                Some(_) => &mut *of_track,
                None => &mut of_album,
            };
            self.read_simple_tags(&tag, holder)?;
        }

        // Most files have one level for everything. With two, the upper one is about the album.
        if of_song.has(ItemKey::TrackTitle) {
            of_album.fall_back(ItemKey::AlbumTitle, ItemKey::TrackTitle);
            of_album.fall_back(ItemKey::DiscNumber, ItemKey::TrackNumber);
            if of_song.has(ItemKey::TrackArtist) {
                of_album.fall_back(ItemKey::AlbumArtist, ItemKey::TrackArtist);
            }
        }

        tags.fill_from(of_song);
        tags.fill_from(of_album);
        Ok(())
    }

    fn read_simple_tags(&self, tag: &Element, tags: &mut Tags) -> Result<()> {
        for simple in self.children(tag, SIMPLE_TAG)? {
            self.reader.count_item()?;

            let name = self.text(&simple, TAG_NAME)?;
            tags.add(Key::named(&name), &self.text(&simple, TAG_STRING)?);

            for nested in self.children(&simple, SIMPLE_TAG)? {
                let key = Key::Custom(format!("{name}/{}", self.text(&nested, TAG_NAME)?));
                tags.add(key, &self.text(&nested, TAG_STRING)?);
            }
            if self.child(&simple, TAG_BINARY)?.is_some() {
                tags.skip(name);
            }
        }
        Ok(())
    }

    /// Other attachments count as tracks, and are reported with those.
    fn read_covers(&self, attachments: &Element, tags: &mut Tags) -> Result<()> {
        for attached in self.children(attachments, ATTACHED_FILE)? {
            if !self.text(&attached, FILE_MEDIA_TYPE)?.starts_with("image/") {
                continue;
            }

            let kind = match self.text(&attached, FILE_NAME)? {
                name if name.starts_with("back") => PictureType::CoverBack,
                _ => cover::kind_at(tags.covers.len()),
            };
            tags.covers.push(cover(self.bytes(&attached, FILE_DATA)?, kind, ""));
        }
        Ok(())
    }

    fn read_chapters(&self, list: &Element, tags: &mut Tags) -> Result<()> {
        let editions = self.children(list, EDITION_ENTRY)?;
        let Some(edition) = editions.first() else { return Ok(()) };

        for atom in self.children(edition, CHAPTER_ATOM)? {
            let start = Duration::from_nanos(self.number(&atom, CHAPTER_TIME_START)?.unwrap_or(0));
            let end = self.number(&atom, CHAPTER_TIME_END)?.map(Duration::from_nanos);
            let title = match self.child(&atom, CHAPTER_DISPLAY)? {
                Some(display) => self.text(&display, CHAP_STRING)?,
                None => String::new(),
            };
            tags.chapters.push(Chapter { start, end: end.filter(|end| *end > start), title });

            if editions.len() > 1 || self.child(&atom, CHAPTER_ATOM)?.is_some() {
                tags.skip("further levels and editions of chapters");
            }
        }
        Ok(())
    }

    /// Stops quietly where the file is cut off, or a live recording states no size.
    fn children_among(&self, parent: &Element, ids: &[u64]) -> Result<Vec<Element>> {
        let mut position = parent.body.start;
        let mut children = Vec::new();

        while position < parent.body.end {
            self.reader.context.checkpoint()?;

            let head = self.file.head(position)?;
            let mut fields = Fields::big_endian(&head);
            let (Ok(id), Ok(size)) = (variable(&mut fields), variable(&mut fields)) else { break };

            let start = position + (head.len() - fields.rest.len()) as u64;
            position = start.saturating_add(without_marker(size)).min(parent.body.end);
            if ids.contains(&id) {
                children.push(Element { id, body: start..position });
            }
        }
        Ok(children)
    }

    fn children(&self, parent: &Element, id: u64) -> Result<Vec<Element>> {
        self.children_among(parent, &[id])
    }

    fn child(&self, parent: &Element, id: u64) -> Result<Option<Element>> {
        Ok(self.children(parent, id)?.into_iter().next())
    }

    fn bytes(&self, parent: &Element, id: u64) -> Result<Vec<u8>> {
        self.child(parent, id)?.map_or(Ok(Vec::new()), |child| self.file.read_range(&child.body))
    }

    fn text(&self, parent: &Element, id: u64) -> Result<String> {
        Ok(self.reader.padded_text(&self.bytes(parent, id)?))
    }

    fn number(&self, parent: &Element, id: u64) -> Result<Option<u64>> {
        let bytes = self.bytes(parent, id)?;
        Ok((!bytes.is_empty()).then(|| big_endian(&bytes)))
    }
}

/// A number whose first set bit marks how many bytes it has.
fn variable(fields: &mut Fields) -> Result<u64> {
    match fields.rest.first() {
        Some(first @ 1..) => Ok(big_endian(fields.take(first.leading_zeros() as usize + 1)?)),
        _ => Err(Error::damaged("an element has no header")),
    }
}

/// A size of all ones is unknown, and counts as endless.
fn without_marker(size: u64) -> u64 {
    if (size + 1).is_power_of_two() { u64::MAX } else { size - (1 << size.ilog2()) }
}

fn big_endian(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte))
}
