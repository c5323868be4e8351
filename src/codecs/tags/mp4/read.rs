//! iTunes' items, QuickTime's keys and texts, and 3GP's.

use std::time::Duration;

use encoding_rs::UTF_16BE;
use lofty::tag::{ItemKey, TagType};

use super::{ATOMS, Child, PAIRS, VERSION_BYTES, children, find, movie};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::base::format::{Category, Format};
use crate::codecs::tags::cover::{self, cover};
use crate::codecs::tags::file::TagFile;
use crate::codecs::tags::reader::{Reader, latin1, split_at_zero};
use crate::codecs::tags::time::add_creation_time;
use crate::codecs::tags::{genre, id3};
use crate::content::tags::{CHAPTERS, Chapter, Key, Tags};

/// The types of an item's data.
const IMPLICIT: u32 = 0;
const UTF8: u32 = 1;
const UTF16: u32 = 2;
const SIGNED: u32 = 21;
const UNSIGNED: u32 = 22;
const FLOAT: u32 = 23;

/// Padding, hints for streaming, and the state of QuickTime's window.
const HARMLESS_BOXES: [&[u8; 4]; 9] =
    [b"free", b"skip", b"hnti", b"hinf", b"AllF", b"LOOP", b"SelO", b"WLOC", b"play"];

/// The texts of QuickTime and 3GP that iTunes has no atom for, by the names of their keys.
const OLDER_ATOMS: &[(&str, &str)] = &[
    ("albm", "ALBUM"),
    ("auth", "author"),
    ("dscp", "COMMENT"),
    ("gnre", "GENRE"),
    ("perf", "ARTIST"),
    ("titl", "TITLE"),
    ("©aut", "ARTIST"),
    ("©com", "COMPOSER"),
    ("©cpy", "COPYRIGHT"),
    ("©des", "COMMENT"),
    ("©inf", "COMMENT"),
    ("©key", "KEYWORDS"),
    ("©mak", "make"),
    ("©mod", "model"),
    ("©prd", "PRODUCER"),
    ("©pub", "PUBLISHER"),
    ("©swr", "ENCODER"),
    ("©xyz", "location"),
];

const SECONDS_FROM_1904_TO_1970: u64 = 2_082_844_800;

pub(in crate::codecs::tags) fn read(
    reader: &Reader,
    file: &TagFile,
    format: Format,
    tags: &mut Tags,
) -> Result<()> {
    let (_, movie) = movie(file)?;
    let mut has_chapter_track = false;
    let mut older = Tags::default();

    for child in children(&movie)? {
        match &child.id {
            b"meta" => reader.tolerate(read_meta(reader, child.body, tags), tags)?,
            b"udta" => {
                reader.tolerate(read_user_data(reader, child.body, tags, &mut older), tags)?
            }
            b"trak" => has_chapter_track |= find(child.body, &[b"tref", b"chap"]).is_some(),
            _ => {}
        }
    }

    // Each make of camera has atoms of its own. They are about the picture, and go with it.
    if format.medium() == Category::Video {
        older.unread.clear();
    }
    tags.fill_from(older);

    if has_chapter_track && tags.chapters.is_empty() {
        tags.skip(CHAPTERS);
    }
    if let Some(header) = find(&movie, &[b"mvhd"]) {
        read_creation_time(header, tags)?;
    }
    Ok(())
}

fn read_creation_time(header: &[u8], tags: &mut Tags) -> Result<()> {
    let size = if header.starts_with(&[1]) { 8 } else { 4 };
    let seconds = Fields::big_endian(header).number_at(VERSION_BYTES, size)? as u64;

    if let Some(since_1970 @ 1..) = seconds.checked_sub(SECONDS_FROM_1904_TO_1970) {
        add_creation_time(tags, since_1970);
    }
    Ok(())
}

/// `older` gets the atoms beside iTunes' list, which yield to it.
fn read_user_data(reader: &Reader, body: &[u8], tags: &mut Tags, older: &mut Tags) -> Result<()> {
    for child in children(body)? {
        reader.count_item()?;

        let outcome = match &child.id {
            b"meta" => read_meta(reader, child.body, tags),
            b"chpl" => read_chapters(reader, child.body, tags),
            id if HARMLESS_BOXES.contains(&id) || child.body.iter().all(|byte| *byte == 0) => {
                Ok(())
            }
            _ => read_older_atom(reader, &child, older),
        };
        reader.tolerate(outcome, tags)?;
    }
    Ok(())
}

fn read_older_atom(reader: &Reader, atom: &Child, tags: &mut Tags) -> Result<()> {
    let id = latin1(&atom.id);
    let mut fields = Fields::big_endian(atom.body);

    match &atom.id {
        _ if find(atom.body, &[b"data"]).is_some() => read_item(reader, atom, key_of(&id), tags)?,
        // The size of a text, its language, and the text.
        [0xA9, ..] => {
            let size = fields.number(2)?;
            match fields.skip(2)?.take(size) {
                Ok(text) => tags.add(key_of(&id), &reader.padded_text(text)),
                Err(_) => tags.skip(label(&id)),
            }
        }
        // A version, a language, and the text.
        b"albm" | b"auth" | b"cprt" | b"dscp" | b"gnre" | b"perf" | b"titl" => {
            let text = fields.at(VERSION_BYTES + 2)?.rest;
            if text.starts_with(b"\xFE\xFF") {
                tags.add(key_of(&id), &UTF_16BE.decode(text).0);
            } else {
                tags.add(key_of(&id), &reader.padded_text(text));
            }
        }
        b"yrrc" => tags.add(ItemKey::Year, &fields.at(VERSION_BYTES)?.u16()?.to_string()),
        b"loci" => tags.add(Key::named("location"), &location(atom.body)?),
        // When a voice memo was recorded.
        b"date" => tags.add(ItemKey::RecordingDate, &reader.padded_text(atom.body)),
        b"name" => tags.add(ItemKey::TrackTitle, &reader.padded_text(atom.body)),
        _ => tags.skip(label(&id)),
    }
    Ok(())
}

/// 3GP's place as ISO 6709 writes it.
fn location(body: &[u8]) -> Result<String> {
    let named = Fields::big_endian(body).at(VERSION_BYTES + 2)?.rest;
    let mut fields = Fields::big_endian(split_at_zero(named).1);
    let _role = fields.u8()?;

    let degrees = |fixed: u32| f64::from(fixed.cast_signed()) / f64::from(1 << 16);
    let longitude = degrees(fields.u32()?);
    let latitude = degrees(fields.u32()?);
    Ok(format!("{latitude:+08.4}{longitude:+09.4}/"))
}

/// Nero's list, which ffmpeg writes beside a track of chapters.
fn read_chapters(reader: &Reader, body: &[u8], tags: &mut Tags) -> Result<()> {
    let reserved = if body.starts_with(&[0]) { 0 } else { 4 };
    let mut fields = Fields::big_endian(body).at(VERSION_BYTES + reserved)?;

    let count = fields.u8()?;
    for _ in 0..count {
        let start = Duration::from_micros(fields.u64()? / 10);
        let title = reader.text(fields.block(1)?.rest);
        tags.chapters.push(Chapter { start, end: None, title });
    }

    // The list cannot count further.
    if count == u8::MAX {
        tags.skip(CHAPTERS);
    }
    Ok(())
}

fn read_meta(reader: &Reader, body: &[u8], tags: &mut Tags) -> Result<()> {
    // In QuickTime it has no version.
    let boxes = body.strip_prefix(&[0; VERSION_BYTES]).unwrap_or(body);

    if let Some(embedded) = find(boxes, &[b"ID32"]) {
        id3::read(reader, Fields::big_endian(embedded).at(VERSION_BYTES + 2)?.rest, tags)?;
    }

    // Where there is a list of keys, the items are named by their numbers in it.
    let keys = match find(boxes, &[b"keys"]) {
        Some(list) => children(Fields::big_endian(list).at(VERSION_BYTES + 4)?.rest)?,
        None => Vec::new(),
    };

    for list in children(boxes)?.iter().filter(|child| &child.id == b"ilst") {
        for item in children(list.body)? {
            reader.count_item()?;

            let number = u32::from_be_bytes(item.id) as usize;
            let key = match keys.get(number.wrapping_sub(1)) {
                Some(listed) => quicktime_key(&reader.text(listed.body)),
                None if HARMLESS_BOXES.contains(&&item.id) => continue,
                None => key_of(&latin1(&item.id)),
            };
            reader.tolerate(read_item(reader, &item, key, tags), tags)?;
        }
    }
    Ok(())
}

fn read_item(reader: &Reader, item: &Child, mut key: Key, tags: &mut Tags) -> Result<()> {
    for child in children(item.body)? {
        let mut fields = Fields::big_endian(child.body);

        if &child.id == b"name" && &item.id == b"----" {
            key = Key::named(&reader.text(fields.at(VERSION_BYTES)?.rest));
        } else if &child.id == b"data" {
            let data_type = fields.u32()?;
            let _locale = fields.u32()?;
            read_value(reader, &item.id, &key, data_type, fields, tags)?;
        }
    }
    Ok(())
}

fn read_value(
    reader: &Reader,
    id: &[u8; 4],
    key: &Key,
    data_type: u32,
    mut data: Fields,
    tags: &mut Tags,
) -> Result<()> {
    let size = data.rest.len();
    let is_numeric_atom = ATOMS.iter().any(|atom| atom.bytes.is_some() && atom.id == latin1(id));
    let is_number =
        matches!(data_type, SIGNED | UNSIGNED) || (data_type == IMPLICIT && is_numeric_atom);

    if size == 0 {
        return Ok(());
    }

    if let Some((_, number, total)) = PAIRS.iter().find(|(pair, ..)| *pair == id) {
        let _reserved = data.u16()?;
        for key in [number, total] {
            if let Ok(count @ 1..) = data.u16() {
                tags.add(*key, &count.to_string());
            }
        }
    } else if id == b"covr" || key.name().ends_with(".artwork") {
        tags.covers.push(cover(data.rest.to_vec(), cover::kind_at(tags.covers.len()), ""));
    } else if id == b"gnre" && data_type != UTF8 {
        let name = genre::numbered(data.number(size)?.wrapping_sub(1));
        tags.add(ItemKey::Genre, name.unwrap_or_default());
    } else if is_number && size <= size_of::<u64>() {
        // iTunes writes a zero for each flag and number that is not set.
        if let number @ 1.. = data.number(size)? {
            tags.add(key.clone(), &number.to_string());
        }
    } else if data_type == FLOAT {
        tags.add(key.clone(), &f32::from_bits(data.u32()?).to_string());
    } else if data_type == UTF16 {
        tags.add(key.clone(), &UTF_16BE.decode(data.rest).0);
    } else if data_type == UTF8 || is_text(data.rest) {
        tags.add(key.clone(), &reader.text(data.rest));
    } else if !key.describes_encoding() {
        tags.skip(key.name());
    }
    Ok(())
}

fn is_text(bytes: &[u8]) -> bool {
    str::from_utf8(bytes).is_ok_and(|text| !text.contains(char::is_control))
}

fn key_of(id: &str) -> Key {
    let newer = ATOMS.iter().find(|atom| atom.id == id).map(|atom| atom.name);
    let older = OLDER_ATOMS.iter().find(|(older, _)| *older == id).map(|(_, name)| *name);

    match (newer.or(older), ItemKey::from_key(TagType::Mp4Ilst, id)) {
        (Some(name), _) => Key::named(name),
        (None, Some(key)) => key.into(),
        (None, None) => Key::Custom(id.trim_start_matches('©').into()),
    }
}

/// Only the names that mean an everyday field lose their prefix.
fn quicktime_key(name: &str) -> Key {
    match name.strip_prefix("com.apple.quicktime.").map(Key::named) {
        Some(known @ Key::Known(_)) => known,
        _ => Key::named(name),
    }
}

fn label(id: &str) -> String {
    format!("the {} atom", id.trim())
}
