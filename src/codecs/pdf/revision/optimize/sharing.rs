//! One copy of each font, picture and colour space, however many the file had.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use lopdf::{Dictionary, Document, Object, ObjectId, Writer};

use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::objects;

/// Objects become equal once their parts are shared, a level in each round. Fonts have five.
const MAX_ROUNDS: usize = 8;

/// Dictionaries that are nothing but their values. Two equal pages, annotations, fields or layers
/// are still two.
const SHARED_TYPES: [&str; 4] = ["Font", "FontDescriptor", "Encoding", "ExtGState"];
/// The same for those that need no `Type`.
const SHARED_KEYS: [&str; 5] =
    ["FunctionType", "ShadingType", "PatternType", "Registry", "Differences"];

/// What equal objects have in common.
#[derive(PartialEq, Eq, Hash)]
struct Fingerprint {
    /// The object as it is written; for a stream, only its dictionary.
    text: Vec<u8>,
    content_checksum: Option<u32>,
}

pub(super) fn share_equal_objects(context: &Context, document: &mut Document) -> Result<()> {
    for _ in 0..MAX_ROUNDS {
        let originals = originals_of_copies(context, document)?;
        if originals.is_empty() {
            break;
        }

        document.objects.retain(|id, _| !originals.contains_key(id));
        for object in document.objects.values_mut() {
            objects::for_each_reference(object, |id| *id = *originals.get(id).unwrap_or(id));
        }
    }
    Ok(())
}

fn originals_of_copies(
    context: &Context,
    document: &Document,
) -> Result<HashMap<ObjectId, ObjectId>> {
    let mut seen = HashMap::new();
    let mut originals = HashMap::new();

    for (&id, object) in &document.objects {
        context.checkpoint()?;
        if !may_be_shared(document, object) {
            continue;
        }

        let content = object.as_stream().ok().map(|stream| &stream.content);
        match seen.entry(fingerprint(object)?) {
            Entry::Vacant(unseen) => {
                unseen.insert((id, content));
            }
            Entry::Occupied(first) if first.get().1 == content => {
                originals.insert(id, first.get().0);
            }
            Entry::Occupied(_) => {}
        }
    }
    Ok(originals)
}

fn fingerprint(object: &Object) -> Result<Fingerprint> {
    let mut text = Vec::new();
    let Object::Stream(stream) = object else {
        Writer::write_object(&mut text, object)?;
        return Ok(Fingerprint { text, content_checksum: None });
    };

    Writer::write_object(&mut text, &stream.dict.clone().into())?;
    Ok(Fingerprint { text, content_checksum: Some(crc32fast::hash(&stream.content)) })
}

fn may_be_shared(document: &Document, object: &Object) -> bool {
    match object {
        Object::Stream(_) => true,
        Object::Dictionary(dictionary) => is_value(dictionary),
        // An editor would add to an empty list of annotations on every page that shares it.
        Object::Array(items) => {
            !items.is_empty() && items.iter().all(|item| is_plain_item(document, item))
        }
        _ => false,
    }
}

fn is_value(dictionary: &Dictionary) -> bool {
    SHARED_TYPES.iter().any(|name| dictionary.has_type(name.as_bytes()))
        || SHARED_KEYS.iter().any(|key| dictionary.has(key.as_bytes()))
}

fn is_plain_item(document: &Document, item: &Object) -> bool {
    match document.dereference(item) {
        Ok((_, Object::Dictionary(dictionary))) => is_value(dictionary),
        Ok(_) => true,
        Err(_) => false,
    }
}
