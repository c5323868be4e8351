//! APE tags, at the end of WavPack, Monkey's Audio and some MP3 files.

use std::mem;
use std::ops::Range;

use lofty::ape::{ApeItem, ApeTag};
use lofty::config::WriteOptions;
use lofty::picture::PictureType;
use lofty::tag::{ItemKey, ItemValue, TagExt, TagType};

use super::cover::cover;
use super::file::TagFile;
use super::reader::{Reader, latin1, split_at_zero};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::content::tags::{Key, Tags};

/// The size of the footer, and of the header if there is one.
const FOOTER_BYTES: u64 = 32;
const HAS_HEADER: u32 = 1 << 31;
const ITEM_TYPE: u32 = 0b110;
const BINARY: u32 = 0b010;

struct Place {
    whole: Range<u64>,
    items: Range<u64>,
}

/// Finds a tag that ends at `end`.
fn locate(file: &TagFile, end: u64) -> Result<Option<Place>> {
    let Some(footer_start) = end.checked_sub(FOOTER_BYTES) else { return Ok(None) };
    let footer = file.read(footer_start, FOOTER_BYTES)?;
    let mut fields = Fields::little_endian(&footer);
    if fields.expect(b"APETAGEX").is_err() {
        return Ok(None);
    }

    let _version = fields.u32()?;
    let size = fields.u32()?;
    let _item_count = fields.u32()?;
    let header_size = if fields.u32()? & HAS_HEADER != 0 { FOOTER_BYTES } else { 0 };

    let start = end.checked_sub(size.into()).ok_or_else(|| Error::damaged("a tag is too large"))?;
    Ok(Some(Place { whole: start.saturating_sub(header_size)..end, items: start..footer_start }))
}

pub(super) fn ends_file(file: &TagFile) -> bool {
    matches!(locate(file, file.length()), Ok(Some(_)))
}

/// Reads a tag that ends at `end`, and moves `end` to its start.
pub(super) fn read(reader: &Reader, file: &TagFile, end: &mut u64, tags: &mut Tags) -> Result<()> {
    let Some(place) = locate(file, *end)? else { return Ok(()) };
    *end = place.whole.start;

    let items = file.read_range(&place.items)?;
    let mut fields = Fields::little_endian(&items);

    while !fields.is_empty() {
        reader.count_item()?;

        let size = fields.number(4)?;
        let is_binary = fields.u32()? & ITEM_TYPE == BINARY;
        let name = latin1(split_at_zero(fields.rest).0);
        let value = fields.skip(name.chars().count() + 1)?.take(size)?;

        if !is_binary {
            for text in reader.text(value).split('\0') {
                tags.add(Key::named(&name), text);
            }
        } else if name.to_lowercase().starts_with("cover art") {
            let (file_name, picture) = split_at_zero(value);
            tags.covers.push(cover(picture.to_vec(), kind_of(&name), &reader.text(file_name)));
        } else {
            tags.skip(name);
        }
    }
    Ok(())
}

fn kind_of(name: &str) -> PictureType {
    let kinds = lofty::ape::APE_PICTURE_TYPES.iter();
    let listed = kinds.copied().find(|kind| kind.eq_ignore_ascii_case(name));
    listed.map_or(PictureType::Other, PictureType::from_ape_key)
}

pub(super) fn write(context: &Context, file: &mut TagFile, tags: &mut Tags) -> Result<()> {
    let mut tag = ApeTag::new();

    tags.join_totals();
    tags.list_artists();

    let keys: Vec<Key> = tags.keys().into_iter().cloned().collect();
    for key in keys {
        // Of several values, ffmpeg and the players built on it would show only the first.
        let text = if key.is_list() {
            tags.values(key.clone()).collect::<Vec<_>>().join("\0")
        } else {
            tags.joined(key.clone()).unwrap_or_default()
        };

        if insert(&mut tag, &name_of(&key), ItemValue::Text(text)) {
            tags.remove(key);
        }
    }

    for mut picture in mem::take(&mut tags.covers) {
        // Readers take the description for a file name, and tell the format by it.
        let extension = picture.mime_type().and_then(|mime| mime.ext()).unwrap_or("bin");
        picture.set_description(Some(format!("cover.{extension}")));

        let kind = picture.pic_type();
        let name = kind.as_ape_key().unwrap_or("Cover Art (Other)");
        if !insert(&mut tag, name, ItemValue::Binary(picture.as_ape_bytes())) {
            tags.covers.push(picture);
        }
    }

    let mut bytes = Vec::new();
    tag.dump_to(&mut bytes, WriteOptions::new()).or_failed("writing the tags")?;

    let end = file.length();
    let old = locate(file, end)?.map_or(end..end, |place| place.whole);
    file.splice(context, old, &bytes)
}

fn name_of(key: &Key) -> String {
    match key {
        Key::Known(ItemKey::TrackNumber) => "Track".into(),
        Key::Known(ItemKey::DiscNumber) => "Disc".into(),
        Key::Known(ItemKey::TrackTotal | ItemKey::DiscTotal | ItemKey::OriginalReleaseDate) => {
            key.name()
        }
        _ => key.place_in(TagType::Ape).map_or_else(|| key.name(), str::to_owned),
    }
}

/// Whether the name is allowed, and was still free.
fn insert(tag: &mut ApeTag, name: &str, value: ItemValue) -> bool {
    let Ok(item) = ApeItem::new(name.to_owned(), value) else { return false };

    let is_free = tag.get(name).is_none();
    if is_free {
        tag.insert(item);
    }
    is_free
}
