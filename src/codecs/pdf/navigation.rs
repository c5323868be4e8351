//! A PDF's links and bookmarks, freed from the name tables of the file that they are in.

use std::collections::{HashMap, HashSet};

use lopdf::{Dictionary, Document, Object, ObjectId};

use super::objects::{dictionary, entry, reference, tree_entries};

/// The outline is written by recursion.
const MAX_LEVELS: usize = 32;
const BLACK: [f32; 3] = [0.0; 3];
const PLAIN_STYLE: u32 = 0;

pub(super) struct Bookmark {
    /// From 0.
    pub level: usize,
    pub title: String,
    pub page: ObjectId,
}

/// Replaces each named destination with the place that it names. Names of joined files would clash.
pub(super) fn spell_out_destinations(document: &mut Document) {
    let destinations = named_destinations(document);

    let mut pending: Vec<&mut Object> = document.objects.values_mut().collect();
    while let Some(object) = pending.pop() {
        match object {
            Object::Array(items) => pending.extend(items),
            Object::Dictionary(dictionary) => {
                spell_out(dictionary, &destinations);
                pending.extend(dictionary.iter_mut().map(|(_, value)| value));
            }
            _ => {}
        }
    }
}

/// A go-to action has its destination under `D`; a link or an outline item under `Dest`.
fn spell_out(dictionary: &mut Dictionary, destinations: &HashMap<Vec<u8>, Object>) {
    let is_go_to = matches!(dictionary.get(b"S").and_then(Object::as_name), Ok(b"GoTo"));
    let key = if is_go_to { "D" } else { "Dest" };

    if let Ok(Object::Name(name) | Object::String(name, _)) = dictionary.get(key.as_bytes())
        && let Some(destination) = destinations.get(name)
    {
        dictionary.set(key, destination.clone());
    }
}

fn named_destinations(document: &Document) -> HashMap<Vec<u8>, Object> {
    let Ok(catalog) = document.catalog() else { return HashMap::new() };

    // PDF 1.1 keeps them in a dictionary, and later versions in a name tree.
    let mut named = Vec::new();
    if let Some(plain) = dictionary(document, catalog, "Dests") {
        named.extend(plain.iter().map(|(name, value)| (name.as_slice(), value)));
    }
    if let Some(names) = dictionary(document, catalog, "Names")
        && let Some(root) = dictionary(document, names, "Dests")
    {
        for [name, value] in tree_entries(document, root, "Names") {
            named.extend(name.as_str().map(|name| (name, value)));
        }
    }

    let mut destinations = HashMap::new();
    for (name, value) in named {
        if let Some(destination) = explicit_destination(document, value) {
            destinations.insert(name.to_vec(), destination.clone());
        }
    }
    destinations
}

/// A name stands for an array, or for a dictionary that holds one.
fn explicit_destination<'a>(document: &'a Document, value: &'a Object) -> Option<&'a Object> {
    match document.dereference(value).ok()? {
        (_, Object::Dictionary(wrapper)) => entry(document, wrapper, "D"),
        (_, destination) => Some(destination),
    }
}

/// In reading order. Destinations must have been spelled out.
pub(super) fn bookmarks(document: &Document) -> Vec<Bookmark> {
    let mut pending = Vec::new();
    if let Ok(catalog) = document.catalog()
        && let Some(outline) = dictionary(document, catalog, "Outlines")
        && let Some(first) = reference(outline, "First")
    {
        pending.push((first, 0));
    }

    let mut bookmarks = Vec::new();
    let mut seen = HashSet::new();
    while let Some((id, level)) = pending.pop() {
        let Ok(item) = document.get_dictionary(id) else { continue };
        if !seen.insert(id) {
            continue;
        }

        // The children are pushed last, and so come before the next item.
        if let Some(next) = reference(item, "Next") {
            pending.push((next, level));
        }
        if let Some(first_child) = reference(item, "First") {
            pending.push((first_child, level + 1));
        }
        bookmarks.extend(bookmark(document, item, level));
    }
    bookmarks
}

/// `None` for an item that leads to no page of this file.
fn bookmark(document: &Document, item: &Dictionary, level: usize) -> Option<Bookmark> {
    let destination = match entry(document, item, "Dest") {
        Some(destination) => destination,
        None => entry(document, dictionary(document, item, "A")?, "D")?,
    };

    let page = destination.as_array().ok()?.first()?.as_reference().ok()?;
    let title = lopdf::decode_text_string(entry(document, item, "Title")?).ok()?;
    Some(Bookmark { level, title, page })
}

/// The new outline's id, if there is a bookmark.
pub(super) fn add_outline(document: &mut Document, bookmarks: &[&Bookmark]) -> Option<ObjectId> {
    struct Ancestor {
        level: usize,
        id: u32,
    }

    let mut ancestors: Vec<Ancestor> = Vec::new();
    for &Bookmark { level, title, page } in bookmarks {
        ancestors.retain(|ancestor| ancestor.level < MAX_LEVELS.min(*level));

        let item = lopdf::Bookmark::new(title.clone(), BLACK, PLAIN_STYLE, *page);
        let id = document.add_bookmark(item, ancestors.last().map(|parent| parent.id));
        ancestors.push(Ancestor { level: *level, id });
    }
    document.build_outline()
}
