//! What a recording says about itself: fields, covers and chapters.

mod key;

use std::time::Duration;

pub(crate) use key::{Key, PRIVATE_PREFIX};
use lofty::picture::Picture;
use lofty::tag::ItemKey;

/// What `Tags::unread` calls chapters that were seen and not read.
pub(crate) const CHAPTERS: &str = "chapters";

/// What it calls those that could not be taken apart.
pub(crate) const DAMAGED: &str = "damaged tags";

/// Stands between the values of one key where a format holds only one.
pub(crate) const VALUE_SEPARATOR: &str = "; ";

/// No real file comes near it, and it bounds the search for repeats.
const MAX_FIELDS: usize = 4096;

/// Numbers that are also written with their total, as in `3/12`.
const COUNTED: [(ItemKey, ItemKey); 3] = [
    (ItemKey::TrackNumber, ItemKey::TrackTotal),
    (ItemKey::DiscNumber, ItemKey::DiscTotal),
    (ItemKey::MovementNumber, ItemKey::MovementTotal),
];

#[derive(Debug, Clone, Default)]
pub(crate) struct Tags {
    /// In the source's order. A key with several values has a field for each.
    pub fields: Vec<Field>,
    pub covers: Vec<Picture>,
    pub chapters: Vec<Chapter>,
    pub frames: Vec<OpaqueFrame>,
    /// The names of what the source has beyond these, which every writer reports.
    pub unread: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub key: Key,
    /// Never blank. A rating counts to 5 or to 100.
    pub value: String,
    /// What ID3v2 tells frames apart by: the language of a comment or of lyrics, and who rated.
    pub qualifier: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Chapter {
    pub start: Duration,
    /// Without one, it lasts until the next chapter or the end.
    pub end: Option<Duration>,
    pub title: String,
}

/// An ID3v2 frame that no other kind of tag has a place for.
#[derive(Debug, Clone)]
pub(crate) struct OpaqueFrame {
    pub id: String,
    pub body: Vec<u8>,
    /// For people. A frame that nobody would miss has none.
    pub label: Option<String>,
}

impl Tags {
    pub fn add(&mut self, key: impl Into<Key>, value: &str) {
        self.add_qualified(key.into(), value, None);
    }

    /// Passes over blanks, repeats, and what is true of the source's encoding only.
    pub fn add_qualified(&mut self, key: Key, value: &str, qualifier: Option<&str>) {
        let value = value.trim_matches('\0');
        if value.trim().is_empty() || key.describes_encoding() {
            return;
        }

        if let Some((_, total_key)) = COUNTED.iter().find(|(number, _)| key == *number)
            && let Some((number, total)) = value.split_once('/')
        {
            self.add(key, number.trim());
            self.add(*total_key, total.trim());
            return;
        }

        if self.fields.len() >= MAX_FIELDS {
            self.skip("further tags");
        } else if !self.values(key.clone()).any(|known| known == value) {
            let qualifier = qualifier.map(str::to_owned);
            self.fields.push(Field { key, value: value.to_owned(), qualifier });
        }
    }

    /// Records that the source has something which is not read.
    pub fn skip(&mut self, name: impl Into<String>) {
        let name = name.into();
        if self.unread.len() < MAX_FIELDS && !self.unread.contains(&name) {
            self.unread.push(name);
        }
    }

    pub fn has_skipped(&self, name: &str) -> bool {
        self.unread.iter().any(|skipped| skipped == name)
    }

    pub fn values(&self, key: impl Into<Key>) -> impl Iterator<Item = &str> {
        let key = key.into();
        self.fields.iter().filter(move |field| field.key == key).map(|field| field.value.as_str())
    }

    pub fn has(&self, key: impl Into<Key>) -> bool {
        self.values(key).next().is_some()
    }

    /// All values of a key as one text.
    pub fn joined(&self, key: impl Into<Key>) -> Option<String> {
        let values: Vec<&str> = self.values(key).collect();
        (!values.is_empty()).then(|| values.join(VALUE_SEPARATOR))
    }

    /// Each key once.
    pub fn keys(&self) -> Vec<&Key> {
        let mut keys = Vec::new();
        for field in &self.fields {
            if !keys.contains(&&field.key) {
                keys.push(&field.key);
            }
        }
        keys
    }

    pub fn remove(&mut self, key: impl Into<Key>) {
        let key = key.into();
        self.fields.retain(|field| field.key != key);
    }

    /// Gives the values of `from` to `to`, unless that has its own.
    pub fn fall_back(&mut self, to: ItemKey, from: ItemKey) {
        if self.has(to) {
            return;
        }

        for field in self.fields.iter_mut().filter(|field| field.key == from) {
            field.key = to.into();
        }
    }

    /// For a format that has `3/12` in one field.
    pub fn join_totals(&mut self) {
        for (number, total) in &COUNTED {
            if let Some(all) = self.joined(*total)
                && let Some(field) = self.fields.iter_mut().find(|field| field.key == *number)
            {
                field.value += &format!("/{all}");
                self.remove(*total);
            }
        }
    }

    /// For a format whose players show one artist. Lists them apart too, as taggers do.
    pub fn list_artists(&mut self) {
        let artists: Vec<String> = self.values(ItemKey::TrackArtist).map(str::to_owned).collect();

        if artists.len() > 1 && !self.has(ItemKey::TrackArtists) {
            for artist in artists {
                self.add(ItemKey::TrackArtists, &artist);
            }
        }
    }

    /// Undoes `list_artists`, and the joining that followed it.
    pub fn take_listed_artists(&mut self) {
        let is_joined = self.values(ItemKey::TrackArtist).count() == 1
            && self.values(ItemKey::TrackArtists).count() > 1
            && self.joined(ItemKey::TrackArtist) == self.joined(ItemKey::TrackArtists);

        if is_joined {
            self.remove(ItemKey::TrackArtist);
            self.fall_back(ItemKey::TrackArtist, ItemKey::TrackArtists);
        }
    }

    /// Takes from a lesser tag of the same file what this one does not say.
    pub fn fill_from(&mut self, mut lesser: Tags) {
        lesser.fields.retain(|field| !self.has(field.key.clone()));
        for field in lesser.fields {
            self.add_qualified(field.key, &field.value, field.qualifier.as_deref());
        }

        lesser.covers.retain(|cover| self.covers.iter().all(|own| own.data() != cover.data()));
        self.covers.append(&mut lesser.covers);
        self.frames.append(&mut lesser.frames);

        if self.chapters.is_empty() {
            self.chapters = lesser.chapters;
        }
        for name in lesser.unread {
            self.skip(name);
        }
    }

    /// For a result that is cut, joined or mixed down, of which the source's loudness is not true.
    pub fn forget_measurements(&mut self) {
        self.fields.retain(|field| !field.key.is_measurement());
    }

    /// For a result that holds only the sound from `start` on, and no more of it than `length`.
    pub fn cut(&mut self, start: Duration, length: Option<Duration>) {
        self.forget_measurements();

        // They may hold times, such as those of synchronized lyrics and a DJ's cue points.
        for frame in std::mem::take(&mut self.frames) {
            if let Some(label) = frame.label {
                self.skip(label);
            }
        }

        self.close_chapters(None);
        self.chapters.retain(|chapter| chapter.end.is_none_or(|end| end > start));
        for chapter in &mut self.chapters {
            chapter.start = chapter.start.saturating_sub(start);
            chapter.end = chapter.end.map(|end| (end - start).min(length.unwrap_or(Duration::MAX)));
        }
        self.chapters.retain(|chapter| length.is_none_or(|length| chapter.start < length));
    }

    /// Ends each open chapter where the next one starts, and the last one at `end`.
    pub fn close_chapters(&mut self, mut end: Option<Duration>) {
        for chapter in self.chapters.iter_mut().rev() {
            chapter.end = chapter.end.or(end);
            end = Some(chapter.start);
        }
    }
}
