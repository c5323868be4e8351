//! Making an ID3v2 tag. lofty's writer of version 2.3 would drop the frames that 2.4 added, such
//! as those for sorting, which players read in either version.

use std::io::BufReader;
use std::mem;
use std::time::Duration;

use lofty::config::ParseOptions;
use lofty::file::AudioFile;
use lofty::picture::Picture;
use lofty::probe::Probe;
use lofty::tag::{ItemKey, TagType};

use super::{MUSICBRAINZ, Version, private, rating, to_synchsafe};
use crate::base::error::{Classify, Result, contain_panic};
use crate::codecs::tags::COVER;
use crate::codecs::tags::file::{MAX_TAG_BYTES, TagFile};
use crate::content::tags::{Chapter, Field, Key, PRIVATE_PREFIX, Tags, VALUE_SEPARATOR};

/// iTunes and Windows show no comment or lyrics of an unknown language.
const USUAL_LANGUAGE: &str = "eng";
/// Lets a tagger make a small change without moving the sound.
const PADDING_BYTES: usize = 256;

const TOP_LEVEL_AND_ORDERED: u8 = 0b11;
const NO_BYTE_OFFSETS: [u8; 8] = [0xFF; 8];

/// The byte that names a frame's encoding.
#[derive(Clone, Copy)]
enum Encoding {
    Latin1 = 0,
    Utf16 = 1,
    Utf8 = 3,
}

struct Writer {
    version: Version,
    frames: Vec<u8>,
}

/// The tag for that finished file, or nothing if it would be empty. Takes what it holds.
pub(in crate::codecs::tags) fn encode(
    file: &TagFile,
    tags: &mut Tags,
    version: Version,
) -> Result<Vec<u8>> {
    let mut writer = Writer { version, frames: Vec::new() };

    tags.fall_back(ItemKey::Publisher, ItemKey::Label);
    tags.join_totals();
    if version != Version::V4 {
        tags.list_artists();
    }
    writer.fields(tags);
    tags.fields.clear();

    if tags.chapters.iter().any(|chapter| chapter.end.is_none()) {
        tags.close_chapters(length_of(file).ok());
    }
    writer.chapters(&mem::take(&mut tags.chapters));

    for frame in mem::take(&mut tags.frames) {
        writer.frame(&frame.id, &frame.body);
    }
    for cover in mem::take(&mut tags.covers) {
        if ((writer.frames.len() + cover.data().len()) as u64) < MAX_TAG_BYTES / 2 {
            writer.picture(&cover);
        } else {
            tags.skip(COVER);
        }
    }

    if writer.frames.len() as u64 >= MAX_TAG_BYTES - PADDING_BYTES as u64 {
        tags.skip("more than ID3 holds");
        return Ok(Vec::new());
    }
    Ok(writer.finish())
}

fn length_of(file: &TagFile) -> Result<Duration> {
    let probe = Probe::new(BufReader::new(file.rewound()?)).guess_file_type()?;
    let probe = probe.options(ParseOptions::new().read_tags(false).read_cover_art(false));

    contain_panic(|| Ok(probe.read().or_damaged()?.properties().duration()))
}

impl Writer {
    fn finish(self) -> Vec<u8> {
        if self.frames.is_empty() {
            return Vec::new();
        }

        let major = if self.version == Version::V4 { 4 } else { 3 };
        let size = to_synchsafe(self.frames.len() + PADDING_BYTES);
        [b"ID3", &[major, 0, 0][..], &size, &self.frames, &[0; PADDING_BYTES]].concat()
    }

    fn fields(&mut self, tags: &Tags) {
        for key in tags.keys() {
            let fields: Vec<&Field> = tags.fields.iter().filter(|own| own.key == *key).collect();
            self.key(key, &fields);
        }
    }

    /// All the fields of one key.
    fn key(&mut self, key: &Key, fields: &[&Field]) {
        let values: Vec<&str> = fields.iter().map(|field| field.value.as_str()).collect();

        match (place_of(key), values.as_slice()) {
            (Some(id @ ("COMM" | "USLT")), _) => self.remarks(id, "", fields),
            (Some("POPM"), _) if values.iter().all(|text| rating::to_byte(text).is_some()) => {
                self.ratings(fields);
            }
            (Some("UFID"), [id]) => self.frame("UFID", format!("{MUSICBRAINZ}\0{id}").as_bytes()),
            (Some("PCST"), ["1"]) => self.frame("PCST", &[0; 4]),
            (Some(id @ ("TDRC" | "TDOR")), [date]) if self.version != Version::V4 => {
                self.split_date(id, date);
            }
            (Some("POPM" | "UFID" | "PCST" | "TIPL"), _) => self.custom(key, &key.name(), &values),
            (Some(id @ ("GRP1" | "MVIN" | "MVNM" | "WFED")), _) => self.text(id, &values),
            (Some(id), _) if id.len() == 4 && id.starts_with('T') => self.text(id, &values),
            (Some(id), _) if id.len() == 4 && id.starts_with('W') && id != "WORK" => {
                self.links(id, key, &values);
            }
            (Some(name), _) => self.custom(key, name, &values),
            (None, _) if let Some(owner) = key.name().strip_prefix(PRIVATE_PREFIX) => {
                for value in values {
                    self.frame("PRIV", &private::to_body(owner, value));
                }
            }
            (None, _) if fields[0].qualifier.is_some() => self.remarks("COMM", &key.name(), fields),
            (None, _) => self.custom(key, &key.name(), &values),
        }
    }

    fn text(&mut self, id: &str, values: &[&str]) {
        if self.version == Version::V4 {
            self.texts(id, b"", values);
        } else {
            self.texts(id, b"", &[&values.join(VALUE_SEPARATOR)]);
        }
    }

    fn custom(&mut self, key: &Key, name: &str, values: &[&str]) {
        if self.version == Version::V4 || key.is_list() {
            self.texts("TXXX", b"", &[&[name], values].concat());
        } else {
            self.texts("TXXX", b"", &[name, &values.join(VALUE_SEPARATOR)]);
        }
    }

    fn links(&mut self, id: &str, key: &Key, values: &[&str]) {
        if !values.iter().all(|link| link.is_ascii()) {
            return self.custom(key, &key.name(), values);
        }

        for link in values {
            self.frame(id, link.as_bytes());
        }
    }

    /// A frame for each language.
    fn remarks(&mut self, id: &str, description: &str, fields: &[&Field]) {
        let mut written = Vec::new();

        for language in fields.iter().map(|field| language_of(field)) {
            if written.contains(&language) {
                continue;
            }
            written.push(language);

            let own = fields.iter().filter(|field| language_of(field) == language);
            let text = own.map(|field| field.value.as_str()).collect::<Vec<_>>().join("\n");
            self.texts(id, language.as_bytes(), &[description, &text]);
        }
    }

    fn ratings(&mut self, fields: &[&Field]) {
        for field in fields {
            let rater = field.qualifier.as_deref().unwrap_or(rating::USUAL_RATER);
            let byte = rating::to_byte(&field.value).unwrap_or_default();
            self.frame("POPM", &[rater.as_bytes(), &[0, byte]].concat());
        }
    }

    /// Version 2.3 has frames for the year and the day. A date that says more gets its own too.
    fn split_date(&mut self, id: &str, date: &str) {
        let is_number = |part: &&str| part.bytes().all(|byte| byte.is_ascii_digit());
        let mut held = 0;

        if let Some(year) = date.get(..4).filter(is_number) {
            self.text(if id == "TDOR" { "TORY" } else { "TYER" }, &[year]);
            held = year.len();

            if let (Some(month), Some(day)) = (date.get(5..7), date.get(8..10))
                && [month, day].iter().all(is_number)
                && id == "TDRC"
            {
                self.text("TDAT", &[&format!("{day}{month}")]);
                held = "YYYY-MM-DD".len();
            }
        }

        if date.len() > held {
            self.text(id, &[date]);
        }
    }

    fn picture(&mut self, picture: &Picture) {
        let description = picture.description().unwrap_or_default();
        let encoding = self.encoding_for(&[description]);

        let mut body = vec![encoding as u8];
        body.extend(picture.mime_type().map_or("", |mime| mime.as_str()).as_bytes());
        body.extend([0, picture.pic_type().as_u8()]);
        encoding.append_terminated(description, &mut body);
        body.extend(picture.data());
        self.frame("APIC", &body);
    }

    fn chapters(&mut self, chapters: &[Chapter]) {
        if chapters.is_empty() {
            return;
        }

        // The table of contents counts in one byte. Players find further chapters without it.
        let listed = u8::try_from(chapters.len()).unwrap_or(u8::MAX);
        let mut contents = [b"toc\0", &[TOP_LEVEL_AND_ORDERED, listed][..]].concat();
        for number in 0..listed {
            contents.extend(format!("ch{number}\0").as_bytes());
        }
        self.frame("CTOC", &contents);

        for (number, chapter) in chapters.iter().enumerate() {
            let mut children = Self { version: self.version, frames: Vec::new() };
            if !chapter.title.is_empty() {
                children.text("TIT2", &[&chapter.title]);
            }

            let mut body = format!("ch{number}\0").into_bytes();
            for time in [chapter.start, chapter.end.unwrap_or(chapter.start)] {
                body.extend(u32::try_from(time.as_millis()).unwrap_or(u32::MAX).to_be_bytes());
            }
            body.extend(NO_BYTE_OFFSETS);
            body.extend(children.frames);
            self.frame("CHAP", &body);
        }
    }

    /// A frame of an encoding, a language if it has one, and texts.
    fn texts(&mut self, id: &str, language: &[u8], texts: &[&str]) {
        let encoding = self.encoding_for(texts);

        let mut body = [&[encoding as u8], language].concat();
        for text in texts {
            encoding.append_terminated(text, &mut body);
        }

        // Some readers show the end mark of lyrics.
        body.truncate(body.len() - encoding.terminator().len());
        self.frame(id, &body);
    }

    /// Players take Latin-1 for their own code page, so it serves for ASCII only.
    fn encoding_for(&self, texts: &[&str]) -> Encoding {
        match self.version {
            _ if texts.iter().all(|text| text.is_ascii()) => Encoding::Latin1,
            Version::V4 => Encoding::Utf8,
            _ => Encoding::Utf16,
        }
    }

    fn frame(&mut self, id: &str, body: &[u8]) {
        let size = match self.version {
            Version::V4 => to_synchsafe(body.len()),
            _ => (body.len() as u32).to_be_bytes(),
        };
        self.frames.extend([id.as_bytes(), &size, &[0, 0], body].concat());
    }
}

impl Encoding {
    fn terminator(self) -> &'static [u8] {
        if matches!(self, Self::Utf16) { &[0, 0] } else { &[0] }
    }

    fn append_terminated(self, text: &str, body: &mut Vec<u8>) {
        if matches!(self, Self::Utf16) {
            body.extend(format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes));
        } else {
            body.extend(text.as_bytes());
        }
        body.extend(self.terminator());
    }
}

/// A frame's identifier, or the customary description of a custom frame.
fn place_of(key: &Key) -> Option<&'static str> {
    match key {
        Key::Known(ItemKey::Lyrics) => Some("USLT"),
        Key::Known(ItemKey::Bpm) => Some("TBPM"),
        Key::Known(ItemKey::TrackTotal | ItemKey::DiscTotal | ItemKey::MovementTotal) => None,
        Key::Known(
            number @ (ItemKey::TrackNumber | ItemKey::DiscNumber | ItemKey::MovementNumber),
        ) => number.map_key(TagType::Id3v2),
        _ => key.place_in(TagType::Id3v2),
    }
}

fn language_of(field: &Field) -> &str {
    let is_code = |code: &&str| code.len() == 3 && code.bytes().all(|c| c.is_ascii_alphabetic());
    field.qualifier.as_deref().filter(is_code).unwrap_or(USUAL_LANGUAGE)
}
