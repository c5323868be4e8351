//! What the frames of an ID3v2 tag mean.

use std::time::Duration;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use lofty::picture::PictureType;
use lofty::tag::{ItemKey, TagType};

use super::frames::{Content, Frames};
use super::{Header, MUSICBRAINZ, PLAY_COUNT, Version, private, rating};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::tags::cover::cover;
use crate::codecs::tags::genre;
use crate::codecs::tags::reader::{Reader, latin1, split_at_zero};
use crate::content::tags::{Chapter, Key, OpaqueFrame, Tags};

/// These describe the encoded stream, or repeat the order of the chapters.
const HARMLESS_FRAMES: [&str; 8] = ["ASPI", "CTOC", "MLLT", "POSS", "RBUF", "SEEK", "TFLT", "TSIZ"];

/// The media type of a picture frame that holds an address.
const LINK: &[u8] = b"-->";

/// The frames that together give a date in version 2.3.
#[derive(Default)]
struct SplitDates {
    year: String,
    /// `DDMM`
    day: String,
    /// `HHMM`
    time: String,
    original_year: String,
}

struct Parser<'a> {
    reader: &'a Reader<'a>,
    version: Version,
    tags: &'a mut Tags,
    dates: SplitDates,
}

/// Reads a whole tag, as far as it goes.
pub(in crate::codecs::tags) fn read(reader: &Reader, tag: &[u8], tags: &mut Tags) -> Result<()> {
    let header = Header::parse(tag).ok_or_else(|| Error::damaged("the ID3 tag has no header"))?;
    let content = Content::of(&header, tag);

    let mut parser = Parser { reader, version: header.version, tags, dates: SplitDates::default() };
    let outcome = parser.frames(Frames::of_tag(&header, &content)?);
    parser.finish();
    outcome
}

impl Parser<'_> {
    fn frames(&mut self, mut frames: Frames) -> Result<()> {
        while let Some(frame) = frames.next_frame()? {
            self.reader.count_item()?;

            if frame.body().and_then(|body| self.frame(&frame.id, &body)).is_err() {
                self.tags.skip(format!("an unreadable {} frame", frame.id));
            }
        }
        Ok(())
    }

    fn frame(&mut self, id: &str, body: &[u8]) -> Result<()> {
        if body.is_empty() || HARMLESS_FRAMES.contains(&id) {
            return Ok(());
        }

        match id {
            "APIC" => self.picture(body)?,
            "CHAP" => self.chapter(body)?,
            "COMM" | "USLT" => self.remark(id, body)?,
            "IPLS" | "TIPL" | "TMCL" => self.credits(body)?,
            "PCNT" => self.play_count(body),
            "PCST" => self.tags.add(ItemKey::FlagPodcast, "1"),
            "POPM" => self.rating(body)?,
            "PRIV" if let Some((key, value)) = private::to_field(body) => {
                self.tags.add(key, &value)
            }
            "TXXX" => self.custom_text(body)?,
            "WXXX" => self.custom_link(body)?,
            "UFID" if split_at_zero(body).0 == MUSICBRAINZ.as_bytes() => {
                self.tags.add(ItemKey::MusicBrainzRecordingId, &latin1(split_at_zero(body).1));
            }
            // Apple's own text frames.
            "GRP1" | "MVIN" | "MVNM" | "WFED" => self.text(id, body)?,
            _ if id.starts_with('T') => self.text(id, body)?,
            _ if id.starts_with('W') => self.tags.add(key_of(id), &self.reader.padded_text(body)),
            _ => self.keep_opaque(id, body),
        }
        Ok(())
    }

    fn text(&mut self, id: &str, body: &[u8]) -> Result<()> {
        for value in Texts::of(self.reader, body)?.filter(|value| !value.is_empty()) {
            match id {
                "TYER" => self.dates.year = value,
                "TDAT" => self.dates.day = value,
                "TIME" => self.dates.time = value,
                "TORY" => self.dates.original_year = value,
                "TCON" => {
                    for genre in genre::of_text(&value) {
                        self.tags.add(ItemKey::Genre, genre);
                    }
                }
                _ => self.tags.add(key_of(id), &value),
            }
        }
        Ok(())
    }

    fn custom_text(&mut self, body: &[u8]) -> Result<()> {
        let mut texts = Texts::of(self.reader, body)?;
        let name = texts.next().filter(|name| !name.is_empty());
        let key = Key::named(name.as_deref().unwrap_or("TXXX"));

        for value in texts {
            self.tags.add(key.clone(), &value);
        }
        Ok(())
    }

    fn custom_link(&mut self, body: &[u8]) -> Result<()> {
        let mut texts = Texts::of(self.reader, body)?;
        let name = texts.next().filter(|name| !name.is_empty());

        let key = Key::Custom(name.unwrap_or("URL".into()));
        self.tags.add(key, &self.reader.padded_text(texts.rest));
        Ok(())
    }

    /// Lyrics or a comment. A comment with a description is a program's own field.
    fn remark(&mut self, id: &str, body: &[u8]) -> Result<()> {
        let mut texts = Texts::of(self.reader, body)?;
        let language = latin1(texts.take_bytes(3)?);
        let description = texts.next().unwrap_or_default();

        let key = match id {
            "USLT" => ItemKey::Lyrics.into(),
            _ if description.is_empty() || description == "ID3v1 Comment" => key_of(id),
            _ => Key::named(&description),
        };
        for value in texts {
            self.tags.add_qualified(key.clone(), &value, Some(&language));
        }
        Ok(())
    }

    /// Pairs of a role or an instrument, and a name.
    fn credits(&mut self, body: &[u8]) -> Result<()> {
        let mut texts = Texts::of(self.reader, body)?;

        while let Some(role) = texts.next() {
            let name = texts.next().unwrap_or_default();
            match role.to_lowercase().as_str() {
                "arranger" | "engineer" | "producer" => self.tags.add(Key::named(&role), &name),
                "mix" => self.tags.add(ItemKey::MixEngineer, &name),
                "dj-mix" => self.tags.add(ItemKey::MixDj, &name),
                _ if role.is_empty() || name.is_empty() => {
                    self.tags.add(ItemKey::Performer, &(role + &name));
                }
                _ => self.tags.add(ItemKey::Performer, &format!("{name} ({role})")),
            }
        }
        Ok(())
    }

    fn rating(&mut self, body: &[u8]) -> Result<()> {
        let (rater, rest) = split_at_zero(body);
        let mut fields = Fields::big_endian(rest);

        if let Some(percent) = rating::to_percent(fields.u8()?) {
            let key = ItemKey::Popularimeter.into();
            self.tags.add_qualified(key, &percent.to_string(), Some(&latin1(rater)));
        }
        self.play_count(fields.rest);
        Ok(())
    }

    fn play_count(&mut self, counter: &[u8]) {
        if let Ok(count @ 1..) = Fields::big_endian(counter).number(counter.len()) {
            self.tags.add(Key::named(PLAY_COUNT), &count.to_string());
        }
    }

    fn picture(&mut self, body: &[u8]) -> Result<()> {
        let mut texts = Texts::of(self.reader, body)?;
        let media_type = match self.version {
            Version::V2 => texts.take_bytes(3)?,
            _ => texts.take_bytes(split_at_zero(texts.rest).0.len() + 1)?,
        };
        let kind = PictureType::from_u8(texts.take_bytes(1)?[0]);
        let description = texts.next().unwrap_or_default();

        if media_type.starts_with(LINK) {
            self.tags.skip("a link to a cover");
        } else if !texts.rest.is_empty() {
            self.tags.covers.push(cover(texts.rest.to_vec(), kind, &description));
        }
        Ok(())
    }

    fn chapter(&mut self, body: &[u8]) -> Result<()> {
        let mut fields = Fields::big_endian(split_at_zero(body).1);
        let start = Duration::from_millis(fields.u32()?.into());
        let end = Duration::from_millis(fields.u32()?.into());
        let _byte_offsets = fields.u64()?;

        let mut title = String::new();
        let mut frames = Frames::new(fields.rest, self.version);
        while let Some(frame) = frames.next_frame()? {
            if frame.id == "TIT2" {
                title = Texts::of(self.reader, &frame.body()?)?.next().unwrap_or_default();
            } else {
                self.tags.skip("the chapters' pictures, links and descriptions");
            }
        }

        self.tags.chapters.push(Chapter { start, end: (end > start).then_some(end), title });
        Ok(())
    }

    fn keep_opaque(&mut self, id: &str, body: &[u8]) {
        let label = match id {
            // What a player noted for itself, and the contents of the disc that it read.
            "PRIV" | "MCDI" => None,
            "SYLT" => Some("synchronized lyrics".into()),
            _ => Some(format!("the {id} frame")),
        };

        if id.len() == 4 {
            self.tags.frames.push(OpaqueFrame { id: id.into(), body: body.to_vec(), label });
        } else if let Some(label) = label {
            self.tags.skip(label);
        }
    }

    fn finish(self) {
        let Self { tags, dates, .. } = self;

        if !tags.has(ItemKey::RecordingDate) {
            tags.add(ItemKey::RecordingDate, &dates.recording_date());
        }
        if !tags.has(ItemKey::OriginalReleaseDate) {
            tags.add(ItemKey::OriginalReleaseDate, &dates.original_year);
        }
        tags.fall_back(ItemKey::ContentGroup, ItemKey::AppleId3v2ContentGroup);
        tags.chapters.sort_by_key(|chapter| chapter.start);
    }
}

impl SplitDates {
    fn recording_date(&self) -> String {
        let mut date = self.year.clone();

        if let (Some(_), Some((day, month))) = (halves(&self.year), halves(&self.day)) {
            date += &format!("-{month}-{day}");
            if let Some((hour, minute)) = halves(&self.time) {
                date += &format!("T{hour}:{minute}");
            }
        }
        date
    }
}

/// Of a text of four digits.
fn halves(text: &str) -> Option<(&str, &str)> {
    let is_number = text.len() == 4 && text.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| text.split_at(2))
}

fn key_of(id: &str) -> Key {
    match ItemKey::from_key(TagType::Id3v2, id) {
        // The frame stands for the total too.
        Some(ItemKey::TrackTotal) => ItemKey::TrackNumber.into(),
        Some(ItemKey::DiscTotal) => ItemKey::DiscNumber.into(),
        Some(ItemKey::MovementTotal) => ItemKey::MovementNumber.into(),
        Some(key) => key.into(),
        None => Key::Custom(id.into()),
    }
}

/// The texts of a frame whose first byte names their encoding.
struct Texts<'a> {
    reader: &'a Reader<'a>,
    /// `None` for texts of single bytes.
    utf16: Option<&'static Encoding>,
    rest: &'a [u8],
}

impl<'a> Texts<'a> {
    fn of(reader: &'a Reader<'a>, body: &'a [u8]) -> Result<Self> {
        let mut fields = Fields::big_endian(body);
        let utf16 = match fields.u8()? {
            0 | 3 => None,
            1 => Some(UTF_16LE),
            2 => Some(UTF_16BE),
            _ => return Err(Error::damaged("the frame's encoding is unknown")),
        };
        Ok(Self { reader, utf16, rest: fields.rest })
    }

    fn take_bytes(&mut self, count: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..count).ok_or_else(|| Error::damaged("the frame ends too early"))
    }
}

impl Iterator for Texts<'_> {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        if self.rest.is_empty() {
            return None;
        }

        let Some(encoding) = self.utf16 else {
            let (text, rest) = split_at_zero(self.rest);
            self.rest = rest;
            return Some(self.reader.text(text));
        };

        let units = self.rest.chunks_exact(2).take_while(|unit| unit != &[0, 0]).count();
        let (text, marked, _) = encoding.decode(&self.rest[..units * 2]);

        // Often only the first text has a byte-order mark.
        self.utf16 = Some(marked);
        self.rest = self.rest.get(units * 2 + 2..).unwrap_or_default();
        Some(text.into_owned())
    }
}
