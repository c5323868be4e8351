//! Looking things up in the objects of a PDF file, where any value may be a reference.

use std::collections::HashSet;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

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

/// The objects that the items of an array refer to.
pub(super) fn references(items: &[Object]) -> impl Iterator<Item = ObjectId> {
    items.iter().filter_map(|item| item.as_reference().ok())
}

pub(super) fn for_each_reference(object: &mut Object, mut visit: impl FnMut(&mut ObjectId)) {
    for_each_leaf(object, |leaf| {
        if let Object::Reference(id) = leaf {
            visit(id);
        }
    });
}

/// Visits all that an object holds, but for arrays and dictionaries. References are not followed.
pub(super) fn for_each_leaf(object: &mut Object, mut visit: impl FnMut(&mut Object)) {
    let mut pending = vec![object];

    while let Some(object) = pending.pop() {
        match object {
            Object::Array(items) => pending.extend(items),
            Object::Dictionary(entries) | Object::Stream(Stream { dict: entries, .. }) => {
                pending.extend(entries.iter_mut().map(|(_, value)| value));
            }
            leaf => visit(leaf),
        }
    }
}

/// The keys and values of a name tree, which has them under `Names`, or of a number tree (`Nums`).
pub(super) fn tree_entries<'a>(
    document: &'a Document,
    root: &'a Dictionary,
    leaves: &str,
) -> Vec<&'a [Object; 2]> {
    let mut entries = Vec::new();
    let mut pending = vec![root];
    let mut seen = HashSet::new();

    while let Some(node) = pending.pop() {
        for kid in references(array(document, node, "Kids")) {
            if seen.insert(kid) {
                pending.extend(document.get_dictionary(kid).ok());
            }
        }
        entries.extend(array(document, node, leaves).as_chunks().0);
    }
    entries
}
