//! Replacing iTunes' list of items in a finished M4A file.

use std::mem;

use lofty::config::WriteOptions;
use lofty::mp4::{Atom, AtomData, AtomIdent, DataType, Ilst};
use lofty::picture::{MimeType, PictureType};
use lofty::tag::{TagExt, TagType};

use super::{ATOMS, PAIRS, VERSION_BYTES, children, find, is_known, movie};
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::codecs::tags::cover;
use crate::codecs::tags::file::TagFile;
use crate::content::tags::{CHAPTERS, Key, Tags};

const ITUNES: &str = "com.apple.iTunes";
/// Says that a `meta` box holds iTunes' items.
const HANDLER: &[u8] = b"\0\0\0\0\0\0\0\0mdirappl\0\0\0\0\0\0\0\0\0";
const HEADER_BYTES: usize = 8;

/// The boxes on the way from `moov` to the offsets of the sound.
const TRACK_BOXES: [&[u8; 4]; 4] = [b"trak", b"mdia", b"minf", b"stbl"];

pub(in crate::codecs::tags) fn write(
    context: &Context,
    file: &mut TagFile,
    tags: &mut Tags,
) -> Result<()> {
    if !is_known(&file.head(0)?) {
        return Ok(());
    }
    let (place, old) = movie(file)?;

    // Chapters are a track, which only the muxer can write.
    if find(&old, &[b"udta", b"chpl"]).is_some() {
        tags.chapters.clear();
        tags.unread.retain(|name| name != CHAPTERS);
    }

    // Fragments have offsets of their own.
    if find(&old, &[b"mvex"]).is_some() {
        return Ok(());
    }

    let mut rest = tags.clone();
    let unshifted = with_items(&old, &items(context, &mut rest)?)?;
    let growth = (HEADER_BYTES + unshifted.len()) as i64 - (place.end - place.start) as i64;

    // Just below 4 GB, an offset may outgrow its field.
    let Ok(new) = shift_offsets(&unshifted, place.end, growth) else { return Ok(()) };
    *tags = rest;
    file.splice(context, place, &boxed(b"moov", &new))
}

fn boxed(id: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [&((HEADER_BYTES + body.len()) as u32).to_be_bytes(), id, body].concat()
}

/// The content of `moov` with that `ilst` box.
fn with_items(movie: &[u8], items: &[u8]) -> Result<Vec<u8>> {
    let mut new = Vec::new();
    for child in children(movie)?.iter().filter(|child| &child.id != b"udta") {
        new.extend(boxed(&child.id, child.body));
    }

    let mut user_data = Vec::new();
    if !items.is_empty() {
        let meta = [&[0; VERSION_BYTES], &boxed(b"hdlr", HANDLER)[..], items].concat();
        user_data.extend(boxed(b"meta", &meta));
    }
    for child in children(find(movie, &[b"udta"]).unwrap_or_default())? {
        if &child.id != b"meta" {
            user_data.extend(boxed(&child.id, child.body));
        }
    }

    new.extend(boxed(b"udta", &user_data));
    Ok(new)
}

/// The same boxes for a file in which everything from `from` on has moved.
fn shift_offsets(boxes: &[u8], from: u64, growth: i64) -> Result<Vec<u8>> {
    let mut new = Vec::new();

    for child in children(boxes)? {
        let body = match &child.id {
            b"stco" => shift_table(child.body, size_of::<u32>(), from, growth)?,
            b"co64" => shift_table(child.body, size_of::<u64>(), from, growth)?,
            id if TRACK_BOXES.contains(&id) => shift_offsets(child.body, from, growth)?,
            _ => child.body.to_vec(),
        };
        new.extend(boxed(&child.id, &body));
    }
    Ok(new)
}

fn shift_table(table: &[u8], entry_size: usize, from: u64, growth: i64) -> Result<Vec<u8>> {
    let mut fields = Fields::big_endian(table);
    let mut new = fields.take(VERSION_BYTES + size_of::<u32>())?.to_vec();

    while !fields.is_empty() {
        let old = fields.number(entry_size)? as u64;
        let offset = if old >= from { old.saturating_add_signed(growth) } else { old };
        new.extend(fixed(offset, entry_size).ok_or_else(|| Error::failed("an offset overflows"))?);
    }
    Ok(new)
}

/// A number in so many bytes, if it fits.
fn fixed(number: u64, size: usize) -> Option<Vec<u8>> {
    let bytes = number.to_be_bytes();
    let (unused, used) = bytes.split_at(bytes.len() - size);
    unused.iter().all(|byte| *byte == 0).then(|| used.to_vec())
}

/// The `ilst` box. Takes the fields and the covers.
fn items(context: &Context, tags: &mut Tags) -> Result<Vec<u8>> {
    let mut list = Ilst::new();

    for (id, number, total) in PAIRS {
        let count = |key| tags.joined(key).and_then(|text| text.trim().parse::<u16>().ok());
        let (Some(own), all) = (count(number), count(total)) else { continue };

        let mut data = [0, own, all.unwrap_or(0)].map(u16::to_be_bytes).concat();
        if id == b"trkn" {
            data.extend([0, 0]);
        }
        let data = AtomData::Unknown { code: DataType::Reserved, data };
        list.insert(Atom::new(AtomIdent::Fourcc(*id), data));

        tags.remove(number);
        if all.is_some() {
            tags.remove(total);
        }
    }

    tags.list_artists();
    for key in tags.keys() {
        if let Some(atom) = atom(key, tags) {
            list.insert(atom);
        }
    }
    tags.fields.clear();

    add_covers(context, &mut list, tags)?;

    let mut bytes = Vec::new();
    list.dump_to(&mut bytes, WriteOptions::new()).or_failed("writing the tags")?;
    Ok(bytes)
}

fn atom(key: &Key, tags: &Tags) -> Option<Atom<'static>> {
    let text = tags.joined(key.clone())?;
    let listed = ATOMS.iter().find(|atom| Key::named(atom.name) == *key);

    // The movie header has it.
    if *key == Key::named("creation_time") {
        return None;
    }

    if let Some(listed) = listed {
        let data = match listed.bytes {
            Some(size) => text.trim().parse().ok().and_then(|number| integer(number, size)),
            None => Some(AtomData::UTF8(text.clone())),
        };
        if let Some(data) = data {
            return Some(Atom::new(four_letters(listed.id)?, data));
        }
    }

    let is_pair = PAIRS.iter().any(|(_, number, total)| key == number || key == total);
    let place = key.place_in(TagType::Mp4Ilst).filter(|_| listed.is_none() && !is_pair);
    if let Some(ident) = place.and_then(four_letters) {
        return Some(Atom::new(ident, AtomData::UTF8(text)));
    }

    let customary = place.and_then(|place| place.rsplit(':').next());
    let name = customary.map_or_else(|| key.name(), str::to_owned);
    let ident = AtomIdent::Freeform { mean: ITUNES.into(), name: name.into() };

    if key.is_list() {
        let values = tags.values(key.clone()).map(|value| AtomData::UTF8(value.into()));
        return Atom::from_collection(ident, values.collect());
    }
    Some(Atom::new(ident, AtomData::UTF8(text)))
}

fn integer(number: u64, size: usize) -> Option<AtomData> {
    Some(AtomData::Unknown { code: DataType::BeSignedInteger, data: fixed(number, size)? })
}

fn four_letters(id: &str) -> Option<AtomIdent<'static>> {
    let bytes: Vec<u8> = id.chars().map(|letter| letter as u8).collect();
    bytes.try_into().ok().map(AtomIdent::Fourcc)
}

/// Players show the first, and no cover has a kind.
fn add_covers(context: &Context, list: &mut Ilst, tags: &mut Tags) -> Result<()> {
    let mut covers = mem::take(&mut tags.covers);
    covers.sort_by_key(|picture| picture.pic_type() != PictureType::CoverFront);

    let mut kinds = covers.iter().skip(1).map(|picture| picture.pic_type());
    if kinds.any(|kind| !matches!(kind, PictureType::CoverFront | PictureType::Other)) {
        tags.skip("the types of the covers");
    }

    for picture in covers {
        if matches!(picture.mime_type(), Some(MimeType::Jpeg | MimeType::Png | MimeType::Bmp)) {
            list.insert_picture(picture);
        } else if let Ok(png) = cover::to_png(context, &picture) {
            list.insert_picture(png);
        } else {
            tags.covers.push(picture);
        }
        context.checkpoint()?;
    }
    Ok(())
}
