//! The tags among a file's chunks.

use std::collections::BTreeMap;
use std::time::Duration;

use lofty::tag::{ItemKey, TagType};

use super::{AIFF_TEXTS, Chunk, INFO_ITEMS, Kind};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::codecs::tags::file::TagFile;
use crate::codecs::tags::id3;
use crate::codecs::tags::reader::{Reader, latin1};
use crate::content::tags::{Chapter, Key, Tags};

/// The sound, its description, its peaks, and padding.
const HARMLESS_CHUNKS: &[&[u8; 4]] = &[
    b"CHAN", b"COMM", b"FLLR", b"FVER", b"Fake", b"JUNK", b"LGWV", b"PAD ", b"PEAK", b"SSND",
    b"chan", b"data", b"desc", b"ds64", b"fact", b"fmt ", b"free", b"junk", b"kuki", b"levl",
    b"pakt", b"peak", b"wave",
];

/// The texts at the start of a `bext` chunk, by ffmpeg's names, and their sizes.
const BROADCAST_TEXTS: [(&str, usize); 5] = [
    ("comment", 256),
    ("encoded_by", 32),
    ("originator_reference", 32),
    ("date", 10),
    ("creation_time", 8),
];
const CODING_HISTORY_AT: usize = 602;

/// What a file's chunks say, by kind. ID3v2 counts first, since only it states its encoding.
#[derive(Default)]
struct Findings {
    id3: Tags,
    texts: Tags,
    broadcast: Tags,
    sample_rate: u32,
    /// The sample and the label of each cue point, by its identifier.
    cue_samples: BTreeMap<u32, u32>,
    cue_labels: BTreeMap<u32, String>,
}

pub(in crate::codecs::tags) fn read(
    reader: &Reader,
    file: &TagFile,
    start: u64,
    kind: Kind,
    tags: &mut Tags,
) -> Result<()> {
    let mut findings = Findings::default();

    for chunk in kind.chunks(file, start)? {
        let outcome = findings.read_chunk(reader, file, kind, &chunk);
        reader.tolerate(outcome, tags)?;

        // It was written to a pipe, and all that follows is sound.
        if &chunk.id == b"data" && chunk.body.is_empty() {
            break;
        }
    }

    findings.texts.chapters = findings.cue_points();
    tags.fill_from(findings.id3);
    tags.fill_from(findings.texts);
    tags.fill_from(findings.broadcast);
    Ok(())
}

impl Findings {
    fn read_chunk(
        &mut self,
        reader: &Reader,
        file: &TagFile,
        kind: Kind,
        chunk: &Chunk,
    ) -> Result<()> {
        let body = || file.read_range(&chunk.body);

        match &chunk.id {
            b"id3 " | b"ID3 " => id3::read(reader, &body()?, &mut self.id3)?,
            b"fmt " => self.sample_rate = kind.fields(&body()?).at(4)?.u32()?,
            b"LIST" => self.read_list(reader, &body()?)?,
            b"cue " => self.read_cue_points(&body()?)?,
            b"bext" => read_broadcast(reader, &body()?, &mut self.broadcast)?,
            b"COMT" => read_comments(reader, &body()?, &mut self.texts)?,
            b"info" if kind == Kind::Caf => read_pairs(reader, &body()?, &mut self.texts)?,
            b"MARK" if body()?.starts_with(&[0, 0]) => {}
            id if let Some((_, key)) = AIFF_TEXTS.iter().find(|(text, _)| *text == id) => {
                self.texts.add(*key, &reader.padded_text(&body()?));
            }
            id if HARMLESS_CHUNKS.contains(&id) || chunk.body.is_empty() => {}
            // What reaches beyond the end is more likely sound after a wrong size.
            _ if chunk.body.end > file.length() => {}
            id => self.texts.skip(label(id)),
        }
        Ok(())
    }

    fn read_list(&mut self, reader: &Reader, body: &[u8]) -> Result<()> {
        let mut fields = Fields::little_endian(body);
        let list_type = fields.array()?;
        if !matches!(&list_type, b"INFO" | b"adtl") {
            self.texts.skip(label(&list_type));
            return Ok(());
        }

        while !fields.is_empty() {
            reader.count_item()?;

            let id = fields.array()?;
            let mut item = fields.block(4)?;

            match (&list_type, &id) {
                (b"INFO", _) => self.texts.add(info_key(&id), &reader.padded_text(item.rest)),
                (_, b"labl") => {
                    self.cue_labels.insert(item.u32()?, reader.padded_text(item.rest));
                }
                _ => self.texts.skip("the notes and lengths of cue points"),
            }

            while fields.rest.starts_with(&[0]) {
                fields.skip(1)?;
            }
        }
        Ok(())
    }

    fn read_cue_points(&mut self, body: &[u8]) -> Result<()> {
        let mut fields = Fields::little_endian(body);

        for _ in 0..fields.u32()? {
            let id = fields.u32()?;
            // Its place in a playlist, and where its chunk and its block begin.
            fields.skip(4 * size_of::<u32>())?;
            self.cue_samples.insert(id, fields.u32()?);
        }
        Ok(())
    }

    fn cue_points(&self) -> Vec<Chapter> {
        let mut chapters = Vec::new();

        for (id, sample) in &self.cue_samples {
            let start = Duration::from_secs((*sample).into()) / self.sample_rate.max(1);
            let title = self.cue_labels.get(id).cloned().unwrap_or_default();
            chapters.push(Chapter { start, end: None, title });
        }

        chapters.sort_by_key(|chapter| chapter.start);
        chapters
    }
}

fn label(id: &[u8; 4]) -> String {
    format!("the {} chunk", latin1(id.trim_ascii()))
}

fn info_key(id: &[u8; 4]) -> Key {
    if let Some((_, key)) = INFO_ITEMS.iter().find(|(item, _)| *item == id) {
        return Key::from(*key);
    }

    let id = latin1(id);
    ItemKey::from_key(TagType::RiffInfo, &id).map_or(Key::Custom(id), Key::from)
}

/// Its texts travel as tags. The chunk itself, which editors place the sound by, does not.
fn read_broadcast(reader: &Reader, body: &[u8], tags: &mut Tags) -> Result<()> {
    tags.skip(label(b"bext"));

    let mut fields = Fields::little_endian(body);
    for (name, size) in BROADCAST_TEXTS {
        tags.add(Key::named(name), &reader.padded_text(fields.take(size)?));
    }
    tags.add(Key::named("time_reference"), &fields.u64()?.to_string());

    let _version = fields.u16()?;
    let umid = fields.take(64)?;
    if umid.iter().any(|byte| *byte != 0) {
        let digits: String = umid.iter().map(|byte| format!("{byte:02X}")).collect();
        let basic = digits.strip_suffix(&"0".repeat(umid.len())).unwrap_or(&digits);
        tags.add(Key::named("umid"), &format!("0x{basic}"));
    }

    let history = body.get(CODING_HISTORY_AT..).unwrap_or_default();
    tags.add(Key::named("coding_history"), &reader.padded_text(history));
    Ok(())
}

/// AIFF's comments, each with a time and a marker.
fn read_comments(reader: &Reader, body: &[u8], tags: &mut Tags) -> Result<()> {
    let mut fields = Fields::big_endian(body);

    for _ in 0..fields.u16()? {
        let _time = fields.u32()?;
        let _marker = fields.u16()?;
        let text = fields.block(2)?.rest;

        tags.add(ItemKey::Comment, &reader.padded_text(text));
        fields.skip((text.len() % 2).min(fields.rest.len()))?;
    }
    Ok(())
}

/// CAF's names and values.
fn read_pairs(reader: &Reader, body: &[u8], tags: &mut Tags) -> Result<()> {
    let mut texts = Fields::big_endian(body).at(4)?.rest.split(|byte| *byte == 0);

    while let (Some(name), Some(value)) = (texts.next(), texts.next()) {
        let key = match name {
            b"track number" => ItemKey::TrackNumber.into(),
            b"recorded date" => ItemKey::RecordingDate.into(),
            b"encoding application" | b"approximate duration in seconds" | b"source bit depth" => {
                continue;
            }
            _ => Key::named(&reader.text(name)),
        };
        tags.add(key, &reader.text(value));
    }
    Ok(())
}
