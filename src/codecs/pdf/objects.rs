//! Looking things up in the objects of a PDF file, where any value may be a reference.

use lopdf::{Dictionary, Document, Object, ObjectId};

/// The value of a key, with references followed.
pub(super) fn entry<'a>(
    document: &'a Document,
    parent: &'a Dictionary,
    key: &str,
) -> Option<&'a Object> {
    let (_, object) = document.dereference(parent.get(key.as_bytes()).ok()?).ok()?;
    Some(object)
}

pub(super) fn dictionary<'a>(
    document: &'a Document,
    parent: &'a Dictionary,
    key: &str,
) -> Option<&'a Dictionary> {
    entry(document, parent, key)?.as_dict().ok()
}

/// Empty if there is none.
pub(super) fn array<'a>(document: &'a Document, parent: &'a Dictionary, key: &str) -> &'a [Object] {
    match entry(document, parent, key) {
        Some(Object::Array(items)) => items,
        _ => &[],
    }
}

/// The object that a key refers to.
pub(super) fn reference(parent: &Dictionary, key: &str) -> Option<ObjectId> {
    parent.get(key.as_bytes()).and_then(Object::as_reference).ok()
}
