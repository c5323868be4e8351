//! A PDF's links and bookmarks, freed from the name tables of the file that they are in.

use std::collections::{HashMap, HashSet};

use lopdf::{Dictionary, Document, Object, ObjectId};

pub(crate) struct Bookmark {
    /// From 0.
    pub level: usize,
    pub title: String,
    pub page: ObjectId,
}

/// The value of a key, with references followed.
pub(crate) fn entry<'a>(
    document: &'a Document,
    dictionary: &'a Dictionary,
    key: &str,
) -> Option<&'a Object> {
    Some(document.dereference(dictionary.get(key.as_bytes()).ok()?).ok()?.1)
}

/// Replaces each named destination with the place that it names. Names of joined files would clash.
pub(crate) fn spell_out_destinations(document: &mut Document) {
    let places = named_places(document);
    let replace = |dictionary: &mut Dictionary, key: &str| {
        let place = match dictionary.get(key.as_bytes()) {
            Ok(Object::Name(name) | Object::String(name, _)) => places.get(name),
            _ => None,
        };
        if let Some(place) = place {
            dictionary.set(key, place.clone());
        }
    };
    let is_jump = |action: &Dictionary| {
        action.get(b"S").and_then(Object::as_name).is_ok_and(|kind| kind == b"GoTo")
    };
    let mut pending: Vec<&mut Object> = document.objects.values_mut().collect();
    while let Some(object) = pending.pop() {
        match object {
            Object::Array(items) => pending.extend(items),
            Object::Dictionary(dictionary) => {
                replace(dictionary, if is_jump(dictionary) { "D" } else { "Dest" });
                pending.extend(dictionary.iter_mut().map(|(_, value)| value));
            }
            _ => {}
        }
    }
}

fn named_places(document: &Document) -> HashMap<Vec<u8>, Object> {
    let dictionary = |parent, key| entry(document, parent, key)?.as_dict().ok();
    let array = |parent, key| entry(document, parent, key).and_then(|found| found.as_array().ok());
    let place = |value| match document.dereference(value).ok()?.1 {
        Object::Dictionary(wrapper) => entry(document, wrapper, "D").cloned(),
        other => Some(other.clone()),
    };
    let Ok(catalog) = document.catalog() else { return HashMap::new() };
    let mut pairs: Vec<(&[u8], &Object)> = dictionary(catalog, "Dests")
        .into_iter()
        .flat_map(Dictionary::iter)
        .map(|(name, value)| (&name[..], value))
        .collect();
    let mut nodes =
        Vec::from_iter(dictionary(catalog, "Names").and_then(|names| dictionary(names, "Dests")));
    let mut seen = HashSet::new();
    while let Some(node) = nodes.pop() {
        let kids =
            array(node, "Kids").into_iter().flatten().filter_map(|kid| kid.as_reference().ok());
        nodes.extend(
            kids.filter(|&kid| seen.insert(kid))
                .filter_map(|kid| document.get_dictionary(kid).ok()),
        );
        let names = array(node, "Names").into_iter().flat_map(|names| names.chunks_exact(2));
        pairs.extend(names.filter_map(|pair| Some((pair[0].as_str().ok()?, &pair[1]))));
    }
    pairs.into_iter().filter_map(|(name, value)| Some((name.to_vec(), place(value)?))).collect()
}

/// In reading order. Destinations must have been spelled out.
pub(crate) fn bookmarks(document: &Document) -> Vec<Bookmark> {
    let link =
        |item: &Dictionary, key: &str| item.get(key.as_bytes()).and_then(Object::as_reference).ok();
    let root = document
        .catalog()
        .ok()
        .and_then(|catalog| entry(document, catalog, "Outlines")?.as_dict().ok());
    let mut pending =
        Vec::from_iter(root.and_then(|root| link(root, "First")).map(|first| (first, 0)));
    let (mut found, mut seen) = (Vec::new(), HashSet::new());
    while let Some((id, level)) = pending.pop() {
        let Some(item) = document.get_dictionary(id).ok().filter(|_| seen.insert(id)) else {
            continue;
        };
        pending.extend(link(item, "Next").map(|next| (next, level)));
        pending.extend(link(item, "First").map(|first| (first, level + 1)));
        let bookmark = || {
            let action = || entry(document, entry(document, item, "A")?.as_dict().ok()?, "D");
            let page = entry(document, item, "Dest")
                .or_else(action)?
                .as_array()
                .ok()?
                .first()?
                .as_reference()
                .ok()?;
            Some(Bookmark {
                level,
                title: lopdf::decode_text_string(entry(document, item, "Title")?).ok()?,
                page,
            })
        };
        found.extend(bookmark());
    }
    found
}

/// The new outline's id, if there is a bookmark.
pub(crate) fn add_outline(document: &mut Document, bookmarks: &[&Bookmark]) -> Option<ObjectId> {
    /// The outline is written by recursion.
    const MAX_LEVELS: usize = 32;
    let mut parents: Vec<(usize, u32)> = Vec::new();
    for bookmark in bookmarks {
        parents.retain(|(level, _)| *level < bookmark.level.min(MAX_LEVELS));
        let item = lopdf::Bookmark::new(bookmark.title.clone(), [0.0; 3], 0, bookmark.page);
        parents.push((
            bookmark.level,
            document.add_bookmark(item, parents.last().map(|parent| parent.1)),
        ));
    }
    document.build_outline()
}
