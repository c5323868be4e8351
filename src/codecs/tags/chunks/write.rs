//! Tags for WAV and AIFF. They follow the sound, which then need not be moved.
//!
//! The format's own chunks get the few fields that they have, and an ID3v2 chunk gets everything.

use lofty::tag::ItemKey;

use super::{AIFF_TEXTS, Chunk, INFO_ITEMS, Kind};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::tags::file::TagFile;
use crate::codecs::tags::id3::{self, Version};
use crate::content::tags::{Chapter, Tags};

/// Where the size of the whole file is, which does not count the first eight bytes.
const SIZE_AT: u64 = 4;
const RF64_SIZE_AT: u64 = 20;
const UNCOUNTED_BYTES: u64 = 8;

pub(in crate::codecs::tags) fn write(
    context: &Context,
    file: &mut TagFile,
    tags: &mut Tags,
) -> Result<()> {
    let Some(kind @ (Kind::Wav | Kind::Rf64 | Kind::Aiff)) = Kind::of(&file.head(0)?) else {
        return Ok(());
    };
    let chunks = kind.chunks(file, 0)?;

    let mut rest = tags.clone();
    let mut bytes = own_chunks(file, kind, &chunks, tags)?;
    // WAV has them as cue points, and ffmpeg would list them twice.
    if kind != Kind::Aiff {
        rest.chapters.clear();
    }
    // Plain readers of WAV warn of the chunk, so it takes more than these to add one.
    if kind != Kind::Aiff && rest.fields.iter().all(|field| field.key.is_incidental()) {
        rest.fields.clear();
    }

    let tag = id3::encode(file, &mut rest, Version::V3)?;
    if !tag.is_empty() {
        append(&mut bytes, kind, if kind == Kind::Aiff { b"ID3 " } else { b"id3 " }, &tag);
    }

    let is_too_large = file.length() + bytes.len() as u64 > u32::MAX.into();
    if is_too_large && kind != Kind::Rf64 {
        return Ok(());
    }
    *tags = rest;

    let old_length = file.length();
    for chunk in chunks.iter().rev() {
        if holds_tags(file, chunk)? {
            let end = chunk.body.end.next_multiple_of(2).min(file.length());
            file.splice(context, chunk.start..end, &[])?;
        }
    }

    if bytes.is_empty() && file.length() == old_length {
        return Ok(());
    }
    file.write(file.length().next_multiple_of(2), &bytes)?;
    write_size(file, kind)
}

fn holds_tags(file: &TagFile, chunk: &Chunk) -> Result<bool> {
    Ok(match &chunk.id {
        b"id3 " | b"ID3 " => true,
        b"LIST" => file.head(chunk.body.start)?.starts_with(b"INFO"),
        id => AIFF_TEXTS.iter().any(|(text, _)| *text == id),
    })
}

fn write_size(file: &mut TagFile, kind: Kind) -> Result<()> {
    let size = file.length() - UNCOUNTED_BYTES;

    match kind {
        Kind::Rf64 => file.write(RF64_SIZE_AT, &size.to_le_bytes()),
        Kind::Wav => file.write(SIZE_AT, &(size as u32).to_le_bytes()),
        _ => file.write(SIZE_AT, &(size as u32).to_be_bytes()),
    }
}

fn own_chunks(file: &TagFile, kind: Kind, chunks: &[Chunk], tags: &Tags) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();

    if kind == Kind::Aiff {
        for (id, key) in AIFF_TEXTS {
            if let Some(text) = tags.joined(key).filter(|text| text.is_ascii()) {
                append(&mut bytes, kind, id, text.as_bytes());
            }
        }
        return Ok(bytes);
    }

    let mut items = Vec::new();
    for (id, key) in INFO_ITEMS {
        if let Some(text) = tags.joined(key) {
            append(&mut items, kind, id, format!("{text}\0").as_bytes());
        }
    }
    if let (Some(track), Some(total)) =
        (tags.joined(ItemKey::TrackNumber), tags.joined(ItemKey::TrackTotal))
    {
        append(&mut items, kind, b"IPRT", format!("{track}/{total}\0").as_bytes());
    }
    if !items.is_empty() {
        append(&mut bytes, kind, b"LIST", &[b"INFO", &items[..]].concat());
    }

    if let Some(format) = chunks.iter().find(|chunk| &chunk.id == b"fmt ")
        && !tags.chapters.is_empty()
    {
        let sample_rate = kind.fields(&file.head(format.body.start)?).at(4)?.u32()?;
        append_cue_points(&mut bytes, &tags.chapters, sample_rate);
    }
    Ok(bytes)
}

/// Editors show these as markers.
fn append_cue_points(bytes: &mut Vec<u8>, chapters: &[Chapter], sample_rate: u32) {
    let mut points = Vec::from((chapters.len() as u32).to_le_bytes());
    let mut labels = Vec::from(b"adtl");

    for (chapter, id) in chapters.iter().zip(1_u32..) {
        let id = id.to_le_bytes();
        let sample = (chapter.start.as_secs_f64() * f64::from(sample_rate)).round() as u32;
        let sample = sample.to_le_bytes();

        points.extend([id, sample, *b"data", [0; 4], [0; 4], sample].concat());
        append(&mut labels, Kind::Wav, b"labl", &[&id, chapter.title.as_bytes(), b"\0"].concat());
    }

    append(bytes, Kind::Wav, b"cue ", &points);
    append(bytes, Kind::Wav, b"LIST", &labels);
}

fn append(bytes: &mut Vec<u8>, kind: Kind, id: &[u8; 4], body: &[u8]) {
    let size = body.len() as u32;

    bytes.extend(id);
    bytes.extend(if kind == Kind::Aiff { size.to_be_bytes() } else { size.to_le_bytes() });
    bytes.extend(body);
    bytes.resize(bytes.len() + body.len() % 2, 0);
}
